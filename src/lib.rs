#![doc = include_str!("../README.md")]

// Layers, each using only those before it.
mod error;
mod grid;
mod real;
mod simd;
mod state;

mod eigen;
mod traits;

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

pub mod norms;
pub mod variational;

pub mod stability;

pub mod exact;
#[cfg(feature = "testing")]
pub mod testing;

pub use nalgebra;

pub use error::{Error, Location};
pub use grid::Grid;
pub use real::{Precision, Real};
pub use scheme::{Builder, Scheme};
pub use solver::{Solver, Workspace};
pub use state::{Block, State};
pub use traits::boundary::Boundary;
pub use traits::flux::{Eigenvectors, FluxSystem, FluxSystemExt};
pub use traits::reconstruction::Reconstruction;
pub use traits::source::{Source, SourceStep};
pub use traits::stepper::TimeStepper;

/// The marker types of a [`Builder`], for naming one in a signature.
pub mod markers {
    pub use crate::scheme::{ForScheme, NoSource};
    pub use crate::solver::ForSolver;
}

/// The traits and the parts of a scheme. Systems are imported by name from [`systems`].
pub mod prelude {
    pub use crate::boundaries::{Ghost, Outflow, Periodic, Prescribed, Wall};
    pub use crate::reconstructions::{Estimate, Minmod, MonotoneCubic, PiecewiseConstant, Stencil};
    pub use crate::sources::{
        BackwardEuler, ExplicitMidpoint, ImplicitRungeKutta, Interleaved, Lie, Strang,
        TrapezoidalRungeKutta, Unsplit,
    };
    pub use crate::steppers::{Cos1, Cos2, LaxFriedrichs, NessyahuTadmor};
    pub use crate::{
        Block, Boundary, Eigenvectors, FluxSystem, FluxSystemExt, Grid, Precision, Real,
        Reconstruction, Scheme, Solver, Source, SourceStep, State, TimeStepper, Workspace,
    };
}
