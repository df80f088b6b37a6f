//! Finding the few nodes that need costly work, in runs that fill vectors.

use std::ops::{Deref, Range};

use crate::kernel::tile::{CAPACITY, Row, lanes};
use crate::simd::vectorised;
use crate::{Precision, Real};

/// Runs of nodes, in order. Most are a vector or two long, so one call of a loop takes them all.
#[derive(Clone)]
pub(super) struct Runs {
    /// Each run but the last has a vector at least, and so has each gap.
    runs: Box<[Range<usize>; CAPACITY / (2 * lanes::<f64>()) + 1]>,
    count: usize,
}

impl Deref for Runs {
    type Target = [Range<usize>];

    fn deref(&self) -> &Self::Target {
        &self.runs[..self.count]
    }
}

impl Runs {
    pub fn new() -> Self {
        Self { runs: Box::new(std::array::from_fn(|_| 0..0)), count: 0 }
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Finds the runs that [`next_positive_run`] would, in those parts of `among` that are `within` these nodes.
    ///
    /// A last run that is shorter than a vector takes in nodes before it, as far as it may.
    #[inline(never)]
    pub fn find<F: Precision, T: Real<F>, const BEHIND: usize>(
        &mut self,
        among: &[Range<usize>],
        within: Range<usize>,
        row: &Row<T>,
    ) -> &[Range<usize>] {
        let runs = &mut *self.runs;
        self.count = vectorised!({
            let mut count = 0;
            for part in among {
                let mut rest = part.start.max(within.start)..part.end.min(within.end);
                let mut done = rest.start;
                while let Some(run) = take_positive_run::<F, T, BEHIND>(&mut rest, row) {
                    runs[count] =
                        run.end.saturating_sub(lanes::<F>()).clamp(done, run.start)..run.end;
                    (done, count) = (run.end, count + 1);
                }
            }
            count
        });
        self
    }
}

/// Takes off the next run of whole vectors that each have a positive node, or one among the `BEHIND` before them.
#[inline(never)]
pub(super) fn next_positive_run<F: Precision, T: Real<F>, const BEHIND: usize>(
    rest: &mut Range<usize>,
    row: &Row<T>,
) -> Option<Range<usize>> {
    vectorised!({ take_positive_run::<F, T, BEHIND>(rest, row) })
}

#[inline(always)]
fn take_positive_run<F: Precision, T: Real<F>, const BEHIND: usize>(
    rest: &mut Range<usize>,
    row: &Row<T>,
) -> Option<Range<usize>> {
    let Range { mut start, end } = *rest;
    while start < end && !is_near_positive::<F, T, BEHIND>(row, start, end) {
        start += lanes::<F>();
    }
    let mut stop = start;
    while stop < end && is_near_positive::<F, T, BEHIND>(row, stop, end) {
        stop += lanes::<F>();
    }
    rest.start = stop.min(end);
    (start < rest.start).then_some(start..rest.start)
}

/// Of the vector from `start`, as far as `end`.
#[inline(always)]
fn is_near_positive<F: Precision, T: Real<F>, const BEHIND: usize>(
    row: &Row<T>,
    start: usize,
    end: usize,
) -> bool {
    let near = &row[start - BEHIND..end.min(start + lanes::<F>())];
    if near.len() < lanes::<F>() + BEHIND {
        return near.iter().any(|&number| number > F::zero());
    }
    let mut found = false;
    for &number in &near[..lanes::<F>() + BEHIND] {
        found |= number > F::zero();
    }
    found
}
