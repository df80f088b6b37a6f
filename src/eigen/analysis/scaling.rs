//! Changes of order and of units, which keep the eigenvalues exactly and make them easier to find.

use nalgebra::{DMatrix, DVector};

/// Each sweep may change a unit by any power of two, so a few are enough.
const MAX_SWEEPS: usize = 100;

/// The diagonal blocks of the matrix, once it is ordered to be block triangular.
pub(super) fn irreducible_blocks(matrix: &DMatrix<f64>) -> Vec<DMatrix<f64>> {
    let size = matrix.nrows();
    let mut reaches: Vec<Vec<bool>> =
        (0..size).map(|i| (0..size).map(|j| i == j || matrix[(i, j)] != 0.0).collect()).collect();
    for via in 0..size {
        let onwards = reaches[via].clone();
        for row in reaches.iter_mut().filter(|row| row[via]) {
            row.iter_mut().zip(&onwards).for_each(|(reached, onward)| *reached |= onward);
        }
    }
    let block_of = |i: usize| {
        let members: Vec<usize> = (0..size).filter(|&j| reaches[i][j] && reaches[j][i]).collect();
        (members[0] == i).then(|| matrix.select_rows(&members).select_columns(&members))
    };
    (0..size).filter_map(block_of).collect()
}

/// Makes each row about as large as its column, by Osborne's method, and returns the new units.
///
/// One whose partner is empty can have any size, and is brought down to about `typical`.
pub(super) fn balance(matrix: &mut DMatrix<f64>, typical: f64) -> DVector<f64> {
    let size = matrix.nrows();
    let mut units = DVector::repeat(size, 1.0);
    for _ in 0..MAX_SWEEPS {
        let mut changed = false;
        for i in 0..size {
            let others = (0..size).filter(|&j| j != i);
            let row: f64 = others.clone().map(|j| matrix[(i, j)].abs()).sum();
            let column: f64 = others.clone().map(|j| matrix[(j, i)].abs()).sum();
            let excess = |sum: f64| (sum.log2() - typical.log2()).max(0.0);
            let exponent = match (row > 0.0, column > 0.0) {
                (true, true) => 0.5 * (row.log2() - column.log2()),
                (true, false) => excess(row),
                (false, _) => -excess(column),
            };
            let factor = exponent.trunc().exp2();
            if factor != 1.0 && factor.is_normal() && (units[i] * factor).is_normal() {
                for j in others {
                    matrix[(i, j)] /= factor;
                    matrix[(j, i)] *= factor;
                }
                (units[i], changed) = (units[i] * factor, true);
            }
        }
        if !changed {
            break;
        }
    }
    units
}
