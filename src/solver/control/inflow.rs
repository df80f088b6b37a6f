//! Shortening a step for what the boundaries will bring in.

use super::speed::Speed;
use crate::Precision;
use crate::kernel::{Cells, Processes};
use crate::solver::driver::Driver;

/// An inflow is probed at a few times in each step, or at many if the step is a large share of the
/// time that is left.
const FEW_PROBES: u32 = 2;
const MANY_PROBES: u32 = 32;
const LARGE_SHARE: f64 = 1.0 / 16.0;
/// Probes this share of a step apart cannot all fall on the zeros of a periodic inflow.
const GOLDEN_RATIO: f64 = 0.618_033_988_7;
/// The least and the most that is left of a step after one cut for an inflow.
const INFLOW_CUT: [f64; 2] = [0.5, 0.9];

/// Shortens `dt` if the boundaries will bring in waves too fast for it. Otherwise a grid at rest would
/// step over an inflow that has yet to start.
pub(super) fn allow_for_inflow<const M: usize, const D: usize, F: Precision>(
    driver: &Driver<M, D, F, impl Processes>,
    cells: &dyn Cells<F, M>,
    t: f64,
    mut dt: f64,
    end: f64,
) -> f64 {
    while driver.open_axes().next().is_some() && t + 0.25 * dt > t {
        let probes = if dt > LARGE_SHARE * (end - t) { MANY_PROBES } else { FEW_PROBES };
        let times =
            (0..probes).map(|probe| t + dt * (1.0 - (f64::from(probe) * GOLDEN_RATIO).fract()));
        // A bad ghost state is reported when its time comes.
        let speed =
            times.filter_map(|t| driver.edge_speed(cells, t).ok()).fold(Speed::NONE, Speed::merge);
        if !speed.is_too_fast_for::<F>(dt) {
            break;
        }
        dt = speed
            .stable_step(driver.scheme.any_axis())
            .clamp(INFLOW_CUT[0] * dt, INFLOW_CUT[1] * dt);
    }
    dt
}
