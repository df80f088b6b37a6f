//! One staggered half-step: reconstruct, predict, correct, guard.

use super::coefficients::Coefficients;
use super::correct::{Terms, correct};
use super::face_flux::FaceFlux;
use super::guard::Guard;
use super::inspect::{Made, inspect};
use super::parents::{Parents, Treatment};
use super::predict::predict;
use super::reconstruct::Reconstruct;
use super::refine::Refiner;
use super::short_step::ShortStep;
use super::source_work::SourceWork;
use super::stage::{Stage, made_of_stages};
use super::tvd::Tvd;
use super::unsplit::{UnsplitScratch, UnsplitWork};
use super::unstaggered::Seam;
use super::zero_step::ZeroStep;
use crate::kernel::passes::NodeRows;
use crate::kernel::setup::{Method, Observer, Parent, Reach};
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Level, Rows, Span, load};
use crate::{Error, Precision, Real, State};

made_of_stages! {
    pub(crate) struct HalfStep {
        pub(super) parents: Parents<T, M>,
        coefficients: Option<Coefficients<T, F, M>>,
        pub(super) reconstruct: Reconstruct<T, F, M>,
        unsplit: Option<UnsplitScratch<T, M>>,
        refiner: Option<Refiner<T, M>>,
        tvd: Option<Tvd<T, M>>,
        pub(super) short_step: Option<ShortStep<T, M>>,
        zero_step: Option<ZeroStep<T, M>>,
        face_flux: Option<FaceFlux<T, M>>,
        guard: Option<Guard>,
    }
}

/// How far a scheme's stages read in one half-step.
pub(crate) fn half_step_reach<F: Precision, const M: usize>(method: &Method) -> Reach {
    HalfStep::<F, F, M>::reach(method)
}

impl<T: Real<F>, F: Precision, const M: usize> HalfStep<T, F, M> {
    /// Makes and inspects the children of `nodes`. Returns those that are final, and how often the
    /// guard acted.
    pub fn take(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        states: &Rows<T, M>,
        nodes: Span,
        mut source: Option<&mut SourceWork<'_, T, M>>,
        Made { states: next, inspection }: Made<'_, T, F, M>,
    ) -> (Span, u64) {
        let Self { parents, coefficients, reconstruct, refiner, short_step, face_flux, .. } = self;
        let is_first = nodes.level == Level::Centres;

        let (nodes, cut) = reconstruct.slopes(
            frame,
            states,
            nodes,
            source.as_deref(),
            coefficients.as_mut(),
            &mut parents.slopes,
        );
        let unsplit = source.as_deref_mut().zip(self.unsplit.as_mut());
        let mut unsplit = unsplit.map(|(source, scratch)| UnsplitWork { source, scratch });
        let middles = coefficients.as_ref().and_then(|stage| stage.middles(frame, nodes.level));
        let deferred = predict(frame, states, nodes, middles, unsplit.as_mut(), parents);
        let nodes = refiner.as_mut().map_or(nodes, |stage| {
            stage.refine(frame, states, nodes, reconstruct.roughness(), parents)
        });
        let fitted = self.tvd.as_mut().map_or(0, |tvd| tvd.fit(frame, states, nodes, parents));
        let returning = short_step.as_mut().filter(|_| !is_first);
        let resting_slopes = self.zero_step.as_ref().map_or(&*parents.slopes, ZeroStep::slopes);
        let returning = returning
            .and_then(|stage| stage.prepare(frame, resting_slopes, nodes, coefficients.as_ref()));

        let children = nodes.children();
        let terms = &mut Terms {
            parents,
            coefficients: coefficients.as_mut(),
            short_step: returning,
            face_flux: face_flux.as_mut().filter(|_| !is_first),
            unsplit,
        };
        let distrusted = correct(frame, states, terms, next, children);
        inspect(frame, next, children, inspection);
        let (children, mended) = self.guard.as_mut().map_or((children, 0), |guard| {
            guard.mend(frame, states, terms, children, Made { states: next, inspection })
        });

        if is_first {
            self.remember(frame, states, children, Made { states: next, inspection }, source);
        }
        (children, cut + deferred + fitted + distrusted + mended)
    }

    /// Keeps what the second half-step needs of the first, which made these faces from `states`.
    fn remember(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        states: &Rows<T, M>,
        faces: Span,
        made: Made<'_, T, F, M>,
        source: Option<&mut SourceWork<'_, T, M>>,
    ) {
        let centres =
            NodeRows { values: states, slopes: &self.parents.slopes, fluxes: &self.parents.fluxes };
        if let Some(coefficients) = &mut self.coefficients {
            coefficients.remember(frame, centres, faces);
        }
        if let Some(face_flux) = &mut self.face_flux {
            face_flux.remember(frame, centres, faces);
        }
        let Some(short_step) = &mut self.short_step else { return };
        short_step.remember(frame, centres, faces, made, source);
        let zero_step = self.zero_step.as_mut().filter(|_| short_step.is_active());
        if let Some((zero_step, refiner)) = zero_step.zip(self.refiner.as_mut()) {
            zero_step.take(frame, centres, faces, &mut self.reconstruct, refiner);
        }
    }

    /// Whether a staged stepper has read what it may not, since this was last asked.
    pub fn overreached(&mut self) -> bool {
        self.refiner.as_mut().is_some_and(|refiner| std::mem::take(&mut refiner.overreached))
    }

    /// What passed each face in the step just taken, if a budget is kept.
    pub fn passed(&self) -> Option<&Rows<T, M>> {
        self.face_flux.as_ref().map(|face_flux| &*face_flux.passed)
    }

    /// This face of the step just taken, in a tile that has seams.
    pub fn seam(&self, face: usize) -> Option<Seam<T, M>> {
        let (passed, predicted) = self.passed().zip(self.parents.predicted.as_ref())?;
        Some(Seam { passed: load(passed, face), middle: load(predicted, face) })
    }

    /// Shows the observer the parents of the half-step just taken from `states` on this level.
    pub fn show_parents(
        &self,
        frame: &Frame<'_, T, F, M>,
        states: &Rows<T, M>,
        level: Level,
        observer: Observer<'_, T, M>,
    ) {
        for i in frame.tile.owned(level.other()).parents().indices() {
            let aleph = match (self.parents.treatments[i], &self.reconstruct.two_stage) {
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
