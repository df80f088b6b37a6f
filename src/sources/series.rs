//! A rate that is given at some times.

use std::sync::Arc;

use crate::Error;
use crate::error::{finite, non_negative, require, setup};

/// A rate that varies in time, such as a storm's intensity or a hydrograph. It is never negative.
///
/// Before its first time and after its last, it keeps the value that it has there. Automatic steps end at
/// each of its times.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    /// Times and values, with straight lines between them. A time that is given twice is a jump.
    points: Arc<[(f64, f64)]>,
}

impl Series {
    /// The same at all times.
    ///
    /// # Errors
    /// If it is negative or not finite.
    pub fn constant(value: f64) -> Result<Self, Error> {
        Ok(Self { points: [(f64::NEG_INFINITY, non_negative("a rate", value)?)].into() })
    }

    /// Straight lines between pairs of a time and a value.
    ///
    /// # Errors
    /// If there is none, the times go back, a value is negative, or a number is not finite.
    pub fn linear(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, Error> {
        let (points, mut last): (Arc<[_]>, _) = (points.into_iter().collect(), f64::NEG_INFINITY);
        setup(!points.is_empty(), "a series needs at least one point")?;
        for &(t, value) in points.iter() {
            finite("a series' time", t)?;
            last = require(t >= last, "a series' time", t, "no earlier than the one before it")?;
            non_negative("a rate", value)?;
        }
        Ok(Self { points })
    }

    /// Each value holds from its time until the next. It is zero before the first.
    ///
    /// # Errors
    /// As for [`linear`](Self::linear).
    pub fn steps(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, Error> {
        let mut last = 0.0;
        let jump = |(t, value)| [(t, std::mem::replace(&mut last, value)), (t, value)];
        Self::linear(points.into_iter().flat_map(jump))
    }

    /// The value at a time. At a jump it is the later one.
    pub fn at(&self, t: f64) -> f64 {
        self.before_point(self.next_point(t), t)
    }

    /// The integral between two times, exactly. It is zero unless `to` is the later.
    pub fn total(&self, from: f64, to: f64) -> f64 {
        let (mut total, mut start) = (0.0, from);
        for point in self.next_point(from)..=self.points.len() {
            if start >= to {
                break;
            }
            let end = self.points.get(point).map_or(to, |&(t, _)| t.min(to));
            if end > start {
                total += (end - start) * self.before_point(point, start.midpoint(end));
            }
            start = end;
        }
        total
    }

    /// Infinite if there is none.
    pub(crate) fn time_after(&self, t: f64) -> f64 {
        self.points.get(self.next_point(t)).map_or(f64::INFINITY, |&(t, _)| t)
    }

    fn next_point(&self, t: f64) -> usize {
        self.points.partition_point(|&(time, _)| time <= t)
    }

    /// On the line that ends at this point.
    fn before_point(&self, point: usize, t: f64) -> f64 {
        let (start, first) = self.points[point.saturating_sub(1)];
        match self.points.get(point) {
            Some(&(end, last)) if point > 0 => {
                first + (last - first) * ((t - start) / (end - start))
            }
            _ => first,
        }
    }
}
