//! What the limiter makes of a node's waves, each by itself.

use crate::state::state;
use crate::{Precision, Real, State};

pub(super) struct Limited<T, const M: usize> {
    /// The six differences around the node.
    pub near: [State<T, M>; 6],
    pub estimates: State<T, M>,
    /// Wholly limited, and the share of that which each wave takes.
    pub slopes: State<T, M>,
    pub shares: State<T, M>,
    /// The most that a nonlinear wave changes, as a share of its own part of the state.
    pub loudness: T,
}

impl<T: Copy, const M: usize> Limited<T, M> {
    /// Each wave's slope, as far as it is limited.
    #[inline(always)]
    pub fn waves<F: Precision>(&self) -> State<T, M>
    where
        T: Real<F>,
    {
        state!(|k| self.estimates[k] * (T::one() - self.shares[k]) + self.slopes[k] * self.shares[k])
    }
}
