//! The layers that own time, in any number of dimensions: a [`Solver`] with its own states, and a
//! [`Workspace`] on the host's.

mod arrays;
mod budget;
mod control;

mod driver;

mod derivative;
mod transposed;

mod advance;
mod entropy;
mod fluid;
mod start;
mod totals;
mod workspace;

use std::fmt;
use std::ops::Range;

use ndarray::ArrayViewD;

pub(crate) use advance::{advance_every, advance_with};
pub(crate) use arrays::{blank, copied, view};
pub use budget::{Budget, FieldBudget};
use control::Speed;
pub(crate) use control::check_step;
pub(crate) use derivative::DualStep;
use driver::Driver;
pub use start::ForSolver;
pub(crate) use start::{Launch, Start, initial_settings};
pub use workspace::Workspace;

use crate::kernel::Alone;
use crate::scheme::axes::Scheme;
use crate::{Grid, Precision, State};

/// A field on a grid of `D` dimensions, and its time. It has [`Solver`](crate::Solver)'s manners.
///
/// After an error, it is as it was before the step that failed. `R` says whether it holds the whole grid, or
/// shares it with other processes under the feature `mpi`.
#[derive(Clone)]
pub struct Solver<const M: usize, const D: usize, F: Precision = f64, R = Alone> {
    pub(crate) driver: Driver<M, D, F, R>,
    pub(crate) states: Vec<[F; M]>,
    /// Where a step is written, so that a failure leaves the states whole.
    result: Vec<[F; M]>,
    t: f64,
    /// Of the states.
    speed: Speed,
    steps: u64,
    retakes: u64,
    /// Of the states that it was built with.
    start_tally: Option<entropy::Tally<M>>,
}

impl<const M: usize, const D: usize, F: Precision, R> Solver<M, D, F, R> {
    /// The cells that this process holds, along each axis. Alone, it holds them all.
    pub fn block(&self) -> [Range<usize>; D] {
        self.driver.subdomain().cells()
    }

    /// Their states, indexed by cell along each axis and then by component. Nothing is copied.
    pub fn field(&self) -> ArrayViewD<'_, F> {
        arrays::view(self.driver.subdomain(), &self.states)
    }

    /// The centre and state of each of them that is not solid, in the field's order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = ([f64; D], State<F, M>)> + Clone {
        self.in_fluid(self.driver.subdomain().centres()).zip(self.fluid_states())
    }

    /// The state of a cell of the whole grid, or `None` if it is solid or this process does not hold it.
    pub fn state(&self, cell: [usize; D]) -> Option<State<F, M>> {
        let index = self.driver.subdomain().index_of(cell)?;
        (!self.driver.schedule.solids.contains(index)).then(|| self.states[index].into())
    }

    /// The time.
    pub fn time(&self) -> f64 {
        self.t
    }

    /// The whole grid along each axis.
    pub fn grids(&self) -> &[Grid; D] {
        &self.driver.subdomain().whole
    }

    /// The scheme.
    pub fn scheme(&self) -> &Scheme<M, D, F> {
        &self.driver.scheme
    }

    /// How many steps have been taken, with those before a restart. It decides the next one's order of axes.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// How many steps were retaken, shorter.
    pub fn retakes(&self) -> u64 {
        self.retakes
    }

    /// How many times the guard took a node towards first order.
    pub fn guarded_nodes(&self) -> u64 {
        self.driver.tally.guarded
    }

    /// How many times an [`Imposed`](crate::boundaries::Imposed) end left a condition out, since no wave could carry
    /// it in. Each counts once for each step, and for each cell along the side.
    pub fn conditions_left_out(&self) -> u64 {
        self.driver.tally.left_out
    }

    /// What has passed the faces and been added, if the scheme was built to keep that.
    pub fn budget(&self) -> Option<FieldBudget<'_, M, D, F>> {
        self.driver.field_budget()
    }

    fn cell_volume(&self) -> f64 {
        self.driver.subdomain().cell_volume()
    }
}

impl<const M: usize, const D: usize, F: Precision, R> fmt::Debug for Solver<M, D, F, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("grids", self.grids())
            .field("time", &self.t)
            .field("steps", &self.steps)
            .finish_non_exhaustive()
    }
}
