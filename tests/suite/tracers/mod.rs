//! Tracers, mixtures and two gases.

mod accuracy;
mod features;
mod mixtures;
mod sources;
mod two_gases;

use monoflux::{Solver, State};

/// The fraction of the tracer in this component, in each cell.
fn fractions<const M: usize>(solver: &Solver<M>, k: usize) -> impl Iterator<Item = (f64, f64)> {
    solver.iter().map(move |(x, u)| (x, u[k] / u[0]))
}

/// A gas with one tracer.
fn dyed(gas: State<f64, 3>, fraction: f64) -> State<f64, 4> {
    gas.push(gas[0] * fraction)
}

/// With four.
fn mixed(gas: State<f64, 3>, fractions: [f64; 4]) -> State<f64, 7> {
    State::from_fn(|k, _| if k < 3 { gas[k] } else { gas[0] * fractions[k - 3] })
}

fn band(x: f64) -> f64 {
    f64::from((0.25..0.75).contains(&x))
}
