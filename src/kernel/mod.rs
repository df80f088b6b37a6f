//! The one kernel, which composes the traits into a full step.
//!
//! A [`Sweep`] cuts a [`Line`] of cells into tiles. A [`Worker`](step::Worker) reads each tile
//! with a halo, runs the [`Plan`] on it while it is in cache, and writes it out. The plan's
//! operations are made of stages, which call the user's types through [`passes`].
//!
//! A [`FieldSweep`] does the same for each line of a field of several dimensions.
//!
//! A node's result does not depend on where the tiles' edges are. Nothing here raises an error: a
//! tile reports a [`Fault`], and the layers above decide what to do.

// Each uses only those before it.
mod tile;

mod outcome;

pub(crate) mod passes;

mod cells;
mod setup;

mod ends;
mod steady;

mod step;

mod schedule;

pub(crate) use cells::{Components, Interleaved, Ledger, Line, Storage, Tangents};
pub(crate) use ends::{Ends, GhostsFrom, edge_waves, hides_periodic};
pub(crate) use outcome::{Fault, FaultKind, Outcome, Phase, Waves, past_courant_limit};
pub(crate) use schedule::{FieldSweep, Fields, Sweep};
pub(crate) use setup::{
    Extent, Job, Kernel, Limiting, Method, Plan, SourcePasses, Staging, Steady,
};
pub(crate) use step::{Parent, Tolerance, Variation, half_step_reach};
pub(crate) use tile::Level;
