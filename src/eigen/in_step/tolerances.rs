//! When speeds count as equal, and waves as parallel.

use crate::Precision;
use crate::simd::is_single;

/// Speeds count as equal if they differ by less than this share of their [`scale`]. It is near the
/// cube root of the precision.
#[inline(always)]
pub(super) fn resolution<F: Precision>() -> F {
    F::from_f64(if is_single::<F>() { 4e-3 } else { 4e-6 })
}

/// The most by which projecting on a wave may magnify a component. A gas passes it at a Mach number
/// of about 1,000, or 30 in `f32`.
#[inline(always)]
pub(super) fn most_magnification<F: Precision>() -> F {
    resolution::<F>().recip()
}

/// The spread of the speeds, or if they are all equal, enough to cover the round-off of their mean.
#[inline(always)]
pub(super) fn scale<F: Precision>(spread: F, mean: F) -> F {
    spread + mean.abs() * F::EPSILON.sqrt() * F::from_f64(8.0)
}
