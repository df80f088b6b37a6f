//! Taking a solver's steps.

use std::ops::ControlFlow;

use super::control::{MAX_STEPS, SLACK, check_end, check_step};
use super::{Launch, Solver};
use crate::error::positive;
use crate::kernel::{Failed, Interleaved, Job};
use crate::{Error, Precision, State};

/// A source may need so many steps in a row that are too short ever to reach the end.
const MAX_CRAWLING_STEPS: u32 = 10_000;

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<const M: usize, const D: usize, F: Precision, R: Launch> Solver<M, D, F, R> {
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
        let edges = self.driver.edge_speed(&Interleaved(&self.states), self.t)?;
        Ok(self.speed.merge(edges).stable_step_from(self.scheme().any_axis(), self.t))
    }

    /// Takes one automatic step, and returns its length. If any sweep fails, the whole step is retaken.
    ///
    /// # Errors
    /// As for [`Solver::advance`](crate::Solver::advance).
    pub fn advance(&mut self) -> Result<f64, Error> {
        self.driver.processes.check_call("advance", [0.0; 2])?;
        self.automatic_step(f64::INFINITY)
    }

    /// Takes automatic steps until the time is exactly `end`.
    ///
    /// # Errors
    /// As for [`Solver::advance_to`](crate::Solver::advance_to).
    pub fn advance_to(&mut self, end: f64) -> Result<(), Error> {
        self.driver.processes.check_call("advance_to", [end, 0.0])?;
        R::drive(self, |solver| {
            advance_with(solver, |solver| solver, end, |_, _| ControlFlow::Continue(()))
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
        self.advance_noting(end, &mut |solver, _| observer(solver))
    }

    /// The same with an observer that also sees each step's length.
    pub(crate) fn advance_noting(
        &mut self,
        end: f64,
        observer: &mut dyn FnMut(&Self, f64) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.driver.processes.check_call("advance_with", [end, 0.0])?;
        advance_with(self, |solver| solver, end, |solver, dt| solver.agree_on(observer(solver, dt)))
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
        advance_every(self, |solver| solver, interval, end, |solver| solver.agree_on(frame(solver)))
    }

    /// A run stops if any process wants it to.
    fn agree_on(&self, wish: ControlFlow<()>) -> ControlFlow<()> {
        if self.driver.processes.any(wish.is_break()) { ControlFlow::Break(()) } else { wish }
    }

    /// Tries a step that is to end at this time. If it fails, nothing has changed.
    pub(super) fn attempt(&mut self, dt: f64, end: f64) -> Result<(), Failed<M>> {
        // The states have been surveyed. A step that is too long for them checks again, to say where.
        let check_input = self.speed.is_too_fast_for::<F>(dt);
        let job = Job { check_input, ..Job::step(self.t, dt, self.steps) };
        self.speed =
            self.driver.step(Some(&Interleaved(&self.states)), &mut self.result, job, end)?;
        std::mem::swap(&mut self.states, &mut self.result);
        (self.t, self.steps) = (end, self.steps.wrapping_add(1));
        Ok(())
    }

    /// A step that leaves the time as it is.
    pub(crate) fn step_in_place(&mut self, dt: f64) -> Result<(), Error> {
        self.attempt(dt, self.t).map_err(|failed| failed.into_error(dt))
    }

    /// A step for the present waves alone, with room for them to grow a little.
    pub(crate) fn step_for_waves(&self) -> Result<f64, Error> {
        const ROOM: f64 = 0.01;
        let speed = self.speed.merge(self.driver.edge_speed(&Interleaved(&self.states), self.t)?);
        positive("the step", (1.0 - ROOM) * speed.stable_step(self.driver.scheme.any_axis()))
    }

    pub(crate) fn set_states(&mut self, states: &[State<f64, M>]) -> Result<(), Error> {
        for (own, given) in self.states.iter_mut().zip(states) {
            *own = given.map(F::from_f64).into();
        }
        let speed = self.driver.survey(&Interleaved(&self.states), None, self.t, 1);
        self.speed = speed.map_err(|failed| failed.into_error(0.0))?;
        Ok(())
    }
}

/// Takes automatic steps of the `solver` within `holder`. The observer sees the holder, and each step's length.
pub(crate) fn advance_with<H, const M: usize, const D: usize, F: Precision, R: Launch>(
    holder: &mut H,
    solver: fn(&mut H) -> &mut Solver<M, D, F, R>,
    end: f64,
    mut observer: impl FnMut(&H, f64) -> ControlFlow<()>,
) -> Result<(), Error> {
    check_end(solver(holder).t, end)?;
    let mut crawling = 0;
    while solver(holder).t < end {
        let dt = solver(holder).automatic_step(end)?;
        crawling = if end - solver(holder).t > MAX_STEPS * dt { crawling + 1 } else { 0 };
        if crawling > MAX_CRAWLING_STEPS {
            return Err(Error::TooManySteps { dt, end, at: solver(holder).limiting_place(dt) });
        }
        if observer(holder, dt).is_break() {
            break;
        }
    }
    Ok(())
}

/// The same, with an observer at each multiple of `interval`.
pub(crate) fn advance_every<H, const M: usize, const D: usize, F: Precision, R: Launch>(
    holder: &mut H,
    solver: fn(&mut H) -> &mut Solver<M, D, F, R>,
    interval: f64,
    end: f64,
    mut frame: impl FnMut(&H) -> ControlFlow<()>,
) -> Result<(), Error> {
    let (start, mut count) = (solver(holder).t, 0.0);
    check_end(start, end)?;
    let latest = start.abs().max(end.abs());
    check_step(latest, positive("the interval", interval)?)?;
    // The start, the end and a frame's time are each rounded, which tells on a large clock.
    let round_off = (SLACK * interval).max(2.0 * f64::EPSILON * latest).min(0.5 * interval);
    while solver(holder).t < end {
        count += 1.0;
        let next = start + count * interval;
        solver(holder).advance_to(if end - next > round_off { next } else { end })?;
        if frame(holder).is_break() {
            break;
        }
    }
    Ok(())
}
