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
/// Where no wave moves, one step may be the whole run, and nothing else would show a pulse.
const PROBES_AT_REST: u32 = 256;
/// Probes this share of a step apart cannot all fall on the zeros of a periodic inflow.
const GOLDEN_RATIO: f64 = 0.618_033_988_7;
/// The least and the most that is left of a step after one cut for an inflow.
const INFLOW_CUT: [f64; 2] = [0.5, 0.9];

/// Shortens the `longest` step to the `end`, and further if the boundaries will bring in waves too fast for it. Otherwise a grid at rest would
/// step over an inflow that has yet to start.
pub(super) fn allow_for_inflow<const M: usize, const D: usize, F: Precision>(
    driver: &Driver<M, D, F, impl Processes>,
    cells: &dyn Cells<F, M>,
    t: f64,
    longest: f64,
    end: f64,
) -> f64 {
    let mut dt = longest.min(end - t);
    let many = if longest.is_finite() { MANY_PROBES } else { PROBES_AT_REST };
    // What was seen first is probed again, or a short pulse could be lost between the probes of a shorter step.
    let mut first_seen = f64::INFINITY;
    while driver.open_axes().next().is_some() && t + 0.25 * dt > t {
        let probes = if dt > LARGE_SHARE * (end - t) { many } else { FEW_PROBES };
        let waits = (0..probes).map(|probe| dt * (1.0 - (f64::from(probe) * GOLDEN_RATIO).fract()));
        let (mut speed, mut until_failure) = (Speed::NONE, dt);
        for wait in waits.chain((first_seen < dt).then_some(first_seen)) {
            match driver.edge_speed(cells, t + wait) {
                Ok(found) if found.is_too_fast_for::<F>(dt) => {
                    (speed, first_seen) = (speed.merge(found), first_seen.min(wait));
                }
                Ok(_) => {}
                Err(_) => until_failure = until_failure.min(wait),
            }
        }
        dt = if until_failure < dt {
            // The next step then starts there, and reports the failure unless the cells have changed enough.
            until_failure
        } else if speed.is_too_fast_for::<F>(dt) {
            speed
                .stable_step(driver.scheme.any_axis())
                .clamp(INFLOW_CUT[0] * dt, INFLOW_CUT[1] * dt)
        } else {
            break;
        };
    }
    dt
}
