use super::no_flux;
use crate::traits::cartesian::System;
use crate::{Error, FluxSystem, Precision, Real, State, systems};

/// Linear advection at the velocity `a`, in `D` dimensions: `u_t + a·∇u = 0`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Advection<const D: usize> {
    axes: [systems::Advection; D],
}

impl<const D: usize> Advection<D> {
    /// Takes the velocity.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn new(velocity: [f64; D]) -> Result<Self, Error> {
        let mut axes = [systems::Advection::new(0.0)?; D];
        for (axis, speed) in axes.iter_mut().zip(velocity) {
            *axis = systems::Advection::new(speed)?;
        }
        Ok(Self { axes })
    }
}

impl<const D: usize, F: Precision> System<1, D, F> for Advection<D> {
    #[inline(always)]
    fn flux<T: Real<F>>(&self, axis: usize, u: &State<T, 1>) -> State<T, 1> {
        if axis < D { self.axes[axis].flux(u) } else { no_flux() }
    }

    fn entropy<T: Real<F>>(&self, u: &State<T, 1>) -> Option<T> {
        self.axes.first()?.entropy(u)
    }

    #[inline(always)]
    fn wave_speed(&self, axis: usize, u: &State<F, 1>) -> Option<F> {
        self.axes.get(axis)?.wave_speed(u)
    }
}
