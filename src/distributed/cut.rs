//! Which block of a grid each rank holds. Ranks count the blocks with the last axis fastest.

use std::ops::Range;

use crate::error::setup;
use crate::grid::Subdomain;
use crate::{Error, Grid};

pub(super) const TOO_THIN: &str =
    "a rank's block is thinner than the halo of a step; use fewer ranks or more cells";

/// How many blocks to have along each axis, so that the faces between them are fewest.
pub(super) fn counts(cells: &[usize], ranks: usize) -> Vec<usize> {
    let faces = |counts: &Vec<usize>| -> u128 {
        let all: u128 = cells.iter().map(|&cells| cells as u128).product();
        counts
            .iter()
            .zip(cells)
            .map(|(&count, &cells)| (count as u128 - 1) * (all / cells as u128))
            .sum()
    };
    // Of equal cuts it takes that across the earliest axes, whose halos lie together in memory.
    factorisations(ranks, cells.len()).into_iter().rev().min_by_key(faces).unwrap_or_default()
}

fn factorisations(number: usize, factors: usize) -> Vec<Vec<usize>> {
    if factors == 1 {
        return vec![vec![number]];
    }
    let starting_with = |first: usize| {
        let rests = factorisations(number / first, factors - 1);
        rests.into_iter().map(move |rest| [vec![first], rest].concat())
    };
    (1..=number).filter(|&first| number.is_multiple_of(first)).flat_map(starting_with).collect()
}

/// The ranks from one block to the next along an axis.
fn stride(counts: &[usize], axis: usize) -> usize {
    counts[axis + 1..].iter().product()
}

/// Blocks differ by one cell at most.
pub(super) fn cells_of(rank: usize, counts: &[usize], axis: usize, cells: usize) -> Range<usize> {
    let place = rank / stride(counts, axis) % counts[axis];
    let start = |place: usize| (place as u64 * cells as u64 / counts[axis] as u64) as usize;
    start(place)..start(place + 1)
}

/// Past the last block is the first.
pub(super) fn neighbour(rank: usize, counts: &[usize], axis: usize, end: usize) -> usize {
    let (stride, count) = (stride(counts, axis), counts[axis]);
    let place = rank / stride % count;
    rank - place * stride + (place + count + 2 * end - 1) % count * stride
}

pub(super) fn subdomain<const D: usize>(
    rank: usize,
    counts: &[usize],
    whole: [Grid; D],
) -> Result<Subdomain<D>, Error> {
    let mut block = Subdomain::all_of(whole);
    for axis in (0..D).filter(|&axis| counts[axis] > 1) {
        let cells = cells_of(rank, counts, axis, whole[axis].cells());
        setup(cells.len() >= Grid::MIN_CELLS, TOO_THIN)?;
        (block.first[axis], block.parts[axis]) = (cells.start, whole[axis].part(cells)?);
    }
    Ok(block)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_are_as_near_to_cubes_as_the_ranks_allow() {
        assert_eq!(counts(&[100, 100], 2), [2, 1]);
        assert_eq!(counts(&[100, 150], 6), [2, 3]);
        assert_eq!(counts(&[1000, 10, 10], 8), [8, 1, 1]);
        assert_eq!(counts(&[2500, 2000, 2000], 10_000), [25, 20, 20]);
    }

    #[test]
    fn each_block_ends_where_its_neighbour_begins() {
        let (counts, cells) = ([3, 1, 4], [100, 7, 53]);
        for (rank, axis) in (0..12).flat_map(|rank| (0..3).map(move |axis| (rank, axis))) {
            let next = neighbour(rank, &counts, axis, 1);
            let [own, beside] = [rank, next].map(|rank| cells_of(rank, &counts, axis, cells[axis]));
            assert_eq!(
                (own.end % cells[axis], neighbour(next, &counts, axis, 0)),
                (beside.start, rank)
            );
        }
    }
}
