//! The loops over a tile, each compiled for the user's types behind a trait object.
//!
//! A pass depends only on the types that it calls, so the code for a program's schemes adds up
//! where it would otherwise multiply.

mod ends;
mod slopes;
mod source;
mod stepper;
mod system;

pub(crate) use ends::{EndPass, Ending, Layer};
pub(crate) use slopes::{ByComponent, ByWave, SlopePass};
pub(crate) use source::{Integrator, Interval, SourcePass, SourceWork};
pub(crate) use stepper::{Parents, StepperPass, Stepping};
pub(crate) use system::{Physics, SystemPass};
