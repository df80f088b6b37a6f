//! Runge–Kutta steps for the source alone. `γ` is the step over `τ`.

use super::newton::{Equation, RateAt, SourceRate};
use super::tableau::{BACKWARD_EULER, IMPLICIT_RUNGE_KUTTA, TRAPEZOIDAL_RUNGE_KUTTA};
use crate::state::{state, values};
use crate::traits::source::SourceStepKind;
use crate::{Precision, Real, Source, SourceStep, State};

/// The share of itself by which a rate may bend within an explicit step.
const MOST_BEND: f64 = 0.1;

/// `w = u + γ q(w)`. First order. It damps a decay by `1/(1 + γ)`, so never changes its sign.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BackwardEuler;

impl<Q: Source<M, F>, const M: usize, F: Precision> SourceStep<Q, M, F> for BackwardEuler {
    fn kind(&self) -> SourceStepKind {
        SourceStepKind::BackwardEuler
    }

    fn advance<T: Real<F>>(
        &self,
        source: &Q,
        u: &State<T, M>,
        x: f64,
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        let closed_form = source.solve_implicit(u, x, t + dt, dt);
        closed_form.or_else(|| {
            Equation { source: SourceRate(source), tableau: BACKWARD_EULER, t, dt }.solve(u, x).ok()
        })
    }
}

macro_rules! two_stage_step {
    ($(#[$doc:meta])* $name:ident, $tableau:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name;

        impl<Q: Source<M, F>, const M: usize, F: Precision> SourceStep<Q, M, F> for $name {
            fn kind(&self) -> SourceStepKind {
                SourceStepKind::$name
            }

            fn advance<T: Real<F>>(
                &self,
                source: &Q,
                u: &State<T, M>,
                x: f64,
                t: f64,
                dt: f64,
            ) -> Option<State<T, M>> {
                Equation { source: SourceRate(source), tableau: $tableau, t, dt }.solve(u, x).ok()
            }
        }
    };
}

two_stage_step!(
    /// The source step of the paper's COS2: `m = w − (γ/2) q(w)`, `w = u + γ q(m)`.
    ///
    /// Second order. It damps a decay by `1/(1 + γ + γ²/2)`, so never changes its sign.
    ImplicitRungeKutta,
    IMPLICIT_RUNGE_KUTTA
);
two_stage_step!(
    /// The paper's step for interleaving: `m = w − (γ/4)(q(m) + q(w))`, `w = u + γ q(m)`.
    ///
    /// Second order. It damps a decay by `(1 − γ/4)/(1 + 3γ/4 + γ²/4)`, which is negative for `γ > 4`.
    TrapezoidalRungeKutta,
    TRAPEZOIDAL_RUNGE_KUTTA
);

/// `m = u + (γ/2) q(u)`, `w = u + γ q(m)`. Second order and cheap, for mild sources only.
///
/// It is unstable for `γ > 2`. Where its rates show that, or are far from linear, it gives up: the guard then takes
/// backward Euler at that node, or without the guard the step is shortened.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ExplicitMidpoint;

impl<Q: Source<M, F>, const M: usize, F: Precision> SourceStep<Q, M, F> for ExplicitMidpoint {
    fn kind(&self) -> SourceStepKind {
        SourceStepKind::ExplicitMidpoint
    }

    #[inline(always)]
    fn advance<T: Real<F>>(
        &self,
        source: &Q,
        u: &State<T, M>,
        x: f64,
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        let first = source.rate(u, x, t);
        let middle = state!(|k| u[k] + first[k] * F::from_f64(0.5 * dt));
        let second = source.rate(&middle, x, t + 0.5 * dt);
        // Both at one time, so that only the dependence on u is measured.
        let unmoved = source.rate(u, x, t + 0.5 * dt);
        let halfway = RateAt { source, x, t: t + 0.5 * dt };
        let (mut size, mut turn, mut is_steady) = (F::zero(), F::zero(), true);
        for k in 0..M {
            size += first[k].value() * first[k].value();
            turn += (second[k] - unmoved[k]).value() * first[k].value();
            // What is left of this component's rate, once it alone has moved halfway, and to the end.
            let (u, rate) = (values(u), unmoved[k].value());
            let half = share_left(halfway, &u, k, rate, F::from_f64(0.5 * dt));
            let stretch = half.greater(F::one());
            let whole = share_left(halfway, &u, k, rate, F::from_f64(dt) * stretch);
            let bend = (whole - F::one() - (half - F::one()) * (stretch + stretch)).abs();
            is_steady &=
                (rate == F::zero()) | (half >= F::zero()) & (bend <= F::from_f64(MOST_BEND));
        }
        ((turn >= -size) & is_steady).then_some(state!(|k| u[k] + second[k] * F::from_f64(dt)))
    }
}

/// Component `k` of the rate, as a share of `rate`, once that component has moved at it for a time.
#[inline(always)]
fn share_left<F: Precision, const M: usize>(
    RateAt { source, x, t }: RateAt<&impl Source<M, F>>,
    u: &State<F, M>,
    k: usize,
    rate: F,
    time: F,
) -> F {
    source.rate(&state!(|other| if other == k { u[k] + rate * time } else { u[other] }), x, t)[k]
        / rate
}
