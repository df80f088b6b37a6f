//! Unlimited slopes on a uniform grid.
//!
//! The spline's system is solved by cyclic reduction. Each sweep doubles the distance to the
//! neighbours that a node is still coupled to, and squares the coupling, which after five sweeps
//! is `(2 − √3)³² = 5e-19`. Every node goes through the same operations, so its slope has the same
//! bits however the grid is cut up, and is exactly zero where the data within reach are flat.

use crate::traits::reconstruction::Estimate;
use crate::{Precision, Real};

/// The most nodes on either side that an estimate reads.
pub(crate) const MAX_REACH: usize = 32;

/// How many nodes on either side an estimate reads. A stencil always holds two.
pub(crate) fn reach<F: Precision>(estimate: Estimate) -> usize {
    match estimate {
        Estimate::Spline if is_single::<F>() => MAX_REACH / 2,
        Estimate::Spline => MAX_REACH,
        Estimate::FourthOrder | Estimate::Central => 2,
    }
}

#[inline(always)]
fn is_single<F: Precision>() -> bool {
    size_of::<F>() == size_of::<f32>()
}

/// For each sweep, the coupling that it removes and the factor on the right-hand side so far.
const SWEEPS: [(f64, f64); 5] = {
    let mut sweeps = [(0.0, 0.0); 5];
    let (mut coupling, mut factor, mut k) = (0.25, 0.75, 0);
    while k < sweeps.len() {
        let diagonal = 1.0 - 2.0 * coupling * coupling;
        factor /= diagonal;
        sweeps[k] = (coupling, factor);
        coupling = -coupling * coupling / diagonal;
        k += 1;
    }
    sweeps
};

/// Fills `slopes`, given `values` at the same nodes and [`reach`] more on each side.
///
/// Each `work` slice must be as long as `values`.
#[inline(always)]
pub(crate) fn estimate<F: Precision, T: Real<F>>(
    estimate: Estimate,
    values: &[T],
    slopes: &mut [T],
    [ping, pong]: [&mut [T]; 2],
) {
    let count = slopes.len();
    match estimate {
        Estimate::Central => differences(values, slopes, 0.5, 0.0),
        Estimate::FourthOrder => differences(values, slopes, 8.0 / 12.0, 1.0 / 12.0),
        Estimate::Spline if is_single::<F>() => {
            let factor = SWEEPS[3].1;
            differences(values, &mut ping[..count + 28], factor, factor * SWEEPS[0].0);
            sweep(ping, &mut pong[..count + 24], 1);
            sweep(pong, &mut ping[..count + 16], 2);
            sweep(ping, slopes, 3);
        }
        Estimate::Spline => {
            let factor = SWEEPS[4].1;
            differences(values, &mut ping[..count + 60], factor, factor * SWEEPS[0].0);
            sweep(ping, &mut pong[..count + 56], 1);
            sweep(pong, &mut ping[..count + 48], 2);
            sweep(ping, &mut pong[..count + 32], 3);
            sweep(pong, slopes, 4);
        }
    }
}

/// `near·(v[i+1] − v[i−1]) − far·(v[i+2] − v[i−2])`, which also holds the spline's first sweep.
#[inline(always)]
fn differences<F: Precision, T: Real<F>>(values: &[T], out: &mut [T], near: f64, far: f64) {
    let (near, far) = (F::from_f64(near), F::from_f64(far));
    let values = &values[..out.len() + 4];
    for i in 0..out.len() {
        out[i] = (values[i + 3] - values[i + 1]) * near - (values[i + 4] - values[i]) * far;
    }
}

#[inline(always)]
fn sweep<F: Precision, T: Real<F>>(from: &[T], out: &mut [T], level: usize) {
    let (stride, coupling) = (1 << level, F::from_f64(SWEEPS[level].0));
    let count = out.len();
    let (left, centre) = (&from[..count], &from[stride..][..count]);
    let right = &from[2 * stride..][..count];
    for i in 0..count {
        out[i] = centre[i] - (left[i] + right[i]) * coupling;
    }
}
