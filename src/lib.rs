//! Staggered central schemes for hyperbolic systems with stiff sources,
//! `u_t + f(u)_x = q(u)/τ`.
//!
//! They are those of V. S. Borisov and M. Mond, *On monotonicity, stability, and construction of
//! central schemes for hyperbolic conservation laws with source terms*, called "the paper" here.
//! They need no Riemann solver: a new equation is its flux.
//!
//! ```
//! use monoflux::prelude::*;
//!
//! struct Cubic;
//!
//! impl FluxSystem<1> for Cubic {
//!     fn flux<T: Real>(&self, u: &State<T, 1>) -> State<T, 1> {
//!         [u[0].powi(3) / 3.0].into()
//!     }
//! }
//!
//! let mut solver = Solver::builder(Cubic, Grid::new(0.0, 1.0, 300)?)
//!     .initial(|x| [if x < 0.2 { 1.0 } else { 0.0 }])
//!     .build()?;
//! solver.advance_to(0.9)?;
//! let (shock, _) = solver.iter().find(|(_, u)| u[0] < 0.5).unwrap();
//! assert!((shock - 0.5).abs() < 0.01);
//! # Ok::<(), monoflux::Error>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | Solve a problem | [`Solver`], [`Builder`], [`systems`], [`boundaries`] |
//! | Solve one in two or three dimensions | [`cartesian`] |
//! | Put a body in the flow, or solve in (r, z) | [`cartesian::Builder::solid`], [`cartesian::Axisymmetric`] |
//! | Carry salt, a dye or species | [`Builder::tracers`] |
//! | Run on several machines | `distributed` |
//! | Write an equation | [`FluxSystem`], [`Source`], [`Real`], or [`plain`] for closures |
//! | Step your own arrays | [`Workspace`], [`Scheme`] |
//! | Fit a bed, a state or a number to measurements | [`gradient`] |
//! | Write a scheme | [`Reconstruction`], [`TimeStepper`], [`StagedStepper`], [`SourceStep`], [`Boundary`] |
//! | Judge a scheme | [`stability`], [`variational`], [`exact`], [`norms`], `testing` |
//! | Interpolate | [`cubic::Interpolant`] |
//!
//! The feature `parallel`, on by default, spreads large grids over rayon's threads. The feature
//! `testing` adds the property-testing kit, and proptest with it. The feature `mpi` adds `distributed`,
//! and needs an MPI library.

// Layers, each using only those before it.
mod error;
mod grid;
mod pool;
mod real;
mod simd;
mod state;

mod eigen;
mod traits;
mod tuning;

pub mod boundaries;
pub mod cubic;
pub mod plain;
pub mod reconstructions;
pub mod sources;
pub mod steppers;
pub mod systems;

mod kernel;
mod scheme;

mod solver;

pub mod cartesian;
#[cfg(feature = "mpi")]
pub mod distributed;
mod line;

pub mod averages;
pub mod gradient;
pub mod norms;
pub mod variational;

pub mod stability;

pub mod exact;
#[cfg(feature = "testing")]
pub mod testing;

#[cfg(feature = "mpi")]
pub use mpi;
pub use {nalgebra, ndarray};

pub use error::{Error, Location, SourceFailure};
pub use grid::Grid;
pub use line::{Solver, Workspace};
pub use real::{Precision, Real, RealExt};
pub use scheme::{Builder, LineTracerBuilder as TracerBuilder, Scheme};
pub use solver::Budget;
pub use state::{Block, IntoState, State};
pub use traits::boundary::Boundary;
pub use traits::coefficient::{Coefficient, Straddle};
pub use traits::eigenvectors::Eigenvectors;
pub use traits::flux::{FluxSystem, FluxSystemExt};
pub use traits::reconstruction::Reconstruction;
pub use traits::source::{Source, SourceStep};
pub use traits::staged::{Neighbours, StagedStepper};
pub use traits::stepper::TimeStepper;

/// The marker types of a [`Builder`], for naming one in a signature.
pub mod markers {
    pub use crate::line::ForSolver;
    pub use crate::scheme::{ForScheme, NoSource};
}

/// The traits and the parts of a scheme. Systems are imported by name from [`systems`].
pub mod prelude {
    pub use crate::boundaries::{Ghost, Outflow, Periodic, Prescribed, Wall};
    pub use crate::reconstructions::{
        Estimate, Hybrid, Minmod, MonotoneCubic, PiecewiseConstant, Stencil,
    };
    pub use crate::sources::{
        BackwardEuler, ExplicitMidpoint, ImplicitRungeKutta, Interleaved, Lie, Strang,
        TrapezoidalRungeKutta, Unsplit,
    };
    pub use crate::steppers::{Cos1, Cos2, LaxFriedrichs, NessyahuTadmor};
    pub use crate::{
        Block, Boundary, Builder, Eigenvectors, FluxSystem, FluxSystemExt, Grid, Neighbours,
        Precision, Real, Reconstruction, Scheme, Solver, Source, SourceStep, StagedStepper, State,
        TimeStepper, Workspace,
    };
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/dimensions.md")]
#[doc = include_str!("../docs/embedding.md")]
#[doc = include_str!("../docs/ends.md")]
#[doc = include_str!("../docs/equations.md")]
#[doc = include_str!("../docs/coefficients.md")]
#[doc = include_str!("../docs/geometry.md")]
#[doc = include_str!("../docs/gradients.md")]
#[doc = include_str!("../docs/interpolation.md")]
#[doc = include_str!("../docs/sources.md")]
#[doc = include_str!("../docs/stability.md")]
#[doc = include_str!("../docs/terrain.md")]
#[doc = include_str!("../docs/testing.md")]
#[doc = include_str!("../docs/tracers.md")]
struct Manual;
