//! Which subdomain of a grid each rank holds. Ranks count them with the last axis fastest.

use std::ops::Range;

use crate::cartesian::Scheme;
use crate::error::setup;
use crate::grid::Subdomain;
use crate::{Error, Grid, Precision};

pub(super) const TOO_THIN: &str = "every cut of the grid leaves a rank's cells thinner than the halo of a step; use fewer ranks or more cells";

/// What one axis asks of a cut.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    cells: usize,
    /// The fewest that a rank may have, if the axis is cut.
    fewest: usize,
    is_periodic: bool,
}

/// Without a scheme, any part that is still a grid will do.
pub(super) fn demands<const M: usize, const D: usize, F: Precision>(
    grids: &[Grid; D],
    scheme: Option<&Scheme<M, D, F>>,
) -> [Demand; D] {
    std::array::from_fn(|axis| Demand {
        cells: grids[axis].cells(),
        fewest: scheme.map_or(0, Scheme::ghost_cells).max(Grid::MIN_CELLS),
        is_periodic: scheme.is_some_and(|scheme| scheme.axes()[axis].method().is_periodic()),
    })
}

/// Whether so many parts along each axis are thick enough.
pub(super) fn fits(counts: &[usize], demands: &[Demand]) -> bool {
    counts.iter().zip(demands).all(|(&count, axis)| count == 1 || axis.cells / count >= axis.fewest)
}

/// How many parts to have along each axis: of the cuts that fit, that with the fewest faces between ranks.
pub(super) fn counts(demands: &[Demand], ranks: usize) -> Vec<usize> {
    let all: u128 = demands.iter().map(|axis| axis.cells as u128).product();
    let faces = |(&count, axis): (&usize, &Demand)| {
        let planes = if axis.is_periodic && count > 1 { count } else { count - 1 };
        planes as u128 * (all / axis.cells as u128)
    };
    // If none fits, later settings may still narrow the halo, so the parts should at least be grids.
    let is_grid = |(&count, axis): (&usize, &Demand)| axis.cells / count >= Grid::MIN_CELLS;
    let cost = |counts: &Vec<usize>| {
        let axes = || counts.iter().zip(demands);
        (!fits(counts, demands), !axes().all(is_grid), axes().map(faces).sum::<u128>())
    };
    // Of equal cuts it takes that across the earliest axes, whose halos lie together in memory.
    factorisations(ranks, demands.len()).into_iter().rev().min_by_key(cost).unwrap_or_default()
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

/// The ranks from one subdomain to the next along an axis.
fn stride(counts: &[usize], axis: usize) -> usize {
    counts[axis + 1..].iter().product()
}

/// Subdomains differ by one cell at most.
fn cells_of(rank: usize, counts: &[usize], axis: usize, cells: usize) -> Range<usize> {
    let place = rank / stride(counts, axis) % counts[axis];
    let start = |place: usize| (place as u64 * cells as u64 / counts[axis] as u64) as usize;
    start(place)..start(place + 1)
}

/// The same along every axis.
pub(super) fn cells<const D: usize>(
    rank: usize,
    counts: &[usize],
    grids: &[Grid; D],
) -> [Range<usize>; D] {
    std::array::from_fn(|axis| cells_of(rank, counts, axis, grids[axis].cells()))
}

/// Past the last subdomain is the first.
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
    let mut part = Subdomain::all_of(whole);
    for axis in (0..D).filter(|&axis| counts[axis] > 1) {
        let cells = cells_of(rank, counts, axis, whole[axis].cells());
        setup(cells.len() >= Grid::MIN_CELLS, TOO_THIN)?;
        (part.first[axis], part.parts[axis]) = (cells.start, whole[axis].part(cells)?);
    }
    Ok(part)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn best<const D: usize>(
        cells: [usize; D],
        periodic: &[usize],
        fewest: usize,
        ranks: usize,
    ) -> Vec<usize> {
        let demand =
            |axis| Demand { cells: cells[axis], fewest, is_periodic: periodic.contains(&axis) };
        counts(&std::array::from_fn::<_, D, _>(demand), ranks)
    }

    #[test]
    fn subdomains_are_as_near_to_cubes_as_the_ranks_allow() {
        assert_eq!(best([100, 100], &[], 3, 2), [2, 1]);
        assert_eq!(best([100, 150], &[], 3, 6), [2, 3]);
        assert_eq!(best([1000, 10, 10], &[], 3, 8), [8, 1, 1]);
        assert_eq!(best([2500, 2000, 2000], &[], 22, 10_000), [25, 20, 20]);
    }

    #[test]
    fn a_cut_counts_the_seam_of_a_ring_and_leaves_room_for_the_halo() {
        assert_eq!(best([200, 150], &[], 22, 2), [2, 1]);
        assert_eq!(best([200, 150], &[0], 22, 2), [1, 2]);
        assert_eq!(best([40, 72, 88], &[], 3, 12), [2, 2, 3]);
        assert_eq!(best([40, 72, 88], &[], 22, 12), [1, 3, 4]);
    }

    #[test]
    fn each_subdomain_ends_where_its_neighbour_begins() {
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
