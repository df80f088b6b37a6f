use std::f64::consts::{PI, TAU};

use monoflux::boundaries::FarField;
use monoflux::cartesian;
use monoflux::prelude::*;
use monoflux::systems::Wind;
use rayon::prelude::*;

use super::*;
use crate::random;
use crate::support::*;

fn ring() -> Scheme<4> {
    Scheme::builder(air()).boundary(Periodic).tracers().build().unwrap()
}

fn error(solver: &Solver<4>, exact: impl Fn(f64) -> f64) -> f64 {
    monoflux::norms::l1(solver.grid().dx(), fractions(solver, 3).map(|(x, y)| y - exact(x)))
}

#[test]
fn random_tracers_keep_the_laws() {
    let breach = |seed| Some((seed, random::tracers::breach(seed, 60)?));
    // In the last, mass crosses more than a cell, which widens the reach of a derivative.
    assert_eq!((0..160).into_par_iter().chain([952]).filter_map(breach).collect::<Vec<_>>(), []);
}

#[test]
fn a_smooth_tracer_is_second_order_on_a_ring_and_through_an_end() {
    let wave = |x: f64| 0.5 + 0.4 * (TAU * x + 1.0).sin();
    let gas = |x: f64| air().conserved(1.0 + 0.5 * (TAU * x).sin(), 1.0, 1.0);
    let open = Scheme::builder(air()).boundary(FarField::new(move |t| gas(-t))).tracers();
    for scheme in [ring(), open.entering(move |x, t| [wave(x - t)]).build().unwrap()] {
        let [coarse, fine] = [200, 400].map(|cells| {
            let mut solver = start(&scheme, cells, |x| dyed(gas(x), wave(x)));
            solver.advance_to(1.0).unwrap();
            error(&solver, wave)
        });
        assert!(fine < 3e-5 && coarse > 3.8 * fine, "{coarse:e} {fine:e}");
    }
}

#[test]
fn a_front_is_no_wider_than_a_contact_and_a_plume_keeps_its_shape() {
    for (velocity, end) in [(1.0, 4.0), (0.1, 10.0), (-3.0, 1.0)] {
        let gas = |density| air().conserved(density, velocity, 1.0);
        let mut contact = start(&ring(), 200, |x| dyed(gas(1.0 + band(x)), 0.0));
        let mut front = start(&ring(), 200, |x| dyed(gas(1.0), band(x)));
        contact.advance_to(end).and(front.advance_to(end)).unwrap();
        let [found, allowed] = [error(&front, band), l1_error(&contact, |x| 1.0 + band(x))];
        assert!(found <= allowed, "{velocity}: {found:e} {allowed:e}");
    }
    let plume = |x: f64| (-((x - 0.5) / 0.04).powi(2)).exp();
    let mut solver = start(&ring(), 200, |x| dyed(air().conserved(1.0, 1.0, 1.0), plume(x)));
    solver.advance_to(1.0).unwrap();
    let share = error(&solver, plume) / totals(&solver)[3];
    assert!(share < 0.04, "{share}");
}

#[test]
fn a_tracer_in_still_water_does_not_spread() {
    let scheme = Scheme::builder(river()).boundary(Wall).tracers().build().unwrap();
    let lake = |x: f64| {
        let u = river().at_rest(1.0, 1.3 * (TAU * x).sin() + 0.02 * noise(x));
        [u[0], 0.0, u[0] * (band(x) + noise(x)), u[2]]
    };
    // Each of the 2,600 steps passes the round-off of its flux.
    let moved = drift(start(&scheme, 100, lake), 5.0);
    assert!(moved < 1e-11, "{moved:e}");
}

#[test]
fn in_single_precision_a_long_run_keeps_its_total_and_its_bounds() {
    let builder = Solver::<3, f32>::builder_with_precision(air(), unit(40)).boundary(Periodic);
    let stream = |x| dyed(air().conserved(1.3, 0.7, 1.0), 0.3 + 0.4 * band(x));
    let mut solver = builder.tracers().initial(stream).build().unwrap();
    solver.advance_to(200.0).unwrap();
    // Round-off of one sign in each of the 15,000 steps would add up to 1e-3.
    assert_within(1e-4, solver.integral(|_, u| u[3].into()).unwrap(), 0.65, solver.steps());
    assert!(solver.states().all(|u| (0.29999..0.70001).contains(&(u[3] / u[0]))));
}

#[test]
fn a_swirl_keeps_a_constant_and_the_totals() {
    let swirl = |a: f64, b: f64| (PI * a).sin().powi(2) * (TAU * b).sin();
    let builder = cartesian::Solver::builder(Wind, [unit(40); 2]).boundary(Wall).tracers();
    let run = |dye: fn(f64) -> f64| {
        let start = |[x, y]: [f64; 2]| [1.0, dye(x), swirl(x, y), -swirl(y, x)];
        let mut solver = builder.clone().initial(start).build().unwrap();
        solver.advance_to(2.0).unwrap();
        assert_within(1e-13, solver.integral(|_, u| u[1]).unwrap(), 0.5, "the total");
        assert!(solver.greatest(|_, u| (u[0] - 1.0).abs()).unwrap() < 0.05);
        solver.greatest(|_, u| (u[1] / u[0] - 0.5).abs()).unwrap()
    };
    assert_eq!(run(|_| 0.5), 0.0);
    assert!(run(band) <= 0.5);
}

#[test]
fn a_wind_that_speeds_up_thins_the_density_and_stretches_a_tracer() {
    // Under `v = x`, what is at `x` was at `x/eᵗ`.
    let dye = |x: f64| (3.0 * x).sin();
    let (outside, shrinking) = (Prescribed::new(|x, t: f64| [(-t).exp(), x]), (-1f64).exp());
    let [coarse, fine] = [50, 100].map(|cells| {
        let builder = Solver::builder(Wind, unit(cells)).left(Wall).right(outside).tracers();
        let mut solver = builder.initial(|x| [1.0, dye(x), x]).build().unwrap();
        solver.advance_to(1.0).unwrap();
        assert!(l1_error(&solver, |_| shrinking) < 1e-3);
        solver.integral(|x, u| (u[1] / u[0] - dye(x * shrinking)).abs()).unwrap()
    });
    assert!(coarse < 2e-3 && coarse > 3.5 * fine, "{coarse:e} {fine:e}");
}

#[test]
fn a_wind_that_changes_where_it_comes_in_needs_a_far_field() {
    let builder = cartesian::Solver::builder(Wind, [unit(16); 2]);
    let strain = |[x, y]: [f64; 2]| [1.0, 0.0, x - 0.5, 0.5 - y];
    assert!(refusal(builder.clone().tracers().initial(strain).build()).contains("`FarField`"));
    assert!(builder.clone().tracers().initial(|[x, y]| [1.0, x, 0.5 - y, x - 0.5]).build().is_ok());
    let open =
        builder.boundary(FarField::new(|_| [1.0, 0.0, 0.0])).tracers().entering(|_, _| [1.0]);
    let mut solver = open.initial(strain).build().unwrap();
    solver.advance_to(20.0).unwrap();
    assert!(solver.greatest(|_, u| (u[0] - 1.0).abs().max(1.0 - u[1] / u[0])).unwrap() < 0.1);
}
