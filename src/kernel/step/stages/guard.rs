//! The guard: where a child is not sound, its parents fall back to first order.
//!
//! A parent first loses the correction of a short step, if it has one, and is then flattened: it
//! has no slope and the flux `f(v)`. It still has one flux for both of its children, so the step
//! stays conservative. A child of two flattened parents is Lax–Friedrichs's.

use super::correct::{Terms, correct};
use super::inspect::{Made, inspect, mark_out_of_bounds};
use super::parents::Treatment;
use super::stage::Stage;
use crate::kernel::setup::{Method, Reach};
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Health, Inspection, Row, Rows, Span, load, new_row, store};
use crate::state::state;
use crate::{Error, Precision, Real};

/// Mending a child changes its neighbour, which may fail in turn, so each round spreads by a node. A
/// longer chain than this is left to a shorter step, so that the halo has a fixed width.
const ROUNDS: usize = 7;

#[derive(Clone)]
pub(super) struct Guard {
    /// The parents that the round in hand has changed.
    changed: Box<Row<bool>>,
}

impl<F> Stage<F> for Guard {
    fn is_used(method: &Method) -> bool {
        method.guard
    }

    fn reach(_: &Method) -> Reach {
        Reach::of_choice(ROUNDS)
    }

    fn new(_: &Method) -> Result<Self, Error> {
        Ok(Self { changed: new_row(false) })
    }
}

impl Guard {
    /// Mends what it can of the inspected children, and leaves them inspected. Returns those that
    /// are final, and how often it changed a parent.
    pub fn mend<F: Precision, T: Real<F>, const M: usize>(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        states: &Rows<T, M>,
        terms: &mut Terms<'_, '_, T, F, M>,
        children: Span,
        Made { states: next, inspection }: Made<'_, T, F, M>,
    ) -> (Span, u64) {
        let (level, changed, mut guarded) = (children.level, &mut self.changed, 0);
        mark_lesser_faults(frame, states, terms, next, children, inspection);
        for _ in 0..ROUNDS {
            if inspection.health.all_sound(children) {
                break;
            }

            changed[children.parents().indices()].fill(false);
            let unsound = children.indices().filter(|&i| inspection.health[i] != Health::Sound);
            for parent in unsound.flat_map(|child| level.parents_of(child)) {
                if !changed[parent]
                    && fall_back(frame, states, terms, Span::new(level.other(), parent..parent + 1))
                {
                    changed[parent] = true;
                    guarded += frame.tile.share_of(parent);
                }
            }
            if !changed[children.parents().indices()].contains(&true) {
                break;
            }

            let is_stale = |child| level.parents_of(child).iter().any(|&parent| changed[parent]);
            let mut rest = children;
            while let Some((run, stale)) = rest.split_run(is_stale) {
                if stale {
                    guarded += correct(frame, states, terms, next, run);
                }
            }
            inspect(frame, next, children, inspection);
            mark_lesser_faults(frame, states, terms, next, children, inspection);
        }
        (children.shrink(ROUNDS), guarded)
    }
}

/// Those that only the guard looks for.
fn mark_lesser_faults<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    states: &Rows<T, M>,
    terms: &Terms<'_, '_, T, F, M>,
    next: &Rows<T, M>,
    children: Span,
    inspection: &mut Inspection<F>,
) {
    frame.kernel.system.mark_runaways(states, children, inspection);
    if let Some(short_step) = &terms.short_step {
        short_step.excuse_runaways(frame, children, inspection);
        // A source may make an extremum by itself.
        if frame.kernel.method.keeps_tvd::<M>() && frame.kernel.source.is_none() {
            short_step.mark_new_extrema(states, next, children, &mut inspection.health);
        }
    }
    mark_out_of_bounds(frame, next, children, inspection);
}

/// Takes a parent one stage nearer to first order, and says whether it had one left.
fn fall_back<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    states: &Rows<T, M>,
    Terms { parents, coefficients, short_step, unsplit, .. }: &mut Terms<'_, '_, T, F, M>,
    node: Span,
) -> bool {
    let parent = node.start;
    if short_step.as_mut().is_some_and(|short_step| short_step.withhold(parent)) {
        return true;
    }
    if parents.treatments[parent] == Treatment::Flattened {
        return false;
    }
    parents.treatments[parent] = Treatment::Flattened;
    match coefficients {
        Some(coefficients) => coefficients.flatten(frame, states, node, &mut parents.slopes),
        None => store(&mut parents.slopes, parent, &state!(|_| T::zero())),
    }
    let middles = coefficients.as_ref().and_then(|stage| stage.middles(frame, node.level));
    let states = middles.map_or(states, |[middles, _]| middles);
    frame.kernel.system.fluxes(states, node.indices(), &mut parents.fluxes);
    if let Some(predicted) = &mut parents.predicted {
        store(predicted, parent, &load(states, parent));
    }
    if let Some(unsplit) = unsplit {
        unsplit.drop_increment(parent);
    }
    true
}
