//! Ready-made systems, each in `f64` and `f32`.

mod advection;
mod broadwell;
mod buckley_leverett;
mod burgers;
mod euler;
mod jin_xin;
mod linear;
mod mhd;
mod pember;
mod shallow_water;

pub use advection::Advection;
pub use broadwell::Broadwell;
pub use buckley_leverett::BuckleyLeverett;
pub use burgers::Burgers;
pub use euler::Euler;
pub use jin_xin::JinXin;
pub use linear::Linear;
pub use mhd::IdealMhd;
pub use pember::Pember;
pub use shallow_water::ShallowWater;
