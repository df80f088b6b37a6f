//! Keeps each child of a scalar law between its parents, so that the total variation cannot grow.
//!
//! A child is Lax–Friedrichs's, less the difference of its parents' `a = ϰs/8 + λ(g − f(v))`.
//! Across a gap, Lax–Friedrichs leaves the room `Δv/2 − λΔf` to the left parent's value, and
//! `Δv/2 + λΔf` to the right one's. So it is enough that each `a` lies between zero and the room
//! in the gap on either side. For a linear flux and ℵ ≤ 0.5 it always does.

use super::parents::Parents;
use super::stage::Stage;
use crate::cubic::limit;
use crate::kernel::setup::Method;
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Buffer, Row, Rows, Span, checked, new_row};
use crate::simd::vectorised;
use crate::{Error, Precision, Real};

/// The units of round-off by which `a` may pass its room.
const ROUND_OFF: f64 = 4.0;

#[derive(Clone)]
pub(super) struct Tvd<T, const M: usize> {
    /// `f(v)`.
    plain_fluxes: Buffer<T, M>,
    too_steep: Box<Row<bool>>,
}

impl<T: Real<F>, F: Precision, const M: usize> Stage<F> for Tvd<T, M> {
    fn is_used(method: &Method) -> bool {
        method.keeps_tvd::<M>()
    }

    fn new(_: &Method) -> Result<Self, Error> {
        Ok(Self { plain_fluxes: Buffer::new()?, too_steep: new_row(false) })
    }
}

impl<T, const M: usize> Tvd<T, M> {
    /// Scales down `s` and `g − f(v)` wherever `a` has no room. Returns at how many parents.
    pub fn fit<F: Precision>(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        states: &Rows<T, M>,
        nodes: Span,
        parents: &mut Parents<T, M>,
    ) -> u64
    where
        T: Real<F>,
    {
        frame.kernel.system.fluxes(states, nodes.grow(1).indices(), &mut self.plain_fluxes);
        let (v, f, s, g) =
            (&states[0], &self.plain_fluxes[0], &mut parents.slopes[0], &mut parents.fluxes[0]);
        let weights = [F::from_f64(frame.kernel.method.kappa / 8.0), frame.lambda()];
        let any_too_steep = {
            let (s, g, too_steep) = (&*s, &*g, &mut *self.too_steep);
            vectorised!({
                let mut found = false;
                for i in checked(nodes.indices()) {
                    let (wanted, allowed) = wanted_and_allowed([v, f, s, g], i, weights);
                    let size = v[i].value().abs() + f[i].value().abs() * weights[1];
                    let round_off = size * (F::EPSILON * F::from_f64(ROUND_OFF)) + F::MIN_POSITIVE;
                    too_steep[i] = (wanted - allowed).value().abs() > round_off;
                    found |= too_steep[i];
                }
                found
            })
        };
        let mut guarded = 0;
        for i in nodes.indices().filter(|&i| any_too_steep && self.too_steep[i]) {
            let (wanted, allowed) = wanted_and_allowed([v, f, s, g], i, weights);
            let share = allowed / wanted;
            (s[i], g[i]) = (s[i] * share, f[i] + (g[i] - f[i]) * share);
            guarded += frame.tile.share_of(i);
        }
        guarded
    }
}

/// `a`, and the nearest value that has room.
#[inline(always)]
fn wanted_and_allowed<F: Precision, T: Real<F>>(
    [v, f, s, g]: [&Row<T>; 4],
    i: usize,
    [slope_weight, lambda]: [F; 2],
) -> (T, T) {
    let (a, half) = (s[i] * slope_weight + (g[i] - f[i]) * lambda, F::from_f64(0.5));
    let behind = (v[i] - v[i - 1]) * half - (f[i] - f[i - 1]) * lambda;
    let ahead = (v[i + 1] - v[i]) * half + (f[i + 1] - f[i]) * lambda;
    (a, limit(a, behind, ahead, F::from_f64(0.25)))
}
