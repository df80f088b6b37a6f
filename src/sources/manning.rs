//! Bed friction.

use crate::error::{non_negative, positive};
use crate::simd::Parameter;
use crate::state::state;
use crate::traits::cartesian;
use crate::{Error, Precision, Real, RealExt, Source, State};

/// Manning's friction on water of depth `h` and discharge `q`, the first two components:
///
/// ```text
/// q_t = −g n² q|q| / h^(7/3)
/// ```
///
/// It serves [`ShallowWater`](crate::systems::ShallowWater) and [`River`](crate::systems::River).
/// A dry bed has none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Manning {
    /// `g n²`.
    strength: Parameter,
}

impl Manning {
    /// Takes gravity `g`, and the roughness `n`, which is about 0.03 for a river in SI units.
    ///
    /// # Errors
    /// If either is not finite, `g` is not positive, or `n` is negative.
    pub fn new(gravity: f64, roughness: f64) -> Result<Self, Error> {
        let (g, n) = (positive("gravity", gravity)?, non_negative("Manning's n", roughness)?);
        Ok(Self { strength: Parameter::new(g * n * n) })
    }

    /// The friction along each axis of a [`cartesian::River`](crate::cartesian::River), for
    /// [`sources`](crate::cartesian::Builder::sources). There `|q|` is the length of the discharge.
    pub fn by_axis(
        self,
    ) -> [impl cartesian::Source<4, 2> + cartesian::Source<4, 2, f32> + Copy; 2] {
        [true, false].map(|is_first| AxisFriction { friction: self, is_first })
    }

    /// `g n² |v| / h^(4/3)`: the rate at which the discharge decays.
    #[inline(always)]
    fn frequency<F: Precision, T: Real<F>, const M: usize>(&self, u: &State<T, M>) -> T {
        const { assert!(M >= 2, "Manning's friction needs a depth and a discharge") };
        // Thinner water has the friction of this depth, whose powers stay within range.
        let inverse = u[0].greater(F::MIN_POSITIVE.sqrt().sqrt().into()).recip();
        let frequency =
            (u[1] * inverse).abs() * inverse * cube_root(inverse) * self.strength.get::<F>();
        if u[0] > F::zero() { frequency } else { T::zero() }
    }
}

/// Of a positive number. Unlike `cbrt` it calls no library, which would keep a whole loop scalar.
#[inline(always)]
fn cube_root<F: Precision, T: Real<F>>(number: T) -> T {
    // The powers 1/4, 1/16 and so on add up to near 1/3. Three of Halley's steps do the rest.
    let (x, mut power, mut root) = (number.value(), number.value(), F::one());
    for _ in 0..5 {
        power = power.sqrt().sqrt();
        root *= power;
    }
    for _ in 0..3 {
        let cube = root * root * root;
        root += root * ((x - cube) / (cube + cube + x));
    }
    number.with_derivative(root, T::from(root / (x * F::from_f64(3.0))))
}

/// What backward Euler divides a discharge by, given its frequency times the step.
#[inline(always)]
fn divisor<F: Precision, T: Real<F>>(decay: T) -> T {
    (decay + F::from_f64(0.25)).sqrt() + F::from_f64(0.5)
}

impl<const M: usize, F: Precision> Source<M, F> for Manning {
    #[inline(always)]
    fn rate<T: Real<F>>(&self, u: &State<T, M>, _x: f64, _t: f64) -> State<T, M> {
        let drag = -u[1] * self.frequency(u);
        state!(|k| if k == 1 { drag } else { T::zero() })
    }

    #[inline(always)]
    fn solve_implicit<T: Real<F>>(
        &self,
        u: &State<T, M>,
        _x: f64,
        _t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        let divisor = divisor(self.frequency(u) * F::from_f64(dt));
        Some(state!(|k| if k == 1 { u[1] / divisor } else { u[k] }))
    }
}

/// From a start within a factor of √2, these reach round-off.
const NEWTON_STEPS: usize = 5;

#[derive(Clone, Copy)]
struct AxisFriction {
    friction: Manning,
    is_first: bool,
}

impl AxisFriction {
    /// The frequencies that the discharges along the axis and across it would have alone.
    #[inline(always)]
    fn frequencies<F: Precision, T: Real<F>>(&self, u: &State<T, 4>) -> [T; 2] {
        let first = self.friction.frequency(&State::from([u[0], u[1]]));
        let second = self.friction.frequency(&State::from([u[0], u[2]]));
        if self.is_first { [first, second] } else { [second, first] }
    }

    /// The state with the discharge along the axis times one factor, and the rest times another.
    #[inline(always)]
    fn scaled<F: Precision, T: Real<F>>(&self, u: &State<T, 4>, along: T, rest: T) -> State<T, 4> {
        let [first, second] = if self.is_first { [along, rest] } else { [rest, along] };
        state!(|k| u[k] * [rest, first, second, rest][k])
    }
}

/// Never quite zero, so that its derivative is finite in still water.
#[inline(always)]
fn length<F: Precision, T: Real<F>>(a: T, b: T) -> T {
    (a * a + b * b + F::MIN_POSITIVE).sqrt()
}

impl<F: Precision> cartesian::Source<4, 2, F> for AxisFriction {
    #[inline(always)]
    fn rate<T: Real<F>>(&self, u: &State<T, 4>, _x: [f64; 2], _t: f64) -> State<T, 4> {
        let [along, across] = self.frequencies(u);
        self.scaled(u, -length(along, across), T::zero())
    }

    /// The share `s` of the discharge that is left solves `s·(1 + √((as)² + b²)) = 1`.
    #[inline(always)]
    fn solve_implicit<T: Real<F>>(
        &self,
        u: &State<T, 4>,
        _x: [f64; 2],
        _t: f64,
        dt: f64,
    ) -> Option<State<T, 4>> {
        let ([along, across], one) = (self.frequencies(u), T::one());
        let (a, b) = (along * F::from_f64(dt), across * F::from_f64(dt));
        let mut left = divisor(a).greater(one + b).recip();
        for _ in 0..NEWTON_STEPS {
            let (slowed, decay) = (a * left, length(a * left, b));
            left -= (left * (one + decay) - one) / (one + decay + slowed * slowed / decay);
        }
        Some(self.scaled(u, left, one))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::cube_root;

    #[test]
    fn the_cube_root_is_right_to_round_off_at_any_depth() {
        for x in (-1000..=1000).map(|k| 1.4f64.powi(k)) {
            assert_relative_eq!(cube_root::<f64, f64>(x), x.cbrt(), max_relative = 5e-16);
        }
    }
}
