//! The gradient of a whole run's result, by the initial states, the coefficients and numbers in the scheme.
//!
//! A solver's `record` gives a [`Run`]. Advance that, add terms to its result at the times that you care about, and
//! ask for the [`Gradient`].
//!
//! ```
//! use monoflux::prelude::*;
//! use monoflux::systems::Burgers;
//!
//! let mut solver = Solver::builder(Burgers, Grid::new(0.0, 1.0, 50)?).initial(|x| [x]).build()?;
//! let mut run = solver.record()?;
//! run.advance_to(0.5)?;
//! run.add_at([0.6], |u| u[0])?;
//! let gradient = run.gradient()?;
//! // From `u = x + c` comes `(x + c)/(1 + t)`.
//! assert!((gradient.result() - 0.4).abs() < 1e-4);
//! assert!((gradient.field().sum() - 1.0 / 1.5).abs() < 1e-4);
//! # Ok::<(), monoflux::Error>(())
//! ```

// Each group uses only those before it.
mod checkpoints;
mod terms;

mod tape;

mod repeat;

mod parameters;

mod run;

mod backward;
mod check;

use ndarray::{ArrayD, ArrayViewD};

pub use check::Check;
pub use run::Run;

use crate::real::Differentiable;

/// The number that a term of the result is written in. It is a [`Real`](crate::Real), which carries a derivative.
pub type Number<F = f64> = <F as Differentiable<F>>::Dual;

/// A run's result, and its derivatives with the steps' lengths held fixed.
#[derive(Clone, Debug, PartialEq)]
pub struct Gradient<F = f64> {
    result: f64,
    field: ArrayD<F>,
    parameters: Vec<f64>,
}

impl<F> Gradient<F> {
    /// The sum of the terms.
    pub fn result(&self) -> f64 {
        self.result
    }

    /// Its derivative by each number of the field at the run's start, coefficients included, in that field's shape.
    /// On ranks, it is this rank's part.
    pub fn field(&self) -> ArrayViewD<'_, F> {
        self.field.view()
    }

    /// Its derivative by each [parameter](Run::parameter), in the order that they were named.
    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }
}
