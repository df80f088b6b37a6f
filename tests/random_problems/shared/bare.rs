//! A system that leaves its waves to be found from its flux.

use monoflux::cartesian::System;
use monoflux::{Coefficient, FluxSystem, Real, State, Straddle};

/// It keeps what the flux cannot tell: the rest of the equation, its entropy, its mirror and its physical
/// states.
#[derive(Clone, Copy)]
pub struct Bare<S>(pub S);

macro_rules! all_but_waves {
    ($($axis:ident)?) => {
        const COEFFICIENTS: &'static [Coefficient] = S::COEFFICIENTS;

        #[inline(always)]
        fn flux<T: Real>(&self, $($axis: usize,)? u: &State<T, M>) -> State<T, M> {
            self.0.flux($($axis,)? u)
        }

        #[inline(always)]
        fn admissible(&self, u: &State<f64, M>) -> bool {
            self.0.admissible(u)
        }

        #[inline(always)]
        fn speed_ceiling(&self, $($axis: usize,)? u: &State<f64, M>) -> Option<f64> {
            self.0.speed_ceiling($($axis,)? u)
        }

        fn entropy<T: Real>(&self, u: &State<T, M>) -> Option<T> {
            self.0.entropy(u)
        }

        fn reflect<T: Real>(&self, $($axis: usize,)? u: &State<T, M>) -> Option<State<T, M>> {
            self.0.reflect($($axis,)? u)
        }

        #[inline(always)]
        fn level<T: Real>(&self, u: &State<T, M>) -> Option<State<T, M>> {
            self.0.level(u)
        }

        #[inline(always)]
        fn product<T: Real>(
            &self,
            $($axis: usize,)?
            u: &State<T, M>,
            change: &State<T, M>,
        ) -> Option<State<T, M>> {
            self.0.product($($axis,)? u, change)
        }

        #[inline(always)]
        fn straddle<T: Real>(
            &self,
            $($axis: usize,)?
            u: &State<T, M>,
            slope: &State<T, M>,
        ) -> Option<Straddle<T, M>> {
            self.0.straddle($($axis,)? u, slope)
        }

        #[inline(always)]
        fn is_abrupt(&self, left: &State<f64, M>, right: &State<f64, M>) -> bool {
            self.0.is_abrupt(left, right)
        }
    };
}

impl<S: FluxSystem<M>, const M: usize> FluxSystem<M> for Bare<S> {
    all_but_waves!();
}

impl<S: System<M, D>, const M: usize, const D: usize> System<M, D> for Bare<S> {
    all_but_waves!(axis);
}
