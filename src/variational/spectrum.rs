//! Norms and eigenvalues of a banded matrix.

use nalgebra::DMatrix;

use super::BlockMatrix;
use crate::eigen::{eigenvectors, sure_radius, svd};
use crate::error::{allocate, at_most, length};
use crate::real::largest;
use crate::{Eigenvectors, Error, Precision, Real, Solver, State};

/// One is exact where each node reads only its neighbours, and wider stencils take a few.
const EVENING_SWEEPS: usize = 20;

/// The norm that a matrix has from a norm on vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Norm {
    /// The largest absolute column sum.
    One,
    /// The largest singular value.
    Two,
    /// The largest absolute row sum.
    Infinity,
}

impl<const M: usize> BlockMatrix<M> {
    /// The most rows or columns for the 2-norm and the spectral radius, whose cost is cubic.
    pub const MAX_SPECTRAL_SIZE: usize = 1024;

    /// A norm of the matrix.
    ///
    /// # Errors
    /// For [`Norm::Two`], if the matrix is past [`Self::MAX_SPECTRAL_SIZE`].
    pub fn norm(&self, norm: Norm) -> Result<f64, Error> {
        if norm == Norm::Two {
            return Ok(svd(self.small_matrix()?, false)?.singular_values.max());
        }
        Ok(largest(self.absolute_sums(norm == Norm::One)?.iter().flatten().copied()))
    }

    /// The largest size of an eigenvalue.
    ///
    /// # Errors
    /// If the matrix is not square, is past [`Self::MAX_SPECTRAL_SIZE`], or the search stalls. Also if the matrix
    /// is so far from normal that round-off changes the answer, as waves that leave by both ends can make it.
    pub fn spectral_radius(&self) -> Result<f64, Error> {
        length("the matrix's column of blocks", self.block_rows(), self.block_columns())?;
        let mut matrix = self.small_matrix()?;
        self.even_out(&mut matrix);
        sure_radius(&matrix)
    }

    /// Gives each node its own unit, so that as much passes each gap one way as the other. That keeps the eigenvalues.
    /// A drift would otherwise make their vectors grow exponentially along the grid, and swamp them in round-off.
    fn even_out(&self, matrix: &mut DMatrix<f64>) {
        let blocks: Vec<_> = self
            .entries()
            .filter(|(row, column, block)| row != column && block.amax() > 0.0)
            .map(|(row, column, _)| (row, column))
            .collect();
        let crossing =
            |gap: usize| blocks.iter().filter(move |&&(row, column)| (row < gap) != (column < gap));
        let crossings: Vec<Vec<_>> =
            (1..self.block_rows()).map(|gap| crossing(gap).collect()).collect();
        for crossing in crossings.iter().cycle().take(EVENING_SWEEPS * crossings.len()) {
            let mut squares = [0.0; 2];
            for &&(row, column) in crossing {
                squares[usize::from(row < column)] +=
                    matrix.fixed_view::<M, M>(row * M, column * M).norm_squared();
            }
            let factor = (squares[0] / squares[1]).sqrt().sqrt();
            for &&(row, column) in crossing.iter().filter(|_| factor.is_normal()) {
                let mut block = matrix.fixed_view_mut::<M, M>(row * M, column * M);
                block *= if row < column { factor } else { factor.recip() };
            }
        }
    }

    /// The matrix `L[i]·B[i][j]·R[j]`, whose norms are those in characteristic variables.
    ///
    /// The eigenvectors are those of the solver's present states: the system's own if it gives
    /// them, else computed. A face takes those of the cell to its right.
    ///
    /// # Errors
    /// If the solver's grid is not this matrix's, or a state is not hyperbolic.
    pub fn in_characteristic_variables<F: Precision>(
        &self,
        solver: &Solver<M, F>,
    ) -> Result<Self, Error> {
        length("the solver's grid", solver.grid().cells(), self.block_columns())?;
        let system = solver.scheme().model();
        let at_state = |u| match system.given_eigenvectors(&u) {
            Some(Eigenvectors { right, left, .. }) => {
                Ok(Eigenvectors::from_blocks(right.map(Real::to_f64), left.map(Real::to_f64)))
            }
            None => eigenvectors(&system.jacobian(&u).map(Real::to_f64)),
        };
        let at_cell = |cell| solver.state(cell).map_or(Ok(Eigenvectors::identity()), at_state);
        let vectors = (0..self.block_columns()).map(at_cell).collect::<Result<Vec<_>, _>>()?;
        self.transformed(|row, column| (&vectors[row.min(vectors.len() - 1)], &vectors[column]))
    }

    /// Each block between the left vectors of one basis and the right vectors of another.
    pub(crate) fn transformed<'a>(
        &self,
        bases: impl Fn(usize, usize) -> (&'a Eigenvectors<f64, M>, &'a Eigenvectors<f64, M>),
    ) -> Result<Self, Error> {
        let mut blocks = self.band.zeros()?;
        for (changed, (row, column, block)) in blocks.iter_mut().zip(self.entries()) {
            let (after, before) = bases(row, column);
            *changed = after.left * block * before.right;
        }
        Ok(Self { is_linearisation: self.is_linearisation, ..Self::new(self.band, blocks)? })
    }

    /// The absolute sum of each column, or else of each row.
    pub(crate) fn absolute_sums(&self, of_columns: bool) -> Result<Vec<State<f64, M>>, Error> {
        let mut sums = allocate(
            State::zeros(),
            if of_columns { self.block_columns() } else { self.block_rows() },
        )?;
        for (row, column, block) in self.entries() {
            if of_columns {
                sums[column] += block.abs().row_sum_tr();
            } else {
                sums[row] += block.abs().column_sum();
            }
        }
        Ok(sums)
    }

    fn small_matrix(&self) -> Result<DMatrix<f64>, Error> {
        let size = self.block_rows().max(self.block_columns()) * M;
        at_most("the size of a matrix whose spectrum is wanted", size, Self::MAX_SPECTRAL_SIZE)?;
        self.to_dense().to_matrix()
    }
}
