//! Sources for water, source steps, and the ways of coupling a source to the flux.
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
mod map;
pub(crate) mod newton;
pub(crate) mod on_line;
pub(crate) mod rain;
mod relaxing_pair;
mod series;
mod slope;
mod steps;
mod sum;
pub(crate) mod supply;
pub(crate) mod tableau;

pub use crate::traits::source::SourceStepKind;
pub use coupling::{Coupling, Interleaved, Lie, Strang, Unsplit};
pub use manning::{Manning, VaryingManning};
pub use map::Map;
pub use rain::{Infiltration, Inflow, Rain};
pub use relaxing_pair::{ExchangeRate, RelaxingPair, SemiAnalytic};
pub use series::Series;
pub use steps::{BackwardEuler, ExplicitMidpoint, ImplicitRungeKutta, TrapezoidalRungeKutta};
