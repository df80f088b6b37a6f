//! What a line can do, a field can do, and the other way round.

mod budgets;
mod equations;
mod host_ghosts;
mod products;
mod reports;

use monoflux::cartesian::Source;
use monoflux::{Real, State};

use crate::support::*;

/// Gravity, a drag, and a mass that is added on one side.
struct Stirred;

impl Source<4, 2> for Stirred {
    fn rate<T: Real>(&self, u: &State<T, 4>, [x, y]: [f64; 2], _: f64) -> State<T, 4> {
        [T::from(0.3 * x.abs()), u[1] * (-50.0 * y * y), -u[0], -u[2]].into()
    }
}

fn rough_plane([x, y]: [f64; 2]) -> State<f64, 4> {
    let random = |seed| noise(x + 7.0 * y + seed);
    plane_air().conserved(
        1.0 + 0.5 * random(0.0),
        [random(1.0), random(2.0)],
        1.0 + 0.9 * random(3.0),
    )
}

struct Unlimited;

impl monoflux::Reconstruction for Unlimited {
    fn slope<T: Real>(&self, stencil: &monoflux::reconstructions::Stencil<T>) -> T {
        stencil.estimate()
    }
}
