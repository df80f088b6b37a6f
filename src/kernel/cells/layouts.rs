//! The layouts of memory that a step can read.

use std::ops::Range;

use ndarray::ArrayView2;

use super::transpose::split_states;
use crate::kernel::tile::{Rows, store};
use crate::state::{array_from_fn, state};
use crate::{Precision, State};

/// The states of a subdomain, numbered in its order. Each method is compiled for the layout, so that one
/// call through a pointer serves many cells.
pub(crate) trait Cells<T: Copy, const M: usize>: Sync {
    fn get(&self, index: usize) -> State<T, M>;

    /// Copies cells that lie `stride` apart.
    fn gather(&self, first: usize, stride: isize, states: &mut [State<T, M>]) {
        for (count, state) in (0..).zip(states) {
            *state = self.get(first.wrapping_add_signed(count * stride));
        }
    }

    /// Copies neighbouring cells to places that lie `stride` apart.
    fn scatter(&self, indices: Range<usize>, copies: &mut [[T; M]], stride: usize) {
        for (copy, index) in copies.iter_mut().step_by(stride).zip(indices) {
            let u = self.get(index);
            *copy = array_from_fn(|k| u[k]);
        }
    }

    /// Copies neighbouring cells into a tile's rows, from index `to` onwards.
    fn read(&self, indices: Range<usize>, rows: &mut Rows<T, M>, to: usize) {
        for (node, index) in (to..).zip(indices) {
            store(rows, node, &self.get(index));
        }
    }
}

/// One array of whole states. It is also what a step writes.
pub(crate) struct Interleaved<'a, T, const M: usize>(pub &'a [[T; M]]);

impl<T: Copy + Sync, const M: usize> Cells<T, M> for Interleaved<'_, T, M> {
    #[inline(always)]
    fn get(&self, index: usize) -> State<T, M> {
        state!(|k| self.0[index][k])
    }

    #[inline(always)]
    fn scatter(&self, indices: Range<usize>, copies: &mut [[T; M]], stride: usize) {
        for (copy, state) in copies.iter_mut().step_by(stride).zip(&self.0[indices]) {
            *copy = *state;
        }
    }

    fn read(&self, indices: Range<usize>, rows: &mut Rows<T, M>, to: usize) {
        split_states(&self.0[indices], rows.each_mut().map(|row| &mut row[to..]));
    }
}

/// One array for each component.
pub(crate) struct Components<'a, T, const M: usize>(pub [&'a [T]; M]);

impl<T: Copy + Sync, const M: usize> Cells<T, M> for Components<'_, T, M> {
    #[inline(always)]
    fn get(&self, index: usize) -> State<T, M> {
        state!(|k| self.0[k][index])
    }

    fn read(&self, indices: Range<usize>, rows: &mut Rows<T, M>, to: usize) {
        for (row, component) in rows.iter_mut().zip(self.0) {
            row[to..to + indices.len()].copy_from_slice(&component[indices.clone()]);
        }
    }
}

/// A table of any strides, with a row for each cell.
impl<T: Copy + Sync, const M: usize> Cells<T, M> for ArrayView2<'_, T> {
    #[inline(always)]
    fn get(&self, index: usize) -> State<T, M> {
        state!(|k| self[[index, k]])
    }
}

/// States with a direction to differentiate along, which may be in another precision.
pub(crate) struct Tangents<'a, F, U, const M: usize> {
    pub values: &'a [[F; M]],
    pub tangents: &'a [[U; M]],
}

impl<F: Precision, U: Precision, const M: usize> Cells<F::Dual, M> for Tangents<'_, F, U, M> {
    #[inline(always)]
    fn get(&self, index: usize) -> State<F::Dual, M> {
        let (value, tangent) = (&self.values[index], &self.tangents[index]);
        state!(|k| value[k].with_tangent(F::from_f64(tangent[k].to_f64())))
    }
}
