//! What the solver and the workspace share: one attempt at a step, and the choice of its length.

use super::budget::Budget;
use super::control::{Speed, check_step, within_tolerance};
use crate::error::finite;
use crate::grid::LinePlace;
use crate::kernel::{
    Ends, Extent, GhostsFrom, Job, Line, Outcome, Storage, Sweep, Waves, edge_waves,
    past_courant_limit,
};
use crate::{Error, Grid, Precision, Scheme};

#[derive(Clone)]
pub(super) struct Driver<const M: usize, F: Precision> {
    pub scheme: Scheme<M, F>,
    pub sweep: Sweep<F, F, M>,
    /// Where a step is written, so that a failure leaves its input whole.
    pub result: Storage<F, M>,
    pub budget: Option<Budget<M, F>>,
    /// Whether the scheme has been checked against some states.
    is_checked: bool,
}

impl<const M: usize, F: Precision> Driver<M, F> {
    pub fn new(
        scheme: Scheme<M, F>,
        grid: Grid,
        most_threads: usize,
        ghosts_from: GhostsFrom,
    ) -> Result<Self, Error> {
        let result = Storage::new(F::zero(), grid.cells())?;
        let sweep = Sweep::new(scheme.kernel(), grid, most_threads, ghosts_from)?;
        let budget = scheme.method().budget.then(|| Budget::new(&grid)).transpose()?;
        Ok(Self { scheme, sweep, result, budget, is_checked: false })
    }

    pub fn grid(&self) -> &Grid {
        self.sweep.grid()
    }

    /// Checks the states, and gives their waves.
    pub fn survey(
        &mut self,
        line: &dyn Line<F, M>,
        t: f64,
        threads: usize,
    ) -> Result<Waves, Error> {
        finite("the time", t)?;
        let outcome = self.sweep.survey(self.scheme.kernel(), line, t, threads);
        let waves = outcome.into_result(0.0, self.grid())?.waves;
        self.check_once(line)?;
        Ok(waves)
    }

    /// Checks the scheme against the first sound states that it is given.
    pub fn check_once(&mut self, line: &dyn Line<F, M>) -> Result<(), Error> {
        if !self.is_checked {
            let first = self.sweep.ghosts_from().first_cell(self.scheme.ghost_cells());
            self.scheme.check_against(
                line,
                (first, None),
                (self.sweep.grid(), LinePlace::ALONE),
            )?;
            self.is_checked = true;
        }
        Ok(())
    }

    /// The step in `result` stands.
    pub fn accept(&mut self) {
        if let Some(budget) = &mut self.budget {
            budget.accept();
        }
    }

    /// A step of the caller's length. `waves` are the line's, if it has been surveyed.
    pub fn checked_step(
        &mut self,
        line: &dyn Line<F, M>,
        t: f64,
        dt: f64,
        waves: Option<Waves>,
    ) -> Result<Outcome<M>, Error> {
        check_step(t, dt)?;
        let (edge_fault, dx) = (self.edges(line, t, dt).fault, self.grid().dx());
        let trusted = waves.is_some_and(|waves| !past_courant_limit::<F>(waves.fastest, dt, dx));
        let outcome = self.run(line, t, dt, !trusted || edge_fault.is_some());
        edge_fault.map_or(outcome, |fault| outcome.merge(fault.into())).into_result(dt, self.grid())
    }

    /// A step no longer than [`Self::stable_step`], on states that have been surveyed.
    pub fn attempt(&mut self, line: &dyn Line<F, M>, t: f64, dt: f64) -> Outcome<M> {
        self.run(line, t, dt, false)
    }

    /// The grid's `waves`, with those of the ghost cells beside it.
    pub fn with_edges(&self, line: &dyn Line<F, M>, t: f64, waves: Waves) -> Result<Waves, Error> {
        Ok(waves.merge(self.edges(line, t, 0.0).into_result(0.0, self.grid())?.waves))
    }

    /// The step from `t` that these waves, the largest step and the stops allow.
    pub fn stable_step(&self, waves: Waves, t: f64) -> f64 {
        Speed::new(waves, self.grid()).stable_step_from(&self.scheme, t)
    }

    pub fn within_tolerance(&mut self, line: &dyn Line<F, M>, t: f64, dt: f64) -> f64 {
        within_tolerance(self.scheme.source_tolerance(), (t, dt), |dt, tolerance| {
            self.sweep.source_error(self.scheme.kernel(), line, (t, dt), tolerance)
        })
    }

    fn edges(&self, line: &dyn Line<F, M>, t: f64, dt: f64) -> Outcome<M> {
        edge_waves(
            &Ends::alone(self.scheme.kernel(), (line, self.sweep.ghosts_from()), self.grid(), t),
            dt,
        )
    }

    fn run(&mut self, line: &dyn Line<F, M>, t: f64, dt: f64, check_input: bool) -> Outcome<M> {
        let job = Job { t, dt, extent: Extent::FullStep, check_input };
        match &mut self.budget {
            Some(budget) => self.sweep.step(
                self.scheme.kernel(),
                line,
                job,
                budget.pending.beside(&mut self.result),
            ),
            None => self.sweep.step(self.scheme.kernel(), line, job, self.result.tiles_mut()),
        }
    }
}
