//! Eigenvalues and eigenvectors of dense matrices, in any units, with every iteration bounded.

mod dense;
mod scaling;

mod values;

mod waves;

pub(crate) use dense::{dynamic, inverse, svd};
pub(crate) use values::{eigenvalues, radius, rates, sure_radius};
pub(crate) use waves::{Decomposition, Speeds, eigenvectors, speeds, waves};
