//! The choices that shape an interpolant.

use super::Interpolant;
use super::knot_slopes::{check_knots, confine, estimate};
use crate::error::{all_finite, fraction, length, reserve};
use crate::{Error, Precision, Real};

/// The slopes at the knots before they are limited.
///
/// At an end, each takes the slope of the parabola through the three nearest knots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
        self.check(x, y)?;
        // The values' array serves as the spline's scratch first.
        let mut values = reserve(y.len())?;
        let slopes = estimate(self.slopes, x, y, &mut values)?;
        self.finish(x, y, values, slopes)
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
        self.check(x, y)?;
        length("slopes", slopes.len(), x.len())?;
        all_finite("slopes", slopes.iter().map(|slope| slope.to_f64()))?;
        self.finish(x, y, reserve(y.len())?, copy_of(slopes)?)
    }

    fn check<F: Precision, Y: Real<F>>(self, x: &[F], y: &[Y]) -> Result<(), Error> {
        if let Region::Square(aleph) = self.region {
            fraction("aleph", aleph)?;
        }
        check_knots(x, y)
    }

    fn finish<F: Precision, Y: Real<F>>(
        self,
        x: &[F],
        y: &[Y],
        mut values: Vec<Y>,
        mut slopes: Vec<Y>,
    ) -> Result<Interpolant<F, Y>, Error> {
        confine(self.region, x, y, &mut slopes);
        values.clear();
        values.extend_from_slice(y);
        Ok(Interpolant { x: copy_of(x)?, y: values, slopes, beyond: self.beyond })
    }
}

fn copy_of<T: Copy>(items: &[T]) -> Result<Vec<T>, Error> {
    let mut copy = reserve(items.len())?;
    copy.extend_from_slice(items);
    Ok(copy)
}
