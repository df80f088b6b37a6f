//! Norms and total variation of a grid function. A NaN in gives a NaN out.
//!
//! ```
//! use monoflux::prelude::*;
//! use monoflux::{exact::BurgersBox, norms, systems::Burgers};
//!
//! let exact = BurgersBox::new(0.2, 1.0, 1.0)?;
//! let mut solver = Solver::builder(Burgers, Grid::new(0.0, 3.0, 300)?).initial(|x| exact.at(x, 0.0)).build()?;
//! solver.advance_to(2.0)?;
//! let errors = solver.iter().map(|(x, u)| u[0] - exact.at(x, 2.0)[0]);
//! assert!(norms::l1(solver.grid().dx(), errors) < 5e-3);
//! # Ok::<(), monoflux::Error>(())
//! ```

use crate::Precision;

/// `Δx·Σ|v[i]|`.
pub fn l1<F: Precision>(dx: f64, values: impl IntoIterator<Item = F>) -> f64 {
    dx * values.into_iter().fold(0.0, |sum, value| sum + value.to_f64().abs())
}

/// `√(Δx·Σv[i]²)`, without overflow.
pub fn l2<F: Precision>(dx: f64, values: impl IntoIterator<Item = F>) -> f64 {
    dx.sqrt() * values.into_iter().fold(0.0, |length: f64, value| length.hypot(value.to_f64()))
}

/// `max|v[i]|`.
pub fn linf<F: Precision>(values: impl IntoIterator<Item = F>) -> f64 {
    crate::real::largest(values.into_iter().map(|value| value.to_f64().abs()))
}

/// `Σ|v[i+1] − v[i]|`.
pub fn total_variation<F: Precision>(values: impl IntoIterator<Item = F>) -> f64 {
    let mut values = values.into_iter().map(F::to_f64).peekable();
    let first = values.peek().copied().unwrap_or(0.0);
    values.fold((0.0, first), |(sum, before), value| (sum + (value - before).abs(), value)).0
}

/// [`total_variation`], with the jump from the last value round to the first.
pub fn periodic_total_variation<F: Precision>(values: impl IntoIterator<Item = F>) -> f64 {
    let mut values = values.into_iter().peekable();
    let first = values.peek().copied();
    total_variation(values.chain(first))
}
