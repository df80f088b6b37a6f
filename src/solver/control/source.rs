//! Shortening a step for its source: for one that changes in time, and to a tolerance.

use crate::Precision;
use crate::kernel::{Cells, Interval, Processes, Variation};
use crate::solver::driver::Driver;

/// The source is probed at least this often in the time that is left, so no longer event is missed.
const PROBES: f64 = 256.0;
const LEAST_PROBES: usize = 4;
/// A step under this share of the time that is left is short enough to sample the source itself.
const SHORT_SHARE: f64 = 1.0 / 2048.0;
/// Within a step, the rate may leave its chord by this share of its whole change.
const MOST_BEND: f64 = 0.1;
/// And the bend times the step may be this share of all that the change adds up to.
const MOST_AMOUNT: f64 = 0.08;
/// Or this share of all that the rate itself adds up to, so that an event's total is within 0.2%.
/// Test: `events::a_smooth_burst_is_integrated_when_nothing_else_limits_the_step`.
const MOST_OF_TOTAL: f64 = 0.002;
/// A change under this many units of round-off is none.
const ROUND_OFF: f64 = 1024.0;
/// A switch is found to within this share of the step.
const FINEST_SHARE: f64 = 1e-9;
/// The probes start this share of the step late, so as to pass a switch that the last step ended at.
const MARGIN: f64 = 1e-7;
/// Of a step that just meets the tolerance.
const SAFETY: f64 = 0.9;
/// The least and the most that is left of a step after one cut for the tolerance.
const TOLERANCE_CUT: [f64; 2] = [0.02, 0.8];

/// The longest step, up to `dt`, over which the source changes steadily with time. It ends at a
/// switch, if there is one.
pub(super) fn until_source_switches<const M: usize, const D: usize, F: Precision>(
    driver: &mut Driver<M, D, F, impl Processes>,
    cells: &dyn Cells<F, M>,
    t: f64,
    dt: f64,
    remaining: f64,
) -> f64 {
    if !driver.scheme.any_axis().method().has_source() || dt < SHORT_SHARE * remaining {
        return dt;
    }
    let (margin, round_off) =
        ((MARGIN * dt).max(4.0 * (t.next_up() - t)), ROUND_OFF * F::EPSILON.to_f64());
    let mut probe = |length: f64| {
        let parts = ((PROBES * length / remaining).ceil() as usize).max(LEAST_PROBES);
        driver.variation_in_time(cells, Interval { t: t + margin, dt: length - margin }, parts)
    };
    let whole = if dt > 2.0 * margin { probe(dt) } else { Variation::NONE };
    let usage = |found: Variation<M>, length: f64| {
        let changes = (0..M).filter(|&k| whole.change[k] > round_off * whole.mean_size[k]);
        let matters = changes.filter(|&k| found.bend[k] * length > round_off * whole.state_size[k]);
        let usages = matters.map(|k| {
            let amount =
                (MOST_AMOUNT * whole.mean_change[k]).min(MOST_OF_TOTAL * whole.mean_size[k]) * dt;
            found.bend[k] / (MOST_BEND * whole.change[k]).min(amount / length)
        });
        usages.fold(0.0, f64::max)
    };
    if usage(whole, dt) <= 1.0 {
        return dt;
    }
    let (mut steady, mut unsteady) = (margin, dt);
    while unsteady - steady > FINEST_SHARE * dt {
        let length = steady.midpoint(unsteady);
        match usage(probe(length), length) {
            0.25..=1.0 if length > 2.0 * margin => return length,
            ..=1.0 => steady = length,
            _ => unsteady = length,
        }
    }
    // A rate that is not steady for even that long is noise, which no step resolves.
    if steady > 2.0 * margin { steady } else { dt }
}

/// The longest step found from `t`, up to `dt`, whose error is at most 1. If none that the clock allows
/// has that, it is the shortest of those.
pub(crate) fn within_tolerance(t: f64, mut dt: f64, mut error_over: impl FnMut(f64) -> f64) -> f64 {
    while dt.is_finite() {
        let error = error_over(dt);
        let shorter = dt * (SAFETY / error.sqrt()).clamp(TOLERANCE_CUT[0], TOLERANCE_CUT[1]);
        if error <= 1.0 || t + 0.25 * shorter == t || shorter < f64::MIN_POSITIVE.sqrt() {
            break;
        }
        dt = shorter;
    }
    dt
}
