//! The source within a half-step, by the formulas of [`Unsplit`](crate::sources::Unsplit):
//!
//! ```text
//! a = v − (λ/2) A s + (h/2τ) q(a)
//! b = v − (λ/3) A s + (h/3τ) q(b)
//! w = (the stepper's update) + (h/τ)(⅜ q(b[i]) + ⅜ q(b[i+1]) + ¼ q(w))
//! ```
//!
//! A stiff source's increments overshoot its equilibrium, and the child's stage comes back. With the
//! guard on, that is trusted only where the rate is near to linear on the way, and the child has not
//! ended beyond the equilibrium. Elsewhere the child takes a backward Euler step.

use super::parents::Treatment;
use super::source_work::SourceWork;
use super::stage::Stage;
use crate::kernel::passes::Interval;
use crate::kernel::setup::Method;
use crate::kernel::setup::Term;
use crate::kernel::step::frame::{Frame, Parity};
use crate::kernel::tile::{Buffer, Row, Rows, Span, any, checked, combine, load, store};
use crate::simd::vectorised;
use crate::sources::linearity::{Path, has_moved};
use crate::state::state;
use crate::steppers::StepperKind;
use crate::{Error, Precision, Real};

/// The weight of a parent's `q(b)`. The child's own `q(w)` has the rest.
const PARENT_WEIGHT: f64 = 3.0 / 8.0;

/// The share of the half-step over which the predictors' slopes relax. It must bite by `h/τ = 10`,
/// where wiggles otherwise grow.
const SLOPE_RELAXATION: f64 = 0.25;

/// From a parent's `b` to where two increments like its own would take a child.
const PARENT_PATH: Path = Path { length: 6.0 * PARENT_WEIGHT, sample: 1.0 / (6.0 * PARENT_WEIGHT) };

#[derive(Clone)]
pub(super) struct UnsplitScratch<T, const M: usize> {
    /// `s`, in equilibrium with a stiff source.
    relaxed_slopes: Buffer<T, M>,
    /// `(A + B)s`, of those slopes.
    transports: Buffer<T, M>,
    /// The explicit terms of the stage in hand.
    explicit: Buffer<T, M>,
    /// Its solution, `a` or `b`.
    stage: Buffer<T, M>,
    /// `⅜ (h/τ) q(b)`: what each parent's source adds to each of its children.
    increments: Buffer<T, M>,
    /// The children as the stepper left them.
    updates: Buffer<T, M>,
}

impl<T: Real<F>, F: Precision, const M: usize> Stage<F> for UnsplitScratch<T, M> {
    fn is_used(method: &Method) -> bool {
        method.is_unsplit()
    }

    fn new(_: &Method) -> Result<Self, Error> {
        Ok(Self {
            relaxed_slopes: Buffer::new()?,
            transports: Buffer::new()?,
            explicit: Buffer::new()?,
            stage: Buffer::new()?,
            increments: Buffer::new()?,
            updates: Buffer::new()?,
        })
    }
}

/// The rows of [`Parents`](super::parents::Parents) that the predictor writes.
pub(super) struct Predictions<'a, T, const M: usize> {
    pub fluxes: &'a mut Rows<T, M>,
    pub predicted: Option<&'a mut Rows<T, M>>,
    pub sourced: Option<&'a mut Rows<T, M>>,
    pub treatments: &'a mut Row<Treatment>,
}

pub(super) struct UnsplitWork<'a, 'b, T, const M: usize> {
    pub source: &'a mut SourceWork<'b, T, M>,
    pub scratch: &'a mut UnsplitScratch<T, M>,
}

impl<T, const M: usize> UnsplitWork<'_, '_, T, M> {
    /// The stages `a` and `b`, which give each parent its flux and its increment. Returns how many
    /// increments the guard deferred.
    pub fn predict<F: Precision>(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        [v, slopes]: [&Rows<T, M>; 2],
        nodes: Span,
        Predictions { fluxes, predicted, sourced, treatments }: Predictions<'_, T, M>,
    ) -> u64
    where
        T: Real<F>,
    {
        let (&Frame { kernel, t, h, .. }, lambda) = (frame, frame.lambda().to_f64());
        let source = &mut *self.source;
        let UnsplitScratch { relaxed_slopes, transports, explicit, stage, increments, .. } =
            self.scratch;

        let relaxation = source.call(nodes, Interval { t, dt: SLOPE_RELAXATION * h });
        if frame.reference.is_some() {
            // Only the deviation's slope relaxes. It is held in `explicit` until that is needed.
            combine(explicit, nodes.indices(), 1.0, slopes, 0.0, slopes);
            frame.add_steady(Term::Slope, -1.0, nodes, explicit);
            source.passes.backward_euler.relax_slopes(
                v,
                explicit,
                relaxation,
                false,
                relaxed_slopes,
            );
            frame.add_steady(Term::Slope, 1.0, nodes, relaxed_slopes);
        } else {
            source.passes.backward_euler.relax_slopes(v, slopes, relaxation, true, relaxed_slopes);
        }
        kernel.system.transports(v, relaxed_slopes, nodes.indices(), transports);
        frame.add_steady(Term::Transport, -1.0, nodes, transports);

        combine(explicit, nodes.indices(), 1.0, v, -lambda / 2.0, transports);
        frame.add_steady(Term::Rate, -h / 2.0, nodes, explicit);
        let guard = kernel.method.guard;
        source.step_off_walls(frame, explicit, nodes);
        source.attempt(guard, |source| {
            source.backward_euler(explicit, nodes, Interval { t, dt: h / 2.0 }, stage)
        });
        if let Some(predicted) = predicted.filter(|_| kernel.coefficients.is_some()) {
            for (predicted, stage) in predicted.iter_mut().zip(stage.iter()) {
                predicted[nodes.indices()].copy_from_slice(&stage[nodes.indices()]);
            }
            frame.mirror_walls(predicted, nodes, Parity::Even);
        }
        if let Some(sourced) = sourced {
            combine(sourced, nodes.indices(), 1.0, stage, lambda / 2.0, transports);
        }
        if matches!(kernel.method.stepper, StepperKind::Cos2 | StepperKind::NessyahuTadmor) {
            kernel.system.fluxes(stage, nodes.indices(), fluxes);
        } else {
            // Any other stepper predicts for itself, from `v + (h/2τ) q(a)`.
            combine(explicit, nodes.indices(), 1.0, stage, lambda / 2.0, transports);
            kernel.stepper.fluxes(explicit, slopes, frame.lambda(), nodes.indices(), fluxes);
        }

        combine(explicit, nodes.indices(), 1.0, v, -lambda / 3.0, transports);
        frame.add_steady(Term::Rate, -h / 3.0, nodes, explicit);
        let over = Interval { t, dt: h / 3.0 };
        source.step_off_walls(frame, explicit, nodes);
        source.attempt(guard, |source| source.backward_euler(explicit, nodes, over, stage));
        // (h/τ) q(b) is read off b's own equation: evaluating q would multiply round-off by 1/τ.
        combine(increments, nodes.indices(), 3.0 * PARENT_WEIGHT, stage, -1.0, explicit);
        frame.add_steady(Term::Rate, -PARENT_WEIGHT * h, nodes, increments);

        let (call, doubted, mut guarded) =
            (source.call(nodes, over), &mut source.newton.doubted, 0);
        if guard && source.passes.backward_euler.doubt(explicit, stage, call, PARENT_PATH, doubted)
        {
            frame.mirror_marks(doubted, nodes);
            for parent in nodes.indices().filter(|&i| doubted[i]) {
                treatments[parent] = Treatment::SourceDeferred;
                store(increments, parent, &state!(|_| T::zero()));
                guarded += frame.tile.share_of(parent);
            }
        }

        frame.mirror_walls(fluxes, nodes, Parity::Odd);
        frame.mirror_walls(increments, nodes, Parity::Even);
        guarded
    }

    /// For a parent that is no longer treated in full.
    pub fn drop_increment<F>(&mut self, parent: usize)
    where
        T: Real<F>,
    {
        store(&mut self.scratch.increments, parent, &state!(|_| T::zero()));
    }

    /// Takes the children from the stepper's update to `w`. A parent with no increment hands its
    /// weight to the child. Returns for how many the guard took a backward Euler step instead.
    pub fn correct<F: Precision>(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        treatments: &Row<Treatment>,
        w: &mut Rows<T, M>,
        children: Span,
    ) -> u64
    where
        T: Real<F>,
    {
        let (source, UnsplitScratch { explicit, increments, updates, .. }) =
            (&mut *self.source, &mut *self.scratch);
        let (level, parents, guard) =
            (children.level, children.parents().indices(), frame.kernel.method.guard);
        for (update, w) in updates.iter_mut().zip(w.iter()) {
            update[children.indices()].copy_from_slice(&w[children.indices()]);
        }
        frame.add_steady(Term::Rate, -frame.h, children, updates);
        source.step_off_walls(frame, updates, children);
        for k in 0..M {
            let (sum, update) =
                (&mut explicit[k][children.indices()], &updates[k][children.indices()]);
            let increments = &increments[k][parents.start..][..sum.len() + 1];
            vectorised!({
                for i in 0..sum.len() {
                    sum[i] = update[i] + (increments[i] + increments[i + 1]);
                }
            });
        }

        let (whole, mut guarded) = (Interval { t: frame.t, dt: frame.h }, 0);
        let mut solve = |run: Span, full_parents: usize| {
            if full_parents == 0 {
                return source.follow(updates, run, whole, w);
            }
            let dt = frame.h * (1.0 - PARENT_WEIGHT * full_parents as f64);
            let over = Interval { t: frame.t + (frame.h - dt), dt };
            frame.add_steady(Term::Rate, frame.h - dt, run, explicit);
            source.attempt(guard, |source| source.backward_euler(explicit, run, over, w));
            if guard && distrust(source, [updates, explicit, w], run, whole) {
                for i in run.indices() {
                    if source.newton.doubted[i] {
                        source.follow(updates, Span::new(level, i..i + 1), whole, w);
                        guarded += frame.tile.share_of(i);
                    }
                }
            }
        };
        let count_full = |child| {
            level
                .parents_of(child)
                .into_iter()
                .filter(|&i| treatments[i] == Treatment::Full)
                .count()
        };
        if any(&treatments[parents], |treatment| treatment != Treatment::Full) {
            let mut rest = children;
            while let Some((run, full_parents)) = rest.split_run(count_full) {
                solve(run, full_parents);
            }
        } else {
            solve(children, 2);
        }
        guarded
    }
}

/// Marks the children whose way from `updates` to `w` is far from linear, or ends beyond an
/// equilibrium. `explicit` is where their own stages started. Says whether there is any.
fn distrust<F: Precision, T: Real<F>, const M: usize>(
    source: &mut SourceWork<'_, T, M>,
    [updates, explicit, w]: [&Rows<T, M>; 3],
    children: Span,
    over: Interval,
) -> bool {
    let (pass, call, doubted) =
        (&source.passes.backward_euler, source.call(children, over), &mut source.newton.doubted);
    let mut found = pass.doubt(updates, w, call.clone(), Path::OF_RESULT, doubted);
    let Interval { t, dt } = call.interval();
    for k in 0..M {
        let rows = [&updates[k], &explicit[k], &w[k]];
        let count = vectorised!({
            let mut count = 0;
            for i in checked(children.indices()) {
                count += u32::from(has_turned(rows, i));
            }
            count
        });
        // It has overshot if moving this component alone is what turned the rate.
        for i in
            (if count > 0 { children.indices() } else { 0..0 }).filter(|&i| has_turned(rows, i))
        {
            let mut before = load(w, i);
            before[k] = updates[k][i];
            let rate = pass.rate(&before, call.place, call.x[i], t + dt)[k];
            doubted[i] |= if w[k][i] > before[k] { rate > F::zero() } else { rate < F::zero() };
            found |= doubted[i];
        }
    }
    found
}

/// Whether a child's rate opposes the way that it came. Its own stage has the sign of that rate, with
/// less round-off than the rate has.
#[inline(always)]
fn has_turned<F: Precision, T: Real<F>>([update, explicit, w]: [&Row<T>; 3], i: usize) -> bool {
    let [from, start, end] = [update[i].value(), explicit[i].value(), w[i].value()];
    has_moved(from, end) & ((end > from) & (end <= start) | (end < from) & (end >= start))
}
