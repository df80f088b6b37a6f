//! Water on banks, weirs and slopes, and what is given to it or taken from it.

mod banks;
mod laws;
mod slopes;
mod sums;
mod supplies;

use monoflux::prelude::*;
use monoflux::sources::Manning;

fn friction(roughness: f64) -> Manning {
    Manning::new(9.81, roughness).unwrap()
}

fn square(side: f64, cells: usize) -> [Grid; 2] {
    [Grid::new(0.0, side, cells).unwrap(); 2]
}
