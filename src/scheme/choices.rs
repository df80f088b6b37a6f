//! What a builder has been told, and the checks and defaults that make it a scheme.

use std::marker::PhantomData;
use std::sync::Arc;

use super::Scheme;
use super::pace::Pace;
use super::parts::{
    AnyCoefficients, AnyCurved, AnyTerrain, BoundaryPart, Parts, SlopePart, SourcePart, Staged,
    Stepper,
};
use super::rest::is_curved;
use crate::boundaries::{BoundaryKind, Outflow};
use crate::error::{fraction, require, setup};
use crate::grid::Mask;
use crate::kernel::passes::{Layer, LayerLoops, OnStates, SystemLoops, bed_of, radius_of};
use crate::kernel::{Limiting, Steady};
use crate::reconstructions::{Hybrid, Minmod, MonotoneCubic, PiecewiseConstant};
use crate::sources::SourceStepKind;
use crate::sources::coupling::CouplingKind;
use crate::steppers::{Cos2, Cos4, StepperKind};
use crate::traits::levels::Levels;
use crate::{Error, FluxSystem, Precision, State};

/// Sound is quicker to cross the cells beside an axis of symmetry. Its mode there grows from a Courant number of 0.93 on
/// three cells, and of 0.99 on many. Test: `axisymmetry::sound_beside_the_axis_does_not_grow`.
const MOST_RADIAL_COURANT: f64 = 0.9;

#[derive(Clone)]
pub(super) struct Choices<const M: usize, F: Precision> {
    pub slopes: Option<Result<SlopePart<M, F>, Error>>,
    pub stepper: Option<Stepper<M, F>>,
    staged: Option<Result<Staged<M, F>, Error>>,
    /// Whether a system with coefficients, or balance, goes without the stages rather than be refused.
    stages_are_optional: bool,
    pub source: Option<SourcePart<M, F>>,
    pub ends: [BoundaryPart<M, F>; 2],
    pub steady: Option<Steady<M>>,
    pub solid: Option<Mask>,
    pub budget: bool,
    pub symmetric: bool,
    pub averages: bool,
    pub guard: bool,
    pub short_steps: Option<bool>,
    pub tvd: Option<bool>,
    pub bounds: Option<[f64; 2]>,
    pub pace: Pace<M>,
}

impl<const M: usize, F: Precision> Choices<M, F> {
    pub fn new() -> Self {
        const { assert!(M > 0, "a system needs at least one component") };
        Self {
            slopes: None,
            stepper: None,
            staged: None,
            stages_are_optional: false,
            source: None,
            ends: [BoundaryPart::new(Outflow), BoundaryPart::new(Outflow)],
            steady: None,
            solid: None,
            budget: false,
            symmetric: false,
            averages: false,
            guard: true,
            short_steps: None,
            tvd: None,
            bounds: None,
            pace: Pace::DEFAULT,
        }
    }

    pub fn set_staged(&mut self, staged: Result<Staged<M, F>, Error>) {
        (self.staged, self.stages_are_optional) = (Some(staged), false);
    }

    pub fn set_fourth_order(&mut self, system: Arc<impl FluxSystem<M, F>>) {
        self.slopes = Some(Ok(SlopePart::hybrid(system.clone(), Hybrid::default().shared())));
        (self.staged, self.stages_are_optional) = (Some(Staged::new(system, Arc::new(Cos4))), true);
    }

    pub fn assemble<S: FluxSystem<M, F>>(self, system: Arc<S>) -> Result<Scheme<M, F>, Error> {
        let Self {
            slopes,
            stepper,
            staged,
            stages_are_optional,
            source,
            ends,
            steady,
            solid,
            budget,
            symmetric,
            averages,
            guard,
            short_steps,
            tvd,
            bounds,
            pace,
        } = self;
        const { assert!(S::COEFFICIENTS.len() < M, "some component must not be a coefficient") };
        pace.check(source.is_some())?;
        let is_stable = radius_of::<S, M, F>() == M || pace.courant <= MOST_RADIAL_COURANT;
        require(
            is_stable,
            "the Courant number",
            pace.courant,
            "at most 0.9 about an axis of symmetry",
        )?;
        bounds.map(check_bounds).transpose()?;
        check_ends(ends.each_ref().map(|end| end.kind), solid.is_some(), &*system)?;
        let slopes = match (slopes, &stepper) {
            (Some(slopes), _) => slopes?,
            (None, Some(stepper)) => slopes_of(stepper.kind),
            (None, None) => SlopePart::hybrid(system.clone(), Hybrid::default().shared()),
        };
        let stepper =
            stepper.unwrap_or_else(|| Stepper::new(system.clone(), Arc::new(Cos2::default())));
        let is_hybrid = matches!(slopes.limiting, Limiting::Hybrid { .. });
        let limits_levels = !S::IS_PLAIN || steady.is_some();
        let staged = staged.transpose()?.filter(|_| !(limits_levels && stages_are_optional));
        setup(
            staged.is_none()
                || !limits_levels && !matches!(slopes.limiting, Limiting::TwoStage { .. }),
            "a staged stepper does not cover coefficients, products, balance or the two-stage aleph",
        )?;
        let (short_steps, tvd) = (
            short_steps.unwrap_or(is_hybrid),
            tvd.unwrap_or(is_hybrid && M == 1 && staged.is_none()),
        );
        fraction("kappa", stepper.kappa)?;
        if limits_levels {
            check_for_levels(&slopes, &stepper)?;
        }
        setup(
            steady.is_none()
                || source.as_ref().is_none_or(|source| source.coupling == CouplingKind::Unsplit),
            "a splitting cannot keep a steady state; balance needs the default coupling",
        )?;

        // A departure from the steady state would lose the slope that the radius gives it.
        setup(
            steady.is_none() || radius_of::<S, M, F>() == M,
            "`balance` does not go with a radius, since waves would be wrong beside the axis",
        )?;

        if let Some(source) = source.as_ref().filter(|source| !source.supplies.is_empty()) {
            setup(
                steady.is_none()
                    && !matches!(
                        source.kind,
                        SourceStepKind::ExplicitMidpoint | SourceStepKind::Custom
                    ),
                "`Rain`, `Infiltration` and `Inflow` do not go with `balance`, or with a source step other than the built-in implicit ones",
            )?;
        }

        // A steady state to balance about is kept by the staggered step alone.
        let terrain: Option<Arc<dyn AnyTerrain<F, M>>> = match Layer::of(&*system)? {
            Some(layer) if steady.is_none() => {
                if const { bed_of::<S, M, F>() < M } {
                    Some(Arc::new(LayerLoops { system: system.clone(), layer }))
                } else {
                    None
                }
            }
            _ => None,
        };
        let (model, points) =
            (system.clone(), Arc::new(OnStates(system.clone(), PhantomData::<F>)));
        let system = Arc::new(SystemLoops(system));
        let coefficients: Option<Arc<dyn AnyCoefficients<F, M>>> =
            if const { S::IS_PLAIN } { None } else { Some(system.clone()) };
        let curved: Option<Arc<dyn AnyCurved<F, M>>> =
            if const { S::UNKNOWNS < M && radius_of::<S, M, F>() == M } {
                let is_free = steady.is_none() && terrain.is_none();
                (is_free && is_curved(&*model, &*points)).then(|| system.clone() as _)
            } else {
                None
            };
        let unknowns = S::UNKNOWNS;
        let parts = Parts {
            model,
            system,
            points,
            coefficients,
            curved,
            terrain,
            unknowns,
            steady,
            solid,
            budget,
            symmetric,
            averages,
            slopes,
            stepper,
            staged,
            source,
            ends,
            guard,
            short_steps,
            tvd,
            bounds,
            tracers: None,
        };
        Ok(Scheme::new(parts, pace))
    }
}

/// Those that a stepper was published with.
fn slopes_of<const M: usize, F: Precision>(stepper: StepperKind) -> SlopePart<M, F> {
    match stepper {
        StepperKind::LaxFriedrichs => SlopePart::by_component(PiecewiseConstant),
        StepperKind::NessyahuTadmor => SlopePart::by_component(Minmod),
        _ => SlopePart::by_component(MonotoneCubic::default()),
    }
}

fn check_for_levels<const M: usize, F: Precision>(
    slopes: &SlopePart<M, F>,
    stepper: &Stepper<M, F>,
) -> Result<(), Error> {
    setup(
        matches!(stepper.kind, StepperKind::Cos2 | StepperKind::NessyahuTadmor)
            && stepper.kappa == 1.0,
        "coefficients, products and balance need the default stepper or `NessyahuTadmor`; for first order, use `.reconstruction(PiecewiseConstant)`",
    )?;
    setup(
        !matches!(slopes.limiting, Limiting::TwoStage { .. }),
        "the two-stage aleph does not cover coefficients, products or balance",
    )
}

fn check_bounds([least, greatest]: [f64; 2]) -> Result<f64, Error> {
    require(least < f64::INFINITY, "the lower bound", least, "a number, or minus infinity")?;
    require(greatest >= least, "the upper bound", greatest, "at least the lower bound")
}

fn check_ends<const M: usize, F: Precision>(
    [left, right]: [BoundaryKind; 2],
    has_solids: bool,
    system: &impl FluxSystem<M, F>,
) -> Result<(), Error> {
    setup(
        (left == BoundaryKind::Periodic) == (right == BoundaryKind::Periodic),
        "only one end is periodic; use `.boundary(Periodic)`, or `.sides(axis, Periodic)` in several dimensions for both, or for neither",
    )?;
    // A reflection is linear, so one that lacks any state is refused. Each step checks its own too.
    setup(
        !(has_solids || [left, right].contains(&BoundaryKind::Wall))
            || system.reflect(&State::repeat(F::one())).is_some(),
        "a wall needs the system's `reflect`, which says how any state looks in a mirror; so does a solid cell",
    )
}
