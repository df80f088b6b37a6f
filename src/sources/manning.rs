//! Bed friction.

use super::map::Map;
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
/// A dry bed has none. In two dimensions, as for [`cartesian::River`](crate::cartesian::River), `|q|` is the
/// length of the discharge, and each sweep takes the friction along its own axis.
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

    /// With a roughness for each cell, as from a map of the land's use.
    ///
    /// # Errors
    /// If `g` is not positive and finite.
    pub fn varying<const D: usize>(
        gravity: f64,
        roughness: Map<D>,
    ) -> Result<VaryingManning<D>, Error> {
        Ok(VaryingManning { gravity: positive("gravity", gravity)?, roughness })
    }

    /// The friction along each axis of a [`cartesian::River`](crate::cartesian::River), for
    /// [`sources`](crate::cartesian::Builder::sources).
    #[deprecated(since = "0.3.0", note = "pass the friction itself to `.source(..)`")]
    pub fn by_axis(
        self,
    ) -> [impl cartesian::Source<4, 2> + cartesian::Source<4, 2, f32> + Copy; 2] {
        [0, 1].map(|axis| AxisFriction { friction: self, axis })
    }

    /// [`Source::rate`]. With this, the call is not ambiguous where the trait of several dimensions is in scope too.
    #[doc(hidden)]
    #[inline(always)]
    pub fn rate<T: Real<F>, F: Precision, const M: usize>(
        &self,
        u: &State<T, M>,
        x: f64,
        t: f64,
    ) -> State<T, M> {
        Source::rate(self, u, x, t)
    }

    /// The same for [`Source::solve_implicit`].
    #[doc(hidden)]
    #[inline(always)]
    pub fn solve_implicit<T: Real<F>, F: Precision, const M: usize>(
        &self,
        u: &State<T, M>,
        x: f64,
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        Source::solve_implicit(self, u, x, t, dt)
    }

    /// The frequencies that the discharges along an axis and across it would have alone.
    #[inline(always)]
    fn frequencies<F: Precision, T: Real<F>, const M: usize, const D: usize>(
        &self,
        axis: usize,
        u: &State<T, M>,
    ) -> [T; 2] {
        const { assert!(D <= 2 && D < M, "Manning's friction needs a depth and one or two discharges") };
        let first = self.frequency(u);
        let second = if D == 2 { self.frequency(&State::from([u[0], u[D]])) } else { T::zero() };
        if axis == 0 { [first, second] } else { [second, first] }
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

/// Never quite zero, so that its derivative is finite in still water.
#[inline(always)]
fn length<F: Precision, T: Real<F>>(a: T, b: T) -> T {
    (a * a + b * b + F::MIN_POSITIVE).sqrt()
}

impl<const M: usize, const D: usize, F: Precision> cartesian::Source<M, D, F> for Manning {
    #[inline(always)]
    fn rate<T: Real<F>>(&self, u: &State<T, M>, _x: [f64; D], _t: f64) -> State<T, M> {
        let [along, across] = self.frequencies::<F, T, M, D>(0, u);
        let frequency = length(along, across);
        state!(|k| if (1..=D).contains(&k) { -u[k] * frequency } else { T::zero() })
    }

    #[inline(always)]
    fn solve_implicit<T: Real<F>>(
        &self,
        u: &State<T, M>,
        _x: [f64; D],
        _t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        let [along, across] = self.frequencies::<F, T, M, D>(0, u);
        let divisor = divisor(length(along, across) * F::from_f64(dt));
        Some(state!(|k| if (1..=D).contains(&k) { u[k] / divisor } else { u[k] }))
    }

    #[inline(always)]
    fn rate_along<T: Real<F>>(
        &self,
        axis: usize,
        u: &State<T, M>,
        _x: [f64; D],
        _t: f64,
    ) -> Option<State<T, M>> {
        let [along, across] = self.frequencies::<F, T, M, D>(axis, u);
        let frequency = length(along, across);
        Some(state!(|k| if (k <= D) & (k == 1 + axis) { -u[k] * frequency } else { T::zero() }))
    }

    /// The share `s` of the discharge that is left solves `s·(1 + √((as)² + b²)) = 1`.
    #[inline(always)]
    fn solve_implicit_along<T: Real<F>>(
        &self,
        axis: usize,
        u: &State<T, M>,
        _x: [f64; D],
        _t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        let ([along, across], one) = (self.frequencies::<F, T, M, D>(axis, u), T::one());
        let (a, b) = (along * F::from_f64(dt), across * F::from_f64(dt));
        let mut left = divisor(a).greater(one + b).recip();
        for _ in 0..NEWTON_STEPS {
            let (slowed, decay) = (a * left, length(a * left, b));
            left -= (left * (one + decay) - one) / (one + decay + slowed * slowed / decay);
        }
        Some(state!(|k| if (k <= D) & (k == 1 + axis) { u[k] * left } else { u[k] }))
    }
}

#[derive(Clone, Copy)]
struct AxisFriction {
    friction: Manning,
    axis: usize,
}

impl<const M: usize, const D: usize, F: Precision> cartesian::Source<M, D, F> for AxisFriction {
    #[inline(always)]
    fn rate<T: Real<F>>(&self, u: &State<T, M>, x: [f64; D], t: f64) -> State<T, M> {
        cartesian::Source::rate_along(&self.friction, self.axis, u, x, t)
            .unwrap_or(state!(|_| T::zero()))
    }

    #[inline(always)]
    fn solve_implicit<T: Real<F>>(
        &self,
        u: &State<T, M>,
        x: [f64; D],
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        cartesian::Source::solve_implicit_along(&self.friction, self.axis, u, x, t, dt)
    }
}

/// [`Manning`]'s friction with a roughness for each cell, in `D` dimensions. See [`Manning::varying`].
#[derive(Clone, Debug, PartialEq)]
pub struct VaryingManning<const D: usize> {
    gravity: f64,
    roughness: Map<D>,
}

impl<const D: usize> VaryingManning<D> {
    #[inline(always)]
    fn at(&self, point: [f64; D]) -> Manning {
        let n = self.roughness.0.at(point);
        Manning { strength: Parameter::new(self.gravity * n * n) }
    }
}

impl<const M: usize, F: Precision> Source<M, F> for VaryingManning<1> {
    #[inline(always)]
    fn rate<T: Real<F>>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M> {
        self.at([x]).rate(u, x, t)
    }

    #[inline(always)]
    fn solve_implicit<T: Real<F>>(
        &self,
        u: &State<T, M>,
        x: f64,
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        self.at([x]).solve_implicit(u, x, t, dt)
    }
}

impl<const M: usize, const D: usize, F: Precision> cartesian::Source<M, D, F>
    for VaryingManning<D>
{
    #[inline(always)]
    fn rate<T: Real<F>>(&self, u: &State<T, M>, x: [f64; D], t: f64) -> State<T, M> {
        cartesian::Source::rate(&self.at(x), u, x, t)
    }

    #[inline(always)]
    fn solve_implicit<T: Real<F>>(
        &self,
        u: &State<T, M>,
        x: [f64; D],
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        cartesian::Source::solve_implicit(&self.at(x), u, x, t, dt)
    }

    #[inline(always)]
    fn rate_along<T: Real<F>>(
        &self,
        axis: usize,
        u: &State<T, M>,
        x: [f64; D],
        t: f64,
    ) -> Option<State<T, M>> {
        self.at(x).rate_along(axis, u, x, t)
    }

    #[inline(always)]
    fn solve_implicit_along<T: Real<F>>(
        &self,
        axis: usize,
        u: &State<T, M>,
        x: [f64; D],
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        self.at(x).solve_implicit_along(axis, u, x, t, dt)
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
