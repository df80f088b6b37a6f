//! Adapters for a flux or source that is plain `f64` code: a closure, a table, a foreign function.
//!
//! Derivatives are taken by central differences, or by one-sided ones where the function is not
//! finite on one side. That costs two more calls for each derivative and leaves an error near
//! 1e-10, or 1e-6 in the Jacobian of a step. Prefer generic code where you can write it.
//!
//! [`cartesian::plain`](crate::cartesian::plain) has the same for several dimensions.

pub(crate) mod by_axis;

use std::convert::identity;
use std::fmt;

use crate::error::positive;
use crate::state::Mirror;
use crate::{Error, FluxSystem, Real, Source, State};

type SpeedFn<const M: usize> = fn(&[f64; M]) -> f64;
type TestFn<const M: usize> = fn(&[f64; M]) -> bool;

/// A [`FluxSystem`] from a function on arrays.
///
/// ```
/// use monoflux::plain::Flux;
/// use monoflux::prelude::*;
///
/// let water = Flux::new(|&[h, q]: &[f64; 2]| [q, q * q / h + 4.9 * h * h]).with_admissible(|u| u[0] > 0.0);
/// let mut solver = Solver::builder(water, Grid::new(0.0, 1.0, 100)?)
///     .initial(|x| [if x < 0.5 { 2.0 } else { 1.0 }, 0.0])
///     .build()?;
/// solver.advance_to(0.05)?;
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Flux<G, const M: usize, W = SpeedFn<M>, A = TestFn<M>> {
    function: Differenced<G, M>,
    wave_speed: Option<W>,
    admissible: Option<A>,
    mirror: Option<Mirror<M>>,
}

impl<G: Fn(&[f64; M]) -> [f64; M], const M: usize> Flux<G, M> {
    /// Takes `f(u)`.
    pub fn new(flux: G) -> Self {
        let function = Differenced::new(flux);
        Self { function, wave_speed: None, admissible: None, mirror: None }
    }
}

impl<G, const M: usize, W, A> Flux<G, M, W, A> {
    /// Gives each component's typical size, which is otherwise 1. A difference moves a component by
    /// at most 6e-6 times this, or times its own size if that is larger.
    ///
    /// # Errors
    /// If one is not positive and finite.
    pub fn with_scales(self, scales: [f64; M]) -> Result<Self, Error> {
        Ok(Self { function: self.function.with_scales(scales)?, ..self })
    }

    /// Gives [`FluxSystem::wave_speed`], which saves `2M` calls at each node.
    pub fn with_wave_speed<V: Fn(&[f64; M]) -> f64>(self, wave_speed: V) -> Flux<G, M, V, A> {
        let Self { function, admissible, mirror, .. } = self;
        Flux { function, wave_speed: Some(wave_speed), admissible, mirror }
    }

    /// Gives [`FluxSystem::admissible`], which drives the guard.
    pub fn with_admissible<B: Fn(&[f64; M]) -> bool>(self, admissible: B) -> Flux<G, M, W, B> {
        let Self { function, wave_speed, mirror, .. } = self;
        Flux { function, wave_speed, admissible: Some(admissible), mirror }
    }

    /// Allows walls, by saying which components change sign in a mirror.
    #[must_use]
    pub fn with_odd_components(self, odd: [bool; M]) -> Self {
        Self { mirror: Some(Mirror { odd }), ..self }
    }
}

impl<G, const M: usize, W, A> FluxSystem<M> for Flux<G, M, W, A>
where
    G: Fn(&[f64; M]) -> [f64; M] + Send + Sync + 'static,
    W: Fn(&[f64; M]) -> f64 + Send + Sync + 'static,
    A: Fn(&[f64; M]) -> bool + Send + Sync + 'static,
{
    #[inline(always)]
    fn flux<T: Real>(&self, u: &State<T, M>) -> State<T, M> {
        self.function.at(
            u,
            #[inline(always)]
            |flux, u| flux(u),
        )
    }

    #[inline(always)]
    fn wave_speed(&self, u: &State<f64, M>) -> Option<f64> {
        self.wave_speed.as_ref().map(|speed| speed(&(*u).into()))
    }

    #[inline(always)]
    fn admissible(&self, u: &State<f64, M>) -> bool {
        self.admissible.as_ref().is_none_or(|test| test(&(*u).into()))
    }

    fn reflect<T: Real>(&self, u: &State<T, M>) -> Option<State<T, M>> {
        self.mirror.map(|mirror| mirror.reflect(u))
    }
}

/// A [`Source`] from a function of the state, `x` and `t`.
///
/// ```
/// use monoflux::plain::Rate;
/// use monoflux::prelude::*;
/// use monoflux::systems::Burgers;
///
/// let mut solver = Solver::builder(Burgers, Grid::new(0.0, 1.0, 100)?)
///     .source(Rate::new(|u: &[f64; 1], x, _t| [(x - u[0]) / 1e-9]))
///     .initial(|_| [1.0])
///     .build()?;
/// solver.advance_to(0.1)?;
/// assert!(solver.iter().all(|(x, u)| (u[0] - x).abs() < 1e-6));
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Rate<G, const M: usize>(Differenced<G, M>);

impl<G: Fn(&[f64; M], f64, f64) -> [f64; M], const M: usize> Rate<G, M> {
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

impl<G, const M: usize> Source<M> for Rate<G, M>
where
    G: Fn(&[f64; M], f64, f64) -> [f64; M] + Send + Sync + 'static,
{
    #[inline(always)]
    fn rate<T: Real>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M> {
        self.0.at(
            u,
            #[inline(always)]
            |rate, u| rate(u, x, t),
        )
    }
}

#[derive(Clone, Copy)]
struct Differenced<G, const M: usize> {
    function: G,
    scales: [f64; M],
}

impl<G, const M: usize> Differenced<G, M> {
    fn new(function: G) -> Self {
        Self { function, scales: [1.0; M] }
    }

    /// On floats or dual numbers. `call` gives the function its other arguments.
    #[inline(always)]
    fn at<T: Real>(
        &self,
        u: &State<T, M>,
        call: impl Fn(&G, &[f64; M]) -> [f64; M],
    ) -> State<T, M> {
        T::by_differences(
            &identity(
                #[inline(always)]
                |u: &[f64; M]| call(&self.function, u),
            ),
            &self.scales,
            &(*u).into(),
        )
        .into()
    }

    fn describe(&self, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(name).field("scales", &self.scales).finish_non_exhaustive()
    }

    fn with_scales(self, scales: [f64; M]) -> Result<Self, Error> {
        scales.iter().try_for_each(|&scale| positive("a component's scale", scale).map(drop))?;
        Ok(Self { scales, ..self })
    }
}

impl<G, const M: usize, W, A> fmt::Debug for Flux<G, M, W, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.function.describe("Flux", f)
    }
}

impl<G, const M: usize> fmt::Debug for Rate<G, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.describe("Rate", f)
    }
}
