//! What a run and a transposed step refuse.

use monoflux::ndarray::Array2;
use monoflux::prelude::*;
use monoflux::systems::Euler;

use crate::support::*;

fn tube(gamma: f64, cells: usize) -> Result<Solver<3>, monoflux::Error> {
    Solver::builder(Euler::new(gamma)?, unit(cells)).initial(sod).build()
}

#[test]
fn a_transposed_step_refuses_what_the_step_would() {
    let (solver, ones) = (tube(1.4, 8).unwrap(), Array2::ones((8, 3)));
    assert!(refusal(solver.transposed_derivative(&ones, 1.0)).contains("Courant"));
    assert!(refusal(solver.transposed_derivative(&ones, -1.0)).contains("step"));
    assert!(refusal(solver.transposed_derivative(&Array2::ones((7, 3)), 0.01)).contains("axis"));
    assert!(refusal(solver.transposed_derivative(&(ones * f64::NAN), 0.01)).contains("weights"));
}

#[test]
fn a_run_refuses_bad_terms_and_is_none_the_worse() {
    let mut solver = tube(1.4, 8).unwrap();
    let (mut run, ones) = (solver.record().unwrap(), Array2::ones((8, 3)));
    assert!(refusal(run.gradient()).contains("no result"));
    assert!(refusal(run.limit_memory(8 * 24 - 1)).contains("one field"));
    assert!(run.step(1.0).is_err());
    run.advance_to(0.1).unwrap();
    for x in [-0.1, 1.1, f64::NAN] {
        assert!(refusal(run.add_at([x], |u| u[0])).contains("within the grid"));
    }
    assert!(refusal(run.add_integral(|_, u| (-u[0]).ln())).contains("finite"));
    assert!(run.add(f64::NAN, &ones).is_err() && run.add(1.0, &(&ones * f64::INFINITY)).is_err());
    assert!(run.add(1.0, &ones.t()).is_err());

    // No wave has left, so the mass is what it was.
    assert_eq!(run.result(), 0.0);
    run.add_integral(|_, u| u[0]).unwrap();
    let gradient = run.gradient().unwrap();
    assert_within(1e-3, gradient.result(), 0.5625, "the mass");
    assert!(refusal(run.check(&gradient, &(&ones * 0.0))).contains("zero"));
    assert!(run.check(&gradient, &(&ones * 10.0)).is_err());
    run.add_at([0.5], |u| (u[0] * 1e300 - u[0].value() * 1e300) * 1e300).unwrap();
    assert!(refusal(run.gradient()).contains("not finite"));
}

#[test]
fn a_parameter_must_belong_to_the_recorded_solver() {
    let mut solver = tube(1.4, 8).unwrap();
    let mut run = solver.record().unwrap();
    assert!(refusal(run.parameter(1.4, |gamma| tube(gamma, 9))).contains("recorded solver"));
    assert!(run.parameter(f64::NAN, |gamma| tube(gamma, 8)).is_err());
    // Its states are the same, so only a step can tell.
    run.parameter(1.3, |gamma| tube(gamma, 8)).unwrap();
    run.advance_to(0.1).unwrap();
    run.add_integral(|_, u| u[1]).unwrap();
    assert!(refusal(run.gradient()).contains("recorded solver"));

    let later = |t| Solver::builder(air(), unit(8)).initial(sod).start_time(t).build();
    let mut solver = later(1.0).unwrap();
    let mut run = solver.record().unwrap();
    run.parameter(1.0, later).unwrap();
    run.add_integral(|_, u| u[1]).unwrap();
    assert!(refusal(run.gradient()).contains("must not move"));
}
