//! Newton's method for the stages of an implicit Runge–Kutta step.

use super::elimination::{Linearised, Stages};
use crate::real::largest;
use crate::state::{array_from_fn, block, differentiate, state, values};
use crate::traits::source::Tableau;
use crate::{Block, Precision, Real, Source, State};

const MAX_ITERATIONS: usize = 200;
const MAX_HALVINGS: usize = 40;

/// A [`Source`] without its bounds, which a helper that borrows cannot meet.
pub(crate) trait Rate<const M: usize, F: Precision> {
    fn rate_at<T: Real<F>>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M>;
}

/// Lends a [`Source`] to Newton's method.
pub(crate) struct Lent<'a, Q>(pub &'a Q);

impl<Q> Clone for Lent<'_, Q> {
    fn clone(&self) -> Self {
        Self(self.0)
    }
}

impl<Q: Source<M, F>, const M: usize, F: Precision> Rate<M, F> for Lent<'_, Q> {
    #[inline(always)]
    fn rate_at<T: Real<F>>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M> {
        self.0.rate(u, x, t)
    }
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
        Q: Rate<M, F>,
    {
        let matrix = self.linearise(stages, x);
        let (step, on_branch) = matrix.solve::<T, false>(self.residual(start, stages, x));
        let next = moved(stages, &step, F::one());
        let converged = on_branch & is_small(&step, &matrix.scales(start, &next));
        Iteration { next, converged }
    }

    /// Solves at one node, with pivoting and damping. A failure gives the residual's size.
    #[inline(never)]
    pub fn solve<F: Precision, T: Real<F>, const M: usize>(
        &self,
        start: &State<T, M>,
        x: f64,
    ) -> Result<State<T, M>, f64>
    where
        Q: Rate<M, F>,
    {
        let mut stages = [*start; K];
        for iteration in 0..MAX_ITERATIONS {
            let matrix = self.linearise(&stages, x);
            let (step, on_branch) = matrix.solve::<T, true>(self.residual(start, &stages, x));
            let scales = matrix.scales(start, &stages);
            if is_small(&step, &scales) {
                stages = moved(&stages, &step, F::one());
                // A second pass refines the derivatives, which the test does not look at.
                if iteration > 0 || !T::IS_DUAL {
                    return Ok(stages[K - 1]);
                }
            } else if !on_branch {
                // Newton's step leads to a root that the flow leaves. Go the other way (Branin).
                stages = moved(&stages, &step, -F::from_f64(0.5));
            } else if let Some(next) = self.damp(start, &stages, &step, &matrix, &scales, x) {
                stages = next;
            } else if is_rounding_noise(&step, &stages) {
                return Ok(stages[K - 1]);
            } else {
                break;
            }
        }
        let residual = self.residual(start, &stages, x).map(|r| values(&r));
        Err(largest(residual.iter().flatten().map(|r| r.to_f64().abs())))
    }

    /// The longest fraction of `step` after which the next step, by the same matrix, is shorter.
    fn damp<F: Precision, T: Real<F>, const M: usize>(
        &self,
        start: &State<T, M>,
        stages: &Stages<T, M, K>,
        step: &Stages<T, M, K>,
        matrix: &Linearised<F, M, K>,
        scales: &Stages<F, M, K>,
        x: f64,
    ) -> Option<Stages<T, M, K>>
    where
        Q: Rate<M, F>,
    {
        let size = |other: &Stages<T, M, K>| {
            largest((0..K * M).map(|i| {
                let (j, k) = (i / M, i % M);
                let scale = scales[j][k] + step[j][k].value().abs();
                (other[j][k].value().abs() / scale).to_f64()
            }))
        };
        let halvings = if is_rounding_noise(step, stages) { 1 } else { MAX_HALVINGS };
        let before = size(step);
        (0..halvings).map(|halving| 0.5f64.powi(halving as i32)).find_map(|fraction| {
            let trial = moved(stages, step, F::from_f64(fraction));
            let (after, _) = matrix.solve::<T, true>(self.residual(start, &trial, x));
            (size(&after) < (1.0 - fraction / 8.0) * before).then_some(trial)
        })
    }

    #[inline(always)]
    fn residual<F: Precision, T: Real<F>, const M: usize>(
        &self,
        start: &State<T, M>,
        stages: &Stages<T, M, K>,
        x: f64,
    ) -> Stages<T, M, K>
    where
        Q: Rate<M, F>,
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
        Q: Rate<M, F>,
    {
        let mut blocks = [[block!(|_i, _j| F::zero()); K]; K];
        for stage in 0..K {
            let gradient: Block<F, M> = differentiate(
                #[inline(always)]
                |u| self.source.rate_at(u, x, self.time(stage)),
                &values(&stages[stage]),
            );
            for j in 0..K {
                blocks[j][stage] = block!(|row, column| {
                    let identity = if j == stage && row == column { F::one() } else { F::zero() };
                    identity - gradient[(row, column)] * self.weight::<F>(j, stage)
                });
            }
        }
        Linearised(blocks)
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

impl<F: Precision, const M: usize, const K: usize> Linearised<F, M, K> {
    /// The size against which each unknown's error is judged: its own, and that of the terms that
    /// feed it. The second matters when those terms cancel.
    #[inline(always)]
    fn scales<T: Real<F>>(&self, start: &State<T, M>, stages: &Stages<T, M, K>) -> Stages<F, M, K> {
        array_from_fn(
            #[inline(always)]
            |j| {
                let block = &self.0[j][0];
                state!(|k| {
                    let mut inflow = F::zero();
                    for other in 0..M {
                        if other != k {
                            inflow += (block[(k, other)] * stages[0][other].value()).abs();
                        }
                    }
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

/// The step that passes this test is still taken, so the error that is left is near its square.
#[inline(always)]
fn tolerance<F: Precision>() -> F {
    F::EPSILON.sqrt() * F::from_f64(1.0 / 16.0)
}

#[inline(always)]
fn is_small<F: Precision, T: Real<F>, const M: usize, const K: usize>(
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

/// A rate such as `exp(u) − 1` hides terms of size 1, whose round-off no iteration can get under.
fn is_rounding_noise<F: Precision, T: Real<F>, const M: usize, const K: usize>(
    step: &Stages<T, M, K>,
    stages: &Stages<T, M, K>,
) -> bool {
    let mut pairs = step.iter().flatten().zip(stages.iter().flatten());
    pairs.all(|(step, u)| {
        step.value().abs() < F::EPSILON * F::from_f64(16.0) * u.value().abs().greater(F::one())
    })
}

#[inline(always)]
fn moved<F: Precision, T: Real<F>, const M: usize, const K: usize>(
    stages: &Stages<T, M, K>,
    step: &Stages<T, M, K>,
    fraction: F,
) -> Stages<T, M, K> {
    array_from_fn(
        #[inline(always)]
        |j| state!(|k| stages[j][k] - step[j][k] * fraction),
    )
}
