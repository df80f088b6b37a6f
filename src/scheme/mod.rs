//! A system with its numerical method, apart from any grid or data.

mod builder;
mod parts;
mod variants;

use std::fmt;

pub use builder::{Builder, ForScheme, NoSource};

use crate::error::setup;
use crate::kernel::{Cells, Kernel, Limiting};
use crate::traits::stepper::Family;
use crate::{Error, FluxSystem, Precision};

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
    pub(crate) plain: Kernel<F, F, M>,
    /// The same passes on dual numbers.
    pub(crate) dual: Kernel<F::Dual, F, M>,
    pub(crate) pace: Pace,
}

/// How the length of a step, and the threads that take it, are chosen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    pub courant: f64,
    /// Under 1 for a system with near-empty states, which a step at the limit would drain to round-off.
    pub courant_cap: f64,
    pub max_step: Option<f64>,
    pub threads: Option<usize>,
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
        self.plain.settings.halo()
    }

    /// The Courant number that automatic steps aim for.
    pub fn courant(&self) -> f64 {
        self.pace.courant
    }

    /// Checks the settings that can be judged only on real states.
    pub(crate) fn check_against(&self, cells: &dyn Cells<F, M>, count: usize) -> Result<(), Error> {
        let has_eigenvectors = |node| self.plain.system.eigenvectors(&cells.get(node)).is_some();
        setup(
            M == 1
                || self.plain.settings.limiting != Limiting::Characteristic
                || (0..count).any(has_eigenvectors),
            "characteristic limiting needs the system's `eigenvectors`; give them, or use `.reconstruction(..)`",
        )
    }
}

impl<const M: usize, F: Precision> fmt::Debug for Scheme<M, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scheme")
            .field("settings", &self.plain.settings)
            .field("pace", &self.pace)
            .finish_non_exhaustive()
    }
}

/// The method and its parameters, in one line.
impl<const M: usize, F: Precision> fmt::Display for Scheme<M, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let settings = &self.plain.settings;
        f.write_str(match settings.family {
            Family::LaxFriedrichs => "Lax–Friedrichs",
            Family::NessyahuTadmor => "Nessyahu–Tadmor",
            Family::Cos1 => "COS1",
            Family::Cos2 => "COS2",
            Family::Custom => "custom stepper",
        })?;
        if !settings.limiter.starts_with("monoflux::") {
            let path = settings.limiter.split('<').next().unwrap_or_default();
            write!(f, " on {}", path.rsplit("::").next().unwrap_or_default())?;
        }
        match (settings.limiting, settings.aleph) {
            (Limiting::TwoStage { least, most }, _) => {
                write!(f, ", two-stage ℵ in [{least}, {most}]")?
            }
            (_, Some(aleph)) => write!(f, ", ℵ = {aleph}")?,
            (_, None) => {}
        }
        if settings.limiting == Limiting::Characteristic {
            f.write_str(" by wave")?;
        }
        write!(f, ", ϰ = {}, Cr = {}", settings.kappa, self.pace.courant)?;
        if let Some(order) = settings.order {
            write!(f, ", {order:?} coupling")?;
        }
        if let Some([least, greatest]) = settings.bounds {
            write!(f, ", bounds [{least}, {greatest}]")?;
        }
        f.write_str(if settings.guard { "" } else { ", guard off" })
    }
}
