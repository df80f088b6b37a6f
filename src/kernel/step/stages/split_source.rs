//! The source alone, between the half-steps of a splitting.

use super::inspect::{Made, inspect, mark_out_of_bounds};
use super::source_work::SourceWork;
use crate::kernel::passes::Interval;
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Health, Rows, Span};
use crate::sources::linearity::Path;
use crate::{Precision, Real};

/// Takes the states over the interval, and inspects them. Where the step fails, or is one of ours
/// and crosses a rate that is far from linear, the guard takes a backward Euler step instead.
/// Returns how often it did.
pub(crate) fn split_source<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    states: &mut Rows<T, M>,
    nodes: Span,
    over: Interval,
    source: &mut SourceWork<'_, T, M>,
    Made { states: next, inspection }: Made<'_, T, F, M>,
) -> u64 {
    let guard = frame.kernel.method.guard;
    source.step_off_walls(frame, states, nodes);
    source.attempt(guard, |source| {
        source.passes.step.advance(states, source.call(nodes, over), next, source.newton)
    });
    let mut guarded = 0;
    let mut fall_back = |source: &mut SourceWork<'_, T, M>, next: &mut Rows<T, M>, i: usize| {
        source.follow(states, Span::new(nodes.level, i..i + 1), over, next);
        guarded += frame.tile.share_of(i);
    };

    if guard && source.passes.step.is_runge_kutta() {
        let (pass, call) = (&source.passes.backward_euler, source.call(nodes, over));
        if pass.doubt(states, next, call, Path::OF_RESULT, &mut source.newton.doubted) {
            for i in nodes.indices() {
                if source.newton.doubted[i] {
                    fall_back(source, next, i);
                }
            }
        }
    }
    inspect(frame, next, nodes, inspection);
    if guard {
        mark_out_of_bounds(frame, next, nodes, inspection);
    }
    if guard && !inspection.health.all_sound(nodes) {
        for i in nodes.indices().filter(|&i| inspection.health[i] != Health::Sound) {
            fall_back(source, next, i);
        }
        inspect(frame, next, nodes, inspection);
    }
    guarded
}
