use std::f64::consts::TAU;

use nalgebra::Complex;

use crate::error::{finite, require};
use crate::systems::{Advection, JinXin};
use crate::{Error, State};

/// A wave of period 1 in `u_t + v_x = 0`, `v_t + u_x = (u/2 − v)/τ`, exact for every `τ`.
///
/// It starts from `u = sin 2πx` and `v = ratio·u`. A ratio of ½ is in equilibrium.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RelaxationWave {
    system: JinXin<Advection>,
    /// The growth rate and the amplitude in `u` of the slow mode, and of the fast one.
    modes: [(Complex<f64>, Complex<f64>); 2],
}

impl RelaxationWave {
    /// Takes `τ` and the initial ratio of `v` to `u`.
    ///
    /// # Errors
    /// If the ratio is not finite, or `τ` is outside [1e-100, 1e100].
    pub fn new(tau: f64, ratio: f64) -> Result<Self, Error> {
        require((1e-100..=1e100).contains(&tau), "tau", tau, "in [1e-100, 1e100]")?;
        // The rates solve τλ² + λ + c = 0. The slow one comes from their product, which cannot cancel.
        let c = Complex::new(tau * TAU * TAU, 0.5 * TAU);
        let fast = -(1.0 + (1.0 - 4.0 * tau * c).sqrt()) / (2.0 * tau);
        let slow = c / (tau * fast);
        let fast_share =
            (Complex::new(0.0, -TAU * finite("the ratio", ratio)?) - slow) / (fast - slow);
        let system = JinXin::new(Advection::new(0.5)?, 1.0, tau)?;
        Ok(Self { system, modes: [(slow, 1.0 - fast_share), (fast, fast_share)] })
    }

    /// The system, which is also its own source.
    pub fn system(&self) -> JinXin<Advection> {
        self.system
    }

    /// The state at `(x, t)`.
    pub fn at(&self, x: f64, t: f64) -> State<f64, 2> {
        let t = if t < 0.0 { 0.0 } else { t };
        let mode = |(rate, amplitude): (Complex<f64>, Complex<f64>)| {
            let u = amplitude * (rate * t + Complex::new(0.0, TAU * x)).exp();
            State::from([u.im, (u * rate).re / TAU])
        };
        mode(self.modes[0]) + mode(self.modes[1])
    }
}
