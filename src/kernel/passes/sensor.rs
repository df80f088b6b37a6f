//! How rough the data are, by the formulas of [`Hybrid`](crate::reconstructions::Hybrid).
//!
//! A cheap screen clears most nodes, and only the rest need be measured. It clears none that would
//! measure as rough, so using it or not changes no bit.

use std::ops::Range;

use super::slopes::SlopeInput;
use crate::cubic::uniform::fourth_order;
use crate::kernel::tile::{Row, Rows, checked, in_vectors, load, store};
use crate::simd::vectorised;
use crate::state::values;
use crate::traits::levels::Levels;
use crate::tuning::{NOISE, ONSET, TRACE};
use crate::{FluxSystem, FluxSystemExt, Precision, Real, State};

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

/// Gives each node its fourth-order slope, and a suspicion that is positive wherever `c` may pass
/// its onset. Says whether any is.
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
    // A little under the onset, to allow for round-off.
    let threshold = tolerance * F::from_f64(ONSET) * (F::one() - F::EPSILON.sqrt());
    vectorised!({
        let (floor, mut suspects) = (threshold * NOISE.get::<F>(), 0);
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

/// Gives each node its fourth-order slope, and the roughness of its own components from 0 to 1. A scalar
/// law's is that of its one wave. Returns how many are rough.
#[inline(never)]
pub(super) fn measure<S: FluxSystem<M, F>, F: Precision, T: Real<F>, const M: usize>(
    system: &S,
    SlopeInput { states, levels: v, .. }: SlopeInput<'_, T, M>,
    nodes: Range<usize>,
    tolerance: F,
    roughness: &mut Row<T>,
    s: &mut Rows<T, M>,
) -> usize {
    let gain = F::from_f64(if M == 1 { 2.0 } else { ONSET.recip() }) / tolerance;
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
                let (mut r, mut estimate) = (T::zero(), load(v, i));
                let least = trace_level(&estimate) + F::MIN_POSITIVE / F::EPSILON;
                let slowness = if speed > F::zero() { speed.recip() } else { F::zero() };
                for k in 0..M {
                    let near = [v[k][i - 2], v[k][i - 1], v[k][i], v[k][i + 1], v[k][i + 2]];
                    let variation = ((near[1] - near[0]).abs() + (near[4] - near[3]).abs())
                        + ((near[2] - near[1]).abs() + (near[3] - near[2]).abs());
                    estimate[k] = fourth_order([near[0], near[1], near[3], near[4]]);
                    let size = sizes[k].abs().greater(near[2].value().abs());
                    let floor = (flux[k].abs() * slowness).greater(size) * NOISE.get::<F>() + least;
                    r = (fourth_difference(near).abs() / (variation + floor)).greater(r);
                }
                let own = fraction(r * gain - F::one());
                count += u32::from(own > F::zero());
                roughness[i] = own;
                store(s, i, &estimate);
            }
        }
        count as usize
    })
}

/// The greatest roughness of a node and its neighbours.
#[inline(always)]
pub(super) fn limited_share<F: Precision, T: Real<F>>(roughness: &Row<T>, i: usize) -> T {
    roughness[i - 1].greater(roughness[i + 1]).greater(roughness[i])
}

/// The greatest roughness of one wave at a node and its neighbours, from 0 to 1, by its six differences.
/// `size` is the wave's part of the state.
#[inline(always)]
pub(super) fn of_wave<F: Precision, T: Real<F>>(
    [a, b, c, d, e, f]: [T; 6],
    size: F,
    tolerance: F,
) -> T {
    let floor = size * NOISE.get::<F>() + F::MIN_POSITIVE / F::EPSILON;
    let middle = (c.abs() + d.abs()) + floor;
    let behind = ratio(d - a, c - b, middle + (a.abs() + b.abs()));
    let ahead = ratio(f - c, e - d, middle + (e.abs() + f.abs()));
    let r = behind.greater(ahead).greater(ratio(e - b, d - c, middle + (b.abs() + e.abs())));
    fraction(r * (F::from_f64(2.0) / tolerance) - F::one())
}

/// Of four differences: from the change between the outer two, that between the inner two, and their sum.
#[inline(always)]
fn ratio<F: Precision, T: Real<F>>(outer: T, inner: T, variation: T) -> T {
    (outer - inner * F::from_f64(3.0)).abs() / variation
}

/// The nearest number in [0, 1].
#[inline(always)]
pub(super) fn fraction<F: Precision, T: Real<F>>(number: T) -> T {
    number.lesser(T::one()).greater(T::zero())
}
