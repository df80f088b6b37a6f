//! The traits that users implement, and that the kernel composes.

pub(crate) mod along;
pub(crate) mod boundary;
pub(crate) mod cartesian;
pub(crate) mod coefficient;
pub(crate) mod eigenvectors;
pub(crate) mod end_view;
pub(crate) mod flux;
pub(crate) mod levels;
pub(crate) mod pointwise;
pub(crate) mod reconstruction;
pub(crate) mod source;
mod spectral_bound;
pub(crate) mod staged;
pub(crate) mod stepper;
