//! The secants between knots, and the check that the knots are usable.

use crate::error::all_finite;
use crate::simd::vectorised;
use crate::{Error, Precision, Real};

/// A slope or a coefficient is at most this many times a secant or a rise.
const HEADROOM: f64 = 32.0;

#[inline(always)]
pub(super) fn secant<F: Precision, Y: Real<F>>(x: &[F], y: &[Y], piece: usize) -> Y {
    (y[piece + 1] - y[piece]) / (x[piece + 1] - x[piece])
}

/// Fills in each piece's secant, and says whether all the pieces are usable.
pub(super) fn fill_secants<F: Precision, Y: Real<F>>(x: &[F], y: &[Y], secants: &mut [Y]) -> bool {
    vectorised!({
        let (mut sound, x, y) = (true, &x[..=secants.len()], &y[..=secants.len()]);
        for piece in 0..secants.len() {
            let [a, b, c] = piece_tests(x, y, piece);
            secants[piece] = secant(x, y, piece);
            sound &= a & b & c;
        }
        sound
    })
}

pub(super) fn name_bad_knot<F: Precision, Y: Real<F>>(x: &[F], y: &[Y]) -> Result<(), Error> {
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
    let (width, secant, headroom) =
        (x[piece + 1] - x[piece], secant(x, y, piece), F::from_f64(HEADROOM));
    let steepness = secant.value().abs() + (y[piece + 1] - y[piece]).value().abs();
    [width > F::zero(), (width * headroom).is_finite(), (steepness * headroom).is_finite()]
}
