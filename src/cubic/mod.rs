//! Monotone piecewise cubics, after Fritsch and Carlson (1980).
//!
//! [`Interpolant`] works on any knots. The schemes use the same [`limit`] on a uniform grid.

mod interpolant;
mod knot_slopes;
mod limiter;
mod options;
mod piece;
mod secants;
mod spline;
pub(crate) mod uniform;

pub use interpolant::Interpolant;
pub use limiter::{limit, minmod};
pub use options::{Beyond, Options, Region, Slopes};
pub use piece::{cell_average, is_monotone, midpoint};
