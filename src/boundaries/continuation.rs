//! What the ends that work by waves share: the state on the end, and ghost cells that go through it.

use crate::cubic::minmod;
use crate::state::state;
use crate::traits::boundary::Ghost;
use crate::{Eigenvectors, Precision, Real, State};

/// The waves at a state.
pub(super) struct EndWaves<T, const M: usize> {
    pub vectors: Eigenvectors<T, M>,
    /// The speed of each into the grid. `None` for a coefficient's vector.
    pub inwards: [Option<T>; M],
}

impl<T: Copy, const M: usize> EndWaves<T, M> {
    pub fn at<F: Precision>(ghost: &Ghost<'_, T, M>, u: &State<T, M>) -> Option<Self>
    where
        T: Real<F>,
    {
        let mut waves = Self { vectors: ghost.eigenvectors(u)?, inwards: [None; M] };
        for wave in 0..M {
            let is_true_wave =
                (ghost.unknowns()..M).all(|k| waves.vectors.right[(k, wave)] == F::zero());
            waves.inwards[wave] = is_true_wave.then(|| waves.inwards_at(ghost, u, wave));
        }
        Some(waves)
    }

    /// The speed into the grid that this wave's vector has at another state.
    pub fn inwards_at<F: Precision>(
        &self,
        ghost: &Ghost<'_, T, M>,
        u: &State<T, M>,
        wave: usize,
    ) -> T
    where
        T: Real<F>,
    {
        self.strength(wave, &ghost.transport(u, &self.right(wave)))
            * F::from_f64(-ghost.side().outwards())
    }

    pub fn right(&self, wave: usize) -> State<T, M> {
        state!(|k| self.vectors.right[(k, wave)])
    }

    /// How much of a wave there is in a change.
    pub fn strength<F>(&self, wave: usize, change: &State<T, M>) -> T
    where
        T: Real<F>,
    {
        (0..M).map(|k| self.vectors.left[(wave, k)] * change[k]).sum()
    }

    pub fn fastest<F: Precision>(&self) -> F
    where
        T: Real<F>,
    {
        self.inwards
            .iter()
            .flatten()
            .fold(F::zero(), |most, speed| speed.value().abs().greater(most))
    }
}

/// The grid's own state on its end, continued from the nearest cells.
pub(super) fn state_on_end<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
) -> State<T, M> {
    let [edge, inner, next] = ghost.nearest();
    let on_end =
        state!(|k| edge[k] + minmod(edge[k] - inner[k], inner[k] - next[k]) * F::from_f64(0.5));
    if ghost.is_admissible(&on_end) { on_end } else { edge }
}

/// A ghost cell on a line through the state that `on_end` gives. The line is level at a jump.
pub(super) fn through<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    on_end: impl FnOnce() -> State<T, M>,
) -> State<T, M> {
    if ghost.depth() > 1 {
        return straight_on(ghost);
    }
    let (on_end, [edge, inner, _]) = (on_end(), ghost.nearest());
    let distance = F::from_f64(ghost.depth() as f64 + 0.5);
    let state = state!(|k| on_end[k]
        + minmod((on_end[k] - edge[k]) * F::from_f64(2.0), edge[k] - inner[k]) * distance);
    if ghost.is_admissible(&state) {
        state
    } else {
        ghost.earlier().last().copied().unwrap_or(on_end)
    }
}

/// Continues the last two ghost cells, for as long as that is admissible.
pub(super) fn straight_on<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
) -> State<T, M> {
    let &[.., before, last] = ghost.earlier() else { return ghost.nearest()[0] };
    let state = state!(|k| last[k] + (last[k] - before[k]));
    if ghost.is_admissible(&state) { state } else { last }
}
