//! A subdomain as lines of cells along one axis.

use std::ops::Range;

use super::layouts::Cells;
use crate::grid::{LinePlace, Subdomain};
use crate::kernel::tile::Rows;
use crate::{Grid, State};

/// The lines are numbered in the array's order. They include any that lie among a host's ghost cells.
#[derive(Clone, Copy)]
pub(crate) struct Lines<const D: usize> {
    pub subdomain: Subdomain<D>,
    pub axis: usize,
    /// The cells from one on a line to the next.
    pub stride: usize,
    /// The cells on each, with a host's ghost cells.
    pub length: usize,
    pub count: usize,
}

impl<const D: usize> Lines<D> {
    pub fn new(subdomain: Subdomain<D>, axis: usize) -> Self {
        let (shape, cells) = (subdomain.shape(), |shape: &[usize]| shape.iter().product::<usize>());
        let (stride, length) = (cells(&shape[axis + 1..]), shape[axis]);
        Self { subdomain, axis, stride, length, count: cells(&shape) / length }
    }

    pub fn grid(&self) -> &Grid {
        &self.subdomain.parts[self.axis]
    }

    /// The grid of which that is a part.
    pub fn whole(&self) -> &Grid {
        &self.subdomain.whole[self.axis]
    }

    /// Where among a line's stored cells the grid's are.
    pub fn own(&self) -> Range<usize> {
        self.subdomain.own(self.axis)
    }

    pub fn place(&self, line: usize) -> LinePlace {
        let (subdomain, shape, mut rest) = (&self.subdomain, self.subdomain.shape(), line);
        let mut place = LinePlace { axis: self.axis, dimensions: D, ..LinePlace::ALONE };
        place.cell[..D].copy_from_slice(&subdomain.first);
        for axis in (0..D).rev().filter(|&axis| axis != self.axis) {
            let (grid, own, stored) =
                (&subdomain.parts[axis], subdomain.own(axis), rest % shape[axis]);
            rest /= shape[axis];
            place.cell[axis] += stored.clamp(own.start, own.end - 1) - own.start;
            place.widths[axis] = grid.dx();
            place.position[axis] = grid.position(stored as f64 - own.start as f64 + 0.5);
            place.is_ghost[axis] = !own.contains(&stored);
        }
        place
    }

    /// The line that runs through a cell of the whole grid, if that is held.
    pub fn through(&self, cell: [usize; D]) -> Option<usize> {
        let index = self.subdomain.index_of(cell)?;
        Some(index / (self.length * self.stride) * self.stride + index % self.stride)
    }

    /// Where in the array a line's stored cells begin.
    pub fn start(&self, line: usize) -> usize {
        if D == 1 { 0 } else { line / self.stride * self.length * self.stride + line % self.stride }
    }

    /// One line where it lies.
    pub fn line<'a, T, const M: usize>(
        &self,
        cells: &'a dyn Cells<T, M>,
        line: usize,
    ) -> Line<'a, T, M> {
        Line {
            cells,
            first: self.start(line) + self.own().start * self.stride,
            stride: self.stride,
        }
    }
}

/// One line of some cells. It counts from the grid's first, so a host's ghost cells may be negative.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a, T, const M: usize> {
    pub cells: &'a dyn Cells<T, M>,
    pub first: usize,
    pub stride: usize,
}

impl<T: Copy, const M: usize> Line<'_, T, M> {
    pub fn get(&self, cell: usize) -> State<T, M> {
        self.cells.get(self.first + cell * self.stride)
    }

    /// The same line, counted from this cell.
    pub fn from(self, cell: usize) -> Self {
        Self { first: self.first + cell * self.stride, ..self }
    }

    /// Copies cells that are neighbours in memory.
    pub fn copy(&self, cells: Range<usize>, copies: &mut [[T; M]]) {
        debug_assert_eq!(self.stride, 1);
        self.cells.scatter(self.first + cells.start..self.first + cells.end, copies, 1);
    }

    /// Copies the cells from `from` onwards, rightwards for a `direction` of 1 and leftwards for −1.
    pub fn gather(&self, from: isize, direction: isize, states: &mut [State<T, M>]) {
        let stride = self.stride as isize;
        self.cells.gather(
            self.first.wrapping_add_signed(from * stride),
            direction * stride,
            states,
        );
    }

    /// Copies cells into a tile's rows, from index `to` onwards. They must be neighbours in memory.
    pub fn read(&self, cells: Range<usize>, rows: &mut Rows<T, M>, to: usize) {
        debug_assert_eq!(self.stride, 1);
        self.cells.read(self.first + cells.start..self.first + cells.end, rows, to);
    }
}
