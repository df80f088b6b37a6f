use crate::error::finite;
use crate::simd::Parameter;
use crate::{Error, FluxSystem, Precision, Real, State};

/// Linear advection at speed `a`: `u_t + a u_x = 0`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Advection {
    speed: Parameter,
}

impl Advection {
    /// Takes the speed `a`, of either sign.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn new(speed: f64) -> Result<Self, Error> {
        Ok(Self { speed: Parameter::new(finite("the advection speed", speed)?) })
    }
}

impl<F: Precision> FluxSystem<1, F> for Advection {
    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, 1>) -> State<T, 1> {
        [u[0] * self.speed.get::<F>()].into()
    }

    /// `u²/2`.
    fn entropy<T: Real<F>>(&self, u: &State<T, 1>) -> Option<T> {
        Some(super::half_square([u[0]]))
    }

    #[inline(always)]
    fn wave_speed(&self, _u: &State<F, 1>) -> Option<F> {
        Some(self.speed.get::<F>().abs())
    }
}
