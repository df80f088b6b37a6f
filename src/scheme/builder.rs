//! Choosing a scheme's parts.

use std::fmt;
use std::sync::Arc;

use super::axes::Scheme as Axes;
use super::choices::Choices;
use super::parts::{BoundaryPart, SlopePart, SourcePart, Staged, Stepper};
use super::settings::{scalar_settings, settings};
use super::{LineTracerBuilder, Retarget, Scheme};
use crate::grid::MAX_DIMENSIONS;
use crate::kernel::Tolerance;
use crate::reconstructions::Hybrid;
use crate::sources::Coupling;
use crate::sources::on_line::Whole;
use crate::state::to_state;
use crate::{
    Boundary, Error, FluxSystem, IntoState, Precision, Reconstruction, Source, SourceStep,
    StagedStepper, TimeStepper,
};

/// Marks a [`Builder`] that has no source yet.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct NoSource;

/// Marks a [`Builder`] that builds a [`Scheme`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ForScheme;

/// Chooses the parts of a [`Scheme`] or a [`Solver`](crate::Solver).
///
/// The default scheme is COS2 on [`Hybrid`] slopes. Naming a reconstruction or a stepper gives the
/// paper's scheme of that name instead. The other defaults are a Courant number of 0.9,
/// zero-gradient ends, no source, and the guard on. A later call replaces an earlier one. Settings
/// are checked by `build`.
#[must_use = "a builder does nothing until `build` is called"]
pub struct Builder<S, const M: usize, F: Precision = f64, Q = NoSource, Target = ForScheme> {
    system: Arc<S>,
    source: Arc<Q>,
    choices: [Choices<M, F>; 1],
    pub(crate) target: Target,
}

impl<S: FluxSystem<M, F>, const M: usize, F: Precision, Target> Builder<S, M, F, NoSource, Target> {
    pub(crate) fn new(system: S, target: Target) -> Self {
        Self {
            system: Arc::new(system),
            source: Arc::new(NoSource),
            choices: [Choices::new()],
            target,
        }
    }

    /// Sets the source, with the [`Unsplit`](crate::sources::Unsplit) coupling. It can be called
    /// once: pass a tuple, `(gravity, drag)`, for a sum.
    pub fn source<R: Source<M, F>>(self, source: R) -> Builder<S, M, F, R, Target> {
        let Self { system, mut choices, target, .. } = self;
        let source = Arc::new(source);
        choices[0].source = Some(SourcePart::unsplit(Whole(source.clone())));
        Builder { system, source, choices, target }
    }
}

macro_rules! only_axis {
    ($builder:ident, |$choices:ident, $system:ident| $body:expr) => {
        let ([$choices], $system) = (&mut $builder.choices, $builder.system.clone());
        $body
    };
}

impl<S: FluxSystem<M, F>, const M: usize, F: Precision, Q, Target> Builder<S, M, F, Q, Target> {
    settings!(only_axis, f64, |[x, ..]: [f64; MAX_DIMENSIONS]| x);

    /// Sets how the source joins the flux. Call it after [`source`](Self::source).
    pub fn coupling<C: Coupling>(mut self, coupling: C) -> Self
    where
        Q: Source<M, F>,
        C::Step: SourceStep<Q, M, F>,
    {
        self.choices[0].source = Some(SourcePart::coupled(Whole(self.source.clone()), coupling));
        self
    }

    /// Sets the left end.
    pub fn left(mut self, boundary: impl Boundary<M, F>) -> Self {
        self.choices[0].ends[0] = BoundaryPart::new(boundary);
        self
    }

    /// Sets the right end.
    pub fn right(mut self, boundary: impl Boundary<M, F>) -> Self {
        self.choices[0].ends[1] = BoundaryPart::new(boundary);
        self
    }

    /// Keeps a steady state of the system and its source, given as a function of `x`, to round-off.
    ///
    /// The scheme then works on the deviation from it, so a small wave is not swamped by the error in
    /// its background. The function must also cover the ghost cells past an open end. A source is
    /// taken at `t = 0`, and a state that is plainly not steady is refused.
    pub fn balance<U: IntoState<M>>(
        mut self,
        steady: impl Fn(f64) -> U + Send + Sync + 'static,
    ) -> Self {
        self.choices[0].steady = Some(Arc::new(move |_, x| to_state(steady(x))));
        self
    }

    /// Adds tracers, such as salt, a dye or the species of a mixture, which ride on the flux of the first component.
    ///
    /// A state then has `N` components, a number that is as a rule inferred. After the system's unknowns, and before
    /// any coefficients, each tracer has one: the mass times its fraction. Give the system's other settings first.
    ///
    /// ```
    /// use monoflux::{prelude::*, systems::ShallowWater};
    ///
    /// let mut solver = Solver::builder(ShallowWater::new(9.81)?, Grid::new(0.0, 10.0, 100)?)
    ///     .boundary(Wall)
    ///     .tracers()
    ///     .initial(|x| if x < 5.0 { [2.0, 0.0, 2.0 * 35.0] } else { [1.0, 0.0, 0.0] })
    ///     .build()?;
    /// solver.advance_to(10.0)?;
    /// assert!((solver.integral(|_, u| u[2])? - 350.0).abs() < 1e-10);
    /// assert!(solver.states().all(|u| (0.0..35.0 + 1e-12).contains(&(u[2] / u[0]))));
    /// # Ok::<(), monoflux::Error>(())
    /// ```
    pub fn tracers<const N: usize>(self) -> LineTracerBuilder<N, F, Target::To<N>>
    where
        Target: Retarget,
    {
        let carrier = self.choices[0].clone().assemble(self.system.clone());
        let scheme = carrier.map(|carrier| carrier.with_tracers(self.system).into());
        LineTracerBuilder::new(scheme, self.target.retarget())
    }

    #[cfg(feature = "mpi")]
    pub(crate) fn map_target<New>(
        self,
        change: impl FnOnce(Target) -> New,
    ) -> Builder<S, M, F, Q, New> {
        let Self { system, source, choices, target } = self;
        Builder { system, source, choices, target: change(target) }
    }

    pub(crate) fn assemble(&self) -> Result<Axes<M, 1, F>, Error> {
        self.choices[0].clone().assemble(self.system.clone()).map(Axes::from)
    }
}

impl<S: FluxSystem<1, F>, F: Precision, Q, Target> Builder<S, 1, F, Q, Target> {
    scalar_settings!();
}

impl<S: FluxSystem<M, F>, const M: usize, F: Precision, Q> Builder<S, M, F, Q, ForScheme> {
    /// Checks the settings and builds the scheme.
    ///
    /// # Errors
    /// If a setting is out of range, only one end is periodic, or a wall's system has no `reflect`.
    pub fn build(self) -> Result<Scheme<M, F>, Error> {
        self.assemble().map(|axes| axes.any_axis().clone())
    }
}

impl<S, const M: usize, F: Precision, Q, Target: Clone> Clone for Builder<S, M, F, Q, Target> {
    fn clone(&self) -> Self {
        let Self { system, source, choices, target } = self;
        Self {
            system: system.clone(),
            source: source.clone(),
            choices: choices.clone(),
            target: target.clone(),
        }
    }
}

impl<S, const M: usize, F: Precision, Q, Target> fmt::Debug for Builder<S, M, F, Q, Target> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("system", &std::any::type_name::<S>())
            .finish_non_exhaustive()
    }
}
