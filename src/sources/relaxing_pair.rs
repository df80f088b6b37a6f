//! Two components that relax towards each other, and the paper's semi-analytic step for them.

use super::newton::{Equation, RightSide};
use super::tableau::BACKWARD_EULER;
use crate::error::{positive, setup};
use crate::state::state;
use crate::{Error, Precision, Real, Source, SourceStep, State};

/// The coefficient `φ(X, Y) ≥ 0` of a [`RelaxingPair`].
pub trait ExchangeRate<F: Precision = f64>: Send + Sync + 'static {
    /// `φ(X, Y)`.
    fn phi<T: Real<F>>(&self, x: T, y: T) -> T;
}

/// The source `X′ = −φ(X, Y)(X − Y)/τ`, `Y′ = −X′`, on two of `M` components.
///
/// ```
/// use monoflux::prelude::*;
/// use monoflux::sources::{ExchangeRate, RelaxingPair, SemiAnalytic};
///
/// struct Constant;
/// impl ExchangeRate for Constant {
///     fn phi<T: Real>(&self, _x: T, _y: T) -> T {
///         T::one()
///     }
/// }
///
/// let pair = RelaxingPair::new(Constant, [0, 1], 2.0)?;
/// let after = SemiAnalytic.advance(&pair, &[1.0, -1.0].into(), 0.0, 0.0, 1.0).unwrap();
/// assert!((after[0] - (-1.0f64).exp()).abs() < 1e-15);
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RelaxingPair<P, const M: usize> {
    exchange: P,
    components: [usize; 2],
    tau: f64,
}

impl<P, const M: usize> RelaxingPair<P, M> {
    /// Takes `φ`, the indices of `X` and `Y`, and `τ`.
    ///
    /// # Errors
    /// If the indices are equal or not below `M`, or `τ` is not positive and finite.
    pub fn new(exchange: P, components: [usize; 2], tau: f64) -> Result<Self, Error> {
        let [x, y] = components;
        setup(
            x != y && x < M && y < M,
            "a relaxing pair needs two different components of the state",
        )?;
        Ok(Self { exchange, components, tau: positive("tau", tau)? })
    }

    /// `(X, Y)` in their places, and `others` elsewhere.
    #[inline(always)]
    fn place<T: Copy>(&self, x: T, y: T, others: &State<T, M>) -> State<T, M> {
        let [first, second] = self.components;
        state!(|k| if k == first {
            x
        } else if k == second {
            y
        } else {
            others[k]
        })
    }

    /// Selects where indexing would keep the caller's loop from vectorising.
    #[inline(always)]
    fn pick<T: Copy>(&self, u: &State<T, M>) -> (T, T) {
        let (mut x, mut y) = (u[0], u[0]);
        for k in 1..M {
            x = if k == self.components[0] { u[k] } else { x };
            y = if k == self.components[1] { u[k] } else { y };
        }
        (x, y)
    }
}

impl<P: ExchangeRate<F>, const M: usize, F: Precision> Source<M, F> for RelaxingPair<P, M> {
    #[inline(always)]
    fn rate<T: Real<F>>(&self, u: &State<T, M>, _x: f64, _t: f64) -> State<T, M> {
        let (x, y) = self.pick(u);
        let transfer = self.exchange.phi(x, y) * (x - y) * F::from_f64(self.tau.recip());
        self.place(-transfer, transfer, &state!(|_| T::zero()))
    }
}

/// Integrates a [`RelaxingPair`] exactly, with `φ` frozen at the mean `θ` of its end values:
///
/// ```text
/// X₁ − Y₁ = (X₀ − Y₀) exp(−2θΔt/τ),   X₁ + Y₁ = X₀ + Y₀,   θ = (φ(X₀, Y₀) + φ(X₁, Y₁))/2
/// ```
///
/// It is second order, and exact when `φ` is constant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SemiAnalytic;

impl<P, const M: usize, F> SourceStep<RelaxingPair<P, M>, M, F> for SemiAnalytic
where
    P: ExchangeRate<F>,
    F: Precision,
{
    fn advance<T: Real<F>>(
        &self,
        pair: &RelaxingPair<P, M>,
        u: &State<T, M>,
        _x: f64,
        _t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        let half = F::from_f64(0.5);
        let (x, y) = pair.pick(u);
        let (mean, half_gap) = ((x + y) * half, (x - y) * half);
        let decay = F::from_f64(-2.0 * dt / pair.tau);
        let source = EndOfStep { exchange: &pair.exchange, decay };
        let start = [pair.exchange.phi(x, y) * half, mean, half_gap].into();
        let theta = Equation { source, tableau: BACKWARD_EULER, t: 0.0, dt: 0.5 }
            .solve(&start, 0.0)
            .ok()?[0];
        let half_gap = half_gap * (theta * decay).exp();
        Some(pair.place(mean + half_gap, mean - half_gap, u))
    }
}

/// `θ = φ₀/2 + φ₁(θ)/2` has the form of a backward Euler step for `(θ, mean, half gap)`.
struct EndOfStep<'a, P, F> {
    exchange: &'a P,
    decay: F,
}

impl<P: ExchangeRate<F>, F: Precision> RightSide<3, F> for EndOfStep<'_, P, F> {
    fn rate_at<T: Real<F>>(&self, u: &State<T, 3>, _x: f64, _t: f64) -> State<T, 3> {
        let (theta, mean) = (u[0], u[1]);
        let half_gap = u[2] * (theta * self.decay).exp();
        [self.exchange.phi(mean + half_gap, mean - half_gap), T::zero(), T::zero()].into()
    }
}
