//! Property tests for schemes, fluxes and sources, in `f64`. Needs the feature `testing`.
//!
//! An [`Audit`] runs everything that applies, and shrinks each failure to a short input:
//!
//! ```
//! use monoflux::prelude::*;
//! use monoflux::systems::Burgers;
//! use monoflux::testing::{Audit, Property, strategies};
//!
//! let scheme = Scheme::builder(Burgers).stepper(LaxFriedrichs).build()?;
//! let audit = Audit::new(&scheme, strategies::scalars(-1.0, 1.0)?);
//! # let audit = audit.only([Property::Tvd]);
//! let findings = audit.run()?;
//! println!("{findings}");
//! assert!(findings.survived(Property::Tvd));
//! # Ok::<(), monoflux::Error>(())
//! ```
//!
//! A [`ProblemAudit`] holds whole runs to laws, in one to three dimensions.
//!
//! Each of the [`properties`] also works alone, with `?` inside `proptest!`:
//!
//! ```
//! use monoflux::prelude::*;
//! use monoflux::systems::Burgers;
//! use monoflux::testing::proptest::prelude::*;
//! use monoflux::testing::{properties, strategies};
//!
//! let scheme = Scheme::builder(Burgers).build()?;
//! proptest!(|(data in strategies::arbitrary(strategies::scalars(-1.0, 1.0)?))| {
//!     properties::conservation(&scheme, &data)?;
//! });
//! # Ok::<(), monoflux::Error>(())
//! ```

mod audit;
mod coefficients;
mod convergence;
mod ends;
mod entropy;
mod failure;
mod findings;
mod function;
mod limiter;
mod model;
mod order;
mod problems;
pub mod properties;
mod property;
mod relations;
mod rows;
mod runs;
mod search;
mod solution;
mod sources;
pub mod strategies;
mod transpose;

pub use proptest;

pub use audit::Audit;
pub use convergence::{Convergence, StiffConvergence};
pub use failure::Failure;
pub use findings::{Counterexample, Findings};
pub use problems::{Problem, ProblemAudit};
pub use property::Property;
