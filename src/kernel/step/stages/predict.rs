//! From each parent's state and slope to its flux over the half-step.

use super::parents::{Parents, Treatment};
use super::unsplit::{Predictions, UnsplitWork};
use crate::kernel::setup::Term;
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Rows, Span, combine};
use crate::{Precision, Real};

/// `middles` stand in for the parents' own states and slopes. Returns how many parents the guard
/// acted on.
pub(super) fn predict<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    states: &Rows<T, M>,
    nodes: Span,
    middles: Option<[&Rows<T, M>; 2]>,
    unsplit: Option<&mut UnsplitWork<'_, '_, T, M>>,
    Parents { slopes, fluxes, predicted, sourced, treatments }: &mut Parents<T, M>,
) -> u64 {
    treatments[nodes.indices()].fill(Treatment::Full);
    let ([v, s], kernel, lambda) =
        (middles.unwrap_or([states, slopes]), frame.kernel, frame.lambda());
    match (unsplit, predicted.as_deref_mut(), &kernel.coefficients) {
        (Some(unsplit), predicted, _) => {
            let sourced = sourced.as_deref_mut();
            let predictions = Predictions { fluxes, predicted, sourced, treatments };
            return unsplit.predict(frame, [v, s], nodes, predictions);
        }
        (None, None, _) => kernel.stepper.fluxes(v, s, lambda, nodes.indices(), fluxes),
        (None, Some(predicted), Some(coefficients)) if frame.reference.is_none() => {
            coefficients.predict([v, s], lambda, nodes.indices(), [predicted, fluxes])
        }
        (None, Some(predicted), _) => {
            // The fluxes' rows hold the transport until they have their own values.
            kernel.system.transports(v, s, nodes.indices(), fluxes);
            frame.add_steady(Term::Transport, -1.0, nodes, fluxes);
            combine(predicted, nodes.indices(), 1.0, v, -0.5 * lambda.to_f64(), fluxes);
            kernel.system.fluxes(predicted, nodes.indices(), fluxes);
        }
    }
    0
}
