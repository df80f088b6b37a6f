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

#[cfg(test)]
mod tests {
    use super::*;

    /// Two waves that part at a speed of 2 in a stream. The second bends by two powers of its distance from 1.
    #[derive(Default)]
    struct Bent {
        stream: f64,
        square: f64,
        fourth: f64,
    }

    impl<F: Precision> FluxSystem<2, F> for Bent {
        fn flux<T: Real<F>>(&self, u: &State<T, 2>) -> State<T, 2> {
            let [stream, square, fourth] = [self.stream, self.square, self.fourth].map(T::from_f64);
            let off = (u[1] - F::one()) * (u[1] - F::one());
            [u[0] * stream + u[0], u[1] * stream - u[1] + off * (square + fourth * off)].into()
        }
    }

    fn is_contact<F: Precision>(system: Bent, at: f64) -> bool {
        let u = state!(|_| F::from_f64(at));
        contacts::<F, 2>(&system, &[u; 3], &Eigenvectors::identity::<F>())[1]
    }

    #[test]
    fn a_wave_is_a_contact_if_its_speed_hardly_changes() {
        let bent = |square| Bent { square, ..Bent::default() };
        assert!(is_contact::<f64>(bent(4e-4), 1.0) && !is_contact::<f64>(bent(6e-4), 1.0));
        assert!(is_contact::<f32>(bent(8e-3), 1.0) && !is_contact::<f32>(bent(12e-3), 1.0));
    }

    #[test]
    fn the_probe_stays_near_the_state_and_clear_of_round_off() {
        let curved = |fourth| Bent { fourth, ..Bent::default() };
        assert!(is_contact::<f64>(curved(1.0), 1.0) && !is_contact::<f64>(curved(2.0), 1.0));
        assert!(is_contact::<f32>(curved(0.2), 1.0) && !is_contact::<f32>(curved(0.4), 1.0));
        for at in (1..100).map(|k| f64::from(k).sqrt()) {
            let fast = || Bent { stream: 1e4 / 3.0, ..Bent::default() };
            assert!(is_contact::<f64>(fast(), at) && is_contact::<f32>(fast(), at), "{at}");
        }
    }
}
