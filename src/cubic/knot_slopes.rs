//! Slopes at uneven knots. No formula multiplies two data, so none depends on their scale.

use super::secants::secant;
use super::{Region, Slopes, limit, minmod, spline};
use crate::simd::vectorised;
use crate::{Precision, Real};

#[derive(Clone, Copy)]
struct KnotChord<F, Y> {
    width: F,
    secant: Y,
}

#[inline(always)]
fn chord<F: Precision, Y: Real<F>>(x: &[F], secants: &[Y], piece: usize) -> KnotChord<F, Y> {
    KnotChord { width: x[piece + 1] - x[piece], secant: secants[piece] }
}

/// Fills in the unlimited slopes.
pub(super) fn estimate<F: Precision, Y: Real<F>>(
    kind: Slopes,
    x: &[F],
    secants: &[Y],
    slopes: &mut [Y],
    scratch: &mut Vec<F>,
) {
    let last = x.len() - 1;
    if last == 1 {
        return slopes.fill(secants[0]);
    }
    slopes[0] = end_slope(chord(x, secants, 0), chord(x, secants, 1));
    slopes[last] = end_slope(chord(x, secants, last - 1), chord(x, secants, last - 2));
    match kind {
        Slopes::Differences => {
            each_inner_knot(x, secants, slopes, |_, left, right| parabola(left, right))
        }
        Slopes::Harmonic => {
            each_inner_knot(x, secants, slopes, |_, left, right| harmonic(left, right))
        }
        Slopes::Spline => {
            scratch.resize(x.len(), F::zero());
            spline_rows(x, secants, slopes, scratch);
            spline::solve(slopes, scratch);
        }
    }
}

#[inline(always)]
fn each_inner_knot<F: Precision, Y: Real<F>>(
    x: &[F],
    secants: &[Y],
    out: &mut [Y],
    rule: impl Fn(Y, KnotChord<F, Y>, KnotChord<F, Y>) -> Y,
) {
    vectorised!({
        let count = x.len() - 2;
        let (x, secants, out) = (&x[..count + 2], &secants[..count + 1], &mut out[1..][..count]);
        for i in 0..count {
            out[i] = rule(out[i], chord(x, secants, i), chord(x, secants, i + 1));
        }
    });
}

/// The right-hand side and the weight of each inner row of the spline's system.
fn spline_rows<F: Precision, Y: Real<F>>(x: &[F], secants: &[Y], rhs: &mut [Y], weights: &mut [F]) {
    vectorised!({
        let count = x.len() - 2;
        let (x, secants, rhs, weights) = (
            &x[..count + 2],
            &secants[..count + 1],
            &mut rhs[1..][..count],
            &mut weights[1..][..count],
        );
        for i in 0..count {
            let (left, right) = (chord(x, secants, i), chord(x, secants, i + 1));
            (rhs[i], weights[i]) =
                (parabola(left, right) * F::from_f64(3.0), right_share(left, right));
        }
    });
}

#[inline(always)]
fn right_share<F: Precision, Y>(left: KnotChord<F, Y>, right: KnotChord<F, Y>) -> F {
    right.width / (left.width + right.width)
}

#[inline(always)]
fn parabola<F: Precision, Y: Real<F>>(left: KnotChord<F, Y>, right: KnotChord<F, Y>) -> Y {
    // Each share is its own quotient: one less the other would lose a narrow piece's weight.
    left.secant * right_share(left, right) + right.secant * right_share(right, left)
}

fn end_slope<F: Precision, Y: Real<F>>(outer: KnotChord<F, Y>, inner: KnotChord<F, Y>) -> Y {
    outer.secant + (outer.secant - inner.secant) * right_share(inner, outer)
}

#[inline(always)]
fn harmonic<F: Precision, Y: Real<F>>(left: KnotChord<F, Y>, right: KnotChord<F, Y>) -> Y {
    let weight = (F::one() + right_share(left, right)) / F::from_f64(3.0);
    let blend = right.secant * weight + left.secant * (F::one() - weight);
    let left_is_less = left.secant.abs() < right.secant.abs();
    let (less, more) =
        if left_is_less { (left.secant, right.secant) } else { (right.secant, left.secant) };
    if minmod(less, more) == F::zero() { Y::zero() } else { less * (more / blend) }
}

/// Brings the slopes into the square. For the circle it settles only their signs.
pub(super) fn confine<F: Precision, Y: Real<F>>(
    region: Region,
    x: &[F],
    secants: &[Y],
    slopes: &mut [Y],
) {
    match region {
        Region::Square(aleph) => {
            let aleph = F::from_f64(aleph);
            each_knot(x, secants, slopes, |slope, left, right| {
                limit(slope, left.secant, right.secant, aleph)
            });
        }
        Region::Circle => {
            let agrees =
                |slope, left, right| limit::<F, Y>(slope, left, right, F::one()) != F::zero();
            each_knot(x, secants, slopes, |slope, left, right| {
                if agrees(slope, left.secant, right.secant) { slope } else { Y::zero() }
            });
        }
    }
}

/// An end knot sees its one chord on both sides.
#[inline(always)]
fn each_knot<F: Precision, Y: Real<F>>(
    x: &[F],
    secants: &[Y],
    slopes: &mut [Y],
    rule: impl Fn(Y, KnotChord<F, Y>, KnotChord<F, Y>) -> Y,
) {
    for (knot, piece) in [(0, 0), (x.len() - 1, x.len() - 2)] {
        slopes[knot] = rule(slopes[knot], chord(x, secants, piece), chord(x, secants, piece));
    }
    each_inner_knot(x, secants, slopes, rule);
}

pub(super) fn into_circles<F: Precision, Y: Real<F>>(x: &[F], y: &[Y], slopes: &mut [Y]) {
    for piece in 0..x.len() - 1 {
        let pair = &mut slopes[piece..piece + 2];
        let largest = pair[0].abs().max(pair[1].abs());
        if largest > F::zero() {
            let (a, b) = (pair[0] / largest, pair[1] / largest);
            let allowed = secant(x, y, piece).abs() * F::from_f64(3.0) / (a * a + b * b).sqrt();
            if largest > allowed {
                pair.copy_from_slice(&[a * allowed, b * allowed]);
            }
        }
    }
}
