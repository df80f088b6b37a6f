//! A system of several dimensions as one of a line. It is also how a sweep sees it.

use super::cartesian::System;
use super::flux::with_product;
use crate::state::directional;
use crate::{Coefficient, Eigenvectors, FluxSystem, Precision, Real, State, Straddle};

/// A [`System`] along one of its axes, as a [`FluxSystem`]. With it, an equation that is written for
/// several dimensions can be solved on a line, and audited there.
///
/// It keeps all its components, such as the momentum across the line.
///
/// ```
/// use monoflux::cartesian::{Along, Euler};
/// use monoflux::{Grid, Solver};
///
/// let air = Euler::<2>::new(1.4)?;
/// let mut solver = Solver::builder(Along::y(air), Grid::new(0.0, 1.0, 100)?)
///     .initial(|y| air.conserved(1.0, [0.0, 0.0], if y < 0.5 { 1.0 } else { 0.1 }))
///     .build()?;
/// solver.advance_to(0.1)?;
/// assert!(solver.greatest(|_, u| u[2])? > 0.3 && solver.greatest(|_, u| u[1].abs())? == 0.0);
/// # Ok::<(), monoflux::Error>(())
/// ```
// It holds a copy, since a loop that follows a pointer is not vectorised.
#[derive(Clone, Copy, Debug)]
pub struct Along<S, const D: usize, const AXIS: usize>(pub(crate) S);

macro_rules! along_axes {
    ($($(#[$doc:meta])* $name:ident: $axis:literal;)*) => {$(
        impl<S, const D: usize> Along<S, D, $axis> {
            $(#[$doc])*
            pub fn $name(system: S) -> Self {
                const { assert!($axis < D, "the system does not have this axis") };
                Self(system)
            }
        }
    )*};
}

along_axes! {
    /// Along the first axis.
    x: 0;
    /// Along the second. It does not compile for a system that has none.
    y: 1;
    /// Along the third. It does not compile for a system that has none.
    z: 2;
}

impl<S: System<M, D, F>, const M: usize, const D: usize, const AXIS: usize, F: Precision>
    FluxSystem<M, F> for Along<S, D, AXIS>
{
    const COEFFICIENTS: &'static [Coefficient] = S::COEFFICIENTS;
    const NON_CONSERVATIVE: bool = S::NON_CONSERVATIVE;

    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, M>) -> State<T, M> {
        self.0.flux(AXIS, u)
    }

    #[inline(always)]
    fn wave_speed(&self, u: &State<F, M>) -> Option<F> {
        self.0.wave_speed(AXIS, u)
    }

    #[inline(always)]
    fn admissible(&self, u: &State<F, M>) -> bool {
        self.0.admissible(u)
    }

    #[inline(always)]
    fn speed_ceiling(&self, u: &State<F, M>) -> Option<F> {
        self.0.speed_ceiling(AXIS, u)
    }

    #[inline(always)]
    fn eigenvectors<T: Real<F>>(&self, u: &State<T, M>) -> Option<Eigenvectors<T, M>> {
        self.0.eigenvectors(AXIS, u)
    }

    fn entropy<T: Real<F>>(&self, u: &State<T, M>) -> Option<T> {
        self.0.entropy(u)
    }

    #[inline(always)]
    fn product<T: Real<F>>(&self, u: &State<T, M>, change: &State<T, M>) -> Option<State<T, M>> {
        self.0.product(AXIS, u, change)
    }

    #[inline(always)]
    fn product_between<T: Real<F>>(
        &self,
        left: &State<T, M>,
        right: &State<T, M>,
    ) -> Option<State<T, M>> {
        self.0.product_between(AXIS, left, right)
    }

    #[inline(always)]
    fn level<T: Real<F>>(&self, u: &State<T, M>) -> Option<State<T, M>> {
        self.0.level(u)
    }

    #[inline(always)]
    fn fit_slope<T: Real<F>>(&self, u: &State<T, M>, slope: &State<T, M>) -> Option<State<T, M>> {
        self.0.fit_slope(AXIS, u, slope)
    }

    #[inline(always)]
    fn straddle<T: Real<F>>(&self, u: &State<T, M>, slope: &State<T, M>) -> Option<Straddle<T, M>> {
        self.0.straddle(AXIS, u, slope)
    }

    #[inline(always)]
    fn settle<T: Real<F>>(&self, u: &State<T, M>) -> Option<State<T, M>> {
        self.0.settle(u)
    }

    #[inline(always)]
    fn is_abrupt(&self, left: &State<F, M>, right: &State<F, M>) -> bool {
        self.0.is_abrupt(left, right)
    }

    fn layer_gravity(&self) -> Option<F> {
        self.0.layer_gravity()
    }

    #[inline(always)]
    fn reflect<T: Real<F>>(&self, u: &State<T, M>) -> Option<State<T, M>> {
        self.0.reflect(AXIS, u)
    }

    const OTHER_AXES: usize = D - 1;

    #[inline(always)]
    fn transport_across<T: Real<F>>(
        &self,
        other_axis: usize,
        u: &State<T, M>,
        change: &State<T, M>,
    ) -> State<T, M> {
        let axis = (AXIS + 1 + other_axis) % D;
        let by_flux = directional(
            #[inline(always)]
            |u| self.0.flux(axis, u),
            u,
            change,
        )
        .1;
        with_product(by_flux, self.0.product(axis, u, change), S::COEFFICIENTS.len())
    }
}
