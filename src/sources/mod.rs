//! Source steps, and the ways of coupling them to the flux.
//!
//! A [`Source`](crate::Source) alone gets the [`Unsplit`] coupling. The paper's schemes are:
//!
//! | Scheme | Builder calls |
//! |---|---|
//! | COS1 | `.stepper(Cos1::new(1.0)?).coupling(Lie(BackwardEuler))` |
//! | COS2 | `.stepper(Cos2::default()).coupling(Lie(ImplicitRungeKutta))` |
//! | COS1, interleaved | `.stepper(Cos1::new(1.0)?).coupling(Interleaved(BackwardEuler))` |
//! | COS2, interleaved | `.stepper(Cos2::default()).coupling(Interleaved(TrapezoidalRungeKutta))` |

pub(crate) mod careful;
pub(crate) mod coupling;
mod course;
mod direction;
pub(crate) mod elimination;
pub(crate) mod failure;
mod follow;
pub(crate) mod linearity;
mod local_model;
mod manning;
pub(crate) mod newton;
pub(crate) mod on_line;
mod relaxing_pair;
mod slope;
mod steps;
pub(crate) mod tableau;

pub use crate::traits::source::SourceStepKind;
pub use coupling::{Coupling, Interleaved, Lie, Strang, Unsplit};
pub use manning::Manning;
pub use relaxing_pair::{ExchangeRate, RelaxingPair, SemiAnalytic};
pub use steps::{BackwardEuler, ExplicitMidpoint, ImplicitRungeKutta, TrapezoidalRungeKutta};
