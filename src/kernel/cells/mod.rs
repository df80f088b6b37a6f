//! The memory that a step reads and writes, as lines of cells.

mod ledger;
mod line;
mod lines;
mod storage;

pub(crate) use ledger::Ledger;
pub(crate) use line::{Components, Destination, Discard, Interleaved, Line};
pub(crate) use lines::{Bundle, Lines, segments};
pub(crate) use storage::{Storage, Tangents};
