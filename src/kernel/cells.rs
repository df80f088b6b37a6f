//! The arrays that a step reads: our own storage, or the host's.

use std::ops::Range;

use super::field::{Field, TILE, vectorised};
use crate::error::allocate;
use crate::state::state;
use crate::{Error, Precision, State};

pub(crate) trait Cells<T: Copy, const M: usize>: Sync {
    fn get(&self, node: usize) -> State<T, M>;

    /// Copies `nodes` into the field, from index `to` onwards.
    fn copy(&self, nodes: Range<usize>, field: &mut Field<T, M>, to: usize);

    /// Copies the nodes from `first` onwards.
    fn gather(&self, first: usize, states: &mut [State<T, M>]) {
        for (offset, state) in states.iter_mut().enumerate() {
            *state = self.get(first + offset);
        }
    }
}

/// States tile by tile, and within a tile component by component, so that each tile writes one chunk.
#[derive(Clone)]
pub(crate) struct Storage<T, const M: usize> {
    numbers: Vec<T>,
    nodes: usize,
    tile: usize,
}

/// Tiles are near equal, so that threads get equal shares, and are whole vectors long.
pub(super) fn tile_length(nodes: usize) -> usize {
    nodes.div_ceil(nodes.div_ceil(TILE)).next_multiple_of(16)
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

    pub(super) fn numbers_mut(&mut self) -> &mut [T] {
        &mut self.numbers
    }

    /// For each tile, its nodes and its rows.
    fn tiles(&self) -> impl Iterator<Item = (Range<usize>, [&[T]; M])> {
        self.numbers.chunks(self.tile * M).enumerate().map(|(index, chunk)| {
            let nodes = index * self.tile..self.nodes.min((index + 1) * self.tile);
            let rows = std::array::from_fn(|k| &chunk[k * self.tile..][..nodes.len()]);
            (nodes, rows)
        })
    }

    pub fn write_interleaved<U>(&self, states: &mut [[U; M]], convert: impl Fn(T) -> U + Copy) {
        for (nodes, rows) in self.tiles() {
            let states = &mut states[nodes];
            vectorised!({
                let rows = crate::state::array_from_fn::<_, M>(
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
                visit(
                    k,
                    node - nodes.start,
                    &self.numbers[self.index(node) + k * self.tile..][..count],
                );
            }
            node += count;
        }
    }

    #[inline(always)]
    fn index(&self, node: usize) -> usize {
        if node < self.tile { node } else { node / self.tile * self.tile * M + node % self.tile }
    }
}

impl<T: Copy + Sync, const M: usize> Cells<T, M> for Storage<T, M> {
    #[inline(always)]
    fn get(&self, node: usize) -> State<T, M> {
        let index = self.index(node);
        state!(|k| self.numbers[index + k * self.tile])
    }

    fn copy(&self, nodes: Range<usize>, field: &mut Field<T, M>, to: usize) {
        self.each_run(nodes, |k, offset, run| {
            field[k][to + offset..][..run.len()].copy_from_slice(run)
        });
    }
}

/// States with a direction to differentiate along.
pub(crate) struct Tangents<'a, F, const M: usize> {
    pub values: &'a Storage<F, M>,
    pub tangents: &'a [[f64; M]],
}

impl<F: Precision, const M: usize> Cells<F::Dual, M> for Tangents<'_, F, M> {
    fn get(&self, node: usize) -> State<F::Dual, M> {
        let u = self.values.get(node);
        state!(|k| u[k].with_tangent(F::from_f64(self.tangents[node][k])))
    }

    fn copy(&self, nodes: Range<usize>, field: &mut Field<F::Dual, M>, to: usize) {
        let tangents = &self.tangents[nodes.clone()];
        self.values.each_run(nodes, |k, offset, run| {
            for ((dual, value), tangent) in
                field[k][to + offset..].iter_mut().zip(run).zip(&tangents[offset..])
            {
                *dual = value.with_tangent(F::from_f64(tangent[k]));
            }
        });
    }
}

/// One array of whole states.
pub(crate) struct Interleaved<'a, T, const M: usize>(pub &'a [[T; M]]);

impl<T: Copy + Sync, const M: usize> Cells<T, M> for Interleaved<'_, T, M> {
    #[inline(always)]
    fn get(&self, node: usize) -> State<T, M> {
        state!(|k| self.0[node][k])
    }

    fn copy(&self, nodes: Range<usize>, field: &mut Field<T, M>, to: usize) {
        let states = &self.0[nodes];
        vectorised!({
            for (i, state) in super::field::checked(to..to + states.len()).zip(states) {
                for k in 0..M {
                    field[k][i] = state[k];
                }
            }
        });
    }
}

/// One array for each component.
pub(crate) struct Components<'a, T, const M: usize>(pub [&'a [T]; M]);

impl<T: Copy + Sync, const M: usize> Cells<T, M> for Components<'_, T, M> {
    #[inline(always)]
    fn get(&self, node: usize) -> State<T, M> {
        state!(|k| self.0[k][node])
    }

    fn copy(&self, nodes: Range<usize>, field: &mut Field<T, M>, to: usize) {
        for (row, component) in field.iter_mut().zip(self.0) {
            row[to..to + nodes.len()].copy_from_slice(&component[nodes.clone()]);
        }
    }
}
