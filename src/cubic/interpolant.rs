//! Evaluating a piecewise cubic.

use super::piece::Piece;
use super::{Beyond, Options};
use crate::error::{length, require};
use crate::{Error, Precision, Real};

/// A C¹ piecewise cubic through given points that is monotone between each pair of them.
///
/// ```
/// use monoflux::cubic::Interpolant;
///
/// let curve = Interpolant::new(&[0.0, 1.0, 3.0], &[0.0, 2.0, 2.5])?;
/// assert!((2.0..2.5).contains(&curve.eval(2.0)?));
/// assert!(curve.eval(4.0).is_err());
/// # Ok::<(), monoflux::Error>(())
/// ```
///
/// `F` is `f64` or `f32`. A query may be any [`Real`], so a table can be used inside a flux. So may
/// the values, of type `Y`.
#[derive(Clone, Debug, PartialEq)]
pub struct Interpolant<F = f64, Y = F> {
    pub(super) x: Vec<F>,
    pub(super) y: Vec<Y>,
    pub(super) slopes: Vec<Y>,
    pub(super) beyond: Beyond,
    pub(super) monotone: bool,
}

impl<F: Precision, Y: Real<F>> Interpolant<F, Y> {
    /// The curve through `(x[i], y[i])`, with the default [`Options`].
    ///
    /// # Errors
    /// If the lengths differ, there are fewer than two knots, `x` does not increase strictly, or a
    /// number or a secant is not finite.
    pub fn new(x: &[F], y: &[Y]) -> Result<Self, Error> {
        Options::new().build(x, y)
    }

    /// The knots.
    pub fn knots(&self) -> &[F] {
        &self.x
    }

    /// The values at the knots.
    pub fn values(&self) -> &[Y] {
        &self.y
    }

    /// The limited slopes at the knots.
    pub fn slopes(&self) -> &[Y] {
        &self.slopes
    }

    /// The value at `x`, found in logarithmic time.
    ///
    /// # Errors
    /// If `x` is not finite, is beyond the knots and that is refused, or the result overflows.
    pub fn eval<T: Real<F> + From<Y>>(&self, x: T) -> Result<T, Error> {
        in_range(self.piece(self.locate(x.value())?).value(x), x)
    }

    /// The derivative at `x`.
    ///
    /// # Errors
    /// As for [`eval`](Self::eval).
    pub fn derivative<T: Real<F> + From<Y>>(&self, x: T) -> Result<T, Error> {
        in_range(self.piece(self.locate(x.value())?).derivative(x), x)
    }

    /// The integral from `from` to `to`, in time that grows with the pieces between them.
    ///
    /// # Errors
    /// As for [`eval`](Self::eval).
    pub fn integral<T: Real<F> + From<Y>>(&self, from: T, to: T) -> Result<T, Error> {
        if to < from {
            return self.integral(to, from).map(|integral| -integral);
        }
        let (first, last) = (self.locate(from.value())?, self.locate(to.value())?);
        let knot = |index: usize| T::zero() + self.x[index.min(self.x.len() - 1)];
        let sum = (first..=last).fold(T::zero(), |sum, place| {
            let start = if place == first { from } else { knot(place - 1) };
            sum + self.piece(place).integral(start, if place == last { to } else { knot(place) })
        });
        in_range(sum, to)
    }

    /// Writes the value at each query to `out`. Increasing queries take constant time each; any
    /// other order is slower, but still right.
    ///
    /// # Errors
    /// If the lengths differ, or as for [`eval`](Self::eval), naming the query's index. Values
    /// before that index have been written.
    pub fn eval_sorted(&self, queries: &[F], out: &mut [Y]) -> Result<(), Error> {
        length("out", out.len(), queries.len())?;
        let (mut piece, mut index) = (0, 0);
        while index < queries.len() {
            index += self.eval_run(&mut piece, &queries[index..], &mut out[index..]);
            let (Some(&query), Some(out)) = (queries.get(index), out.get_mut(index)) else { break };
            let name_index = |error| match error {
                Error::InvalidParameter { value, expected, .. } => {
                    Error::InvalidEntry { name: "queries", index, value, expected }
                }
                other => other,
            };
            let place = self.locate(query).map_err(name_index)?;
            *out = in_range(self.piece(place).value(Y::from(query)), Y::from(query))
                .map_err(name_index)?;
            (piece, index) = (place.saturating_sub(1), index + 1);
        }
        Ok(())
    }

    /// Evaluates queries while each lies within a few pieces after the last. Returns how many did.
    fn eval_run(&self, piece: &mut usize, queries: &[F], out: &mut [Y]) -> usize {
        let (x, y, slopes) = (&self.x[..], &self.y[..self.x.len()], &self.slopes[..self.x.len()]);
        let (mut i, mut done) = (*piece, 0);
        for (&query, out) in queries.iter().zip(out) {
            let Some(&[start, a, b, c, d, end]) = x.get(i..i + 6) else { break };
            if !((query >= start) & (query < end)) {
                break;
            }
            // Counting the knots passed needs no branch that irregular queries would defeat.
            i += [a, b, c, d].into_iter().map(|knot| usize::from(query >= knot)).sum::<usize>();
            *out = Piece::after_knot(i, x, y, slopes, self.monotone).value(Y::from(query));
            done += 1;
        }
        *piece = i;
        done
    }

    /// The number of knots at or before `x`.
    fn locate(&self, x: F) -> Result<usize, Error> {
        require(x.is_finite(), "the query", x.to_f64(), "finite")?;
        let within = x >= self.x[0] && x <= self.x[self.x.len() - 1];
        let expected = "within the knots, unless you choose `Beyond::Clamp` or `Beyond::Extend`";
        require(within || self.beyond != Beyond::Refuse, "the query", x.to_f64(), expected)?;
        let place = self.x.partition_point(|&knot| knot <= x);
        Ok(if within || self.beyond == Beyond::Extend {
            place
        } else {
            place + usize::from(place > 0)
        })
    }

    /// The last knot has a tangent of its own, so that it is hit exactly. One place further is the
    /// level line past it.
    fn piece(&self, place: usize) -> Piece<F, Y> {
        let count = self.x.len();
        if (1..count).contains(&place) {
            return Piece::after_knot(place - 1, &self.x, &self.y, &self.slopes, self.monotone);
        }
        let end = place.min(count - 1);
        let level = self.beyond == Beyond::Clamp && place != count;
        Piece::line(self.x[end], self.y[end], if level { Y::zero() } else { self.slopes[end] })
    }
}

fn in_range<F: Precision, T: Real<F>>(result: T, query: T) -> Result<T, Error> {
    require(
        result.is_finite(),
        "the query",
        query.to_f64(),
        "small enough for the result not to overflow",
    )?;
    Ok(result)
}
