//! How the speed of each wave changes across it: not at all, steadily, or back and forth.

use crate::simd::is_single;
use crate::state::{apply, array_from_fn, state};
use crate::{Eigenvectors, FluxSystem, FluxSystemExt, Precision, Real, State};

/// A wave is probed at this share of the state's own size to each side, in `f64` and in `f32`.
const PROBE: [f64; 2] = [0.01, 0.1];
/// Across a wave as large as the state, a contact's speed changes by less than this share of the
/// spread of all the speeds.
const MOST_CHANGE: [f64; 2] = [1e-3, 0.02];
/// That spread is taken to be at least this share of the fastest speed.
const LEAST_SPREAD: f64 = 1e-3;
/// The units of round-off that a difference of fluxes may hold.
const ROUND_OFF: f64 = 64.0;
/// An inflection counts in full once the lesser of its two bends is this share of the greater.
const FULL_INFLECTION: f64 = 0.02;

/// The waves whose speed does not change, at the middle one of three neighbours.
///
/// Along a wave's right vector `r`, its speed changes at the rate `l·f″(r, r)`.
#[inline(always)]
pub(crate) fn contacts<F: Precision, const M: usize>(
    system: &impl FluxSystem<M, F>,
    [behind, u, ahead]: &[State<F, M>; 3],
    vectors: &Eigenvectors<F, M>,
) -> [bool; M] {
    let (flux, jacobian) = (system.flux(u), system.jacobian_matrix(u));
    let [probe, most_change] =
        [PROBE[usize::from(is_single::<F>())], MOST_CHANGE[usize::from(is_single::<F>())]];
    let (mut least, mut greatest) = (F::INFINITY, -F::INFINITY);
    for wave in 0..M {
        let speed = along(vectors, wave, &apply(&jacobian, &state!(|k| vectors.right[(k, wave)])));
        (least, greatest) = (speed.lesser(least), speed.greater(greatest));
    }
    let fastest = greatest.greater(-least) + F::MIN_POSITIVE;
    let spread = (greatest - least).greater(fastest * F::from_f64(LEAST_SPREAD));
    // A component that is zero takes its size from its flux, or from its neighbours.
    let inverse_sizes: State<F, M> = state!(|k| {
        fastest / ((u[k].abs() + (ahead[k] - behind[k]).abs()) * fastest + flux[k].abs())
    });
    array_from_fn(
        #[inline(always)]
        |wave| {
            let mut length = F::MIN_POSITIVE;
            for k in 0..M {
                length = (vectors.right[(k, wave)].abs() * inverse_sizes[k]).greater(length);
            }
            let step = F::from_f64(probe) / length;
            let first = system.flux(&state!(|k| u[k] + vectors.right[(k, wave)] * step));
            let second = system.flux(&state!(|k| u[k] - vectors.right[(k, wave)] * step));
            let bend =
                along(vectors, wave, &state!(|k| (first[k] + second[k]) - (flux[k] + flux[k])));
            bend.abs() <= spread * step * F::from_f64(most_change * probe)
        },
    )
}

/// For each wave, from 0 to 1, how clearly its flux changes from convex to concave between three
/// neighbours: it then lies above its tangent on one side, and below it on the other.
#[inline(always)]
pub(crate) fn inflections<F: Precision, T: Real<F>, const M: usize>(
    system: &impl FluxSystem<M, F>,
    [behind, u, ahead]: &[State<T, M>; 3],
    vectors: &Eigenvectors<T, M>,
) -> [T; M] {
    let (flux, jacobian) = (system.flux(u), system.jacobian_matrix(u));
    let (flux_behind, by_behind) =
        (system.flux(behind), apply(&jacobian, &state!(|k| behind[k] - u[k])));
    let (flux_ahead, by_ahead) =
        (system.flux(ahead), apply(&jacobian, &state!(|k| ahead[k] - u[k])));
    array_from_fn(
        #[inline(always)]
        |wave| {
            let first = along(vectors, wave, &state!(|k| flux_behind[k] - flux[k] - by_behind[k]));
            let second = along(vectors, wave, &state!(|k| flux_ahead[k] - flux[k] - by_ahead[k]));
            let mut size = F::zero();
            for k in 0..M {
                size += (vectors.left[(wave, k)].value() * flux[k].value()).abs();
            }
            let round_off =
                size * (F::EPSILON * F::from_f64(ROUND_OFF)) + F::MIN_POSITIVE / F::EPSILON;
            let (above, below) = (first.greater(second), -first.lesser(second));
            let full = above.greater(below) * F::from_f64(FULL_INFLECTION) + round_off;
            ((above.lesser(below) - round_off) / full).lesser(T::one()).greater(T::zero())
        },
    )
}

/// How much of a wave there is in `change`.
#[inline(always)]
fn along<F, T: Real<F>, const M: usize>(
    vectors: &Eigenvectors<T, M>,
    wave: usize,
    change: &State<T, M>,
) -> T {
    let mut sum = vectors.left[(wave, 0)] * change[0];
    for k in 1..M {
        sum += vectors.left[(wave, k)] * change[k];
    }
    sum
}
