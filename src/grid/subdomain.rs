//! The block of a grid that one process holds.

use std::ops::Range;

use crate::Grid;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Subdomain<const D: usize> {
    pub whole: [Grid; D],
    /// The parts of those that are held.
    pub parts: [Grid; D],
    /// Where in the whole their first cell is.
    pub first: [usize; D],
}

impl<const D: usize> Subdomain<D> {
    pub fn all_of(grids: [Grid; D]) -> Self {
        Self { whole: grids, parts: grids, first: [0; D] }
    }

    /// As the whole grid counts them.
    pub fn cells(&self) -> [Range<usize>; D] {
        std::array::from_fn(|axis| self.first[axis]..self.first[axis] + self.parts[axis].cells())
    }

    /// For each end of an axis, whether another block lies past it.
    pub fn has_neighbours(&self, axis: usize, is_periodic: bool) -> [bool; 2] {
        let inner = [self.first[axis] > 0, self.cells()[axis].end < self.whole[axis].cells()];
        if is_periodic { [inner[0] || inner[1]; 2] } else { inner }
    }
}
