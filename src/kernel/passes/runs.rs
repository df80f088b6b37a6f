//! Finding the few nodes that need costly work, in runs that fill vectors.

use std::ops::Range;

use crate::kernel::tile::{Row, lanes};
use crate::simd::vectorised;
use crate::{Precision, Real};

/// Takes off the next run of whole vectors that each have a positive node, or one among the `BEHIND` before them.
#[inline(never)]
pub(super) fn next_positive_run<F: Precision, T: Real<F>, const BEHIND: usize>(
    rest: &mut Range<usize>,
    row: &Row<T>,
) -> Option<Range<usize>> {
    let Range { mut start, end } = *rest;
    let run = vectorised!({
        while start < end && !is_near_positive::<F, T, BEHIND>(row, start, end) {
            start += lanes::<F>();
        }
        let mut stop = start;
        while stop < end && is_near_positive::<F, T, BEHIND>(row, stop, end) {
            stop += lanes::<F>();
        }
        start..stop.min(end)
    });
    rest.start = run.end;
    (!run.is_empty()).then_some(run)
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
