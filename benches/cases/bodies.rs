//! Smooth sound in a box of 256² cells, with and without solid bodies in it.

use monoflux::boundaries::Wall;
use monoflux::cartesian::{Euler, Solver};
use monoflux::{Error, Grid};

use super::Case;

const SIDE: usize = 256;
/// Three discs of this radius cover a tenth of the box.
const RADIUS: f64 = 0.103;
const CENTRES: [[f64; 2]; 3] = [[0.25, 0.2], [0.5, 0.75], [0.8, 0.45]];

/// Every cell counts, solid or not.
pub fn sound_in_a_box(has_bodies: bool) -> Result<Case, Error> {
    let air = Euler::<2>::new(1.4)?;
    let mut builder =
        Solver::builder(air, [Grid::new(0.0, 1.0, SIDE)?; 2]).boundary(Wall).threads(1);
    if has_bodies {
        builder =
            builder.solid(|[x, y]| CENTRES.iter().any(|[a, b]| (x - a).hypot(y - b) < RADIUS));
    }
    let wave = |[x, y]: [f64; 2]| {
        let density = 1.0 + 0.01 * (6.0 * x).cos() * (3.0 * y).cos();
        air.conserved(density, [0.0; 2], density.powf(1.4))
    };
    let mut start = builder.initial(wave).build()?;
    start.advance_to(0.3)?;
    Ok(super::repeated(start, SIDE * SIDE))
}
