//! One staggered half-step: reconstruct, predict, correct, guard.

use super::coefficients::Coefficients;
use super::correct::{Terms, correct};
use super::face_flux::FaceFlux;
use super::guard::Guard;
use super::inspect::inspect;
use super::parents::{Observer, Parent, Parents, Treatment};
use super::predict::predict;
use super::reconstruct::{SlopeScratch, reconstruct};
use super::refine::Refiner;
use super::short_step::ShortStep;
use super::source_work::SourceWork;
use super::tvd::Tvd;
use super::unsplit::{UnsplitScratch, UnsplitWork};
use super::zero_step::ZeroStep;
use crate::kernel::passes::NodeRows;
use crate::kernel::setup::Plan;
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Inspection, Level, Rows, Span, load};
use crate::{Error, Precision, Real, State};

#[derive(Clone)]
pub(crate) struct HalfStepScratch<T, F, const M: usize> {
    parents: Parents<T, M>,
    reconstruction: SlopeScratch<T, F, M>,
    coefficients: Option<Coefficients<T, M>>,
    refiner: Option<Refiner<T, M>>,
    zero_step: Option<ZeroStep<T, M>>,
    face_flux: Option<FaceFlux<T, M>>,
    tvd: Option<Tvd<T, M>>,
    short_step: Option<ShortStep<T, M>>,
    unsplit: Option<UnsplitScratch<T, M>>,
    guard: Guard,
}

/// Makes and inspects the children of `nodes`. Returns those that are final, and how often the
/// guard acted.
pub(crate) fn half_step<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    (states, nodes): (&Rows<T, M>, Span),
    mut source: Option<&mut SourceWork<'_, T, M>>,
    scratch: &mut HalfStepScratch<T, F, M>,
    (next, inspection): (&mut Rows<T, M>, &mut Inspection<F>),
) -> (Span, u64) {
    let HalfStepScratch {
        parents,
        reconstruction,
        coefficients,
        refiner,
        zero_step,
        tvd,
        short_step,
        face_flux,
        unsplit,
        guard,
    } = scratch;
    let unsplit = source.as_deref_mut().zip(unsplit.as_mut());
    let mut unsplit = unsplit.map(|(source, scratch)| UnsplitWork { source, scratch });
    let is_first = nodes.level == Level::Centres;

    let (nodes, cut) = reconstruct(
        frame,
        (states, nodes),
        (reconstruction, coefficients.as_mut()),
        &mut parents.slopes,
    );
    let middles = coefficients.as_ref().and_then(|stage| stage.middles(frame, nodes.level));
    let deferred = predict(frame, (states, nodes), (middles, unsplit.as_mut()), parents);
    let nodes = refiner.as_mut().map_or(nodes, |stage| {
        stage.refine(frame, (states, nodes), reconstruction.roughness(), parents)
    });
    let fitted = tvd.as_mut().map_or(0, |tvd| tvd.fit(frame, (states, nodes), parents));
    let returning = short_step.as_mut().filter(|_| !is_first);
    let resting_slopes = zero_step.as_ref().map_or(&*parents.slopes, ZeroStep::slopes);
    let returning = returning
        .and_then(|stage| stage.prepare(frame, (resting_slopes, nodes), coefficients.as_ref()));

    let children = nodes.children();
    let terms = &mut Terms {
        parents,
        coefficients: coefficients.as_mut(),
        short_step: returning,
        face_flux: face_flux.as_mut().filter(|_| !is_first),
        unsplit,
    };
    let distrusted = correct(frame, states, terms, (next, children));
    inspect(frame, next, children, inspection);
    let mended = guard.mend(frame, states, terms, (next, children), inspection);

    let children = children.shrink(frame.kernel.plan.guard_rounds);
    if is_first {
        // What the second half-step needs of this one.
        if let Some(coefficients) = coefficients {
            coefficients.remember(frame, [states, &parents.slopes], children);
        }
        if let Some(face_flux) = face_flux {
            face_flux.remember(frame, (states, parents), children);
        }
        if let Some(short_step) = short_step {
            short_step.remember(
                frame,
                (states, &parents.slopes),
                (next, children, inspection),
                source,
            );
            if let Some((zero_step, refiner)) =
                zero_step.as_mut().zip(refiner.as_mut()).filter(|_| short_step.is_active())
            {
                let centres =
                    NodeRows { values: states, slopes: &parents.slopes, fluxes: &parents.fluxes };
                zero_step.take(frame, (centres, children), (reconstruction, refiner));
            }
        }
    }
    (children, cut + deferred + fitted + distrusted + mended)
}

impl<T: Real<F>, F: Precision, const M: usize> HalfStepScratch<T, F, M> {
    pub fn new(plan: &Plan) -> Result<Self, Error> {
        Ok(Self {
            parents: Parents::new(plan)?,
            coefficients: plan.limits_levels.then(Coefficients::new).transpose()?,
            refiner: plan.staging.map(Refiner::new).transpose()?,
            zero_step: (plan.short_steps && plan.staging.is_some())
                .then(|| ZeroStep::new(plan))
                .transpose()?,
            face_flux: plan.face_flux.then(FaceFlux::new).transpose()?,
            reconstruction: SlopeScratch::new(plan)?,
            unsplit: plan.unsplit.then(UnsplitScratch::new).transpose()?,
            tvd: plan.tvd.then(Tvd::new).transpose()?,
            short_step: plan.short_steps.then(ShortStep::new).transpose()?,
            guard: Guard::new(),
        })
    }

    /// Whether a staged stepper has read what it may not, since this was last asked.
    pub fn overreached(&mut self) -> bool {
        self.refiner.as_mut().is_some_and(|refiner| std::mem::take(&mut refiner.overreached))
    }

    /// What passed each face in the step just taken, if a budget is kept.
    pub fn passed(&self) -> Option<&Rows<T, M>> {
        self.face_flux.as_ref().map(|face_flux| &*face_flux.passed)
    }

    /// Shows the observer the parents of the half-step just taken from `states` on this level.
    pub fn show_parents(
        &self,
        frame: &Frame<'_, T, F, M>,
        (states, level): (&Rows<T, M>, Level),
        observer: Observer<'_, T, M>,
    ) {
        for i in frame.tile.owned(level.other()).parents().indices() {
            let aleph = match (self.parents.treatments[i], &self.reconstruction.two_stage) {
                (Treatment::Flattened, _) => Some(0.0),
                (_, Some(two_stage)) => Some(two_stage.aleph[i]),
                (_, None) => frame.kernel.method.aleph,
            };
            let (value, slope) = (load(states, i), load(&self.parents.slopes, i));
            let returning =
                self.short_step.as_ref().filter(|stage| stage.is_active() && level == Level::Faces);
            let returned = returning.map_or_else(State::zeros, |stage| load(stage.returned(), i));
            observer(Parent { level, node: frame.tile.node(i), value, slope, returned, aleph });
        }
    }
}
