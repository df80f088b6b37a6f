//! Newton's method for the stages of an implicit Runge–Kutta step.

use super::elimination::{Linearised, Stages};
use super::tableau::Tableau;
use crate::state::{array_from_fn, block, differentiate, matrix_work, state, values};
use crate::{Block, Precision, Real, Source, State};

/// Undamped iteration is trusted while a correction is under this share of the change so far.
const LINEARITY: f64 = 0.02;
/// It is also trusted while a correction is under this share of the state.
const NEGLIGIBLE_CORRECTION: f64 = 1e-6;

/// The right-hand side of an equation. Unlike a [`Source`] it may borrow, and need not be `'static`.
pub(crate) trait RightSide<const M: usize, F: Precision> {
    fn rate_at<T: Real<F>>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M>;

    /// As [`Source::solve_implicit`].
    #[inline(always)]
    fn closed_form<T: Real<F>>(
        &self,
        _u: &State<T, M>,
        _x: f64,
        _t: f64,
        _dt: f64,
    ) -> Option<State<T, M>> {
        None
    }
}

/// A [`Source`] as a [`RightSide`].
pub(crate) struct SourceRate<'a, Q>(pub &'a Q);

impl<Q> Clone for SourceRate<'_, Q> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Q> Copy for SourceRate<'_, Q> {}

impl<Q: Source<M, F>, const M: usize, F: Precision> RightSide<M, F> for SourceRate<'_, Q> {
    #[inline(always)]
    fn rate_at<T: Real<F>>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M> {
        self.0.rate(u, x, t)
    }

    #[inline(always)]
    fn closed_form<T: Real<F>>(
        &self,
        u: &State<T, M>,
        x: f64,
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        self.0.solve_implicit(u, x, t, dt)
    }
}

impl<Q: RightSide<M, F>, const M: usize, F: Precision> RightSide<M, F> for &Q {
    fn rate_at<T: Real<F>>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M> {
        (**self).rate_at(u, x, t)
    }
}

/// A rate at one position and time, so a function of the state alone.
#[derive(Clone, Copy)]
pub(crate) struct RateAt<Q> {
    pub source: Q,
    pub x: f64,
    pub t: f64,
}

/// The equations of `K` coupled stages, at any node.
#[derive(Clone)]
pub(crate) struct Equation<Q, const K: usize> {
    pub source: Q,
    pub tableau: Tableau<K>,
    pub t: f64,
    pub dt: f64,
}

/// One undamped iteration.
pub(crate) struct Iteration<T, const M: usize, const K: usize> {
    pub next: Stages<T, M, K>,
    pub converged: bool,
    /// Whether the equations have been near enough to linear for this to be the flow's own root.
    /// The first iteration cannot tell.
    pub near_linear: bool,
}

impl<Q, const K: usize> Equation<Q, K> {
    /// A straight-line iteration, for the kernel to run on many nodes at once.
    #[inline(always)]
    pub fn iterate<F: Precision, T: Real<F>, const M: usize>(
        &self,
        start: &State<T, M>,
        stages: &Stages<T, M, K>,
        x: f64,
    ) -> Iteration<T, M, K>
    where
        Q: RightSide<M, F>,
    {
        matrix_work!(M, {
            let matrix = self.linearise(stages, x);
            let (step, on_branch) = matrix.solve::<T, false>(self.residual(start, stages, x));
            let next = moved(stages, &step);
            let scales = matrix.scales(start, &next);
            let mut converged = on_branch & attracts(&matrix) & is_small(&step, &scales);
            let (mut near_linear, floor) =
                (on_branch, tolerance::<F>().greater(F::from_f64(NEGLIGIBLE_CORRECTION)));
            for k in 0..M {
                let (from, to) = (start[k].value(), stages[K - 1][k].value());
                let allowed = (to - from).abs() * F::from_f64(LINEARITY) + scales[K - 1][k] * floor;
                near_linear &= (step[K - 1][k].value().abs() <= allowed) & !crosses_zero(from, to);
                converged &= !crosses_zero(to, next[K - 1][k].value());
            }
            Iteration { next, converged, near_linear }
        })
    }

    /// For each component, the size of what the others pass to it, as far as it keeps that.
    #[inline(always)]
    pub fn feeds<F: Precision, const M: usize>(&self, u: &State<F, M>, x: f64) -> State<F, M>
    where
        Q: RightSide<M, F>,
    {
        matrix_work!(M, {
            let block = self.linearise::<F, F, M>(&[*u; K], x).backward_euler();
            state!(|k| inflow(&block, u, k) / block[(k, k)].abs().greater(F::one()))
        })
    }

    #[inline(always)]
    pub(super) fn residual<F: Precision, T: Real<F>, const M: usize>(
        &self,
        start: &State<T, M>,
        stages: &Stages<T, M, K>,
        x: f64,
    ) -> Stages<T, M, K>
    where
        Q: RightSide<M, F>,
    {
        let mut residual: Stages<T, M, K> = *stages;
        for j in 0..K {
            residual[j] = state!(|k| stages[j][k] - start[k]);
        }
        for stage in 0..K {
            let rate = self.source.rate_at(&stages[stage], x, self.time(stage));
            for j in 0..K {
                residual[j] = state!(|k| residual[j][k] - rate[k] * self.weight::<F>(j, stage));
            }
        }
        residual
    }

    #[inline(always)]
    pub(super) fn linearise<F: Precision, T: Real<F>, const M: usize>(
        &self,
        stages: &Stages<T, M, K>,
        x: f64,
    ) -> Linearised<F, M, K>
    where
        Q: RightSide<M, F>,
    {
        matrix_work!(M, {
            let mut matrix = Linearised::zero();
            for stage in 0..K {
                let gradient: Block<F, M> = differentiate(
                    #[inline(always)]
                    |u| self.source.rate_at(u, x, self.time(stage)),
                    &values(&stages[stage]),
                );
                for j in 0..K {
                    matrix.0[j][stage] = block!(|row, column| {
                        let identity =
                            if j == stage && row == column { F::one() } else { F::zero() };
                        identity - gradient[(row, column)] * self.weight::<F>(j, stage)
                    });
                }
            }
            matrix
        })
    }

    #[inline(always)]
    fn time(&self, stage: usize) -> f64 {
        self.t + self.tableau.times[stage] * self.dt
    }

    #[inline(always)]
    fn weight<F: Precision>(&self, row: usize, stage: usize) -> F {
        F::from_f64(self.tableau.weights[row][stage] * self.dt)
    }
}

/// What the stages' own pivots leave open of whether the flow stays at a root: that `I − dt·G` has a positive diagonal
/// and positive pivots. If it fails, the eigenvalues decide. A growing mode can pass only if it joins three components.
#[inline(always)]
fn attracts<F: Precision, const M: usize, const K: usize>(matrix: &Linearised<F, M, K>) -> bool {
    matrix_work!(M, {
        let single = matrix.backward_euler();
        let mut attracts = K == 1
            || Linearised::<F, M, 1>([[single]]).solve::<F, false>([state!(|_| F::zero())]).1;
        for k in 0..M {
            // An infinite derivative makes any step small.
            attracts &= (single[(k, k)] >= F::zero()) & (single[(k, k)] < F::INFINITY);
        }
        attracts
    })
}

impl<F: Precision, const M: usize, const K: usize> Linearised<F, M, K> {
    /// The size against which each unknown's error is judged: its own, and that of the terms that
    /// feed it. The second matters when those terms cancel.
    #[inline(always)]
    pub(super) fn scales<T: Real<F>>(
        &self,
        start: &State<T, M>,
        stages: &Stages<T, M, K>,
    ) -> Stages<F, M, K> {
        array_from_fn(
            #[inline(always)]
            |j| {
                let block = &self.0[j][0];
                state!(|k| {
                    let inflow = inflow(block, &values(&stages[0]), k);
                    let own = stages[j][k].value().abs()
                        + start[k].value().abs()
                        + F::MIN_POSITIVE / F::EPSILON;
                    // Only the round-off of the inflow counts, which is well below the tolerance.
                    own + inflow * (F::EPSILON * F::from_f64(16.0) / tolerance::<F>())
                        / block[(k, k)].abs().greater(F::one())
                })
            },
        )
    }
}

/// The sizes of the terms that the other components add to one row.
#[inline(always)]
fn inflow<F: Precision, const M: usize>(block: &Block<F, M>, u: &State<F, M>, k: usize) -> F {
    let mut sum = F::zero();
    for other in 0..M {
        if other != k {
            sum += (block[(k, other)] * u[other]).abs();
        }
    }
    sum
}

/// The step that passes this test is still taken, so the error that is left is near its square.
#[inline(always)]
fn tolerance<F: Precision>() -> F {
    F::EPSILON.sqrt() * F::from_f64(1.0 / 16.0)
}

#[inline(always)]
pub(super) fn is_small<F: Precision, T: Real<F>, const M: usize, const K: usize>(
    step: &Stages<T, M, K>,
    scales: &Stages<F, M, K>,
) -> bool {
    let mut small = true;
    for j in 0..K {
        for k in 0..M {
            // Strict, so that an infinite step fails against an infinite scale.
            small &= step[j][k].value().abs() < scales[j][k] * tolerance::<F>();
        }
    }
    small
}

#[inline(always)]
fn moved<F: Precision, T: Real<F>, const M: usize, const K: usize>(
    stages: &Stages<T, M, K>,
    step: &Stages<T, M, K>,
) -> Stages<T, M, K> {
    array_from_fn(
        #[inline(always)]
        |j| state!(|k| stages[j][k] - step[j][k]),
    )
}

/// Rates often have a pole or an edge near zero, with false roots beyond it. So a crossing gets a
/// closer look, which changes no result if there is none.
#[inline(always)]
pub(crate) fn crosses_zero<F: Precision>(from: F, to: F) -> bool {
    (from.lesser(to) < F::zero()) & (from.greater(to) > F::zero())
}

/// Whether a step takes a component past zero, though the `flow` there does not. A concentration that became negative
/// so could lead to another root, however little it was.
pub(super) fn trespasses<F: Precision, const M: usize>(
    from: &State<F, M>,
    to: &State<F, M>,
    flow: &dyn Fn(&State<F, M>) -> State<F, M>,
) -> bool {
    let passes =
        |&k: &usize| crosses_zero(from[k], to[k]) || from[k] == F::zero() && to[k] != F::zero();
    (0..M).any(|k| passes(&k)) && {
        let flow = flow(&state!(|k| if passes(&k) { F::zero() } else { to[k] }));
        // One that starts at zero may be moved only by the others that do.
        (0..M).filter(passes).any(|k| {
            let onwards = flow[k] * to[k].signum();
            onwards < F::zero() || onwards == F::zero() && from[k] != F::zero()
        })
    }
}
