//! The source steps in variations.

use crate::error::{all_finite, non_negative};
use crate::state::differentiate;
use crate::{Block, Error, Source, State};

/// `G = ∂(q/τ)/∂u`.
///
/// # Errors
/// If it is not finite.
pub fn source_gradient<const M: usize>(
    source: &impl Source<M>,
    u: &State<f64, M>,
    x: f64,
    t: f64,
) -> Result<Block<f64, M>, Error> {
    let gradient = differentiate::<f64, f64, M>(|u| source.rate(u, x, t), u);
    all_finite("the source's gradient", gradient.iter().copied())?;
    Ok(gradient)
}

/// `(I − Δt·G)⁻¹`: what backward Euler does to a variation, with `G` taken at the step's result.
///
/// # Errors
/// If `dt` is negative, or the matrix has no finite inverse.
pub fn backward_euler_factor<const M: usize>(
    gradient: &Block<f64, M>,
    dt: f64,
) -> Result<Block<f64, M>, Error> {
    invert(Block::identity() - gradient * non_negative("the step", dt)?)
}

/// `(I − Δt·G(I − Δt·G/2))⁻¹`: what [`ImplicitRungeKutta`](crate::sources::ImplicitRungeKutta)
/// does to a variation, with `G` frozen.
///
/// # Errors
/// If `dt` is negative, or the matrix has no finite inverse.
pub fn runge_kutta_factor<const M: usize>(
    gradient: &Block<f64, M>,
    dt: f64,
) -> Result<Block<f64, M>, Error> {
    let (identity, scaled) = (Block::identity(), gradient * non_negative("the step", dt)?);
    invert(identity - scaled * (identity - scaled * 0.5))
}

fn invert<const M: usize>(matrix: Block<f64, M>) -> Result<Block<f64, M>, Error> {
    let problem = "the source step's matrix has no finite inverse; take a shorter step";
    crate::eigen::inverse(&matrix).ok_or(Error::InvalidSetup { problem })
}
