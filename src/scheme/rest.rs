//! Whether a system's states at rest are linear in its coefficients, so that the plain staggered step keeps them.

use super::Model;
use crate::state::{narrow, unlike_components, widen};
use crate::traits::pointwise::Pointwise;
use crate::{Precision, State};

/// The shares of themselves by which the coefficients are changed. The less is for a system that admits no more.
const CHANGES: [f64; 2] = [0.5, 0.01];
/// The units of round-off that a level or a flux may hold.
const ROUND_OFF: f64 = 64.0;

/// It is judged on states of no particular size, so that a scheme does not depend on its data. A system that shares its
/// own cells is left to do so.
pub(super) fn is_curved<F: Precision, const M: usize>(
    model: &dyn Model<F, M>,
    points: &dyn Pointwise<F, M>,
) -> bool {
    let rising = unlike_components::<M>();
    let samples = [rising, rising.map(f64::recip), rising.map(|number| number.powi(-8))].map(|u| {
        let u = narrow(&u);
        points.reflect(&u).map_or(u, |image| (u + image) * F::from_f64(0.5))
    });
    let is_asked =
        |u: &&State<F, M>| points.is_sound(u) && model.has_level(u) && !model.shares_cells(u);
    samples
        .iter()
        .filter(is_asked)
        .any(|u| CHANGES.into_iter().any(|share| bends(points, u, share)))
}

/// Whether the straight line that leaves `u` at a constant level loses that level, or its product fails to cancel its flux.
fn bends<F: Precision, const M: usize>(
    points: &dyn Pointwise<F, M>,
    u: &State<F, M>,
    share: f64,
) -> bool {
    let (unknowns, weights) = (points.unknowns(), unlike_components::<M>());
    let change =
        State::from_fn(|k, _| u[k] * F::from_f64(f64::from(k >= unknowns) * share / weights[k]));
    let tangent = points.state_change(u, &change);
    let other = u + tangent;
    if !points.is_sound(&other) {
        return false;
    }
    let exceeds = |found: State<F, M>, round_off: State<f64, M>| {
        (0..unknowns).any(|k| found[k].to_f64().abs() > round_off[k])
    };
    let of_levels = level_round_off(points, u) + level_round_off(points, &other);
    let fluxes = [points.flux(u), points.flux(&other)];
    let of_fluxes = fluxes.iter().map(|flux| widen(flux).abs()).sum::<State<f64, M>>()
        * ROUND_OFF
        * F::EPSILON.to_f64()
        + round_off(u, |change| points.transport(u, change));
    let is_at_rest = !exceeds(points.transport(u, &tangent), of_fluxes);
    exceeds(points.levels(&other) - points.levels(u), of_levels)
        || is_at_rest
            && exceeds(fluxes[1] - fluxes[0] + points.product_between(u, &other), of_fluxes)
}

/// That of each level variable, in its own units. A level near zero may be the difference of larger numbers.
pub(super) fn level_round_off<F: Precision, const M: usize>(
    points: &dyn Pointwise<F, M>,
    u: &State<F, M>,
) -> State<f64, M> {
    let (levels, step) = (points.levels(u), F::EPSILON.sqrt());
    round_off(u, |change| (points.levels(&(u + change * step)) - levels) / step)
        + widen(&levels).abs() * ROUND_OFF * F::EPSILON.to_f64()
}

/// What the round-off of a state's components does to a function with this derivative.
fn round_off<F: Precision, const M: usize>(
    u: &State<F, M>,
    derivative: impl Fn(&State<F, M>) -> State<F, M>,
) -> State<f64, M> {
    let by_component =
        (0..M).map(|j| derivative(&State::from_fn(|k, _| if k == j { u[k] } else { F::zero() })));
    by_component.map(|change| widen(&change).abs()).sum::<State<f64, M>>()
        * ROUND_OFF
        * F::EPSILON.to_f64()
}
