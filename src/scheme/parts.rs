//! The parts of a scheme with their types erased, each on floats and on dual numbers.

use std::any::type_name;
use std::marker::PhantomData;
use std::sync::Arc;

use super::{Pace, Scheme};
use crate::boundaries::Outflow;
use crate::cubic::uniform::reach;
use crate::error::{fraction, positive, require, setup};
use crate::kernel::passes::{
    ByComponent, ByWave, EndPass, Ending, Integrator, Physics, SlopePass, StepperPass, Stepping,
};
use crate::kernel::{Kernel, Limiting, Settings, SourcePasses};
use crate::reconstructions::{Estimate, Minmod, MonotoneCubic, PiecewiseConstant};
use crate::sources::BackwardEuler;
use crate::sources::coupling::Order;
use crate::steppers::Cos2;
use crate::traits::boundary::EndKind;
use crate::traits::stepper::Family;
use crate::{
    Boundary, Error, FluxSystem, Precision, Reconstruction, Source, SourceStep, State, TimeStepper,
};

#[derive(Clone)]
pub(super) struct Slopes<const M: usize, F: Precision> {
    pub plain: Arc<dyn SlopePass<F, M>>,
    pub dual: Arc<dyn SlopePass<F::Dual, M>>,
    limiter: &'static str,
    estimate: Estimate,
    aleph: Option<f64>,
    limiting: Limiting,
}

impl<const M: usize, F: Precision> Slopes<M, F> {
    fn new<R: Reconstruction<F>, P>(
        reconstruction: R,
        limiting: Limiting,
        into_pass: impl FnOnce(ByComponent<R, F>) -> P,
    ) -> Self
    where
        P: SlopePass<F, M> + SlopePass<F::Dual, M> + 'static,
    {
        let (estimate, aleph) = (reconstruction.estimate(), reconstruction.aleph());
        let pass = Arc::new(into_pass(ByComponent::new(reconstruction)));
        Self {
            plain: pass.clone(),
            dual: pass,
            limiter: type_name::<R>(),
            estimate,
            aleph,
            limiting,
        }
    }

    pub fn by_component(reconstruction: impl Reconstruction<F>) -> Self {
        Self::new(reconstruction, Limiting::Component, |limiter| limiter)
    }

    pub fn by_wave(
        system: Arc<impl FluxSystem<M, F>>,
        reconstruction: impl Reconstruction<F>,
    ) -> Self {
        Self::new(reconstruction, Limiting::Characteristic, |limiter| ByWave { system, limiter })
    }

    pub fn two_stage(least: f64, most: f64) -> Result<Self, Error> {
        let cubic = MonotoneCubic::new(fraction("aleph_max", most)?)?;
        require((0.0..=most).contains(&least), "aleph_min", least, "in [0, aleph_max]")?;
        Ok(Self { limiting: Limiting::TwoStage { least, most }, ..Self::by_component(cubic) })
    }

    fn default_for(family: Family) -> Self {
        match family {
            Family::LaxFriedrichs => Self::by_component(PiecewiseConstant),
            Family::NessyahuTadmor => Self::by_component(Minmod),
            _ => Self::by_component(MonotoneCubic::default()),
        }
    }
}

#[derive(Clone)]
pub(super) struct Stepper<const M: usize, F: Precision> {
    plain: Arc<dyn StepperPass<F, F, M>>,
    dual: Arc<dyn StepperPass<F::Dual, F, M>>,
    family: Family,
    kappa: f64,
}

impl<const M: usize, F: Precision> Stepper<M, F> {
    pub fn new<P: TimeStepper<F>>(system: Arc<impl FluxSystem<M, F>>, stepper: P) -> Self {
        let kappa = stepper.kappa();
        let pass = Arc::new(Stepping { system, stepper });
        Self { plain: pass.clone(), dual: pass, family: P::FAMILY, kappa }
    }
}

#[derive(Clone)]
pub(super) struct Sourcing<const M: usize, F: Precision> {
    plain: SourcePasses<F, M>,
    dual: SourcePasses<F::Dual, M>,
    order: Order,
}

impl<const M: usize, F: Precision> Sourcing<M, F> {
    pub fn new<Q: Source<M, F>>(
        source: &Arc<Q>,
        step: impl SourceStep<Q, M, F>,
        order: Order,
    ) -> Self {
        let precision = PhantomData::<F>;
        let chosen = Arc::new(Integrator { source: source.clone(), step, precision });
        let fallback =
            Arc::new(Integrator { source: source.clone(), step: BackwardEuler, precision });
        Self {
            plain: SourcePasses { chosen: chosen.clone(), backward_euler: fallback.clone() },
            dual: SourcePasses { chosen, backward_euler: fallback },
            order,
        }
    }
}

#[derive(Clone)]
pub(super) struct End<const M: usize, F: Precision> {
    pub plain: Arc<dyn EndPass<F, M>>,
    pub dual: Arc<dyn EndPass<F::Dual, M>>,
    pub kind: EndKind,
}

impl<const M: usize, F: Precision> End<M, F> {
    pub fn new<B: Boundary<M, F>>(boundary: B) -> Self {
        let pass = Arc::new(Ending(boundary, PhantomData::<F>));
        Self { plain: pass.clone(), dual: pass, kind: B::KIND }
    }
}

#[derive(Clone)]
pub(super) struct Parts<const M: usize, F: Precision> {
    pub slopes: Option<Result<Slopes<M, F>, Error>>,
    pub stepper: Option<Stepper<M, F>>,
    pub source: Option<Sourcing<M, F>>,
    pub ends: [End<M, F>; 2],
    pub guard: bool,
    pub bounds: Option<[f64; 2]>,
    pub pace: Pace,
}

impl<const M: usize, F: Precision> Parts<M, F> {
    pub fn new() -> Self {
        const { assert!(M > 0, "a system needs at least one component") };
        Self {
            slopes: None,
            stepper: None,
            source: None,
            ends: [End::new(Outflow), End::new(Outflow)],
            guard: true,
            bounds: None,
            pace: Pace { courant: 0.9, courant_cap: 1.0, max_step: None, threads: None },
        }
    }

    pub fn assemble(self, system: Arc<impl FluxSystem<M, F>>) -> Result<Scheme<M, F>, Error> {
        self.check_numbers()?;
        let [left, right] = self.ends;
        let kinds = [left.kind, right.kind];
        setup(
            (left.kind == EndKind::Periodic) == (right.kind == EndKind::Periodic),
            "only one end is periodic; use `.boundary(Periodic)` for both, or for neither",
        )?;
        setup(
            !kinds.contains(&EndKind::Wall) || system.reflect(&State::repeat(F::one())).is_some(),
            "a wall needs the system's `reflect`, which says how a state looks in a mirror",
        )?;
        let stepper = self.stepper.unwrap_or_else(|| Stepper::new(system.clone(), Cos2::default()));
        let slopes = self.slopes.unwrap_or_else(|| Ok(Slopes::default_for(stepper.family)))?;
        let settings = Settings {
            reach: reach::<F>(slopes.estimate),
            estimate: slopes.estimate,
            limiter: slopes.limiter,
            limiting: slopes.limiting,
            aleph: slopes.aleph,
            kappa: fraction("kappa", stepper.kappa)?,
            family: stepper.family,
            order: self.source.as_ref().map(|source| source.order),
            ends: kinds,
            guard: self.guard,
            bounds: self.bounds,
        };
        let can_empty = system.speed_ceiling(&State::repeat(F::one())).is_some();
        let courant_cap = if can_empty { 1.0 - (1e4 * F::EPSILON.to_f64()).max(1e-6) } else { 1.0 };
        let physics = Arc::new(Physics(system));
        let (plain_source, dual_source) =
            self.source.map(|source| (source.plain, source.dual)).unzip();
        Ok(Scheme {
            plain: Kernel {
                system: physics.clone(),
                slopes: slopes.plain,
                stepper: stepper.plain,
                source: plain_source,
                ends: [left.plain, right.plain],
                settings,
            },
            dual: Kernel {
                system: physics,
                slopes: slopes.dual,
                stepper: stepper.dual,
                source: dual_source,
                ends: [left.dual, right.dual],
                settings,
            },
            pace: Pace { courant_cap, ..self.pace },
        })
    }

    fn check_numbers(&self) -> Result<(), Error> {
        let Pace { courant, max_step, threads, .. } = self.pace;
        require(courant > 0.0 && courant <= 1.0, "the Courant number", courant, "in (0, 1]")?;
        max_step.map(|dt| positive("the largest step", dt)).transpose()?;
        require(threads != Some(0), "the number of threads", 0.0, "at least 1")?;
        if let Some([least, greatest]) = self.bounds {
            require(
                least < f64::INFINITY,
                "the lower bound",
                least,
                "a number, or minus infinity",
            )?;
            require(greatest >= least, "the upper bound", greatest, "at least the lower bound")?;
        }
        Ok(())
    }
}
