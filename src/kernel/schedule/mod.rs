//! Shares tiles and lines among threads.

mod field_survey;
mod field_sweep;
mod sweep;

pub(crate) use field_sweep::{FieldSweep, Fields};
pub(crate) use sweep::Sweep;
