use super::ShallowWater;
use super::shallow_water::is_wet;
use crate::state::state;
use crate::{Coefficient, Eigenvectors, Error, FluxSystem, Precision, Real, State, Straddle};

/// Shallow water over a bed of height `b`, with depth `h`, velocity `v` and gravity `g`:
///
/// ```text
/// u = (h, hv, b),   h_t + (hv)_x = 0,   (hv)_t + (hv² + gh²/2)_x + gh·b_x = 0
/// ```
///
/// The bed may be rough, have steps, and stand out of the water. A lake at rest stays so to
/// round-off. Thin water is as in [`ShallowWater`], and friction is
/// [`Manning`](crate::sources::Manning).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct River {
    flat: ShallowWater,
}

impl River {
    /// Takes `g`.
    ///
    /// # Errors
    /// If it is not positive and finite.
    pub fn new(gravity: f64) -> Result<Self, Error> {
        Ok(Self { flat: ShallowWater::new(gravity)? })
    }

    /// The state of still water whose surface is at this height. It is dry if the bed is higher.
    pub fn at_rest(&self, surface: f64, bed: f64) -> State<f64, 3> {
        [if surface < bed { 0.0 } else { surface - bed }, 0.0, bed].into()
    }
}

#[inline(always)]
fn water<F, T: Real<F>>(u: &State<T, 3>) -> State<T, 2> {
    [u[0], u[1]].into()
}

impl<F: Precision> FluxSystem<3, F> for River {
    const COEFFICIENTS: &'static [Coefficient] = &[Coefficient::Height];

    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, 3>) -> State<T, 3> {
        let flux = self.flat.flux(&water(u));
        [flux[0], flux[1], T::zero()].into()
    }

    /// The energy, `(hv² + gh²)/2 + ghb`.
    fn entropy<T: Real<F>>(&self, u: &State<T, 3>) -> Option<T> {
        Some(self.flat.entropy(&water(u))? + u[0] * u[2] * self.flat.gravity_in::<F>())
    }

    #[inline(always)]
    fn product<T: Real<F>>(&self, u: &State<T, 3>, change: &State<T, 3>) -> Option<State<T, 3>> {
        Some([T::zero(), u[0] * change[2] * self.flat.gravity_in::<F>(), T::zero()].into())
    }

    #[inline(always)]
    fn level<T: Real<F>>(&self, u: &State<T, 3>) -> Option<State<T, 3>> {
        Some([u[0] + u[2], u[1], u[2]].into())
    }

    fn layer_gravity(&self) -> Option<F> {
        Some(self.flat.gravity_in())
    }

    /// It changes nothing, since only deep water is staggered. It tells a system that forwards it so.
    #[inline(always)]
    fn straddle<T: Real<F>>(&self, u: &State<T, 3>, slope: &State<T, 3>) -> Option<Straddle<T, 3>> {
        let layer_gravity = Some(self.flat.gravity_in::<F>().into());
        Some(Straddle { layer_gravity, ..Straddle::new(*slope, *u, T::one()) })
    }

    #[inline(always)]
    fn settle<T: Real<F>>(&self, u: &State<T, 3>) -> Option<State<T, 3>> {
        Some([u[0], if is_wet(u[0]) { u[1] } else { T::zero() }, u[2]].into())
    }

    #[inline(always)]
    fn wave_speed(&self, u: &State<F, 3>) -> Option<F> {
        self.flat.wave_speed(&water(u))
    }

    #[inline(always)]
    fn speed_ceiling(&self, u: &State<F, 3>) -> Option<F> {
        self.flat.speed_ceiling(&water(u))
    }

    #[inline(always)]
    fn admissible(&self, u: &State<F, 3>) -> bool {
        self.flat.admissible(&water(u))
    }

    #[inline(always)]
    fn eigenvectors<T: Real<F>>(&self, u: &State<T, 3>) -> Option<Eigenvectors<T, 3>> {
        Some(self.flat.eigenvectors(&water(u))?.with_coefficients())
    }

    #[inline(always)]
    fn reflect<T: Real<F>>(&self, u: &State<T, 3>) -> Option<State<T, 3>> {
        Some(state!(|k| if k == 1 { -u[k] } else { u[k] }))
    }
}
