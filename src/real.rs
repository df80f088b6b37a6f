//! The numbers that fluxes, sources and schemes are written in.

use std::fmt::{Debug, Display};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_dual::{Dual, DualNum};
use num_traits::{One, Zero};

/// A plain float or a dual number, of precision `F`.
///
/// Code that is generic over `Real` runs on floats to take a step, and on dual numbers to
/// differentiate it. Comparisons look at the value alone. This trait is sealed.
///
/// A plain float goes on the **right** of an operator: write `u * 0.5`, or `T::from(0.5) * u`.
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

    /// The smaller number. A tie, or a NaN on either side, gives `other`.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    /// The larger number. A tie, or a NaN on either side, gives `other`.
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if self > other { self } else { other }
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
    /// Applies a function of plain floats, taking any derivatives by differences.
    #[doc(hidden)]
    fn by_differences<const M: usize>(
        function: &impl Fn(&[F; M]) -> [F; M],
        scales: &[F; M],
        u: &[Self; M],
    ) -> [Self; M];
}

macro_rules! forward_to_float {
    ($float:ident: $($name:ident)*) => {$(
        #[inline(always)]
        fn $name(self) -> Self {
            $float::$name(self)
        }
    )*};
}

macro_rules! forward_to_dual_num {
    ($($name:ident)*) => {$(
        #[inline(always)]
        fn $name(self) -> Self {
            DualNum::$name(&self)
        }
    )*};
}

macro_rules! dual_of_self {
    ($is_dual:literal) => {
        type Dual = Dual<Self>;
        const IS_DUAL: bool = $is_dual;

        #[inline(always)]
        fn with_tangent(self, tangent: Self) -> Dual<Self> {
            Dual::new(self, tangent)
        }

        #[inline(always)]
        fn split(dual: Dual<Self>) -> (Self, Self) {
            (dual.re, dual.eps)
        }
    };
}

macro_rules! numbers {
    ($float:ident) => {
        impl Precision for $float {
            const EPSILON: Self = $float::EPSILON;
            const MIN_POSITIVE: Self = $float::MIN_POSITIVE;
            const INFINITY: Self = $float::INFINITY;
        }

        impl Differentiable<$float> for $float {
            dual_of_self!(false);

            #[inline(always)]
            fn by_differences<const M: usize>(
                function: &impl Fn(&[$float; M]) -> [$float; M],
                _scales: &[$float; M],
                u: &[Self; M],
            ) -> [Self; M] {
                function(u)
            }
        }

        impl Real<$float> for $float {
            forward_to_float!($float:
                abs sqrt cbrt exp exp_m1 ln ln_1p sin cos tan asin acos atan sinh cosh tanh);

            #[inline(always)]
            fn from_f64(constant: f64) -> Self {
                constant as $float
            }

            #[inline(always)]
            fn value(self) -> $float {
                self
            }

            #[inline(always)]
            fn to_f64(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn powi(self, exponent: i32) -> Self {
                $float::powi(self, exponent)
            }

            #[inline(always)]
            fn powf(self, exponent: $float) -> Self {
                $float::powf(self, exponent)
            }

            #[inline(always)]
            fn is_finite(self) -> bool {
                $float::abs(self) < $float::INFINITY
            }
        }

        impl<T: Real<$float> + DualNum<Primitive = $float>> Differentiable<$float> for Dual<T> {
            dual_of_self!(true);

            fn by_differences<const M: usize>(
                function: &impl Fn(&[$float; M]) -> [$float; M],
                scales: &[$float; M],
                u: &[Self; M],
            ) -> [Self; M] {
                difference(|u| T::by_differences(function, scales, u), scales, u)
            }
        }

        // num-dual's roots and powers are NaN at zero, and its tanh overflows: those are our own.
        impl<T: Real<$float> + DualNum<Primitive = $float>> Real<$float> for Dual<T> {
            forward_to_dual_num!(exp exp_m1 ln ln_1p sin cos tan asin acos atan sinh cosh);

            #[inline(always)]
            fn from_f64(constant: f64) -> Self {
                Self::from(constant as $float)
            }

            #[inline(always)]
            fn value(self) -> $float {
                self.re.value()
            }

            #[inline(always)]
            fn to_f64(self) -> f64 {
                self.value().into()
            }

            #[inline(always)]
            fn abs(self) -> Self {
                if self.value() < 0.0 { -self } else { self }
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                let root = Real::sqrt(self.re);
                chain_power(self, root, T::from(0.5) / root)
            }

            #[inline(always)]
            fn recip(self) -> Self {
                let inverse = Real::recip(self.re);
                Dual::new(inverse, self.eps * -(inverse * inverse))
            }

            #[inline(always)]
            fn cbrt(self) -> Self {
                let root = Real::cbrt(self.re);
                chain_power(self, root, Real::recip(root * root * 3.0))
            }

            #[inline(always)]
            fn powi(self, exponent: i32) -> Self {
                if exponent == 0 {
                    return Self::one();
                }
                let slope = Real::powi(self.re, exponent.saturating_sub(1)) * exponent as $float;
                Dual::new(Real::powi(self.re, exponent), self.eps * slope)
            }

            #[inline(always)]
            fn powf(self, exponent: $float) -> Self {
                let slope = Real::powf(self.re, exponent - 1.0) * exponent;
                chain_power(self, Real::powf(self.re, exponent), slope)
            }

            #[inline(always)]
            fn tanh(self) -> Self {
                let tanh = Real::tanh(self.re);
                Dual::new(tanh, self.eps * (T::one() - tanh * tanh))
            }

            #[inline(always)]
            fn min(self, other: Self) -> Self {
                if self.value() < other.value() { self } else { other }
            }

            #[inline(always)]
            fn max(self, other: Self) -> Self {
                if self.value() > other.value() { self } else { other }
            }

            #[inline(always)]
            fn is_finite(self) -> bool {
                Real::is_finite(self.value())
            }
        }
    };
}

numbers!(f32);
numbers!(f64);

/// The chain rule for a power, whose `slope` may be infinite at zero.
#[inline(always)]
fn chain_power<F: Precision, T: Real<F>>(base: Dual<T>, power: T, slope: T) -> Dual<T> {
    let singular = (base.re.value() == F::zero()) & !slope.is_finite();
    Dual::new(power, base.eps * if singular { T::zero() } else { slope })
}

/// The value of `function`, and a central difference along the tangent of `u`.
fn difference<F: Precision, T: Real<F>, const M: usize>(
    function: impl Fn(&[T; M]) -> [T; M],
    scales: &[F; M],
    u: &[Dual<T>; M],
) -> [Dual<T>; M] {
    let centre = function(&u.map(|u| u.re));
    let size = |k: usize| u[k].eps.value().abs() / u[k].re.value().abs().max(scales[k]);
    let length = (0..M).map(size).fold(F::zero(), F::max);
    // A tangent of zero may still have a derivative of its own, which a unit length keeps.
    let length = if length > F::MIN_POSITIVE { length } else { F::one() };
    // A difference of differences needs a longer step to stay clear of round-off.
    let step = if T::IS_DUAL { F::EPSILON.sqrt().sqrt() } else { F::EPSILON.cbrt() };
    let moved = |by: F| function(&u.map(|u| u.re + u.eps / length * by));
    let (behind, ahead) = (moved(-step), moved(step));
    std::array::from_fn(|k| {
        let change = match (behind[k].is_finite(), ahead[k].is_finite()) {
            (false, _) => ahead[k] - centre[k],
            (true, false) => centre[k] - behind[k],
            (true, true) => (ahead[k] - behind[k]) * F::from_f64(0.5),
        };
        Dual::new(centre[k], change / step * length)
    })
}

/// The largest of some sizes, or zero. Unlike `f64::max`, it keeps a NaN.
pub(crate) fn largest(sizes: impl Iterator<Item = f64>) -> f64 {
    sizes.fold(0.0, |most, size| if size > most || size.is_nan() { size } else { most })
}
