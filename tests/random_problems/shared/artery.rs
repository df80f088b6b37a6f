//! Blood in an elastic vessel, whose states at rest are not linear in its coefficients.

use monoflux::{Coefficient, FluxSystem, Real, State};

pub const DENSITY: f64 = 1060.0;

/// `u = (A, Q, A₀, β)`, with the area `A`, the discharge `Q` and the pressure `p = β(√A − √A₀)`.
#[derive(Clone, Copy)]
pub struct Artery {
    pub gives_level: bool,
}

pub const ARTERY: Artery = Artery { gives_level: true };

pub fn vessel(pressure: f64, discharge: f64, radius: f64, stiffness: f64) -> State<f64, 4> {
    let slack = std::f64::consts::PI * radius * radius;
    [(slack.sqrt() + pressure / stiffness).powi(2), discharge, slack, stiffness].into()
}

pub fn pressure<T: Real>(u: &State<T, 4>) -> T {
    u[3] * (u[0].sqrt() - u[2].sqrt())
}

impl FluxSystem<4> for Artery {
    const COEFFICIENTS: &'static [Coefficient] = &[Coefficient::Factor; 2];

    #[inline(always)]
    fn flux<T: Real>(&self, u: &State<T, 4>) -> State<T, 4> {
        [
            u[1],
            u[1] * u[1] / u[0] + u[3] * u[0] * u[0].sqrt() / (3.0 * DENSITY),
            T::zero(),
            T::zero(),
        ]
        .into()
    }

    #[inline(always)]
    fn product<T: Real>(&self, u: &State<T, 4>, change: &State<T, 4>) -> Option<State<T, 4>> {
        let by_stiffness = (u[0].sqrt() * (2.0 / 3.0) - u[2].sqrt()) * change[3];
        let push = u[0] * (by_stiffness - u[3] * change[2] / (u[2].sqrt() * 2.0)) / DENSITY;
        Some([T::zero(), push, T::zero(), T::zero()].into())
    }

    #[inline(always)]
    fn level<T: Real>(&self, u: &State<T, 4>) -> Option<State<T, 4>> {
        self.gives_level.then_some([pressure(u), u[1], u[2], u[3]].into())
    }

    fn admissible(&self, u: &State<f64, 4>) -> bool {
        u[0] > 0.0
    }

    fn entropy<T: Real>(&self, u: &State<T, 4>) -> Option<T> {
        Some(
            u[1] * u[1] / u[0] * (0.5 * DENSITY)
                + u[3] * u[0] * (u[0].sqrt() * (2.0 / 3.0) - u[2].sqrt()),
        )
    }

    fn reflect<T: Real>(&self, u: &State<T, 4>) -> Option<State<T, 4>> {
        Some([u[0], -u[1], u[2], u[3]].into())
    }
}
