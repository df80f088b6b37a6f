//! What the ends that work by waves share: the state on the end, and ghost cells that go through it.

use super::stiff::Stiff;
use crate::cubic::minmod;
use crate::eigen::in_step::eigenvectors;
use crate::state::{block, state};
use crate::traits::boundary::Ghost;
use crate::{Eigenvectors, Precision, Real, State};

/// The waves at a state.
pub(super) struct EndWaves<T, const M: usize> {
    pub vectors: Eigenvectors<T, M>,
    /// The speed of each into the grid. `None` for a coefficient's vector.
    pub inwards: [Option<T>; M],
    /// The source that they allow for.
    stiff: Option<Stiff<T>>,
}

impl<T: Copy, const M: usize> EndWaves<T, M> {
    pub fn at<F: Precision>(ghost: &Ghost<'_, T, M>, u: &State<T, M>) -> Option<Self>
    where
        T: Real<F>,
    {
        Some(Self::new(ghost, u, ghost.eigenvectors(u)?, None))
    }

    /// Those that a stiff source leaves of these.
    pub fn under<F: Precision>(
        &self,
        stiff: Stiff<T>,
        ghost: &Ghost<'_, T, M>,
        u: &State<T, M>,
    ) -> Option<Self>
    where
        T: Real<F>,
    {
        let columns: [_; M] = std::array::from_fn(|j| {
            let unit = state!(|k| T::from_f64(f64::from(k == j)));
            if j < ghost.unknowns() {
                stiff.left_of(ghost, u, &ghost.transport(u, &unit))
            } else {
                // A speed that is far from any other gives a coefficient a vector of its own.
                unit * T::from(self.fastest() * F::from_f64((2 + j) as f64))
            }
        });
        let (vectors, _) = eigenvectors(&block!(|i, j| columns[j][i]))?;
        Some(Self::new(ghost, u, vectors, Some(stiff)))
    }

    fn new<F: Precision>(
        ghost: &Ghost<'_, T, M>,
        u: &State<T, M>,
        vectors: Eigenvectors<T, M>,
        stiff: Option<Stiff<T>>,
    ) -> Self
    where
        T: Real<F>,
    {
        let mut waves = Self { vectors, inwards: [None; M], stiff };
        for wave in 0..M {
            let is_true_wave =
                (ghost.unknowns()..M).all(|k| waves.vectors.right[(k, wave)] == F::zero());
            waves.inwards[wave] = is_true_wave.then(|| waves.inwards_at(ghost, u, wave));
        }
        waves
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
        let moved = ghost.transport(u, &self.right(wave));
        self.strength(wave, &self.stiff.map_or(moved, |stiff| stiff.left_of(ghost, u, &moved)))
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
