//! The choices that shape an interpolant.

use std::ops::Range;

use super::Interpolant;
use super::knot_slopes::{confine, estimate, into_circles};
use super::secants::{fill_secants, name_bad_knot};
use super::spline::RUN_UP;
use crate::error::{all_finite, allocate, fraction, length, require, reserve};
use crate::{Error, Precision, Real};

const BLOCK: usize = 8192;

/// The slopes at the knots before they are limited.
///
/// At an end, each takes the slope of the parabola through the three nearest knots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Slopes {
    /// The classic C² spline's. They are the most accurate on smooth data.
    #[default]
    Spline,
    /// The slope of the parabola through each knot and its neighbours.
    Differences,
    /// The weighted harmonic mean of the two secants, as in SciPy's `PchipInterpolator`.
    Harmonic,
}

/// Where each piece's end slopes, as multiples `α` and `β` of its secant, must lie.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Region {
    /// `0 ≤ α, β ≤ 4ℵ`, for this ℵ in [0, 1]. Up to 0.75, the default, every piece is monotone.
    /// Above that, only its midpoint is sure to lie between its ends.
    Square(f64),
    /// `α, β ≥ 0` and `α² + β² ≤ 9`, met piece by piece from the left. Every piece is monotone.
    Circle,
}

impl Default for Region {
    fn default() -> Self {
        Self::Square(0.75)
    }
}

/// What a query beyond the knots gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Beyond {
    /// An error.
    #[default]
    Refuse,
    /// The value at the nearer end.
    Clamp,
    /// The tangent at the nearer end, which keeps the curve C¹ and monotone.
    Extend,
}

/// Builds an [`Interpolant`] with other than the default choices.
///
/// ```
/// use monoflux::cubic::{Beyond, Options, Slopes};
///
/// let options = Options::new().slopes(Slopes::Harmonic).beyond(Beyond::Clamp);
/// assert_eq!(options.build(&[0.0, 1.0, 3.0], &[0.0, 2.0, 2.5])?.eval(9.0)?, 2.5);
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct Options {
    slopes: Slopes,
    region: Region,
    beyond: Beyond,
}

impl Options {
    /// The defaults: the spline's slopes, the square with ℵ = 0.75, and no queries beyond the knots.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the slopes to start from.
    pub fn slopes(self, slopes: Slopes) -> Self {
        Self { slopes, ..self }
    }

    /// Chooses the region that the slopes are brought into.
    pub fn region(self, region: Region) -> Self {
        Self { region, ..self }
    }

    /// Chooses what a query beyond the knots gets.
    pub fn beyond(self, beyond: Beyond) -> Self {
        Self { beyond, ..self }
    }

    /// The curve through `(x[i], y[i])`.
    ///
    /// # Errors
    /// As for [`Interpolant::new`], or if ℵ is outside [0, 1].
    pub fn build<F: Precision, Y: Real<F>>(
        self,
        x: &[F],
        y: &[Y],
    ) -> Result<Interpolant<F, Y>, Error> {
        let mut scratch = Vec::new();
        self.build_in_blocks(x, y, |knots, secants, slopes| {
            estimate(self.slopes, &x[knots], secants, slopes, &mut scratch)
        })
    }

    /// The curve that starts from your slopes. Those outside the region are limited like any others.
    ///
    /// # Errors
    /// As for [`build`](Self::build), or if there is not one finite slope for each knot.
    pub fn build_with_slopes<F: Precision, Y: Real<F>>(
        self,
        x: &[F],
        y: &[Y],
        slopes: &[Y],
    ) -> Result<Interpolant<F, Y>, Error> {
        length("slopes", slopes.len(), x.len())?;
        all_finite("slopes", slopes.iter().map(|slope| slope.to_f64()))?;
        self.build_in_blocks(x, y, |knots, _, start| start.copy_from_slice(&slopes[knots]))
    }

    /// Every pass goes through a block while it is in cache. `start` gives the unlimited slopes,
    /// from the block's knots and secants.
    fn build_in_blocks<F: Precision, Y: Real<F>>(
        self,
        x: &[F],
        y: &[Y],
        mut start: impl FnMut(Range<usize>, &[Y], &mut [Y]),
    ) -> Result<Interpolant<F, Y>, Error> {
        if let Region::Square(aleph) = self.region {
            fraction("aleph", aleph)?;
        }
        let count = x.len();
        length("y", y.len(), count)?;
        require(count >= 2, "the number of knots", count as f64, "at least 2")?;
        let mut curve = Interpolant {
            x: reserve(count)?,
            y: reserve(count)?,
            slopes: reserve(count)?,
            beyond: self.beyond,
            monotone: !matches!(self.region, Region::Square(aleph) if aleph > 0.75),
        };
        let mut slopes = allocate(Y::zero(), count.min(BLOCK + 2 * RUN_UP))?;
        let mut secants = slopes.clone();
        for first in (0..count).step_by(BLOCK) {
            let block = first..count.min(first + BLOCK);
            let window = first.saturating_sub(RUN_UP)..count.min(block.end + RUN_UP);
            let secants = &mut secants[..window.len() - 1];
            if !fill_secants(&x[window.clone()], &y[window.clone()], secants) {
                name_bad_knot(x, y)?;
            }
            let slopes = &mut slopes[..window.len()];
            start(window.clone(), secants, slopes);
            confine(self.region, &x[window.clone()], secants, slopes);
            curve.slopes.extend_from_slice(&slopes[first - window.start..][..block.len()]);
            curve.x.extend_from_slice(&x[block.clone()]);
            curve.y.extend_from_slice(&y[block]);
        }
        if self.region == Region::Circle {
            into_circles(x, y, &mut curve.slopes);
        }
        Ok(curve)
    }
}
