//! Passes for a system whose states at rest are not linear in its coefficients.

use std::ops::Range;

use super::stepper::NodeRows;
use super::system::SystemLoops;
use crate::kernel::tile::{Row, Rows, Span, checked, load, store};
use crate::simd::vectorised;
use crate::state::{block, matrix_work, state, values};
use crate::traits::levels::Levels;
use crate::{FluxSystem, FluxSystemExt, Precision, Real, State};

/// Two states at each node, which may have unlike coefficients.
pub(crate) struct Pairs<'a, T, const M: usize> {
    pub lefts: &'a mut Rows<T, M>,
    pub rights: &'a mut Rows<T, M>,
}

/// The share of its next step of Newton's method that each node takes. It is zero once the node is done.
pub(crate) type Progress<F> = Row<F>;

pub(crate) trait CurvedPass<T, F, const M: usize>: Send + Sync {
    /// One step of Newton's method towards the same levels in both states of a pair. The right one gives up `yielding`
    /// times what the left one gains.
    fn approach(
        &self,
        pairs: Pairs<'_, T, M>,
        yielding: F,
        nodes: Range<usize>,
        progress: &mut Progress<F>,
    );

    /// Each child, from its parents' halves and fluxes. The path between them changes its coefficients at one level, from
    /// the left to the right of the `joints`.
    fn update(
        &self,
        parents: NodeRows<'_, T, M>,
        predicted: &Rows<T, M>,
        joints: [&Rows<T, M>; 2],
        lambda: F,
        children: Span,
        next: &mut Rows<T, M>,
    );
}

impl<S: FluxSystem<M, F>, T: Real<F>, F: Precision, const M: usize> CurvedPass<T, F, M>
    for SystemLoops<S>
{
    fn approach(
        &self,
        Pairs { lefts, rights }: Pairs<'_, T, M>,
        yielding: F,
        nodes: Range<usize>,
        progress: &mut Progress<F>,
    ) {
        let system = &*self.0;
        vectorised!({
            for i in checked(nodes) {
                let (left, right, share) = (load(lefts, i), load(rights, i), progress[i]);
                let step = newton_step(system, &left, &right, yielding);
                let nearer = [
                    state!(|k| if k < S::UNKNOWNS { left[k] + step[k] * share } else { left[k] }),
                    state!(|k| if k < S::UNKNOWNS {
                        right[k] - step[k] * (share * yielding)
                    } else {
                        right[k]
                    }),
                ];
                let is_sound = has_levels(system, &values(&nearer[0]))
                    & has_levels(system, &values(&nearer[1]));
                // The error that a step leaves is its square.
                let mut is_done = is_sound;
                for k in 0..S::UNKNOWNS {
                    let size = left[k].value().abs() + right[k].value().abs();
                    is_done &= step[k].value().abs() <= size * F::EPSILON.sqrt();
                }
                let is_taken = is_sound & (share > F::zero());
                store(lefts, i, &state!(|k| if is_taken { nearer[0][k] } else { left[k] }));
                store(rights, i, &state!(|k| if is_taken { nearer[1][k] } else { right[k] }));
                let next = if is_taken { F::one() } else { share * F::from_f64(0.25) };
                progress[i] = if is_done & (share == F::one()) { F::zero() } else { next };
            }
        });
    }

    fn update(
        &self,
        parents @ NodeRows { fluxes: g, .. }: NodeRows<'_, T, M>,
        predicted: &Rows<T, M>,
        [lefts, rights]: [&Rows<T, M>; 2],
        lambda: F,
        children: Span,
        next: &mut Rows<T, M>,
    ) {
        let (system, firsts) = (&*self.0, children.parents().without_last());
        vectorised!({
            for i in checked(firsts.indices()) {
                let joint = [load(lefts, i), load(rights, i)];
                let before = or_zeros(system.product_between(&load(predicted, i), &joint[0]));
                let after = or_zeros(system.product_between(&joint[1], &load(predicted, i + 1)));
                let across = product_at_one_level(system, &joint[0], &joint[1]);
                let child = state!(|k| {
                    let change = g[k][i + 1] - g[k][i] + ((before[k] + after[k]) + across[k]);
                    if k < S::UNKNOWNS {
                        parents.mean_of_halves(k, i) - change * lambda
                    } else {
                        parents.mean_of_halves(k, i)
                    }
                });
                store(next, firsts.level.child_after(i), &child);
            }
        });
    }
}

#[inline(always)]
fn newton_step<S: FluxSystem<M, F>, T: Real<F>, F: Precision, const M: usize>(
    system: &S,
    left: &State<T, M>,
    right: &State<T, M>,
    yielding: F,
) -> State<T, M> {
    let (low, high) = (system.levels(left), system.levels(right));
    matrix_work!(M, {
        let (own, other) = (system.level_matrix(left), system.level_matrix(right));
        S::solve_in_unknowns(
            block!(|i, j| own[(i, j)] + other[(i, j)] * yielding),
            state!(|k| high[k] - low[k]),
        )
    })
}

#[inline(always)]
fn has_levels<S: FluxSystem<M, F>, F: Precision, const M: usize>(
    system: &S,
    u: &State<F, M>,
) -> bool {
    let (levels, mut sum) = (system.levels(u), F::zero());
    for k in 0..S::UNKNOWNS {
        sum += levels[k];
    }
    sum.is_finite() & system.admissible(u)
}

#[inline(always)]
fn or_zeros<F: Precision, T: Real<F>, const M: usize>(product: Option<State<T, M>>) -> State<T, M> {
    match product {
        Some(product) => product,
        None => state!(|_| T::zero()),
    }
}

/// The product's integral between two states that have the same levels.
///
/// Flux and product are integrated together, from their slopes along that path at its two ends. At rest those vanish, so
/// the rule has no error there. A component that has no product keeps its flux alone, and stays conserved.
#[inline(always)]
fn product_at_one_level<S: FluxSystem<M, F>, T: Real<F>, F: Precision, const M: usize>(
    system: &S,
    left: &State<T, M>,
    right: &State<T, M>,
) -> State<T, M> {
    let change = state!(|k| if k < S::UNKNOWNS { T::zero() } else { right[k] - left[k] });
    let tangents = [system.state_change(left, &change), system.state_change(right, &change)];
    let slopes = [system.transport(left, &tangents[0]), system.transport(right, &tangents[1])];

    // The ends are weighted so that the rule is exact for the first component, however far the path bends.
    let (half, bend) = (F::from_f64(0.5), tangents[0][0] - tangents[1][0]);
    let miss = (right[0] - left[0]) - (tangents[0][0] + tangents[1][0]) * half;
    let size = left[0].value().abs() + right[0].value().abs();
    let lean = miss * bend / (bend * bend + (size * size * F::EPSILON + F::MIN_POSITIVE));
    let lean = lean.lesser(half.into()).greater((-half).into());

    let any: State<F, M> = state!(|k| F::from_f64(((k + 2) as f64).sqrt()));
    let pushes = [
        or_zeros(system.product(&values(left), &any)),
        or_zeros(system.product(&values(right), &any)),
    ];
    let fluxes = [system.flux(left), system.flux(right)];
    state!(|k| {
        let whole = (slopes[0][k] + slopes[1][k]) * half + (slopes[0][k] - slopes[1][k]) * lean;
        let has_product = (pushes[0][k] != F::zero()) | (pushes[1][k] != F::zero());
        if has_product { whole - (fluxes[1][k] - fluxes[0][k]) } else { T::zero() }
    })
}
