//! Banks, weirs and sills.

use std::ops::ControlFlow;

use monoflux::boundaries::{Imposed, Side};
use monoflux::cartesian;
use monoflux::prelude::*;

use super::{friction, square};
use crate::support::*;

type Plane = cartesian::Solver<4, 2>;

/// The greatest after any step, over that at the start.
fn kinetic_gain(mut solver: Plane, end: f64) -> f64 {
    let energy = |solver: &Plane| {
        let kinetic = |u: &State<f64, 4>| (u[1] * u[1] + u[2] * u[2]) / u[0];
        solver.integral(|_, u| if u[0] > 0.0 { kinetic(&u) } else { 0.0 }).unwrap()
    };
    let (start, mut most) = (energy(&solver), 0f64);
    let watch = |solver: &Plane| {
        most = most.max(energy(solver) / start);
        ControlFlow::Continue(())
    };
    solver.advance_with(end, watch).unwrap();
    most
}

fn diagonal_channel(banks: f64) -> Plane {
    let discharge = 2.0 * 1.5 * 0.5f64.sqrt();
    let state = move |[x, y]: [f64; 2]| match (y - x + 1.0).rem_euclid(140.0) {
        ..70.0 => [2.0, discharge, discharge, 0.0],
        _ => [0.0, 0.0, 0.0, banks],
    };
    let builder = cartesian::Solver::builder(plane_river(), square(140.0, 28));
    builder.boundary(Periodic).initial(state).build().unwrap()
}

#[test]
fn a_diagonal_channel_gains_no_energy() {
    let gain = kinetic_gain(diagonal_channel(4.0), 300.0);
    assert!(gain <= 1.0, "{gain}");
}

#[test]
fn the_height_of_dry_land_has_no_effect() {
    let [low, masked] = [9999.0, 3.4e38].map(|banks| {
        let mut solver = diagonal_channel(banks);
        solver.advance_to(30.0).unwrap();
        solver.iter().flat_map(|(_, u)| [u[0], u[1], u[2]]).collect::<Vec<_>>()
    });
    assert_eq!(low, masked);

    let scheme = Scheme::<3, f32>::builder_with_precision(river()).build().unwrap();
    let [low, masked] = [9999.0, f32::MAX].map(|banks| {
        let state =
            |x: f64| if (0.2..0.7).contains(&x) { [x as f32, 0.0, 0.0] } else { [0.0, 0.0, banks] };
        let mut solver =
            Solver::from_values(&scheme, unit(20), 0.0, unit(20).centres().map(state)).unwrap();
        solver.advance_to(1.0).unwrap();
        solver.states().map(|u| [u[0], u[1]]).collect::<Vec<_>>()
    });
    assert_eq!(low, masked);
}

#[test]
fn a_round_tank_gains_no_energy() {
    for slope in [1e3, 1.0, 0.5] {
        let state = |[x, y]: [f64; 2]| {
            let (x, y) = (x - 51.0, y - 51.0);
            let bed = (slope * (x.hypot(y) - 40.0)).clamp(0.0, 4.0);
            let depth = (2.0 - bed).max(0.0);
            [depth, -0.05 * depth * y, 0.05 * depth * x, bed]
        };
        let builder = cartesian::Solver::builder(plane_river(), square(102.0, 34));
        let gain = kinetic_gain(builder.boundary(Wall).initial(state).build().unwrap(), 300.0);
        assert!(gain <= 1.0, "{slope}: {gain}");
    }
}

/// A problem on a line, and in a plane along each axis. Gives each one's mean state in the first 20 cells at the end.
fn along_each_axis(
    (roughness, inflow, end): (Option<f64>, f64, f64),
    state: impl Fn(f64) -> State<f64, 3> + Copy,
) -> [State<f64, 3>; 3] {
    let (grid, inlet) = (Grid::new(0.0, 44.0, 44).unwrap(), move |_| inflow);
    let builder = Solver::builder(river(), grid).source(friction(roughness.unwrap_or(0.0)));
    let mut line = builder.left(Imposed::new().flux(0, inlet)).initial(state).build().unwrap();
    line.advance_to(end).unwrap();
    let [along_x, along_y] = [0, 1].map(|axis| {
        let mut grids = [Grid::new(0.0, 30.0, 3).unwrap(); 2];
        grids[axis] = grid;
        let builder = cartesian::Solver::builder(plane_river(), grids);
        let mut plane = if let Some(n) = roughness { builder.source(friction(n)) } else { builder }
            .sides(1 - axis, Wall)
            .side(axis, Side::Left, Imposed::new().flux(0, inlet).component(2 - axis, |_| 0.0))
            .initial(|x| [state(x[axis])[0], 0.0, 0.0, state(x[axis])[2]])
            .build()
            .unwrap();
        plane.advance_to(end).unwrap();
        let mean = |k: usize| {
            let pool = plane.iter().filter(|(x, _)| x[axis] < 20.0);
            pool.map(|(_, u)| u[k]).sum::<f64>() / 60.0
        };
        [mean(0), mean(1 + axis), mean(3)].into()
    });
    [line.states().take(20).sum::<State<f64, 3>>() / 20.0, along_x, along_y]
}

/// A pool of 30 cells, a crest at a height of zero, and a drop.
fn weir(level: f64, width: f64, drop: f64) -> impl Fn(f64) -> State<f64, 3> + Copy {
    move |x| match x - 30.0 {
        ..0.0 => river().at_rest(level, -2.0),
        past if past < width => river().at_rest(level, 0.0),
        _ => [0.0, 0.0, -drop].into(),
    }
}

#[test]
fn a_pool_drains_over_a_wall_as_over_a_weir_and_no_further() {
    for u in along_each_axis((Some(0.03), 0.0, 20.0), weir(0.4, 1.0, 10.0)) {
        assert_within(0.15, u[0] + u[2], 0.216, "the level");
    }
    for u in along_each_axis((None, 0.0, 400.0), weir(0.4, 1.0, 10.0)) {
        assert!((0.0..0.01).contains(&(u[0] + u[2])), "{u}");
    }
}

#[test]
fn flow_is_critical_on_a_sill_of_any_width() {
    for width in [1.0, 2.0, 4.0, 10.0] {
        for u in along_each_axis((None, 0.5, 100.0), weir(0.4, width, 2.0)) {
            let head = u[0] + u[2] + (u[1] / u[0]).powi(2) / (2.0 * 9.81);
            assert_within(0.1, head, 1.5 * (0.25f64 / 9.81).cbrt(), width);
        }
    }
}

#[test]
fn long_cells_take_the_step_that_their_own_waves_allow() {
    let grids = [Grid::new(0.0, 1000.0, 10).unwrap(), Grid::new(0.0, 10.0, 10).unwrap()];
    let builder = cartesian::Solver::builder(plane_river(), grids).boundary(Periodic);
    let mut solver = builder.initial(|_| [1.0, 9.0, 0.0, 0.0]).build().unwrap();
    assert_within(1e-9, solver.advance().unwrap(), 0.9 / 9.81f64.sqrt(), "the step");
}
