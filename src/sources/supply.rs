//! Water that is given to whole cells, or taken from them.

use super::map::Raster;
use super::series::Series;
use crate::Grid;
use crate::grid::{LinePlace, MAX_DIMENSIONS, Subdomain};

/// The kernel applies it by itself, to each cell before and after the flux. A staggered step would sample it
/// on the faces too, and its total would not be exact.
#[derive(Clone, Debug, PartialEq)]
pub struct Supply {
    pub(crate) series: Series,
    pub(crate) spread: Spread,
    /// Whether it takes water away.
    pub(crate) drains: bool,
}

/// The factor on the series at each place.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Spread {
    Evenly,
    Over(Raster),
    /// One over its size in a single cell, and zero elsewhere.
    InCell {
        corner: [f64; MAX_DIMENSIONS],
        widths: [f64; MAX_DIMENSIONS],
    },
}

impl Spread {
    #[inline(always)]
    pub fn at(&self, point: &[f64]) -> f64 {
        match self {
            Self::Evenly => 1.0,
            Self::Over(raster) => raster
                .at::<MAX_DIMENSIONS>(std::array::from_fn(|axis| *point.get(axis).unwrap_or(&0.0))),
            Self::InCell { corner, widths } => {
                let share = |(axis, x): (usize, &f64)| {
                    f64::from((0.0..widths[axis]).contains(&(x - corner[axis]))) / widths[axis]
                };
                point.iter().enumerate().map(share).product()
            }
        }
    }

    /// At these cells' centres on a line.
    pub fn along(&self, place: &LinePlace, centres: &[f64], factors: &mut [f64]) {
        match self {
            Self::Evenly => factors.fill(1.0),
            Self::Over(raster) => raster.along(place, centres, factors),
            Self::InCell { corner, widths } => {
                let (start, width) = (corner[place.axis], widths[place.axis]);
                let middle = place.point::<MAX_DIMENSIONS>(start + 0.5 * width);
                let factor = self.at(&middle[..place.dimensions]);
                for (found, x) in factors.iter_mut().zip(centres) {
                    *found = if (0.0..width).contains(&(x - start)) { factor } else { 0.0 };
                }
            }
        }
    }

    /// Where in a subdomain's array its single cell is, if it has one there.
    pub fn cell_in<const D: usize>(&self, subdomain: &Subdomain<D>) -> Option<usize> {
        let Self::InCell { corner, widths } = self else { return None };
        let cell: [f64; D] = std::array::from_fn(|axis| {
            let grid = &subdomain.whole[axis];
            (corner[axis] + 0.5 * widths[axis] - grid.left()) / grid.dx()
        });
        subdomain
            .index_of(cell.map(|cell| cell as usize))
            .filter(|_| cell.iter().all(|&cell| cell >= 0.0))
    }

    /// Whether a solver on these grids would be given the whole of it.
    pub fn suits(&self, grids: &[Grid]) -> bool {
        let Self::InCell { widths, .. } = self else { return true };
        grids
            .iter()
            .zip(widths)
            .all(|(grid, width)| (grid.dx() / width - 1.0).abs() < f64::EPSILON.sqrt())
    }
}
