use super::Euler;
use crate::state::state;
use crate::{Coefficient, Eigenvectors, Error, FluxSystem, Precision, Real, State, Straddle};

/// An ideal gas in a duct of area `a`. With `a = x` it is a cylinder, and with `a = x²` a sphere.
///
/// ```text
/// u = (aρ, aρv, ae, a),   f = a·(ρv, ρv² + p, (e + p)v, 0),   u_t + f_x = (0, p·a_x, 0, 0)
/// ```
///
/// The other symbols are [`Euler`]'s. Mass and energy are conserved, and a gas at rest stays so.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Duct {
    gas: Euler,
}

impl Duct {
    /// Takes `γ`.
    ///
    /// # Errors
    /// If it is not finite and greater than 1.
    pub fn new(gamma: f64) -> Result<Self, Error> {
        Ok(Self { gas: Euler::new(gamma)? })
    }

    /// The state of a gas with this density, velocity and pressure, where the duct has this area.
    pub fn conserved(
        &self,
        density: f64,
        velocity: f64,
        pressure: f64,
        area: f64,
    ) -> State<f64, 4> {
        (self.gas.conserved(density, velocity, pressure) * area).push(area)
    }

    /// The density, velocity and pressure of a state.
    #[inline(always)]
    pub fn primitive<F: Precision, T: Real<F>>(&self, u: &State<T, 4>) -> [T; 3] {
        let ([mass, velocity, force], inverse) = (self.gas.primitive(&gas(u)), u[3].recip());
        [mass * inverse, velocity, force * inverse]
    }
}

/// Euler's flux and waves are the same for the state times any area.
#[inline(always)]
fn gas<F, T: Real<F>>(u: &State<T, 4>) -> State<T, 3> {
    [u[0], u[1], u[2]].into()
}

impl<F: Precision> FluxSystem<4, F> for Duct {
    const COEFFICIENTS: &'static [Coefficient] = &[Coefficient::Factor];

    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, 4>) -> State<T, 4> {
        let flux = self.gas.flux(&gas(u));
        [flux[0], flux[1], flux[2], T::zero()].into()
    }

    /// The gas's, times the area.
    fn entropy<T: Real<F>>(&self, u: &State<T, 4>) -> Option<T> {
        Some(self.gas.entropy(&gas(u))? - u[0] * u[3].ln())
    }

    #[inline(always)]
    fn product<T: Real<F>>(&self, u: &State<T, 4>, change: &State<T, 4>) -> Option<State<T, 4>> {
        Some([T::zero(), -self.primitive(u)[2] * change[3], T::zero(), T::zero()].into())
    }

    #[inline(always)]
    fn level<T: Real<F>>(&self, u: &State<T, 4>) -> Option<State<T, 4>> {
        let inverse = u[3].recip();
        Some(state!(|k| u[k] * inverse))
    }

    /// The gas passes through the harmonic mean of the halves' areas, which is at most twice the less.
    #[inline(always)]
    fn straddle<T: Real<F>>(&self, u: &State<T, 4>, slope: &State<T, 4>) -> Option<Straddle<T, 4>> {
        let tilt = slope[3] * u[3].recip() * F::from_f64(0.25);
        let opening = T::one() - tilt * tilt;
        Some(Straddle::new(*slope, state!(|k| u[k] * opening), opening))
    }

    #[inline(always)]
    fn wave_speed(&self, u: &State<F, 4>) -> Option<F> {
        self.gas.wave_speed(&gas(u))
    }

    #[inline(always)]
    fn admissible(&self, u: &State<F, 4>) -> bool {
        self.gas.admissible(&gas(u)) & (u[3] > F::zero())
    }

    #[inline(always)]
    fn eigenvectors<T: Real<F>>(&self, u: &State<T, 4>) -> Option<Eigenvectors<T, 4>> {
        Some(self.gas.eigenvectors(&gas(u))?.with_coefficients())
    }

    #[inline(always)]
    fn reflect<T: Real<F>>(&self, u: &State<T, 4>) -> Option<State<T, 4>> {
        Some(state!(|k| if k == 1 { -u[k] } else { u[k] }))
    }
}
