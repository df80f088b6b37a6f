//! Where a line of cells lies among the others.

use super::MAX_DIMENSIONS;
use crate::Location;

/// Where a line of cells runs, in a grid of any dimensions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinePlace {
    pub axis: usize,
    pub dimensions: usize,
    /// The indices and the coordinates that all of its cells share. Along `axis`, the index is
    /// that of its first cell, and the coordinate means nothing.
    pub cell: [usize; MAX_DIMENSIONS],
    pub position: [f64; MAX_DIMENSIONS],
    /// Of a cell along each of those other axes.
    pub widths: [f64; MAX_DIMENSIONS],
    /// Whether it lies among a host's ghost cells along each. Its index is then the nearest cell's.
    pub is_ghost: [bool; MAX_DIMENSIONS],
}

impl LinePlace {
    /// The only line of a grid of one dimension.
    pub const ALONE: Self = Self {
        axis: 0,
        dimensions: 1,
        cell: [0; MAX_DIMENSIONS],
        position: [0.0; MAX_DIMENSIONS],
        widths: [0.0; MAX_DIMENSIONS],
        is_ghost: [false; MAX_DIMENSIONS],
    };

    /// The line along the first axis through a point.
    pub fn through<const D: usize>(point: [f64; D]) -> Self {
        let mut place = Self { dimensions: D, ..Self::ALONE };
        place.position[..D].copy_from_slice(&point);
        place
    }

    /// Whether its cells are the grid's, and not a host's ghost cells.
    pub fn is_own(&self) -> bool {
        !self.is_ghost.contains(&true)
    }

    /// Where in the whole grid its first cell is.
    pub fn first_cell(&self) -> usize {
        self.cell[self.axis]
    }

    /// The point on it that has this coordinate along its axis.
    #[inline(always)]
    pub fn point<const D: usize>(&self, x: f64) -> [f64; D] {
        let mut point = [x; D];
        for axis in 0..D {
            point[axis] = if axis == self.axis { x } else { self.position[axis] };
        }
        point
    }

    /// A place on this line, as a place in the whole grid.
    pub fn locate(&self, at: Location) -> Location {
        let (mut cell, position) = (self.cell, self.point::<MAX_DIMENSIONS>(at.x));
        cell[self.axis] = at.node;
        Location {
            node: cell[0],
            x: position[0],
            dimensions: self.dimensions as u8,
            cell,
            position,
            ghost: at.ghost || !self.is_own(),
            ..at
        }
    }
}
