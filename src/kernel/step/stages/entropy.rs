//! Cuts the slopes of a scalar law that could hold up a shock which should break into a fan.
//!
//! Such a shock does not go away on a finer grid. Where the flux changes from convex to concave,
//! slopes are cut to minmod's, as they are in any fan nearby. In other fans, a slope that is steeper
//! than the data is cut to the central difference.

use super::limit::Limit;
use super::stage::Stage;
use crate::cubic::minmod;
use crate::kernel::passes::{Bend, SlopeRows, oversteep, stencil};
use crate::kernel::setup::{Method, Reach};
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Row, Rows, Span, new_row};
use crate::{Error, Precision, Real};

/// The gaps on each side within which a node counts as at an inflection.
const AT_INFLECTION: usize = 2;
/// A shock's fan begins within this many nodes of an inflection of the flux, if it is not smeared by
/// uncorrected steps at a Courant number under about 0.1.
const INFLECTION_REACH: usize = 8;

#[derive(Clone)]
pub(super) struct EntropyCut<const M: usize> {
    bends: Box<Row<Bend>>,
    reach: usize,
}

impl<F: Precision, const M: usize> Stage<F> for EntropyCut<M> {
    fn is_used(method: &Method) -> bool {
        M == 1 && method.guard && !method.limits_levels
    }

    /// It reads its neighbours' states and not their slopes, so the limiter's reach serves it too.
    fn reach(method: &Method) -> Reach {
        Reach::of_choice(INFLECTION_REACH.saturating_sub(Limit::<F, F, M>::reach(method).nodes))
    }

    fn new(method: &Method) -> Result<Self, Error> {
        Ok(Self { bends: new_row(Bend::NONE), reach: <Self as Stage<F>>::reach(method).nodes })
    }
}

impl<const M: usize> EntropyCut<M> {
    /// Returns the nodes that are final, and how many slopes it cut.
    pub fn cut<F: Precision, T: Real<F>>(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        states: &Rows<T, M>,
        nodes: Span,
        rows: &SlopeRows<T, F, M>,
        slopes: &mut Rows<T, M>,
    ) -> (Span, u64) {
        let (bends, nodes) = (&mut *self.bends, nodes.shrink(self.reach));
        let (system, gaps) = (&frame.kernel.system, nodes.grow(INFLECTION_REACH).without_last());
        if !rows.any_oversteep && !system.bends_both_ways(states, gaps.indices()) {
            return (nodes, 0);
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
        (nodes, guarded)
    }
}
