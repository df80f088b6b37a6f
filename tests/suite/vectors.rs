//! Violent runs whose bits `.ci/vectors` compares between this build, which has no vector path, and a
//! release build, which has the widest. It builds this file alone, so it uses nothing else of the suite.

use std::hash::{DefaultHasher, Hasher};

use monoflux::boundaries::{Periodic, Wall};
use monoflux::{Grid, Precision, Solver, cartesian, systems};

/// `rare` counts what the run is there to reach, such as the nodes at which the guard acted.
fn show<F: Precision>(name: &str, rare: u64, numbers: impl Iterator<Item = F>) {
    assert!(rare > 0, "{name} is too mild");
    let mut hasher = DefaultHasher::new();
    numbers.for_each(|number| hasher.write_u64(number.to_f64().to_bits()));
    println!("\nbits of {name}: {:016x} {rare}", hasher.finish());
}

fn unit(cells: usize) -> Grid {
    Grid::new(0.0, 1.0, cells).unwrap()
}

/// Density, velocity and pressure: a blast, beside streams that part.
fn gas(radius: f64, x: f64) -> [f64; 3] {
    let velocity = if x < 0.3 { -50.0 } else { 50.0 };
    [if x < 0.8 { 1.0 } else { 1e-3 }, velocity, if radius < 0.15 { 1e4 } else { 1e-2 }]
}

#[test]
fn the_guard_acts_on_a_line() {
    let air = systems::Euler::new(1.4).unwrap();
    // Two tiles, neither a whole number of vectors long.
    let builder = Solver::builder(air, unit(2101)).boundary(Wall).courant(1.0).initial(|x| {
        let [density, velocity, pressure] = gas((x - 0.6).abs(), x);
        air.conserved(density, velocity, pressure)
    });
    let mut solver = builder.build().unwrap();
    solver.advance_to(5e-4).unwrap();
    show("a line", solver.guarded_nodes(), solver.states().flat_map(<[f64; 3]>::from));
}

#[test]
fn the_guard_acts_in_a_plane() {
    let air = cartesian::Euler::<2>::new(1.4).unwrap();
    let builder = cartesian::Solver::builder(air, [unit(37), unit(51)]).initial(|[x, y]| {
        let [density, velocity, pressure] = gas((x - 0.4).hypot(y - 0.6), y);
        air.conserved(density, [0.0, velocity], pressure)
    });
    let mut solver = builder.sides(0, Wall).sides(1, Periodic).courant(1.0).build().unwrap();
    solver.advance_to(3e-3).unwrap();
    show("a plane", solver.guarded_nodes(), solver.field().iter().copied());
}

#[test]
fn a_flood_runs_over_dry_ground() {
    let river = systems::River::new(9.81).unwrap();
    let start = |x: f64| river.at_rest(if x < 0.37 { 0.8 } else { -0.5 }, (90.0 * x * x).sin());
    let mut solver = Solver::builder(river, unit(2101)).initial(start).build().unwrap();
    solver.advance_to(0.03).unwrap();
    let wetted = solver.iter().filter(|&(x, u)| start(x)[0] == 0.0 && u[0] > 0.0).count();
    show("a flood", wetted as u64, solver.states().flat_map(<[f64; 3]>::from));
}
