//! A bound on the size of real eigenvalues, from traces of powers.
//!
//! Traces do not depend on the components' units, as norms do, and need no loop that could keep
//! the caller from vectorising.

use crate::simd::IS_VECTORISED;
use crate::state::{block, centre, matrix_work, product, trace};
use crate::{Block, Precision};

#[inline(always)]
pub(super) fn spectral_bound<F: Precision, const M: usize>(a: &Block<F, M>) -> F {
    match M {
        1 => a[(0, 0)].abs(),
        2 => samuelson(a),
        3 => three_waves(a),
        _ => many_waves(a),
    }
}

/// No eigenvalue is further than `√(M − 1)` standard deviations from their mean.
#[inline(always)]
fn samuelson<F: Precision, const M: usize>(a: &Block<F, M>) -> F {
    matrix_work!(M, {
        let (mean, centred) = centre(a);
        let spread = trace_of_product(&centred, &centred).abs();
        mean.abs() + (spread * F::from_f64((M - 1) as f64 / M as f64)).sqrt()
    })
}

/// The centred eigenvalues are `σ·y`, with `y³ − 3y = 2r` and `σ² = tr(B²)/6`.
#[inline(always)]
fn three_waves<F: Precision, const M: usize>(a: &Block<F, M>) -> F {
    matrix_work!(M, {
        let constant = F::from_f64;
        let (mean, b) = centre(a);
        let square = square(&b);
        let variance = trace(&square).abs() * constant(1.0 / 6.0);
        let sigma = variance.sqrt();
        let r = trace_of_product(&square, &b) / (variance * sigma * constant(6.0));
        // `greater` also replaces the 0/0 of three equal eigenvalues.
        let r = r.greater(-F::one()).lesser(F::one());
        // The largest root is concave in r: its tangents at r = 0, 1 and −0.96 lie above it.
        let largest_root = |r: F| {
            (constant(3f64.sqrt()) + r * constant(1.0 / 3.0))
                .lesser(constant(16.0 / 9.0) + r * constant(2.0 / 9.0))
                .lesser(constant(3.1440) + r * constant(2.0672))
        };
        (mean + sigma * largest_root(r)).greater(sigma * largest_root(-r) - mean)
    })
}

/// The 16th power separates the largest eigenvalue from the rest.
#[inline(always)]
fn many_waves<F: Precision, const M: usize>(a: &Block<F, M>) -> F {
    matrix_work!(M, {
        let rough = samuelson(a);
        let scale = rough.recip();
        let mut power: Block<F, M> = block!(|i, j| a[(i, j)] * scale);
        // The compiler would leave a loop of these rolled, and so the caller's loop scalar.
        if const { IS_VECTORISED } {
            power = square(&square(&square(&square(&power))));
        } else {
            for _ in 0..4 {
                power = square(&power);
            }
        }
        let tight = samuelson(&power).sqrt().sqrt().sqrt().sqrt() * rough;
        tight.lesser(rough)
    })
}

#[inline(always)]
fn square<F: Precision, const M: usize>(a: &Block<F, M>) -> Block<F, M> {
    product(a, a)
}

#[inline(always)]
fn trace_of_product<F: Precision, const M: usize>(a: &Block<F, M>, b: &Block<F, M>) -> F {
    trace(&product(a, b))
}
