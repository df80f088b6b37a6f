//! A scheme in several dimensions: a one-dimensional scheme for each axis.

use std::fmt;
use std::sync::Arc;

use super::choices::Choices;
use super::parts::{BoundaryPart, SlopePart, SourcePart, Staged, Stepper};
use super::settings::{scalar_settings, settings};
use super::{ForScheme, Retarget, Scheme as LineScheme, TracerBuilder};
use crate::boundaries::Side;
use crate::error::at_most;
use crate::grid::MAX_DIMENSIONS;
use crate::kernel::Tolerance;
use crate::reconstructions::Hybrid;
use crate::sources::Coupling;
use crate::sources::on_line::{Share, Undivided};
use crate::state::to_state;
use crate::traits::along::Along;
use crate::traits::cartesian::{Source, System};
use crate::{
    Boundary, Error, IntoState, Precision, Reconstruction, SourceStep, StagedStepper, TimeStepper,
};

/// A system, a source, boundaries and a numerical method in `D` dimensions, ready to step any grid.
/// It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Scheme<const M: usize, const D: usize, F: Precision = f64> {
    axes: [LineScheme<M, F>; D],
}

impl<const M: usize, const D: usize> Scheme<M, D> {
    /// Starts from the default scheme for `system`, in `f64`.
    pub fn builder<S: System<M, D>>(system: S) -> Builder<S, M, D> {
        Self::builder_with_precision(system)
    }
}

impl<const M: usize, const D: usize, F: Precision> Scheme<M, D, F> {
    /// [`Scheme::builder`] in any precision.
    pub fn builder_with_precision<S: System<M, D, F>>(system: S) -> Builder<S, M, D, F> {
        Builder::new(system, ForScheme)
    }

    /// How many cells past each side of a grid one step may read.
    ///
    /// The number depends on the scheme and may change between versions, so always ask.
    pub fn ghost_cells(&self) -> usize {
        self.any_axis().ghost_cells()
    }

    /// The Courant number that automatic steps aim for.
    pub fn courant(&self) -> f64 {
        self.any_axis().courant()
    }

    pub(crate) fn axes(&self) -> &[LineScheme<M, F>; D] {
        &self.axes
    }

    /// The first axis's, for the settings that all axes share.
    pub(crate) fn any_axis(&self) -> &LineScheme<M, F> {
        &self.axes[0]
    }

    pub(crate) fn first_order(&self) -> Self {
        self.changed(|axis| self.axes[axis].first_order())
    }

    /// With another scheme for each axis.
    pub(crate) fn changed(&self, along: impl FnMut(usize) -> LineScheme<M, F>) -> Self {
        Self { axes: std::array::from_fn(along) }
    }

    /// The kernel assumes nothing of what lies past the ends that are marked.
    pub(crate) fn with_open_ends(&self, open: [[bool; 2]; D]) -> Self {
        self.changed(|axis| self.axes[axis].with_open_ends(open[axis]))
    }
}

impl<const M: usize, F: Precision> From<LineScheme<M, F>> for Scheme<M, 1, F> {
    fn from(scheme: LineScheme<M, F>) -> Self {
        Self { axes: [scheme] }
    }
}

/// The method of each sweep, in one line.
impl<const M: usize, const D: usize, F: Precision> fmt::Display for Scheme<M, D, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if D > 1 {
            let orders = if self.any_axis().method().symmetric { ", in every order," } else { "" };
            write!(f, "{D} sweeps{orders} of ")?;
        }
        self.axes[0].fmt(f)
    }
}

/// Chooses the parts of a [`Scheme`] or a [`Solver`](crate::cartesian::Solver), as
/// [`Builder`](crate::Builder) does in one dimension. It has the same defaults.
#[derive(Clone)]
#[must_use = "a builder does nothing until `build` is called"]
pub struct Builder<S, const M: usize, const D: usize, F: Precision = f64, Target = ForScheme> {
    system: S,
    choices: [Choices<M, F>; D],
    /// Whether every axis that was named exists.
    named_axes: Result<(), Error>,
    pub(crate) target: Target,
}

/// Runs the block for each axis, with its choices and the system along it. Those are of a type for
/// each axis, and only the axes that exist are compiled.
macro_rules! each_axis {
    ($builder:ident, |$choices:ident, $system:ident| $body:expr) => {
        each_axis!($builder, $choices, $system, $body, 0 1 2)
    };
    ($builder:ident, $choices:ident, $system:ident, $body:expr, $($axis:literal)*) => {$(
        if const { $axis < D } {
            let $system = Arc::new(Along::<S, D, $axis>($builder.system.clone()));
            if let Some($choices) = $builder.choices.get_mut($axis) {
                $body;
            }
        }
    )*};
}

impl<S: System<M, D, F>, const M: usize, const D: usize, F: Precision, Target>
    Builder<S, M, D, F, Target>
{
    pub(crate) fn new(system: S, target: Target) -> Self {
        const { assert!(D > 0 && D <= MAX_DIMENSIONS, "there may be one, two or three dimensions") };
        Self {
            system,
            choices: std::array::from_fn(|_| Choices::new()),
            named_axes: Ok(()),
            target,
        }
    }

    settings!(each_axis, [f64; D], |x: [f64; MAX_DIMENSIONS]| std::array::from_fn(|axis| x[axis]));

    /// Sets the source, with the [`Unsplit`](crate::sources::Unsplit) coupling. It replaces any other, so pass a
    /// tuple, `(rain, friction)`, for a sum.
    ///
    /// Each sweep takes an equal share of it, unless it [says otherwise](Source::rate_along). **A stiff friction
    /// or drag of your own must**, as `Manning` does: with a share of it, a sweep would let its pressure gradient
    /// drive too fast a flow.
    pub fn source(self, source: impl Source<M, D, F>) -> Self {
        let part = SourcePart::unsplit(Share::<_, D>::new(source));
        self.set(|choices| choices.source = Some(part.clone()))
    }

    /// Sets the source and how it joins the flux, in place of [`source`](Self::source). Each sweep takes
    /// its [`Share`] by that coupling, as in `.coupling(reaction, Strang(ImplicitRungeKutta))`.
    pub fn coupling<Q: Source<M, D, F>, C: Coupling>(self, source: Q, coupling: C) -> Self
    where
        C::Step: SourceStep<Share<Q, D>, M, F>,
    {
        let part = SourcePart::coupled(Share::<_, D>::new(source), coupling);
        self.set(|choices| choices.source = Some(part.clone()))
    }

    /// Sets a source for each sweep, in place of [`source`](Self::source). The equation's is their sum.
    #[deprecated(
        since = "0.3.0",
        note = "`sources` and `source` replace each other, so `.source(rain).sources(friction)` has no rain; pass `.source((rain, friction))`, and let a source divide itself by `rate_along`"
    )]
    pub fn sources(mut self, sources: [impl Source<M, D, F>; D]) -> Self {
        for (choices, source) in self.choices.iter_mut().zip(sources) {
            choices.source = Some(SourcePart::unsplit(Share::<_, D>::new(Undivided(source))));
        }
        self
    }

    /// Sets whether a step is the mean over all orders of the axes, so that it favours none. By default
    /// the order is reversed from one step to the next.
    ///
    /// A step then costs twice as much in two dimensions and six times in three, and takes two more copies
    /// of the state. Data that are symmetric about a diagonal stay so to round-off, which an unstable flow
    /// may still magnify.
    pub fn symmetric(self, on: bool) -> Self {
        self.set(|choices| choices.symmetric = on)
    }

    /// Sets both sides that face along an axis.
    pub fn sides(self, axis: usize, boundary: impl Boundary<M, F>) -> Self {
        self.set_ends(axis, 0..2, BoundaryPart::new(boundary))
    }

    /// Sets one of them. [`Side::Left`] is where that axis's coordinate is least.
    pub fn side(self, axis: usize, side: Side, boundary: impl Boundary<M, F>) -> Self {
        self.set_ends(axis, side.index()..side.index() + 1, BoundaryPart::new(boundary))
    }

    fn set_ends(
        mut self,
        axis: usize,
        ends: std::ops::Range<usize>,
        end: BoundaryPart<M, F>,
    ) -> Self {
        match self.choices.get_mut(axis) {
            Some(choices) => choices.ends[ends].fill(end),
            None => self.named_axes = at_most("the axis, counted from zero,", axis, D - 1),
        }
        self
    }

    /// Keeps a steady state, given as a function of the position, to round-off. See
    /// [`Builder::balance`](crate::Builder::balance).
    ///
    /// For each axis it takes ten more copies of the state, of lines that are lengthened by
    /// `2·ghost_cells + 8`. So an axis of 64 cells takes 18 copies under the default scheme, and one of 4
    /// takes 140. Clones and derivatives share them.
    pub fn balance<U: IntoState<M>>(
        self,
        steady: impl Fn([f64; D]) -> U + Send + Sync + 'static,
    ) -> Self {
        let steady: crate::kernel::Steady<M> =
            Arc::new(move |place, x| to_state(steady(place.point(x))));
        self.set(|choices| choices.steady = Some(steady.clone()))
    }

    /// Adds tracers, as [on a line](crate::Builder::tracers). Give the system's other settings first, and any communicator.
    pub fn tracers<const N: usize>(mut self) -> TracerBuilder<N, D, F, Target::To<N>>
    where
        Target: Retarget,
    {
        let scheme = self.assemble().map(|carrier| {
            let (mut axes, carriers) = (Vec::with_capacity(D), carrier.axes);
            each_axis!(self, |_choices, system| axes
                .push(carriers[axes.len()].clone().with_tracers(system)));
            Scheme { axes: std::array::from_fn(|axis| axes[axis].clone()) }
        });
        TracerBuilder::new(scheme, self.target.retarget())
    }

    #[cfg(feature = "mpi")]
    pub(crate) fn map_target<New>(
        self,
        change: impl FnOnce(Target) -> New,
    ) -> Builder<S, M, D, F, New> {
        let Self { system, choices, named_axes, target } = self;
        Builder { system, choices, named_axes, target: change(target) }
    }

    pub(crate) fn assemble(&self) -> Result<Scheme<M, D, F>, Error> {
        self.named_axes.clone()?;
        let mut axes = Vec::with_capacity(D);
        let mut copy = Builder::<S, M, D, F> {
            choices: self.choices.clone(),
            ..Builder::new(self.system.clone(), ForScheme)
        };
        each_axis!(copy, |choices, system| axes.push(choices.clone().assemble(system)?));
        Ok(Scheme { axes: std::array::from_fn(|axis| axes[axis].clone()) })
    }
}

impl<S: System<1, D, F>, const D: usize, F: Precision, Target> Builder<S, 1, D, F, Target> {
    scalar_settings!();
}

impl<S: System<M, D, F>, const M: usize, const D: usize, F: Precision> Builder<S, M, D, F> {
    /// Checks the settings and builds the scheme.
    ///
    /// # Errors
    /// As for [`Builder::build`](crate::Builder::build), or if a side's axis does not exist.
    pub fn build(self) -> Result<Scheme<M, D, F>, Error> {
        self.assemble()
    }
}

impl<S, const M: usize, const D: usize, F: Precision, Target> fmt::Debug
    for Builder<S, M, D, F, Target>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("system", &std::any::type_name::<S>())
            .finish_non_exhaustive()
    }
}
