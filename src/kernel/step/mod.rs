//! A full step on one tile.

mod frame;

mod stages;

mod runs;
mod terrain;
mod worker;

pub(crate) use stages::{
    Observer, Parent, Tolerance, Variation, error_over, half_step_reach, variation_in_time,
};
pub(crate) use worker::{Forecast, Task, Worker};
