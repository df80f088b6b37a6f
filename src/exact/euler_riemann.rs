use super::{ray, root};
use crate::error::{finite, positive};
use crate::systems::Euler;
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
    /// The right side is mirrored, so that both are solved as a left one.
    sides: [OuterGas; 2],
    jump: f64,
    star_pressure: f64,
}

impl EulerRiemann {
    /// Takes the gas, the `[density, velocity, pressure]` on each side, and the jump's position.
    ///
    /// # Errors
    /// If a number is not finite, or a density or a pressure is not positive.
    pub fn new(gas: Euler, left: [f64; 3], right: [f64; 3], jump: f64) -> Result<Self, Error> {
        let sides = [OuterGas::new(&gas, left, 1.0)?, OuterGas::new(&gas, right, -1.0)?];
        let parting =
            |pressure: f64| -sides[0].velocity_at(pressure) - sides[1].velocity_at(pressure);
        let star_pressure =
            if parting(0.0) >= 0.0 { 0.0 } else { root(0.0, f64::INFINITY, parting) };
        finite("the pressure between the waves", star_pressure)?;
        Ok(Self { gas, sides, jump: finite("the jump's position", jump)?, star_pressure })
    }

    /// The pressure between the outer waves. It is zero in a vacuum.
    pub fn star_pressure(&self) -> f64 {
        self.star_pressure
    }

    /// The velocity of the contact, or of the middle of a vacuum.
    pub fn star_velocity(&self) -> f64 {
        let [left, right] = self.sides.map(|side| side.velocity_at(self.star_pressure));
        0.5 * (left - right)
    }

    /// The state at `(x, t)`.
    pub fn at(&self, x: f64, t: f64) -> State<f64, 3> {
        let ray = ray(x, self.jump, t);
        let (side, sign) =
            if ray < self.star_velocity() { (self.sides[0], 1.0) } else { (self.sides[1], -1.0) };
        let [density, velocity, pressure] = side.sample(sign * ray, self.star_pressure);
        self.gas.conserved(density, sign * velocity, pressure)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct OuterGas {
    gamma: f64,
    density: f64,
    velocity: f64,
    pressure: f64,
    sound: f64,
}

impl OuterGas {
    fn new(gas: &Euler, [density, velocity, pressure]: [f64; 3], sign: f64) -> Result<Self, Error> {
        let (density, pressure) =
            (positive("the density", density)?, positive("the pressure", pressure)?);
        let sound = positive("the speed of sound", (gas.gamma() * pressure / density).sqrt())?;
        Ok(Self {
            gamma: gas.gamma(),
            density,
            velocity: sign * finite("the velocity", velocity)?,
            pressure,
            sound,
        })
    }

    /// The speed at which a shock up to this pressure runs into the gas.
    fn shock_speed(&self, pressure: f64) -> f64 {
        (0.5 * ((self.gamma + 1.0) * pressure + (self.gamma - 1.0) * self.pressure) / self.density)
            .sqrt()
    }

    fn sound_after_expanding(&self, pressure: f64) -> f64 {
        self.sound * (pressure / self.pressure).powf(0.5 - 0.5 / self.gamma)
    }

    /// The velocity behind the wave that takes the gas to this pressure.
    fn velocity_at(&self, pressure: f64) -> f64 {
        if pressure > self.pressure {
            self.velocity
                - (pressure - self.pressure)
                    / (self.density * self.shock_speed(pressure).min(f64::MAX.sqrt()))
        } else {
            self.velocity
                + 2.0 * (self.sound - self.sound_after_expanding(pressure)) / (self.gamma - 1.0)
        }
    }

    fn sample(&self, ray: f64, star: f64) -> [f64; 3] {
        let Self { gamma, density, velocity, pressure, sound } = *self;
        let front = if star > pressure { self.shock_speed(star) } else { sound };
        if ray < velocity - front {
            return [density, velocity, pressure];
        }
        if star > pressure {
            let (ratio, limit) = (star / pressure, (gamma - 1.0) / (gamma + 1.0));
            return [
                density * (ratio + limit) / (limit * ratio + 1.0),
                self.velocity_at(star),
                star,
            ];
        }
        let in_fan = (2.0 * sound + (gamma - 1.0) * (velocity - ray)) / (gamma + 1.0);
        let local = in_fan.clamp(self.sound_after_expanding(star), sound);
        let thinning = (local / sound).powf(2.0 / (gamma - 1.0));
        [
            density * thinning,
            velocity + 2.0 * (sound - local) / (gamma - 1.0),
            pressure * thinning.powf(gamma),
        ]
    }
}
