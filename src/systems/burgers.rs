use crate::state::from_rows;
use crate::{Block, FluxSystem, Precision, Real, State};

/// The inviscid Burgers equation: `u_t + (u²/2)_x = 0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Burgers;

impl<F: Precision> FluxSystem<1, F> for Burgers {
    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, 1>) -> State<T, 1> {
        [u[0] * u[0] * F::from_f64(0.5)].into()
    }

    /// `u²/2`.
    fn entropy<T: Real<F>>(&self, u: &State<T, 1>) -> Option<T> {
        Some(super::half_square([u[0]]))
    }

    #[inline(always)]
    fn wave_speed(&self, u: &State<F, 1>) -> Option<F> {
        Some(u[0].abs())
    }

    #[inline(always)]
    fn jacobian<T: Real<F>>(&self, u: &State<T, 1>) -> Option<Block<T, 1>> {
        Some(from_rows([[u[0]]]))
    }

    #[inline(always)]
    fn reflect<T: Real<F>>(&self, u: &State<T, 1>) -> Option<State<T, 1>> {
        Some([-u[0]].into())
    }
}
