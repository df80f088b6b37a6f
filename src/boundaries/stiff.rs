//! What a stiff source does to an end that works by waves.
//!
//! Over the time `θ` that a wave takes to cross a cell, a source of gradient `G` leaves `Q = (I − θG)⁻¹` of a
//! change. So the waves that the grid carries are those of `QA`, which are the equilibrium's once `θG` is large.

use super::waves::EndWaves;
use crate::sources::careful::flow_root;
use crate::sources::elimination::Linearised;
use crate::state::{apply, block, product, state, trace};
use crate::traits::boundary::Ghost;
use crate::{Block, Precision, Real, State};

#[derive(Clone, Copy)]
pub(super) struct Stiff<T> {
    /// `θ`, less the source's own time. So a source that is slower than that changes nothing.
    time: T,
}

impl<T: Copy> Stiff<T> {
    /// `None` unless the source is stiff at one of the states.
    pub fn at<F: Precision, const M: usize>(
        ghost: &Ghost<'_, T, M>,
        states: [&State<T, M>; 2],
        waves: &EndWaves<T, M>,
    ) -> Option<Self>
    where
        T: Real<F>,
    {
        let gradient = ghost.end.gradient?;
        let [first, second] = states.map(|u| -trace(&gradient(u, ghost.end.x())));
        let fastest = waves.fastest_as_number();
        let decay = first.greater(second);
        let time = T::from_f64(ghost.dx()) / fastest - decay.recip();
        (decay > F::zero() && time > F::zero() && time.is_finite()).then_some(Self { time })
    }

    /// `θG`.
    fn gradient<F: Precision, const M: usize>(
        self,
        ghost: &Ghost<'_, T, M>,
        u: &State<T, M>,
    ) -> Block<T, M>
    where
        T: Real<F>,
    {
        let gradient = ghost.end.gradient.map_or_else(Block::zeros, |at| at(u, ghost.end.x()));
        block!(|i, j| gradient[(i, j)] * self.time)
    }

    /// `Q·change`.
    pub fn left_of<F: Precision, const M: usize>(
        self,
        ghost: &Ghost<'_, T, M>,
        u: &State<T, M>,
        change: &State<T, M>,
    ) -> State<T, M>
    where
        T: Real<F>,
    {
        let matrix = Block::identity() - self.gradient(ghost, u);
        let plain = Linearised([[block!(|i, j| matrix[(i, j)].value())]]);
        let ([left], _) = plain.solve::<T, true>([*change]);
        // One correction brings in the derivatives of the matrix.
        let ([error], _) = plain.solve::<T, true>([apply(&matrix, &left) - change]);
        state!(|k| left[k] - (error[k] - error[k].value()))
    }

    /// Lets the source bring a state on the end as near to equilibrium as the edge cell is, while the end holds what
    /// it gives. Else the ghost cells would relax in the step, and lose that. Each wave that the end does not set
    /// has a `way`, along which the source may move the state.
    pub fn settle<F: Precision, const M: usize>(
        self,
        ghost: &Ghost<'_, T, M>,
        start: &State<T, M>,
        waves: &EndWaves<T, M>,
        ways: [Option<State<T, M>>; M],
    ) -> Option<State<T, M>>
    where
        T: Real<F>,
    {
        let free = product(
            &block!(|k, wave| ways[wave].map_or(T::zero(), |way| way[k])),
            &waves.vectors.left,
        );
        let x = ghost.end.x();
        let inside =
            ghost.rate(&ghost.nearest()[0], x - 0.5 * ghost.side().outwards() * ghost.dx());
        let settled = flow_root(
            start,
            &|u| u - start - apply(&free, &(ghost.rate(u, x) - inside)) * self.time,
            &|u| Block::identity() - product(&free, &self.gradient(ghost, u)),
        );
        settled.filter(|u| ghost.is_admissible(u))
    }
}
