//! What a system says of its coefficients.

use crate::State;

/// A component that never changes. See [`FluxSystem::COEFFICIENTS`](crate::FluxSystem::COEFFICIENTS).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Coefficient {
    /// One that is measured from any datum, as a bed is.
    Height,
    /// A positive one, such as an area or a density. Where it jumps by half of itself or more, the
    /// scheme is first order.
    Factor,
    /// The distance from an axis of symmetry, which every unknown is multiplied by. It is linear along one axis of the
    /// grid, and the scheme stays second order where it falls to zero, at a [`Wall`](crate::boundaries::Wall).
    /// [`Axisymmetric`](crate::cartesian::Axisymmetric) has one.
    Radius,
}

/// A cell that lies across a step in a coefficient. See [`FluxSystem::straddle`](crate::FluxSystem::straddle).
#[derive(Clone, Copy, Debug)]
pub struct Straddle<T, const M: usize> {
    pub(crate) slope: State<T, M>,
    pub(crate) middle: State<T, M>,
    pub(crate) opening: T,
    /// So that a system which forwards its methods to a layer of fluid, one by one, is such a layer too.
    pub(crate) layer_gravity: Option<T>,
}

impl<T, const M: usize> Straddle<T, M> {
    /// The halves hold `u ∓ slope/4`. The flux between them is that of the state `middle`, which
    /// varies by `opening` times the slope. That is 1 as a rule, and 0 where nothing can pass.
    #[inline(always)]
    pub fn new(slope: State<T, M>, middle: State<T, M>, opening: T) -> Self {
        Self { slope, middle, opening, layer_gravity: None }
    }
}
