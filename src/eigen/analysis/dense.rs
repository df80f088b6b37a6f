//! nalgebra's factorisations, on the heap and with bounded iterations.

use nalgebra::{DMatrix, SVD};

use crate::error::all_finite;
use crate::{Block, Error};

pub(crate) fn dynamic<const M: usize>(block: &Block<f64, M>) -> DMatrix<f64> {
    DMatrix::from_column_slice(M, M, block.as_slice())
}

pub(crate) fn inverse<const M: usize>(block: &Block<f64, M>) -> Option<Block<f64, M>> {
    let inverse = dynamic(block).lu().try_inverse()?;
    inverse
        .iter()
        .all(|entry| entry.is_finite())
        .then(|| Block::from_column_slice(inverse.as_slice()))
}

pub(crate) fn svd(
    matrix: DMatrix<f64>,
    vectors: bool,
) -> Result<SVD<f64, nalgebra::Dyn, nalgebra::Dyn>, Error> {
    all_finite("the matrix", matrix.iter().copied())?;
    let limit = 100 + 100 * matrix.nrows();
    SVD::try_new(matrix, false, vectors, 5.0 * f64::EPSILON, limit)
        .ok_or(Error::NotConverged { task: "the search for singular values" })
}
