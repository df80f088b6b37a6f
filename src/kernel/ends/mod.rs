//! What lies past the ends of a line: ghost cells from a boundary, a host or another rank.

mod edges;
mod ghosts;
mod halos;

pub(crate) use edges::{edge_waves, hides_periodic, of_ghosts};
pub(crate) use ghosts::{Ends, Ghosts, GhostsFrom};
pub(crate) use halos::{Halos, Shift};
