//! Cuts a tile's faces into runs by the ground that they lie on. No cut depends on where the tile ends.

use std::ops::Range;

use crate::kernel::passes::Ground;
use crate::kernel::tile::Row;

/// A face is staggered only if so many on each side are deep too, as its slopes and theirs read that far.
const MARGIN: usize = 3;

/// Each longest run of these faces that lies on this ground, and has at least `least` of them.
pub(super) fn runs_on(
    wanted: Ground,
    ground: &Row<Ground>,
    faces: Range<usize>,
    least: usize,
) -> impl Iterator<Item = Range<usize>> {
    let mut start = faces.start;
    let runs = ground[faces].chunk_by(move |a, b| (*a == wanted) == (*b == wanted));
    runs.filter_map(move |run| {
        start += run.len();
        (run[0] == wanted && run.len() >= least).then(|| start - run.len()..start)
    })
}

/// Deep water, and the faces in it that are staggered.
pub(super) struct Pool {
    pub cells: Range<usize>,
    pub faces: Range<usize>,
}

/// The pools that have a staggered face among the `owned` ones. `ground` is known for `halo − 1` more on each side.
///
/// A pool that is shorter than its halo would cost more there than in itself, so it is not staggered.
pub(super) fn pools(
    ground: &Row<Ground>,
    owned: Range<usize>,
    halo: usize,
) -> impl Iterator<Item = Pool> {
    let known = owned.start - (halo - 1)..owned.end + (halo - 1);
    let pools = runs_on(Ground::Deep, ground, known, halo).map(move |deep| Pool {
        cells: deep.start - 1..deep.end,
        faces: owned.start.max(deep.start + MARGIN)..owned.end.min(deep.end - MARGIN),
    });
    pools.filter(|pool| !pool.faces.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::tile::new_row;

    #[test]
    fn which_faces_are_staggered_does_not_depend_on_the_tile() {
        let (mut ground, halo) = (new_row(Ground::Deep), 10);
        for shallow in [30, 40, 51, 52, 90] {
            ground[shallow] = Ground::Shallow;
        }
        let staggered = |owned| pools(&ground, owned, halo).flat_map(|pool| pool.faces);
        let whole: Vec<_> = staggered(20..100).collect();
        assert!(whole.iter().copied().eq((20..27).chain(44..48).chain(56..87).chain(94..100)));
        assert!((20..100).flat_map(|face| staggered(face..face + 1)).eq(whole));
    }
}
