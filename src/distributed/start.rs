//! Handing a builder a communicator.

use std::ops::Range;

use mpi::traits::Communicator;

use super::{Ranks, alike, cut};
use crate::cartesian::{self, Alone, ForSolver, Solver, System};
use crate::grid::Subdomain;
use crate::solver::{Launch, Start};
use crate::{Builder, Error, FluxSystem, Grid, Precision};

impl Launch for Ranks {
    const USUAL_THREADS: usize = 1;

    fn subdomain<const D: usize>(&self, grids: [Grid; D]) -> Result<Subdomain<D>, Error> {
        cut::subdomain(self.rank(), &self.counts, grids)
    }

    fn prepare<const M: usize, const D: usize, F: Precision>(
        &self,
        start: &mut Start<M, D, F>,
    ) -> Result<(), Error> {
        alike::check(self, start)
    }
}

impl<const M: usize, const D: usize, F: Precision> ForSolver<M, D, F, Ranks> {
    fn among(communicator: &impl Communicator, alone: ForSolver<M, D, F, Alone>) -> Self {
        let ForSolver { grids, t, steps, data, .. } = alone;
        let processes = Ranks::new(communicator, &grids.map(|grid| grid.cells()));
        let problem =
            "give the communicator before the initial data, so that no rank holds them all";
        Self {
            grids,
            processes,
            t,
            steps,
            data: data.map(|_| Err(Error::InvalidSetup { problem })),
        }
    }

    fn block(&self) -> [Range<usize>; D] {
        let ranks = &self.processes;
        std::array::from_fn(|axis| {
            cut::cells_of(ranks.rank(), &ranks.counts, axis, self.grids[axis].cells())
        })
    }
}

impl<S: System<M, D, F>, const M: usize, const D: usize, F: Precision>
    cartesian::Builder<S, M, D, F, ForSolver<M, D, F>>
{
    /// Cuts the grid among the ranks. All must call it, before they give the initial data.
    ///
    /// Each rank then has one thread, unless you ask for [`threads`](Self::threads).
    pub fn communicator(
        self,
        communicator: &impl Communicator,
    ) -> cartesian::Builder<S, M, D, F, ForSolver<M, D, F, Ranks>> {
        self.map_target(|alone| ForSolver::among(communicator, alone))
    }
}

impl<S: System<M, D, F>, const M: usize, const D: usize, F: Precision>
    cartesian::Builder<S, M, D, F, ForSolver<M, D, F, Ranks>>
{
    /// The cells that this rank will hold along each axis, and that [`field`](Self::field) must give.
    pub fn block(&self) -> [Range<usize>; D] {
        self.target.block()
    }
}

impl<S: FluxSystem<M, F>, const M: usize, F: Precision, Q> Builder<S, M, F, Q, ForSolver<M, 1, F>> {
    /// Cuts the grid among the ranks, as [in several dimensions](cartesian::Builder::communicator).
    /// It then builds a [`cartesian::Solver`] of one dimension.
    pub fn communicator(
        self,
        communicator: &impl Communicator,
    ) -> Builder<S, M, F, Q, ForSolver<M, 1, F, Ranks>> {
        self.map_target(|alone| ForSolver::among(communicator, alone))
    }
}

impl<S: FluxSystem<M, F>, const M: usize, F: Precision, Q>
    Builder<S, M, F, Q, ForSolver<M, 1, F, Ranks>>
{
    /// The cells that this rank will hold.
    pub fn block(&self) -> [Range<usize>; 1] {
        self.target.block()
    }

    /// Checks the settings and the data on every rank, and builds the solver.
    ///
    /// # Errors
    /// As [in several dimensions](cartesian::Builder::build).
    pub fn build(self) -> Result<Solver<M, 1, F, Ranks>, Error> {
        ForSolver::start(self.assemble(), self.target)
    }
}
