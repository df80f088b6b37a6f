//! A system with tracers, which ride on its flux of mass.

use std::sync::Arc;

use crate::state::state;
use crate::traits::levels::Levels;
use crate::{Coefficient, FluxSystem, FluxSystemExt, Precision, Real, State};

/// Where a **carrier**'s `M` components lie among `N`. The tracers come after its unknowns, and before its coefficients.
#[derive(Clone, Copy)]
pub(crate) struct Layout<const M: usize, const N: usize> {
    /// The carrier's.
    pub unknowns: usize,
}

impl<const M: usize, const N: usize> Layout<M, N> {
    /// Of one of the carrier's components.
    #[inline(always)]
    pub fn place(self, component: usize) -> usize {
        if component < self.unknowns { component } else { component + (N - M) }
    }

    #[inline(always)]
    pub fn carrier<T: Copy>(self, u: &State<T, N>) -> State<T, M> {
        state!(|k| u[self.place(k)])
    }

    /// A carrier's numbers, with one for each tracer's component.
    #[inline(always)]
    pub fn join<T: Copy>(self, carrier: &State<T, M>, tracer: impl Fn(usize) -> T) -> State<T, N> {
        state!(|k| match k {
            _ if k < self.unknowns => carrier[k],
            _ if k < self.unknowns + (N - M) => tracer(k),
            _ => carrier[k - (N - M)],
        })
    }

    pub fn narrow<T: Copy>(self, list: [T; N]) -> [T; M] {
        std::array::from_fn(|k| list[self.place(k)])
    }

    pub fn widen<T: Copy>(self, list: [T; M], for_tracers: T) -> [T; N] {
        let mut wide = [for_tracers; N];
        (0..M).for_each(|k| wide[self.place(k)] = list[k]);
        wide
    }
}

/// A tracer's amount for each unit of mass. Where there is no mass, it is zero.
#[inline(always)]
pub(crate) fn fraction_of<F: Precision, T: Real<F>>(amount: T, mass: T) -> T {
    if mass > F::zero() { amount / mass } else { T::zero() }
}

/// The equations that a scheme with tracers solves. Its step asks the carrier itself.
pub(crate) struct Traced<S, const M: usize>(pub Arc<S>);

impl<S, const M: usize> Traced<S, M> {
    #[inline(always)]
    fn layout<F: Precision, const N: usize>() -> Layout<M, N>
    where
        S: FluxSystem<M, F>,
    {
        Layout { unknowns: S::UNKNOWNS }
    }

    /// A flux of the carrier at `u`, with what its mass carries.
    #[inline(always)]
    fn carrying<F: Precision, T: Real<F>, const N: usize>(
        flux: &State<T, M>,
        u: &State<T, N>,
    ) -> State<T, N>
    where
        S: FluxSystem<M, F>,
    {
        Self::layout().join(
            flux,
            #[inline(always)]
            |k| flux[0] * fraction_of(u[k], u[0]),
        )
    }
}

impl<S: FluxSystem<M, F>, F: Precision, const M: usize, const N: usize> FluxSystem<N, F>
    for Traced<S, M>
{
    const COEFFICIENTS: &'static [Coefficient] = S::COEFFICIENTS;
    const NON_CONSERVATIVE: bool = S::NON_CONSERVATIVE;

    fn flux<T: Real<F>>(&self, u: &State<T, N>) -> State<T, N> {
        Self::carrying(&self.0.flux(&Self::layout().carrier(u)), u)
    }

    #[inline(always)]
    fn wave_speed(&self, u: &State<F, N>) -> Option<F> {
        Some(self.0.max_speed(&Self::layout().carrier(u)))
    }

    /// No tracer lies where there is no mass, and sums of fractions do not overflow.
    #[inline(always)]
    fn admissible(&self, u: &State<F, N>) -> bool {
        let (most, mut strays) = (u[0] * F::MIN_POSITIVE.sqrt().recip(), 0);
        for k in S::UNKNOWNS..S::UNKNOWNS + (N - M) {
            strays += u64::from(u[k].abs() > most);
        }
        (strays == 0) & self.0.admissible(&Self::layout().carrier(u))
    }

    #[inline(always)]
    fn speed_ceiling(&self, u: &State<F, N>) -> Option<F> {
        self.0.speed_ceiling(&Self::layout().carrier(u))
    }

    fn product<T: Real<F>>(&self, u: &State<T, N>, change: &State<T, N>) -> Option<State<T, N>> {
        let layout = Self::layout();
        Some(Self::carrying(&self.0.product(&layout.carrier(u), &layout.carrier(change))?, u))
    }

    fn level<T: Real<F>>(&self, u: &State<T, N>) -> Option<State<T, N>> {
        let layout = Self::layout();
        Some(layout.join(&self.0.level(&layout.carrier(u))?, |k| u[k]))
    }

    #[inline(always)]
    fn settle<T: Real<F>>(&self, u: &State<T, N>) -> Option<State<T, N>> {
        let layout = Self::layout();
        Some(layout.join(
            &self.0.settle(&layout.carrier(u))?,
            #[inline(always)]
            |k| u[k],
        ))
    }

    fn reflect<T: Real<F>>(&self, u: &State<T, N>) -> Option<State<T, N>> {
        let layout = Self::layout();
        Some(layout.join(&self.0.reflect(&layout.carrier(u))?, |k| u[k]))
    }
}
