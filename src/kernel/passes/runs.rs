//! Finding the few nodes that need costly work, in runs that fill vectors.

use std::ops::Range;

use crate::kernel::tile::Row;
use crate::simd::vectorised;
use crate::{Precision, Real};

/// Runs are made of whole blocks of this many nodes.
pub(super) const BLOCK: usize = 16;

/// Takes off the next run of blocks that each have a positive node, or are next to one.
#[inline(never)]
pub(super) fn next_positive_run<F: Precision, T: Real<F>>(
    rest: &mut Range<usize>,
    row: &Row<T>,
) -> Option<Range<usize>> {
    let Range { mut start, end } = *rest;
    let run = vectorised!({
        while start < end && !is_near_positive(row, start, end) {
            start += BLOCK;
        }
        let mut stop = start;
        while stop < end && is_near_positive(row, stop, end) {
            stop += BLOCK;
        }
        start..stop.min(end)
    });
    rest.start = run.end;
    (!run.is_empty()).then_some(run)
}

/// Of the block from `start`, as far as `end`.
#[inline(always)]
fn is_near_positive<F: Precision, T: Real<F>>(row: &Row<T>, start: usize, end: usize) -> bool {
    let near = &row[start - 1..end.min(start + BLOCK) + 1];
    let Some(block) = near.first_chunk::<{ BLOCK + 2 }>() else {
        return near.iter().any(|&number| number > F::zero());
    };
    let mut found = false;
    for &number in block {
        found |= number > F::zero();
    }
    found
}
