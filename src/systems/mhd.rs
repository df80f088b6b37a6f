use super::euler::heat_ratio;
use crate::error::finite;
use crate::simd::Parameter;
use crate::{Error, FluxSystem, Precision, Real, State};

/// Ideal magnetohydrodynamics, in units where the magnetic pressure is `|B|²/2`:
///
/// ```text
/// u = (ρ, ρvx, ρvy, ρvz, By, Bz, e)
/// f = (ρvx, ρvx² + P − Bx², ρvx·vy − Bx·By, ρvx·vz − Bx·Bz,
///      By·vx − Bx·vy, Bz·vx − Bx·vz, (e + P)vx − Bx(v·B))
/// P = p + |B|²/2,   p = (γ − 1)(e − ρ|v|²/2 − |B|²/2)
/// ```
///
/// `ρ` is the density, `v` the velocity, `B` the magnetic field, `e` the total energy and `p` the
/// gas pressure. `Bx` is constant. A state is admissible if `ρ` and `p` are positive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct IdealMhd {
    gamma: Parameter,
    bx: Parameter,
}

impl IdealMhd {
    /// Takes `γ` and `Bx`.
    ///
    /// # Errors
    /// If either is not finite, or `γ` is not greater than 1.
    pub fn new(gamma: f64, bx: f64) -> Result<Self, Error> {
        Ok(Self {
            gamma: Parameter::new(heat_ratio(gamma)?),
            bx: Parameter::new(finite("bx", bx)?),
        })
    }

    /// The state with this density, velocity, transverse field `[By, Bz]` and gas pressure.
    pub fn conserved(
        &self,
        density: f64,
        velocity: [f64; 3],
        field: [f64; 2],
        pressure: f64,
    ) -> State<f64, 7> {
        let ([vx, vy, vz], [by, bz]) = (velocity, field);
        let kinetic = 0.5 * density * (vx * vx + vy * vy + vz * vz);
        let energy =
            pressure / (self.gamma.get::<f64>() - 1.0) + kinetic + self.magnetic_pressure(by, bz);
        [density, density * vx, density * vy, density * vz, by, bz, energy].into()
    }

    /// The gas pressure of a state.
    #[inline(always)]
    pub fn pressure<F: Precision, T: Real<F>>(&self, u: &State<T, 7>) -> T {
        let kinetic = (u[1] * u[1] + u[2] * u[2] + u[3] * u[3]) * u[0].recip() * F::from_f64(0.5);
        (u[6] - kinetic - self.magnetic_pressure(u[4], u[5])) * (self.gamma.get::<F>() - F::one())
    }

    #[inline(always)]
    fn magnetic_pressure<F: Precision, T: Real<F>>(&self, by: T, bz: T) -> T {
        (by * by + bz * bz + self.bx.get::<F>().powi(2)) * F::from_f64(0.5)
    }
}

impl<F: Precision> FluxSystem<7, F> for IdealMhd {
    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, 7>) -> State<T, 7> {
        let volume = u[0].recip();
        let (vx, vy, vz) = (u[1] * volume, u[2] * volume, u[3] * volume);
        let (bx, by, bz) = (self.bx.get::<F>(), u[4], u[5]);
        let total = self.pressure(u) + self.magnetic_pressure(by, bz);
        [
            u[1],
            u[1] * vx + total - bx * bx,
            u[1] * vy - by * bx,
            u[1] * vz - bz * bx,
            by * vx - vy * bx,
            bz * vx - vz * bx,
            (u[6] + total) * vx - (vx * bx + vy * by + vz * bz) * bx,
        ]
        .into()
    }

    #[inline(always)]
    fn wave_speed(&self, u: &State<F, 7>) -> Option<F> {
        let volume = u[0].recip();
        let sound = self.pressure(u) * volume * self.gamma.get::<F>();
        let along = volume * self.bx.get::<F>().powi(2);
        let across = (u[4] * u[4] + u[5] * u[5]) * volume;
        // A sum of squares, so that round-off cannot make it negative.
        let gap = along + across - sound;
        let root = (gap * gap + sound * across * F::from_f64(4.0)).sqrt();
        Some((u[1] * volume).abs() + ((sound + along + across + root) * F::from_f64(0.5)).sqrt())
    }

    #[inline(always)]
    fn admissible(&self, u: &State<F, 7>) -> bool {
        (u[0] > F::zero()) & (self.pressure(u) > F::zero())
    }
}
