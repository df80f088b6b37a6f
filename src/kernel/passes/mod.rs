//! The loops that call a user's types, each compiled for them behind a trait object.
//!
//! A pass depends only on the types that it calls, so the code for a program's schemes adds up
//! where it would otherwise multiply.

mod boundary;
mod coefficients;
mod cold;
mod curved;
mod implicit;
mod limited;
mod newton;
mod pointwise;
mod radius;
mod related;
mod runs;
mod sensor;
mod slopes;
mod source;
mod speed_gradient;
mod staged;
mod stepper;
mod system;
mod terrain;
mod wave_kinds;
mod wave_limiter;
mod waves;

pub(crate) use boundary::{BoundaryLoop, BoundaryPass};
pub(crate) use coefficients::{CoefficientPass, Middles};
pub(crate) use curved::{CurvedPass, Pairs, Progress};
pub(crate) use implicit::Implicit;
pub(crate) use newton::{Failures, Newton};
pub(crate) use pointwise::OnStates;
pub(crate) use radius::radius_of;
pub(crate) use sensor::{
    SENSOR_REACH, excess, fraction, noise, screening_threshold, suspicion_across,
};
pub(crate) use slopes::{ByComponent, SlopeInput, SlopePass, SlopeRows, oversteep, stencil};
pub(crate) use source::{ImplicitPass, Interval, NodeByNode, SourceCall, SourcePass};
pub(crate) use staged::{StageInput, StagedLoops, StagedPass};
pub(crate) use stepper::{NodeRows, StepperLoops, StepperPass};
pub(crate) use system::{Bend, SystemLoops, SystemPass};
pub(crate) use terrain::{Detail, FaceRows, Ground, Layer, LayerLoops, TerrainPass, bed_of};
pub(crate) use waves::ByWave;
