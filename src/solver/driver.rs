//! What the solver and the workspace share: one attempt at a step, and the choice of its length.

use crate::error::{finite, positive};
use crate::kernel::{Cells, Engine, Job, Outcome, Storage, past_courant_limit};
use crate::traits::boundary::EndKind;
use crate::{Error, Grid, Precision, Scheme};

#[derive(Clone)]
pub(super) struct Driver<const M: usize, F: Precision> {
    pub scheme: Scheme<M, F>,
    pub engine: Engine<F, F, M>,
    /// Where a step is written, so that a failure leaves its input whole.
    pub result: Storage<F, M>,
}

impl<const M: usize, F: Precision> Driver<M, F> {
    pub fn new(
        scheme: Scheme<M, F>,
        grid: Grid,
        threads: Option<usize>,
        host_ghosts: bool,
    ) -> Result<Self, Error> {
        let result = Storage::new(F::zero(), grid.cells())?;
        let engine = Engine::new(&scheme.plain, grid, threads, host_ghosts)?;
        Ok(Self { scheme, engine, result })
    }

    pub fn grid(&self) -> &Grid {
        self.engine.grid()
    }

    /// Checks the states, and gives their fastest wave.
    pub fn survey(&mut self, cells: &dyn Cells<F, M>, t: f64) -> Result<f64, Error> {
        finite("the time", t)?;
        let outcome =
            self.engine.survey(&self.scheme.plain, cells, t).into_result(0.0, self.grid())?;
        self.scheme.check_against(cells, self.grid().cells())?;
        Ok(outcome.speed_after)
    }

    /// A step of the caller's length. `speed` is that of `cells`, if they have been surveyed.
    pub fn checked_step(
        &mut self,
        cells: &dyn Cells<F, M>,
        t: f64,
        dt: f64,
        speed: Option<f64>,
    ) -> Result<Outcome<M>, Error> {
        check_step(t, dt)?;
        let kernel = &self.scheme.plain;
        let edges = self.engine.edges(kernel, cells, t, dt);
        let trusted =
            speed.is_some_and(|speed| !past_courant_limit::<F>(speed, dt, self.grid().dx()));
        let job = Job { t, dt, halves: 2, check_input: !trusted || edges.fault.is_some() };
        let inside = self.engine.step(kernel, cells, job, &mut self.result);
        inside.merge_edges(edges).into_result(dt, self.grid())
    }

    /// A step no longer than [`Self::stable_step`], on states that have been surveyed.
    pub fn attempt(&mut self, cells: &dyn Cells<F, M>, t: f64, dt: f64) -> Outcome<M> {
        self.engine.step(
            &self.scheme.plain,
            cells,
            Job { t, dt, halves: 2, check_input: false },
            &mut self.result,
        )
    }

    /// The fastest wave of the grid, which is `speed`, and of the ghost cells beside it.
    pub fn speed_with_edges(
        &mut self,
        cells: &dyn Cells<F, M>,
        t: f64,
        speed: f64,
    ) -> Result<f64, Error> {
        speed_with_edges(&mut self.engine, &self.scheme, cells, t, speed)
    }

    pub fn stable_step(&self, speed: f64) -> f64 {
        let pace = &self.scheme.pace;
        (pace.courant.min(pace.courant_cap) * self.grid().dx() / speed)
            .min(pace.max_step.unwrap_or(f64::INFINITY))
    }

    /// [`Self::stable_step`] with the edges, on scratch memory of its own.
    pub fn stable_step_aside(
        &self,
        cells: &dyn Cells<F, M>,
        t: f64,
        speed: f64,
    ) -> Result<f64, Error> {
        let mut engine = Engine::new(&self.scheme.plain, *self.grid(), Some(1), false)?;
        Ok(self.stable_step(speed_with_edges(&mut engine, &self.scheme, cells, t, speed)?))
    }

    /// Shortens `dt` if the boundaries will bring in waves too fast for it. Otherwise a grid at
    /// rest would step over an inflow that has yet to start.
    pub fn allow_for_inflow(
        &mut self,
        cells: &dyn Cells<F, M>,
        t: f64,
        mut dt: f64,
        end: f64,
    ) -> f64 {
        if !self.scheme.plain.settings.ends.contains(&EndKind::Open) {
            return dt;
        }
        while t + 0.25 * dt > t {
            // A step that covers much of the run is probed at many times. They are spread by the
            // golden ratio, so that they cannot all fall on the zeros of a periodic inflow.
            let probes = if 16.0 * dt > end - t { 32 } else { 2 };
            let times = (0..probes)
                .map(|probe| t + dt * (1.0 - (f64::from(probe) * 0.618_033_988_7).fract()));
            // A bad ghost state is reported when its time comes.
            let speed = times
                .map(|t| self.speed_with_edges(cells, t, 0.0).unwrap_or(0.0))
                .fold(0.0, f64::max);
            if !past_courant_limit::<F>(speed, dt, self.grid().dx()) {
                break;
            }
            dt = self.stable_step(speed).clamp(0.5 * dt, 0.9 * dt);
        }
        dt
    }
}

fn speed_with_edges<const M: usize, F: Precision>(
    engine: &mut Engine<F, F, M>,
    scheme: &Scheme<M, F>,
    cells: &dyn Cells<F, M>,
    t: f64,
    speed: f64,
) -> Result<f64, Error> {
    let edges = engine.edges(&scheme.plain, cells, t, 0.0).into_result(0.0, engine.grid())?;
    Ok(speed.max(edges.speed_during))
}

pub(crate) fn check_step(t: f64, dt: f64) -> Result<(), Error> {
    finite("the time", t)?;
    positive("the step", dt)?;
    if finite("the time after the step", t + dt)? > t {
        Ok(())
    } else {
        Err(Error::StepTooSmall { dt, t })
    }
}
