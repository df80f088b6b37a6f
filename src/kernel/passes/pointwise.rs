//! [`Pointwise`] for any system.

use std::marker::PhantomData;
use std::sync::Arc;

use crate::eigen::in_step;
use crate::state::values;
use crate::traits::levels::Levels;
use crate::traits::pointwise::Pointwise;
use crate::{Coefficient, Eigenvectors, FluxSystem, FluxSystemExt, Precision, Real, State};

pub(crate) struct OnStates<S, F>(pub Arc<S>, pub PhantomData<F>);

impl<S: FluxSystem<M, F>, T: Real<F>, F: Precision, const M: usize> Pointwise<T, M>
    for OnStates<S, F>
{
    fn unknowns(&self) -> usize {
        S::UNKNOWNS
    }

    fn flux(&self, u: &State<T, M>) -> State<T, M> {
        S::in_unknowns(&self.0.flux(u))
    }

    fn transport(&self, u: &State<T, M>, change: &State<T, M>) -> State<T, M> {
        self.0.transport(u, change)
    }

    fn product_between(&self, left: &State<T, M>, right: &State<T, M>) -> State<T, M> {
        self.0
            .product_between(left, right)
            .map_or_else(State::zeros, |product| S::in_unknowns(&product))
    }

    fn levels(&self, u: &State<T, M>) -> State<T, M> {
        self.0.levels(u)
    }

    fn is_sound(&self, u: &State<T, M>) -> bool {
        let mut coefficients = S::COEFFICIENTS.iter().zip(&u.as_slice()[S::UNKNOWNS..]);
        u.iter().all(|u| u.is_finite())
            && self.0.admissible(&values(u))
            && coefficients.all(|(&kind, &value)| kind != Coefficient::Factor || value > F::zero())
    }

    fn eigenvectors(&self, u: &State<T, M>) -> Option<Eigenvectors<T, M>> {
        in_step::given_or_computed::<_, F, T, M, false>(&*self.0, u)
    }
}
