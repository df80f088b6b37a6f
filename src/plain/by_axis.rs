//! The adapters of [`plain`](crate::plain), for several dimensions.

use std::fmt;

use super::{Differenced, TestFn};
use crate::state::Mirror;
use crate::traits::cartesian::{Source, System};
use crate::{Error, Real, State};

type AxisSpeedFn<const M: usize> = fn(usize, &[f64; M]) -> f64;

/// A [`System`] from a function of an axis and a state. Each axis has a copy, so it must be `Clone`.
///
/// ```
/// use monoflux::Grid;
/// use monoflux::cartesian::{Solver, plain::Flux};
///
/// let traffic = Flux::new(|axis, &[u]: &[f64; 1]| [u * (1.0 - u) * [1.0, 0.5][axis]]);
/// let mut solver = Solver::builder(traffic, [Grid::new(0.0, 1.0, 20)?; 2])
///     .initial(|[x, y]| if x + y < 1.0 { 0.9 } else { 0.1 })
///     .build()?;
/// solver.advance_to(0.2)?;
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Flux<G, const M: usize, const D: usize, W = AxisSpeedFn<M>, A = TestFn<M>> {
    function: Differenced<G, M>,
    wave_speed: Option<W>,
    admissible: Option<A>,
    mirrors: Option<[Mirror<M>; D]>,
}

impl<G: Fn(usize, &[f64; M]) -> [f64; M], const M: usize, const D: usize> Flux<G, M, D> {
    /// Takes the flux along an axis, which is counted from zero.
    pub fn new(flux: G) -> Self {
        Self { function: Differenced::new(flux), wave_speed: None, admissible: None, mirrors: None }
    }
}

impl<G, const M: usize, const D: usize, W, A> Flux<G, M, D, W, A> {
    /// Gives each component's typical size, as [on a line](crate::plain::Flux::with_scales).
    ///
    /// # Errors
    /// If one is not positive and finite.
    pub fn with_scales(self, scales: [f64; M]) -> Result<Self, Error> {
        Ok(Self { function: self.function.with_scales(scales)?, ..self })
    }

    /// Gives [`System::wave_speed`], which saves `2M` calls at each node.
    pub fn with_wave_speed<V: Fn(usize, &[f64; M]) -> f64>(
        self,
        wave_speed: V,
    ) -> Flux<G, M, D, V, A> {
        let Self { function, admissible, mirrors, .. } = self;
        Flux { function, wave_speed: Some(wave_speed), admissible, mirrors }
    }

    /// Gives [`System::admissible`], which drives the guard.
    pub fn with_admissible<B: Fn(&[f64; M]) -> bool>(self, admissible: B) -> Flux<G, M, D, W, B> {
        let Self { function, wave_speed, mirrors, .. } = self;
        Flux { function, wave_speed, admissible: Some(admissible), mirrors }
    }

    /// Allows walls, by saying for each axis which components change sign in a mirror that faces along it.
    #[must_use]
    pub fn with_odd_components(self, odd: [[bool; M]; D]) -> Self {
        Self { mirrors: Some(odd.map(|odd| Mirror { odd })), ..self }
    }
}

impl<G, const M: usize, const D: usize, W, A> System<M, D> for Flux<G, M, D, W, A>
where
    G: Fn(usize, &[f64; M]) -> [f64; M] + Clone + Send + Sync + 'static,
    W: Fn(usize, &[f64; M]) -> f64 + Clone + Send + Sync + 'static,
    A: Fn(&[f64; M]) -> bool + Clone + Send + Sync + 'static,
{
    #[inline(always)]
    fn flux<T: Real>(&self, axis: usize, u: &State<T, M>) -> State<T, M> {
        self.function.at(
            u,
            #[inline(always)]
            |flux, u| flux(axis, u),
        )
    }

    #[inline(always)]
    fn wave_speed(&self, axis: usize, u: &State<f64, M>) -> Option<f64> {
        self.wave_speed.as_ref().map(|speed| speed(axis, &(*u).into()))
    }

    #[inline(always)]
    fn admissible(&self, u: &State<f64, M>) -> bool {
        self.admissible.as_ref().is_none_or(|test| test(&(*u).into()))
    }

    fn reflect<T: Real>(&self, axis: usize, u: &State<T, M>) -> Option<State<T, M>> {
        Some(self.mirrors.as_ref()?.get(axis)?.reflect(u))
    }
}

/// A [`Source`] from a function of the state, the position and the time.
#[derive(Clone, Copy)]
pub struct Rate<G, const M: usize, const D: usize>(Differenced<G, M>);

impl<G: Fn(&[f64; M], [f64; D], f64) -> [f64; M], const M: usize, const D: usize> Rate<G, M, D> {
    /// Takes `q(u, x, t)/τ`.
    pub fn new(rate: G) -> Self {
        Self(Differenced::new(rate))
    }

    /// As [`Flux::with_scales`].
    ///
    /// # Errors
    /// If a scale is not positive and finite.
    pub fn with_scales(self, scales: [f64; M]) -> Result<Self, Error> {
        self.0.with_scales(scales).map(Self)
    }
}

impl<G, const M: usize, const D: usize> Source<M, D> for Rate<G, M, D>
where
    G: Fn(&[f64; M], [f64; D], f64) -> [f64; M] + Send + Sync + 'static,
{
    #[inline(always)]
    fn rate<T: Real>(&self, u: &State<T, M>, x: [f64; D], t: f64) -> State<T, M> {
        self.0.at(
            u,
            #[inline(always)]
            |rate, u| rate(u, x, t),
        )
    }
}

impl<G, const M: usize, const D: usize, W, A> fmt::Debug for Flux<G, M, D, W, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.function.describe("Flux", f)
    }
}

impl<G, const M: usize, const D: usize> fmt::Debug for Rate<G, M, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.describe("Rate", f)
    }
}
