//! A scheme in several dimensions: a one-dimensional scheme for each axis.

use std::fmt;
use std::sync::Arc;

use super::choices::Choices;
use super::parts::{BoundaryPart, SlopePart, SourcePart, Staged, Stepper};
use super::{ForScheme, Scheme as LineScheme};
use crate::boundaries::Side;
use crate::error::at_most;
use crate::grid::MAX_DIMENSIONS;
use crate::kernel::Tolerance;
use crate::reconstructions::Hybrid;
use crate::simd::Parameter;
use crate::sources::on_line::Share;
use crate::state::to_state;
use crate::traits::cartesian::{Along, Source, System};
use crate::{Boundary, Error, IntoState, Precision, Reconstruction, StagedStepper, TimeStepper};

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

    pub(crate) fn axes(&self) -> &[LineScheme<M, F>; D] {
        &self.axes
    }
}

#[cfg(feature = "mpi")]
impl<const M: usize, F: Precision> Scheme<M, 1, F> {
    pub(crate) fn of_line(scheme: LineScheme<M, F>) -> Self {
        Self { axes: [scheme] }
    }
}

/// The method of each sweep, in one line.
impl<const M: usize, const D: usize, F: Precision> fmt::Display for Scheme<M, D, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if D > 1 {
            write!(f, "{D} sweeps of ")?;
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

    fn set(mut self, change: impl FnMut(&mut Choices<M, F>)) -> Self {
        self.choices.iter_mut().for_each(change);
        self
    }

    /// Sets the source. Each sweep takes an equal share of it, with the
    /// [`Unsplit`](crate::sources::Unsplit) coupling.
    ///
    /// **Give a stiff friction or drag to [`sources`](Self::sources) instead.** With a share of it, a
    /// sweep would let its pressure gradient drive too fast a flow.
    pub fn source(self, source: impl Source<M, D, F>) -> Self {
        let share = Parameter::new(1.0 / D as f64);
        let part = SourcePart::unsplit(Share::<_, D> { source: Arc::new(source), share });
        self.set(|choices| choices.source = Some(part.clone()))
    }

    /// Sets a source for each sweep, in place of [`source`](Self::source). The equation's is their sum.
    ///
    /// This suits a force. Give each axis the force along it and that force's work, which then meet the
    /// pressure gradient that balances them in the same sweep.
    pub fn sources(mut self, sources: [impl Source<M, D, F>; D]) -> Self {
        for (choices, source) in self.choices.iter_mut().zip(sources) {
            let whole = Share::<_, D> { source: Arc::new(source), share: Parameter::new(1.0) };
            choices.source = Some(SourcePart::unsplit(whole));
        }
        self
    }

    /// Sets every side.
    pub fn boundary(self, boundary: impl Boundary<M, F>) -> Self {
        let end = BoundaryPart::new(boundary);
        self.set(|choices| choices.ends = [end.clone(), end.clone()])
    }

    /// Sets both sides that face along an axis.
    pub fn sides(self, axis: usize, boundary: impl Boundary<M, F>) -> Self {
        self.set_ends(axis, 0..2, BoundaryPart::new(boundary))
    }

    /// Sets one of them. [`Side::Left`] is where that axis's coordinate is least.
    pub fn side(self, axis: usize, side: Side, boundary: impl Boundary<M, F>) -> Self {
        let end = usize::from(side != Side::Left);
        self.set_ends(axis, end..end + 1, BoundaryPart::new(boundary))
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

    /// See [`Builder::hybrid`](crate::Builder::hybrid).
    pub fn hybrid(mut self, slopes: Hybrid<impl Reconstruction<F>>) -> Self {
        let slopes = slopes.shared();
        each_axis!(self, |choices, system| choices.slopes =
            Some(Ok(SlopePart::hybrid(system, slopes.clone()))));
        self
    }

    /// See [`Builder::reconstruction`](crate::Builder::reconstruction).
    pub fn reconstruction(self, reconstruction: impl Reconstruction<F>) -> Self {
        let slopes = SlopePart::by_component(reconstruction);
        self.set(|choices| choices.slopes = Some(Ok(slopes.clone())))
    }

    /// See [`Builder::characteristic`](crate::Builder::characteristic).
    pub fn characteristic(mut self, reconstruction: impl Reconstruction<F>) -> Self {
        let limiter = Arc::new(reconstruction);
        each_axis!(self, |choices, system| choices.slopes =
            Some(Ok(SlopePart::by_wave(system, limiter.clone()))));
        self
    }

    /// See [`Builder::two_stage`](crate::Builder::two_stage).
    pub fn two_stage(self, aleph_min: f64, aleph_max: f64) -> Self {
        self.set(|choices| choices.slopes = Some(SlopePart::two_stage(aleph_min, aleph_max)))
    }

    /// See [`Builder::stepper`](crate::Builder::stepper).
    pub fn stepper(mut self, stepper: impl TimeStepper<F>) -> Self {
        let stepper = Arc::new(stepper);
        each_axis!(self, |choices, system| choices.stepper =
            Some(Stepper::new(system, stepper.clone())));
        self
    }

    /// Makes each sweep [fourth order](crate::Builder::fourth_order). A step is then far more accurate,
    /// but still second order in time.
    pub fn fourth_order(mut self) -> Self {
        each_axis!(self, |choices, system| choices.set_fourth_order(system));
        self
    }

    /// See [`Builder::staged`](crate::Builder::staged).
    pub fn staged(mut self, stepper: impl StagedStepper<M, F>) -> Self {
        let stepper = Arc::new(stepper);
        each_axis!(self, |choices, system| choices
            .set_staged(Staged::new(system, stepper.clone())));
        self
    }

    /// Keeps a steady state, given as a function of the position, to round-off. See
    /// [`Builder::balance`](crate::Builder::balance). It takes ten more copies of the state for each axis.
    pub fn balance<U: IntoState<M>>(
        self,
        steady: impl Fn([f64; D]) -> U + Send + Sync + 'static,
    ) -> Self {
        let steady: crate::kernel::Steady<M> =
            Arc::new(move |place, x| to_state(steady(place.point(x))));
        self.set(|choices| choices.steady = Some(steady.clone()))
    }

    /// See [`Builder::guard`](crate::Builder::guard).
    pub fn guard(self, on: bool) -> Self {
        self.set(|choices| choices.guard = on)
    }

    /// See [`Builder::short_step_correction`](crate::Builder::short_step_correction).
    pub fn short_step_correction(self, on: bool) -> Self {
        self.set(|choices| choices.short_steps = Some(on))
    }

    /// Sets the Courant number that automatic steps aim for along the most limiting axis, in (0, 1].
    pub fn courant(self, courant: f64) -> Self {
        self.set(|choices| choices.pace.courant = courant)
    }

    /// See [`Builder::max_step`](crate::Builder::max_step).
    pub fn max_step(self, dt: f64) -> Self {
        self.set(|choices| choices.pace.max_step = Some(dt))
    }

    /// See [`Builder::stop_times`](crate::Builder::stop_times).
    pub fn stop_times(self, times: impl IntoIterator<Item = f64>) -> Self {
        let times: Vec<f64> = times.into_iter().collect();
        self.set(|choices| choices.pace.set_stops(times.clone()))
    }

    /// See [`Builder::source_tolerance`](crate::Builder::source_tolerance).
    pub fn source_tolerance(self, relative: f64, absolute: [f64; M]) -> Self {
        self.set(|choices| choices.pace.source_tolerance = Some(Tolerance { relative, absolute }))
    }

    /// See [`Builder::threads`](crate::Builder::threads).
    pub fn threads(self, threads: usize) -> Self {
        self.set(|choices| choices.pace.threads = Some(threads))
    }

    #[cfg(feature = "mpi")]
    pub(crate) fn map_target<New>(
        self,
        change: impl FnOnce(Target) -> New,
    ) -> Builder<S, M, D, F, New> {
        let Self { system, choices, named_axes, target } = self;
        Builder { system, choices, named_axes, target: change(target) }
    }

    pub(crate) fn finish(mut self) -> (Result<Scheme<M, D, F>, Error>, Target) {
        (self.assemble(), self.target)
    }

    fn assemble(&mut self) -> Result<Scheme<M, D, F>, Error> {
        self.named_axes.clone()?;
        let mut axes = Vec::with_capacity(D);
        each_axis!(self, |choices, system| axes.push(choices.clone().assemble(system)?));
        Ok(Scheme { axes: std::array::from_fn(|axis| axes[axis].clone()) })
    }
}

impl<S: System<1, D, F>, const D: usize, F: Precision, Target> Builder<S, 1, D, F, Target> {
    /// See [`Builder::bounds`](crate::Builder::bounds).
    pub fn bounds(self, least: f64, greatest: f64) -> Self {
        self.set(|choices| choices.bounds = Some([least, greatest]))
    }

    /// See [`Builder::tvd`](crate::Builder::tvd). It holds along each line of each sweep, which gives the
    /// step a maximum principle.
    pub fn tvd(self, on: bool) -> Self {
        self.set(|choices| choices.tvd = Some(on))
    }
}

impl<S: System<M, D, F>, const M: usize, const D: usize, F: Precision> Builder<S, M, D, F> {
    /// Checks the settings and builds the scheme.
    ///
    /// # Errors
    /// As for [`Builder::build`](crate::Builder::build), or if a side's axis does not exist.
    pub fn build(self) -> Result<Scheme<M, D, F>, Error> {
        self.finish().0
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
