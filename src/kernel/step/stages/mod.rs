//! The stages of a step on one tile: functions from the rows that they read to those that they write.
//!
//! A stage that reads its neighbours gives back a narrower span than it was given.

// Each group uses only those before it.
mod stage;

mod coefficients;
mod inspect;
mod limit;
mod parents;
mod source_work;
mod two_stage;

mod entropy;

mod face_flux;
mod forced_source;
mod forecast;
mod reconstruct;
mod refine;
mod short_step;
mod split_source;
mod supply;
mod tvd;
mod unsplit;

mod correct;
mod curved;
mod predict;

mod guard;
mod zero_step;

mod half_step;
mod unstaggered;

mod transposed;

pub(crate) use forecast::{ForecastScratch, error_over, variation_in_time};
pub(crate) use half_step::{HalfStep, half_step_reach};
pub(crate) use inspect::{Finding, Made, check_courant, check_states, inspect, measure};
pub(crate) use source_work::SourceWork;
pub(crate) use split_source::split_source;
pub(crate) use stage::Stage;
pub(crate) use supply::supply;
pub(crate) use transposed::TransposedHalves;
pub(crate) use unstaggered::{Seam, UNSTAGGERED_REACH, Unstaggered};
