//! How the speed of each wave changes across it: not at all, steadily, or back and forth.

use super::along;
use crate::state::{apply, array_from_fn, state};
use crate::tuning::{CONTACT, INFLECTION, PROBE};
use crate::{Eigenvectors, FluxSystem, FluxSystemExt, Precision, Real, State};

/// The units of round-off that a difference of fluxes may hold.
const ROUND_OFF: f64 = 64.0;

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
    let (probe, most_change) = (PROBE.get::<F>(), CONTACT.get::<F>());
    let (mut least, mut greatest) = (F::INFINITY, -F::INFINITY);
    for wave in 0..M {
        let speed = along(vectors, wave, &apply(&jacobian, &state!(|k| vectors.right[(k, wave)])));
        (least, greatest) = (speed.lesser(least), speed.greater(greatest));
    }
    let fastest = greatest.greater(-least) + F::MIN_POSITIVE;
    let spread = (greatest - least).greater(fastest * most_change);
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
            let step = probe / length;
            let first = system.flux(&state!(|k| u[k] + vectors.right[(k, wave)] * step));
            let second = system.flux(&state!(|k| u[k] - vectors.right[(k, wave)] * step));
            let bend =
                along(vectors, wave, &state!(|k| (first[k] + second[k]) - (flux[k] + flux[k])));
            bend.abs() <= spread * step * (most_change * probe)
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
            let changes = [
                along(vectors, wave, &state!(|k| flux_behind[k] - flux[k])),
                along(vectors, wave, &state!(|k| flux_ahead[k] - flux[k])),
            ];
            let first = changes[0] - along(vectors, wave, &by_behind);
            let second = changes[1] - along(vectors, wave, &by_ahead);
            let mut size = F::zero();
            for k in 0..M {
                size += (vectors.left[(wave, k)].value() * flux[k].value()).abs();
            }
            let round_off =
                size * (F::EPSILON * F::from_f64(ROUND_OFF)) + F::MIN_POSITIVE / F::EPSILON;
            let (above, below) = (first.greater(second), -first.lesser(second));
            let full = (changes[0].abs() + changes[1].abs()) * F::from_f64(INFLECTION) + round_off;
            ((above.lesser(below) - round_off) / full).lesser(T::one()).greater(T::zero())
        },
    )
}
