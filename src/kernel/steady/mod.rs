//! The steady state that a scheme is balanced about.

mod imbalance;
mod reference;

pub(crate) use imbalance::{Imbalance, Totals};
pub(crate) use reference::{Reference, Term};
