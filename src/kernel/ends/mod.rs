//! What lies past the ends of a line: ghost cells from a boundary, a host, another rank or a solid cell.

mod carried;
mod edges;
mod ghosts;
mod halos;
mod radius;
mod transposed;

pub(crate) use carried::CarriedEnd;
pub(crate) use edges::{Faces, edge_waves, hides_periodic, of_ghosts};
pub(crate) use ghosts::{Beyond, Ends, Ghosts};
pub(crate) use halos::Halos;
pub(crate) use transposed::{GhostWeights, Origin, TransposedEnds};
