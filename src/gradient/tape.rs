//! The record of a run's steps.

use super::checkpoints::Checkpoints;
use crate::error::allocate;
use crate::kernel::Job;
use crate::solver::{Launch, Solver};
use crate::{Error, Precision};

/// What it takes to find any of a run's states again.
pub(super) struct Tape<F, const M: usize> {
    /// The time and length of each.
    steps: Vec<[f64; 2]>,
    /// How many the solver had taken before them.
    earlier: u64,
    pub start_time: f64,
    pub checkpoints: Checkpoints<Vec<[F; M]>>,
}

impl<F: Precision, const M: usize> Tape<F, M> {
    /// From the solver as it is now.
    pub fn new<const D: usize, R: Launch>(solver: &Solver<M, D, F, R>) -> Result<Self, Error> {
        let checkpoints = Checkpoints::new(solver.copy_states()?);
        Ok(Self {
            steps: Vec::new(),
            earlier: solver.steps(),
            start_time: solver.time(),
            checkpoints,
        })
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// The step that follows so many recorded ones. It is known to succeed.
    pub fn job(&self, step: usize) -> Job {
        let [t, dt] = self.steps[step];
        Job { check_input: false, ..Job::step(t, dt, self.earlier.wrapping_add(step as u64)) }
    }

    /// Memory for a checkpoint.
    pub fn blank<const D: usize, R: Launch>(
        &mut self,
        solver: &Solver<M, D, F, R>,
    ) -> Result<Vec<[F; M]>, Error> {
        self.checkpoints.take_spare().map_or_else(|| blank_field(solver), Ok)
    }

    /// After the solver has moved on from the time `t`. It may have done so without a step.
    pub fn note<const D: usize, R: Launch>(
        &mut self,
        solver: &Solver<M, D, F, R>,
        t: f64,
        dt: f64,
    ) -> Result<(), Error> {
        if solver.steps() == self.earlier.wrapping_add(self.len() as u64) {
            return Ok(());
        }
        self.steps.push([t, dt]);
        if self.checkpoints.wants(self.len()) {
            let mut copy = self.blank(solver)?;
            copy.copy_from_slice(&solver.states);
            self.checkpoints.keep(self.len(), copy);
        }
        Ok(())
    }
}

pub(super) fn blank_field<const M: usize, const D: usize, F: Precision, R: Launch>(
    solver: &Solver<M, D, F, R>,
) -> Result<Vec<[F; M]>, Error> {
    solver.driver.processes.agree(allocate([F::zero(); M], solver.states.len()))
}
