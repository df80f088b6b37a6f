//! A system with its type erased, for work on one state at a time.

use crate::{Eigenvectors, State};

pub(crate) trait Pointwise<T, const M: usize>: Send + Sync {
    fn unknowns(&self) -> usize;

    /// The component that is the distance from an axis of symmetry.
    fn radius(&self) -> Option<usize>;

    fn flux(&self, u: &State<T, M>) -> State<T, M>;

    /// `A·change`.
    fn flux_change(&self, u: &State<T, M>, change: &State<T, M>) -> State<T, M>;

    /// `(A + B)·change`.
    fn transport(&self, u: &State<T, M>, change: &State<T, M>) -> State<T, M>;

    fn product_between(&self, left: &State<T, M>, right: &State<T, M>) -> State<T, M>;

    fn levels(&self, u: &State<T, M>) -> State<T, M>;

    /// The change in the state that changes the level variables by so much.
    fn state_change(&self, u: &State<T, M>, level_change: &State<T, M>) -> State<T, M>;

    fn reflect(&self, u: &State<T, M>) -> Option<State<T, M>>;

    /// A bound on the waves' speeds.
    fn fastest(&self, u: &State<T, M>) -> f64;

    /// Which of the waves are shear.
    fn shear(&self, u: &State<T, M>, vectors: &Eigenvectors<T, M>) -> [bool; M];

    /// Finite, admissible, and with positive factors.
    fn is_sound(&self, u: &State<T, M>) -> bool;

    fn eigenvectors(&self, u: &State<T, M>) -> Option<Eigenvectors<T, M>>;
}
