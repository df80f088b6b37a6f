//! A step on dual numbers.

use std::fmt;

use super::BlockMatrix;
use super::matrix::{Band, check_vector};
use crate::error::{all_finite, allocate, setup};
use crate::kernel::{Alone, Extent, Interleaved, Job, Tangents, hides_periodic};
use crate::solver::{DualStep, check_step};
use crate::{Error, Precision, Solver};

/// The nodes on each side that a matrix keeps of the spline's tail.
const MAX_REACH: usize = 34;

/// The exact derivative of a step from a solver's present states.
///
/// ```
/// use monoflux::prelude::*;
/// use monoflux::{systems::Advection, variational::Derivative};
///
/// let solver = Solver::builder(Advection::new(1.0)?, Grid::new(0.0, 1.0, 100)?).initial(|x| [x * x]).build()?;
/// // Raising every value raises every result by as much.
/// let change = Derivative::of_step(&solver, 0.005)?.apply(&[1.0; 100])?;
/// assert!(change.iter().all(|change| (change - 1.0).abs() < 1e-14));
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone)]
pub struct Derivative<'a, const M: usize, F: Precision = f64> {
    solver: &'a Solver<M, F>,
    job: Job,
    step: DualStep<M, 1, F>,
    /// Of the result.
    nodes: usize,
}

impl<const M: usize, F: Precision> Solver<M, F> {
    /// The Jacobian of a full step of length `dt`. See [`variational`](crate::variational).
    ///
    /// # Errors
    /// As for [`Derivative::assemble`].
    pub fn jacobian(&self, dt: f64) -> Result<BlockMatrix<M>, Error> {
        Derivative::of_step(self, dt)?.assemble()
    }

    /// A matrix has to know whether its band wraps around.
    pub(super) fn check_for_hidden_ring(&self) -> Result<(), Error> {
        let cells = Interleaved(&self.0.states);
        setup(
            !self.0.driver.schedule.lines(0, &cells, self.time()).any(|line| hides_periodic(&line)),
            "a boundary forwards `ghost` to `Periodic` but not `kind`, so the matrix would lack its \
             corners; implement `Boundary::kind` too",
        )
    }
}

impl<'a, const M: usize, F: Precision> Derivative<'a, M, F> {
    /// Of a full step of length `dt`.
    ///
    /// # Errors
    /// If `dt` is not positive or cannot change the time, or memory runs out.
    pub fn of_step(solver: &'a Solver<M, F>, dt: f64) -> Result<Self, Error> {
        Self::new(solver, dt, Extent::FullStep, solver.grid().cells())
    }

    /// Of the first half of a step of length `dt`, with the source stages that fall in it.
    ///
    /// Result node `i` is the left face of cell `i`. Unless the grid is periodic, one more node
    /// stands for its right end.
    ///
    /// # Errors
    /// As for [`of_step`](Self::of_step), or if the scheme has tracers or solid cells.
    pub fn of_half_step(solver: &'a Solver<M, F>, dt: f64) -> Result<Self, Error> {
        solver.scheme().refuse_tracers_and_solids()?;
        let periodic = solver.scheme().method().is_periodic();
        Self::new(solver, dt, Extent::FirstHalf, solver.grid().cells() + usize::from(!periodic))
    }

    fn new(solver: &'a Solver<M, F>, dt: f64, extent: Extent, nodes: usize) -> Result<Self, Error> {
        check_step(solver.time(), dt)?;
        let job = Job { extent, ..Job::step(solver.time(), dt, 0) };
        Ok(Self { solver, job, step: DualStep::new(&solver.0.driver, nodes)?, nodes })
    }

    /// The Jacobian times `direction`, at the cost of a few steps.
    ///
    /// # Errors
    /// If `direction` has the wrong length or is not finite, or the step itself would fail.
    pub fn apply(&mut self, direction: &[f64]) -> Result<Vec<f64>, Error> {
        check_vector(direction, self.solver.grid().cells() * M)?;
        let mut product = allocate([0.0; M], self.nodes)?;
        self.run(direction.as_chunks().0, &mut product)?;
        let product = product.into_flattened();
        all_finite("the product", product.iter().copied())?;
        Ok(product)
    }

    /// The whole Jacobian, from a number of products that does not grow with the grid.
    ///
    /// # Errors
    /// If the step itself would fail, or the band is past [`BlockMatrix::MAX_ENTRIES`].
    pub fn assemble(&mut self) -> Result<BlockMatrix<M>, Error> {
        let (kernel, columns) = (self.solver.scheme().kernel(), self.solver.grid().cells());
        let reach = kernel
            .plan
            .derivative_reach(self.job.extent)
            .min(MAX_REACH + 2 * kernel.method.staged_reach());
        // A band that spans the grid holds every entry, wherever the ends lead.
        if columns > reach + 1 {
            self.solver.check_for_hidden_ring()?;
        }
        let band = Band { rows: self.nodes, columns, reach, periodic: kernel.method.is_periodic() };
        let mut blocks = band.zeros::<M>()?;
        // Runs at least a band long, so that no row meets two columns of one colour, even round a ring.
        let runs = columns / band.width();
        let start = |run: usize| run * columns / runs;
        let mut seed = allocate([0.0; M], columns)?;
        let mut products = allocate(allocate([0.0; M], band.rows)?, M)?;
        for colour in 0..columns.div_ceil(runs) {
            let coloured = (0..runs)
                .filter(|&run| start(run) + colour < start(run + 1))
                .map(|run| start(run) + colour);
            for (k, product) in products.iter_mut().enumerate() {
                coloured.clone().for_each(|column| seed[column][k] = 1.0);
                self.run(&seed, product)?;
                coloured.clone().for_each(|column| seed[column][k] = 0.0);
            }
            for column in coloured {
                for row in band.around(column, band.rows) {
                    if let Some(index) = band.index(row, column) {
                        blocks[index] = crate::state::block!(|i, k| products[k][row][i]);
                    }
                }
            }
        }
        BlockMatrix::new(band, blocks).map(BlockMatrix::into_linearisation)
    }

    fn run(&mut self, tangents: &[[f64; M]], product: &mut [[f64; M]]) -> Result<(), Error> {
        self.step.take(Tangents { values: &self.solver.0.states, tangents }, self.job, &Alone)?;
        self.step.write_product(product);
        Ok(())
    }
}

impl<const M: usize, F: Precision> fmt::Debug for Derivative<'_, M, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Derivative")
            .field("solver", self.solver)
            .field("dt", &self.job.dt)
            .finish_non_exhaustive()
    }
}
