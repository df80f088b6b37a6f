//! Water on terrain, on 256² cells between walls.

use monoflux::boundaries::Wall;
use monoflux::cartesian::{Builder, ForSolver, River, Solver};
use monoflux::{Error, Grid};

use super::Case;

const SIDE: usize = 256;

/// The heights of the surface and of the bed.
type Landscape = fn(f64, f64) -> [f64; 2];
type Basin = Builder<River, 4, 2, f64, ForSolver<4, 2>>;

fn swell(x: f64, y: f64) -> f64 {
    0.3 * (x / 100.0).sin() * (y / 130.0).cos()
}

fn hills(x: f64, y: f64) -> f64 {
    2.0 * (x / 150.0).sin() * (y / 100.0).sin()
}

pub const DEEP: Landscape = |x, y| [10.0 + swell(x, y), hills(x, y)];
/// Half of it is lakes, each 30 to 50 cells across.
pub const SHORES: Landscape = |x, y| [0.1 + swell(x, y), hills(x, y)];
pub const FILM: Landscape = |x, y| [0.05 * x + 0.03 * y + 0.01, 0.05 * x + 0.03 * y];
pub const DRY: Landscape = |x, y| [f64::from(x.hypot(y) < 100.0), 1e-3 * (x + y)];

/// From its twentieth step, before the water has settled.
pub fn basin(landscape: Landscape, with: impl FnOnce(Basin) -> Basin) -> Result<Case, Error> {
    let (river, grids) = (River::new(9.81)?, [Grid::new(0.0, 10.0 * SIDE as f64, SIDE)?; 2]);
    let builder = with(Solver::builder(river, grids).boundary(Wall).threads(1));
    let at_rest = move |[x, y]: [f64; 2]| river.at_rest(landscape(x, y)[0], landscape(x, y)[1]);
    let mut start = builder.initial(at_rest).build()?;
    (0..20).try_for_each(|_| start.advance().map(drop))?;
    Ok(super::repeated(start, SIDE * SIDE))
}
