//! What a stage may read beside the states: the scheme, the tile, the time and the positions.

use crate::boundaries::BoundaryKind;
use crate::grid::LinePlace;
use crate::kernel::setup::{Extent, Kernel, Reference, Task, Term};
use crate::kernel::tile::{Level, Row, Rows, Span, Tile, checked, load, new_row, store};
use crate::simd::vectorised;
use crate::state::state;
use crate::traits::end_view::Passing;
use crate::{Precision, Real};

pub(crate) struct Frame<'a, T, F, const M: usize> {
    pub kernel: &'a Kernel<T, F, M>,
    pub tile: &'a Tile,
    pub place: &'a LinePlace,
    /// The steady state to balance about.
    pub reference: Option<&'a Reference<F>>,
    /// The fluxes that each end imposes on this step.
    pub imposed: &'a [Passing<T, M>],
    /// Whether what passes each end is left to a boundary's ghost cells, other than a wall's, a ring's or `Outflow`'s.
    pub is_open: [bool; 2],
    /// Whether unstaggered cells will need what passes the tile's end faces.
    pub has_seams: bool,
    /// When this operation starts.
    pub t: f64,
    /// Half of the full step.
    pub h: f64,
}

impl<T, F, const M: usize> Task<'_, T, F, M> {
    /// At the step's start.
    pub(super) fn frame<'b>(&'b self, tile: &'b Tile) -> Frame<'b, T, F, M> {
        let Self { job, kernel, place, has_boundary, imposed, reference, .. } = *self;
        let is_open = [0, 1].map(|end| {
            has_boundary[end]
                && kernel.method.ends[end] == BoundaryKind::Open
                && imposed[end].fluxes[0].is_none()
        });
        let imposed = if job.extent == Extent::FullStep { &imposed[..] } else { &[] };
        Frame {
            kernel,
            tile,
            is_open,
            place,
            reference,
            imposed,
            has_seams: false,
            t: job.t,
            h: 0.5 * job.dt,
        }
    }
}

/// How a quantity behind a wall follows from the system's reflection of it.
#[derive(Clone, Copy)]
pub(crate) enum Parity {
    /// As a state does.
    Even,
    /// With the opposite sign, as a flux does.
    Odd,
}

impl<T, F, const M: usize> Frame<'_, T, F, M> {
    /// Whether each end of the line is a wall or a solid cell.
    pub fn walls(&self) -> [bool; 2] {
        let (kinds, solid) = (self.kernel.method.ends, self.tile.solid_faces);
        [0, 1].map(|end| kinds[end] == BoundaryKind::Wall || solid[end].is_some())
    }

    /// The index of each open end's face.
    pub fn open_ends(&self) -> impl Iterator<Item = usize> {
        (0..2).filter(|&end| self.is_open[end]).filter_map(|end| self.tile.end_face(end))
    }

    /// Each end that imposes a flux, with the index of its face.
    pub fn imposing_ends(&self) -> impl Iterator<Item = (usize, usize)> {
        let imposes = |&end: &usize| self.imposed[end].fluxes.iter().any(Option::is_some);
        (0..self.imposed.len())
            .filter(imposes)
            .filter_map(|end| Some((end, self.tile.end_face(end)?)))
    }
}

impl<T: Real<F>, F: Precision, const M: usize> Frame<'_, T, F, M> {
    /// `λ = h/Δx`.
    pub fn lambda(&self) -> F {
        F::from_f64(self.h / self.tile.grid.dx())
    }

    /// Adds a multiple of one of the steady state's terms, if the scheme is balanced about one.
    pub fn add_steady(&self, term: Term, weight: f64, nodes: Span, rows: &mut Rows<T, M>) {
        if let Some(reference) = self.reference {
            reference.add(term, weight, self.tile, nodes, rows);
        }
    }

    /// Makes the nodes behind each wall the mirror image of the grid. The flux keeps them so by
    /// itself. A source such as gravity does not, and the wall would leak.
    pub fn mirror_walls(&self, rows: &mut Rows<T, M>, nodes: Span, parity: Parity) {
        if self.kernel.source.is_some() || !self.kernel.supplies.is_empty() {
            self.mirror_where(rows, nodes, parity, |_| true);
        }
    }

    /// The same whatever the source, for the nodes whose originals pass a test.
    pub fn mirror_where(
        &self,
        rows: &mut Rows<T, M>,
        nodes: Span,
        parity: Parity,
        wanted: impl Fn(usize) -> bool,
    ) {
        let sign = match parity {
            Parity::Even => F::one(),
            Parity::Odd => -F::one(),
        };
        self.each_image(nodes, |ghost, original| {
            if !wanted(original) {
                return;
            }
            let u = load(rows, original);
            let reflected = self.kernel.system.reflect(&u);
            let reflected = reflected.unwrap_or(state!(|_| T::from_f64(f64::NAN)));
            let image = state!(|k| if ghost == original {
                (u[k] + reflected[k] * sign) * F::from_f64(0.5)
            } else {
                reflected[k] * sign
            });
            store(rows, ghost, &image);
        });
    }

    pub fn mirror_marks(&self, marks: &mut Row<bool>, nodes: Span) {
        self.each_image(nodes, |ghost, original| marks[ghost] = marks[original]);
    }

    /// Shows `work` each node behind a wall, and its original.
    pub fn each_image(&self, nodes: Span, work: impl FnMut(usize, usize)) {
        each_image(self.tile, nodes, self.walls(), work);
    }
}

/// Shows `work` the index of each node behind a wall, and of the node that it mirrors. One on a wall
/// mirrors itself. They go outwards from both walls in step, since on a short grid one wall may mirror the
/// other's ghosts.
#[inline(always)]
fn each_image(tile: &Tile, nodes: Span, walls: [bool; 2], mut work: impl FnMut(usize, usize)) {
    // The cell to the left of a face has the index before the face's.
    let gap = usize::from(nodes.level == Level::Centres);
    let face_and_depths = |end: usize| {
        tile.end_face(end)
            .filter(|&face| walls[end] && nodes.contains(face))
            .map_or((0, 0), |face| (face, (face + 1 - gap - nodes.start).min(nodes.end - face)))
    };
    let ((left, left_depths), (right, right_depths)) = (face_and_depths(0), face_and_depths(1));
    for depth in 0..left_depths.max(right_depths) {
        if depth < left_depths {
            work(left - gap - depth, left + depth);
        }
        if depth < right_depths {
            work(right + depth, right - gap - depth);
        }
    }
}

/// The `x` of each node, for a source to read.
#[derive(Clone)]
pub(crate) struct Positions {
    centres: Box<Row<f64>>,
    faces: Box<Row<f64>>,
    /// The index of each wall on which the source is not finite.
    singular: [Option<usize>; 2],
}

impl Positions {
    pub fn new() -> Self {
        Self { centres: new_row(0.0), faces: new_row(0.0), singular: [None; 2] }
    }

    pub fn of(&self, level: Level) -> &Row<f64> {
        match level {
            Level::Centres => &self.centres,
            Level::Faces => &self.faces,
        }
    }

    /// The index of each wall on which the source is not finite, and of the next face in.
    pub fn singular_walls(&self) -> impl Iterator<Item = [usize; 2]> {
        let [left, right] = self.singular;
        left.map(|wall| [wall, wall + 1]).into_iter().chain(right.map(|wall| [wall, wall - 1]))
    }

    /// Gives each wall among these cells on which the source is not finite the position of the
    /// nearest centre.
    pub fn avoid_singular_walls<F: Precision, T: Real<F>, const M: usize>(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        states: &Rows<T, M>,
        cells: Span,
    ) {
        let (&Frame { kernel, tile, t, h, .. }, grid) = (frame, &frame.tile.grid);
        for (end, x) in [(0, grid.left()), (1, grid.right())] {
            self.singular[end] = tile.end_face(end).filter(|&wall| {
                let is_here = frame.walls()[end] && cells.shrink(1).contains(wall);
                is_here
                    && kernel.source.as_ref().is_some_and(|source| {
                        let x = if tile.solid_faces[end].is_some() { self.faces[wall] } else { x };
                        let rate = source.backward_euler.rate(
                            &load(states, wall - end),
                            *frame.place,
                            x,
                            t + h,
                        );
                        !rate.iter().all(|rate| rate.is_finite())
                    })
            });
            if let Some(wall) = self.singular[end] {
                self.faces[wall] = self.centres[wall - end];
            }
        }
    }

    /// For these cells and their left faces. On a ring, a ghost node has its original's position.
    pub fn locate(&mut self, tile: &Tile, cells: Span, periodic: bool) {
        let (grid, inside) = (tile.grid, tile.within_grid(cells));
        // Nodes fit an `i32`, which unlike an `isize` can be converted a vector at a time.
        let origin = tile.node(0) as i32;
        for (level, x) in [(Level::Centres, &mut *self.centres), (Level::Faces, &mut *self.faces)] {
            let (offset, row) = (level.offset(), &mut *x);
            vectorised!({
                for i in checked(cells.indices()) {
                    row[i] = grid.position(f64::from(origin + i as i32) + offset);
                }
            });
            for i in (cells.start..inside.start).chain(inside.end..cells.end).filter(|_| periodic) {
                let original = (origin + i as i32).rem_euclid(grid.cells() as i32);
                x[i] = grid.position(f64::from(original) + offset);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Grid;

    fn tile() -> Tile {
        Tile::new(Grid::new(0.0, 4.0, 4).unwrap(), 0..4)
    }

    fn mirrored(level: Level, walls: [bool; 2]) -> Vec<(isize, isize)> {
        let tile = tile();
        let mut pairs = Vec::new();
        each_image(&tile, tile.owned(level).grow(2), walls, |ghost, original| {
            pairs.push((tile.node(ghost), tile.node(original)));
        });
        pairs
    }

    #[test]
    fn images_lie_as_far_behind_a_wall_as_their_originals_before_it() {
        assert_eq!(mirrored(Level::Centres, [true, true]), [(-1, 0), (4, 3), (-2, 1), (5, 2)]);
        assert_eq!(mirrored(Level::Faces, [true, false]), [(0, 0), (-1, 1), (-2, 2)]);
        assert_eq!(mirrored(Level::Faces, [false, true]), [(4, 4), (5, 3), (6, 2)]);
        assert_eq!(mirrored(Level::Faces, [false, false]), []);
    }

    #[test]
    fn a_ghost_has_its_own_position_unless_the_grid_is_a_ring() {
        let (tile, mut positions) = (tile(), Positions::new());
        let cells = tile.owned(Level::Centres).grow(1);
        positions.locate(&tile, cells, false);
        assert_eq!(positions.centres[cells.indices()], [-0.5, 0.5, 1.5, 2.5, 3.5, 4.5]);
        positions.locate(&tile, cells, true);
        assert_eq!(positions.centres[cells.indices()], [3.5, 0.5, 1.5, 2.5, 3.5, 0.5]);
        assert_eq!(positions.faces[cells.indices()], [3.0, 0.0, 1.0, 2.0, 3.0, 0.0]);
    }
}
