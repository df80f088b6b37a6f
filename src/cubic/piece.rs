//! One cubic between two knots.

use crate::traits::stepper::staggered_mean;
use crate::{Precision, Real};

/// Whether the cubic with end slopes `α` and `β` times its secant is monotone. The test is exact:
/// `α, β ≥ 0`, and either `α + β ≤ 3` or `(α−1)² + (α−1)(β−1) + (β−1)² ≤ 3(α + β − 2)`.
pub fn is_monotone(alpha: f64, beta: f64) -> bool {
    let (a, b) = (alpha - 1.0, beta - 1.0);
    let in_square = (0.0..=4.0).contains(&alpha) && (0.0..=4.0).contains(&beta);
    in_square && (alpha + beta <= 3.0 || a * a + a * b + b * b <= 3.0 * (a + b))
}

/// The cubic's value halfway between its knots: `(p₀ + p₁)/2 − width·(p₁′ − p₀′)/8`.
pub fn midpoint<F: Precision, T: Real<F>>(values: [T; 2], slopes: [T; 2], width: F) -> T {
    staggered_mean(values, slopes.map(|slope| slope * width), F::one())
}

/// The cubic's mean between its knots: `(p₀ + p₁)/2 − width·(p₁′ − p₀′)/12`.
pub fn cell_average<F: Precision, T: Real<F>>(values: [T; 2], slopes: [T; 2], width: F) -> T {
    staggered_mean(values, slopes.map(|slope| slope * width), F::from_f64(2.0 / 3.0))
}

/// `c₀ + c₁z + c₂z² + c₃z³`, where `z = (x − start)/width`.
pub(super) struct Piece<F, Y> {
    start: F,
    width: F,
    coefficients: [Y; 4],
    /// What a monotone piece stays within. Round-off alone could take it past.
    range: [F; 2],
}

impl<F: Precision, Y: Real<F>> Piece<F, Y> {
    #[inline(always)]
    pub fn after_knot(i: usize, x: &[F], y: &[Y], slopes: &[Y], monotone: bool) -> Self {
        let (x, y, slopes) = (&x[i..i + 2], &y[i..i + 2], &slopes[i..i + 2]);
        let (width, rise) = (x[1] - x[0], y[1] - y[0]);
        let first = slopes[0] * width;
        let (a, b) = (first - rise, slopes[1] * width - rise);
        let (left, right) = (y[0].value(), y[1].value());
        let range = if monotone {
            [left.lesser(right), left.greater(right)]
        } else {
            [-F::INFINITY, F::INFINITY]
        };
        Self { start: x[0], width, coefficients: [y[0], first, -(a + a + b), a + b], range }
    }

    pub fn line(start: F, value: Y, slope: Y) -> Self {
        Self {
            start,
            width: F::one(),
            coefficients: [value, slope, Y::zero(), Y::zero()],
            range: [-F::INFINITY, F::INFINITY],
        }
    }

    #[inline(always)]
    fn terms<T: Real<F> + From<Y>>(&self, x: T) -> (T, [T; 4]) {
        let [a, b, c, d] = self.coefficients;
        ((x - self.start) / self.width, [a.into(), b.into(), c.into(), d.into()])
    }

    #[inline(always)]
    pub fn value<T: Real<F> + From<Y>>(&self, x: T) -> T {
        let (z, [c0, c1, c2, c3]) = self.terms(x);
        let value = c0 + z * (c1 + z * (c2 + z * c3));
        let within = self.range[1].lesser(self.range[0].greater(value.value()));
        if T::IS_DUAL { value - value.value() + within } else { <T as From<F>>::from(within) }
    }

    pub fn derivative<T: Real<F> + From<Y>>(&self, x: T) -> T {
        let (z, [_, c1, c2, c3]) = self.terms(x);
        (c1 + z * (c2 + c2 + z * c3 * F::from_f64(3.0))) / self.width
    }

    /// Simpson's rule, which is exact for a cubic and does not cancel over a short interval.
    pub fn integral<T: Real<F> + From<Y>>(&self, from: T, to: T) -> T {
        let middle = self.value(from + (to - from) * F::from_f64(0.5));
        let ends = (self.value(from) - middle) + (self.value(to) - middle);
        (middle + ends / F::from_f64(6.0)) * (to - from)
    }
}
