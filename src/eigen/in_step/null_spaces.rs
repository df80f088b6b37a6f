//! Eigenvectors of any number of waves, as the null spaces of `A − speed·I`.
//!
//! Elimination, unlike rotation, keeps a component that is zero or minute free of the others'
//! round-off. It also gives equal speeds the same basis in a mirror image, which a wall relies on.

use super::speeds::{balance, real_eigenvalues};
use super::tolerances::{most_magnification, resolution, scale};
use crate::state::{array_from_fn, block, centre, product, trace, widen_block};
use crate::{Block, Eigenvectors, Precision, Real};

/// A later pivot must be this much larger to win, so that round-off does not decide a tie.
pub(super) const PIVOT_MARGIN: f64 = 1.07;
/// What elimination may leave of equal speeds, in units of the resolution. More means that they
/// lack an eigenvector.
const REMAINDER: f64 = 16.0;

/// The waves of one speed.
#[derive(Clone, Copy, PartialEq)]
struct Cluster {
    /// Where the first of them is among all the waves.
    first: usize,
    count: usize,
}

pub(super) fn eigenvectors<F: Precision, T: Real<F>, const M: usize>(
    jacobian: &Block<T, M>,
) -> Option<(Eigenvectors<T, M>, [usize; M])> {
    let (mean, centred) = centre(jacobian);
    if centred.iter().all(|entry| entry.value() == F::zero()) {
        return Some((Eigenvectors::identity(), [0; M]));
    }
    let plain = widen_block(&centred);
    let spread =
        (trace::<f64, f64, M>(&product::<f64, f64, M>(&plain, &plain)).abs() / M as f64).sqrt();
    let scale = scale(F::from_f64(spread), mean.value()).to_f64();
    let mut balanced: [[f64; M]; M] = array_from_fn(|i| array_from_fn(|j| plain[(i, j)] / scale));
    if !balanced.as_flattened().iter().all(|entry| entry.is_finite()) {
        return None;
    }
    let units = balance(&mut balanced);
    let resolution = resolution::<F>().to_f64();
    let (clusters, speeds) = gather(real_eigenvalues(balanced, resolution)?, resolution);

    let a: Block<T, M> = block!(|i, j| centred[(i, j)] * F::from_f64(units[j] / units[i] / scale));
    let mut speeds = array_from_fn(|k| T::from_f64(speeds[k]));
    let mut vectors = of_clusters(&a, &clusters, &speeds)?;
    if T::IS_DUAL {
        // The speeds had no derivatives. Those of the Rayleigh quotients are theirs.
        let quotients = product(&vectors.left, &product(&a, &vectors.right));
        for (speed, &Cluster { first, count }) in speeds.iter_mut().zip(&clusters) {
            let sum: T = (first..first + count).map(|k| quotients[(k, k)]).sum();
            *speed += (sum - sum.value()) / F::from_f64(count as f64);
        }
        vectors = of_clusters(&a, &clusters, &speeds)?;
    }

    let Eigenvectors { right, left, .. } = vectors;
    let magnification =
        |k: usize| (0..M).map(|j| (left[(k, j)] * right[(j, k)]).value().abs()).sum::<F>();
    (0..M).all(|k| magnification(k) < most_magnification::<F>()).then(|| {
        let vectors = Eigenvectors::from_blocks(
            block!(|i, k| right[(i, k)] * F::from_f64(units[i])),
            block!(|k, j| left[(k, j)] / F::from_f64(units[j])),
        );
        (vectors, clusters.map(|cluster| cluster.first))
    })
}

/// Puts equal speeds side by side. Gives each wave's cluster, and that cluster's mean speed.
fn gather<const M: usize>(mut speeds: [f64; M], resolution: f64) -> ([Cluster; M], [f64; M]) {
    let (mut clusters, mut first) = ([Cluster { first: 0, count: 0 }; M], 0);
    while first < M {
        let mut end = first + 1;
        while let Some(near) = (end..M)
            .find(|&k| speeds[first..end].iter().any(|s| (s - speeds[k]).abs() <= resolution))
        {
            speeds.swap(end, near);
            end += 1;
        }
        let count = end - first;
        let mean = speeds[first..end].iter().sum::<f64>() / count as f64;
        speeds[first..end].fill(mean);
        clusters[first..end].fill(Cluster { first, count });
        first = end;
    }
    (clusters, speeds)
}

fn of_clusters<F: Precision, T: Real<F>, const M: usize>(
    a: &Block<T, M>,
    clusters: &[Cluster; M],
    speeds: &[T; M],
) -> Option<Eigenvectors<T, M>> {
    let mut right = [[T::zero(); M]; M];
    for (wave, &Cluster { first, count }) in clusters.iter().enumerate() {
        if wave == first {
            let shifted = |i, j| if i == j { a[(i, j)] - speeds[wave] } else { a[(i, j)] };
            null_space(
                array_from_fn(|i| array_from_fn(|j| shifted(i, j))),
                &mut right[first..first + count],
            )?;
        }
    }
    Some(Eigenvectors::new(right, dual_basis(right)?))
}

/// Fills as many vectors as are asked for, if the matrix has that many.
fn null_space<F: Precision, T: Real<F>, const M: usize>(
    mut a: [[T; M]; M],
    vectors: &mut [[T; M]],
) -> Option<()> {
    let mut pivots = Pivots::new();
    for _ in vectors.len()..M {
        pivots.eliminate(&mut a, |_, _, _| ())?;
    }
    let remainder = pivots.largest_left(&a).map_or(F::zero(), |(i, j)| a[i][j].value().abs());
    let free = (0..M).filter(|&j| pivots.row_of_column[j].is_none());
    for (vector, free) in vectors.iter_mut().zip(free) {
        *vector = array_from_fn(|j| match pivots.row_of_column[j] {
            Some(row) => -a[row][free] / a[row][j],
            None if j == free => T::one(),
            None => T::zero(),
        });
    }
    (remainder <= resolution::<F>() * F::from_f64(REMAINDER)).then_some(())
}

/// The left vectors: each has a dot product of 1 with its own right vector, and 0 with the others.
fn dual_basis<F: Precision, T: Real<F>, const M: usize>(right: [[T; M]; M]) -> Option<[[T; M]; M]> {
    let mut a: [[T; M]; M] = array_from_fn(|i| array_from_fn(|k| right[k][i]));
    let mut inverse: [[T; M]; M] =
        array_from_fn(|i| array_from_fn(|j| T::from_f64(f64::from(i == j))));
    let mut pivots = Pivots::new();
    for _ in 0..M {
        pivots.eliminate(&mut a, |row, pivot_row, factor| {
            inverse[row] = array_from_fn(|j| inverse[row][j] - inverse[pivot_row][j] * factor);
        })?;
    }
    let mut left = inverse;
    for k in 0..M {
        let row = pivots.row_of_column[k]?;
        left[k] = array_from_fn(|j| inverse[row][j] / a[row][k]);
    }
    Some(left)
}

/// Gauss–Jordan elimination with complete pivoting.
struct Pivots<const M: usize> {
    row_of_column: [Option<usize>; M],
    row_is_used: [bool; M],
}

impl<const M: usize> Pivots<M> {
    fn new() -> Self {
        Self { row_of_column: [None; M], row_is_used: [false; M] }
    }

    /// Among the rows and columns that have no pivot yet. `None` if they hold only zeros.
    fn largest_left<F: Precision, T: Real<F>>(&self, a: &[[T; M]; M]) -> Option<(usize, usize)> {
        let (mut best, mut to_beat) = (None, F::zero());
        for i in (0..M).filter(|&i| !self.row_is_used[i]) {
            for j in (0..M).filter(|&j| self.row_of_column[j].is_none()) {
                let size = a[i][j].value().abs();
                if size > to_beat {
                    (best, to_beat) = (Some((i, j)), size * F::from_f64(PIVOT_MARGIN));
                }
            }
        }
        best
    }

    /// Clears one column, and tells `also` of each row, the pivot's row and the multiple taken off.
    fn eliminate<F: Precision, T: Real<F>>(
        &mut self,
        a: &mut [[T; M]; M],
        mut also: impl FnMut(usize, usize, T),
    ) -> Option<()> {
        let (pivot_row, column) = self.largest_left(a)?;
        (self.row_of_column[column], self.row_is_used[pivot_row]) = (Some(pivot_row), true);
        let (pivot, inverse) = (a[pivot_row], a[pivot_row][column].recip());
        for row in (0..M).filter(|&row| row != pivot_row) {
            let factor = a[row][column] * inverse;
            for j in 0..M {
                a[row][j] -= pivot[j] * factor;
            }
            a[row][column] = T::zero();
            also(row, pivot_row, factor);
        }
        Some(())
    }
}
