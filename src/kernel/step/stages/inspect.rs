//! Judging states: their health, their bounds and their Courant number.

use crate::kernel::outcome::{FaultKind, Waves, past_courant_limit};
use crate::kernel::passes::Failures;
use crate::kernel::step::frame::{Frame, Parity};
use crate::kernel::tile::{Health, Inspection, Level, Rows, Span, any, fastest, load};
use crate::state::widen;
use crate::{Precision, Real};

/// The units of round-off by which even Lax–Friedrichs may pass a bound. No shorter step would
/// mend that.
const BOUND_ROUND_OFF: f64 = 16.0;

/// A fault, and the index of its node.
pub(crate) type Finding<const M: usize> = (usize, FaultKind<M>);

/// Where an operation leaves its new states, and what is known of them.
pub(crate) struct Made<'a, T, F, const M: usize> {
    pub states: &'a mut Rows<T, M>,
    pub inspection: &'a mut Inspection<F>,
}

/// Finds the health and the speed of each of these new states, once they have settled and the walls have
/// mirrored them.
pub(crate) fn inspect<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    states: &mut Rows<T, M>,
    nodes: Span,
    inspection: &mut Inspection<F>,
) {
    if let Some(coefficients) = &frame.kernel.coefficients {
        coefficients.settle(states, nodes.indices());
    }
    frame.mirror_walls(states, nodes, Parity::Even);
    frame.kernel.system.inspect(states, nodes.indices(), inspection);
}

/// Marks the states of a scalar law that pass its bounds by any amount.
pub(super) fn mark_out_of_bounds<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    states: &Rows<T, M>,
    nodes: Span,
    inspection: &mut Inspection<F>,
) {
    let Some(bounds) = frame.kernel.method.bounds else { return };
    let (bounds, u) = (bounds.map(F::from_f64), &states[0]);
    inspection.health.mark_where(
        nodes.indices(),
        Health::OutOfBounds,
        #[inline(always)]
        move |i| is_outside(bounds, u[i].value()),
    );
}

#[inline(always)]
fn is_outside<F: Precision>([least, greatest]: [F; 2], value: F) -> bool {
    (value < least) | (value > greatest)
}

fn with_round_off<F: Precision>(bounds: [f64; 2]) -> [F; 2] {
    let size =
        bounds.into_iter().filter(|bound| bound.is_finite()).map(f64::abs).fold(0.0, f64::max);
    let slack = BOUND_ROUND_OFF * F::EPSILON.to_f64() * size + F::MIN_POSITIVE.to_f64();
    [bounds[0] - slack, bounds[1] + slack].map(F::from_f64)
}

/// Whether a step can go on from the inspected states that this tile owns.
pub(crate) fn check_states<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    states: &Rows<T, M>,
    level: Level,
    inspection: &Inspection<F>,
    failures: Option<&Failures>,
) -> Result<(), Finding<M>> {
    let (owned, health) = (frame.tile.owned(level).indices(), &inspection.health);
    let bounds = frame.kernel.method.bounds.map(with_round_off::<F>);
    let strays = |u: T| bounds.is_some_and(|bounds| is_outside(bounds, u.value()));
    let any_stray = bounds.is_some() && any(&states[0][owned.clone()], strays);
    if !any_stray && !health.any(frame.tile.owned(level), Health::is_fatal) {
        return Ok(());
    }
    let mut faulty = owned.filter(|&i| health[i].is_fatal() || strays(states[0][i]));
    let unsolved = faulty.clone().find_map(|i| Some((i, FaultKind::Unsolved(failures?.at(i)?))));
    let of_state = |i| (i, FaultKind::of_state(widen(&load(states, i)), health[i]));
    unsolved.or_else(|| faulty.next().map(of_state)).map_or(Ok(()), Err)
}

/// The waves of the inspected states that this tile owns, and of the gaps between them.
pub(crate) fn measure<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    states: &Rows<T, M>,
    level: Level,
    inspection: &mut Inspection<F>,
) -> Waves {
    let may_drain = frame.kernel.system.any_ceiling(states, frame.tile.owned(level).indices());
    let ((fastest, _), has_gaps) = fastest_wave(frame, states, level, inspection);
    Waves { fastest: fastest.to_f64(), may_drain, has_gaps }
}

/// Whether those waves stay within a cell over the full step.
pub(crate) fn check_courant<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    states: &Rows<T, M>,
    level: Level,
    inspection: &mut Inspection<F>,
) -> Result<(), Finding<M>> {
    let ((speed, speeds), _) = fastest_wave(frame, states, level, inspection);
    if !past_courant_limit::<F>(speed.to_f64(), 2.0 * frame.h, frame.tile.grid.dx()) {
        return Ok(());
    }
    let offset = speeds.iter().position(|&found| found == speed).unwrap_or(0);
    Err((frame.tile.owned(level).start + offset, FaultKind::Courant { speed: speed.to_f64() }))
}

/// The greatest speed, and the list that holds it: that of the owned nodes, or of their gaps. Also says
/// whether those were probed.
fn fastest_wave<'a, F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    states: &Rows<T, M>,
    level: Level,
    Inspection { speeds, gap_speeds, .. }: &'a mut Inspection<F>,
) -> ((F, &'a [F]), bool) {
    let (owned, gaps) = (frame.tile.owned(level).indices(), frame.tile.gaps(level).indices());
    let at_nodes = (fastest(&speeds[owned.clone()]), &speeds[owned]);
    let only_jumps = frame.kernel.method.senses_roughness::<M>();
    // A layer's waves are fastest at its nodes, and its runs do not know the cell after their last.
    if frame.kernel.method.has_terrain
        || !frame.kernel.system.probe_gaps(states, gaps.clone(), only_jumps, gap_speeds)
    {
        return (at_nodes, false);
    }
    let in_gaps = (fastest(&gap_speeds[gaps.clone()]), &gap_speeds[gaps]);
    (if in_gaps.0 > at_nodes.0 { in_gaps } else { at_nodes }, true)
}
