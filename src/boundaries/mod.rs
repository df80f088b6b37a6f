//! Periodic, zero-gradient, reflecting and prescribed ends, and those that work by waves.

pub(crate) mod by_position;
mod conditions;
mod continuation;
mod imposed;
mod meeting;
mod mirror;
mod open;
mod opening;
mod relations;
mod stiff;
mod waves;
mod wetting;

use std::fmt;

pub use by_position::FarFieldAlong;
pub use imposed::Imposed;
pub use open::{FarField, SteadyOutflow};
pub use opening::Opening;

use crate::state::{narrow, to_state};
pub use crate::traits::boundary::{BoundaryKind, Ghost, Side};
use crate::{Boundary, IntoState, Precision, Real, State};

/// What leaves one end enters the other. Both ends must be periodic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Periodic;

impl<const M: usize, F: Precision> Boundary<M, F> for Periodic {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Periodic
    }

    fn ghost<T: Real<F>>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
        ghost.end.notes.forwarded_to.set(Some(BoundaryKind::Periodic));
        ghost.end.opposite[ghost.depth()]
    }
}

/// Zero gradient: the ghost cells repeat the edge cell. This is the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outflow;

impl<const M: usize, F: Precision> Boundary<M, F> for Outflow {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Outflow
    }

    fn ghost<T: Real<F>>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
        ghost.end.inside[0]
    }
}

/// A reflecting wall, for systems that give [`reflect`](crate::FluxSystem::reflect).
///
/// A source is mirrored along with the states, so a wall under gravity does not leak.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Wall;

impl<const M: usize, F: Precision> Boundary<M, F> for Wall {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Wall
    }

    fn ghost<T: Real<F>>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
        ghost.end.notes.forwarded_to.set(Some(BoundaryKind::Wall));
        (ghost.end.reflect)(&ghost.mirror())
    }
}

/// States given by a function of the ghost cell's own `x`, and of `t`.
///
/// The boundary is second order if the function continues the solution past the end. One that
/// ignores `x` places its value half a cell out, which is first order when it varies in time.
///
/// In several dimensions, `x` is the coordinate along the axis that the side faces. So the
/// state is the same all along that side. For a profile, use [`cartesian::Prescribed`](crate::cartesian::Prescribed).
///
/// ```
/// use monoflux::prelude::*;
/// use monoflux::systems::Advection;
///
/// let mut solver = Solver::builder(Advection::new(1.0)?, Grid::new(0.0, 1.0, 100)?)
///     .left(Prescribed::new(|x, t| [t - x]))
///     .initial(|x| [-x])
///     .build()?;
/// solver.advance_to(0.5)?;
/// assert!(solver.iter().take(50).all(|(x, u)| (u[0] - (0.5 - x)).abs() < 1e-12));
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Prescribed<G>(G);

impl<G> Prescribed<G> {
    /// Takes the state at `(x, t)`, in `f64` whatever the solver's precision.
    pub fn new<U>(state: G) -> Self
    where
        G: Fn(f64, f64) -> U,
    {
        Self(state)
    }
}

impl<const M: usize, F, G, U> Boundary<M, F> for Prescribed<G>
where
    F: Precision,
    G: Fn(f64, f64) -> U + Send + Sync + 'static,
    U: IntoState<M>,
{
    fn ghost<T: Real<F>>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
        narrow(&to_state((self.0)(ghost.x(), ghost.t())))
    }
}

impl<G> fmt::Debug for Prescribed<G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prescribed").finish_non_exhaustive()
    }
}
