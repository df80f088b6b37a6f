//! Our own layout for a line's states.

use std::ops::Range;

use super::line::{Destination, Line};
use crate::error::allocate;
use crate::kernel::tile::{Rows, cut, tile_length};
use crate::simd::vectorised;
use crate::state::{array_from_fn, state};
use crate::{Error, Precision, State};

/// States tile by tile, and within a tile component by component, so that each tile writes one chunk.
#[derive(Clone)]
pub(crate) struct Storage<T, const M: usize> {
    numbers: Vec<T>,
    nodes: usize,
    tile: usize,
}

/// The rows of one tile.
pub(crate) struct Chunk<'a, T>(&'a mut [T]);

impl<T: Copy + Send, const M: usize> Destination<T, M> for Chunk<'_, T> {
    fn write(self, rows: &Rows<T, M>, indices: Range<usize>) {
        for (stored, row) in self.0.chunks_mut(self.0.len() / M).zip(rows) {
            stored[..indices.len()].copy_from_slice(&row[indices.clone()]);
        }
    }
}

impl<T: Copy, const M: usize> Storage<T, M> {
    pub fn new(fill: T, nodes: usize) -> Result<Self, Error> {
        let tile = tile_length(nodes);
        Ok(Self {
            numbers: allocate(fill, nodes.next_multiple_of(tile).saturating_mul(M))?,
            nodes,
            tile,
        })
    }

    pub fn nodes(&self) -> usize {
        self.nodes
    }

    pub fn set(&mut self, node: usize, u: &State<T, M>) {
        let index = self.index(node);
        for k in 0..M {
            self.numbers[index + k * self.tile] = u[k];
        }
    }

    /// For each tile, its nodes and where to write them.
    pub fn tiles_mut(&mut self) -> impl Iterator<Item = (Range<usize>, Chunk<'_, T>)> {
        cut(self.nodes).zip(self.numbers.chunks_mut(self.tile * M).map(Chunk))
    }

    /// For each tile, its nodes and its rows.
    fn tiles(&self) -> impl Iterator<Item = (Range<usize>, [&[T]; M])> {
        cut(self.nodes).zip(self.numbers.chunks(self.tile * M)).map(|(nodes, chunk)| {
            let rows = std::array::from_fn(|k| &chunk[k * self.tile..][..nodes.len()]);
            (nodes, rows)
        })
    }

    pub fn write_interleaved<U>(&self, states: &mut [[U; M]], convert: impl Fn(T) -> U + Copy) {
        for (nodes, rows) in self.tiles() {
            let states = &mut states[nodes];
            vectorised!({
                let rows = array_from_fn::<_, M>(
                    #[inline(always)]
                    |k| &rows[k][..states.len()],
                );
                for i in 0..states.len() {
                    for k in 0..M {
                        states[i][k] = convert(rows[k][i]);
                    }
                }
            });
        }
    }

    pub fn write_components(&self, components: &mut [&mut [T]; M], offset: usize) {
        for (nodes, rows) in self.tiles() {
            for (component, row) in components.iter_mut().zip(rows) {
                component[offset..][nodes.clone()].copy_from_slice(row);
            }
        }
    }

    /// Visits `nodes` in contiguous runs, each with its component and its offset from the first node.
    fn each_run(&self, nodes: Range<usize>, mut visit: impl FnMut(usize, usize, &[T])) {
        let mut node = nodes.start;
        while node < nodes.end {
            let count = (nodes.end - node).min(self.tile - node % self.tile);
            for k in 0..M {
                let run = &self.numbers[self.index(node) + k * self.tile..][..count];
                visit(k, node - nodes.start, run);
            }
            node += count;
        }
    }

    #[inline(always)]
    fn index(&self, node: usize) -> usize {
        if node < self.tile { node } else { node / self.tile * self.tile * M + node % self.tile }
    }
}

impl<F: Precision, const M: usize> Storage<F, M> {
    pub fn sum(&self) -> State<f64, M> {
        self.tiles()
            .map(|(_, rows)| state!(|k| rows[k].iter().map(|number| number.to_f64()).sum::<f64>()))
            .sum()
    }
}

impl<T: Copy + Sync, const M: usize> Line<T, M> for Storage<T, M> {
    #[inline(always)]
    fn get(&self, cell: usize) -> State<T, M> {
        let index = self.index(cell);
        state!(|k| self.numbers[index + k * self.tile])
    }

    fn read(&self, cells: Range<usize>, rows: &mut Rows<T, M>, to: usize) {
        self.each_run(cells, |k, offset, run| {
            rows[k][to + offset..][..run.len()].copy_from_slice(run)
        });
    }
}

/// States with a direction to differentiate along.
pub(crate) struct Tangents<'a, F, const M: usize> {
    pub values: &'a Storage<F, M>,
    pub tangents: &'a [[f64; M]],
}

impl<F: Precision, const M: usize> Line<F::Dual, M> for Tangents<'_, F, M> {
    fn get(&self, cell: usize) -> State<F::Dual, M> {
        let u = self.values.get(cell);
        state!(|k| u[k].with_tangent(F::from_f64(self.tangents[cell][k])))
    }

    fn read(&self, cells: Range<usize>, rows: &mut Rows<F::Dual, M>, to: usize) {
        let tangents = &self.tangents[cells.clone()];
        self.values.each_run(cells, |k, offset, run| {
            for ((dual, value), tangent) in
                rows[k][to + offset..].iter_mut().zip(run).zip(&tangents[offset..])
            {
                *dual = value.with_tangent(F::from_f64(tangent[k]));
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::tile::{Buffer, load};

    #[test]
    fn a_read_across_tiles_gives_the_states_that_were_set() {
        let (mut storage, state) = (Storage::new(0.0, 3500).unwrap(), |i| [i as f64, -(i as f64)]);
        (0..3500).for_each(|node| storage.set(node, &state(node).into()));
        let mut field = Buffer::new::<f64>().unwrap();
        for cells in [0..5, 1100..2400, 3499..3500] {
            storage.read(cells.clone(), &mut rows, 9);
            assert!((9..).zip(cells).all(|(i, cell)| load(&rows, i) == State::from(state(cell))));
        }
        let mut states = vec![[0.0; 2]; 3500];
        storage.write_interleaved(&mut states, |number| number);
        assert!(states.into_iter().eq((0..3500).map(state)));
    }
}
