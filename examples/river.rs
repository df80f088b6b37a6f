//! A river over a surveyed bed, from dry land to steady flow: `cargo run --example river`.

use monoflux::boundaries::{FarField, Imposed, Side};
use monoflux::cubic::Interpolant;
use monoflux::prelude::*;
use monoflux::sources::Manning;
use monoflux::systems::River;

const GRAVITY: f64 = 9.81;
/// In square metres a second.
const DISCHARGE: f64 = 1.5;
const ROUGHNESS: f64 = 0.035;

pub(crate) fn main() -> Result<(), monoflux::Error> {
    // A pool behind a sill, and then a long reach of slope 0.002.
    let stations = [0.0, 150.0, 300.0, 400.0, 500.0, 600.0, 700.0, 800.0, 900.0, 1000.0];
    let heights = [1.2, 0.9, 1.1, 1.7, 1.0, 0.8, 0.6, 0.4, 0.2, 0.0];
    let (bed, river) = (Interpolant::new(&stations, &heights)?, River::new(GRAVITY)?);

    let normal_depth = (DISCHARGE * ROUGHNESS / 0.002f64.sqrt()).powf(0.6);
    let grid = Grid::new(0.0, 1000.0, 200)?;
    let start =
        grid.centres().map(|x| Ok(river.at_rest(if x < 400.0 { 1.65 } else { 0.0 }, bed.eval(x)?)));
    let mut solver = Solver::builder(river, grid)
        .source(Manning::new(GRAVITY, ROUGHNESS)?)
        .left(Imposed::new().flux(0, |t| DISCHARGE * (t / 600.0).min(1.0)))
        .right(FarField::new(move |_t| [normal_depth, DISCHARGE, 0.0]))
        .budget(true)
        .values(start.collect::<Result<Vec<_>, monoflux::Error>>()?)
        .build()?;
    let volume = |solver: &Solver<3>| solver.states().map(|u| u[0] * grid.dx()).sum::<f64>();
    let before = volume(&solver);
    solver.advance_to(8000.0)?;

    let budget = solver.budget().expect("one was asked for");
    let [came, went] = [Side::Left, Side::Right].map(|end| budget.total_through(end)[0]);
    println!("{came:.3} came in and {went:.3} went out");
    assert!((volume(&solver) - before - (came - went)).abs() < 1e-8);

    let depth = solver.state(180).expect("it has 200 cells")[0];
    println!("the reach is {depth:.4} deep, and Manning's formula gives {normal_depth:.4}");
    assert!((depth / normal_depth - 1.0).abs() < 0.01);
    assert!(solver.states().all(|u| (u[1] / DISCHARGE - 1.0).abs() < 0.01));
    Ok(())
}
