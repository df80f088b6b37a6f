//! The one limiter that the schemes and the interpolant share.

use crate::{Precision, Real};

/// The argument nearer to zero, or zero if their signs differ. It cannot overflow.
#[inline(always)]
pub fn minmod<F: Precision, T: Real<F>>(a: T, b: T) -> T {
    a.lesser(b).greater(a.greater(b).lesser(T::zero()))
}

/// `minmod(estimate, 4ℵ·minmod(backward, forward))`: the slope nearest to `estimate` that is
/// between 0 and `4ℵ` times the secant on either side.
///
/// Where an argument is zero, the result is the constant zero, with no derivative.
#[inline(always)]
pub fn limit<F: Precision, T: Real<F>>(estimate: T, backward: T, forward: T, aleph: F) -> T {
    let factor = aleph * F::from_f64(4.0);
    let (backward, forward) = (backward * factor, forward * factor);
    let least = estimate.lesser(backward.lesser(forward));
    let greatest = estimate.greater(backward.greater(forward));
    least.greater(greatest.lesser(T::zero()))
}
