//! The waves from a jump between two gases, each ideal or stiffened.

use super::{ray, root};
use crate::Error;
use crate::error::{finite, positive};
use crate::systems::Gas;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct GasWaves {
    /// The right side is mirrored, so that both are solved as a left one.
    sides: [OuterGas; 2],
    stiffness: [f64; 2],
    jump: f64,
    /// Between the outer waves. In a vacuum it is the least that both gases can bear.
    pub star_pressure: f64,
}

impl GasWaves {
    /// Each side is a `[density, velocity, pressure]`.
    pub fn new(gases: [Gas; 2], left: [f64; 3], right: [f64; 3], jump: f64) -> Result<Self, Error> {
        let sides = [OuterGas::new(gases[0], left, 1.0)?, OuterGas::new(gases[1], right, -1.0)?];
        let stiffness = gases.map(|gas| gas.stiffness);
        let softest = stiffness[0].min(stiffness[1]);
        let parting = |above_least: f64| {
            let [left, right] = [0, 1]
                .map(|side| sides[side].velocity_at(above_least + (stiffness[side] - softest)));
            -left - right
        };
        let above_least = if parting(0.0) >= 0.0 { 0.0 } else { root(0.0, f64::INFINITY, parting) };
        let star_pressure = finite("the pressure between the waves", above_least - softest)?;
        Ok(Self { sides, stiffness, jump: finite("the jump's position", jump)?, star_pressure })
    }

    /// Of the contact, or of the middle of a vacuum.
    pub fn star_velocity(&self) -> f64 {
        let [left, right] = [0, 1]
            .map(|side| self.sides[side].velocity_at(self.star_pressure + self.stiffness[side]));
        0.5 * (left - right)
    }

    /// The density, velocity and pressure at `(x, t)`, and whether the left gas is there.
    pub fn at(&self, x: f64, t: f64) -> ([f64; 3], bool) {
        let ray = ray(x, self.jump, t);
        let (side, sign) = if ray < self.star_velocity() { (0, 1.0) } else { (1, -1.0) };
        let [density, velocity, pressure] =
            self.sides[side].sample(sign * ray, self.star_pressure + self.stiffness[side]);
        ([density, sign * velocity, pressure - self.stiffness[side]], side == 0)
    }
}

/// A stiffened gas is an ideal one in the pressure plus its stiffness. All pressures here are that sum.
#[derive(Clone, Copy, Debug, PartialEq)]
struct OuterGas {
    gamma: f64,
    density: f64,
    velocity: f64,
    pressure: f64,
    sound: f64,
}

impl OuterGas {
    fn new(gas: Gas, [density, velocity, pressure]: [f64; 3], sign: f64) -> Result<Self, Error> {
        let (density, pressure) = (
            positive("the density", density)?,
            positive("the pressure", pressure + gas.stiffness)?,
        );
        let sound = positive("the speed of sound", (gas.gamma * pressure / density).sqrt())?;
        Ok(Self {
            gamma: gas.gamma,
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
