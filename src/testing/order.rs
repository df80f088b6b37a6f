//! A scheme's order, on a sine wave between two states.

use super::failure::{applies, ensure};
use super::function::Function;
use super::solution::{Solution, sampled};
use super::strategies::sine_between;
use super::{Convergence, Failure};
use crate::boundaries::Periodic;
use crate::norms::linf;
use crate::{Error, Grid, Scheme, Solver, State};

/// A sound limiter falls this far short of its order at an extremum. A flaw costs a whole order.
pub(super) const ORDER_SLACK: f64 = 0.25;
/// Of the way between the two states. A larger wave may steepen before it is resolved.
const AMPLITUDE: f64 = 0.1;
/// The fastest wave crosses at most this share of the period, which is too little for a shock to form.
const SHARE_CROSSED: f64 = 0.05;
/// Of the states. A smaller error may be round-off, and gives no order.
const ROUND_OFF: f64 = 2e-14;

const COARSEST: usize = 40;
/// The grids are refined this far even if the order has settled before. Above the second, a term of lower order can
/// hide for long: weights with an ε of 1e-6 become linear only on some thousands of cells.
const LEAST_FINEST: [usize; 2] = [1280, 10_240];
const FINEST: usize = 20_480;

/// Refines until the order has settled, or the error is round-off.
fn measure<const M: usize>(
    ends: [[f64; M]; 2],
    claimed: f64,
    mut solve: impl FnMut(usize) -> Result<Solution<M>, Error>,
) -> Result<f64, Failure> {
    let round_off = ROUND_OFF * M as f64 * linf(ends.into_iter().flatten());
    let (mut cells, mut coarse, mut errors) = (COARSEST, solve(COARSEST)?, Vec::new());
    let study = loop {
        cells *= 2;
        let fine = solve(cells)?;
        let error = coarse.error_beside(&fine);
        let is_exact = error.1 <= round_off;
        errors.extend((!is_exact).then_some(error));
        let study = Convergence::new(errors.iter().copied().map(Ok))?;
        let may_stop = cells >= LEAST_FINEST[usize::from(claimed > 2.0)];
        if is_exact || cells == FINEST || may_stop && study.settled_order().is_some() {
            break study;
        }
        coarse = fine;
    };
    let (order, before) = (study.order(), study.orders().nth_back(1));
    ensure(order >= claimed - ORDER_SLACK, || {
        format!("on a sine wave between these states, the order is {order:.2}, not {claimed}")
    })?;
    // An order that still moves passes only if a further fall would leave it enough.
    let before = before.filter(|_| study.settled_order().is_none()).unwrap_or(order);
    ensure(
        before.min(order + order - before) >= claimed - ORDER_SLACK || order.is_infinite(),
        || {
            format!(
                "on a sine wave between these states, the order has not settled: it goes from {before:.2} to {order:.2}"
            )
        },
    )?;
    Ok(order)
}

pub(super) fn of_scheme<const M: usize>(
    scheme: &Scheme<M>,
    ends @ [low, high]: [[f64; M]; 2],
    claimed: f64,
) -> Result<f64, Failure> {
    let scheme = scheme.without_source().with_boundary(Periodic);
    let wave = |x| State::from(sine_between(&low, &high, AMPLITUDE, x));
    let solver = |cells| {
        let grid = Grid::new(0.0, 1.0, cells)?;
        Solver::from_values(&scheme, grid, 0.0, sampled(&wave, grid, scheme.method().averages))
    };
    let end = SHARE_CROSSED * COARSEST as f64 * solver(COARSEST)?.stable_step()? / scheme.courant();
    applies(end.is_finite() && low != high, "no wave moves")?;
    measure(ends, claimed, |cells| Solution::of_solver(solver(cells)?, cells, end))
}

pub(super) fn of_function<const M: usize>(
    function: &Function<M>,
    ends @ [low, high]: [[f64; M]; 2],
    claimed: f64,
    averages: bool,
) -> Result<f64, Failure> {
    applies(low != high, "no wave moves")?;
    let wave = |x| State::from(sine_between(&low, &high, AMPLITUDE, x));
    measure(ends, claimed, |cells| {
        let steps = (SHARE_CROSSED * cells as f64).round() as usize;
        Solution::of_function(&wave, averages, [cells, steps], &mut |u| function.0(u))
    })
}
