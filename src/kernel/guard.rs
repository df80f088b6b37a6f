//! The guard: where a new state is not admissible, its parents fall back to first order.
//!
//! A flattened parent has no slope and the flux `f(v)`. It still has one flux for both of its
//! children, so the step stays conservative. A child of two flattened parents is Lax–Friedrichs's.

use std::ops::Range;

use super::field::{Field, Row, fastest, store};
use super::tile::{Scratch, Tile};
use crate::cubic::limit;
use crate::state::state;
use crate::{Precision, Real};

/// Flattening a parent changes its other child, which may fail in turn. A chain longer than this
/// is left to a shorter step, so that the halo has a fixed width.
pub(super) const ROUNDS: usize = 7;

/// Marks a parent that keeps its slope, but leaves the source to its children.
pub(super) const KICKLESS: u8 = u8::MAX;

#[derive(Clone, Copy)]
pub(super) struct Bounds<F>(F, F);

impl<F: Precision> Bounds<F> {
    #[inline(always)]
    pub fn contain(self, value: F) -> bool {
        (value >= self.0) & (value <= self.1)
    }
}

impl<T: Real<F>, F: Precision, const M: usize> Tile<'_, T, F, M> {
    pub fn guard_children(&mut self, t: f64, children: Range<usize>) {
        let shift = self.level.shift();
        let parents = children.start - shift..children.end - shift + 1;
        for round in 1..=ROUNDS as u8 {
            let Scratch { values, speeds, .. } = &mut *self.scratch;
            self.kernel.system.mark_runaways(
                values,
                parents.start..parents.end - 1,
                &mut speeds[0][children.clone()],
            );
            if !self.find_bad_states(children.clone()) {
                return;
            }
            let Scratch { speeds, flattened, .. } = &mut *self.scratch;
            for child in children.clone().filter(|&i| !speeds[0][i].is_finite()) {
                for mark in &mut flattened[0][child - shift..][..2] {
                    *mark = if matches!(*mark, 0 | KICKLESS) { round } else { *mark };
                }
            }
            let mut changed = false;
            for parent in parents.clone() {
                if self.scratch.flattened[0][parent] == round {
                    self.flatten(parent);
                    changed = true;
                }
            }
            for child in children.clone() {
                if self.scratch.flattened[0][child - shift..][..2].contains(&round) {
                    self.make_children(t, child..child + 1);
                }
            }
            self.inspect_next(self.level.other(), children.clone());
            if !changed {
                return;
            }
        }
    }

    /// Where a scalar flux changes from convex to concave, steep slopes can hold up a shock that
    /// should break into a fan, on any grid. So they are cut to minmod's.
    pub fn guard_inflections(&mut self, parents: Range<usize>) {
        let Scratch { values, speeds, .. } = &mut *self.scratch;
        if M > 1
            || !self.kernel.settings.guard
            || !self.kernel.system.mark_inflections(values, parents.clone(), &mut speeds[1])
        {
            return;
        }
        for i in parents {
            let Scratch { values, slopes, speeds, .. } = &mut *self.scratch;
            let (v, slope) = (&values[0], slopes[0][i]);
            if speeds[1][i] > F::zero() {
                slopes[0][i] = limit(slope, v[i] - v[i - 1], v[i + 1] - v[i], F::from_f64(0.25));
                if slopes[0][i].value() != slope.value() {
                    self.count_guarded(i);
                }
            }
        }
    }

    fn flatten(&mut self, parent: usize) {
        self.count_guarded(parent);
        let Scratch { values, slopes, fluxes, source, .. } = &mut *self.scratch;
        let zero = state!(|_| T::zero());
        store(slopes, parent, &zero);
        self.kernel.system.fluxes(values, parent..parent + 1, fluxes);
        if let Some(source) = source {
            store(&mut source.kicks, parent, &zero);
        }
    }

    pub fn count_guarded(&mut self, node: usize) {
        self.guarded += u64::from(self.owned(super::tile::Level::Centres).contains(&node));
    }

    /// Whether any inspected node needs the guard. Those that do are left with an infinite speed,
    /// and the caller must inspect again.
    pub fn find_bad_states(&mut self, nodes: Range<usize>) -> bool {
        let Scratch { next, speeds, .. } = &mut *self.scratch;
        if let Some([least, greatest]) = self.kernel.settings.bounds {
            mark_strays(
                Bounds(F::from_f64(least), F::from_f64(greatest)),
                next,
                nodes.clone(),
                &mut speeds[0],
            );
        }
        !fastest(&speeds[0][nodes]).is_finite()
    }

    /// The guard acts on any excess, but even Lax–Friedrichs can pass a bound by round-off, and no
    /// shorter step would mend that.
    pub fn tolerant_bounds(&self) -> Option<Bounds<F>> {
        self.kernel.settings.bounds.map(|[least, greatest]| {
            let size = [least, greatest]
                .into_iter()
                .filter(|bound| bound.is_finite())
                .map(f64::abs)
                .fold(0.0, f64::max);
            let slack = 16.0 * F::EPSILON.to_f64() * size + F::MIN_POSITIVE.to_f64();
            Bounds(F::from_f64(least - slack), F::from_f64(greatest + slack))
        })
    }
}

fn mark_strays<F: Precision, T: Real<F>, const M: usize>(
    bounds: Bounds<F>,
    v: &Field<T, M>,
    nodes: Range<usize>,
    speeds: &mut Row<F>,
) {
    for (speed, u) in speeds[nodes.clone()].iter_mut().zip(&v[0][nodes]) {
        *speed = if bounds.contain(u.value()) { *speed } else { F::INFINITY };
    }
}
