//! A scheme as the kernel runs it.

use std::sync::Arc;

use super::carrier::TracerParts;
use super::method::Method;
use super::plan::Plan;
use crate::State;
use crate::grid::LinePlace;
use crate::kernel::passes::{
    BoundaryPass, CoefficientPass, CurvedPass, ImplicitPass, SlopePass, SourcePass, StagedPass,
    StepperPass, SystemPass, TerrainPass,
};
use crate::sources::supply::Supply;
use crate::traits::pointwise::Pointwise;

pub(crate) type Steady<const M: usize> = Arc<dyn Fn(LinePlace, f64) -> State<f64, M> + Send + Sync>;

/// A scheme's parts, compiled for numbers of type `T`, and the plan that calls them.
#[derive(Clone)]
pub(crate) struct Kernel<T, F, const M: usize> {
    pub system: Arc<dyn SystemPass<T, F, M>>,
    pub points: Arc<dyn Pointwise<T, M>>,
    /// For a system with coefficients or a product.
    pub coefficients: Option<Arc<dyn CoefficientPass<T, F, M>>>,
    /// For one whose states at rest are not linear in its coefficients.
    pub curved: Option<Arc<dyn CurvedPass<T, F, M>>>,
    /// For a layer of fluid on a bed.
    pub terrain: Option<Arc<dyn TerrainPass<T, F, M>>>,
    /// The steady state to balance about.
    pub steady: Option<Steady<M>>,
    pub slopes: Arc<dyn SlopePass<T, F, M>>,
    pub stepper: Arc<dyn StepperPass<T, F, M>>,
    pub staged: Option<Arc<dyn StagedPass<T, F, M>>>,
    pub source: Option<SourcePasses<T, M>>,
    /// What those passes leave out.
    pub supplies: Arc<[Supply]>,
    /// With these, the carrier takes the step, and `source` is split around it.
    pub tracers: Option<TracerParts<T, F, M>>,
    pub ends: [Arc<dyn BoundaryPass<T, M>>; 2],
    pub method: Method,
    pub plan: Plan,
}

#[derive(Clone)]
pub(crate) struct SourcePasses<T, const M: usize> {
    /// The step that a splitting names.
    pub step: Arc<dyn SourcePass<T, M>>,
    /// For the unsplit stages, and for the guard to fall back on.
    pub backward_euler: Arc<dyn ImplicitPass<T, M>>,
}
