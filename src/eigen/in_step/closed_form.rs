//! Eigenvectors of up to three waves of distinct speeds, in straight-line code that is vectorised.

use super::tolerances::{most_magnification, resolution, scale};
use crate::state::{array_from_fn, block, centre, product, trace};
use crate::{Block, Eigenvectors, Precision, Real};

/// They take the first guess at the cubic's root, which is within 1%, to round-off.
const NEWTON_STEPS: usize = 3;

pub(crate) const fn has_closed_form(components: usize) -> bool {
    components <= 3
}

/// The vectors, and whether they are sound. They are not where speeds are equal or complex.
#[inline(always)]
pub(crate) fn closed_form<F: Precision, T: Real<F>, const M: usize>(
    jacobian: &Block<T, M>,
) -> (Eigenvectors<T, M>, bool) {
    if const { M == 2 } {
        two_waves(jacobian)
    } else if const { M == 3 } {
        three_waves(jacobian)
    } else {
        (Eigenvectors::identity(), M == 1)
    }
}

/// Less its mean speed, the matrix is `[[d, b], [c, −d]]`, with the speeds `±√(d² + bc)`.
#[inline(always)]
fn two_waves<F: Precision, T: Real<F>, const M: usize>(
    a: &Block<T, M>,
) -> (Eigenvectors<T, M>, bool) {
    let half = F::from_f64(0.5);
    let (d, b, c) = ((a[(0, 0)] - a[(1, 1)]) * half, a[(0, 1)], a[(1, 0)]);
    let spread = (d * d + b * c).sqrt();
    // With the sign of d, so that nothing cancels in their sum.
    let speed = if d < F::zero() { -spread } else { spread };
    let (sum, weight) = (d + speed, speed.recip() * half);
    let inverse = sum.recip();
    let right = [[T::one(), -b * inverse], [c * inverse, T::one()]];
    let left = [[sum, b], [-c, sum]];
    let vectors =
        Eigenvectors::from_blocks(block!(|i, j| right[i][j]), block!(|i, j| left[i][j] * weight));
    let least = scale(spread.value(), trace(a).value() * half) * resolution::<F>();
    (vectors, (spread.value() > least) & ((sum * weight).value() < most_magnification::<F>()))
}

/// Each right vector is a column of the projector on its wave.
///
/// Less their mean, the speeds are `σy`, with `y³ − 3y = 2r`. One root is always far from the
/// other two. Its projector is found first, and the pair are told apart in what that leaves.
#[inline(always)]
fn three_waves<F: Precision, T: Real<F>, const M: usize>(
    a: &Block<T, M>,
) -> (Eigenvectors<T, M>, bool) {
    let constant = F::from_f64;
    let (mean, b) = centre(a);
    let square = product(&b, &b);
    let variance = trace(&square) * constant(1.0 / 6.0);
    let sigma = variance.sqrt();
    let r = trace(&product(&square, &b)) / (variance * sigma * constant(6.0));
    let speed = sigma * if r < F::zero() { -largest_root(-r) } else { largest_root(r) };

    let shift = speed * speed - variance * constant(3.0);
    let weight = ((speed * speed - variance) * constant(3.0)).recip();
    let lone: Block<T, M> = block!(|i, j| {
        let entry = square[(i, j)] + b[(i, j)] * speed;
        (if i == j { entry + shift } else { entry }) * weight
    });
    // Within the pair's plane, the matrix less the pair's mean speed.
    let pair: Block<T, M> = block!(|i, j| {
        let entry = b[(i, j)] - lone[(i, j)] * (speed * constant(1.5));
        if i == j { entry + speed * constant(0.5) } else { entry }
    });
    let half_gap = (trace(&product(&pair, &pair)) * constant(0.5)).sqrt();
    let inverse_gap = half_gap.recip();
    let plane: Block<T, M> =
        block!(|i, j| if i == j { T::one() - lone[(i, j)] } else { -lone[(i, j)] });
    let columns = [
        largest_column(&lone),
        largest_column(&block!(|i, j| plane[(i, j)] + pair[(i, j)] * inverse_gap)),
        largest_column(&block!(|i, j| plane[(i, j)] - pair[(i, j)] * inverse_gap)),
    ];

    let right: Block<T, M> = block!(|i, j| columns[j].0[i]);
    let magnification = columns[0].1 + columns[1].1 + columns[2].1;
    let least = scale(sigma.value(), mean.value()) * resolution::<F>();
    let sound = (half_gap.value() > least) & (magnification < most_magnification::<F>());
    (Eigenvectors::from_blocks(right, inverse(&right)), sound)
}

/// Of `y³ − 3y = 2r`, for `r` in [0, 1].
#[inline(always)]
fn largest_root<F: Precision, T: Real<F>>(r: T) -> T {
    let constant = F::from_f64;
    let mut y = r * constant(2.0 - 3f64.sqrt()) + constant(3f64.sqrt());
    for _ in 0..NEWTON_STEPS {
        y = (y * y * y + r) / ((y * y - F::one()) * constant(1.5));
    }
    y
}

/// The column whose diagonal entry is largest, and the size of that entry, which has no units.
#[inline(always)]
fn largest_column<F: Precision, T: Real<F>, const M: usize>(a: &Block<T, M>) -> ([T; M], F) {
    let mut size = a[(0, 0)].value().abs();
    let mut column = array_from_fn(
        #[inline(always)]
        |i| a[(i, 0)],
    );
    for j in 1..M {
        let larger = a[(j, j)].value().abs() > size;
        size = if larger { a[(j, j)].value().abs() } else { size };
        for i in 0..M {
            column[i] = if larger { a[(i, j)] } else { column[i] };
        }
    }
    (column, size)
}

/// Of a 3 × 3 matrix, by cofactors.
#[inline(always)]
fn inverse<F: Precision, T: Real<F>, const M: usize>(a: &Block<T, M>) -> Block<T, M> {
    let adjugate: Block<T, M> = block!(|i, j| {
        let ([p, q], [r, s]) = ([(j + 1) % M, (j + 2) % M], [(i + 1) % M, (i + 2) % M]);
        a[(p, r)] * a[(q, s)] - a[(p, s)] * a[(q, r)]
    });
    let weight = product(&adjugate, a)[(0, 0)].recip();
    block!(|i, j| adjugate[(i, j)] * weight)
}
