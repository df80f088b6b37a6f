//! The parts of a scheme with their types erased. Each serves floats and dual numbers alike.

use std::any::type_name;
use std::marker::PhantomData;
use std::sync::Arc;

use super::model::Model;
use super::tracers::TracerPart;
use crate::boundaries::BoundaryKind;
use crate::error::{at_most, fraction, require};
use crate::grid::Mask;
use crate::kernel::passes::{
    BoundaryLoop, BoundaryPass, ByComponent, ByWave, CoefficientPass, CurvedPass, Implicit,
    ImplicitPass, NodeByNode, SlopePass, SourcePass, StagedLoops, StagedPass, StepperLoops,
    StepperPass, SystemPass, TerrainPass,
};
use crate::kernel::{
    Kernel, Limiting, Method, Plan, SourcePasses, Staging, Steady, half_step_reach,
};
use crate::reconstructions::{Estimate, Hybrid, MonotoneCubic, ReconstructionKind};
use crate::sources::coupling::CouplingKind;
use crate::sources::on_line::OnLine;
use crate::sources::supply::Supply;
use crate::sources::tableau::{BACKWARD_EULER, IMPLICIT_RUNGE_KUTTA, TRAPEZOIDAL_RUNGE_KUTTA};
use crate::sources::{Coupling, SourceStepKind};
use crate::steppers::StepperKind;
use crate::traits::pointwise::Pointwise;
use crate::traits::staged::{MAX_STAGE_REACH, MAX_STAGES, MAX_TOTAL_REACH};
use crate::{
    Boundary, Error, FluxSystem, Precision, Reconstruction, SourceStep, StagedStepper, TimeStepper,
};

/// For each kind of pass, a trait for one that is compiled for both kinds of number.
macro_rules! on_floats_and_duals {
    ($($both:ident: $pass:ident<T, $($rest:tt),*>;)*) => {$(
        pub(super) trait $both<F: Precision, const M: usize>:
            $pass<F, $($rest),*> + $pass<F::Dual, $($rest),*>
        {
            #[allow(dead_code, reason = "only some parts are compared, and only among MPI ranks")]
            fn type_name(&self) -> &'static str {
                type_name::<Self>()
            }
        }

        impl<P, F: Precision, const M: usize> $both<F, M> for P
        where
            P: $pass<F, $($rest),*> + $pass<F::Dual, $($rest),*> {}
    )*};
}

on_floats_and_duals! {
    AnySystem: SystemPass<T, F, M>;
    AnyPoints: Pointwise<T, M>;
    AnyCoefficients: CoefficientPass<T, F, M>;
    AnyCurved: CurvedPass<T, F, M>;
    AnyTerrain: TerrainPass<T, F, M>;
    AnySlopes: SlopePass<T, F, M>;
    AnyStepper: StepperPass<T, F, M>;
    AnyStaged: StagedPass<T, F, M>;
    AnySourceStep: SourcePass<T, M>;
    AnyImplicit: ImplicitPass<T, M>;
    AnyBoundary: BoundaryPass<T, M>;
}

#[derive(Clone)]
pub(super) struct Parts<const M: usize, F: Precision> {
    pub model: Arc<dyn Model<F, M>>,
    pub system: Arc<dyn AnySystem<F, M>>,
    pub points: Arc<dyn AnyPoints<F, M>>,
    pub coefficients: Option<Arc<dyn AnyCoefficients<F, M>>>,
    pub curved: Option<Arc<dyn AnyCurved<F, M>>>,
    pub terrain: Option<Arc<dyn AnyTerrain<F, M>>>,
    pub unknowns: usize,
    pub steady: Option<Steady<M>>,
    pub solid: Option<Mask>,
    pub budget: bool,
    pub symmetric: bool,
    pub averages: bool,
    pub slopes: SlopePart<M, F>,
    pub stepper: Stepper<M, F>,
    pub staged: Option<Staged<M, F>>,
    pub source: Option<SourcePart<M, F>>,
    pub ends: [BoundaryPart<M, F>; 2],
    pub guard: bool,
    pub short_steps: bool,
    pub tvd: bool,
    pub bounds: Option<[f64; 2]>,
    pub tracers: Option<TracerPart<M, F>>,
}

impl<const M: usize, F: Precision> Parts<M, F> {
    /// Their types, in words.
    #[cfg(feature = "mpi")]
    pub fn types(&self) -> String {
        let source = self.source.as_ref().map(|source| (source.step.type_name(), source.kind));
        let ends = self.ends.each_ref().map(|end| end.pass.type_name());
        let carrier = self.tracers.as_ref().map(|tracers| tracers.carrier.types());
        format!(
            "{} {} {source:?} {ends:?} {carrier:?}",
            self.slopes.pass.type_name(),
            self.stepper.pass.type_name()
        )
    }

    /// The kernel on floats, and on dual numbers.
    pub fn kernels(&self) -> (Kernel<F, F, M>, Kernel<F::Dual, F, M>) {
        let method = Method {
            estimate: self.slopes.estimate,
            limiting: self.slopes.limiting,
            aleph: self.slopes.aleph,
            needs_courant: self.slopes.needs_courant,
            stepper: self.stepper.kind,
            staging: self.staged.as_ref().map(|staged| staged.staging),
            kappa: self.stepper.kappa,
            coupling: self.source.as_ref().map(|source| source.coupling),
            ends: self.ends.each_ref().map(|end| end.kind),
            unknowns: self.unknowns,
            limits_levels: self.coefficients.is_some() || self.steady.is_some(),
            has_curved_rest: self.curved.is_some(),
            radius: Pointwise::<F, M>::radius(&*self.points),
            has_terrain: self.terrain.is_some(),
            budget: self.budget,
            carries: false,
            symmetric: self.symmetric,
            averages: self.averages,
            guard: self.guard,
            short_steps: self.short_steps,
            tvd: self.tvd,
            bounds: self.bounds,
            tracing: None,
        };
        macro_rules! kernel {
            ($number:ty) => {
                Kernel::<$number, F, M> {
                    system: self.system.clone(),
                    points: self.points.clone(),
                    coefficients: self
                        .coefficients
                        .clone()
                        .map(|pass| pass as Arc<dyn CoefficientPass<$number, F, M>>),
                    curved: self
                        .curved
                        .clone()
                        .map(|pass| pass as Arc<dyn CurvedPass<$number, F, M>>),
                    terrain: self
                        .terrain
                        .clone()
                        .map(|pass| pass as Arc<dyn TerrainPass<$number, F, M>>),
                    steady: self.steady.clone(),
                    slopes: self.slopes.pass.clone(),
                    stepper: self.stepper.pass.clone(),
                    staged: self
                        .staged
                        .clone()
                        .map(|staged| staged.pass as Arc<dyn StagedPass<$number, F, M>>),
                    source: self.source.clone().map(|source| SourcePasses::<$number, M> {
                        step: source.step,
                        backward_euler: source.backward_euler,
                    }),
                    supplies: self
                        .source
                        .as_ref()
                        .map_or_else(Arc::default, |source| source.supplies.clone()),
                    tracers: None,
                    ends: [self.ends[0].pass.clone(), self.ends[1].pass.clone()],
                    method,
                    plan: Plan::new(&method, half_step_reach::<F, M>(&method)),
                }
            };
        }
        let kernels = (kernel!(F), kernel!(F::Dual));
        match &self.tracers {
            Some(tracers) => tracers.carry(kernels),
            None => kernels,
        }
    }
}

#[derive(Clone)]
pub(super) struct SlopePart<const M: usize, F: Precision> {
    pass: Arc<dyn AnySlopes<F, M>>,
    pub kind: ReconstructionKind,
    /// The reconstruction's type, to show.
    pub name: &'static str,
    pub estimate: Estimate,
    aleph: Option<f64>,
    needs_courant: bool,
    pub limiting: Limiting,
}

impl<const M: usize, F: Precision> SlopePart<M, F> {
    fn new<R: Reconstruction<F>, P: AnySlopes<F, M> + 'static>(
        reconstruction: Arc<R>,
        limiting: Limiting,
        into_pass: impl FnOnce(ByComponent<R, F>) -> P,
    ) -> Self {
        let (estimate, aleph) = (reconstruction.estimate(), reconstruction.aleph());
        let (kind, needs_courant) = (reconstruction.kind(), reconstruction.needs_courant());
        let pass = Arc::new(into_pass(ByComponent::new(reconstruction)));
        Self { pass, kind, name: type_name::<R>(), estimate, aleph, needs_courant, limiting }
    }

    pub fn by_component(reconstruction: impl Reconstruction<F>) -> Self {
        Self::new(Arc::new(reconstruction), Limiting::Component, |limiter| limiter)
    }

    pub fn by_wave(
        system: Arc<impl FluxSystem<M, F>>,
        reconstruction: Arc<impl Reconstruction<F>>,
    ) -> Self {
        Self::new(reconstruction, Limiting::Characteristic, |limiter| ByWave::<_, _, F, false> {
            system,
            limiter,
            tolerance: F::zero(),
            sharp_contacts: false,
        })
    }

    pub fn hybrid(
        system: Arc<impl FluxSystem<M, F>>,
        hybrid: Hybrid<Arc<impl Reconstruction<F>>>,
    ) -> Self {
        let Hybrid { limiter, tolerance, sharp_contacts } = hybrid;
        Self::new(limiter, Limiting::Hybrid { tolerance, sharp_contacts }, |limiter| ByWave::<
            _,
            _,
            F,
            true,
        > {
            system,
            limiter,
            tolerance: F::from_f64(tolerance),
            sharp_contacts,
        })
    }

    pub fn two_stage(least: f64, most: f64) -> Result<Self, Error> {
        let cubic = MonotoneCubic::new(fraction("aleph_max", most)?)?;
        require((0.0..=most).contains(&least), "aleph_min", least, "in [0, aleph_max]")?;
        Ok(Self { limiting: Limiting::TwoStage { least, most }, ..Self::by_component(cubic) })
    }
}

#[derive(Clone)]
pub(super) struct Stepper<const M: usize, F: Precision> {
    pass: Arc<dyn AnyStepper<F, M>>,
    pub kind: StepperKind,
    pub kappa: f64,
}

impl<const M: usize, F: Precision> Stepper<M, F> {
    pub fn new(system: Arc<impl FluxSystem<M, F>>, stepper: Arc<impl TimeStepper<F>>) -> Self {
        let (kind, kappa) = (stepper.kind(), stepper.kappa());
        Self { pass: Arc::new(StepperLoops { system, stepper }), kind, kappa }
    }
}

#[derive(Clone)]
pub(super) struct Staged<const M: usize, F: Precision> {
    pass: Arc<dyn AnyStaged<F, M>>,
    /// The stepper's type, to show.
    pub name: &'static str,
    staging: Staging,
}

impl<const M: usize, F: Precision> Staged<M, F> {
    pub fn new<P: StagedStepper<M, F>>(
        system: Arc<impl FluxSystem<M, F>>,
        stepper: Arc<P>,
    ) -> Result<Self, Error> {
        let reaches = P::STAGES.iter().copied().chain([P::REACH]);
        at_most("the number of stages", P::STAGES.len(), MAX_STAGES)?;
        reaches.clone().try_for_each(|reach| at_most("a stage's reach", reach, MAX_STAGE_REACH))?;
        let staging =
            Staging { kind: stepper.kind(), stages: P::STAGES.len(), reach: reaches.sum() };
        at_most("the sum of the stages' reaches", staging.reach, MAX_TOTAL_REACH)?;
        Ok(Self {
            pass: Arc::new(StagedLoops { system, stepper }),
            name: type_name::<P>(),
            staging,
        })
    }
}

#[derive(Clone)]
pub(super) struct SourcePart<const M: usize, F: Precision> {
    step: Arc<dyn AnySourceStep<F, M>>,
    backward_euler: Arc<dyn AnyImplicit<F, M>>,
    pub coupling: CouplingKind,
    pub kind: SourceStepKind,
    pub supplies: Arc<[Supply]>,
}

impl<const M: usize, F: Precision> SourcePart<M, F> {
    pub fn unsplit(source: impl OnLine<M, F>) -> Self {
        let (precision, mut supplies) = (PhantomData::<F>, Vec::new());
        source.list_supplies(&mut supplies);
        let step = Arc::new(Implicit { source, tableau: BACKWARD_EULER, precision });
        Self {
            step: step.clone(),
            backward_euler: step,
            coupling: CouplingKind::Unsplit,
            kind: SourceStepKind::BackwardEuler,
            supplies: supplies.into(),
        }
    }

    pub fn coupled<Q: OnLine<M, F>, C: Coupling>(source: Q, coupling: C) -> Self
    where
        C::Step: SourceStep<Q::Shown, M, F>,
    {
        let ((step, coupling), unsplit) = (coupling.into_parts(), Self::unsplit(source.clone()));
        let (kind, precision) = (step.kind(), PhantomData::<F>);
        let step: Arc<dyn AnySourceStep<F, M>> = match kind {
            SourceStepKind::BackwardEuler => unsplit.step,
            SourceStepKind::ImplicitRungeKutta => {
                Arc::new(Implicit { source, tableau: IMPLICIT_RUNGE_KUTTA, precision })
            }
            SourceStepKind::TrapezoidalRungeKutta => {
                Arc::new(Implicit { source, tableau: TRAPEZOIDAL_RUNGE_KUTTA, precision })
            }
            SourceStepKind::ExplicitMidpoint | SourceStepKind::Custom => {
                Arc::new(NodeByNode { source, step, precision })
            }
        };
        Self {
            step,
            backward_euler: unsplit.backward_euler,
            coupling,
            kind,
            supplies: unsplit.supplies,
        }
    }
}

#[derive(Clone)]
pub(super) struct BoundaryPart<const M: usize, F: Precision> {
    pass: Arc<dyn AnyBoundary<F, M>>,
    pub kind: BoundaryKind,
}

impl<const M: usize, F: Precision> BoundaryPart<M, F> {
    pub fn new(boundary: impl Boundary<M, F>) -> Self {
        let kind = boundary.kind();
        Self { pass: Arc::new(BoundaryLoop(boundary, PhantomData::<F>)), kind }
    }
}
