//! The source `q(u)/τ`, and steps that integrate it alone.

use crate::sources::supply::Supply;
use crate::state::{differentiate, state};
use crate::{Block, Precision, Real, State};

/// The right-hand side of `u_t + f(u)_x = q(u)/τ`. It may be stiff.
///
/// ```
/// use monoflux::prelude::*;
///
/// struct Drag { tau: f64 }
///
/// impl Source<2> for Drag {
///     fn rate<T: Real>(&self, u: &State<T, 2>, _x: f64, _t: f64) -> State<T, 2> {
///         [T::zero(), -u[1] / self.tau].into()
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a source of {M} components in `{F}`",
    note = "implement `Source<M>` with `fn rate<T: Real>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M>`",
    note = "call `.source(..)` before `.coupling(..)`; a closure goes in `monoflux::plain::Rate::new(..)`"
)]
pub trait Source<const M: usize, F: Precision = f64>: Send + Sync + 'static {
    /// The rate `q(u)/τ` at position `x` and time `t`.
    ///
    /// Past an end that is neither periodic nor a wall, it is also evaluated at ghost nodes.
    fn rate<T: Real<F>>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M>;

    /// The `w` that solves `w = u + dt·rate(w, x, t)`, if it has a closed form.
    ///
    /// It replaces Newton's method in the default coupling and in backward Euler steps.
    #[inline(always)]
    fn solve_implicit<T: Real<F>>(
        &self,
        _u: &State<T, M>,
        _x: f64,
        _t: f64,
        _dt: f64,
    ) -> Option<State<T, M>> {
        None
    }

    /// The rate's Jacobian `∂(q/τ)/∂u`, by dual numbers, for a [`SourceStep`] that needs it.
    #[inline(always)]
    fn rate_jacobian<T: Real<F>>(&self, u: &State<T, M>, x: f64, t: f64) -> Block<T, M> {
        differentiate::<F, T, M>(
            #[inline(always)]
            |u| self.rate(u, x, t),
            u,
        )
    }

    /// Whether it is nothing but supplies, which the kernel applies by itself.
    #[doc(hidden)]
    #[inline(always)]
    fn is_supply(&self) -> bool {
        false
    }

    #[doc(hidden)]
    fn list_supplies(&self, _supplies: &mut Vec<Supply>) {}

    /// The rate without its supplies.
    #[doc(hidden)]
    #[inline(always)]
    fn swept_rate<T: Real<F>>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M> {
        if self.is_supply() { state!(|_| T::zero()) } else { self.rate(u, x, t) }
    }

    /// The closed form of that.
    #[doc(hidden)]
    #[inline(always)]
    fn swept_solution<T: Real<F>>(
        &self,
        u: &State<T, M>,
        x: f64,
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        if self.is_supply() { Some(*u) } else { self.solve_implicit(u, x, t, dt) }
    }
}

/// A step for `u_t = q(u)/τ` at one node, for use in a split coupling.
///
/// Implement it for one source to supply that source's exact flow:
///
/// ```
/// use monoflux::prelude::*;
///
/// struct Decay;
/// impl Source<1> for Decay {
///     fn rate<T: Real>(&self, u: &State<T, 1>, _x: f64, _t: f64) -> State<T, 1> {
///         -u
///     }
/// }
///
/// struct Exact;
/// impl SourceStep<Decay, 1> for Exact {
///     fn advance<T: Real>(&self, _: &Decay, u: &State<T, 1>, _x: f64, _t: f64, dt: f64) -> Option<State<T, 1>> {
///         Some([u[0] * (-dt).exp()].into())
///     }
/// }
/// ```
pub trait SourceStep<Q, const M: usize, F: Precision = f64>: Send + Sync + 'static {
    /// Takes `u` from time `t` to `t + dt`. With `None` the solver falls back or shortens the step.
    fn advance<T: Real<F>>(
        &self,
        source: &Q,
        u: &State<T, M>,
        x: f64,
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>>;

    /// Which of the built-in steps this is. A type that forwards to one should return its kind: the
    /// guard then checks that step across kinks, and an implicit one is taken on many nodes at once,
    /// without calling `advance`.
    fn kind(&self) -> SourceStepKind {
        SourceStepKind::Custom
    }
}

/// What [`SourceStep::kind`] says. Each but the last names a type in [`sources`](crate::sources).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SourceStepKind {
    /// `w = u + γ q(w)`.
    BackwardEuler,
    /// `m = w − (γ/2) q(w)`, `w = u + γ q(m)`.
    ImplicitRungeKutta,
    /// `m = w − (γ/4)(q(m) + q(w))`, `w = u + γ q(m)`.
    TrapezoidalRungeKutta,
    /// `m = u + (γ/2) q(u)`, `w = u + γ q(m)`.
    ExplicitMidpoint,
    /// Any other.
    Custom,
}
