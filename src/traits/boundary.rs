//! Ghost cells.

use std::fmt;

use crate::{Precision, Real, State};

/// A rule for the ghost cells past one end of the grid.
///
/// They are filled at the start of each full step, and take part in both of its halves. There are
/// [`Scheme::ghost_cells`](crate::Scheme::ghost_cells) of them, and all must be admissible.
///
/// ```
/// use monoflux::prelude::*;
///
/// /// Continues the line through the two nearest cells.
/// struct Extrapolate;
///
/// impl<const M: usize> Boundary<M> for Extrapolate {
///     fn ghost<T: Real>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
///         let [edge, inner, _] = ghost.nearest();
///         edge + (edge - inner) * T::from(ghost.depth() as f64 + 1.0)
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a boundary for {M} components in `{F}`",
    note = "a closure of `(x, t)` goes in `Prescribed::new(..)`"
)]
pub trait Boundary<const M: usize, F: Precision = f64>: Send + Sync + 'static {
    /// The state of one ghost cell.
    fn ghost<T: Real<F>>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M>;

    #[doc(hidden)]
    const KIND: EndKind = EndKind::Open;
}

/// What the kernel may assume of an end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EndKind {
    /// Any states may come in, at any time.
    Open,
    Outflow,
    Periodic,
    Wall,
}

/// An end of the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Side {
    /// Where `x` is least.
    Left,
    /// Where `x` is greatest.
    Right,
}

/// A ghost cell, and the cells that its state may depend on.
pub struct Ghost<'a, T, const M: usize> {
    pub(crate) side: Side,
    pub(crate) depth: usize,
    pub(crate) x: f64,
    pub(crate) t: f64,
    /// The cells from this end inwards.
    pub(crate) inside: &'a [State<T, M>],
    /// The cells from the other end inwards.
    pub(crate) opposite: &'a [State<T, M>],
    /// The system's reflection, or NaN if it has none.
    pub(crate) reflect: &'a dyn Fn(&State<T, M>) -> State<T, M>,
}

impl<T: Copy, const M: usize> Ghost<'_, T, M> {
    /// The end that the cell lies past.
    pub fn side(&self) -> Side {
        self.side
    }

    /// How many ghost cells lie between this one and the grid.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The ghost cell's centre.
    pub fn x(&self) -> f64 {
        self.x
    }

    /// The time.
    pub fn t(&self) -> f64 {
        self.t
    }

    /// The three cells nearest to this end, from the edge inwards.
    pub fn nearest(&self) -> [State<T, M>; 3] {
        [self.inside[0], self.inside[1], self.inside[2]]
    }

    /// The cell as far inside the end as this one is outside. On a short grid that may be a ghost
    /// cell of the other end.
    pub fn mirror(&self) -> State<T, M> {
        self.inside[self.depth]
    }
}

impl<T, const M: usize> fmt::Debug for Ghost<'_, T, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Ghost({:?}, depth {}, x = {}, t = {})", self.side, self.depth, self.x, self.t)
    }
}
