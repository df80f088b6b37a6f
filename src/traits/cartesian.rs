//! Equations in two and three dimensions, and how a sweep sees them along one axis.

use crate::state::state;
use crate::{Coefficient, Eigenvectors, FluxSystem, Precision, Real, State, Straddle};

/// A hyperbolic system `u_t + Σ f_axis(u)_axis = 0` of `M` components in `D` dimensions.
///
/// Only [`flux`](Self::flux) is required. Each other item is [`FluxSystem`]'s of that name, for the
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
    /// See [`FluxSystem::COEFFICIENTS`].
    const COEFFICIENTS: &'static [Coefficient] = &[];

    /// See [`FluxSystem::NON_CONSERVATIVE`].
    const NON_CONSERVATIVE: bool = false;

    /// The flux along an axis, which is counted from zero.
    fn flux<T: Real<F>>(&self, axis: usize, u: &State<T, M>) -> State<T, M>;

    /// See [`FluxSystem::wave_speed`].
    #[inline(always)]
    fn wave_speed(&self, _axis: usize, _u: &State<F, M>) -> Option<F> {
        None
    }

    /// See [`FluxSystem::admissible`].
    #[inline(always)]
    fn admissible(&self, _u: &State<F, M>) -> bool {
        true
    }

    /// See [`FluxSystem::speed_ceiling`].
    #[inline(always)]
    fn speed_ceiling(&self, _axis: usize, _u: &State<F, M>) -> Option<F> {
        None
    }

    /// See [`FluxSystem::eigenvectors`].
    #[inline(always)]
    fn eigenvectors<T: Real<F>>(
        &self,
        _axis: usize,
        _u: &State<T, M>,
    ) -> Option<Eigenvectors<T, M>> {
        None
    }

    /// See [`FluxSystem::product`].
    #[inline(always)]
    fn product<T: Real<F>>(
        &self,
        _axis: usize,
        _u: &State<T, M>,
        _change: &State<T, M>,
    ) -> Option<State<T, M>> {
        None
    }

    /// See [`FluxSystem::product_between`].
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

    /// See [`FluxSystem::level`].
    #[inline(always)]
    fn level<T: Real<F>>(&self, _u: &State<T, M>) -> Option<State<T, M>> {
        None
    }

    /// See [`FluxSystem::fit_slope`].
    #[inline(always)]
    fn fit_slope<T: Real<F>>(
        &self,
        _axis: usize,
        _u: &State<T, M>,
        _slope: &State<T, M>,
    ) -> Option<State<T, M>> {
        None
    }

    /// See [`FluxSystem::straddle`].
    #[inline(always)]
    fn straddle<T: Real<F>>(
        &self,
        _axis: usize,
        _u: &State<T, M>,
        _slope: &State<T, M>,
    ) -> Option<Straddle<T, M>> {
        None
    }

    /// See [`FluxSystem::settle`].
    #[inline(always)]
    fn settle<T: Real<F>>(&self, _u: &State<T, M>) -> Option<State<T, M>> {
        None
    }

    /// See [`FluxSystem::is_abrupt`].
    #[inline(always)]
    fn is_abrupt(&self, _left: &State<F, M>, _right: &State<F, M>) -> bool {
        false
    }

    /// The state as seen in a mirror that faces along an axis. See [`FluxSystem::reflect`].
    #[inline(always)]
    fn reflect<T: Real<F>>(&self, _axis: usize, _u: &State<T, M>) -> Option<State<T, M>> {
        None
    }
}

/// A [`Source`](crate::Source) that sees the whole position. It may be stiff. A builder takes one that
/// the sweeps share, or one for each.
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
}

/// The sum of two sources. Pairs can be nested.
impl<A: Source<M, D, F>, B: Source<M, D, F>, const M: usize, const D: usize, F: Precision>
    Source<M, D, F> for (A, B)
{
    #[inline(always)]
    fn rate<T: Real<F>>(&self, u: &State<T, M>, x: [f64; D], t: f64) -> State<T, M> {
        let (first, second) = (self.0.rate(u, x, t), self.1.rate(u, x, t));
        state!(|k| first[k] + second[k])
    }
}

/// A system along one axis. It holds a copy, since a loop that follows a pointer is not vectorised.
pub(crate) struct Along<S, const D: usize, const AXIS: usize>(pub S);

impl<S: System<M, D, F>, const M: usize, const D: usize, const AXIS: usize, F: Precision>
    FluxSystem<M, F> for Along<S, D, AXIS>
{
    const COEFFICIENTS: &'static [Coefficient] = S::COEFFICIENTS;
    const NON_CONSERVATIVE: bool = S::NON_CONSERVATIVE;

    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, M>) -> State<T, M> {
        self.0.flux(AXIS, u)
    }

    #[inline(always)]
    fn wave_speed(&self, u: &State<F, M>) -> Option<F> {
        self.0.wave_speed(AXIS, u)
    }

    #[inline(always)]
    fn admissible(&self, u: &State<F, M>) -> bool {
        self.0.admissible(u)
    }

    #[inline(always)]
    fn speed_ceiling(&self, u: &State<F, M>) -> Option<F> {
        self.0.speed_ceiling(AXIS, u)
    }

    #[inline(always)]
    fn eigenvectors<T: Real<F>>(&self, u: &State<T, M>) -> Option<Eigenvectors<T, M>> {
        self.0.eigenvectors(AXIS, u)
    }

    #[inline(always)]
    fn product<T: Real<F>>(&self, u: &State<T, M>, change: &State<T, M>) -> Option<State<T, M>> {
        self.0.product(AXIS, u, change)
    }

    #[inline(always)]
    fn product_between<T: Real<F>>(
        &self,
        left: &State<T, M>,
        right: &State<T, M>,
    ) -> Option<State<T, M>> {
        self.0.product_between(AXIS, left, right)
    }

    #[inline(always)]
    fn level<T: Real<F>>(&self, u: &State<T, M>) -> Option<State<T, M>> {
        self.0.level(u)
    }

    #[inline(always)]
    fn fit_slope<T: Real<F>>(&self, u: &State<T, M>, slope: &State<T, M>) -> Option<State<T, M>> {
        self.0.fit_slope(AXIS, u, slope)
    }

    #[inline(always)]
    fn straddle<T: Real<F>>(&self, u: &State<T, M>, slope: &State<T, M>) -> Option<Straddle<T, M>> {
        self.0.straddle(AXIS, u, slope)
    }

    #[inline(always)]
    fn settle<T: Real<F>>(&self, u: &State<T, M>) -> Option<State<T, M>> {
        self.0.settle(u)
    }

    #[inline(always)]
    fn is_abrupt(&self, left: &State<F, M>, right: &State<F, M>) -> bool {
        self.0.is_abrupt(left, right)
    }

    #[inline(always)]
    fn reflect<T: Real<F>>(&self, u: &State<T, M>) -> Option<State<T, M>> {
        self.0.reflect(AXIS, u)
    }
}
