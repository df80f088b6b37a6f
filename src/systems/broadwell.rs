use crate::error::positive;
use crate::simd::Parameter;
use crate::{Error, FluxSystem, Precision, Real, Source, State};

/// Broadwell's (1964) gas, whose particles move at speeds 1, 0 and −1:
///
/// ```text
/// ρ_t + m_x = 0
/// m_t + z_x = 0
/// z_t + m_x = (ρ² + m² − 2ρz)/2τ
/// ```
///
/// `ρ` is the density, `m` the momentum, `z` the momentum's flux and `τ` the mean free time.
/// A state is admissible if `ρ ≥ 0`.
///
/// It is its own [`Source`], which acts only if you also pass it to [`source`](crate::Builder::source).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Broadwell {
    /// `1/2τ`.
    frequency: Parameter,
}

impl Broadwell {
    /// Takes `τ`.
    ///
    /// # Errors
    /// If it is not positive and finite.
    pub fn new(tau: f64) -> Result<Self, Error> {
        Ok(Self { frequency: Parameter::new(0.5 / positive("tau", tau)?) })
    }

    /// The state in equilibrium with this density and velocity `m/ρ`.
    pub fn equilibrium(&self, density: f64, velocity: f64) -> State<f64, 3> {
        [density, density * velocity, 0.5 * density * (1.0 + velocity * velocity)].into()
    }
}

impl<F: Precision> FluxSystem<3, F> for Broadwell {
    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, 3>) -> State<T, 3> {
        [u[1], u[2], u[1]].into()
    }

    /// `((ρ − z)² + m² + z²)/2`, which collisions may raise. Boltzmann's is not defined on every admissible state.
    fn entropy<T: Real<F>>(&self, u: &State<T, 3>) -> Option<T> {
        Some(super::half_square([u[0] - u[2], u[1], u[2]]))
    }

    #[inline(always)]
    fn wave_speed(&self, _u: &State<F, 3>) -> Option<F> {
        Some(F::one())
    }

    #[inline(always)]
    fn admissible(&self, u: &State<F, 3>) -> bool {
        u[0] >= F::zero()
    }

    #[inline(always)]
    fn reflect<T: Real<F>>(&self, u: &State<T, 3>) -> Option<State<T, 3>> {
        Some([u[0], -u[1], u[2]].into())
    }
}

impl<F: Precision> Source<3, F> for Broadwell {
    #[inline(always)]
    fn rate<T: Real<F>>(&self, u: &State<T, 3>, _x: f64, _t: f64) -> State<T, 3> {
        let collisions = u[0] * u[0] + u[1] * u[1] - u[0] * (u[2] + u[2]);
        [T::zero(), T::zero(), collisions * self.frequency.get::<F>()].into()
    }
}
