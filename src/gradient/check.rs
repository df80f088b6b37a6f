//! Whether a gradient says what a finite change does.

use std::fmt;

use ndarray::{ArrayRef, Dimension};

use super::Gradient;
use super::repeat::{TooLong, repeat};
use super::run::Run;
use super::tape::blank_field;
use super::terms::{copied_in_fluid, product};
use crate::error::setup;
use crate::solver::Launch;
use crate::{Error, Precision};

/// A line search copes with a slope that is off by this share. A chaotic flow's is off by orders of magnitude.
const TOLERANCE: f64 = 0.1;

/// What a change to a run's first states does to its result, by the gradient and by running again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Check {
    predicted: f64,
    measured: f64,
    round_off: f64,
}

impl Check {
    /// The gradient times the change.
    pub fn predicted(&self) -> f64 {
        self.predicted
    }

    /// Half the difference between the results with the change added and with it taken away.
    pub fn measured(&self) -> f64 {
        self.measured
    }

    /// Whether those agree within 10%, or within the result's round-off.
    pub fn is_trusted(&self) -> bool {
        (self.predicted - self.measured).abs() <= TOLERANCE * self.measured.abs() + self.round_off
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { predicted, measured, .. } = self;
        let verdict = if self.is_trusted() { "can" } else { "cannot" };
        write!(f, "the gradient {verdict} be trusted for this change: ")?;
        write!(f, "it predicts {predicted:.4e}, and two more runs measure {measured:.4e}")
    }
}

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<const M: usize, const D: usize, F: Precision, R: Launch> Run<'_, M, D, F, R> {
    /// Tries this run's gradient on a change to the first states, which is shaped like their field. It costs two runs.
    ///
    /// Give a change of the kind and size that you mean to make. A gradient is exact for a small enough one, but in a
    /// chaotic flow that may be far too small to be of use.
    ///
    /// # Errors
    /// If a shape is wrong, the change is zero or not finite, or a run fails with it added or taken away.
    pub fn check(
        &mut self,
        gradient: &Gradient<F>,
        change: &ArrayRef<F, impl Dimension>,
    ) -> Result<Check, Error> {
        let Self { solver, tape, terms, .. } = self;
        solver.driver.processes.check_call("check", [0.0; 2])?;
        let change = copied_in_fluid(solver, "the change", change)?;
        let weights = copied_in_fluid(solver, "the gradient", &gradient.field)?;
        let is_change = change.iter().any(|change| *change != [F::zero(); M]);
        setup(solver.driver.processes.any(is_change), "the change is zero")?;
        let predicted = product(solver, &weights, &change);
        let mut with_change = |times: F| {
            let mut states = blank_field(solver)?;
            let start = tape.checkpoints.start().as_flattened().iter().zip(change.as_flattened());
            for (number, (&start, &change)) in states.as_flattened_mut().iter_mut().zip(start) {
                *number = start + change * times;
            }
            repeat(solver, states, (tape, terms), TooLong::Halve)
        };
        let (higher, lower) = (with_change(F::one())?, with_change(-F::one())?);
        let round_off = F::EPSILON.to_f64() * higher.size * (tape.len() + 1) as f64;
        Ok(Check { predicted, measured: 0.5 * (higher.result - lower.result), round_off })
    }
}
