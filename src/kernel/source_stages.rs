//! Where the source enters a tile's step, split or unsplit.

use std::ops::Range;

use super::Fault;
use super::field::{CAPACITY, FIRST, Field, checked, new_field, store, vectorised};
use super::guard::KICKLESS;
use super::passes::{Interval, SourceWork};
use super::tile::{Level, Scratch, Tile};
use crate::sources::newton::crosses_zero;
use crate::state::state;
use crate::traits::stepper::Family;
use crate::{Error, Precision, Real};

/// The weight of a parent's `q(b)` in the unsplit step. The child's own `q(w)` has the rest.
const PARENT_WEIGHT: f64 = 3.0 / 8.0;

/// The share of the half-step over which the predictors' slopes relax. It must bite by `h/τ = 10`,
/// where wiggles otherwise grow.
const SLOPE_RELAXATION: f64 = 0.25;

#[derive(Clone)]
pub(super) struct SourceScratch<T, const M: usize> {
    /// `⅜ (h/τ) q(b)` at each parent.
    pub kicks: Box<Field<T, M>>,
    /// The known side of an implicit stage.
    start: Box<Field<T, M>>,
    pub work: SourceWork<T, M>,
}

impl<T: Copy, const M: usize> SourceScratch<T, M> {
    pub fn new(zero: T) -> Result<Self, Error> {
        Ok(Self { kicks: new_field(zero)?, start: new_field(zero)?, work: SourceWork::new(zero)? })
    }
}

impl<T: Real<F>, F: Precision, const M: usize> Tile<'_, T, F, M> {
    /// Gives the source the positions of this level. A periodic image has its original's.
    pub fn locate_nodes(&mut self, level: Level) {
        let watched = self.owned(level);
        let Some(SourceScratch { work, .. }) = &mut self.scratch.source else { return };
        work.watched = watched;
        let (grid, offset) = (*self.grid, 0.5 * level.shift() as f64);
        let (origin, cells) = (self.output.start as i32 - FIRST as i32, grid.cells() as i32);
        let (x, nodes) = (&mut work.x[0], self.valid.clone());
        vectorised!({
            for i in checked(nodes) {
                x[i] = grid.position(f64::from(origin + i as i32) + offset);
            }
        });
        if self.kernel.settings.is_periodic() {
            let index = |node: i32| (node - origin).clamp(0, CAPACITY as i32) as usize;
            for i in (self.valid.start..index(0)).chain(index(cells)..self.valid.end) {
                work.x[0][i] =
                    grid.position(f64::from((origin + i as i32).rem_euclid(cells)) + offset);
            }
        }
    }

    /// The source alone, from `t` over `dt`. The guard falls back to backward Euler.
    pub fn split_source(&mut self, t: f64, dt: f64) -> Result<(), Fault<M>> {
        let Some(passes) = &self.kernel.source else { return Ok(()) };
        let (over, nodes) = (Interval { t, dt }, self.valid.clone());
        if let Scratch { values, next, source: Some(source), .. } = &mut *self.scratch {
            passes.chosen.advance(values, over, nodes.clone(), next, &mut source.work);
        }
        self.inspect_next(self.level, nodes.clone());
        if self.kernel.settings.guard {
            self.mark_overshoots(nodes.clone());
        }
        if self.kernel.settings.guard && self.find_bad_states(nodes.clone()) {
            for i in nodes.clone() {
                if let Scratch { values, next, speeds, source: Some(source), .. } =
                    &mut *self.scratch
                    && !speeds[0][i].is_finite()
                {
                    passes.backward_euler.advance(values, over, i..i + 1, next, &mut source.work);
                    self.count_guarded(i);
                }
            }
            self.inspect_next(self.level, nodes);
        }
        self.accept_next(t + dt)
    }

    /// A second-order step can overshoot zero. Where the source is far from linear, that may land
    /// on a side from which it runs away.
    fn mark_overshoots(&mut self, nodes: Range<usize>) {
        if let Scratch { values, next, speeds, source: Some(source), .. } = &mut *self.scratch {
            for i in source.work.curved(nodes) {
                if (0..M).any(|k| crosses_zero(values[k][i].value(), next[k][i].value())) {
                    speeds[0][i] = F::INFINITY;
                }
            }
        }
    }

    /// The stages `a` and `b`, which give each parent its flux and its kick. Says whether the guard
    /// withheld any kick.
    pub fn unsplit_parents(&mut self, t: f64, parents: Range<usize>) -> bool {
        let (kernel, walls, counted) =
            (self.kernel, self.walls(self.level), self.owned(Level::Centres));
        let (h, lambda) = (0.5 * self.job.dt, self.lambda().to_f64());
        let (
            Some(passes),
            Scratch {
                values, slopes, fluxes, next: stage, flattened, source: Some(source), ..
            },
        ) = (&kernel.source, &mut *self.scratch)
        else {
            return false;
        };
        let SourceScratch { kicks, start, work } = source;
        let nodes = || parents.clone();
        // The kicks' rows are free until the end, and hold A s.
        passes.backward_euler.relax_slopes(
            values,
            slopes,
            Interval { t, dt: SLOPE_RELAXATION * h },
            nodes(),
            stage,
            &work.x[0],
        );
        kernel.system.drift(values, stage, nodes(), kicks);

        combine(start, nodes(), values, 1.0, kicks, -lambda / 2.0);
        passes.backward_euler.advance(start, Interval { t, dt: h / 2.0 }, nodes(), stage, work);
        if matches!(kernel.settings.family, Family::Cos2 | Family::NessyahuTadmor) {
            kernel.system.fluxes(stage, nodes(), fluxes);
        } else {
            combine(start, nodes(), stage, 1.0, kicks, lambda / 2.0);
            kernel.stepper.fluxes(start, slopes, F::from_f64(lambda), nodes(), fluxes);
        }

        combine(start, nodes(), values, 1.0, kicks, -lambda / 3.0);
        passes.backward_euler.advance(start, Interval { t, dt: h / 3.0 }, nodes(), stage, work);
        // (h/τ) q(b) is read off b's own equation: evaluating q would multiply round-off by 1/τ.
        combine(kicks, nodes(), stage, 3.0 * PARENT_WEIGHT, start, -1.0);

        // The kicks of a stiff source overshoot its equilibrium, and the child's stage comes back.
        // That finds the same equilibrium only if the source is near to linear on the way.
        let mut curved = work.curved(nodes()).filter(|_| kernel.settings.guard).peekable();
        let any_curved = curved.peek().is_some();
        for parent in curved {
            flattened[0][parent] = KICKLESS;
            store(kicks, parent, &state!(|_| T::zero()));
            self.guarded += u64::from(counted.contains(&parent));
        }

        if let Some(walls) = walls {
            walls.impose(fluxes, &parents, -F::one());
            walls.impose(kicks, &parents, F::one());
        }
        any_curved
    }

    /// Makes together each run of children that have as many parents with a kick.
    pub fn make_children_in_runs(&mut self, t: f64, mut children: Range<usize>) {
        while !children.is_empty() {
            let first = self.kicking_parents(children.start);
            let end = children
                .clone()
                .find(|&child| self.kicking_parents(child) != first)
                .unwrap_or(children.end);
            self.make_children(t, children.start..end);
            children.start = end;
        }
    }

    fn kicking_parents(&self, child: usize) -> usize {
        self.scratch.flattened[0][child - self.level.shift()..][..2]
            .iter()
            .filter(|&&mark| mark == 0)
            .count()
    }

    /// Adds the kicks to the stepper's update, and solves for `w`. A parent with no kick hands its
    /// weight to the child, so a child of two takes a backward Euler step. Every child in the range
    /// must have as many such parents as the first.
    pub fn unsplit_children(&mut self, t: f64, children: Range<usize>) {
        let (h, shift, kicking) =
            (0.5 * self.job.dt, self.level.shift(), self.kicking_parents(children.start));
        let (Some(passes), Scratch { next, source: Some(source), .. }) =
            (&self.kernel.source, &mut *self.scratch)
        else {
            return;
        };
        let SourceScratch { kicks, start, work } = source;
        for ((start, update), kicks) in start.iter_mut().zip(next.iter()).zip(kicks.iter()) {
            let (start, update) = (&mut start[children.clone()], &update[children.clone()]);
            let kicks = &kicks[children.start - shift..][..children.len() + 1];
            vectorised!({
                for i in 0..start.len() {
                    start[i] = update[i] + (kicks[i] + kicks[i + 1]);
                }
            });
        }

        let dt = h * (1.0 - PARENT_WEIGHT * kicking as f64);
        passes.backward_euler.advance(
            start,
            Interval { t: t + (h - dt), dt },
            children,
            next,
            work,
        );
    }
}

/// `out = scale·(a + weight·b)`.
#[inline(never)]
fn combine<F: Precision, T: Real<F>, const M: usize>(
    out: &mut Field<T, M>,
    nodes: Range<usize>,
    a: &Field<T, M>,
    scale: f64,
    b: &Field<T, M>,
    weight: f64,
) {
    let (scale, weight) = (F::from_f64(scale), F::from_f64(weight));
    vectorised!({
        for k in 0..M {
            for i in checked(nodes.clone()) {
                out[k][i] = (a[k][i] + b[k][i] * weight) * scale;
            }
        }
    });
}
