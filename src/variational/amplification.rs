//! Von Neumann's analysis about a constant state.

use std::f64::consts::PI;

use nalgebra::{Complex, DMatrix};

use crate::boundaries::Periodic;
use crate::eigen::radius;
use crate::error::{finite, positive};
use crate::{Block, Error, Grid, Precision, Scheme, Solver, State};

/// Enough for the widest band.
const CELLS: usize = 71;

/// What a full step does to the Fourier mode `δv[j] = exp(i·j·θ)` about a constant state.
///
/// A limiter has a kink there, so it has two linear schemes: one for each side of the kink.
///
/// ```
/// use monoflux::prelude::*;
/// use monoflux::{systems::Burgers, variational::Amplification};
///
/// let scheme = Scheme::builder(Burgers).build()?;
/// let factor = Amplification::unlimited(&scheme, &[1.0].into(), 0.9, 1.0)?;
/// assert!(factor.largest_radius()? < 1.0 + 1e-12);
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Amplification<const M: usize> {
    /// The weight of each neighbour, with its offset.
    stencil: Vec<(f64, Block<f64, M>)>,
}

impl<const M: usize> Amplification<M> {
    /// Of the step's exact derivative at `state`, where a limiter gives zero slopes.
    ///
    /// A source is taken about `x = 0` and `t = 0`.
    ///
    /// # Errors
    /// If `dt` or `dx` is not positive and finite, or the step would fail.
    pub fn limited<F: Precision>(
        scheme: &Scheme<M, F>,
        state: &State<F, M>,
        dt: f64,
        dx: f64,
    ) -> Result<Self, Error> {
        let half_length = 0.5 * CELLS as f64 * positive("dx", dx)?;
        let grid = Grid::new(-half_length, half_length, CELLS)?;
        let jacobian =
            Solver::from_values(&scheme.with_boundary(Periodic), grid, 0.0, vec![*state; CELLS])?
                .jacobian(dt)?;
        let middle = CELLS / 2;
        Ok(Self {
            stencil: jacobian
                .row(middle)
                .map(|(column, block)| (column as f64 - middle as f64, *block))
                .collect(),
        })
    }

    /// Of the step with its slopes left at their estimate, as they are on smooth data.
    ///
    /// # Errors
    /// As for [`limited`](Self::limited).
    pub fn unlimited<F: Precision>(
        scheme: &Scheme<M, F>,
        state: &State<F, M>,
        dt: f64,
        dx: f64,
    ) -> Result<Self, Error> {
        Self::limited(&scheme.without_limiter(), state, dt, dx)
    }

    /// The amplification matrix at `θ` radians per cell.
    ///
    /// # Errors
    /// If `θ` is not finite.
    pub fn matrix(&self, theta: f64) -> Result<Block<Complex<f64>, M>, Error> {
        let theta = finite("theta", theta)? % (2.0 * PI);
        Ok(self
            .stencil
            .iter()
            .map(|(offset, block)| block.map(|weight| Complex::from_polar(weight, offset * theta)))
            .sum())
    }

    /// The amplification factor at `θ`: the spectral radius of that matrix.
    ///
    /// # Errors
    /// If `θ` is not finite, or the search for eigenvalues stalls.
    pub fn radius(&self, theta: f64) -> Result<f64, Error> {
        let matrix = self.matrix(theta)?;
        // The real form has the same eigenvalues, and their conjugates.
        radius(&DMatrix::from_fn(2 * M, 2 * M, |i, j| {
            let entry = matrix[(i % M, j % M)];
            [[entry.re, -entry.im], [entry.im, entry.re]][i / M][j / M]
        }))
    }

    /// The largest factor at 257 evenly spaced `θ` in `[0, π]`.
    ///
    /// # Errors
    /// If the search for eigenvalues stalls.
    pub fn largest_radius(&self) -> Result<f64, Error> {
        (0..=256)
            .try_fold(0.0, |most: f64, k| Ok(most.max(self.radius(PI * f64::from(k) / 256.0)?)))
    }
}
