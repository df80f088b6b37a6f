//! One dimension, as fronts for the solver and the workspace of `D = 1`. They take and give plain numbers
//! where those have arrays of one.

mod solver;
mod start;
mod workspace;

pub use solver::Solver;
pub use start::ForSolver;
pub use workspace::Workspace;
