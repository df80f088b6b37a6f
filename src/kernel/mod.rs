//! The one kernel, which composes the traits into a full step.
//!
//! A [`Schedule`] sweeps along each axis in turn, and cuts each line of cells into tiles. A
//! [`Worker`](step::Worker) reads each tile with a halo, runs the [`Plan`] on it while it is in cache,
//! and writes it out. The plan's operations are made of stages, which call the user's types through
//! [`passes`].
//!
//! A node's result does not depend on where the tiles' edges are. No step raises an error: a tile
//! reports a [`Fault`](outcome::Fault), and the layers above decide what to do.

// Each group uses only those before it.
mod tile;

mod outcome;
mod outlook;

pub(crate) mod passes;
mod processes;

mod cells;
mod setup;

mod ends;
mod steady;

mod step;

mod schedule;

pub(crate) use cells::{
    Cells, Components, Interleaved, Ledger, Lines, Solids, Tangents, split_states,
};
pub(crate) use ends::{CarriedEnd, Ends, Faces, hides_periodic};
pub(crate) use outcome::{Failed, FaultKind, Outcome, Phase, Tally, Waves, past_courant_limit};
#[cfg(feature = "mpi")]
pub(crate) use outcome::{Fault, Findings};
pub(crate) use outlook::{Tolerance, Variation};
pub(crate) use passes::Interval;
pub use processes::Alone;
pub(crate) use processes::Processes;
pub(crate) use schedule::{Schedule, Transfer, Transposed};
pub(crate) use setup::{
    Extent, Fractions, Job, Kernel, Limiting, Method, Parent, Plan, SourcePasses, Staging, Steady,
    TracerParts, Tracing,
};
pub(crate) use steady::{STEADY_MARGIN, references};
pub(crate) use step::{MASS_REACH, half_step_reach};
pub(crate) use tile::{Level, cut_into};
