//! Transposed steps, and the gradients of whole runs.

mod bad_input;
mod runs;
mod steps;

use monoflux::cartesian::Solver;
use monoflux::ndarray::{ArrayD, ArrayViewD};

use crate::support::*;

/// Irregular numbers in a field's shape.
fn like(field: &ArrayViewD<'_, f64>, seed: f64) -> ArrayD<f64> {
    let mut count = seed;
    field.map(|_| {
        count += 1.0;
        noise(count)
    })
}

fn restarted<const M: usize, const D: usize>(
    solver: &Solver<M, D>,
    field: &ArrayD<f64>,
) -> Solver<M, D> {
    Solver::from_field(solver.scheme(), *solver.grids(), solver.time(), solver.steps(), field)
        .unwrap()
}
