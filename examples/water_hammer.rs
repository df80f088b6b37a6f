//! A valve shuts at the end of a pipe from a reservoir: `cargo run --example water_hammer`.

use monoflux::boundaries::Imposed;
use monoflux::prelude::*;

const SOUND: f64 = 1200.0;
const DENSITY: f64 = 1000.0;
const RESERVOIR: f64 = 3e6;
const VELOCITY: f64 = 1.5;

/// Slightly compressible water: density and momentum.
struct Pipe;

fn pressure<T: Real>(u: &State<T, 2>) -> T {
    (u[0] - DENSITY) * (SOUND * SOUND) + RESERVOIR
}

impl FluxSystem<2> for Pipe {
    fn flux<T: Real>(&self, u: &State<T, 2>) -> State<T, 2> {
        [u[1], u[1] * u[1] / u[0] + pressure(u)].into()
    }
}

pub(crate) fn main() -> Result<(), monoflux::Error> {
    let mut solver = Solver::builder(Pipe, Grid::new(0.0, 600.0, 200)?)
        .left(Imposed::new().function(pressure, |_t| RESERVOIR))
        .right(Imposed::new().flux(0, |_t| 0.0))
        .initial(|_| [DENSITY, DENSITY * VELOCITY])
        .build()?;

    // The wave takes a second to reach the reservoir and come back as a drop.
    let joukowsky = DENSITY * SOUND * VELOCITY;
    for (t, expected) in [(0.5, joukowsky), (1.5, -joukowsky), (2.5, joukowsky)] {
        solver.advance_to(t)?;
        let rise = pressure(&solver.state(199).expect("it has 200 cells")) - RESERVOIR;
        println!(
            "t = {t}: the valve sees {rise:.0} Pa, and Joukowsky's formula gives {expected:.0}"
        );
        assert!((rise / expected - 1.0).abs() < 0.01);
    }
    Ok(())
}
