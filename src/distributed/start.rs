//! Handing a builder a communicator.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use mpi::traits::Communicator;

use super::gather::redistribute;
use super::{Ranks, alike, cut};
use crate::cartesian::{self, Alone, ForSolver, Scheme, Solver, System};
use crate::error::setup;
use crate::grid::Subdomain;
use crate::kernel::Processes;
use crate::solver::{Launch, Start, copied, view};
use crate::{Builder, Error, FluxSystem, Grid, Precision, TracerBuilder};

impl Launch for Ranks {
    const USUAL_THREADS: usize = 1;

    fn subdomain<const M: usize, const D: usize, F: Precision>(
        &self,
        grids: [Grid; D],
        scheme: impl FnOnce() -> Option<Scheme<M, D, F>>,
    ) -> Result<Subdomain<D>, Error> {
        cut::subdomain(self.rank(), self.choose_cut(&grids, scheme), grids)
    }

    /// Settings that came after the data may favour another cut. One that was promised stays, if it fits.
    fn prepare<const M: usize, const D: usize, F: Precision>(
        &mut self,
        start: &mut Start<M, D, F>,
    ) -> Result<(), Error> {
        alike::check(self, start)?;
        let (grids, counts) = (start.subdomain.whole, self.counts());
        let demands = cut::demands(&grids, Some(&start.scheme));
        let best = cut::counts(&demands, self.size());
        setup(cut::fits(&best, &demands), cut::TOO_THIN)?;
        if best == counts || self.any(self.is_promised.get()) && cut::fits(counts, &demands) {
            return Ok(());
        }
        let (held, wanted) =
            (|rank| cut::cells(rank, counts, &grids), |rank| cut::cells(rank, &best, &grids));
        let field = redistribute(self, view(&start.subdomain, &start.states), held, wanted)?;
        start.subdomain = cut::subdomain(self.rank(), &best, grids)?;
        start.states = self.agree(copied(&start.subdomain, &field))?;
        self.counts = OnceCell::from(Rc::from(best));
        Ok(())
    }
}

impl Ranks {
    fn choose_cut<const M: usize, const D: usize, F: Precision>(
        &self,
        grids: &[Grid; D],
        scheme: impl FnOnce() -> Option<Scheme<M, D, F>>,
    ) -> &[usize] {
        self.counts.get_or_init(|| {
            cut::counts(&cut::demands(grids, scheme().as_ref()), self.size()).into()
        })
    }
}

impl<const M: usize, const D: usize, F: Precision> ForSolver<M, D, F, Ranks> {
    fn among(communicator: &impl Communicator, alone: ForSolver<M, D, F, Alone>) -> Self {
        let ForSolver { grids, t, steps, data, .. } = alone;
        let problem =
            "give the communicator before the initial data, so that no rank holds them all";
        let data = data.map(|_| Err(Error::InvalidSetup { problem }));
        Self { grids, processes: Ranks::new(communicator), t, steps, data, sampled_averages: None }
    }

    fn block(&self, scheme: impl FnOnce() -> Option<Scheme<M, D, F>>) -> [Range<usize>; D] {
        let ranks = &self.processes;
        ranks.is_promised.set(true);
        cut::cells(ranks.rank(), ranks.choose_cut(&self.grids, scheme), &self.grids)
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
    ///
    /// They suit the settings so far, so give those first. The solver then holds the same cells, unless a
    /// later setting widens the halo past them.
    pub fn block(&self) -> [Range<usize>; D] {
        self.target.block(|| self.assemble().ok())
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
        self.target.block(|| self.assemble().ok())
    }

    /// Checks the settings and the data on every rank, and builds the solver.
    ///
    /// # Errors
    /// As [in several dimensions](cartesian::Builder::build).
    pub fn build(self) -> Result<Solver<M, 1, F, Ranks>, Error> {
        ForSolver::start(self.assemble(), self.target)
    }
}

impl<const M: usize, const D: usize, F: Precision>
    cartesian::TracerBuilder<M, D, F, ForSolver<M, D, F, Ranks>>
{
    /// The cells that this rank will hold along each axis.
    pub fn block(&self) -> [Range<usize>; D] {
        self.target.block(|| self.assemble().ok())
    }
}

impl<const M: usize, F: Precision> TracerBuilder<M, F, ForSolver<M, 1, F, Ranks>> {
    /// The cells that this rank will hold.
    pub fn block(&self) -> [Range<usize>; 1] {
        self.target.block(|| self.assemble().ok())
    }

    /// Checks the settings and the data on every rank, and builds the solver.
    ///
    /// # Errors
    /// As [in several dimensions](cartesian::TracerBuilder::build).
    pub fn build(self) -> Result<Solver<M, 1, F, Ranks>, Error> {
        ForSolver::start(self.assemble(), self.target)
    }
}
