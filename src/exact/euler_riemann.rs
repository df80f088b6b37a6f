use super::gas_waves::GasWaves;
use crate::systems::{Euler, Gas};
use crate::{Error, State};

/// The Riemann problem of an ideal gas, including a vacuum that opens between two rarefactions.
///
/// ```
/// use monoflux::{exact::EulerRiemann, systems::Euler};
///
/// let sod = EulerRiemann::new(Euler::new(1.4)?, [1.0, 0.0, 1.0], [0.125, 0.0, 0.1], 0.5)?;
/// assert!((sod.star_pressure() - 0.30313).abs() < 1e-5);
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EulerRiemann {
    gas: Euler,
    waves: GasWaves,
}

impl EulerRiemann {
    /// Takes the gas, the `[density, velocity, pressure]` on each side, and the jump's position.
    ///
    /// # Errors
    /// If a number is not finite, or a density or a pressure is not positive.
    pub fn new(gas: Euler, left: [f64; 3], right: [f64; 3], jump: f64) -> Result<Self, Error> {
        Ok(Self { gas, waves: GasWaves::new([Gas::ideal(gas.gamma())?; 2], left, right, jump)? })
    }

    /// The pressure between the outer waves. It is zero in a vacuum.
    pub fn star_pressure(&self) -> f64 {
        self.waves.star_pressure
    }

    /// The velocity of the contact, or of the middle of a vacuum.
    pub fn star_velocity(&self) -> f64 {
        self.waves.star_velocity()
    }

    /// The state at `(x, t)`.
    pub fn at(&self, x: f64, t: f64) -> State<f64, 3> {
        let ([density, velocity, pressure], _) = self.waves.at(x, t);
        self.gas.conserved(density, velocity, pressure)
    }
}
