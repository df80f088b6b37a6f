//! A system with its numerical method, apart from any grid or data.

pub(crate) mod axes;
mod builder;
mod choices;
mod data_checks;
mod entropy;
mod model;
mod pace;
mod parts;
mod rest;
mod settings;
mod tracer_builder;
mod tracers;
mod variants;

use std::fmt;

pub use builder::{Builder, ForScheme, NoSource};
pub(crate) use entropy::Entropy;
pub(crate) use model::Model;
use pace::Pace;
use parts::Parts;
pub use tracer_builder::{LineTracerBuilder, Retarget, TracerBuilder};

use crate::boundaries::BoundaryKind;
use crate::error::setup;
use crate::grid::{LinePlace, Mask};
use crate::kernel::{Kernel, Limiting, Method, Tolerance, Waves};
use crate::reconstructions::ReconstructionKind;
use crate::state::widen_block;
use crate::steppers::StepperKind;
use crate::{Block, Error, FluxSystem, Precision, State};

/// A system, a source, boundaries and a numerical method, ready to step any grid.
///
/// [`Solver::builder`](crate::Solver::builder) makes one for you. Build your own for a
/// [`Workspace`](crate::Workspace), for analysis, or to test it. It is cheap to clone, and its type
/// does not depend on its parts, so they can be chosen at run time.
///
/// ```
/// use monoflux::prelude::*;
/// use monoflux::systems::Burgers;
///
/// let scheme = Scheme::builder(Burgers).stepper(NessyahuTadmor).boundary(Periodic).build()?;
/// let mut solver = Solver::from_values(&scheme, Grid::new(0.0, 1.0, 3)?, 0.0, [[1.0], [0.0], [0.0]])?;
/// solver.advance_to(1.0)?;
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone)]
pub struct Scheme<const M: usize, F: Precision = f64> {
    parts: Parts<M, F>,
    /// The parts on floats, and on dual numbers.
    kernels: (Kernel<F, F, M>, Kernel<F::Dual, F, M>),
    pace: Pace<M>,
}

impl<const M: usize> Scheme<M> {
    /// Starts from the default scheme for `system`, in `f64`.
    pub fn builder<S: FluxSystem<M>>(system: S) -> Builder<S, M> {
        Self::builder_with_precision(system)
    }
}

impl<const M: usize, F: Precision> Scheme<M, F> {
    /// [`Scheme::builder`] in any precision: `Scheme::<3, f32>::builder_with_precision(gas)`.
    pub fn builder_with_precision<S: FluxSystem<M, F>>(system: S) -> Builder<S, M, F> {
        Builder::new(system, ForScheme)
    }

    /// How many cells past each end of a grid one full step may read.
    ///
    /// The number depends on the scheme and may change between versions, so always ask.
    pub fn ghost_cells(&self) -> usize {
        self.kernel().plan.halo()
    }

    /// The Courant number that automatic steps aim for.
    pub fn courant(&self) -> f64 {
        self.pace.courant
    }

    fn new(parts: Parts<M, F>, pace: Pace<M>) -> Self {
        Self { kernels: parts.kernels(), parts, pace }
    }

    pub(crate) fn kernel(&self) -> &Kernel<F, F, M> {
        &self.kernels.0
    }

    pub(crate) fn dual_kernel(&self) -> &Kernel<F::Dual, F, M> {
        &self.kernels.1
    }

    /// Whether nothing is added to the states: by an end, a source, or a steady state that is held up.
    pub(crate) fn is_closed(&self) -> bool {
        self.is_shut() && !self.method().has_source()
    }

    /// The same, but for a source.
    pub(crate) fn is_shut(&self) -> bool {
        let is_shut = |end| matches!(end, &BoundaryKind::Wall | &BoundaryKind::Periodic);
        self.method().ends.iter().all(is_shut) && self.parts.steady.is_none()
    }

    pub(crate) fn method(&self) -> &Method {
        &self.kernel().method
    }

    pub(crate) fn mask(&self) -> Option<&Mask> {
        self.parts.solid.as_ref()
    }

    /// For an analysis that looks inside the staggered step of a whole line.
    pub(crate) fn refuse_tracers_and_solids(&self) -> Result<(), Error> {
        setup(
            self.parts.tracers.is_none(),
            "this analysis does not cover tracers, which are not staggered; make it on the scheme without them",
        )?;
        setup(
            self.mask().is_none(),
            "this analysis does not cover solid cells; make it on the scheme without them",
        )
    }

    /// Whether its limiter is a user's.
    pub(crate) fn has_own_limiter(&self) -> bool {
        self.parts.slopes.kind == ReconstructionKind::Custom
    }

    /// Whether that is, or a stepper.
    #[cfg(feature = "testing")]
    pub(crate) fn has_own_part(&self) -> bool {
        let staged = self.method().staging.map(|staging| staging.kind);
        let has_own_stages = staged == Some(crate::steppers::StagedKind::Custom);
        self.has_own_limiter() || has_own_stages || self.method().stepper == StepperKind::Custom
    }

    pub(crate) fn model(&self) -> &dyn Model<F, M> {
        &*self.parts.model
    }

    /// `∂(q/τ)/∂u`, if there is a source. The position has as many dimensions as the source.
    pub(crate) fn source_gradient<const D: usize>(
        &self,
        u: &State<F, M>,
        x: [f64; D],
        t: f64,
    ) -> Option<Block<f64, M>> {
        let source = &self.kernel().source.as_ref()?.backward_euler;
        Some(widen_block(&source.gradient(u, LinePlace::through(x), x[0], t)))
    }

    /// All that decides its results and can be read, in words.
    #[cfg(feature = "mpi")]
    pub(crate) fn settings(&self) -> String {
        let pace = Pace { threads: None, ..self.pace.clone() };
        format!("{self} {:?} {pace:?} {}", self.method(), self.parts.types())
    }

    /// The most threads to use, if that was set.
    pub(crate) fn threads(&self) -> Option<usize> {
        self.pace.threads
    }

    /// The first time after `t` at which a step must end. Infinite if there is none.
    pub(crate) fn stop_after(&self, t: f64) -> f64 {
        let changes = self.kernel().supplies.iter().map(|supply| supply.series.time_after(t));
        changes.fold(self.pace.stop_after(t), f64::min)
    }

    pub(crate) fn source_tolerance(&self) -> Option<Tolerance<M>> {
        self.pace.source_tolerance
    }

    /// The step that meets the Courant number and the largest step.
    pub(crate) fn stable_step(&self, waves: Waves, dx: f64) -> f64 {
        self.pace.stable_step::<F>(waves, dx)
    }
}

impl<const M: usize, F: Precision> fmt::Debug for Scheme<M, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scheme")
            .field("method", self.method())
            .field("pace", &self.pace)
            .finish_non_exhaustive()
    }
}

/// The method and its parameters, in one line.
impl<const M: usize, F: Precision> fmt::Display for Scheme<M, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let method = self.method();
        if let Some(tracers) = &self.parts.tracers {
            let (carrier, count) = (&tracers.carrier, method.tracers().len());
            let source = if method.coupling.is_some() { ", with a split source" } else { "" };
            return write!(
                f,
                "{carrier}, carrying {count} tracer{}{source}",
                if count > 1 { "s" } else { "" }
            );
        }
        if let Some(staged) = &self.parts.staged {
            write!(f, "{} over ", short_name(staged.name))?;
        }
        f.write_str(match method.stepper {
            StepperKind::LaxFriedrichs => "Lax–Friedrichs",
            StepperKind::NessyahuTadmor => "Nessyahu–Tadmor",
            StepperKind::Cos1 => "COS1",
            StepperKind::Cos2 => "COS2",
            StepperKind::Custom => "custom stepper",
        })?;
        if self.has_own_limiter() {
            write!(f, " on {}", short_name(self.parts.slopes.name))?;
        }
        match (method.limiting, method.aleph) {
            (Limiting::TwoStage { least, most }, _) => {
                write!(f, ", two-stage ℵ in [{least}, {most}]")?
            }
            (_, Some(aleph)) => write!(f, ", ℵ = {aleph}")?,
            (_, None) => {}
        }
        match method.limiting {
            Limiting::Characteristic => f.write_str(" by wave")?,
            Limiting::Hybrid { tolerance, sharp_contacts } if M > 1 => {
                write!(f, " by wave where rougher than {tolerance}")?;
                f.write_str(if sharp_contacts { ", sharp contacts" } else { "" })?
            }
            _ => {}
        }
        f.write_str(if method.tvd && method.guard { ", TVD" } else { "" })?;
        f.write_str(if method.short_steps { ", short steps corrected" } else { "" })?;
        write!(f, ", ϰ = {}, Cr = {}", method.kappa, self.pace.courant)?;
        if let Some(coupling) = method.coupling {
            write!(f, ", {coupling:?} coupling")?;
        }
        if let Some([least, greatest]) = method.bounds {
            write!(f, ", bounds [{least}, {greatest}]")?;
        }
        f.write_str(if self.parts.steady.is_some() { ", balanced" } else { "" })?;
        f.write_str(if self.mask().is_some() { ", solid cells" } else { "" })?;
        f.write_str(if method.averages { ", on averages" } else { "" })?;
        f.write_str(if method.guard { "" } else { ", guard off" })
    }
}

/// Without its path or its parameters.
fn short_name(type_name: &str) -> &str {
    type_name.split('<').next().and_then(|path| path.rsplit("::").next()).unwrap_or_default()
}
