//! Solid cells.

mod features;
mod walls;

use monoflux::cartesian::{Scheme, Solver};
use monoflux::ndarray::ArrayD;
use monoflux::{Grid, State};

use crate::support::*;

/// Cells of unit width, whose positions have no round-off.
fn cells(from: usize, to: usize) -> Grid {
    Grid::new(from as f64, to as f64, to - from).unwrap()
}

fn rough([x, y]: [f64; 2]) -> State<f64, 4> {
    let at = |shift: f64| noise(x + 1000.0 * y + shift);
    plane_air().conserved(1.0 + 0.5 * at(0.1), [at(0.2), at(0.3)], 1.0 + 0.9 * at(0.4))
}

/// About a third of the cells.
fn scattered([x, y]: [f64; 2]) -> bool {
    noise(x + 77.0 * y) > 0.5
}

fn filled<const M: usize, const D: usize>(
    scheme: &Scheme<M, D>,
    grids: [Grid; D],
    state: impl Fn([f64; D]) -> State<f64, M>,
) -> Solver<M, D> {
    let shape: Vec<_> = grids.iter().map(Grid::cells).chain([M]).collect();
    let field = ArrayD::from_shape_fn(shape, |index| {
        state(std::array::from_fn(|axis| grids[axis].centre(index[axis])))[index[D]]
    });
    Solver::from_field(scheme, grids, 0.0, 0, &field).unwrap()
}

/// Of the cells that are not solid.
fn fluid_bits<const M: usize, const D: usize>(solver: &Solver<M, D>) -> Vec<u64> {
    solver.iter().flat_map(|(_, u)| field_bits(&u)).collect()
}
