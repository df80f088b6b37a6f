//! Bays, tides, and openings in a side.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use monoflux::boundaries::{FarField, FarFieldAlong, Imposed, Opening, Side};
use monoflux::cartesian;
use monoflux::prelude::*;

use crate::support::*;

type Plane = cartesian::Solver<4, 2>;

fn bowl(y: f64) -> f64 {
    -5.0 + 2.0 * (y / 200.0).powi(2)
}

fn banked(y: f64) -> f64 {
    if y.abs() < 150.0 { bowl(y) } else { 2.0 }
}

/// Open to the sea at the least `x`.
fn bay(bed: fn(f64) -> f64, sea: impl Boundary<4>) -> Plane {
    let grids = [Grid::new(0.0, 300.0, 12).unwrap(), Grid::new(-200.0, 200.0, 16).unwrap()];
    let builder = cartesian::Solver::builder(plane_river(), grids).boundary(Wall);
    let still = |[_, y]: [f64; 2]| plane_river().at_rest(0.0, bed(y));
    builder.side(0, Side::Left, sea).initial(still).build().unwrap()
}

fn fastest_current(solver: &mut Plane, end: f64) -> f64 {
    let mut most = 0.0;
    let watch = |solver: &Plane| {
        let wet = solver.iter().filter(|(_, u)| u[0] > 0.0);
        most = wet.map(|(_, u)| u[1].hypot(u[2]) / u[0]).fold(most, f64::max);
        ControlFlow::Continue(())
    };
    solver.advance_with(end, watch).unwrap();
    most
}

fn level(u: &State<f64, 4>) -> f64 {
    u[0] + u[3]
}

#[test]
fn a_still_sea_leaves_a_bay_still() {
    let sea = || plane_river().at_rest(0.0, -5.0);
    for bed in [bowl, banked] {
        for mut solver in [
            bay(bed, FarField::new(move |_| sea()).with_own_coefficients()),
            bay(bed, FarFieldAlong::new(|[_, y], _| plane_river().at_rest(0.0, -400.0 - y))),
            bay(bed, Imposed::new().function(level, |_| 0.0)),
        ] {
            let current = fastest_current(&mut solver, 1000.0);
            assert!(current < 1e-11, "{current}");
        }
    }
}

#[test]
fn a_far_field_lies_on_the_edges_coefficients_unless_it_is_told_otherwise() {
    let mut solver = bay(|_| -5.0, FarField::new(|_| [5.0, 0.0, 0.0, 0.0]));
    assert_eq!(fastest_current(&mut solver, 100.0), 0.0);
}

fn tide(t: f64) -> f64 {
    0.5 * (1.0 - (TAU * t / 7200.0).cos())
}

#[test]
fn a_tide_floods_and_ebbs_with_no_eddy() {
    let surface = || Imposed::new().function(level, tide);
    let sea = FarField::new(|t| plane_river().at_rest(tide(t), -5.0)).with_own_coefficients();
    for mut solver in [bay(bowl, surface()), bay(banked, surface()), bay(banked, sea)] {
        for t in [3600.0, 7200.0] {
            let current = fastest_current(&mut solver, t);
            let lag = level(&solver.state([11, 8]).unwrap()) - tide(t);
            assert!(current < 0.06 && lag.abs() < 0.01, "at {t}: {current} {lag}");
        }
    }
}

#[test]
fn a_tide_that_pays_for_its_speed_with_head_stirs_no_eddy_in_many_turns() {
    let head = |u: &State<f64, 4>| level(u) + (u[1].max(0.0) / u[0]).powi(2) / (2.0 * 9.81);
    let current = fastest_current(&mut bay(bowl, Imposed::new().function(head, tide)), 14400.0);
    assert!(current < 0.035, "{current}");
}

#[test]
fn a_tide_floods_and_bares_a_bank() {
    let steep = |y: f64| -5.0 + 8.0 * (y / 200.0).powi(2);
    let mut solver = bay(steep, Imposed::new().function(level, tide).component(2, |_| 0.0));
    solver.advance_to(3600.0).unwrap();
    assert_within(0.01, level(&solver.state([6, 1]).unwrap()), 1.0, "the flood");
    solver.advance_to(7200.0).unwrap();
    assert!(solver.state([6, 1]).unwrap()[0] < 0.01 && solver.steps() < 2500);
}

fn basin(depth: f64, side: impl Boundary<4>) -> Result<Plane, monoflux::Error> {
    let builder = cartesian::Solver::builder(plane_river(), [Grid::new(0.0, 200.0, 14)?; 2]);
    let builder = builder.boundary(Wall).side(1, Side::Right, side).budget(true);
    builder.initial(|[x, y]| plane_river().at_rest(depth, 1e-3 * (x + y))).build()
}

#[test]
fn a_total_discharge_through_an_opening_is_exact_on_wet_or_dry_ground() {
    for (depth, open) in
        [(1.0, 90.0..110.0), (0.0, 90.0..110.0), (0.3, 180.0..900.0), (0.0, 3.0..4.0)]
    {
        let breach = Opening::new([open], Imposed::new().total_flux(0, |_| -20.0));
        let mut solver = basin(depth, breach).unwrap();
        let before = solver.integral(|_, u| u[0]).unwrap();
        solver.advance_to(300.0).unwrap();
        assert_within(1e-12, solver.integral(|_, u| u[0]).unwrap() - before, 6000.0, depth);
    }
}

#[test]
fn an_opening_that_is_shut_is_a_wall() {
    let run = |side: &dyn Fn(
        cartesian::Builder<cartesian::River, 4, 2>,
    ) -> cartesian::Builder<cartesian::River, 4, 2>| {
        let scheme =
            side(cartesian::Scheme::builder(plane_river()).boundary(Wall)).build().unwrap();
        let rough = |(i, j, k): (usize, usize, usize)| {
            f64::from(k == 0) + 0.3 * noise((37 * i + 101 * j + k) as f64)
        };
        let field = monoflux::ndarray::Array3::from_shape_fn((9, 7, 4), rough);
        let mut solver = Plane::from_field(&scheme, [unit(9), unit(7)], 0.0, 0, &field).unwrap();
        (0..40).for_each(|_| solver.step(0.01).unwrap());
        solver
    };
    let gate = Opening::new([0.25..0.6], Imposed::new().flux(0, |_| 0.0));
    let [shut, wall] = [run(&|builder| builder.sides(1, gate.clone())), run(&|builder| builder)];
    assert!(apart(&shut.field(), &wall.field()) < 1e-12);
}

#[test]
fn a_flux_may_vary_along_a_side() {
    let mut solver =
        basin(1.0, Imposed::new().flux_along(0, |[x, y], t| -1e-5 * x * t * (y / 200.0))).unwrap();
    let before = solver.integral(|_, u| u[0]).unwrap();
    solver.advance_to(50.0).unwrap();
    assert_within(1e-11, solver.integral(|_, u| u[0]).unwrap() - before, 250.0, "the volume");
    assert!(
        level(&solver.state([13, 13]).unwrap()) > level(&solver.state([0, 13]).unwrap()) + 5e-3
    );
}

#[test]
fn an_opening_that_makes_no_sense_is_refused() {
    let inlet = || Imposed::new().total_flux(0, |_| -1.0);
    for (solver, words) in [
        (basin(1.0, Opening::new([300.0..320.0], inlet())), "must cover"),
        (basin(1.0, Opening::new([f64::NAN..20.0], inlet())), "must cover"),
        (basin(1.0, Opening::new([0.0..1.0, 0.0..1.0], inlet())), "one range"),
        (basin(1.0, Opening::new([0.0..1.0], Periodic)), "periodic"),
    ] {
        assert!(refusal(solver).contains(words), "{words}");
    }
}
