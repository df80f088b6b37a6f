//! Handing a builder a communicator.

use std::ops::Range;

use mpi::traits::Communicator;
use ndarray::{ArrayRef, Dimension};

use super::{Ranks, alike, cut};
use crate::cartesian::{self, ForSolver, Solver, System};
use crate::error::setup;
use crate::{Builder, Error, FluxSystem, Grid, IntoState, Precision, markers};

impl<const M: usize, const D: usize, F: Precision> ForSolver<M, D, F, Ranks> {
    fn among(
        communicator: &impl Communicator,
        grids: [Grid; D],
        (t, steps): (f64, u64),
        has_data: bool,
    ) -> Self {
        let processes = Ranks::new(communicator, &grids.map(|grid| grid.cells()));
        let problem =
            "give the communicator before the initial data, so that no rank holds them all";
        let subdomain = setup(!has_data, problem)
            .and_then(|()| cut::subdomain(processes.rank(), &processes.counts, grids));
        Self { grids, subdomain, processes, t, steps, states: None }
    }

    fn block(&self) -> [Range<usize>; D] {
        std::array::from_fn(|axis| {
            cut::cells_of(
                self.processes.rank(),
                &self.processes.counts,
                axis,
                self.grids[axis].cells(),
            )
        })
    }
}

impl<S: System<M, D, F>, const M: usize, const D: usize, F: Precision>
    cartesian::Builder<S, M, D, F, ForSolver<M, D, F>>
{
    /// Cuts the grid into a block for each rank. All must call it, before they give the initial data.
    ///
    /// Each rank then has one thread, unless you ask for [`threads`](Self::threads).
    pub fn communicator(
        self,
        communicator: &impl Communicator,
    ) -> cartesian::Builder<S, M, D, F, ForSolver<M, D, F, Ranks>> {
        self.map_target(|ForSolver { grids, t, steps, states, .. }| {
            ForSolver::among(communicator, grids, (t, steps), states.is_some())
        })
    }
}

impl<S: System<M, D, F>, const M: usize, const D: usize, F: Precision>
    cartesian::Builder<S, M, D, F, ForSolver<M, D, F, Ranks>>
{
    /// The cells that this rank will hold along each axis, and that [`field`](Self::field) must give.
    pub fn block(&self) -> [Range<usize>; D] {
        self.target.block()
    }

    /// Checks the settings and the data on every rank, and builds the solver.
    ///
    /// # Errors
    /// As for a single process, on any rank. Also if the ranks' settings differ, or a block is thinner
    /// than the halo.
    pub fn build(self) -> Result<Solver<M, D, F, Ranks>, Error> {
        let (scheme, target) = self.finish();
        target.start(scheme, alike::check)
    }
}

impl<S: FluxSystem<M, F>, const M: usize, F: Precision, Q>
    Builder<S, M, F, Q, markers::ForSolver<M, F>>
{
    /// Cuts the grid into a block for each rank, as [in several dimensions](cartesian::Builder::communicator).
    /// It then builds a [`cartesian::Solver`] of one dimension.
    pub fn communicator(
        self,
        communicator: &impl Communicator,
    ) -> Builder<S, M, F, Q, ForSolver<M, 1, F, Ranks>> {
        self.map_target(|markers::ForSolver { grid, t, states }| {
            ForSolver::among(communicator, [grid], (t, 0), states.is_some())
        })
    }
}

/// With a communicator. Each method is that of [`cartesian::Builder`].
impl<S: FluxSystem<M, F>, const M: usize, F: Precision, Q>
    Builder<S, M, F, Q, ForSolver<M, 1, F, Ranks>>
{
    /// The cells that this rank will hold.
    pub fn block(&self) -> [Range<usize>; 1] {
        self.target().block()
    }

    /// Samples the initial state at the centre of each.
    pub fn initial<U: IntoState<M>>(mut self, mut state: impl FnMut(f64) -> U) -> Self {
        self.target_mut().sample(|[x]| state(x));
        self
    }

    /// Copies their states from an array, by cell and then by component.
    pub fn field(mut self, field: &ArrayRef<F, impl Dimension>) -> Self {
        self.target_mut().copy(field);
        self
    }

    /// Sets the time of the initial states, which is otherwise 0.
    pub fn start_time(mut self, t: f64) -> Self {
        self.target_mut().t = t;
        self
    }

    /// Sets how many steps came before, which is otherwise 0.
    pub fn start_step(mut self, steps: u64) -> Self {
        self.target_mut().steps = steps;
        self
    }

    /// Checks the settings and the data on every rank, and builds the solver.
    ///
    /// # Errors
    /// As in several dimensions, or if a budget was asked for.
    pub fn build(self) -> Result<Solver<M, 1, F, Ranks>, Error> {
        let (scheme, target) = self.finish();
        target.start(scheme.map(cartesian::Scheme::of_line), alike::check)
    }
}
