//! Giving a solver its first field.

use std::fmt;

use ndarray::{ArrayRef, Dimension};

use super::Solver;
use super::arrays::{blank, copied};
use super::driver::Driver;
use super::entropy::Tally;
use crate::error::{allocate, reserve, setup};
use crate::grid::Subdomain;
use crate::kernel::{Alone, Interleaved, Processes};
use crate::scheme::axes::{Builder, Scheme};
use crate::scheme::{Retarget, TracerBuilder};
use crate::state::{narrow, to_state};
use crate::traits::cartesian::System;
use crate::{Error, Grid, IntoState, Precision, pool};

/// How a solver starts and runs on some processes.
pub(crate) trait Launch: Processes {
    /// The most threads to use, unless the user says.
    const USUAL_THREADS: usize;

    /// Whether a solver can give a report, which compares its entropy with that at the start.
    const REPORTS: bool = false;

    /// The cells that this process is to hold, given the scheme as the builder has it so far.
    fn subdomain<const M: usize, const D: usize, F: Precision>(
        &self,
        grids: [Grid; D],
        scheme: impl FnOnce() -> Option<Scheme<M, D, F>>,
    ) -> Result<Subdomain<D>, Error>;

    /// Checks the parts of a solver once every process has them, and may move the states between them.
    fn prepare<const M: usize, const D: usize, F: Precision>(
        &mut self,
        _start: &mut Start<M, D, F>,
    ) -> Result<(), Error> {
        Ok(())
    }

    /// Does a solver's work on a thread that suits it.
    fn drive<const M: usize, const D: usize, F: Precision>(
        solver: &mut Solver<M, D, F, Self>,
        work: impl FnOnce(&mut Solver<M, D, F, Self>) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        work(solver)
    }
}

impl Launch for Alone {
    const USUAL_THREADS: usize = usize::MAX;
    const REPORTS: bool = true;

    fn subdomain<const M: usize, const D: usize, F: Precision>(
        &self,
        grids: [Grid; D],
        _: impl FnOnce() -> Option<Scheme<M, D, F>>,
    ) -> Result<Subdomain<D>, Error> {
        Ok(Subdomain::all_of(grids))
    }

    fn drive<const M: usize, const D: usize, F: Precision>(
        solver: &mut Solver<M, D, F>,
        work: impl FnOnce(&mut Solver<M, D, F>) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        pool::enter(solver.driver.schedule.threads(), || work(solver))
    }
}

/// What a solver is made from.
pub(crate) struct Start<const M: usize, const D: usize, F: Precision> {
    pub scheme: Scheme<M, D, F>,
    pub subdomain: Subdomain<D>,
    pub t: f64,
    pub steps: u64,
    pub states: Vec<[F; M]>,
}

impl<const M: usize, const D: usize, F: Precision> Start<M, D, F> {
    pub fn launch<R: Launch>(self, processes: R) -> Result<Solver<M, D, F, R>, Error> {
        let Self { scheme, subdomain, t, steps, states } = self;
        let result = processes.agree(allocate([F::zero(); M], states.len()))?;
        let mut driver = Driver::new(scheme, subdomain, processes, R::USUAL_THREADS)?;
        let speed = driver.first_survey(&Interleaved(&states), t)?;
        setup(driver.processes.any(driver.schedule.solids.fluid_cells > 0), "every cell is solid")?;
        let solver =
            Solver { driver, states, result, t, speed, steps, retakes: 0, start_tally: None };
        Ok(Solver { start_tally: if R::REPORTS { Tally::of(&solver) } else { None }, ..solver })
    }
}

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<const M: usize, const D: usize, F: Precision, R: Launch> Solver<M, D, F, R> {
    /// A copy of the states, or an error where `clone` would abort.
    pub(crate) fn copy_states(&self) -> Result<Vec<[F; M]>, Error> {
        let mut copy = self.driver.processes.agree(reserve(self.states.len()))?;
        copy.extend_from_slice(&self.states);
        Ok(copy)
    }

    /// The same of the solver, for a trial run. It keeps no budget.
    pub(crate) fn trial(&self) -> Result<Self, Error> {
        let (states, result) = (self.copy_states()?, self.copy_states()?);
        Ok(Self { driver: self.driver.without_budget()?, states, result, ..*self })
    }
}

/// Marks a [`Builder`] that builds a [`Solver`].
#[derive(Clone)]
pub struct ForSolver<const M: usize, const D: usize, F = f64, R = Alone> {
    pub(crate) grids: [Grid; D],
    pub(crate) processes: R,
    pub(crate) t: f64,
    pub(crate) steps: u64,
    pub(crate) data: Option<Result<InitialData<M, D, F>, Error>>,
    /// If the data were sampled from a function, whether as averages.
    pub(crate) sampled_averages: Option<bool>,
}

pub(crate) type InitialData<const M: usize, const D: usize, F> = (Subdomain<D>, Vec<[F; M]>);

impl<const M: usize, const D: usize, F> ForSolver<M, D, F> {
    pub(crate) fn new(grids: [Grid; D]) -> Self {
        Self { grids, processes: Alone, t: 0.0, steps: 0, data: None, sampled_averages: None }
    }
}

impl<const M: usize, const D: usize, F, R> Retarget for ForSolver<M, D, F, R> {
    type To<const N: usize> = ForSolver<N, D, F, R>;

    fn retarget<const N: usize>(self) -> Self::To<N> {
        let Self { grids, processes, t, steps, data, .. } = self;
        let problem = "give the initial data after `.tracers()`, with the tracers' components";
        let data = data.map(|_| Err(Error::InvalidSetup { problem }));
        ForSolver { grids, processes, t, steps, data, sampled_averages: None }
    }
}

/// The settings of a builder of solvers that are the same in any number of dimensions. `$position` turns
/// an array of coordinates into what the user's function takes.
macro_rules! initial_settings {
    ($dimensions:expr, $type:ty, $position:expr) => {
        /// Samples the initial state at each cell centre, or [averages](crate::Builder::cell_averages) it over each cell. It
        /// is given in `f64` whatever the precision.
        pub fn initial<U: IntoState<M>>(self, mut state: impl FnMut($type) -> U) -> Self {
            let averages = self.has_averages();
            let mut builder = self.with_states(|subdomain| {
                let (mut states, widths) =
                    (blank(subdomain)?, subdomain.whole.map(|grid| grid.dx()));
                let mut at = |x| to_state(state($position(x)));
                for (u, centre) in states.iter_mut().zip(subdomain.centres()) {
                    let sample = if averages {
                        $crate::grid::cell_average(centre, widths, &mut at)
                    } else {
                        at(centre)
                    };
                    *u = narrow::<F, F, M>(&sample).into();
                }
                Ok(states)
            });
            builder.target.sampled_averages = Some(averages);
            builder
        }

        /// Copies the initial states from an array of any layout, with an axis for each of the grid's and
        /// then one for the components. With a communicator, it holds this rank's cells alone.
        pub fn field(self, field: &ArrayRef<F, impl Dimension>) -> Self {
            self.with_states(|subdomain| copied(subdomain, field))
        }

        /// Sets the time of the initial states, which is otherwise 0.
        pub fn start_time(mut self, t: f64) -> Self {
            self.target.t = t;
            self
        }

        /// Sets how many steps came before, which is otherwise 0. In several dimensions, a restart
        /// needs that to have the same bits.
        pub fn start_step(mut self, steps: u64) -> Self {
            self.target.steps = steps;
            self
        }

        fn with_states(
            mut self,
            states: impl FnOnce(&Subdomain<$dimensions>) -> Result<Vec<[F; M]>, Error>,
        ) -> Self {
            let $crate::solver::ForSolver { processes, grids, .. } = &self.target;
            let subdomain = processes.subdomain(*grids, || self.assemble().ok());
            self.target.sampled_averages = None;
            self.target.data = Some(subdomain.and_then(|cells| Ok((cells, states(&cells)?))));
            self
        }
    };
}
pub(crate) use initial_settings;

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<const M: usize, const D: usize, F: Precision, R: Launch> ForSolver<M, D, F, R> {
    pub(crate) fn start(
        scheme: Result<Scheme<M, D, F>, Error>,
        target: Self,
    ) -> Result<Solver<M, D, F, R>, Error> {
        let Self { mut processes, t, steps, data, sampled_averages, .. } = target;
        let problem = "the solver has no initial data; call `.initial(..)` or `.field(..)`";
        let mut start = processes.agree(scheme.and_then(|scheme| {
            let (subdomain, states) = data.ok_or(Error::InvalidSetup { problem })??;
            let is_as_sampled = sampled_averages
                .is_none_or(|sampled| sampled == scheme.any_axis().method().averages);
            setup(
                is_as_sampled,
                "call `.cell_averages(..)` before `.initial(..)`, which samples by it",
            )?;
            Ok(Start { scheme, subdomain, t, steps, states })
        }))?;
        processes.prepare(&mut start)?;
        start.launch(processes)
    }
}

impl<const M: usize, const D: usize, F, R> fmt::Debug for ForSolver<M, D, F, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ForSolver").field("grids", &self.grids).finish_non_exhaustive()
    }
}

impl<const M: usize, const D: usize> Solver<M, D> {
    /// Starts from the default scheme for `system`, with a grid for each axis, in `f64`.
    pub fn builder<S: System<M, D>>(
        system: S,
        grids: [Grid; D],
    ) -> Builder<S, M, D, f64, ForSolver<M, D>> {
        Self::builder_with_precision(system, grids)
    }
}

impl<const M: usize, const D: usize, F: Precision> Solver<M, D, F> {
    /// [`Solver::builder`] in any precision.
    pub fn builder_with_precision<S: System<M, D, F>>(
        system: S,
        grids: [Grid; D],
    ) -> Builder<S, M, D, F, ForSolver<M, D, F>> {
        Builder::new(system, ForSolver::new(grids))
    }

    /// A solver for a scheme that is already built, from a field at time `t` after so many steps. Given
    /// another solver's [`field`](Self::field), [`time`](Self::time) and [`steps`](Self::steps), it goes on
    /// with that one's bits.
    ///
    /// # Errors
    /// If the field's shape is wrong, a state is not finite and admissible, or memory runs out.
    pub fn from_field(
        scheme: &Scheme<M, D, F>,
        grids: [Grid; D],
        t: f64,
        steps: u64,
        field: &ArrayRef<F, impl Dimension>,
    ) -> Result<Self, Error> {
        let subdomain = Subdomain::all_of(grids);
        Start { scheme: scheme.clone(), subdomain, t, steps, states: copied(&subdomain, field)? }
            .launch(Alone)
    }
}

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<S: System<M, D, F>, const M: usize, const D: usize, F: Precision, R: Launch>
    Builder<S, M, D, F, ForSolver<M, D, F, R>>
{
    initial_settings!(D, [f64; D], std::convert::identity);

    /// Checks the settings and the data, and builds the solver.
    ///
    /// # Errors
    /// If a setting is out of range or does not suit the system, the data are missing or of the wrong
    /// shape, a state is not finite and admissible, or there are too many cells. With a communicator,
    /// also if the ranks' settings differ, or a rank's cells are fewer across than the halo.
    pub fn build(self) -> Result<Solver<M, D, F, R>, Error> {
        ForSolver::start(self.assemble(), self.target)
    }
}

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<const M: usize, const D: usize, F: Precision, R: Launch>
    TracerBuilder<M, D, F, ForSolver<M, D, F, R>>
{
    initial_settings!(D, [f64; D], std::convert::identity);

    /// Checks the settings and the data, and builds the solver.
    ///
    /// # Errors
    /// As [on a line](crate::TracerBuilder::build).
    pub fn build(self) -> Result<Solver<M, D, F, R>, Error> {
        ForSolver::start(self.assemble(), self.target)
    }
}
