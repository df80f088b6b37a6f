//! Limited slopes.

use crate::{Precision, Real};

/// A rule for the limited slope at a node, applied to each component or to each wave.
///
/// ```
/// use monoflux::prelude::*;
///
/// struct VanLeer;
///
/// impl Reconstruction for VanLeer {
///     fn slope<T: Real>(&self, stencil: &Stencil<T>) -> T {
///         let (a, b) = (stencil.backward(), stencil.forward());
///         if a * b > 0.0 { a * b / (a + b) * 2.0 } else { T::zero() }
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a reconstruction in `{F}`",
    note = "if it is a `Result`, as `MonotoneCubic::new(..)` returns, add `?`"
)]
pub trait Reconstruction<F: Precision = f64>: Send + Sync + 'static {
    /// The limited slope times `Δx`.
    fn slope<T: Real<F>>(&self, stencil: &Stencil<T>) -> T;

    /// Which unlimited slope [`Stencil::estimate`] holds.
    fn estimate(&self) -> Estimate {
        Estimate::Central
    }

    /// An ℵ for which the slope always lies between 0 and `4ℵ` times either difference.
    ///
    /// The stability report needs it for its conditions. Minmod has ¼, and van Leer's limiter ½.
    fn aleph(&self) -> Option<f64> {
        None
    }
}

/// An unlimited slope `p` (times `Δx`) on a uniform grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Estimate {
    /// The cubic spline's: `p[i−1] + 4p[i] + p[i+1] = 3(v[i+1] − v[i−1])`.
    Spline,
    /// `p[i] = (8(v[i+1] − v[i−1]) − (v[i+2] − v[i−2]))/12`.
    FourthOrder,
    /// `p[i] = (v[i+1] − v[i−1])/2`.
    Central,
}

/// One component, or one wave, at node `i` and two neighbours on each side.
#[derive(Clone, Copy, Debug)]
pub struct Stencil<T> {
    pub(crate) value: T,
    pub(crate) differences: [T; 4],
    pub(crate) estimate: T,
}

impl<T: Copy> Stencil<T> {
    /// From `v[i−2]` to `v[i+2]` and an unlimited slope, for trying a limiter by hand.
    #[inline(always)]
    pub fn new([a, b, c, d, e]: [T; 5], estimate: T) -> Self
    where
        T: std::ops::Sub<Output = T>,
    {
        Self { value: c, differences: [b - a, c - b, d - c, e - d], estimate }
    }

    /// `v[i]`.
    #[inline(always)]
    pub fn value(&self) -> T {
        self.value
    }

    /// `v[i−1] − v[i−2]`.
    #[inline(always)]
    pub fn far_backward(&self) -> T {
        self.differences[0]
    }

    /// `v[i] − v[i−1]`.
    #[inline(always)]
    pub fn backward(&self) -> T {
        self.differences[1]
    }

    /// `v[i+1] − v[i]`.
    #[inline(always)]
    pub fn forward(&self) -> T {
        self.differences[2]
    }

    /// `v[i+2] − v[i+1]`.
    #[inline(always)]
    pub fn far_forward(&self) -> T {
        self.differences[3]
    }

    /// The unlimited slope that [`Reconstruction::estimate`] chose.
    #[inline(always)]
    pub fn estimate(&self) -> T {
        self.estimate
    }
}
