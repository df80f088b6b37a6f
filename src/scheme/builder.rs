//! Choosing a scheme's parts.

use std::fmt;
use std::sync::Arc;

use super::Scheme;
use super::choices::Choices;
use super::parts::{BoundaryPart, SlopePart, SourcePart, Staged, Stepper};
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
    choices: Choices<M, F>,
    target: Target,
}

impl<S: FluxSystem<M, F>, const M: usize, F: Precision, Target> Builder<S, M, F, NoSource, Target> {
    pub(crate) fn new(system: S, target: Target) -> Self {
        Self {
            system: Arc::new(system),
            source: Arc::new(NoSource),
            choices: Choices::new(),
            target,
        }
    }

    /// Sets the source, with the [`Unsplit`](crate::sources::Unsplit) coupling. It can be called
    /// once: pass a pair, `(gravity, drag)`, for the sum of two.
    pub fn source<R: Source<M, F>>(self, source: R) -> Builder<S, M, F, R, Target> {
        let Self { system, mut choices, target, .. } = self;
        let source = Arc::new(source);
        choices.source = Some(SourcePart::unsplit(Whole(source.clone())));
        Builder { system, source, choices, target }
    }
}

impl<S: FluxSystem<M, F>, const M: usize, F: Precision, Q, Target> Builder<S, M, F, Q, Target> {
    /// Limits by wave, and only where the data are rough. With `Hybrid::default()` this is the
    /// default scheme.
    pub fn hybrid(mut self, slopes: Hybrid<impl Reconstruction<F>>) -> Self {
        self.choices.slopes = Some(Ok(SlopePart::hybrid(self.system.clone(), slopes.shared())));
        self
    }

    /// Limits the slope of each component with `reconstruction`.
    ///
    /// On a system, that is unstable for limiters steeper than minmod, and in a fast stream for it too.
    pub fn reconstruction(mut self, reconstruction: impl Reconstruction<F>) -> Self {
        self.choices.slopes = Some(Ok(SlopePart::by_component(reconstruction)));
        self
    }

    /// Limits the slope of each wave with `reconstruction`, which leaves far smaller wiggles behind
    /// shocks. [`Eigenvectors`](FluxSystem::eigenvectors) that the system does not give are
    /// computed, for up to 32 components. Where none are sound, it limits each component.
    pub fn characteristic(mut self, reconstruction: impl Reconstruction<F>) -> Self {
        self.choices.slopes =
            Some(Ok(SlopePart::by_wave(self.system.clone(), Arc::new(reconstruction))));
        self
    }

    /// Uses the monotone cubic with the paper's two-stage ℵ(x, t).
    ///
    /// Each half-step starts from `aleph_max`. Wherever the reduced scheme in variations breaks a
    /// necessary condition for monotonicity, ℵ is lowered by 0.1 at a time, for up to ten rounds,
    /// but not below `aleph_min`. [`Solver::aleph_field`](crate::Solver::aleph_field) reads it.
    pub fn two_stage(mut self, aleph_min: f64, aleph_max: f64) -> Self {
        self.choices.slopes = Some(SlopePart::two_stage(aleph_min, aleph_max));
        self
    }

    /// Sets the half-step. Unless you choose the slopes too, it gets those it was published with.
    pub fn stepper(mut self, stepper: impl TimeStepper<F>) -> Self {
        self.choices.stepper = Some(Stepper::new(self.system.clone(), Arc::new(stepper)));
        self
    }

    /// Makes the scheme fourth order where the flow is smooth. At shocks it blends into the default.
    ///
    /// It is [`Cos4`](crate::steppers::Cos4) on [`Hybrid`] slopes with a tolerance of ½. States are values at the cell centres,
    /// and [`averages`](crate::averages) converts them. With a source it is second order. With
    /// coefficients, a product or balance, it leaves out `Cos4`, and is second order too.
    pub fn fourth_order(mut self) -> Self {
        self.choices.set_fourth_order(self.system.clone());
        self
    }

    /// Adds stages that read their neighbours, and then replace each node's slope and flux. The scheme's
    /// other parts stay as they are, except that a scalar law is kept [TVD](Self::tvd) only if you ask.
    pub fn staged(mut self, stepper: impl StagedStepper<M, F>) -> Self {
        self.choices.set_staged(Staged::new(self.system.clone(), Arc::new(stepper)));
        self
    }

    /// Sets how the source joins the flux. Call it after [`source`](Self::source).
    pub fn coupling<C: Coupling>(mut self, coupling: C) -> Self
    where
        Q: Source<M, F>,
        C::Step: SourceStep<Q, M, F>,
    {
        let (step, kind) = coupling.into_parts();
        self.choices.source = Some(SourcePart::coupled(&self.source, step, kind));
        self
    }

    /// Sets both ends.
    pub fn boundary(mut self, boundary: impl Boundary<M, F>) -> Self {
        let end = BoundaryPart::new(boundary);
        self.choices.ends = [end.clone(), end];
        self
    }

    /// Sets the left end.
    pub fn left(mut self, boundary: impl Boundary<M, F>) -> Self {
        self.choices.ends[0] = BoundaryPart::new(boundary);
        self
    }

    /// Sets the right end.
    pub fn right(mut self, boundary: impl Boundary<M, F>) -> Self {
        self.choices.ends[1] = BoundaryPart::new(boundary);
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
        self.choices.steady = Some(Arc::new(move |_, x| to_state(steady(x))));
        self
    }

    /// Sets whether steps keep a [`Budget`](crate::Budget) of what passes each face and what is
    /// added. It triples the memory.
    pub fn budget(mut self, on: bool) -> Self {
        self.choices.budget = on;
        self
    }

    /// Switches the guard on or off.
    ///
    /// Where a new state is not [admissible](FluxSystem::admissible), the guard takes its parents
    /// back to first order, which is conservative and clips nothing. With it off, the scheme is
    /// exactly as printed, and such a state is an error.
    pub fn guard(mut self, on: bool) -> Self {
        self.choices.guard = on;
        self
    }

    /// Sets whether the smearing of a short step is taken back. By default it is with [`Hybrid`]
    /// slopes, and is not with others.
    ///
    /// A staggered step averages twice however short it is, so without this, many short steps smear
    /// without limit. It changes nothing where the Courant number is above ⅓.
    pub fn short_step_correction(mut self, on: bool) -> Self {
        self.choices.short_steps = Some(on);
        self
    }

    /// Sets the Courant number that automatic steps aim for, in (0, 1].
    ///
    /// It is `Δt·max|eig A|/Δx`, where `Δt` spans both half-steps.
    pub fn courant(mut self, courant: f64) -> Self {
        self.choices.pace.courant = courant;
        self
    }

    /// Sets the longest automatic step, for a source or a boundary that changes faster than the waves.
    pub fn max_step(mut self, dt: f64) -> Self {
        self.choices.pace.max_step = Some(dt);
        self
    }

    /// Sets times, in any order, at which automatic steps must end: those at which a source or a
    /// boundary switches. No event between two of them is stepped over, however brief.
    pub fn stop_times(mut self, times: impl IntoIterator<Item = f64>) -> Self {
        self.choices.pace.set_stops(times.into_iter().collect());
        self
    }

    /// Shortens automatic steps to follow the source, to about `relative·|u| + absolute` in each
    /// component. Without it, only the waves and the source's changes in time set the step.
    ///
    /// A stiff source that is near its equilibrium still steps at the waves' limit.
    pub fn source_tolerance(mut self, relative: f64, absolute: [f64; M]) -> Self {
        self.choices.pace.source_tolerance = Some(Tolerance { relative, absolute });
        self
    }

    /// Sets the most threads to use from rayon's current pool. Results do not depend on it.
    ///
    /// By default a solver uses the whole pool and a workspace uses none of it. Small grids, and
    /// builds without the `parallel` feature, stay on the calling thread.
    pub fn threads(mut self, threads: usize) -> Self {
        self.choices.pace.threads = Some(threads);
        self
    }

    pub(crate) fn target_mut(&mut self) -> &mut Target {
        &mut self.target
    }

    #[cfg(feature = "mpi")]
    pub(crate) fn target(&self) -> &Target {
        &self.target
    }

    #[cfg(feature = "mpi")]
    pub(crate) fn map_target<New>(
        self,
        change: impl FnOnce(Target) -> New,
    ) -> Builder<S, M, F, Q, New> {
        let Self { system, source, choices, target } = self;
        Builder { system, source, choices, target: change(target) }
    }

    pub(crate) fn finish(self) -> (Result<Scheme<M, F>, Error>, Target) {
        (self.choices.assemble(self.system), self.target)
    }
}

impl<S: FluxSystem<1, F>, F: Precision, Q, Target> Builder<S, 1, F, Q, Target> {
    /// Gives a scalar law a maximum principle: states outside `[least, greatest]` are not
    /// admissible. Either may be infinite. They hold to 16 units of round-off.
    pub fn bounds(mut self, least: f64, greatest: f64) -> Self {
        self.choices.bounds = Some([least, greatest]);
        self
    }

    /// Sets whether the guard keeps each new value between its neighbours. By default it does with
    /// [`Hybrid`] slopes, and does not with others.
    ///
    /// Without a source, the scheme then has a maximum principle and is TVD, to round-off.
    pub fn tvd(mut self, on: bool) -> Self {
        self.choices.tvd = Some(on);
        self
    }
}

impl<S: FluxSystem<M, F>, const M: usize, F: Precision, Q> Builder<S, M, F, Q, ForScheme> {
    /// Checks the settings and builds the scheme.
    ///
    /// # Errors
    /// If a setting is out of range, only one end is periodic, or a wall's system has no `reflect`.
    pub fn build(self) -> Result<Scheme<M, F>, Error> {
        self.finish().0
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
