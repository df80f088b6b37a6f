//! A solver with its own field.

use std::fmt;
use std::ops::{ControlFlow, Range};

use ndarray::ArrayViewD;

use super::Scheme;
use super::arrays::{centres, view};
use super::driver::Driver;
use super::processes::{Alone, Processes};
use crate::error::finite;
use crate::grid::Subdomain;
use crate::kernel::{Tolerance, Variation};
use crate::solver::check_step;
use crate::solver::control::{self, Failed, Run, Speed};
use crate::{Error, Grid, Precision, State, pool};

/// A field on a grid of `D` dimensions, and its time. It has [`Solver`](crate::Solver)'s manners.
///
/// After an error, it is as it was before the step that failed. `R` says whether it holds the whole grid, or
/// shares it with other processes under the feature `mpi`.
#[derive(Clone)]
pub struct Solver<const M: usize, const D: usize, F: Precision = f64, R = Alone> {
    driver: Driver<M, D, F, R>,
    states: Vec<[F; M]>,
    t: f64,
    /// Of the states.
    speed: Speed,
    steps: u64,
    retakes: u64,
    guarded: u64,
}

/// Processes that a solver can belong to.
pub(crate) trait Crew: Processes {
    /// Does the work on a thread that suits the processes.
    fn drive<const M: usize, const D: usize, F: Precision>(
        solver: &mut Solver<M, D, F, Self>,
        work: impl FnOnce(&mut Solver<M, D, F, Self>) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        work(solver)
    }
}

impl Crew for Alone {
    fn drive<const M: usize, const D: usize, F: Precision>(
        solver: &mut Solver<M, D, F>,
        work: impl FnOnce(&mut Solver<M, D, F>) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        pool::enter(solver.driver.sweep.threads(), || work(solver))
    }
}

#[expect(private_bounds, reason = "only this crate makes teams")]
impl<const M: usize, const D: usize, F: Precision, R: Crew> Solver<M, D, F, R> {
    pub(crate) fn new(
        scheme: Scheme<M, D, F>,
        place: (Subdomain<D>, R),
        (t, steps): (f64, u64),
        states: Vec<[F; M]>,
    ) -> Result<Self, Error> {
        let mut driver = Driver::new(scheme, place, R::USUAL_THREADS)?;
        // On this thread, so that building starts no pool.
        let speed =
            driver.survey(Some(&states), None, t, 1).map_err(|failed| failed.into_error(0.0))?;
        driver.check_against(Some(&states), t)?;
        Ok(Self { driver, states, t, speed, steps, retakes: 0, guarded: 0 })
    }

    /// Takes one step of exactly this length: a sweep along each axis.
    ///
    /// # Errors
    /// As for [`Solver::step`](crate::Solver::step), in any sweep.
    pub fn step(&mut self, dt: f64) -> Result<(), Error> {
        self.driver.processes.check_call("step", [dt, 0.0])?;
        check_step(self.t, dt)?;
        self.attempt(dt, self.t + dt).map_err(|failed| failed.into_error(dt))
    }

    /// The step that meets the Courant number along every axis. Infinite if nothing limits it.
    ///
    /// # Errors
    /// If a boundary gives a state that is not finite and admissible.
    pub fn stable_step(&self) -> Result<f64, Error> {
        self.driver.processes.check_call("stable_step", [0.0; 2])?;
        Ok(self.speed.merge(self.edge_speed(self.t)?).stable_step_from(self.pacing(), self.t))
    }

    /// Takes one automatic step, and returns its length. If any sweep fails, the whole step is retaken.
    ///
    /// # Errors
    /// As for [`Solver::advance`](crate::Solver::advance).
    pub fn advance(&mut self) -> Result<f64, Error> {
        self.driver.processes.check_call("advance", [0.0; 2])?;
        control::automatic_step(self, f64::INFINITY)
    }

    /// Takes automatic steps until the time is exactly `end`.
    ///
    /// # Errors
    /// As for [`Solver::advance_to`](crate::Solver::advance_to).
    pub fn advance_to(&mut self, end: f64) -> Result<(), Error> {
        self.driver.processes.check_call("advance_to", [end, 0.0])?;
        R::drive(self, |solver| {
            control::advance_with(solver, end, |_, _| ControlFlow::Continue(()))
        })
    }

    /// [`advance_to`](Self::advance_to), with an observer that sees each step and can stop the run.
    ///
    /// # Errors
    /// As for `advance_to`.
    pub fn advance_with(
        &mut self,
        end: f64,
        mut observer: impl FnMut(&Self) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.driver.processes.check_call("advance_with", [end, 0.0])?;
        control::advance_with(self, end, |solver, _| solver.agree_on(observer(solver)))
    }

    /// Advances to `end`, and shows `frame` the solver at each multiple of `interval` from now, and at `end`.
    ///
    /// # Errors
    /// As for [`Solver::advance_every`](crate::Solver::advance_every).
    pub fn advance_every(
        &mut self,
        interval: f64,
        end: f64,
        mut frame: impl FnMut(&Self) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.driver.processes.check_call("advance_every", [interval, end])?;
        control::advance_every(self, (interval, end), Self::advance_to, |solver| {
            solver.agree_on(frame(solver))
        })
    }

    /// The integral of a quantity over the whole grid, from its value at each centre. That gives a total, or
    /// with `abs` an L1 norm.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn integral(
        &self,
        mut quantity: impl FnMut([f64; D], State<F, M>) -> f64,
    ) -> Result<f64, Error> {
        self.driver.processes.check_call("integral", [0.0; 2])?;
        let mut sum = [self.iter().map(|(x, u)| quantity(x, u)).sum()];
        self.driver.processes.add_up(&mut sum);
        finite("the integral", sum[0] * self.grids().iter().map(Grid::dx).product::<f64>())
    }

    /// The greatest value of a quantity over the whole grid.
    ///
    /// # Errors
    /// If any value is not finite.
    pub fn greatest(
        &self,
        mut quantity: impl FnMut([f64; D], State<F, M>) -> f64,
    ) -> Result<f64, Error> {
        self.driver.processes.check_call("greatest", [0.0; 2])?;
        let own = self.iter().try_fold(f64::MIN, |most, (x, u)| {
            Ok(finite("the quantity", quantity(x, u))?.max(most))
        });
        let mut most = [self.driver.processes.agree(own)?];
        self.driver.processes.greatest(&mut most);
        Ok(most[0])
    }

    /// A run stops if any process wants it to.
    fn agree_on(&self, wish: ControlFlow<()>) -> ControlFlow<()> {
        if self.driver.processes.any(wish.is_break()) { ControlFlow::Break(()) } else { wish }
    }
}

impl<const M: usize, const D: usize, F: Precision, R> Solver<M, D, F, R> {
    /// The cells that this process holds, along each axis. Alone, it holds them all.
    pub fn block(&self) -> [Range<usize>; D] {
        self.driver.subdomain.cells()
    }

    #[cfg(feature = "mpi")]
    pub(crate) fn processes(&self) -> &R {
        &self.driver.processes
    }

    /// That block's states, indexed by cell along each axis and then by component. Nothing is copied.
    pub fn field(&self) -> ArrayViewD<'_, F> {
        view(&self.driver.subdomain.parts, &self.states)
    }

    /// The centre and state of each of its cells, in the field's order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = ([f64; D], State<F, M>)> + Clone {
        centres(self.driver.subdomain.parts).zip(self.states.iter().map(|&u| u.into()))
    }

    /// The state of a cell of the whole grid, or `None` outside the block.
    pub fn state(&self, cell: [usize; D]) -> Option<State<F, M>> {
        let index = self.block().into_iter().zip(cell).try_fold(0, |index, (held, cell)| {
            held.contains(&cell).then(|| index * held.len() + (cell - held.start))
        })?;
        Some(self.states[index].into())
    }

    /// The time.
    pub fn time(&self) -> f64 {
        self.t
    }

    /// The whole grid along each axis.
    pub fn grids(&self) -> &[Grid; D] {
        &self.driver.subdomain.whole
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
        self.guarded
    }
}

impl<const M: usize, const D: usize, F: Precision, R: Processes> Run<M, F> for Solver<M, D, F, R> {
    fn pacing(&self) -> &crate::Scheme<M, F> {
        self.driver.pacing()
    }

    fn clock(&mut self) -> &mut f64 {
        &mut self.t
    }

    fn speed(&self) -> Speed {
        self.speed
    }

    fn has_open_end(&self) -> bool {
        self.driver.open_axes().next().is_some()
    }

    fn edge_speed(&self, t: f64) -> Result<Speed, Error> {
        self.driver.edge_speed(&self.states, t)
    }

    fn variation_in_time(&mut self, over: (f64, f64), parts: usize) -> Variation<M> {
        self.driver.variation_in_time(&self.states, over, parts)
    }

    fn source_error(&mut self, dt: f64, tolerance: &Tolerance<M>) -> f64 {
        self.driver.source_error(Some(&self.states), (self.t, dt), tolerance)
    }

    fn attempt(&mut self, dt: f64, end: f64) -> Result<(), Failed<M>> {
        let guarded;
        (guarded, self.speed) =
            self.driver.step(Some(&self.states), (self.t, dt, self.steps), end)?;
        std::mem::swap(&mut self.states, &mut self.driver.result);
        (self.t, self.steps, self.guarded) =
            (end, self.steps.wrapping_add(1), self.guarded + guarded);
        Ok(())
    }

    fn count_retake(&mut self) {
        self.retakes += 1;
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
