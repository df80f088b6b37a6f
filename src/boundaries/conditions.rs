//! The conditions of an [`Imposed`](super::Imposed) end.

use std::sync::Arc;

use crate::cubic::minmod;
use crate::real::Differentiable;
use crate::state::{values, widen};
use crate::traits::boundary::Ghost;
use crate::{Precision, Real, State};

type OfState<const M: usize> = Arc<dyn Fn(&State<f64, M>) -> f64 + Send + Sync>;
/// `None` for a position with the wrong number of dimensions.
type OfPlace = Arc<dyn Fn(&[f64], f64) -> Option<f64> + Send + Sync>;
type OfTime = Arc<dyn Fn(f64) -> f64 + Send + Sync>;

#[derive(Clone)]
pub(super) enum Quantity<const M: usize> {
    Component(usize),
    Flux(usize),
    Function(OfState<M>),
}

#[derive(Clone)]
pub(super) enum Value {
    Uniform(OfTime),
    ByPosition(OfPlace),
    /// Over all that the boundary covers.
    Total(OfTime),
}

#[derive(Clone)]
pub(super) struct Condition<const M: usize> {
    pub quantity: Quantity<M>,
    pub value: Value,
}

impl<const M: usize> Condition<M> {
    pub fn is_flux(&self) -> bool {
        matches!(self.quantity, Quantity::Flux(_))
    }

    /// On this line, after this share of the step.
    pub fn value<T: Copy>(&self, ghost: &Ghost<'_, T, M>, share: f64) -> Option<f64> {
        let (end, t) = (ghost.end, ghost.t() + share * ghost.end.dt);
        let value = match &self.value {
            Value::Uniform(value) => value(t),
            Value::ByPosition(value) => {
                value(&end.place.point::<3>(end.x())[..end.place.dimensions], t)?
            }
            Value::Total(value) => value(t) / end.cover().area,
        };
        Some(match end.cover {
            Some(cover) if self.is_flux() => value * cover.share,
            _ => value,
        })
    }

    /// How fast the value changes in the step. A jump within it counts for nothing.
    pub fn rate<T: Copy>(&self, ghost: &Ghost<'_, T, M>) -> f64 {
        if ghost.end.dt == 0.0 {
            return 0.0;
        }
        let [start, middle, end] =
            [0.0, 0.5, 1.0].map(|share| self.value(ghost, share).unwrap_or(0.0));
        let rate = minmod::<f64, f64>(middle - start, end - middle) / (0.5 * ghost.end.dt);
        if rate.is_finite() { rate } else { 0.0 }
    }
}

impl<const M: usize> Quantity<M> {
    /// Its value at a state, whose components have these sizes.
    pub fn at<F: Precision, T: Real<F>>(
        &self,
        ghost: &Ghost<'_, T, M>,
        u: &State<T, M>,
        sizes: &State<T, M>,
    ) -> T {
        match self {
            Self::Component(k) => u[*k],
            Self::Flux(k) => ghost.flux(u)[*k],
            Self::Function(function) => {
                let plain =
                    |u: &[F; M]| [F::from_f64(function(&widen::<F, F, M>(&(*u).into()))); M];
                // By each component in turn. One difference along the tangent would not be linear in that.
                let (sizes, point): ([F; M], [F; M]) = (values(sizes).into(), values(u).into());
                let share = |k: usize| {
                    let unit = std::array::from_fn(|j| {
                        point[j].with_tangent(F::from_f64((j == k).into()))
                    });
                    F::split(F::Dual::by_differences(&plain, &sizes, &unit)[0]).1
                        * u[k].to_parts()[1]
                };
                let tangent = (0..M).filter(|&k| u[k].to_parts()[1] != F::zero()).map(share).sum();
                T::from_parts([plain(&point)[0], tangent])
            }
        }
    }

    /// Its derivative along a change that is about as large as the state.
    pub fn along<F: Precision, T: Real<F>>(
        &self,
        ghost: &Ghost<'_, T, M>,
        u: &State<T, M>,
        sizes: &State<T, M>,
        change: &State<T, M>,
    ) -> T {
        match self {
            Self::Component(k) => change[*k],
            Self::Flux(k) => ghost.end.system.flux_change(u, change)[*k],
            Self::Function(_) => by_difference(&|u| self.at(ghost, u, sizes), u, change),
        }
    }
}

/// The derivative of a function along a change that is about as large as the state.
pub(super) fn by_difference<F: Precision, T: Real<F>, const M: usize>(
    function: &dyn Fn(&State<T, M>) -> T,
    u: &State<T, M>,
    change: &State<T, M>,
) -> T {
    // Longer than is best for one derivative, since dual numbers take a second.
    let share = T::from(F::EPSILON.sqrt().sqrt());
    (function(&(u + change * share)) - function(&(u - change * share))) / (share + share)
}

/// A condition, with its value at the step's start.
#[derive(Clone, Copy)]
pub(super) struct Goal<'a, const M: usize> {
    pub condition: &'a Condition<M>,
    pub value: f64,
}
