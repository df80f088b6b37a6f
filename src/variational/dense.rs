//! A banded matrix entry by entry.

use std::ops::Index;

use nalgebra::DMatrix;

use super::BlockMatrix;
use crate::Error;
use crate::error::{allocate, at_most};

/// A [`BlockMatrix`] with its zeros, indexed by `(row, column)`. An index is `node * M + component`.
///
/// It stores nothing more than the band until you ask for [`to_matrix`](Self::to_matrix). As with
/// a slice, indexing out of range panics, and [`get`](Self::get) does not.
#[derive(Clone, Debug)]
pub struct Dense<const M: usize>(BlockMatrix<M>);

impl<const M: usize> BlockMatrix<M> {
    /// The matrix entry by entry.
    pub fn to_dense(&self) -> Dense<M> {
        Dense(self.clone())
    }
}

impl<const M: usize> Dense<M> {
    /// The most rows or columns that [`to_matrix`](Self::to_matrix) accepts, which take 128 MiB.
    pub const MAX_SIZE: usize = 4096;

    /// The number of rows.
    pub fn nrows(&self) -> usize {
        self.0.block_rows() * M
    }

    /// The number of columns.
    pub fn ncols(&self) -> usize {
        self.0.block_columns() * M
    }

    /// An entry, or `None` out of range.
    pub fn get(&self, row: usize, column: usize) -> Option<f64> {
        (row < self.nrows() && column < self.ncols()).then(|| self[(row, column)])
    }

    /// Every entry, in an nalgebra matrix.
    ///
    /// # Errors
    /// If it has more than [`Self::MAX_SIZE`] rows or columns.
    pub fn to_matrix(&self) -> Result<DMatrix<f64>, Error> {
        at_most("the size of a dense matrix", self.nrows().max(self.ncols()), Self::MAX_SIZE)?;
        let mut matrix = DMatrix::from_vec(
            self.nrows(),
            self.ncols(),
            allocate(0.0, self.nrows() * self.ncols())?,
        );
        for (row, column, block) in self.0.entries() {
            matrix.fixed_view_mut::<M, M>(row * M, column * M).copy_from(block);
        }
        Ok(matrix)
    }
}

impl<const M: usize> Index<(usize, usize)> for Dense<M> {
    type Output = f64;

    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        assert!(
            row < self.nrows() && column < self.ncols(),
            "index ({row}, {column}) is out of range"
        );
        self.0
            .band
            .index(row / M, column / M)
            .map_or(&0.0, |index| &self.0.blocks[index][(row % M, column % M)])
    }
}
