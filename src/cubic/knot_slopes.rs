//! Slopes at uneven knots. No formula multiplies two data, so none depends on their scale.

use super::{Region, Slopes, limit, minmod};
use crate::error::{all_finite, allocate, length, require};
use crate::simd::vectorised;
use crate::{Error, Precision, Real};

/// A slope or a coefficient is at most this many times a secant or a rise.
const HEADROOM: f64 = 32.0;

#[derive(Clone, Copy)]
struct Chord<F, Y> {
    width: F,
    secant: Y,
}

#[inline(always)]
fn chord<F: Precision, Y: Real<F>>(x: &[F], y: &[Y], piece: usize) -> Chord<F, Y> {
    let width = x[piece + 1] - x[piece];
    Chord { width, secant: (y[piece + 1] - y[piece]) / width }
}

pub(super) fn check_knots<F: Precision, Y: Real<F>>(x: &[F], y: &[Y]) -> Result<(), Error> {
    length("y", y.len(), x.len())?;
    require(x.len() >= 2, "the number of knots", x.len() as f64, "at least 2")?;
    let sound = vectorised!({
        let mut sound = true;
        for piece in 0..x.len() - 1 {
            let [a, b, c] = piece_tests(x, y, piece);
            sound &= a & b & c;
        }
        sound
    });
    if sound {
        return Ok(());
    }
    all_finite("x", x.iter().map(|x| x.to_f64()))?;
    all_finite("y", y.iter().map(|y| y.to_f64()))?;
    (1..x.len()).try_for_each(|index| {
        let (name, value, expected) = match piece_tests(x, y, index - 1) {
            [false, ..] => ("x", x[index].to_f64(), "greater than the knot before it"),
            [_, false, _] => {
                ("x", x[index].to_f64(), "near enough to the knot before it not to overflow")
            }
            [.., false] => {
                ("y", y[index].to_f64(), "near enough to the value before it for a finite slope")
            }
            _ => return Ok(()),
        };
        Err(Error::InvalidEntry { name, index, value, expected })
    })
}

/// Whether a piece has a positive width, a modest width, and a modest rise and secant.
#[inline(always)]
fn piece_tests<F: Precision, Y: Real<F>>(x: &[F], y: &[Y], piece: usize) -> [bool; 3] {
    let (Chord { width, secant }, headroom) = (chord(x, y, piece), F::from_f64(HEADROOM));
    let steepness = secant.value().abs() + (y[piece + 1] - y[piece]).value().abs();
    [width > F::zero(), (width * headroom).is_finite(), (steepness * headroom).is_finite()]
}

/// The unlimited slopes. `scratch` must have room for one number at each knot.
pub(super) fn estimate<F: Precision, Y: Real<F>>(
    kind: Slopes,
    x: &[F],
    y: &[Y],
    scratch: &mut Vec<Y>,
) -> Result<Vec<Y>, Error> {
    let last = x.len() - 1;
    let mut slopes = allocate(chord(x, y, 0).secant, x.len())?;
    if last == 1 {
        return Ok(slopes);
    }
    slopes[0] = end_slope(chord(x, y, 0), chord(x, y, 1));
    slopes[last] = end_slope(chord(x, y, last - 1), chord(x, y, last - 2));
    match kind {
        Slopes::Differences => {
            each_inner_knot(x, y, &mut slopes, |_, left, right| parabola(left, right))
        }
        Slopes::Harmonic => {
            each_inner_knot(x, y, &mut slopes, |_, left, right| harmonic(left, right))
        }
        Slopes::Spline => {
            each_inner_knot(x, y, &mut slopes, |_, left, right| {
                parabola(left, right) * F::from_f64(3.0)
            });
            scratch.resize(x.len(), Y::zero());
            each_inner_knot(x, y, scratch, |_, left, right| right_share(left, right).into());
            solve_spline(&mut slopes, scratch);
        }
    }
    Ok(slopes)
}

#[inline(always)]
fn each_inner_knot<F: Precision, Y: Real<F>>(
    x: &[F],
    y: &[Y],
    out: &mut [Y],
    rule: impl Fn(Y, Chord<F, Y>, Chord<F, Y>) -> Y,
) {
    vectorised!({
        let count = x.len() - 2;
        let (x, y, out) = (&x[..count + 2], &y[..count + 2], &mut out[1..][..count]);
        for i in 0..count {
            out[i] = rule(out[i], chord(x, y, i), chord(x, y, i + 1));
        }
    });
}

#[inline(always)]
fn right_share<F: Precision, Y>(left: Chord<F, Y>, right: Chord<F, Y>) -> F {
    right.width / (left.width + right.width)
}

#[inline(always)]
fn parabola<F: Precision, Y: Real<F>>(left: Chord<F, Y>, right: Chord<F, Y>) -> Y {
    // Each share is its own quotient: one less the other would lose a narrow piece's weight.
    left.secant * right_share(left, right) + right.secant * right_share(right, left)
}

fn end_slope<F: Precision, Y: Real<F>>(outer: Chord<F, Y>, inner: Chord<F, Y>) -> Y {
    outer.secant + (outer.secant - inner.secant) * right_share(inner, outer)
}

#[inline(always)]
fn harmonic<F: Precision, Y: Real<F>>(left: Chord<F, Y>, right: Chord<F, Y>) -> Y {
    let weight = (F::one() + right_share(left, right)) / F::from_f64(3.0);
    let blend = right.secant * weight + left.secant * (F::one() - weight);
    let left_is_less = left.secant.abs() < right.secant.abs();
    let (less, more) =
        if left_is_less { (left.secant, right.secant) } else { (right.secant, left.secant) };
    if minmod(less, more) == F::zero() { Y::zero() } else { less * (more / blend) }
}

/// Solves `w·p[i−1] + 2p[i] + (1 − w)·p[i+1] = rhs[i]` in place, with the two end slopes given.
///
/// Elimination runs in from both ends at once, so that two chains of divisions overlap.
fn solve_spline<F: Precision, Y: Real<F>>(p: &mut [Y], weights: &mut [Y]) {
    let (last, two) = (p.len() - 1, F::from_f64(2.0));
    let weights = &mut weights[..=last];
    let middle = last / 2;
    // Leaves the row as `p[i] + coupling·p[next] = rest`.
    let eliminate = |p: &mut Y, slot: &mut Y, behind: F, (coupling, rest): (F, Y)| {
        let inverse = (two - behind * coupling).recip();
        let row = ((F::one() - behind) * inverse, (*p - rest * behind) * inverse);
        (*slot, *p) = (row.0.into(), row.1);
        row
    };
    let (mut left, mut right) = ((F::zero(), p[0]), (F::zero(), p[last]));
    for step in 1..last - middle {
        let (i, j) = (step, last - step);
        if i < middle {
            let behind = weights[i].value();
            left = eliminate(&mut p[i], &mut weights[i], behind, left);
        }
        let behind = F::one() - weights[j].value();
        right = eliminate(&mut p[j], &mut weights[j], behind, right);
    }
    let (w, rest) = (weights[middle].value(), F::one() - weights[middle].value());
    p[middle] = (p[middle] - left.1 * w - right.1 * rest) / (two - left.0 * w - right.0 * rest);
    let (mut left, mut right) = (p[middle], p[middle]);
    for step in 1..last - middle {
        if step < middle {
            left = p[middle - step] - left * weights[middle - step].value();
            p[middle - step] = left;
        }
        right = p[middle + step] - right * weights[middle + step].value();
        p[middle + step] = right;
    }
}

/// Brings the slopes into the region.
pub(super) fn confine<F: Precision, Y: Real<F>>(
    region: Region,
    x: &[F],
    y: &[Y],
    slopes: &mut [Y],
) {
    match region {
        Region::Square(aleph) => {
            let aleph = F::from_f64(aleph);
            each_knot(x, y, slopes, |slope, left, right| {
                limit(slope, left.secant, right.secant, aleph)
            });
        }
        Region::Circle => {
            let agrees =
                |slope, left, right| limit::<F, Y>(slope, left, right, F::one()) != F::zero();
            each_knot(x, y, slopes, |slope, left, right| {
                if agrees(slope, left.secant, right.secant) { slope } else { Y::zero() }
            });
            for piece in 0..x.len() - 1 {
                into_circle(&mut slopes[piece..piece + 2], chord(x, y, piece).secant);
            }
        }
    }
}

/// An end knot sees its one chord on both sides.
#[inline(always)]
fn each_knot<F: Precision, Y: Real<F>>(
    x: &[F],
    y: &[Y],
    slopes: &mut [Y],
    rule: impl Fn(Y, Chord<F, Y>, Chord<F, Y>) -> Y,
) {
    for (knot, piece) in [(0, 0), (x.len() - 1, x.len() - 2)] {
        slopes[knot] = rule(slopes[knot], chord(x, y, piece), chord(x, y, piece));
    }
    each_inner_knot(x, y, slopes, rule);
}

fn into_circle<F: Precision, Y: Real<F>>(pair: &mut [Y], secant: Y) {
    let (largest, radius) = (pair[0].abs().max(pair[1].abs()), secant.abs() * F::from_f64(3.0));
    if largest > F::zero() {
        let (a, b) = (pair[0] / largest, pair[1] / largest);
        let allowed = radius / (a * a + b * b).sqrt();
        if largest > allowed {
            pair.copy_from_slice(&[a * allowed, b * allowed]);
        }
    }
}
