//! How rough the data are, by the formulas of [`Hybrid`](crate::reconstructions::Hybrid).
//!
//! A cheap screen clears most nodes, and only the rest need be measured. It clears none that would
//! measure as rough, so using it or not changes no bit.

use std::ops::Range;

use super::slopes::SlopeInput;
use super::system::with_derivative;
use crate::cubic::uniform::fourth_order;
use crate::kernel::tile::{Row, Rows, checked, in_vectors, load, store};
use crate::simd::{is_single, vectorised};
use crate::state::{state, values};
use crate::traits::levels::Levels;
use crate::{FluxSystem, FluxSystemExt, Precision, Real, State};

/// Of the tolerance. It is a little under the half at which roughness begins, to allow for round-off.
const SCREEN_SHARE: f64 = 0.499;

/// The most that the flux may be taken to carry across, as a share of a component's scale. Past it the
/// flux's derivative at one node says nothing, as beside a dry bed.
const MOST_CARRIED: f64 = 0.5;

/// Variations under this share of a component's size may be round-off that has built up.
#[inline(always)]
fn noise<F: Precision>() -> F {
    F::from_f64(if is_single::<F>() { 5e-5 } else { 1e-10 })
}

/// Variations under this share of a node's largest component are none, whatever their units. A wave sends
/// such a trace far ahead of it, in a component that is otherwise zero.
const TRACE: f64 = 1e-70;

#[inline(always)]
fn trace_level<F: Precision, T: Real<F>, const M: usize>(u: &State<T, M>) -> F {
    let mut largest = u[0].value().abs();
    for k in 1..M {
        largest = u[k].value().abs().greater(largest);
    }
    largest * F::from_f64(TRACE)
}

#[inline(always)]
fn fourth_difference<F: Precision, T: Real<F>>([a, b, c, d, e]: [T; 5]) -> T {
    (a + e) - (b + d) * F::from_f64(4.0) + c * F::from_f64(6.0)
}

/// Gives each node its fourth-order slope, and a suspicion that is positive wherever `r` may pass
/// half of the tolerance. Says whether any is.
#[inline(never)]
pub(super) fn screen<F: Precision, T: Real<F>, const M: usize>(
    v: &Rows<T, M>,
    nodes: Range<usize>,
    tolerance: F,
    s: &mut Rows<T, M>,
    suspicion: &mut Row<F>,
) -> bool {
    // If it sees that these are one, the compiler trades loads for slower shuffles.
    let [a, b, c, d, e] = std::hint::black_box([v; 5]);
    let threshold = tolerance * F::from_f64(SCREEN_SHARE);
    vectorised!({
        let (floor, mut suspects) = (threshold * noise::<F>(), 0);
        for run in in_vectors::<F>(nodes) {
            for i in checked(run) {
                let rows =
                    [load(a, i - 2), load(b, i - 1), load(c, i), load(d, i + 1), load(e, i + 2)];
                let mut most = F::zero();
                for k in 0..M {
                    let [a, b, c, d, e] =
                        [rows[0][k], rows[1][k], rows[2][k], rows[3][k], rows[4][k]];
                    s[k][i] = fourth_order([a, b, d, e]);
                    let near = [a.value(), b.value(), c.value(), d.value(), e.value()];
                    // The four differences add up to no less than the one across them all.
                    let allowed = (near[4] - near[0]).abs() * threshold + near[2].abs() * floor;
                    most = (fourth_difference::<F, F>(near).abs() - allowed).greater(most);
                }
                let excess = most - trace_level(&rows[2]) * threshold;
                suspicion[i] = excess;
                suspects += u64::from(excess > F::zero());
            }
        }
        suspects > 0
    })
}

/// Gives each node its own roughness, `clamp(2r/tolerance − 1, 0, 1)`, and its fourth-order slope.
/// Returns at how many the screen would have failed, as far as that can be told.
#[inline(never)]
pub(super) fn measure<S: FluxSystem<M, F>, F: Precision, T: Real<F>, const M: usize>(
    system: &S,
    SlopeInput { states, levels: v, .. }: SlopeInput<'_, T, M>,
    nodes: Range<usize>,
    tolerance: F,
    roughness: &mut Row<T>,
    s: &mut Rows<T, M>,
) -> usize {
    let gain = F::from_f64(2.0) / tolerance;
    vectorised!({
        let mut count = 0;
        for run in in_vectors::<F>(nodes) {
            for i in checked(run) {
                // A momentum that is zero still takes up the round-off of its flux, the pressure.
                let u = values(&load(states, i));
                let (flux, speed) = (
                    system.level_change(&u, &S::in_unknowns(&system.flux(&u))),
                    system.max_speed(&u),
                );
                let sizes = system.level_change(&u, &S::in_unknowns(&u));
                let (mut r, mut estimate, mut is_suspect) = (T::zero(), load(v, i), false);
                let least = trace_level(&estimate) + F::MIN_POSITIVE / F::EPSILON;
                let carried = carried_across(system, states, v, i, speed);
                for k in 0..M {
                    let near = [v[k][i - 2], v[k][i - 1], v[k][i], v[k][i + 1], v[k][i + 2]];
                    let variation = ((near[1] - near[0]).abs() + (near[4] - near[3]).abs())
                        + ((near[2] - near[1]).abs() + (near[3] - near[2]).abs());
                    estimate[k] = fourth_order([near[0], near[1], near[3], near[4]]);
                    let floor =
                        sizes[k].abs().greater(near[2].value().abs()) * noise::<F>() + least;
                    let ratio =
                        fourth_difference(near).abs() / (variation.greater(carried[k]) + floor);
                    is_suspect |= ratio * gain > F::one();
                    let is_noise = variation.value() * speed < flux[k].abs() * noise::<F>();
                    r = if is_noise { T::zero() } else { ratio }.greater(r);
                }
                let own = (r * gain - F::one()).lesser(T::one()).greater(T::zero());
                count += u32::from(is_suspect);
                roughness[i] = own;
                store(s, i, &estimate);
            }
        }
        count as usize
    })
}

/// What the flux's change across five nodes amounts to in each component. In a single wave that is no
/// more than the component's own variation. Where waves cancel in a component, it keeps that one's small
/// remainder from counting as rough.
#[inline(always)]
fn carried_across<S: FluxSystem<M, F>, F: Precision, T: Real<F>, const M: usize>(
    system: &S,
    states: &Rows<T, M>,
    v: &Rows<T, M>,
    i: usize,
    speed: F,
) -> State<T, M> {
    if const { M == 1 || !S::IS_PLAIN } {
        return state!(|_| T::zero());
    }
    let u = load(states, i);
    let change = system.derivative(&u, &state!(|k| v[k][i + 2] - v[k][i - 2]));
    let slowness = with_derivative(system, &u, speed).recip();
    let flux = system.flux(&u);
    state!(|k| {
        let most = (u[k].abs() + flux[k].abs() * slowness) * F::from_f64(MOST_CARRIED);
        if speed > F::zero() { (change[k].abs() * slowness).lesser(most) } else { T::zero() }
    })
}

/// `1 − θ`: the greatest roughness of a node and its neighbours.
#[inline(always)]
pub(crate) fn limited_share<F: Precision, T: Real<F>>(roughness: &Row<T>, i: usize) -> T {
    roughness[i - 1].greater(roughness[i + 1]).greater(roughness[i])
}
