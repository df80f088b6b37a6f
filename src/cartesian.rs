//! Two and three dimensions, by sweeping the one-dimensional kernel along each axis.
//!
//! A grid is a [`Grid`](crate::Grid) for each axis. A step is one full step along each, in an order that
//! is reversed from one step to the next, which makes it second order. Limiters, steppers and boundaries
//! are those of one dimension.
//!
//! ```
//! use monoflux::cartesian::{Euler, Solver};
//! use monoflux::{Grid, boundaries::Wall};
//!
//! let (air, side) = (Euler::<2>::new(1.4)?, Grid::new(-1.0, 1.0, 24)?);
//! let mut solver = Solver::builder(air, [side, side])
//!     .boundary(Wall)
//!     .initial(|[x, y]| air.conserved(1.0, [0.0, 0.0], if x.hypot(y) < 0.3 { 10.0 } else { 1.0 }))
//!     .build()?;
//! solver.advance_to(0.1)?;
//! let density = solver.field().index_axis_move(monoflux::ndarray::Axis(2), 0);
//! assert!((density.sum() - 24.0 * 24.0).abs() < 1e-10);
//! # Ok::<(), monoflux::Error>(())
//! ```
//!
//! A **field** is an `ndarray` array with an axis for each of the grid's, and then one for the components.

pub use crate::boundaries::by_position::Prescribed;
pub use crate::kernel::Alone;
pub use crate::scheme::TracerBuilder;
pub use crate::scheme::axes::{Builder, Scheme};
pub use crate::solver::{FieldBudget as Budget, ForSolver, Solver, Workspace};
pub use crate::sources::on_line::Share;
pub use crate::systems::cartesian::{Advection, Axisymmetric, Euler, Hoop, River};
pub use crate::systems::{TwoGases, Wind};
pub use crate::traits::along::Along;
pub use crate::traits::cartesian::{Source, System};

/// Adapters for a flux or source that is plain `f64` code, as [on a line](crate::plain).
pub mod plain {
    pub use crate::plain::by_axis::{Flux, Rate};
}
