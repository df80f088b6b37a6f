//! Cuts the slopes of a scalar law that could hold up a shock which should break into a fan.
//!
//! Such a shock does not go away on a finer grid. Where the flux changes from convex to concave,
//! slopes are cut to minmod's, as they are in any fan nearby. In other fans, a slope that is steeper
//! than the data is cut to the central difference.

use crate::cubic::minmod;
use crate::kernel::passes::{Bend, SlopeRows, oversteep, stencil};
use crate::kernel::setup::INFLECTION_REACH;
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Row, Rows, Span};
use crate::{Precision, Real};

/// The gaps on each side within which a node counts as at an inflection.
const AT_INFLECTION: usize = 2;

/// Returns how many slopes it cut.
pub(super) fn cut_for_entropy<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    (states, nodes): (&Rows<T, M>, Span),
    (rows, bends): (&SlopeRows<T, F>, &mut Row<Bend>),
    slopes: &mut Rows<T, M>,
) -> u64 {
    let (system, gaps) = (&frame.kernel.system, nodes.grow(INFLECTION_REACH).without_last());
    if !rows.any_oversteep && !system.bends_both_ways(states, gaps.indices()) {
        return 0;
    }
    system.mark_bends(states, gaps.indices(), bends);
    let (v, s, mut guarded) = (&states[0], &mut slopes[0], 0);
    let within = |reach: usize, i: usize| {
        bends[i - reach..i + reach].iter().fold(Bend::NONE, |all, &gap| all | gap)
    };
    for i in nodes.indices() {
        let near_inflection = within(INFLECTION_REACH, i) == Bend::BOTH;
        if !near_inflection && !rows.any_oversteep {
            continue;
        }
        let (here, stencil) = (within(AT_INFLECTION, i), stencil(v, i, rows.estimates[i]));
        let in_fan = here == if s[i] > F::zero() { Bend::CONVEX } else { Bend::CONCAVE };
        let steepest = if here == Bend::BOTH || in_fan && near_inflection {
            minmod(stencil.backward(), stencil.forward())
        } else if in_fan && oversteep(s[i], &stencil) {
            (stencil.backward() + stencil.forward()) * F::from_f64(0.5)
        } else {
            continue;
        };
        let cut = minmod(s[i], steepest);
        if cut.value() != s[i].value() {
            guarded += frame.tile.share_of(i);
        }
        s[i] = cut;
    }
    guarded
}
