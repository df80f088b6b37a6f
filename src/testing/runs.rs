//! Properties that show only in a run of many steps, without the source.

use std::f64::consts::TAU;

use super::Failure;
use super::failure::{applies, ensure};
use crate::boundaries::{Outflow, Periodic};
use crate::eigen::{Decomposition, waves};
use crate::norms::linf;
use crate::{Eigenvectors, Error, Grid, Scheme, Solver, State};

/// The cells on each side of the jump in a Riemann problem.
const HALF_WIDTH: usize = 600;
/// The values between its two states at which its flux is sampled.
const FLUX_SAMPLES: usize = 512;
/// In cells' worth of the jump, what a sound scheme's solution may hold back.
const MOST_HELD_BACK: f64 = 0.05;

const WIGGLE_CELLS: usize = 48;
const WIGGLE_STEPS: usize = 16;
/// Of the state.
const WEAK_JUMP: f64 = 1e-4;
/// Of the jump.
const MOST_OVERSHOOT: f64 = 0.02;

/// The fastest wave's speed over the spread of all, as in a gas at Mach 4.
const STREAM_RATIO: f64 = 2.5;
const STREAM_CELLS: usize = 100;
const STREAM_STEPS: u64 = 600;
/// Of the state.
const STREAM_AMPLITUDE: f64 = 0.01;
/// Of the first-order scheme's. By component, minmod stays under it, and steeper limiters are far past.
const MOST_GROWTH: f64 = 1e5;

/// On cells of width 1, with the centres of two either side of zero.
fn solver<const M: usize>(
    scheme: &Scheme<M>,
    cells: usize,
    state: impl Fn(f64) -> State<f64, M>,
) -> Result<Solver<M>, Error> {
    let grid = Grid::new(-0.5 * cells as f64, 0.5 * cells as f64, cells)?;
    Solver::from_values(scheme, grid, 0.0, grid.centres().map(state))
}

/// From a jump between the first state and the last.
///
/// The entropy solution's integral over `x` is Hopf's: the least or the greatest of `ux − tf(u)`. Any
/// other weak solution holds part of a fan back, which moves the integral to one side by an amount that
/// grows with `t`. Smearing moves it to the other side, so this test is the same for any order.
pub(super) fn entropy<const M: usize>(
    scheme: &Scheme<M>,
    data: &[[f64; M]],
) -> Result<(), Failure> {
    let (left, right) = (data[0][0], data[data.len() - 1][0]);
    applies(left != right && !scheme.method().limits_levels, "it needs a jump, and a flux alone")?;
    let curve: Vec<[f64; 2]> = (0..=FLUX_SAMPLES)
        .map(|k| left + (right - left) * k as f64 / FLUX_SAMPLES as f64)
        .map(|u| [u, scheme.kernel().points.flux(&State::repeat(u))[0]])
        .collect();
    let fastest =
        linf(curve.windows(2).map(|pair| (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0])));
    applies(fastest > 0.0, "no wave moves")?;

    let scheme = scheme.without_source().with_boundary(Outflow);
    let mut run =
        solver(&scheme, 2 * HALF_WIDTH, |x| State::repeat(if x < 0.0 { left } else { right }))?;
    let end = 0.85 * HALF_WIDTH as f64 / fastest;
    applies(
        run.stable_step()? * 20.0 * HALF_WIDTH as f64 > end,
        "the steps are too short for a long run",
    )?;
    let mut held_back = |t: f64| {
        run.advance_to(t)?;
        let mut integral = -left * HALF_WIDTH as f64 - t * curve[0][1];
        let excesses = run.iter().map(|(x, u)| {
            integral += u[0];
            let gaps = curve
                .iter()
                .map(|[u, flux]| (integral - (u * (x + 0.5) - t * flux)) / (left - right));
            gaps.fold(f64::NEG_INFINITY, f64::max)
        });
        Ok::<_, Error>(excesses.fold(0.0, f64::max))
    };
    let (early, late) = (held_back(0.25 * end)?, held_back(end)?);
    ensure(late <= MOST_HELD_BACK || late <= 2.0 * early, || {
        format!(
            "from this jump, a shock stays where a fan should open: it holds back {early:.2} cells' worth, and {late:.2} at four times the time"
        )
    })
}

/// A system's waves at a state, scaled so that each changes some component by its own size.
fn unit_waves<const M: usize>(
    scheme: &Scheme<M>,
    u: &State<f64, M>,
) -> Result<([f64; M], Eigenvectors<f64, M>), Failure> {
    applies(M > 1 && !scheme.method().limits_levels, "for systems without coefficients only")?;
    let Decomposition::Hyperbolic { speeds, mut vectors } = waves(&scheme.model().jacobian(u))?
    else {
        return Err(Failure::NotApplicable("the state has no full set of eigenvectors"));
    };
    let fastest = linf(speeds);
    applies(fastest > 0.0, "no wave moves")?;
    let sizes = u.abs().sup(&(scheme.kernel().points.flux(u).abs() / fastest));
    let sizes = sizes
        .map(|size| [size, sizes.max()].into_iter().find(|size| size.is_normal()).unwrap_or(1.0));
    for wave in 0..M {
        let scale = vectors.right.column(wave).component_div(&sizes).amax();
        vectors.right.column_mut(wave).unscale_mut(scale);
        vectors.left.row_mut(wave).scale_mut(scale);
    }
    Ok((speeds, *vectors))
}

/// How far a state is from the kind of stream that is tried first.
pub(super) fn distance_from_test_stream<const M: usize>(scheme: &Scheme<M>, u: &[f64; M]) -> f64 {
    let ratio = unit_waves(scheme, &(*u).into())
        .map(|(speeds, _)| linf(speeds) / (speeds[M - 1] - speeds[0]));
    ratio.map_or(f64::INFINITY, |ratio| (ratio - STREAM_RATIO).abs())
}

/// Data that leave the admissible states are no case.
fn if_admissible<const M: usize>(solver: Result<Solver<M>, Error>) -> Result<Solver<M>, Failure> {
    solver.map_err(|_| Failure::NotApplicable("the state is at the edge of the admissible set"))
}

pub(super) fn wiggles<const M: usize>(
    scheme: &Scheme<M>,
    u: &State<f64, M>,
) -> Result<(), Failure> {
    let ((speeds, vectors), scheme) =
        (unit_waves(scheme, u)?, scheme.without_source().with_boundary(Outflow));
    for wave in 0..M {
        let jump = vectors.right.column(wave) * WEAK_JUMP;
        let mut run =
            if_admissible(solver(&scheme, WIGGLE_CELLS, |x| u + jump * f64::from(x > 0.0)))?;
        for step in 1..=WIGGLE_STEPS {
            run.advance()?;
            let shares = run.states().map(|state| (vectors.left * (state - u))[wave] / WEAK_JUMP);
            let overshoot = linf(shares.map(|share| share - 0.5)) - 0.5;
            ensure(overshoot <= MOST_OVERSHOOT, || {
                format!(
                    "a weak jump in the wave of speed {:.3} overshoots by {:.1}% at step {step}",
                    speeds[wave],
                    100.0 * overshoot
                )
            })?;
        }
    }
    Ok(())
}

/// The first-order scheme shows what the equations themselves do to a variation.
pub(super) fn growth<const M: usize>(scheme: &Scheme<M>, u: &State<f64, M>) -> Result<(), Failure> {
    let ((_, vectors), scheme) =
        (unit_waves(scheme, u)?, scheme.without_source().with_boundary(Periodic));
    let stream = |x: f64| {
        let strengths =
            State::from_fn(|wave, _| (TAU * x / STREAM_CELLS as f64 + 2.0 * wave as f64).sin());
        u + vectors.right * strengths * (STREAM_AMPLITUDE / M as f64)
    };
    let growth = |scheme: &Scheme<M>| -> Result<f64, Failure> {
        let run = if_admissible(solver(scheme, STREAM_CELLS, stream))?;
        Ok(run.0.growth(run.stable_step()? * STREAM_STEPS as f64, 2 * STREAM_STEPS)?.factor)
    };
    let found = growth(&scheme)?;
    ensure(found <= MOST_GROWTH || found <= MOST_GROWTH * growth(&scheme.first_order())?, || {
        format!(
            "on a smooth wave about this state, a variation grows by {found:.1e} in {STREAM_STEPS} steps"
        )
    })
}
