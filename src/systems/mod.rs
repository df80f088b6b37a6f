//! Ready-made systems, each in `f64` and `f32`.

mod advection;
mod broadwell;
mod buckley_leverett;
mod burgers;
pub(crate) mod cartesian;
mod duct;
mod euler;
mod jin_xin;
mod layers;
mod linear;
mod mhd;
mod pember;
mod river;
mod shallow_water;
pub(crate) mod traced;
mod two_gases;
mod wind;

pub use advection::Advection;
pub use broadwell::Broadwell;
pub use buckley_leverett::BuckleyLeverett;
pub use burgers::Burgers;
pub use duct::Duct;
pub use euler::Euler;
pub use jin_xin::JinXin;
pub use layers::LayeredAcoustics;
pub use linear::Linear;
pub use mhd::IdealMhd;
pub use pember::Pember;
pub use river::River;
pub use shallow_water::ShallowWater;
pub use two_gases::{Gas, TwoGases};
pub use wind::Wind;

use crate::{Precision, Real};

fn half_square<F: Precision, T: Real<F>, const N: usize>(numbers: [T; N]) -> T {
    numbers.into_iter().map(|number| number * number).sum::<T>() * F::from_f64(0.5)
}
