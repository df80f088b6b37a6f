//! Copies between whole states and an array for each component.

use crate::kernel::tile::Rows;
use crate::simd::vectorised;
use crate::state::array_from_fn;

/// The compiler shuffles states of up to so many components a vector at a time, and longer ones number by number.
const MOST_SHUFFLED: usize = 7;
/// So longer ones go through a list of short ones, of this many components and cells.
const GROUP: usize = 4;
const LISTED: usize = 64;

/// Copies each component of the states to the start of its own array.
#[inline(always)]
pub(crate) fn split_states<T: Copy, const M: usize>(states: &[[T; M]], mut arrays: [&mut [T]; M]) {
    vectorised!({
        if const { M <= MOST_SHUFFLED } {
            return split(states, arrays);
        }
        let Some(some) = states.first() else { return };
        let mut list = [[some[0]; GROUP]; LISTED];
        for (start, states) in (0..).step_by(LISTED).zip(states.chunks(LISTED)) {
            for first in groups::<M>() {
                for (short, state) in list.iter_mut().zip(states) {
                    short.copy_from_slice(&state[first..first + GROUP]);
                }
                let [a, b, c, d, ..] = &mut arrays[first..] else { return };
                split(
                    &list[..states.len()],
                    [&mut a[start..], &mut b[start..], &mut c[start..], &mut d[start..]],
                );
            }
        }
    });
}

/// Fills `states` from a tile's rows, from index `from` onwards.
#[inline(never)]
pub(crate) fn write_states<T: Copy, const M: usize>(
    rows: &Rows<T, M>,
    from: usize,
    states: &mut [[T; M]],
) {
    vectorised!({
        if const { M <= MOST_SHUFFLED } {
            return join(rows, from, states);
        }
        let mut list = [[rows[0][0]; GROUP]; LISTED];
        for (start, states) in (from..).step_by(LISTED).zip(states.chunks_mut(LISTED)) {
            for first in groups::<M>() {
                let Some(rows) = rows[first..].first_chunk() else { return };
                join(rows, start, &mut list[..states.len()]);
                for (short, state) in list.iter().zip(&mut *states) {
                    state[first..first + GROUP].copy_from_slice(short);
                }
            }
        }
    });
}

/// The first component of each. The last may overlap the one before it.
#[inline(always)]
fn groups<const M: usize>() -> impl Iterator<Item = usize> {
    (0..M.div_ceil(GROUP)).map(|group| (group * GROUP).min(M.saturating_sub(GROUP)))
}

#[inline(always)]
fn split<T: Copy, const M: usize>(states: &[[T; M]], arrays: [&mut [T]; M]) {
    for i in 0..states.len() {
        for k in 0..M {
            arrays[k][..states.len()][i] = states[i][k];
        }
    }
}

#[inline(always)]
fn join<T: Copy, const M: usize>(rows: &Rows<T, M>, from: usize, states: &mut [[T; M]]) {
    let rows: [&[T]; M] = array_from_fn(
        #[inline(always)]
        |k| &rows[k][from..][..states.len()],
    );
    for i in 0..states.len() {
        for k in 0..M {
            states[i][k] = rows[k][i];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::tile::Buffer;

    fn goes_there_and_back<const M: usize>() {
        for cells in [0, 1, LISTED, 2 * LISTED + 3] {
            let states: Vec<[f64; M]> =
                (0..cells).map(|i| array_from_fn(|k| (i * M + k + 1) as f64)).collect();
            let (mut rows, mut back) = (Buffer::<f64, M>::new().unwrap(), vec![[0.0; M]; cells]);
            split_states(&states, rows.each_mut().map(|row| &mut row[5..]));
            assert!((0..cells).all(|i| (0..M).all(|k| rows[k][5 + i] == states[i][k])));
            assert!(rows.iter().all(|row| row[4] == 0.0 && row[5 + cells] == 0.0));
            write_states(&rows, 5, &mut back);
            assert_eq!(back, states);
        }
    }

    #[test]
    fn states_of_any_length_go_to_rows_and_back() {
        goes_there_and_back::<3>();
        goes_there_and_back::<8>();
        goes_there_and_back::<11>();
    }
}
