//! Complex eigenvalues by the QR method, on the stack.

use std::array::from_fn;

use nalgebra::{Complex, ComplexField};

use super::speeds::{CYCLE_BREAK, Matrix, balance, to_hessenberg};

/// The iterations that an eigenvalue gets. One that is defective takes the most.
const MAX_ITERATIONS: i32 = 100;

/// The eigenvalues in no order, with the size of the balanced matrix, whose round-off they hold.
pub(crate) fn rates<const M: usize>(mut a: Matrix<M>) -> Option<([Complex<f64>; M], f64)> {
    balance(&mut a);
    let size = a.as_flattened().iter().fold(f64::MIN_POSITIVE, |most, entry| entry.abs().max(most));
    a.as_flattened_mut().iter_mut().for_each(|entry| *entry /= size);
    to_hessenberg(&mut a);
    let mut a = a.map(|row| row.map(Complex::from));
    for last in (1..M).rev() {
        for iteration in 1.. {
            if a[last][last - 1].norm1() <= f64::EPSILON {
                break;
            }
            if iteration > MAX_ITERATIONS {
                return None;
            }
            let irregular = f64::from(iteration % CYCLE_BREAK == 0) * a[last][last - 1].norm1();
            let shift = wilkinson_shift(&a, last) + Complex::new(0.7, 0.4) * irregular;
            qr_step(&mut a, last + 1, shift);
        }
    }
    Some((from_fn(|k| a[k][k] * size), size))
}

/// The eigenvalue of the last 2 × 2 block that is nearer its last entry.
fn wilkinson_shift<const M: usize>(a: &[[Complex<f64>; M]; M], last: usize) -> Complex<f64> {
    let half_gap = (a[last - 1][last - 1] - a[last][last]) * 0.5;
    let root = (half_gap * half_gap + a[last - 1][last] * a[last][last - 1]).sqrt();
    a[last][last] + half_gap - if (half_gap * root.conj()).re < 0.0 { -root } else { root }
}

/// On the first `size` rows and columns.
fn qr_step<const M: usize>(a: &mut [[Complex<f64>; M]; M], size: usize, shift: Complex<f64>) {
    (0..size).for_each(|k| a[k][k] -= shift);
    let mut rotations = [[Complex::from(1.0), Complex::from(0.0)]; M];
    for k in 1..size {
        let (x, y) = (a[k - 1][k - 1], a[k][k - 1]);
        let square = x.norm_sqr() + y.norm_sqr();
        if square >= f64::MIN_POSITIVE {
            rotations[k] = [x / square.sqrt(), y / square.sqrt()];
        }
        let [cos, sin] = rotations[k];
        for j in k - 1..size {
            let (x, y) = (a[k - 1][j], a[k][j]);
            (a[k - 1][j], a[k][j]) = (cos.conj() * x + sin.conj() * y, cos * y - sin * x);
        }
    }
    for k in 1..size {
        let [cos, sin] = rotations[k];
        for row in &mut a[..=k] {
            let (x, y) = (row[k - 1], row[k]);
            (row[k - 1], row[k]) = (x * cos + y * sin, y * cos.conj() - x * sin.conj());
        }
    }
    (0..size).for_each(|k| a[k][k] += shift);
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;
    use crate::eigen::eigenvalues;

    fn check<const M: usize>(a: Matrix<M>) {
        let (found, size) = rates(a).unwrap();
        for value in eigenvalues(&DMatrix::from_fn(M, M, |i, j| a[i][j])).unwrap() {
            assert!(found.iter().any(|near| (near - value).norm() < 1e-12 * size), "{a:?}");
        }
    }

    #[test]
    fn they_are_those_of_the_dense_solver_in_any_units() {
        check([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]);
        check([[1.0, 1e9], [-1e9, 1.0]]);
        for seed in 0..200 {
            let entry = |i: usize, j: usize| ((seed + 7 * i + 61 * j).pow(2) as f64).sin();
            check::<6>(from_fn(|i| from_fn(|j| entry(i, j) * 1e3f64.powi(i as i32 - j as i32))));
        }
    }
}
