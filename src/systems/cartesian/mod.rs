//! Systems in several dimensions. Each takes its formulas from the one along a line.

mod advection;
mod axisymmetric;
mod euler;
mod river;

pub use advection::Advection;
pub use axisymmetric::{Axisymmetric, Hoop};
pub use euler::Euler;
pub use river::River;

use crate::state::state;
use crate::{Real, State};

/// `None` for an axis that a system of `D` dimensions lacks. In a step it is a constant, so this is free.
#[inline(always)]
pub(super) fn existing<const D: usize>(axis: usize) -> Option<usize> {
    (axis < D).then_some(axis)
}

/// The flux along such an axis. A solver refuses it.
#[inline(always)]
pub(super) fn no_flux<F, T: Real<F>, const M: usize>() -> State<T, M> {
    state!(|_| T::from_f64(f64::NAN))
}
