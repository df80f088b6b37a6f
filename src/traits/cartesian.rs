//! Equations in two and three dimensions.

use crate::sources::supply::Supply;
use crate::state::state;
use crate::{Coefficient, Eigenvectors, Precision, Real, State, Straddle};

/// A hyperbolic system `u_t + Σ f_axis(u)_axis = 0` of `M` components in `D` dimensions.
///
/// Only [`flux`](Self::flux) is required. Each other item is [`FluxSystem`](crate::FluxSystem)'s of that name, for the
/// axis that it is given. The axis is a constant in the loops that call it, so branching on it is free.
///
/// ```
/// use monoflux::{Real, State, cartesian};
///
/// /// Pressure and two velocities.
/// #[derive(Clone)]
/// struct Sound { speed: f64 }
///
/// impl cartesian::System<3, 2> for Sound {
///     fn flux<T: Real>(&self, axis: usize, u: &State<T, 3>) -> State<T, 3> {
///         let mut flux = State::zeros();
///         (flux[0], flux[1 + axis]) = (u[1 + axis] * self.speed, u[0] * self.speed);
///         flux
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a system of {M} components in {D} dimensions, in `{F}`",
    note = "derive `Clone`, and implement `cartesian::System<M, D>` with `fn flux<T: Real>(&self, axis: usize, u: &State<T, M>) -> State<T, M>`"
)]
pub trait System<const M: usize, const D: usize, F: Precision = f64>:
    Clone + Send + Sync + 'static
{
    /// See [`FluxSystem::COEFFICIENTS`](crate::FluxSystem::COEFFICIENTS).
    const COEFFICIENTS: &'static [Coefficient] = &[];

    /// See [`FluxSystem::NON_CONSERVATIVE`](crate::FluxSystem::NON_CONSERVATIVE).
    const NON_CONSERVATIVE: bool = false;

    /// The flux along an axis, which is counted from zero.
    ///
    /// A solver asks only for axes below `D`. For any other, a built-in system gives NaN here, and `None`
    /// for its waves and its mirror.
    fn flux<T: Real<F>>(&self, axis: usize, u: &State<T, M>) -> State<T, M>;

    /// See [`FluxSystem::wave_speed`](crate::FluxSystem::wave_speed).
    #[inline(always)]
    fn wave_speed(&self, _axis: usize, _u: &State<F, M>) -> Option<F> {
        None
    }

    /// See [`FluxSystem::admissible`](crate::FluxSystem::admissible).
    #[inline(always)]
    fn admissible(&self, _u: &State<F, M>) -> bool {
        true
    }

    /// See [`FluxSystem::speed_ceiling`](crate::FluxSystem::speed_ceiling).
    #[inline(always)]
    fn speed_ceiling(&self, _axis: usize, _u: &State<F, M>) -> Option<F> {
        None
    }

    /// See [`FluxSystem::eigenvectors`](crate::FluxSystem::eigenvectors).
    #[inline(always)]
    fn eigenvectors<T: Real<F>>(
        &self,
        _axis: usize,
        _u: &State<T, M>,
    ) -> Option<Eigenvectors<T, M>> {
        None
    }

    /// See [`FluxSystem::entropy`](crate::FluxSystem::entropy). One must serve every axis.
    fn entropy<T: Real<F>>(&self, _u: &State<T, M>) -> Option<T> {
        None
    }

    /// See [`FluxSystem::product`](crate::FluxSystem::product).
    #[inline(always)]
    fn product<T: Real<F>>(
        &self,
        _axis: usize,
        _u: &State<T, M>,
        _change: &State<T, M>,
    ) -> Option<State<T, M>> {
        None
    }

    /// See [`FluxSystem::product_between`](crate::FluxSystem::product_between).
    #[inline(always)]
    fn product_between<T: Real<F>>(
        &self,
        axis: usize,
        left: &State<T, M>,
        right: &State<T, M>,
    ) -> Option<State<T, M>> {
        let [mean, difference] = super::flux::mean_and_difference(left, right);
        self.product(axis, &mean, &difference)
    }

    /// See [`FluxSystem::level`](crate::FluxSystem::level).
    #[inline(always)]
    fn level<T: Real<F>>(&self, _u: &State<T, M>) -> Option<State<T, M>> {
        None
    }

    /// See [`FluxSystem::fit_slope`](crate::FluxSystem::fit_slope).
    #[inline(always)]
    fn fit_slope<T: Real<F>>(
        &self,
        _axis: usize,
        _u: &State<T, M>,
        _slope: &State<T, M>,
    ) -> Option<State<T, M>> {
        None
    }

    /// See [`FluxSystem::straddle`](crate::FluxSystem::straddle).
    #[inline(always)]
    fn straddle<T: Real<F>>(
        &self,
        _axis: usize,
        _u: &State<T, M>,
        _slope: &State<T, M>,
    ) -> Option<Straddle<T, M>> {
        None
    }

    /// See [`FluxSystem::settle`](crate::FluxSystem::settle).
    #[inline(always)]
    fn settle<T: Real<F>>(&self, _u: &State<T, M>) -> Option<State<T, M>> {
        None
    }

    /// See [`FluxSystem::is_abrupt`](crate::FluxSystem::is_abrupt).
    #[inline(always)]
    fn is_abrupt(&self, _left: &State<F, M>, _right: &State<F, M>) -> bool {
        false
    }

    /// See [`FluxSystem::layer_gravity`](crate::FluxSystem::layer_gravity).
    fn layer_gravity(&self) -> Option<F> {
        self.straddle(0, &State::repeat(F::one()), &State::zeros())?.layer_gravity
    }

    /// The state as seen in a mirror that faces along an axis. See [`FluxSystem::reflect`](crate::FluxSystem::reflect).
    #[inline(always)]
    fn reflect<T: Real<F>>(&self, _axis: usize, _u: &State<T, M>) -> Option<State<T, M>> {
        None
    }
}

/// A [`Source`](crate::Source) that sees the whole position. It may be stiff. A tuple of them is
/// their sum.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a source of {M} components in {D} dimensions, in `{F}`",
    note = "implement `cartesian::Source<M, D>` with `fn rate<T: Real>(&self, u: &State<T, M>, x: [f64; D], t: f64) -> State<T, M>`"
)]
pub trait Source<const M: usize, const D: usize, F: Precision = f64>:
    Send + Sync + 'static
{
    /// The rate `q(u)/τ` at position `x` and time `t`.
    fn rate<T: Real<F>>(&self, u: &State<T, M>, x: [f64; D], t: f64) -> State<T, M>;

    /// The `w` that solves `w = u + dt·rate(w, x, t)`, if it has a closed form.
    #[inline(always)]
    fn solve_implicit<T: Real<F>>(
        &self,
        _u: &State<T, M>,
        _x: [f64; D],
        _t: f64,
        _dt: f64,
    ) -> Option<State<T, M>> {
        None
    }

    /// The part of the rate that the sweep along an axis takes. The parts must add up to the rate. With `None`,
    /// each sweep takes an equal share.
    ///
    /// Give it for a stiff drag, and for a force that a pressure gradient holds up: each component then meets that
    /// gradient in the same sweep. Leave a force that turns the flow, such as Coriolis's, to equal shares. One
    /// component at a time, it would add energy.
    #[inline(always)]
    fn rate_along<T: Real<F>>(
        &self,
        _axis: usize,
        _u: &State<T, M>,
        _x: [f64; D],
        _t: f64,
    ) -> Option<State<T, M>> {
        None
    }

    /// [`solve_implicit`](Self::solve_implicit) for the part that [`rate_along`](Self::rate_along) gives.
    #[inline(always)]
    fn solve_implicit_along<T: Real<F>>(
        &self,
        _axis: usize,
        _u: &State<T, M>,
        _x: [f64; D],
        _t: f64,
        _dt: f64,
    ) -> Option<State<T, M>> {
        None
    }

    /// Whether it is nothing but supplies, which the kernel applies by itself.
    #[doc(hidden)]
    #[inline(always)]
    fn is_supply(&self) -> bool {
        false
    }

    #[doc(hidden)]
    fn list_supplies(&self, _supplies: &mut Vec<Supply>) {}

    /// What a sweep takes of the rate, without its supplies.
    #[doc(hidden)]
    #[inline(always)]
    fn swept_rate<T: Real<F>>(
        &self,
        axis: usize,
        u: &State<T, M>,
        x: [f64; D],
        t: f64,
    ) -> State<T, M> {
        if self.is_supply() {
            return state!(|_| T::zero());
        }
        if let Some(part) = self.rate_along(axis, u, x, t) {
            return part;
        }
        let rate = self.rate(u, x, t);
        state!(|k| rate[k] * F::from_f64(1.0 / D as f64))
    }

    /// The closed form of that.
    #[doc(hidden)]
    #[inline(always)]
    fn swept_solution<T: Real<F>>(
        &self,
        axis: usize,
        u: &State<T, M>,
        x: [f64; D],
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        if self.is_supply() {
            return Some(*u);
        }
        match self.rate_along(axis, u, x, t) {
            Some(_) => self.solve_implicit_along(axis, u, x, t, dt),
            None => self.solve_implicit(u, x, t, dt * (1.0 / D as f64)),
        }
    }
}
