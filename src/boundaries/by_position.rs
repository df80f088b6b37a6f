//! A side whose states are given.

use std::fmt;

use crate::boundaries::Ghost;
use crate::state::{narrow, to_state};
use crate::{Boundary, IntoState, Precision, Real, State};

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
        ghost.swept(|position| narrow(&to_state((self.0)(position, ghost.t())))).unwrap_or_else(
            || {
                ghost.refuse(
                "the function takes a position with another number of dimensions than the grid's",
            )
            },
        )
    }
}

impl<G, const D: usize> fmt::Debug for Prescribed<G, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prescribed").finish_non_exhaustive()
    }
}
