//! A tile: the rows of numbers that one thread steps in cache, and where they lie on the grid.

mod health;
mod layout;
mod rows;
mod span;

pub(crate) use health::{Health, HealthRow, Inspection};
pub(crate) use layout::{Tile, cut, cut_into};
pub(crate) use rows::{
    Buffer, CAPACITY, LANES, MAX_HALO, Row, Rows, STENCIL_REACH, any, checked, checked_in,
    checked_within, combine, fastest, in_vectors, lanes, load, new_row, store,
};
pub(crate) use span::{Level, Span};
