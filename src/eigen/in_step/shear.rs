//! Shear waves: those that the flux along another axis turns into waves of other speeds.
//!
//! With `B` that axis's Jacobian, and `P` the projector on the waves of one speed, `G = P B (1 − P) B P`
//! says how much of them leaves and comes back. It is the square of the sound speed for a gas's shear wave,
//! and zero for a wave that is an eigenvector of `B` too.

use std::ops::Range;

use super::along;
use super::null_spaces::PIVOT_MARGIN;
use super::tolerances::most_magnification;
use crate::state::{array_from_fn, state, values};
use crate::{Eigenvectors, FluxSystem, FluxSystemExt, Precision, Real, State};

/// Which of the `contacts` are shear, each taken alone.
#[inline(always)]
pub(crate) fn shear_waves<S: FluxSystem<M, F>, F: Precision, const M: usize>(
    system: &S,
    u: &State<F, M>,
    vectors: &Eigenvectors<F, M>,
    contacts: [bool; M],
) -> [bool; M] {
    if const { S::OTHER_AXES == 0 } {
        return [false; M];
    }
    let least = least_coupling(system, u);
    array_from_fn(
        #[inline(always)]
        |wave| {
            contacts[wave] && {
                let back = returning(system, u, vectors, wave, wave..wave + 1);
                along(vectors, wave, &back).abs() > least
            }
        },
    )
}

/// Less than this may be round-off, which a projection magnifies.
#[inline(always)]
fn least_coupling<F: Precision, const M: usize>(
    system: &impl FluxSystem<M, F>,
    u: &State<F, M>,
) -> F {
    // The sum of the squares of the speeds, which costs far less than a bound on the fastest.
    let (a, mut squares) = (system.wave_matrix(u), F::zero());
    for i in 0..M {
        for j in 0..M {
            squares += a[(i, j)] * a[(j, i)];
        }
    }
    squares.abs() * F::EPSILON.sqrt()
}

/// `B (1 − P) B r`, summed over the other axes, for the vector of one of the waves that `P` keeps.
#[inline(always)]
fn returning<S: FluxSystem<M, F>, F: Precision, T: Real<F>, const M: usize>(
    system: &S,
    u: &State<T, M>,
    vectors: &Eigenvectors<T, M>,
    wave: usize,
    kept: Range<usize>,
) -> State<T, M> {
    let mut sum = state!(|_| T::zero());
    for axis in 0..S::OTHER_AXES {
        let moved = system.transport_across(axis, u, &state!(|k| vectors.right[(k, wave)]));
        let mut rest = moved;
        for other in kept.clone() {
            let amount = along(vectors, other, &moved);
            rest = state!(|k| rest[k] - vectors.right[(k, other)] * amount);
        }
        let back = system.transport_across(axis, u, &rest);
        sum = state!(|k| sum[k] + back[k]);
    }
    sum
}

/// Waves of one speed come in any basis, which as a rule mixes shear with the rest. This parts them.
/// `firsts` gives the first wave that has each one's speed, and those lie side by side.
pub(super) fn part_shear<S: FluxSystem<M, F>, F: Precision, T: Real<F>, const M: usize>(
    system: &S,
    u: &State<T, M>,
    vectors: &mut Eigenvectors<T, M>,
    firsts: &[usize; M],
) {
    for alike in firsts.chunk_by(|a, b| a == b).filter(|alike| alike.len() > 1) {
        let (waves, mut coupling) = (alike[0]..alike[0] + alike.len(), [[T::zero(); M]; M]);
        for j in waves.clone() {
            let back = returning(system, u, vectors, j, waves.clone());
            waves.clone().for_each(|i| coupling[i][j] = along(vectors, i, &back));
        }
        eliminate(vectors, &mut coupling, waves, least_coupling(system, &values(u)));
    }
}

/// Each pivot of `g` makes one wave of its column and its row, and leaves the others free of it.
#[inline(never)]
fn eliminate<F: Precision, T: Real<F>, const M: usize>(
    Eigenvectors { right, left, .. }: &mut Eigenvectors<T, M>,
    g: &mut [[T; M]; M],
    waves: Range<usize>,
    least: F,
) {
    let mut is_parted = [false; M];
    for _ in 1..waves.len() {
        let (mut pivot, mut to_beat) = (None, least);
        for k in waves.clone() {
            if !is_parted[k] && g[k][k].value().abs() > to_beat {
                (pivot, to_beat) = (Some(k), g[k][k].value().abs() * F::from_f64(PIVOT_MARGIN));
            }
        }
        let Some(p) = pivot else { return };
        is_parted[p] = true;
        let (others, inverse) = (waves.clone().filter(|&k| !is_parted[k]), g[p][p].recip());
        let overlap =
            others.clone().map(|j| g[p][j] * g[j][p]).sum::<T>() * inverse * inverse + F::one();
        if overlap.value().abs() * most_magnification::<F>() < F::one() {
            return;
        }
        let (old, weight): (State<T, M>, T) = (state!(|k| right[(k, p)]), overlap.recip());
        for j in others.clone() {
            let (row, column) = (g[p][j] * inverse, g[j][p] * inverse);
            for k in 0..M {
                let (r, l) = (right[(k, j)], left[(j, k)]);
                right[(k, p)] += r * column;
                right[(k, j)] -= old[k] * row;
                left[(p, k)] += l * row;
            }
        }
        (0..M).for_each(|k| left[(p, k)] *= weight);
        for i in others.clone() {
            let column = g[i][p] * inverse;
            (0..M).for_each(|k| left[(i, k)] = left[(i, k)] - left[(p, k)] * column);
            let pivot_row = g[p];
            others.clone().for_each(|j| g[i][j] -= pivot_row[j] * column);
        }
    }
}
