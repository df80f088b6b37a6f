//! Where a tile lies on its grid: the arithmetic between the grid's nodes and a row's indices.
//!
//! A **node** is counted from the grid's first cell, or from that cell's left face. Those of the
//! left ghost cells are negative.

use std::ops::Range;

use super::rows::{LANES, MAX_HALO, MAX_TILE};
use super::span::{Level, Span};
use crate::{Grid, Location};

/// The index of a tile's first node. The room before it holds the halo.
const FIRST: usize = MAX_HALO;

/// The nodes of each tile. They are near equal, so that threads get equal shares.
#[inline]
pub(crate) fn cut(nodes: usize) -> impl Iterator<Item = Range<usize>> + Send {
    cut_into(nodes, MAX_TILE)
}

/// Near equal runs of up to `most` nodes, each but the last of whole vectors.
#[inline]
pub(crate) fn cut_into(nodes: usize, most: usize) -> impl Iterator<Item = Range<usize>> + Send {
    let length = if nodes > most {
        nodes.div_ceil(nodes.div_ceil(most)).next_multiple_of(LANES)
    } else {
        nodes
    };
    let next =
        move |run: &Range<usize>| (run.end < nodes).then(|| run.end..nodes.min(run.end + length));
    std::iter::successors(Some(0..length), next)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tile {
    pub grid: Grid,
    /// The nodes at which solid cells end its line before the grid does.
    pub solid_faces: [Option<isize>; 2],
    first: usize,
    /// How many nodes it writes. That is one more than its cells if it writes the grid's last face.
    written: usize,
    cells: usize,
}

impl Tile {
    pub fn new(grid: Grid, nodes: Range<usize>) -> Self {
        let cells = nodes.end.min(grid.cells()) - nodes.start;
        Self { grid, solid_faces: [None; 2], first: nodes.start, written: nodes.len(), cells }
    }

    /// Other nodes of the same line.
    pub fn moved_to(&self, nodes: Range<usize>) -> Self {
        Self::new(self.grid, nodes).between(self.solid_faces)
    }

    pub fn between(self, solid_faces: [Option<isize>; 2]) -> Self {
        Self { solid_faces, ..self }
    }

    #[inline(always)]
    pub fn node(&self, index: usize) -> isize {
        (self.first + index) as isize - FIRST as isize
    }

    /// The index of a node, which may lie outside the rows.
    pub fn index(&self, node: isize) -> isize {
        node - self.node(0)
    }

    /// The index of its line's first face, or of its last, unless that lies before the rows.
    pub fn end_face(&self, end: usize) -> Option<usize> {
        usize::try_from(
            self.index(self.solid_faces[end].unwrap_or((end * self.grid.cells()) as isize)),
        )
        .ok()
    }

    /// The indices of the result.
    pub fn written(&self) -> Range<usize> {
        FIRST..FIRST + self.written
    }

    /// The nodes that this tile checks: its cells, or all their faces. Its neighbours check its halo.
    pub fn owned(&self, level: Level) -> Span {
        Span::new(level, FIRST..FIRST + self.cells + usize::from(level == Level::Faces))
    }

    /// The nodes whose gap to the next node this tile checks. No gap reaches past the grid, or into a solid cell.
    pub fn gaps(&self, level: Level) -> Span {
        let end = self.first + self.cells;
        let has_last_cell = end == self.grid.cells() || self.solid_faces[1] == Some(end as isize);
        let count =
            self.cells.saturating_sub(usize::from(level == Level::Centres && has_last_cell));
        Span::new(level, FIRST..FIRST + count)
    }

    /// The part of a span of cells that lies within the grid. The rest are ghost cells.
    pub fn within_grid(&self, cells: Span) -> Span {
        self.within(0..self.grid.cells(), cells)
    }

    /// The same for a part of the grid.
    pub fn within(&self, part: Range<usize>, cells: Span) -> Span {
        let [start, end] = [part.start, part.end].map(|node| {
            self.index(node as isize).clamp(cells.start as isize, cells.end as isize) as usize
        });
        Span { start, end, ..cells }
    }

    /// 1 if an event at this index counts for this tile, else 0, so that the grid counts each once.
    pub fn share_of(&self, index: usize) -> u64 {
        self.owned(Level::Centres).contains(index).into()
    }

    /// Of an owned node.
    pub fn location(&self, level: Level, index: usize, t: f64) -> Location {
        let node = self.node(index) as usize;
        let x = self.grid.position(node as f64 + level.offset());
        Location::new(node.min(self.grid.cells() - 1), x, t, false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZES: [usize; 8] =
        [3, 16, 17, MAX_TILE - 1, MAX_TILE, MAX_TILE + 1, 2 * MAX_TILE, 50_001];

    fn tiles(cells: usize, nodes: usize) -> impl Iterator<Item = Tile> {
        let grid = Grid::new(0.0, cells as f64, cells).unwrap();
        cut(nodes).map(move |nodes| Tile::new(grid, nodes))
    }

    fn nodes(cells: usize, nodes: usize, of: impl Fn(&Tile) -> Range<usize>) -> Vec<isize> {
        tiles(cells, nodes).flat_map(|tile| of(&tile).map(move |index| tile.node(index))).collect()
    }

    fn up_to(count: usize) -> Vec<isize> {
        (0..count as isize).collect()
    }

    #[test]
    fn each_node_is_written_once_and_each_gap_is_checked_once() {
        for cells in SIZES {
            for written in [cells, cells + 1] {
                let all = |of: fn(&Tile) -> Span| nodes(cells, written, |tile| of(tile).indices());
                assert_eq!(nodes(cells, written, Tile::written), up_to(written));
                assert_eq!(all(|tile| tile.owned(Level::Centres)), up_to(cells));
                assert_eq!(all(|tile| tile.gaps(Level::Centres)), up_to(cells - 1));
                assert_eq!(all(|tile| tile.gaps(Level::Faces)), up_to(cells));
                let mut faces = all(|tile| tile.owned(Level::Faces));
                faces.dedup();
                assert_eq!(faces, up_to(cells + 1));
                assert!(tiles(cells, written).all(|tile| tile.written().len() <= MAX_TILE));
            }
        }
    }

    #[test]
    fn a_halo_is_cut_at_the_ends_of_the_grid() {
        for cells in SIZES {
            for tile in tiles(cells, cells) {
                let read = tile.owned(Level::Centres).grow(80);
                let inside = tile.within_grid(read);
                for index in read.indices() {
                    let node = tile.node(index);
                    assert_eq!(inside.contains(index), (0..cells as isize).contains(&node));
                    assert_eq!(tile.index(node), index as isize);
                }
            }
        }
    }

    #[test]
    fn the_last_face_is_located_by_the_last_cell() {
        let tile = tiles(3000, 3000).last().unwrap();
        let [face, centre] = [Level::Faces, Level::Centres]
            .map(|level| tile.location(level, tile.owned(level).end - 1, 0.0));
        assert_eq!((face.node, face.x, centre.node, centre.x), (2999, 3000.0, 2999, 2999.5));
    }
}
