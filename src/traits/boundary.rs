//! Ghost cells.

use std::fmt;

use super::end_view::EndView;
use crate::state::state;
use crate::{Eigenvectors, Grid, Precision, Real, State};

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

    /// What the solver may assume of this end. A type that forwards `ghost` to a built-in boundary
    /// must return that boundary's kind.
    ///
    /// ```
    /// use monoflux::boundaries::BoundaryKind;
    /// use monoflux::prelude::*;
    ///
    /// /// Chosen at run time.
    /// enum End { Closed, Ring }
    ///
    /// impl<const M: usize> Boundary<M> for End {
    ///     fn ghost<T: Real>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
    ///         match self {
    ///             End::Closed => Wall.ghost(ghost),
    ///             End::Ring => Periodic.ghost(ghost),
    ///         }
    ///     }
    ///
    ///     fn kind(&self) -> BoundaryKind {
    ///         match self {
    ///             End::Closed => BoundaryKind::Wall,
    ///             End::Ring => BoundaryKind::Periodic,
    ///         }
    ///     }
    /// }
    /// ```
    ///
    /// If it does not, a step or a Jacobian that would be wrong for that reason is an error.
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Open
    }

    /// The flux in the direction of `x` that is to pass this end, in those components that have one.
    ///
    /// It is asked once for each step of an open end, at the step's middle, and replaces what the
    /// ghost cells would let through. They should agree with it roughly, or the edge cell will stand out.
    fn imposed_flux(&self, _t: f64) -> [Option<f64>; M] {
        [None; M]
    }
}

/// What a [`Boundary`] promises of its ghost cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BoundaryKind {
    /// Nothing. They are checked in each step, and steps allow for the waves that they will bring in.
    Open,
    /// They repeat the edge cell.
    Outflow,
    /// They are the cells at the other end, and a source sees those cells' positions.
    Periodic,
    /// They mirror the grid, and a source is mirrored with them.
    Wall,
}

/// How many cells [`Ghost::nearest`] gives.
pub(crate) const NEAREST: usize = 3;

/// An end of the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Side {
    /// Where `x` is least.
    Left,
    /// Where `x` is greatest.
    Right,
}

impl Side {
    /// 0 at the left end, and 1 at the right.
    pub(crate) fn index(self) -> usize {
        usize::from(self != Side::Left)
    }

    /// 1 at the right end, and −1 at the left.
    pub(crate) fn outwards(self) -> f64 {
        if self == Side::Left { -1.0 } else { 1.0 }
    }

    /// The centre of the ghost cell at this depth.
    #[inline]
    pub(crate) fn ghost_centre(self, grid: &Grid, depth: usize) -> f64 {
        let outwards = depth as f64 + 0.5;
        grid.position(if self == Side::Left { -outwards } else { grid.cells() as f64 + outwards })
    }
}

/// A ghost cell, and the cells that its state may depend on.
pub struct Ghost<'a, T, const M: usize> {
    pub(crate) end: &'a EndView<'a, T, M>,
    /// The ghost cells before it.
    pub(crate) earlier: &'a [State<T, M>],
}

impl<T: Copy, const M: usize> Ghost<'_, T, M> {
    /// The end that the cell lies past.
    pub fn side(&self) -> Side {
        self.end.side
    }

    /// How many ghost cells lie between this one and the grid.
    pub fn depth(&self) -> usize {
        self.earlier.len()
    }

    /// The axis that the end faces along. In one dimension it is 0.
    pub fn axis(&self) -> usize {
        self.end.place.axis
    }

    /// The ghost cell's centre along every axis, if the grid has `D` of them.
    pub fn position<const D: usize>(&self) -> Option<[f64; D]> {
        (D == self.end.place.dimensions).then(|| self.end.place.point(self.x()))
    }

    /// A state that is given by position, as the step's earlier sweeps would have left it at this ghost
    /// cell. `None` unless the grid has `D` axes.
    ///
    /// Those sweeps have moved the grid's own states, and a ghost cell that lagged would be first order.
    /// So it takes the edge cell's change, as far as the source and the given states beside it allow.
    pub fn swept<F: Precision, const D: usize>(
        &self,
        given: impl Fn([f64; D]) -> State<T, M>,
    ) -> Option<State<T, M>>
    where
        T: Real<F>,
    {
        let here = self.position::<D>()?;
        let u = given(here);
        let Some((edge, duration)) = self.end.before_sweeps else { return Some(u) };
        let (mut least, mut most) = (u, u);
        for (axis, sign) in
            (0..D).filter(|&axis| axis != self.axis()).flat_map(|axis| [(axis, -1.0), (axis, 1.0)])
        {
            let mut beside = here;
            beside[axis] += sign * self.end.place.widths[axis];
            let beside = given(beside);
            (least, most) = (least.zip_map(&beside, T::lesser), most.zip_map(&beside, T::greater));
        }
        let sourced = self.rate(&u, self.x()).map(|rate| rate * F::from_f64(duration));
        let moved = state!(|k| (u[k] + (self.end.inside[0][k] - edge[k]))
            .greater(least[k] + sourced[k].lesser(T::zero()))
            .lesser(most[k] + sourced[k].greater(T::zero())));
        Some(if self.is_admissible(&moved) { moved } else { u })
    }

    /// The ghost cell's centre along that axis.
    pub fn x(&self) -> f64 {
        self.end.side.ghost_centre(self.end.grid, self.depth())
    }

    /// The time.
    pub fn t(&self) -> f64 {
        self.end.t
    }

    /// The three cells nearest to this end, from the edge inwards.
    pub fn nearest(&self) -> [State<T, M>; 3] {
        // Between an end and a solid cell there may be fewer.
        std::array::from_fn(|depth| self.end.inside[depth.min(self.end.grid.cells() - 1)])
    }

    /// The cell as far inside the end as this one is outside. On a short grid that may be a ghost
    /// cell of the other end.
    pub fn mirror(&self) -> State<T, M> {
        self.end.inside[self.depth()]
    }

    /// The ghost cells between the grid and this one, from the end outwards.
    pub fn earlier(&self) -> &[State<T, M>] {
        self.earlier
    }

    /// The width of a cell.
    pub fn dx(&self) -> f64 {
        self.end.grid.dx()
    }

    /// How many of the system's components are not coefficients.
    pub fn unknowns(&self) -> usize {
        self.end.system.unknowns()
    }

    /// The system's flux.
    pub fn flux(&self, u: &State<T, M>) -> State<T, M> {
        self.end.system.flux(u)
    }

    /// The system's [`transport`](crate::FluxSystemExt::transport).
    pub fn transport(&self, u: &State<T, M>, change: &State<T, M>) -> State<T, M> {
        self.end.system.transport(u, change)
    }

    /// The system's eigenvectors, given or computed, if it has sound ones there.
    pub fn eigenvectors(&self, u: &State<T, M>) -> Option<Eigenvectors<T, M>> {
        self.end.system.eigenvectors(u)
    }

    /// Whether a state is finite and admissible.
    pub fn is_admissible(&self, u: &State<T, M>) -> bool {
        self.end.system.is_sound(u)
    }

    /// A bound on the speeds of a state's waves.
    pub(crate) fn fastest(&self, u: &State<T, M>) -> f64 {
        self.end.system.fastest(u)
    }

    /// The source's rate at `x` and the present time, or zero if there is no source. In several
    /// dimensions it is the sweep's share.
    pub fn rate(&self, u: &State<T, M>, x: f64) -> State<T, M> {
        (self.end.rate)(u, x)
    }

    /// Makes the step fail with [`Error::EndRefused`](crate::Error::EndRefused), and gives a state
    /// to return meanwhile.
    pub fn refuse(&self, reason: &'static str) -> State<T, M> {
        self.end.notes.refusal.set(Some(reason));
        self.end.inside[0]
    }
}

impl<T, const M: usize> fmt::Debug for Ghost<'_, T, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Ghost({:?}, depth {}, x = {}, t = {})",
            self.end.side,
            self.earlier.len(),
            self.end.side.ghost_centre(self.end.grid, self.earlier.len()),
            self.end.t
        )
    }
}
