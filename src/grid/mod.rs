//! The uniform grid.

mod average;
mod mask;
mod place;
mod subdomain;

use std::ops::Range;

pub(crate) use average::cell_average;
pub(crate) use mask::{Mask, SolidSide};
pub(crate) use place::LinePlace;
pub(crate) use subdomain::Subdomain;

use crate::Error;
use crate::error::{at_most, finite, require};

/// Equal cells on an interval. The solution lives at their centres.
///
/// ```
/// let grid = monoflux::Grid::new(0.0, 1.0, 4)?;
/// assert_eq!(grid.centres().collect::<Vec<_>>(), [0.125, 0.375, 0.625, 0.875]);
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    left: f64,
    right: f64,
    cells: usize,
    dx: f64,
    /// The left end of the whole grid, and how many of its cells come before this part.
    origin: f64,
    skipped: f64,
}

impl Grid {
    /// The most cells that a grid may have.
    pub const MAX_CELLS: usize = 1 << 30;

    pub(crate) const MIN_CELLS: usize = 3;

    /// Divides `[left, right]` into `cells` cells.
    ///
    /// # Errors
    /// If an end is not finite, the interval is empty or reversed, there are fewer than 3 cells or
    /// more than [`Self::MAX_CELLS`], or the cells are too narrow for `f64` to tell apart.
    pub fn new(left: f64, right: f64, cells: usize) -> Result<Self, Error> {
        finite("the grid's left end", left)?;
        finite("the grid's right end", right)?;
        require(right > left, "the grid's right end", right, "greater than its left end")?;
        require(cells >= Self::MIN_CELLS, "the number of cells", cells as f64, "at least 3")?;
        at_most("the number of cells", cells, Self::MAX_CELLS)?;
        let dx = finite("the grid's length", right - left)? / cells as f64;
        let resolved = dx.is_normal() && dx >= 2.0 * f64::EPSILON * left.abs().max(right.abs());
        require(resolved, "the cell width", dx, "wide enough to tell the cell centres apart")?;
        Ok(Self { left, right, cells, dx, origin: left, skipped: 0.0 })
    }

    /// A run of these cells as a grid of its own, whose width and positions have the same bits.
    ///
    /// # Errors
    /// If the run has fewer than 3 cells, or passes the end.
    pub fn part(&self, cells: Range<usize>) -> Result<Self, Error> {
        at_most("the end of a part of the grid", cells.end, self.cells)?;
        require(
            cells.len() >= Self::MIN_CELLS,
            "the number of cells",
            cells.len() as f64,
            "at least 3",
        )?;
        Ok(self.run(cells))
    }

    /// The same for any run of its cells, however short.
    pub(crate) fn run(&self, cells: Range<usize>) -> Self {
        let [left, right] = [cells.start, cells.end].map(|face| self.position(face as f64));
        Self {
            left,
            right,
            cells: cells.len(),
            skipped: self.skipped + cells.start as f64,
            ..*self
        }
    }

    /// The left end of the interval.
    pub fn left(&self) -> f64 {
        self.left
    }

    /// The right end of the interval.
    pub fn right(&self) -> f64 {
        self.right
    }

    /// The number of cells.
    pub fn cells(&self) -> usize {
        self.cells
    }

    /// The width of a cell.
    pub fn dx(&self) -> f64 {
        self.dx
    }

    /// The centre of a cell, counted from zero.
    pub fn centre(&self, cell: usize) -> f64 {
        self.position(cell as f64 + 0.5)
    }

    /// The cell centres, from left to right.
    pub fn centres(
        &self,
    ) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator + Clone + use<> {
        let grid = *self;
        (0..self.cells).map(move |cell| grid.centre(cell))
    }

    /// The point that lies `widths` cell widths from the left end.
    #[inline(always)]
    pub(crate) fn position(&self, widths: f64) -> f64 {
        self.origin + (self.skipped + widths) * self.dx
    }
}

pub(crate) const MAX_DIMENSIONS: usize = 3;
