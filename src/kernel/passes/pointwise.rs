//! [`Pointwise`] for any system.

use std::marker::PhantomData;
use std::sync::Arc;

use super::radius_of;
use crate::eigen::in_step;
use crate::state::{product, state, values};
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

    fn radius(&self) -> Option<usize> {
        Some(radius_of::<S, M, F>()).filter(|&k| k < M)
    }

    fn flux(&self, u: &State<T, M>) -> State<T, M> {
        S::in_unknowns(&self.0.flux(u))
    }

    fn flux_change(&self, u: &State<T, M>, change: &State<T, M>) -> State<T, M> {
        self.0.derivative(u, change)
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

    fn state_change(&self, u: &State<T, M>, level_change: &State<T, M>) -> State<T, M> {
        if const { S::UNKNOWNS == M } {
            *level_change
        } else {
            self.0.state_change(u, level_change)
        }
    }

    fn reflect(&self, u: &State<T, M>) -> Option<State<T, M>> {
        self.0.reflect(u)
    }

    fn fastest(&self, u: &State<T, M>) -> f64 {
        fastest(&*self.0, &values(u))
    }

    fn shear(&self, u: &State<T, M>, vectors: &Eigenvectors<T, M>) -> [bool; M] {
        vectors.shear.unwrap_or_else(|| shear(&*self.0, &values(u), &vectors.values()))
    }

    fn is_sound(&self, u: &State<T, M>) -> bool {
        let mut coefficients = S::COEFFICIENTS.iter().zip(&u.as_slice()[S::UNKNOWNS..]);
        u.iter().all(|u| u.is_finite())
            && self.0.admissible(&values(u))
            && coefficients.all(|(&kind, &value)| kind == Coefficient::Height || value > F::zero())
    }

    fn eigenvectors(&self, u: &State<T, M>) -> Option<Eigenvectors<T, M>> {
        in_step::given_or_computed::<_, F, T, M, true>(&*self.0, u, &mut [0; M])
    }
}

/// Apart, so that plain and dual numbers share it.
#[inline(never)]
fn fastest<F: Precision, const M: usize>(system: &impl FluxSystem<M, F>, u: &State<F, M>) -> f64 {
    system.max_speed(u).to_f64()
}

/// Likewise. Sound goes into other waves too, so only those between the fastest and the slowest are asked.
#[inline(never)]
fn shear<S: FluxSystem<M, F>, F: Precision, const M: usize>(
    system: &S,
    u: &State<F, M>,
    vectors: &Eigenvectors<F, M>,
) -> [bool; M] {
    if const { S::OTHER_AXES == 0 } {
        return [false; M];
    }
    let carried = product(&vectors.left, &product(&system.wave_matrix(u), &vectors.right));
    let speeds: State<F, M> = state!(|wave| carried[(wave, wave)]);
    let is_between = |wave: usize| {
        let others = || (0..M).filter(|&other| !S::is_coefficient(vectors, other));
        others().any(|other| speeds[other] < speeds[wave])
            && others().any(|other| speeds[other] > speeds[wave])
    };
    in_step::shear_waves(system, u, vectors, std::array::from_fn(is_between))
}
