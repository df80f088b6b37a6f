//! The spline's tridiagonal system on uneven knots.
//!
//! Elimination is one long chain of divisions. A row's influence at least halves from one knot to
//! the next, so the chain can be cut into stretches that the processor runs side by side.

use crate::state::array_from_fn;
use crate::{Precision, Real};

const STRETCHES: usize = 8;
/// A stretch starts this many knots early, which leaves its first guess below round-off.
pub(super) const RUN_UP: usize = 64;

/// Solves `w·p[i−1] + 2p[i] + (1 − w)·p[i+1] = rhs[i]` in place, with the two end slopes given.
/// It overwrites the weights.
pub(super) fn solve<F: Precision, Y: Real<F>>(p: &mut [Y], weights: &mut [F]) {
    let (last, weights) = (p.len() - 1, &mut weights[..p.len()]);
    // Each row is left as `p[i] + weights[i]·p[i+1] = rest`, with the rest stored in `p[i]`.
    sweep(
        p,
        weights,
        |step| step,
        |rhs, weight, (before, coupling)| {
            let inverse = (F::from_f64(2.0) - weight * coupling).recip();
            ((rhs - before * weight) * inverse, (F::one() - weight) * inverse)
        },
    );
    sweep(
        p,
        weights,
        |step| last - step,
        |rest, coupling, (after, _)| (rest - after * coupling, coupling),
    );
}

/// Replaces each inner row by `rule` of it and of the row that was replaced before it.
#[inline(always)]
fn sweep<F: Precision, Y: Real<F>>(
    p: &mut [Y],
    weights: &mut [F],
    knot: impl Fn(usize) -> usize,
    rule: impl Fn(Y, F, (Y, F)) -> (Y, F),
) {
    let last = p.len() - 1;
    let length = (last - 1) / STRETCHES;
    let (mut values, mut couplings) = ([Y::zero(); STRETCHES], [F::zero(); STRETCHES]);
    for stretch in 0..STRETCHES {
        let start = (stretch * length).saturating_sub(RUN_UP);
        let mut carried = (p[knot(start)], F::zero());
        for step in start + 1..=stretch * length {
            carried = rule(p[knot(step)], weights[knot(step)], carried);
        }
        (values[stretch], couplings[stretch]) = carried;
    }
    for step in 1..=length {
        // Loads, arithmetic and stores are kept apart, so that the arithmetic becomes vectors.
        let knots: [_; STRETCHES] =
            array_from_fn(|stretch| knot(stretch * length + step).min(last));
        let old: [_; STRETCHES] =
            array_from_fn(|stretch| (p[knots[stretch]], weights[knots[stretch]]));
        for k in 0..STRETCHES {
            (values[k], couplings[k]) = rule(old[k].0, old[k].1, (values[k], couplings[k]));
        }
        for k in 0..STRETCHES {
            (p[knots[k]], weights[knots[k]]) = (values[k], couplings[k]);
        }
    }
    let mut carried = (values[STRETCHES - 1], couplings[STRETCHES - 1]);
    for i in (STRETCHES * length + 1..last).map(knot) {
        carried = rule(p[i], weights[i], carried);
        (p[i], weights[i]) = carried;
    }
}
