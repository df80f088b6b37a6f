use super::gas_waves::GasWaves;
use crate::error::setup;
use crate::systems::TwoGases;
use crate::{Error, State};

/// The Riemann problem of [`TwoGases`], with the first gas on the left and the second on the right.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TwoGasRiemann {
    gases: TwoGases,
    waves: GasWaves,
}

impl TwoGasRiemann {
    /// Takes the gases, the `[density, velocity, pressure]` on each side, and the jump's position.
    ///
    /// # Errors
    /// If a number is not finite, a density is not positive, a pressure is not above minus its gas's stiffness, or the
    /// gases part.
    pub fn new(gases: TwoGases, left: [f64; 3], right: [f64; 3], jump: f64) -> Result<Self, Error> {
        let waves = GasWaves::new(gases.gases, left, right, jump)?;
        let is_borne = gases.gases.iter().all(|gas| waves.star_pressure + gas.stiffness > 0.0);
        setup(is_borne, "the two gases part, and leave a vacuum").map(|()| Self { gases, waves })
    }

    /// The state at `(x, t)`.
    pub fn at(&self, x: f64, t: f64) -> State<f64, 4> {
        let ([density, velocity, pressure], is_first) = self.waves.at(x, t);
        self.gases.conserved(density, velocity, pressure, is_first.into())
    }
}
