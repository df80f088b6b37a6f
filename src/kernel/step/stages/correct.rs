//! From the parents to their children: the staggered mean, less the difference of the fluxes.

use super::coefficients::Coefficients;
use super::face_flux::FaceFlux;
use super::parents::Parents;
use super::short_step::ShortStep;
use super::unsplit::UnsplitWork;
use crate::kernel::passes::NodeRows;
use crate::kernel::setup::Term;
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Level, Rows, Span};
use crate::{Precision, Real};

/// All that a child is made from, beside its parents' states. Each option is there if it has work
/// in this half-step.
pub(super) struct Terms<'a, 'b, T, F, const M: usize> {
    pub parents: &'a mut Parents<T, M>,
    pub coefficients: Option<&'a mut Coefficients<T, F, M>>,
    pub short_step: Option<&'a mut ShortStep<T, M>>,
    pub face_flux: Option<&'a mut FaceFlux<T, M>>,
    pub unsplit: Option<UnsplitWork<'a, 'b, T, M>>,
}

/// Returns how many children the guard acted on.
pub(super) fn correct<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    states: &Rows<T, M>,
    Terms { parents, coefficients, short_step, face_flux, unsplit }: &mut Terms<'_, '_, T, F, M>,
    next: &mut Rows<T, M>,
    children: Span,
) -> u64 {
    let rows = NodeRows { values: states, slopes: &parents.slopes, fluxes: &parents.fluxes };
    match (coefficients.as_mut(), frame.kernel.coefficients.as_deref(), &parents.predicted) {
        (Some(stage), Some(pass), Some(predicted)) => {
            stage.update(frame, pass, (rows, predicted), children, next)
        }
        _ => frame.kernel.stepper.update(rows, frame.lambda(), children, next),
    }
    frame.add_steady(Term::Divergence, frame.lambda().to_f64(), children, next);
    if let Some(short_step) = short_step {
        short_step.apply(next, children);
    }
    if let Some(face_flux) = face_flux {
        face_flux.complete(
            frame,
            parents,
            short_step.as_deref().map(ShortStep::returned),
            next,
            children,
        );
    }
    if let Some(coefficients) = coefficients.as_ref().filter(|_| children.level == Level::Centres) {
        coefficients.restore(frame, next, children);
    }
    unsplit
        .as_mut()
        .map_or(0, |unsplit| unsplit.correct(frame, &parents.treatments, next, children))
}
