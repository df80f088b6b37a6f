//! [`Real`] for floats and for dual numbers.

use num_traits::One;

use super::dual::{Dual, Part};
use super::{Differentiable, Precision, Real};

macro_rules! forward_to_float {
    ($float:ident: $($name:ident)*) => {$(
        #[inline(always)]
        fn $name(self) -> Self {
            $float::$name(self)
        }
    )*};
}

/// `name: |x, y| slope`, where `y` is the function's value at `x`.
macro_rules! by_chain_rule {
    ($($name:ident: |$x:pat_param, $y:pat_param| $slope:expr;)*) => {$(
        #[inline(always)]
        fn $name(self) -> Self {
            let value = self.value.$name();
            let ($x, $y) = (self.value, value);
            chain(self, value, $slope)
        }
    )*};
}

macro_rules! dual_of_self {
    ($is_dual:literal) => {
        type Dual = Dual<Self>;
        const IS_DUAL: bool = $is_dual;

        #[inline(always)]
        fn lesser(self, other: Self) -> Self {
            if self.value() < other.value() { self } else { other }
        }

        #[inline(always)]
        fn greater(self, other: Self) -> Self {
            if self.value() > other.value() { self } else { other }
        }

        #[inline(always)]
        fn with_tangent(self, tangent: Self) -> Dual<Self> {
            Dual::new(self, tangent)
        }

        #[inline(always)]
        fn split(dual: Dual<Self>) -> (Self, Self) {
            (dual.value, dual.tangent)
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
            fn to_parts(self) -> [$float; 2] {
                [self, 0.0]
            }

            #[inline(always)]
            fn from_parts([value, _]: [$float; 2]) -> Self {
                value
            }

            #[inline(always)]
            fn chain_rule(self, value: $float, _derivative: Self) -> Self {
                value
            }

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
                abs signum sqrt cbrt exp exp_m1 ln ln_1p sin cos tan asin acos atan sinh cosh tanh);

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

        impl<T: Real<$float> + Part> Differentiable<$float> for Dual<T> {
            dual_of_self!(true);

            #[inline(always)]
            fn to_parts(self) -> [$float; 2] {
                [self.value.value(), self.tangent.value()]
            }

            #[inline(always)]
            fn from_parts([value, tangent]: [$float; 2]) -> Self {
                Dual::new(value.into(), tangent.into())
            }

            #[inline(always)]
            fn chain_rule(self, value: $float, derivative: Self) -> Self {
                chain(self, self.value.chain_rule(value, derivative.value), derivative.value)
            }

            fn by_differences<const M: usize>(
                function: &impl Fn(&[$float; M]) -> [$float; M],
                scales: &[$float; M],
                u: &[Self; M],
            ) -> [Self; M] {
                difference(|u| T::by_differences(function, scales, u), scales, u)
            }
        }

        #[doc(hidden)]
        impl<T: Real<$float> + Part> Real<$float> for Dual<T> {
            by_chain_rule! {
                exp: |_, y| y;
                exp_m1: |x, _| x.exp();
                ln: |x, _| x.recip();
                ln_1p: |x, _| (x + 1.0).recip();
                sin: |x, _| x.cos();
                cos: |x, _| -x.sin();
                tan: |_, y| y * y + 1.0;
                asin: |x, _| ((T::one() - x) * (x + 1.0)).sqrt().recip();
                acos: |x, _| -((T::one() - x) * (x + 1.0)).sqrt().recip();
                atan: |x, _| (x * x + 1.0).recip();
                sinh: |x, _| x.cosh();
                cosh: |x, _| x.sinh();
                tanh: |_, y| T::one() - y * y;
            }

            #[inline(always)]
            fn from_f64(constant: f64) -> Self {
                Self::from(constant as $float)
            }

            #[inline(always)]
            fn value(self) -> $float {
                self.value.value()
            }

            #[inline(always)]
            fn to_f64(self) -> f64 {
                self.value().into()
            }

            #[inline(always)]
            fn abs(self) -> Self {
                Dual::new(self.value.abs(), if self.value() < 0.0 { -self.tangent } else { self.tangent })
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                let root = Real::sqrt(self.value);
                chain_power(self, root, T::from(0.5) / root)
            }

            #[inline(always)]
            fn recip(self) -> Self {
                let inverse = Real::recip(self.value);
                let tangent = self.tangent * inverse * -inverse;
                Dual::new(inverse, if self.value.is_huge() { T::zero() } else { tangent })
            }

            #[inline(always)]
            fn cbrt(self) -> Self {
                let root = Real::cbrt(self.value);
                chain_power(self, root, Real::recip(root * root * 3.0))
            }

            #[inline(always)]
            fn powi(self, exponent: i32) -> Self {
                if exponent == 0 {
                    return Self::one();
                }
                let slope = Real::powi(self.value, exponent.saturating_sub(1)) * exponent as $float;
                chain(self, Real::powi(self.value, exponent), slope)
            }

            #[inline(always)]
            fn powf(self, exponent: $float) -> Self {
                let slope = Real::powf(self.value, exponent - 1.0) * exponent;
                chain_power(self, Real::powf(self.value, exponent), slope)
            }

            #[inline(always)]
            fn signum(self) -> Self {
                Self::from(self.value().signum())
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

/// A function with this value and slope. A zero slope, or a zero tangent, outweighs an infinite other.
#[inline(always)]
fn chain<T: Part>(argument: Dual<T>, value: T, slope: T) -> Dual<T> {
    Dual::new(value, argument.tangent.times_or_zero(slope))
}

/// The chain rule for a power, whose `slope` may be infinite at zero.
#[inline(always)]
fn chain_power<F: Precision, T: Real<F> + Part>(base: Dual<T>, power: T, slope: T) -> Dual<T> {
    let singular = (base.value.value() == F::zero()) & !slope.is_finite();
    chain(base, power, if singular { T::zero() } else { slope })
}

/// The value of `function`, and a central difference along the tangent of `u`.
fn difference<F: Precision, T: Real<F>, const M: usize>(
    function: impl Fn(&[T; M]) -> [T; M],
    scales: &[F; M],
    u: &[Dual<T>; M],
) -> [Dual<T>; M] {
    let centre = function(&u.map(|u| u.value));
    let size = |k: usize| u[k].tangent.value().abs() / u[k].value.value().abs().max(scales[k]);
    let length = (0..M).map(size).fold(F::zero(), F::max);
    // A tangent of zero may still have a derivative of its own, which a unit length keeps.
    let length = if length > F::MIN_POSITIVE { length } else { F::one() };
    // A difference of differences needs a longer step to stay clear of round-off.
    let step = if T::IS_DUAL { F::EPSILON.sqrt().sqrt() } else { F::EPSILON.cbrt() };
    let moved = |by: F| function(&u.map(|u| u.value + u.tangent / length * by));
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
