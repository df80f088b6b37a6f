//! The derivative of a wave speed, which is written for plain floats.

use super::system::FLUX_ROUND_OFF;
use crate::state::{state, values};
use crate::{FluxSystem, FluxSystemExt, Precision, Real, State};

/// Each difference is over this share of the last one's step.
const SHRINKING: f64 = 0.125;
/// A slow wave makes the first step long. So many shrinkings bring it back for one that is 1e-4 of the fastest.
const MAX_SHRINKINGS: usize = 7;

/// A state's wave speed, with its derivative if `T` has one.
#[inline(always)]
pub(super) fn with_derivative<F: Precision, T: Real<F>, const M: usize>(
    system: &impl FluxSystem<M, F>,
    u: &State<T, M>,
    speed: F,
) -> T {
    if const { !T::IS_DUAL } {
        return speed.into();
    }
    let gradient = speed_gradient(system, &values(u), speed);
    (0..M).map(|k| (u[k] - u[k].value()) * gradient[k]).sum::<T>() + speed
}

/// By central differences. A speed has kinks, so the step shrinks until that changes nothing but round-off.
#[inline(never)]
fn speed_gradient<F: Precision, const M: usize>(
    system: &impl FluxSystem<M, F>,
    u: &State<F, M>,
    speed: F,
) -> State<F, M> {
    let flux = system.flux(u);
    State::from_fn(|k, _| {
        let difference = |step: F| {
            let ends = [u[k] - step, u[k] + step];
            let [behind, ahead] =
                ends.map(|end| system.max_speed(&state!(|j| if j == k { end } else { u[j] })));
            (ahead - behind) / (ends[1] - ends[0])
        };
        let step = (u[k].abs() + flux[k].abs() / speed) * F::EPSILON.cbrt();
        settled_slope(&difference, step, speed * F::EPSILON * F::from_f64(FLUX_ROUND_OFF))
    })
}

/// The difference that the next shorter one changes least. It is zero if none is finite and clear of round-off.
fn settled_slope<F: Precision>(difference: &dyn Fn(F) -> F, mut step: F, round_off: F) -> F {
    let (mut slope, mut best, mut least) = (difference(step), F::zero(), F::INFINITY);
    for _ in 0..MAX_SHRINKINGS {
        let shorter = step * F::from_f64(SHRINKING);
        let next = difference(shorter);
        let change = (next - slope).abs();
        if change < least {
            (best, least) =
                (if slope.abs() * (step + step) > round_off { slope } else { F::zero() }, change);
        }
        if change * shorter <= round_off {
            break;
        }
        (step, slope) = (shorter, next);
    }
    best
}
