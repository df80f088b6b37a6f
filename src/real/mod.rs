//! The numbers that fluxes, sources and schemes are written in.

mod dual;
mod functions;
mod numbers;

use std::fmt::{Debug, Display};
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

pub use functions::RealExt;
use num_traits::{One, Zero};

/// A plain float or a dual number, of precision `F`.
///
/// Code that is generic over `Real` runs on floats to take a step, and on dual numbers to
/// differentiate it. Comparisons look at the value alone. This trait is sealed.
///
/// A plain float goes on the **right** of an operator: write `u * 0.5`, or `T::from(0.5) * u`.
/// [`RealExt`] has more functions.
///
/// ```
/// use monoflux::Real;
///
/// fn pressure<T: Real>(density: T) -> T {
///     if density > 0.0 { density.powf(1.4) * 0.5 } else { T::zero() }
/// }
/// assert_eq!(pressure(1.0), 0.5);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number of precision `{F}`",
    note = "`Real` means `Real<f64>`; code for `f32` is generic over `Real<f32>`"
)]
pub trait Real<F = f64>:
    Differentiable<F>
    + Copy
    + Debug
    + Send
    + Sync
    + 'static
    + Zero
    + One
    + Sum
    + for<'a> Sum<&'a Self>
    + From<F>
    + PartialOrd
    + PartialOrd<F>
    + Neg<Output = Self>
    + Sub<Output = Self>
    + Div<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
    + Add<F, Output = Self>
    + Sub<F, Output = Self>
    + Mul<F, Output = Self>
    + Div<F, Output = Self>
    + AddAssign<F>
    + SubAssign<F>
    + MulAssign<F>
    + DivAssign<F>
{
    /// A constant, rounded to the precision.
    fn from_f64(constant: f64) -> Self;
    /// The value without its derivatives. What is computed from it counts as a constant.
    fn value(self) -> F;
    /// The value as an `f64`.
    fn to_f64(self) -> f64;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The square root. Its derivative at zero is taken as zero, which keeps `h * h.sqrt()` exact.
    fn sqrt(self) -> Self;
    /// The cube root. Its derivative at zero is taken as zero.
    fn cbrt(self) -> Self;
    /// An integer power.
    fn powi(self, exponent: i32) -> Self;
    /// A real power. An infinite derivative at zero is taken as zero.
    fn powf(self, exponent: F) -> Self;
    /// The exponential.
    fn exp(self) -> Self;
    /// `exp(x) − 1`, accurate near zero.
    fn exp_m1(self) -> Self;
    /// The natural logarithm.
    fn ln(self) -> Self;
    /// `ln(1 + x)`, accurate near zero.
    fn ln_1p(self) -> Self;
    /// The sine.
    fn sin(self) -> Self;
    /// The cosine.
    fn cos(self) -> Self;
    /// The tangent.
    fn tan(self) -> Self;
    /// The inverse sine.
    fn asin(self) -> Self;
    /// The inverse cosine.
    fn acos(self) -> Self;
    /// The inverse tangent.
    fn atan(self) -> Self;
    /// The hyperbolic sine.
    fn sinh(self) -> Self;
    /// The hyperbolic cosine.
    fn cosh(self) -> Self;
    /// The hyperbolic tangent.
    fn tanh(self) -> Self;

    /// `1 / x`.
    #[inline(always)]
    fn recip(self) -> Self {
        Self::one() / self
    }

    /// 1 or −1, with the number's sign. Like `f64::signum`, it gives 1 for `+0.0` and keeps a NaN.
    fn signum(self) -> Self;

    /// The smaller number. Like `f64::min`, it ignores a NaN.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if other.partial_cmp(&other).is_none() { self } else { self.lesser(other) }
    }

    /// The larger number. Like `f64::max`, it ignores a NaN.
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if other.partial_cmp(&other).is_none() { self } else { self.greater(other) }
    }

    /// Whether the value is neither infinite nor NaN.
    fn is_finite(self) -> bool;
}

/// `f32` or `f64`: the precision in which states are stored. This trait is sealed.
pub trait Precision: Real<Self> + Display {
    /// The distance from 1 to the next larger number.
    const EPSILON: Self;
    /// The smallest positive number that has full precision.
    const MIN_POSITIVE: Self;
    /// Positive infinity.
    const INFINITY: Self;
}

/// Seals [`Real`], and keeps the type of the dual numbers out of the public API.
pub trait Differentiable<F>: Sized {
    #[doc(hidden)]
    type Dual: Real<F>;
    #[doc(hidden)]
    const IS_DUAL: bool;
    #[doc(hidden)]
    fn with_tangent(self, tangent: Self) -> Self::Dual;
    #[doc(hidden)]
    fn split(dual: Self::Dual) -> (Self, Self);
    /// The value and its first tangent, which is zero for a float.
    #[doc(hidden)]
    fn to_parts(self) -> [F; 2];
    #[doc(hidden)]
    fn from_parts(parts: [F; 2]) -> Self;
    /// `min` in one instruction. A tie, or a NaN on either side, gives `other`.
    #[doc(hidden)]
    fn lesser(self, other: Self) -> Self;
    /// `max` in one instruction. A tie, or a NaN on either side, gives `other`.
    #[doc(hidden)]
    fn greater(self, other: Self) -> Self;
    /// The chain rule: a function of `self` that has this value and this derivative.
    #[doc(hidden)]
    fn chain_rule(self, value: F, derivative: Self) -> Self;
    /// Applies a function of plain floats, taking any derivatives by differences.
    #[doc(hidden)]
    fn by_differences<const M: usize>(
        function: &impl Fn(&[F; M]) -> [F; M],
        scales: &[F; M],
        u: &[Self; M],
    ) -> [Self; M];
}

/// The largest of some sizes, or zero. Unlike `f64::max`, it keeps a NaN.
pub(crate) fn largest(sizes: impl Iterator<Item = f64>) -> f64 {
    sizes.fold(0.0, |most, size| if size > most || size.is_nan() { size } else { most })
}
