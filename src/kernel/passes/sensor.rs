//! How rough the data are, by the formulas of [`Hybrid`](crate::reconstructions::Hybrid).
//!
//! A cheap screen clears most nodes, and only the rest need be measured. It clears none that would
//! measure as rough, so using it or not changes no bit.

use std::ops::Range;

use super::slopes::SlopeInput;
use crate::cubic::uniform::fourth_order;
use crate::kernel::tile::{Row, Rows, checked, in_vectors, load, store};
use crate::simd::{unrolled, vectorised};
use crate::state::values;
use crate::traits::levels::Levels;
use crate::tuning::{NOISE, TRACE};
use crate::{FluxSystem, FluxSystemExt, Precision, Real, State};

/// The nodes that are read on each side: two for the sensor, which a staged stepper asks at the neighbours too.
/// The steepening of a contact reads as far.
pub(crate) const SENSOR_REACH: usize = 3;

/// `2r/tolerance − 1` of four differences: positive where limiting starts, and 1 where it is whole.
///
/// It takes third differences. A fourth would magnify a zigzag twice as much, and where a kink stood
/// still and was partly limited, that zigzag would feed itself through the limiter's share.
#[inline(always)]
pub(crate) fn excess<F: Precision, T: Real<F>>(near: [T; 4], noise: F, tolerance: F) -> T {
    scaled_excess(ratio(near, noise), tolerance)
}

/// Half of `r`.
#[inline(always)]
fn ratio<F: Precision, T: Real<F>>(near: [T; 4], noise: F) -> T {
    let (third, total) = third_and_total(near);
    third / (total + noise)
}

/// Of four differences, the greater of their second differences, and the sum of their sizes.
#[inline(always)]
pub(super) fn third_and_total<F: Precision, T: Real<F>>([a, b, c, d]: [T; 4]) -> (T, T) {
    let bend = c - b;
    let third = (bend - (b - a)).abs().greater(((d - c) - bend).abs());
    (third, (a.abs() + d.abs()) + (b.abs() + c.abs()))
}

#[inline(always)]
pub(super) fn scaled_excess<F: Precision, T: Real<F>>(ratio: T, tolerance: F) -> T {
    ratio * (F::from_f64(4.0) / tolerance) - F::one()
}

/// The variation of a quantity of this size that may be round-off. It is never zero.
#[inline(always)]
pub(crate) fn noise<F: Precision>(size: F) -> F {
    size.abs() * NOISE.get::<F>() + F::MIN_POSITIVE / F::EPSILON
}

/// A little under the onset of roughness, to allow for round-off.
#[inline(always)]
pub(crate) fn screening_threshold<F: Precision>(tolerance: F) -> F {
    tolerance * F::from_f64(0.25) * (F::one() - F::EPSILON.sqrt())
}

/// Positive if the third difference of four values may make either middle one rough.
#[inline(always)]
pub(crate) fn suspicion_across<F: Precision>([b, c, d, e]: [F; 4], threshold: F) -> F {
    // The differences add up to no less than the one across them all.
    let (across, size) = (e - b, c.abs().lesser(d.abs()));
    let allowed = across.abs() * threshold + size * (threshold * NOISE.get::<F>());
    (across - (d - c) * F::from_f64(3.0)).abs() - allowed
}

/// A loop that reads a dual number's value alone must end with a single node, or its last vector would read too far. It
/// is given one more, whose results do no harm, so that it need not take a whole vector node by node.
#[inline(always)]
fn with_spare<F, T: Real<F>>(run: Range<usize>) -> Range<usize> {
    run.start..run.end + usize::from(T::IS_DUAL)
}

/// Gives each node its fourth-order slope, and a suspicion that is positive if the third difference across
/// the gap after it may make it or the next node rough. Says whether any is.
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
    let threshold = screening_threshold(tolerance);
    vectorised!({
        let mut suspects = 0;
        for run in in_vectors::<F>(nodes) {
            for i in checked(with_spare::<F, T>(run)) {
                let rows =
                    [load(a, i - 2), load(b, i - 1), load(c, i), load(d, i + 1), load(e, i + 2)];
                let (mut most, mut largest) = (F::zero(), F::zero());
                for k in 0..M {
                    s[k][i] = fourth_order([rows[0][k], rows[1][k], rows[3][k], rows[4][k]]);
                    let near @ [_, c, d, _] = [
                        rows[1][k].value(),
                        rows[2][k].value(),
                        rows[3][k].value(),
                        rows[4][k].value(),
                    ];
                    most = suspicion_across(near, threshold).greater(most);
                    largest = c.abs().lesser(d.abs()).greater(largest);
                }
                let excess = most - largest * (F::from_f64(TRACE) * threshold);
                suspicion[i] = excess;
                suspects += u64::from(excess > F::zero());
            }
        }
        suspects > 0
    })
}

/// Gives each node its fourth-order slope, and the greatest [`excess`] of its components. Returns how many
/// are positive.
#[inline(never)]
pub(super) fn measure<S: FluxSystem<M, F>, F: Precision, T: Real<F>, const M: usize>(
    system: &S,
    SlopeInput { states, levels: v, feeding, .. }: SlopeInput<'_, T, M>,
    runs: &[Range<usize>],
    tolerance: F,
    (excesses, feeds): (&mut Row<T>, Option<&mut Rows<T, M>>),
    s: &mut Rows<T, M>,
) -> usize {
    // A component also takes up the round-off of what a source feeds it from. Were that limited or steepened,
    // derivatives would follow the noise. With no source, the states stand in.
    let feeds = feeding.zip(feeds).map_or(states, |(feeding, feeds)| {
        runs.iter().for_each(|run| feeding(run.clone(), feeds));
        feeds
    });
    vectorised!({
        let mut count = 0;
        for nodes in runs {
            for run in in_vectors::<F>(nodes.clone()) {
                for i in checked(with_spare::<F, T>(run)) {
                    // A momentum that is zero still takes up the round-off of its flux, the pressure.
                    let u = values(&load(states, i));
                    let (flux, speed) = (
                        system.level_change(&u, &S::in_unknowns(&system.flux(&u))),
                        system.max_speed(&u),
                    );
                    let sizes = system.level_change(&u, &S::in_unknowns(&u));
                    let (mut most, mut estimate) = (T::zero(), load(v, i));
                    let least = largest(&estimate) * F::from_f64(TRACE) + noise(F::zero());
                    // A scalar's one speed can vanish where its flux does not.
                    let slowness =
                        if (M > 1) & (speed > F::zero()) { speed.recip() } else { F::zero() };
                    unrolled::<M>(
                        #[inline(always)]
                        |k| {
                            let [a, b, c, d, e] =
                                [v[k][i - 2], v[k][i - 1], v[k][i], v[k][i + 1], v[k][i + 2]];
                            estimate[k] = fourth_order([a, b, d, e]);
                            let size = feeds[k][i]
                                .value()
                                .abs()
                                .greater(sizes[k].abs())
                                .greater(c.value().abs());
                            let floor =
                                (flux[k].abs() * slowness).greater(size) * NOISE.get::<F>() + least;
                            most = ratio([b - a, c - b, d - c, e - d], floor).greater(most);
                        },
                    );
                    let own = scaled_excess(most, tolerance);
                    count += u32::from(own > F::zero());
                    excesses[i] = own;
                    store(s, i, &estimate);
                }
            }
        }
        count as usize
    })
}

#[inline(always)]
fn largest<F: Precision, T: Real<F>, const M: usize>(u: &State<T, M>) -> F {
    let mut largest = u[0].value().abs();
    for k in 1..M {
        largest = u[k].value().abs().greater(largest);
    }
    largest
}

/// What a staged stepper is shown: 0 until a node or a neighbour is wholly limited, and 1 from twice that roughness.
#[inline(never)]
pub(super) fn show<F: Precision, T: Real<F>>(
    excesses: &Row<T>,
    nodes: Range<usize>,
    roughness: &mut Row<T>,
) {
    vectorised!({
        for i in checked(nodes) {
            let most = excesses[i - 1].greater(excesses[i + 1]).greater(excesses[i]);
            roughness[i] = fraction((most - F::one()) * F::from_f64(0.5));
        }
    });
}

/// The nearest number in [0, 1].
#[inline(always)]
pub(crate) fn fraction<F: Precision, T: Real<F>>(number: T) -> T {
    number.lesser(T::one()).greater(T::zero())
}
