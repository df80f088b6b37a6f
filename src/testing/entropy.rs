//! A system's entropy, against its flux.

use super::Failure;
use super::failure::ensure;
use super::model::{TOLERANCE, each_entry};
use crate::boundaries::BoundaryKind;
use crate::scheme::Entropy;
use crate::state::differentiate;
use crate::{Block, Scheme, State};

pub(super) fn agrees<const M: usize>(scheme: &Scheme<M>, u: &State<f64, M>) -> Result<(), Failure> {
    let entropy = scheme.entropy(u).ok_or(Failure::NotApplicable("no entropy"))?;
    let (value, hessian) = (entropy.value(u), entropy.hessian(u, M));
    ensure(value.is_finite() && hessian.iter().all(|entry| entry.is_finite()), || {
        format!("the entropy is {value}, and it or its curvature is not finite")
    })?;
    is_convex(hessian, scheme.method().unknowns)?;
    has_a_flux(scheme, u, entropy.gradient(u, M), hessian)?;
    is_even(scheme, entropy, u)
}

fn is_convex<const M: usize>(hessian: Block<f64, M>, unknowns: usize) -> Result<(), Failure> {
    // The allowance follows the diagonal, so that the components' units do not matter.
    let raised = Block::<f64, M>::from_fn(|i, j| match (i.max(j) < unknowns, i == j) {
        (true, true) => hessian[(i, i)] * (1.0 + TOLERANCE) + f64::MIN_POSITIVE,
        (true, false) => hessian[(i, j)],
        (false, on_diagonal) => on_diagonal.into(),
    });
    ensure(raised.cholesky().is_some(), || {
        "the entropy is not convex; for a gas, it is minus the physical one".into()
    })
}

/// Smooth solutions conserve `η` just if `η′(A + B)` is a gradient, whose own Jacobian is symmetric.
fn has_a_flux<const M: usize>(
    scheme: &Scheme<M>,
    u: &State<f64, M>,
    gradient: State<f64, M>,
    hessian: Block<f64, M>,
) -> Result<(), Failure> {
    let (mut jacobian, mut terms) = (Block::<f64, M>::zeros(), Block::<f64, M>::zeros());
    for j in 0..M {
        let unit = State::<f64, M>::from_fn(|k, _| (k == j).into());
        let column = scheme.kernel().points.transport(u, &unit);
        let on_duals = |u: &_| scheme.dual_kernel().points.transport(u, &unit.map(Into::into));
        let change = differentiate::<f64, f64, M>(on_duals, u).transpose();
        jacobian.set_column(j, &(hessian * column + change * gradient));
        terms.set_column(j, &(hessian.abs() * column.abs() + change.abs() * gradient.abs()));
    }
    each_entry(&jacobian, |i, j| {
        let (one, other) = (jacobian[(i, j)], jacobian[(j, i)]);
        ensure((one - other).abs() <= TOLERANCE * (terms[(i, j)] + terms[(j, i)]), || {
            format!(
                "smooth solutions do not conserve the entropy: its flux's second derivative by components \
                 {i} and {j} would be both {one} and {other}"
            )
        })
    })
}

fn is_even<const M: usize>(
    scheme: &Scheme<M>,
    entropy: Entropy<f64, M>,
    u: &State<f64, M>,
) -> Result<(), Failure> {
    let has_wall = scheme.method().ends.contains(&BoundaryKind::Wall);
    let Some(image) = scheme.model().mirror_image(u).filter(|_| has_wall) else { return Ok(()) };
    let (own, mirrored) = (entropy.value(u), entropy.value(&image));
    let terms = own.abs() + entropy.gradient(u, M).abs().dot(&u.abs());
    ensure((own - mirrored).abs() <= TOLERANCE * terms, || {
        format!("the entropy is {own}, but {mirrored} in a mirror, so a wall would feed it")
    })
}
