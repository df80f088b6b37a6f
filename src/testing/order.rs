//! A scheme's order, on a sine wave between two states.

use super::failure::{applies, ensure};
use super::function::Function;
use super::strategies::sine_between;
use super::{Convergence, Failure};
use crate::boundaries::Periodic;
use crate::{Grid, Scheme, Solver};

/// A sound limiter falls this far short of its order at an extremum. A flaw costs a whole order.
pub(super) const ORDER_SLACK: f64 = 0.25;
/// Of the way between the two states. A larger wave may steepen before it is resolved.
const AMPLITUDE: f64 = 0.1;
/// The fastest wave crosses at most this share of the period, which is too little for a shock to form.
const SHARE_CROSSED: f64 = 0.05;

/// A higher order would reach round-off on the finer grids.
fn sizes(claimed: f64) -> [usize; 3] {
    if claimed > 2.0 { [100, 200, 400] } else { [400, 800, 1600] }
}

fn judge(study: &Convergence, claimed: f64) -> Result<f64, Failure> {
    let order = study.order();
    ensure(order >= claimed - ORDER_SLACK, || {
        format!("on a sine wave between these states, the order is {order:.2}, not {claimed}")
    })?;
    Ok(order)
}

pub(super) fn of_scheme<const M: usize>(
    scheme: &Scheme<M>,
    [low, high]: [[f64; M]; 2],
    claimed: f64,
) -> Result<f64, Failure> {
    let (scheme, sizes) = (scheme.without_source().with_boundary(Periodic), sizes(claimed));
    let solver = |cells| {
        let grid = Grid::new(0.0, 1.0, cells)?;
        Solver::from_values(
            &scheme,
            grid,
            0.0,
            grid.centres().map(|x| sine_between(&low, &high, AMPLITUDE, x)),
        )
    };
    let end = SHARE_CROSSED * sizes[0] as f64 * solver(sizes[0])?.stable_step()? / scheme.courant();
    applies(end.is_finite() && low != high, "no wave moves")?;
    judge(&Convergence::by_refinement(&sizes, end, solver)?, claimed)
}

pub(super) fn of_function<const M: usize>(
    function: &Function<M>,
    [low, high]: [[f64; M]; 2],
    claimed: f64,
) -> Result<f64, Failure> {
    applies(low != high, "no wave moves")?;
    let (sizes, wave) = (sizes(claimed), |x| sine_between(&low, &high, AMPLITUDE, x));
    judge(
        &Convergence::of_function_by_refinement(
            wave,
            &sizes,
            (SHARE_CROSSED * sizes[0] as f64) as usize,
            &*function.0,
        )?,
        claimed,
    )
}
