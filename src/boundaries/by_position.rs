//! Sides whose states are given by position.

use std::fmt;

use super::continuation::{follow, line_through};
use super::open::towards;
use crate::boundaries::Ghost;
use crate::state::{narrow, to_state};
use crate::{Boundary, IntoState, Precision, Real, State};

pub(super) const WRONG_DIMENSIONS: &str =
    "the function takes a position with another number of dimensions than the grid's";

/// States given by a function of the ghost cell's whole position, and of `t`.
#[derive(Clone, Copy)]
pub struct Prescribed<G, const D: usize>(G);

impl<G, const D: usize> Prescribed<G, D> {
    /// Takes the state at a position and a time, in `f64` whatever the solver's precision.
    pub fn new<U>(state: G) -> Self
    where
        G: Fn([f64; D], f64) -> U,
    {
        Self(state)
    }
}

impl<const M: usize, const D: usize, F, G, U> Boundary<M, F> for Prescribed<G, D>
where
    F: Precision,
    G: Fn([f64; D], f64) -> U + Send + Sync + 'static,
    U: IntoState<M>,
{
    fn ghost<T: Real<F>>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
        let state = ghost.swept(|position| narrow(&to_state((self.0)(position, ghost.t()))));
        state.unwrap_or_else(|| ghost.refuse(WRONG_DIMENSIONS))
    }
}

impl<G, const D: usize> fmt::Debug for Prescribed<G, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prescribed").finish_non_exhaustive()
    }
}

/// A [`FarField`](super::FarField) whose state varies along the side. It lies
/// [on its own coefficients](super::FarField::with_own_coefficients).
#[derive(Clone, Copy)]
pub struct FarFieldAlong<G, const D: usize>(G);

impl<G, const D: usize> FarFieldAlong<G, D> {
    /// Takes the state beyond a point of the side at a time, in `f64` whatever the solver's precision.
    pub fn new<U>(state: G) -> Self
    where
        G: Fn([f64; D], f64) -> U,
    {
        Self(state)
    }
}

impl<const M: usize, const D: usize, F, G, U> Boundary<M, F> for FarFieldAlong<G, D>
where
    F: Precision,
    G: Fn([f64; D], f64) -> U + Send + Sync + 'static,
    U: IntoState<M>,
{
    fn ghost<T: Real<F>>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
        follow(self, ghost, &|| {
            if D != ghost.end.place.dimensions {
                return line_through(ghost, ghost.refuse(WRONG_DIMENSIONS));
            }
            let far = (self.0)(ghost.end.place.point(ghost.end.x()), ghost.t());
            towards(ghost, &narrow(&to_state(far)), true)
        })
    }
}

impl<G, const D: usize> fmt::Debug for FarFieldAlong<G, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FarFieldAlong").finish_non_exhaustive()
    }
}
