//! Real eigenvalues by the QR method, on the stack.

use std::ops::Range;

pub(super) type Matrix<const M: usize> = [[f64; M]; M];

const BALANCING_SWEEPS: usize = 16;
/// The iterations that an eigenvalue gets to settle to round-off. After them, ten times more is
/// let pass at each, since the noise in a Jacobian can make two equal speeds slightly complex.
const STRICT_ITERATIONS: i32 = 12;
const MAX_ITERATIONS: i32 = 32;
/// Every so many iterations an irregular shift breaks any cycle.
pub(super) const CYCLE_BREAK: i32 = 7;

/// Changes the components' units, until each row is about as large as its column or as 1. Returns
/// the units, which are powers of two and so lose no bit.
pub(super) fn balance<const M: usize>(a: &mut Matrix<M>) -> [f64; M] {
    let mut units = [1.0; M];
    for _ in 0..BALANCING_SWEEPS {
        let mut settled = true;
        for k in 0..M {
            let (mut row, mut column) = (1.0, 1.0);
            for other in (0..M).filter(|&other| other != k) {
                (row, column) = (row + a[k][other].abs(), column + a[other][k].abs());
            }
            if !(0.25..=4.0).contains(&(row / column)) {
                let factor = (0.5 * (row / column).log2()).round().exp2();
                for other in (0..M).filter(|&other| other != k) {
                    a[k][other] /= factor;
                    a[other][k] *= factor;
                }
                (units[k], settled) = (units[k] * factor, false);
            }
        }
        if settled {
            break;
        }
    }
    units
}

/// The eigenvalues, in no order, unless some have an imaginary part above about `resolution`.
pub(super) fn real_eigenvalues<const M: usize>(
    mut a: Matrix<M>,
    resolution: f64,
) -> Option<[f64; M]> {
    let round_off =
        f64::EPSILON * a.as_flattened().iter().fold(1.0, |most, entry| entry.abs().max(most));
    to_hessenberg(&mut a);
    for last in (1..M).rev() {
        for iteration in 0.. {
            let allowed = round_off * 10f64.powi((iteration - STRICT_ITERATIONS).max(0));
            if a[last][last - 1].abs() <= allowed.min(resolution) {
                break;
            }
            if iteration == MAX_ITERATIONS {
                return None;
            }
            let irregular = (iteration + 1) % CYCLE_BREAK == 0;
            let shift = wilkinson_shift(&a, last) + f64::from(irregular) * 0.7 * a[last][last - 1];
            qr_step(&mut a, last + 1, shift);
        }
    }
    Some(std::array::from_fn(|k| a[k][k]))
}

pub(super) fn to_hessenberg<const M: usize>(a: &mut Matrix<M>) {
    for column in 0..M {
        for row in column + 2..M {
            if a[row][column] != 0.0 {
                let rotation = Rotation::clearing(a[column + 1][column], a[row][column]);
                rotation.turn_rows(a, [column + 1, row], column..M);
                rotation.turn_columns(a, [column + 1, row], 0..M);
            }
        }
    }
}

/// The eigenvalue of the last 2 × 2 block that is nearer its last entry, or the real part of both.
fn wilkinson_shift<const M: usize>(a: &Matrix<M>, last: usize) -> f64 {
    let half_gap = 0.5 * (a[last - 1][last - 1] - a[last][last]);
    let discriminant = half_gap * half_gap + a[last - 1][last] * a[last][last - 1];
    a[last][last] + half_gap - discriminant.max(0.0).sqrt().copysign(half_gap)
}

/// On the first `size` rows and columns.
fn qr_step<const M: usize>(a: &mut Matrix<M>, size: usize, shift: f64) {
    (0..size).for_each(|k| a[k][k] -= shift);
    let mut rotations = [Rotation::NONE; M];
    for k in 1..size {
        rotations[k] = Rotation::clearing(a[k - 1][k - 1], a[k][k - 1]);
        rotations[k].turn_rows(a, [k - 1, k], k - 1..size);
        a[k][k - 1] = 0.0;
    }
    for k in 1..size {
        rotations[k].turn_columns(a, [k - 1, k], 0..k + 1);
    }
    (0..size).for_each(|k| a[k][k] += shift);
}

#[derive(Clone, Copy)]
struct Rotation {
    cos: f64,
    sin: f64,
}

impl Rotation {
    const NONE: Self = Self { cos: 1.0, sin: 0.0 };

    /// The one that takes `(x, y)` to the first axis.
    fn clearing(x: f64, y: f64) -> Self {
        let square = x * x + y * y;
        let length = square.sqrt();
        if square < f64::MIN_POSITIVE {
            Self::NONE
        } else {
            Self { cos: x / length, sin: y / length }
        }
    }

    fn turn(self, x: f64, y: f64) -> (f64, f64) {
        (self.cos * x + self.sin * y, self.cos * y - self.sin * x)
    }

    fn turn_rows<const M: usize>(self, a: &mut Matrix<M>, [p, q]: [usize; 2], over: Range<usize>) {
        for j in over {
            (a[p][j], a[q][j]) = self.turn(a[p][j], a[q][j]);
        }
    }

    fn turn_columns<const M: usize>(
        self,
        a: &mut Matrix<M>,
        [p, q]: [usize; 2],
        over: Range<usize>,
    ) {
        for row in &mut a[over] {
            (row[p], row[q]) = self.turn(row[p], row[q]);
        }
    }
}
