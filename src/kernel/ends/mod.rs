//! What lies past the ends of a line: ghost cells from a boundary, a host or another rank.

mod carried;
mod edges;
mod ghosts;
mod halos;

pub(crate) use carried::CarriedEnd;
pub(crate) use edges::{edge_waves, hides_periodic, of_ghosts};
pub(crate) use ghosts::{Beyond, Ends, Ghosts};
pub(crate) use halos::Halos;
