use crate::error::require;
use crate::simd::Parameter;
use crate::{Eigenvectors, Error, FluxSystem, Precision, Real, State};

/// The Euler equations of an ideal gas, for density `ρ`, momentum `ρv` and total energy `e`:
///
/// ```text
/// u = (ρ, ρv, e),   f = (ρv, ρv² + p, (e + p)v),   p = (γ − 1)(e − ρv²/2)
/// ```
///
/// `v` is the velocity, `p` the pressure and `γ` the ratio of specific heats. A state is
/// admissible if `ρ` and `p` are positive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Euler {
    gamma: Parameter,
    gamma_less_one: Parameter,
}

pub(super) fn heat_ratio(gamma: f64) -> Result<f64, Error> {
    require(gamma > 1.0 && gamma.is_finite(), "gamma", gamma, "finite and greater than 1")
}

pub(super) fn gas_entropy<F: Precision, T: Real<F>>(gamma: F, density: T, pressure: T) -> T {
    density * (density.ln() * gamma - pressure.ln()) / (gamma - F::one())
}

impl Euler {
    /// Takes `γ`, which is 1.4 for air.
    ///
    /// # Errors
    /// If it is not finite and greater than 1.
    pub fn new(gamma: f64) -> Result<Self, Error> {
        Ok(Self {
            gamma: Parameter::new(heat_ratio(gamma)?),
            gamma_less_one: Parameter::new(gamma - 1.0),
        })
    }

    /// `γ`.
    pub fn gamma(&self) -> f64 {
        self.gamma.get()
    }

    /// The state of a gas with this density, velocity and pressure.
    pub fn conserved(&self, density: f64, velocity: f64, pressure: f64) -> State<f64, 3> {
        let momentum = density * velocity;
        [density, momentum, pressure / self.gamma_less_one.get::<f64>() + 0.5 * momentum * velocity]
            .into()
    }

    /// The density, velocity and pressure of a state.
    #[inline(always)]
    pub fn primitive<F: Precision, T: Real<F>>(&self, u: &State<T, 3>) -> [T; 3] {
        let velocity = u[1] * u[0].recip();
        let internal = u[2] - u[1] * velocity * F::from_f64(0.5);
        [u[0], velocity, internal * self.gamma_less_one.get::<F>()]
    }
}

impl<F: Precision> FluxSystem<3, F> for Euler {
    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, 3>) -> State<T, 3> {
        let [_, v, p] = self.primitive(u);
        [u[1], u[1] * v + p, (u[2] + p) * v].into()
    }

    /// `−ρ ln(p/ρ^γ)/(γ − 1)`.
    fn entropy<T: Real<F>>(&self, u: &State<T, 3>) -> Option<T> {
        let [density, _, p] = self.primitive(u);
        Some(gas_entropy(self.gamma.get(), density, p))
    }

    #[inline(always)]
    fn wave_speed(&self, u: &State<F, 3>) -> Option<F> {
        let [density, v, p] = self.primitive(u);
        Some(v.abs() + (p * density.recip() * self.gamma.get::<F>()).sqrt())
    }

    #[inline(always)]
    fn admissible(&self, u: &State<F, 3>) -> bool {
        let [density, _, p] = self.primitive(u);
        (density > F::zero()) & (p > F::zero())
    }

    #[inline(always)]
    fn eigenvectors<T: Real<F>>(&self, u: &State<T, 3>) -> Option<Eigenvectors<T, 3>> {
        let (one, half) = (T::one(), F::from_f64(0.5));
        let [density, v, p] = self.primitive(u);
        let c_squared = p * density.recip() * self.gamma.get::<F>();
        let (c, inverse) = (c_squared.sqrt(), c_squared.recip());
        let kinetic = v * v * half;
        let enthalpy = (u[2] + p) * density.recip();
        // The sound waves' left vectors are (∂p/∂u ∓ ρc ∂v/∂u)/2c².
        let b = inverse * (self.gamma_less_one.get::<F>() * half);
        let (dp, dv) = ([b * kinetic, -b * v, b], c * inverse * half);
        Some(
            Eigenvectors::new(
                [[one, v - c, enthalpy - v * c], [one, v, kinetic], [one, v + c, enthalpy + v * c]],
                [
                    [dp[0] + v * dv, dp[1] - dv, dp[2]],
                    [one - (dp[0] + dp[0]), -(dp[1] + dp[1]), -(dp[2] + dp[2])],
                    [dp[0] - v * dv, dp[1] + dv, dp[2]],
                ],
            )
            .with_contacts([false, true, false]),
        )
    }

    #[inline(always)]
    fn reflect<T: Real<F>>(&self, u: &State<T, 3>) -> Option<State<T, 3>> {
        Some([u[0], -u[1], u[2]].into())
    }
}
