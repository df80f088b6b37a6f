//! Gradients of whole runs, against exact answers and differences.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use monoflux::boundaries::{FarField, Imposed};
use monoflux::gradient::{Gradient, Run};
use monoflux::ndarray::{ArrayD, ArrayViewD, Axis};
use monoflux::prelude::*;
use monoflux::sources::Manning;
use monoflux::systems::{Euler, Pember};
use monoflux::{Error, cartesian};

use super::{like, restarted};
use crate::support::*;

fn wave(x: f64) -> State<f64, 3> {
    air().conserved(1.0 + 0.2 * (TAU * x).sin(), 0.5, 1.0 + 0.1 * (TAU * x).cos())
}

fn ring(cells: usize) -> Solver<3> {
    start(&Scheme::builder(air()).boundary(Periodic).build().unwrap(), cells, wave)
}

fn moment<const M: usize, const D: usize>(run: &mut Run<'_, M, D>) -> f64 {
    run.add_integral(|x, u| u[0] * u[0] * x[0]).unwrap()
}

/// Of that, after automatic steps.
fn gradient<const M: usize, const D: usize>(
    mut solver: cartesian::Solver<M, D>,
    end: f64,
) -> Gradient {
    let mut run = solver.record().unwrap();
    run.advance_to(end).unwrap();
    moment(&mut run);
    run.gradient().unwrap()
}

#[test]
fn sods_moment_has_its_exact_derivative_by_a_uniform_density() {
    let found = gradient(start(&Scheme::builder(air()).build().unwrap(), 200, sod).into(), 0.16);
    assert_within(0.01, found.field().index_axis(Axis(1), 0).sum(), 0.37216, "sod");
}

/// Its result has terms of every kind, at several times.
fn observed<const M: usize, const D: usize>(
    solver: &mut cartesian::Solver<M, D>,
    dt: f64,
) -> Run<'_, M, D> {
    let mut run = solver.record().unwrap();
    for step in 0..12 {
        if step % 5 == 0 {
            run.add_at([0.07 * f64::from(step); D], |u| (u[0] * u[1]).sin()).unwrap();
        }
        run.step(dt).unwrap();
    }
    moment(&mut run);
    let field = run.solver().field().to_owned();
    let norm = field.map(|u| u * u).sum().sqrt();
    run.add(norm, &(field / norm)).unwrap();
    run
}

fn assert_second_order<const M: usize, const D: usize>(solver: cartesian::Solver<M, D>) {
    let dt = 0.7 * solver.stable_step().unwrap();
    let gradient = observed(&mut solver.clone(), dt).gradient().unwrap();
    let direction = solver.field().map(|u| (3.0 * u).sin());
    let slope = (&direction * &gradient.field()).sum();
    let [coarse, fine] = [1e-3, 1e-4].map(|size| {
        let mut moved = restarted(&solver, &(&direction * size + solver.field()));
        (observed(&mut moved, dt).result() - gradient.result() - size * slope).abs()
    });
    assert_within(0.02, (coarse / fine).log10(), 2.0, "the order of the remainder");
}

#[test]
fn taylor_remainders_are_second_order() {
    assert_second_order(ring(48).into());
    let plane = cartesian::Solver::builder(plane_air(), [unit(24), unit(20)]).boundary(Periodic);
    let swell = |[x, y]: [f64; 2]| {
        plane_air().conserved(1.0 + 0.1 * (TAU * (x + y)).sin(), [0.5, 0.2], 1.0)
    };
    assert_second_order(plane.initial(swell).build().unwrap());
}

/// For a change of 1e-3 in one component of each wet cell.
#[track_caller]
fn assert_near_differences<const M: usize>(mut solver: Solver<M>, end: f64, k: usize) {
    let mut change = ArrayD::zeros(solver.field().shape());
    for (cell, u) in solver.states().enumerate().filter(|(_, u)| u[0] > 0.01) {
        change[[cell, k]] = 1e-3 * u[0];
    }
    let mut run = solver.record().unwrap();
    run.advance_to(end).unwrap();
    moment(&mut run);
    let gradient = run.gradient().unwrap();
    let check = run.check(&gradient, &change).unwrap();
    assert_within(0.02, check.predicted(), check.measured(), "a difference");
}

fn channel(roughness: f64, inflow: f64) -> Result<Solver<3>, Error> {
    Solver::builder(river(), unit(30))
        .source(Manning::new(9.81, roughness)?)
        .left(Imposed::new().flux(0, move |_| inflow))
        .right(FarField::new(|_| [0.3, 0.0, 0.0]))
        .initial(|x| river().at_rest(0.3, 0.1 * (-50.0 * (x - 0.5).powi(2)).exp()))
        .build()
}

fn relaxing(tau: f64) -> Result<Solver<2>, Error> {
    let system = Pember::new(1.0, tau)?;
    let builder = Solver::builder(system, unit(50)).source(system).boundary(Periodic);
    builder.initial(|x| [1.0 + 0.5 * f64::from((0.2..0.5).contains(&x)), 0.3]).build()
}

#[test]
fn shocks_stiff_sources_shores_and_open_ends_agree_with_differences() {
    let tube = Scheme::builder(air()).boundary(Wall).build().unwrap();
    assert_near_differences(start(&tube, 100, sod), 0.5, 2);
    assert_near_differences(relaxing(1e-8).unwrap(), 0.2, 0);
    let beach = Scheme::builder(river()).boundary(Wall).build().unwrap();
    let tilted = |x: f64| river().at_rest(0.5 - 0.3 * x, x - 0.2);
    assert_near_differences(start(&beach, 40, tilted), 0.4, 0);
    assert_near_differences(channel(0.05, 0.1).unwrap(), 0.8, 0);
    assert_near_differences(channel(0.05, 0.1).unwrap(), 0.8, 2);
}

#[track_caller]
fn assert_parameter<const M: usize>(
    value: f64,
    end: f64,
    build: impl Fn(f64) -> Result<Solver<M>, Error>,
) {
    let mut solver = build(value).unwrap();
    let steps = (1.3 * end / solver.stable_step().unwrap()) as u32;
    let advance = |run: &mut Run<'_, M, 1>| {
        (0..steps).for_each(|_| run.step(end / f64::from(steps)).unwrap());
        moment(run)
    };
    let mut run = solver.record().unwrap();
    run.parameter(value, &build).unwrap();
    advance(&mut run);
    let found = run.gradient().unwrap().parameters()[0];
    // Nothing can be built below a value of zero.
    let near = if value == 0.0 { [0.0, 1e-5] } else { [0.9999 * value, 1.0001 * value] };
    let [less, more] = near.map(|value| advance(&mut build(value).unwrap().record().unwrap()));
    assert_within(1e-3, found, (more - less) / (near[1] - near[0]), value);
}

#[test]
fn parameters_agree_with_differences() {
    assert_parameter(1.4, 0.2, |gamma| {
        let gas = Euler::new(gamma)?;
        let builder = Solver::builder(gas, unit(40)).boundary(Periodic);
        builder.initial(|x| gas.conserved(1.0, 0.5, 1.0 + 0.2 * (TAU * x).sin())).build()
    });
    assert_parameter(0.05, 0.2, relaxing);
    assert_parameter(0.05, 0.4, |roughness| channel(roughness, 0.1));
    assert_parameter(0.1, 0.4, |inflow| channel(0.05, inflow));
    assert_parameter(0.0, 0.4, |square: f64| channel(square.sqrt(), 0.1));
}

#[test]
fn a_parameter_of_any_size_is_found_and_a_jump_is_refused() {
    let by_offset = |value: f64, offset: fn(f64) -> f64| {
        let scheme = Scheme::builder(air()).boundary(Periodic).build()?;
        let build = |value| Ok(start(&scheme, 16, |x| wave(x) * (1.0 + offset(value))));
        let mut solver = build(value)?;
        let mut run = solver.record()?;
        run.parameter(value, build)?;
        run.advance_to(0.1)?;
        run.add_integral(|_, u| u[0])?;
        run.gradient().map(|gradient| gradient.parameters()[0])
    };
    for value in [0.0, 0.1 + 0.2 - 0.3, 1e-12, 1e-9, 1e-3, 1e5] {
        assert_within(1e-3, by_offset(value, |value| value).unwrap(), 1.0, value);
    }
    assert_eq!(by_offset(0.5, |_| 0.0).unwrap(), 0.0);
    assert!(by_offset(0.5, |value| (value - 0.5).powi(2)).unwrap().abs() < 1e-9);
    assert!(refusal(by_offset(0.5, |value| f64::from(value > 0.5))).contains("jumps"));
}

/// The stream and the states change together, and the limiter would meet either change alone as a jump.
#[test]
fn gamma_beside_an_open_end_and_solid_cells_that_hold_nothing() {
    let is_solid = |[x, y]: [f64; 2]| (x - 0.5).hypot(y - 0.3) < 0.17;
    let build = |gamma| {
        let gas = cartesian::Euler::<2>::new(gamma)?;
        let stream = gas.conserved(1.0, [0.4, 0.05], 1.0);
        let builder = cartesian::Solver::builder(gas, [unit(12), unit(10)]).sides(1, Wall);
        let state = |[x, y]: [f64; 2]| {
            gas.conserved(1.0 + 0.2 * (5.0 * x + 3.0 * y).sin(), [0.4, 0.1], 1.0)
        };
        let builder = builder.sides(0, FarField::new(move |_| stream)).solid(is_solid);
        builder.initial(|x| state(x) * if is_solid(x) { f64::NAN } else { 1.0 }).build()
    };
    let advance = |run: &mut Run<'_, 4, 2>| {
        (0..20).for_each(|_| run.step(0.017).unwrap());
        moment(run)
    };
    let mut solver = build(1.4).unwrap();
    let change = &solver.field() * 1e-4;
    let mut run = solver.record().unwrap();
    run.parameter(1.4, build).unwrap();
    advance(&mut run);
    let gradient = run.gradient().unwrap();
    let [less, more] =
        [1.3999, 1.4001].map(|gamma| advance(&mut build(gamma).unwrap().record().unwrap()));
    assert_within(0.01, gradient.parameters()[0], (more - less) / 2e-4, "gamma");
    assert!(run.check(&gradient, &change).unwrap().is_trusted());
}

#[test]
fn memory_stops_and_going_on_change_no_bit() {
    let expected = gradient(ring(16).into(), 2.0);
    let mut plain = ring(16);
    plain.advance_to(2.0).unwrap();
    for copies in [1, 2, 5, 1000] {
        let mut solver = ring(16);
        let mut run = solver.record().unwrap();
        run.limit_memory(copies * 16 * 24).unwrap();
        run.advance_to(2.0).unwrap();
        moment(&mut run);
        let mut shares = Vec::new();
        let stopped = run.gradient_with(|done| {
            shares.push(done);
            if done < 0.5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        assert!(stopped.unwrap().is_none() && shares.is_sorted() && shares.len() > 20);
        assert!(run.gradient().unwrap() == expected);
        run.advance().unwrap();
        assert!(run.gradient().unwrap() == expected);
        drop(run);
        let mut next = plain.clone();
        next.advance().unwrap();
        assert!(bits(&solver) == bits(&next));
    }
}

#[test]
fn a_gauge_interpolates_between_the_cells_that_are_not_solid() {
    let builder = cartesian::Solver::builder(plane_air(), [unit(10); 2]).solid(|[x, _]| x > 0.8);
    let mut solver = builder
        .initial(|[x, y]| plane_air().conserved(1.0 + x + 2.0 * y, [0.0; 2], 1.0))
        .build()
        .unwrap();
    let mut run = solver.record().unwrap();
    for (point, density) in [([0.32, 0.61], 2.54), ([0.0, 1.0], 2.95), ([0.79, 0.5], 2.75)] {
        assert_within(1e-14, run.add_at(point, |u| u[0]).unwrap(), density, point);
    }
    assert!(refusal(run.add_at([0.9, 0.5], |u| u[0])).contains("solid"));
    assert_within(1e-14, run.gradient().unwrap().field().sum(), 3.0, "the shares");
    let mut solver = ring(24);
    let mut run = solver.record().unwrap();
    for x in [0.0, 1.0] {
        assert_within(1e-14, run.add_at([x], |u| u[0]).unwrap(), 1.0, "across a ring's ends");
    }
}

/// In each cell, Lorenz's equations.
#[derive(Clone, Copy)]
struct Convection;

impl Source<3> for Convection {
    fn rate<T: Real>(&self, u: &State<T, 3>, _: f64, _: f64) -> State<T, 3> {
        [(u[1] - u[0]) * 10.0, u[0] * (-u[2] + 28.0) - u[1], u[0] * u[1] - u[2] * (8.0 / 3.0)]
            .into()
    }
}

fn is_trusted(
    mut solver: Solver<3>,
    end: f64,
    change: impl Fn(ArrayViewD<'_, f64>) -> ArrayD<f64>,
) -> bool {
    let change = change(solver.field());
    let mut run = solver.record().unwrap();
    run.advance_to(end).unwrap();
    moment(&mut run);
    let gradient = run.gradient().unwrap();
    let check = run.check(&gradient, &change).unwrap();
    assert_eq!(check.is_trusted(), !check.to_string().contains("cannot"));
    check.is_trusted()
}

#[test]
fn a_check_tells_chaos_from_a_shock_tube() {
    let tube = Scheme::builder(air()).courant(1.0).build().unwrap();
    assert!(is_trusted(start(&tube, 100, sod), 0.16, |field| &field * 1e-3));
    assert!(is_trusted(ring(32), 0.3, |field| like(&field, 0.0) * 1e-3));
    let still = monoflux::systems::Linear::new([[0.0; 3]; 3]).unwrap();
    let cells = Scheme::builder(still).source(Convection).max_step(0.02).build().unwrap();
    let chaos =
        |end| is_trusted(start(&cells, 3, |_| [-5.0, -7.0, 20.0]), end, |field| &field * 1e-3);
    assert!(chaos(1.0) && !chaos(20.0));
}
