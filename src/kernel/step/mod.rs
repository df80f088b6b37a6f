//! A full step on one tile.

mod frame;

mod stages;

mod line;
mod runs;
mod terrain;
mod tracers;
mod worker;

mod transposed;

pub(crate) use line::Given;
pub(crate) use stages::half_step_reach;
pub(crate) use tracers::MASS_REACH;
pub(crate) use transposed::TransposedWorker;
pub(crate) use worker::Worker;
