use crate::error::positive;
use crate::simd::Parameter;
use crate::{Error, FluxSystem, Precision, Real, State};

/// Two-phase flow in a porous medium (Buckley and Leverett, 1942):
/// `u_t + (u²/(u² + a(1 − u)²))_x = 0`.
///
/// `u` is the water's saturation, and `a` its viscosity over the oil's. The flux is not convex.
/// Use [`bounds`](crate::Builder::bounds) to hold `u` in [0, 1].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BuckleyLeverett {
    viscosity_ratio: Parameter,
}

impl BuckleyLeverett {
    /// Takes `a`.
    ///
    /// # Errors
    /// If it is not positive and finite.
    pub fn new(viscosity_ratio: f64) -> Result<Self, Error> {
        Ok(Self {
            viscosity_ratio: Parameter::new(positive("the viscosity ratio", viscosity_ratio)?),
        })
    }
}

impl<F: Precision> FluxSystem<1, F> for BuckleyLeverett {
    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, 1>) -> State<T, 1> {
        let (water, oil) = (u[0], T::one() - u[0]);
        [water * water / (water * water + oil * oil * self.viscosity_ratio.get::<F>())].into()
    }

    /// `u²/2`.
    fn entropy<T: Real<F>>(&self, u: &State<T, 1>) -> Option<T> {
        Some(super::half_square([u[0]]))
    }
}
