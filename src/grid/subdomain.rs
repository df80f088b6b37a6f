//! The cells of a grid that one process holds, and their order in its memory.

use std::ops::Range;

use crate::error::at_most;
use crate::{Error, Grid};

/// Its cells are stored with the last axis contiguous, inside a border of any ghost cells of a host's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Subdomain<const D: usize> {
    pub whole: [Grid; D],
    /// The parts of those that are held.
    pub parts: [Grid; D],
    /// Where in the whole their first cell is.
    pub first: [usize; D],
    /// How many ghost cells a host's array has past each end of each axis.
    pub host_ghosts: [[usize; 2]; D],
}

impl<const D: usize> Subdomain<D> {
    pub fn all_of(grids: [Grid; D]) -> Self {
        Self { whole: grids, parts: grids, first: [0; D], host_ghosts: [[0; 2]; D] }
    }

    /// As the whole grid counts them.
    pub fn cells(&self) -> [Range<usize>; D] {
        std::array::from_fn(|axis| self.first[axis]..self.first[axis] + self.parts[axis].cells())
    }

    /// The same along one axis, as the array counts them.
    pub fn own(&self, axis: usize) -> Range<usize> {
        self.host_ghosts[axis][0]..self.host_ghosts[axis][0] + self.parts[axis].cells()
    }

    /// The array's length along each axis.
    pub fn shape(&self) -> [usize; D] {
        std::array::from_fn(|axis| self.own(axis).end + self.host_ghosts[axis][1])
    }

    /// How many cells the array has.
    pub fn count(&self) -> Result<usize, Error> {
        let cells = self.shape().into_iter().fold(1, usize::saturating_mul);
        at_most("the number of cells", cells, Grid::MAX_CELLS).map(|()| cells)
    }

    pub fn cell_volume(&self) -> f64 {
        self.whole.iter().map(Grid::dx).product()
    }

    /// Where in the array a cell of the whole grid is, if it is held.
    pub fn index_of(&self, cell: [usize; D]) -> Option<usize> {
        let (held, shape) = (self.cells(), self.shape());
        (0..D).try_fold(0, |index, axis| {
            let along = || self.own(axis).start + (cell[axis] - held[axis].start);
            held[axis].contains(&cell[axis]).then(|| index * shape[axis] + along())
        })
    }

    /// The cell at a place in the array, as the whole grid counts it. A host's ghost cell may be negative.
    pub fn cell_at(&self, mut index: usize) -> [isize; D] {
        let (mut cell, shape) = ([0; D], self.shape());
        for axis in (0..D).rev() {
            cell[axis] = (self.first[axis] + index % shape[axis]) as isize
                - self.host_ghosts[axis][0] as isize;
            index /= shape[axis];
        }
        cell
    }

    /// The cells that are held, in the array's order, as the whole grid counts them.
    pub fn indices(
        self,
    ) -> impl DoubleEndedIterator<Item = [usize; D]> + ExactSizeIterator + Clone {
        (0..self.parts.iter().map(Grid::cells).product()).map(move |mut rest: usize| {
            let mut cell = self.first;
            for axis in (1..D).rev() {
                cell[axis] += rest % self.parts[axis].cells();
                rest /= self.parts[axis].cells();
            }
            cell[0] += rest;
            cell
        })
    }

    /// Their centres.
    pub fn centres(self) -> impl DoubleEndedIterator<Item = [f64; D]> + ExactSizeIterator + Clone {
        self.indices()
            .map(move |cell| std::array::from_fn(|axis| self.whole[axis].centre(cell[axis])))
    }

    /// Whether an end of an axis is also the whole grid's.
    pub fn is_outer(&self, axis: usize, end: usize) -> bool {
        self.first[axis] + end * self.parts[axis].cells() == end * self.whole[axis].cells()
    }

    /// For each end of an axis, whether another process holds the cells past it.
    pub fn has_neighbours(&self, axis: usize, is_periodic: bool) -> [bool; 2] {
        let inner = [0, 1].map(|end| !self.is_outer(axis, end));
        if is_periodic { [inner[0] || inner[1]; 2] } else { inner }
    }
}
