//! Finding the few nodes that need costly work, in runs that fill vectors.

use std::ops::Range;

use crate::kernel::tile::Row;
use crate::simd::vectorised;
use crate::{Precision, Real};

/// Runs are made of whole groups of this many nodes.
pub(super) const GROUP: usize = 16;

/// Takes off the next run of groups that each have a positive node, or are next to one.
#[inline(never)]
pub(super) fn next_positive_run<F: Precision, T: Real<F>>(
    rest: &mut Range<usize>,
    row: &Row<T>,
) -> Option<Range<usize>> {
    let Range { mut start, end } = *rest;
    let run = vectorised!({
        while start < end && !is_near_positive(row, start, end) {
            start += GROUP;
        }
        let mut stop = start;
        while stop < end && is_near_positive(row, stop, end) {
            stop += GROUP;
        }
        start..stop.min(end)
    });
    rest.start = run.end;
    (!run.is_empty()).then_some(run)
}

/// Of the group from `start`, as far as `end`.
#[inline(always)]
fn is_near_positive<F: Precision, T: Real<F>>(row: &Row<T>, start: usize, end: usize) -> bool {
    let near = &row[start - 1..end.min(start + GROUP) + 1];
    let Some(group) = near.first_chunk::<{ GROUP + 2 }>() else {
        return near.iter().any(|&number| number > F::zero());
    };
    let mut found = false;
    for &number in group {
        found |= number > F::zero();
    }
    found
}
