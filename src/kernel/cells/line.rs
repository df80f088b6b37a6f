//! A line of cells, whatever its layout and whoever owns it.

use std::ops::Range;

use crate::State;
use crate::kernel::tile::{Rows, store};
use crate::simd::vectorised;
use crate::state::{array_from_fn, state};

/// The cells that a step reads.
pub(crate) trait Line<T: Copy, const M: usize>: Sync {
    fn get(&self, cell: usize) -> State<T, M>;

    /// Copies the cells from `first` rightwards, or else leftwards.
    fn gather(&self, first: usize, rightwards: bool, states: &mut [State<T, M>]) {
        for (offset, state) in states.iter_mut().enumerate() {
            *state = self.get(if rightwards { first + offset } else { first - offset });
        }
    }

    /// Copies `cells` into the rows, from index `to` onwards. Override it to copy in bulk.
    fn read(&self, cells: Range<usize>, rows: &mut Rows<T, M>, to: usize) {
        for (index, cell) in (to..).zip(cells) {
            store(rows, index, &self.get(cell));
        }
    }
}

/// Where one tile's result goes. Each tile has its own, so that threads write side by side.
pub(crate) trait Destination<T, const M: usize>: Send + Sized {
    const KEEPS_BUDGET: bool = false;

    fn write(self, rows: &Rows<T, M>, indices: Range<usize>);

    /// The states, what passed their left faces and one more, and what was added to them.
    fn write_with_budget(self, [states, ..]: [&Rows<T, M>; 3], indices: Range<usize>) {
        self.write(states, indices);
    }
}

/// For a run that only checks and measures.
pub(crate) struct Discard;

impl<T, const M: usize> Destination<T, M> for Discard {
    fn write(self, _: &Rows<T, M>, _: Range<usize>) {}
}

impl<T: Copy + Send, const M: usize> Destination<T, M> for &mut [[T; M]] {
    fn write(self, rows: &Rows<T, M>, indices: Range<usize>) {
        vectorised!({
            let rows: [&[T]; M] = array_from_fn(
                #[inline(always)]
                |k| &rows[k][indices.start..][..self.len()],
            );
            for i in 0..self.len() {
                for k in 0..M {
                    self[i][k] = rows[k][i];
                }
            }
        });
    }
}

/// One array of whole states.
pub(crate) struct Interleaved<'a, T, const M: usize>(pub &'a [[T; M]]);

impl<T: Copy + Sync, const M: usize> Line<T, M> for Interleaved<'_, T, M> {
    #[inline(always)]
    fn get(&self, cell: usize) -> State<T, M> {
        state!(|k| self.0[cell][k])
    }

    fn read(&self, cells: Range<usize>, rows: &mut Rows<T, M>, to: usize) {
        let states = &self.0[cells];
        vectorised!({
            for i in 0..states.len() {
                for k in 0..M {
                    rows[k][to..][..states.len()][i] = states[i][k];
                }
            }
        });
    }
}

/// One array for each component.
pub(crate) struct Components<'a, T, const M: usize>(pub [&'a [T]; M]);

impl<T: Copy + Sync, const M: usize> Line<T, M> for Components<'_, T, M> {
    #[inline(always)]
    fn get(&self, cell: usize) -> State<T, M> {
        state!(|k| self.0[k][cell])
    }

    fn read(&self, cells: Range<usize>, rows: &mut Rows<T, M>, to: usize) {
        for (row, component) in rows.iter_mut().zip(self.0) {
            row[to..to + cells.len()].copy_from_slice(&component[cells.clone()]);
        }
    }
}
