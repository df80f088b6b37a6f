//! Which cells are solid.

use std::sync::Arc;

use ndarray::ArrayD;

use super::{MAX_DIMENSIONS, Subdomain};
use crate::Error;
use crate::error::{allocate, length};

#[derive(Clone)]
pub(crate) enum Mask {
    /// Of a cell's centre.
    Function(Arc<dyn Fn([f64; MAX_DIMENSIONS]) -> bool + Send + Sync>),
    /// For the whole grid, with any ghost cells of a host's.
    Cells(Arc<ArrayD<bool>>),
}

impl Mask {
    pub fn check<const D: usize>(&self, subdomain: &Subdomain<D>) -> Result<(), Error> {
        const AXES: [&str; MAX_DIMENSIONS] =
            ["the mask's first axis", "the mask's second axis", "the mask's third axis"];
        let Self::Cells(cells) = self else { return Ok(()) };
        length("the mask's shape", cells.ndim(), D)?;
        (0..D).try_for_each(|axis| {
            let [before, after] = subdomain.host_ghosts[axis];
            length(AXES[axis], cells.shape()[axis], before + subdomain.whole[axis].cells() + after)
        })
    }

    /// Of a cell as the whole grid counts it, so that a host's ghost cell may be negative.
    pub fn covers<const D: usize>(&self, subdomain: &Subdomain<D>, cell: [isize; D]) -> bool {
        match self {
            Self::Function(is_solid) => is_solid(std::array::from_fn(|axis| {
                cell.get(axis)
                    .map_or(0.0, |&cell| subdomain.whole[axis].position(cell as f64 + 0.5))
            })),
            Self::Cells(cells) => {
                let index: [usize; D] = std::array::from_fn(|axis| {
                    subdomain.host_ghosts[axis][0].wrapping_add_signed(cell[axis])
                });
                cells.get(&index[..]) == Some(&true)
            }
        }
    }
}

/// The solid cells along a whole side of a grid.
#[derive(Clone)]
pub(crate) struct SolidSide {
    /// Along the other axes. One that the grid lacks has a single cell.
    cells: [usize; 2],
    /// For each corner of a cell, how many are solid before it along both.
    counts: Vec<u32>,
}

impl SolidSide {
    pub fn new<const D: usize>(
        mask: &Mask,
        subdomain: &Subdomain<D>,
        axis: usize,
        end: usize,
    ) -> Result<Self, Error> {
        let others = [0, 1].map(|nth| (0..D).filter(|&other| other != axis).nth(nth));
        let cells = others.map(|other| other.map_or(1, |other| subdomain.whole[other].cells()));
        let (mut counts, width) = (allocate(0, (cells[0] + 1) * (cells[1] + 1))?, cells[1] + 1);
        let mut cell = [(end * (subdomain.whole[axis].cells() - 1)) as isize; D];
        for i in 0..cells[0] {
            let mut in_row = 0;
            for j in 0..cells[1] {
                for (other, index) in others.into_iter().flatten().zip([i, j]) {
                    cell[other] = index as isize;
                }
                in_row += u32::from(mask.covers(subdomain, cell));
                counts[(i + 1) * width + j + 1] = counts[i * width + j + 1] + in_row;
            }
        }
        Ok(Self { cells, counts })
    }

    /// The share of a rectangle that is not solid. Its edges are in cells from the side's start, and are cut to the side.
    pub fn fluid_share(&self, edges: [[f64; 2]; 2]) -> f64 {
        let [[a, b], [c, d]] =
            [0, 1].map(|axis| edges[axis].map(|edge| edge.min(self.cells[axis] as f64)));
        let solid =
            (self.before(b, d) - self.before(a, d)) - (self.before(b, c) - self.before(a, c));
        1.0 - solid / ((b - a) * (d - c))
    }

    /// The solid area before a point. It is bilinear within a cell.
    fn before(&self, x: f64, y: f64) -> f64 {
        let (i, j) = ((x as usize).min(self.cells[0] - 1), (y as usize).min(self.cells[1] - 1));
        let count = |i: usize, j: usize| f64::from(self.counts[i * (self.cells[1] + 1) + j]);
        let along = |i| count(i, j) + (count(i, j + 1) - count(i, j)) * (y - j as f64);
        along(i) + (along(i + 1) - along(i)) * (x - i as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Grid;

    #[test]
    fn a_rectangle_on_a_side_knows_its_share_of_fluid() {
        let mask = Mask::Function(Arc::new(|[x, y, z]| y > 3.0 && x < 2.0 && z > 1.0));
        let subdomain = Subdomain::all_of([Grid::new(0.0, 4.0, 4).unwrap(); 3]);
        let [near, far] = [0, 1].map(|end| SolidSide::new(&mask, &subdomain, 1, end).unwrap());
        let whole = [[0.0, f64::INFINITY]; 2];
        assert_eq!([near.fluid_share(whole), far.fluid_share(whole)], [1.0, 10.0 / 16.0]);
        assert_eq!(far.fluid_share([[1.5, 2.5], [0.75, 1.75]]), 1.0 - 0.5 * 0.75);
        assert_eq!(far.fluid_share([[0.25, 2.0], [1.0, 3.5]]), 0.0);
    }
}
