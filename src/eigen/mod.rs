//! Eigenvalues and eigenvectors: dense ones for the analysis, and those that a step finds at a node.

mod analysis;
pub(crate) mod in_step;

pub(crate) use analysis::*;
