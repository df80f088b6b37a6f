//! Choosing the length of each step.

mod speed;

mod inflow;
mod source;

mod automatic;

pub(super) use automatic::{MAX_STEPS, SLACK};
pub(super) use source::within_tolerance;
pub(crate) use speed::Speed;

use crate::Error;
use crate::error::{finite, positive, require};

pub(crate) fn check_step(t: f64, dt: f64) -> Result<(), Error> {
    finite("the time", t)?;
    positive("the step", dt)?;
    if finite("the time after the step", t + dt)? > t {
        Ok(())
    } else {
        Err(Error::StepTooSmall { dt, t, at: None })
    }
}

pub(super) fn check_end(t: f64, end: f64) -> Result<(), Error> {
    require(
        finite("the end time", end)? >= t,
        "the end time",
        end,
        "no earlier than the solver's time",
    )?;
    finite("the time to the end", end - t).map(drop)
}
