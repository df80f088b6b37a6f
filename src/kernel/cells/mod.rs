//! The memory that a step reads and writes, as lines of cells.

mod layouts;
mod ledger;
mod transpose;

mod lines;

mod portions;
mod solids;

pub(crate) use layouts::{Cells, Components, Interleaved, Tangents};
pub(crate) use ledger::{Entries, Ledger};
pub(crate) use lines::{Line, Lines};
pub(crate) use portions::{Portion, bundles, scratch_length, tiles};
pub(crate) use solids::{Solids, Stretch, Stretches};
pub(crate) use transpose::{split_states, write_states};
