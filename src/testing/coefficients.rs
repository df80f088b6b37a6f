//! Properties of a system that has coefficients or a product.

use nalgebra::DVector;

use super::Failure;
use super::failure::{applies, ensure};
use super::properties::{States, Trial};
use super::sources::places;
use crate::eigen::dynamic;
use crate::grid::LinePlace;
use crate::norms::linf;
use crate::state::differentiate;
use crate::{Scheme, State};

/// Of a field at rest, what a step may move.
const ROUND_OFF: f64 = 1e-10;
/// The shares of the data's variation in the coefficients that are tried, until a state of rest is admissible.
const RELIEFS: [f64; 3] = [0.5, 0.05, 0.005];
const MAX_ITERATIONS: usize = 30;
/// Of the way between two states, the share over which a product is constant to several digits.
const CLOSE: f64 = 1e-6;
/// What its bend and round-off then leave.
const PRODUCT_TOLERANCE: f64 = 1e-3;

/// The first state is stopped, and spread over the coefficients of the others.
pub(super) fn rest<const M: usize>(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<(), Failure> {
    let (first, unknowns) = (State::from(data[0]), scheme.method().unknowns);
    applies(unknowns < M && scheme.model().has_level(&first), "the system has no level variables")?;
    let still =
        stopped(scheme, &first).ok_or(Failure::NotApplicable("the system has no `reflect`"))?;
    let field = RELIEFS.into_iter().find_map(|relief| {
        let moved = |u: &[f64; M]| {
            State::from_fn(|k, _| {
                still[k] + if k < unknowns { 0.0 } else { relief * (u[k] - still[k]) }
            })
        };
        data.iter()
            .map(|u| on_level(scheme, &still, moved(u)).map(Into::into))
            .collect::<Option<Vec<_>>>()
    });
    let field = field.ok_or(Failure::NotApplicable("no state of rest is admissible"))?;
    let trial = Trial::on_line(scheme, &field)?;
    let before: States<M> = field.into_iter().map(Into::into).collect();
    let fluxes = before.iter().map(|u| scheme.kernel().points.flux(u).amax() * trial.dt);
    let allowed = ROUND_OFF * (trial.size() + linf(fluxes));
    before.iter().zip(&trial.after).enumerate().try_for_each(|(node, (before, after))| {
        ensure((after - before).amax() <= allowed, || {
            format!(
                "at rest by its level variables, node {node} goes from {:?} to {:?}; check the product and the level",
                before.as_slice(),
                after.as_slice()
            )
        })
    })
}

/// Without what a mirror reverses. With no mirror, that is each component which is another's flux.
fn stopped<const M: usize>(scheme: &Scheme<M>, u: &State<f64, M>) -> Option<State<f64, M>> {
    if let Some(image) = scheme.model().mirror_image(u) {
        return Some((u + image) * 0.5);
    }
    let jacobian = differentiate::<f64, f64, M>(|u| scheme.model().dual_flux(u), u);
    let is_carrier =
        |k: usize| jacobian.row_iter().any(|row| (0..M).all(|j| row[j] == f64::from(j == k)));
    (0..M).any(is_carrier).then(|| State::from_fn(|k, _| if is_carrier(k) { 0.0 } else { u[k] }))
}

/// The admissible state with the coefficients of `u` and the level variables of `still`, by Newton's method.
fn on_level<const M: usize>(
    scheme: &Scheme<M>,
    still: &State<f64, M>,
    mut u: State<f64, M>,
) -> Option<State<f64, M>> {
    let (points, unknowns) = (&scheme.kernel().points, scheme.method().unknowns);
    for _ in 0..MAX_ITERATIONS {
        let jacobian = differentiate::<f64, f64, M>(|u| scheme.dual_kernel().points.levels(u), &u);
        let miss = points.levels(&u) - points.levels(still);
        let square = dynamic(&jacobian).resize(unknowns, unknowns, 0.0);
        let step = square.lu().solve(&DVector::from_column_slice(&miss.as_slice()[..unknowns]))?;
        (0..unknowns).for_each(|k| u[k] -= step[k]);
        if step.amax() <= 16.0 * f64::EPSILON * u.amax() {
            return points.is_sound(&u).then_some(u);
        }
    }
    None
}

pub(super) fn product_agrees<const M: usize>(
    scheme: &Scheme<M>,
    data: &[[f64; M]],
) -> Result<(), Failure> {
    let [first, last] = [data[0], data[data.len() - 1]].map(State::from);
    let change = (last - first) * CLOSE;
    let product = scheme
        .model()
        .given_product(&first, &change)
        .ok_or(Failure::NotApplicable("no product"))?;
    let between = scheme.kernel().points.product_between(&first, &(first + change));
    let terms = (0..M).filter_map(|j| {
        scheme
            .model()
            .given_product(&first, &State::from_fn(|k, _| f64::from(k == j)))
            .map(|column| column.abs() * (change[j].abs() + first[j].abs() * CLOSE))
    });
    let allowed = terms.sum::<State<f64, M>>() * PRODUCT_TOLERANCE;
    // A coefficient of the product may vanish at the first state, and leave only its change.
    let later = scheme.model().given_product(&(first + change), &change).unwrap_or(product);
    (0..M).try_for_each(|k| {
        ensure((between[k] - product[k]).abs() <= allowed[k] + (later[k] - product[k]).abs(), || {
            format!(
                "over {CLOSE:e} of the way between these states, component {k} of the product is {:e}, but `product_between` gives {:e}",
                product[k], between[k]
            )
        })
    })
}

pub(super) fn are_left_alone<const M: usize>(
    scheme: &Scheme<M>,
    u: &State<f64, M>,
    domain: [(f64, f64); 2],
) -> Result<(), Failure> {
    let unknowns = scheme.method().unknowns;
    let source = scheme.kernel().source.as_ref().filter(|_| unknowns < M);
    let source = source.ok_or(Failure::NotApplicable("it needs coefficients and a source"))?;
    places(domain).try_for_each(|[x, t]| {
        let rate = source.backward_euler.rate(u, LinePlace::ALONE, x, t);
        let changed = (unknowns..M).find(|&k| rate[k].abs() > 0.0);
        changed.map_or(Ok(()), |k| {
            Err(Failure::Violated(format!(
                "at x = {x} and t = {t}, the source changes component {k}, which is a coefficient"
            )))
        })
    })
}
