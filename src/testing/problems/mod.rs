//! Whole problems: a grid, a field and a run, in any number of dimensions.

mod problem;

mod draw;
mod laws;
mod symmetries;

mod audit;

pub use audit::ProblemAudit;
pub use draw::{problems, with_solid_cells};
pub use problem::Problem;
