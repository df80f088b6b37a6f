//! Eigenvalues.

use nalgebra::{Complex, DMatrix, DVector, Schur, SymmetricEigen};

use super::dense::svd;
use super::scaling::{balance, irreducible_blocks};
use crate::Error;
use crate::error::all_finite;

/// The units of round-off, of its largest entry, that a balanced matrix and its factors may hold.
pub(super) const ROUND_OFF: f64 = 64.0 * f64::EPSILON;

/// Four eigenvalues that share one vector are scattered by the fourth root of round-off, which is less than this.
const SURE: f64 = 1e-3;

const STALLED: Error = Error::NotConverged { task: "the search for eigenvalues" };

pub(crate) fn eigenvalues(matrix: &DMatrix<f64>) -> Result<Vec<Complex<f64>>, Error> {
    by_blocks(matrix, |_, value| Ok(value))
}

pub(crate) fn radius(matrix: &DMatrix<f64>) -> Result<f64, Error> {
    Ok(eigenvalues(matrix)?.iter().map(|z| z.norm()).fold(0.0, f64::max))
}

/// The same, if round-off leaves it three digits. That takes twice as long.
pub(crate) fn sure_radius(matrix: &DMatrix<f64>) -> Result<f64, Error> {
    let (estimate, mut other) = (radius(matrix)?, 0.0_f64);
    for mut block in irreducible_blocks(matrix) {
        balance(&mut block, f64::INFINITY);
        let (size, scale) = (block.nrows(), f64::EPSILON * block.amax());
        let noise =
            DMatrix::from_fn(size, size, |i, j| ((i * size + j + 1) as f64).powi(2).sin() * scale);
        other = of_balanced(&(block + noise))?.iter().fold(other, |most, z| most.max(z.norm()));
    }
    let is_sure = (estimate - other).abs() <= SURE * estimate;
    is_sure.then_some(estimate).ok_or(Error::IllConditioned { estimate, other })
}

/// The eigenvalues, with each positive real part that round-off could have made set to zero.
///
/// Round-off scatters a defective eigenvalue by a root of itself. So a part counts as round-off if
/// every point on the way to the imaginary axis is an eigenvalue of some matrix that near to this.
pub(crate) fn rates(matrix: &DMatrix<f64>) -> Result<Vec<Complex<f64>>, Error> {
    by_blocks(matrix, |block, value| {
        for share in [0.0, 0.37, 0.71] {
            if value.re <= 0.0
                || !is_nearly_eigenvalue(block, Complex::new(share * value.re, value.im))?
            {
                return Ok(value);
            }
        }
        Ok(Complex::new(0.0, value.im))
    })
}

fn is_nearly_eigenvalue(block: &DMatrix<f64>, z: Complex<f64>) -> Result<bool, Error> {
    let (size, scale) = (block.nrows(), block.amax());
    let shifted = DMatrix::from_fn(2 * size, 2 * size, |i, j| {
        let shift = if i % size == j % size {
            [[z.re, -z.im], [z.im, z.re]][i / size][j / size]
        } else {
            0.0
        };
        (if i / size == j / size { block[(i % size, j % size)] } else { 0.0 } - shift) / scale
    });
    Ok(svd(shifted, false)?.singular_values.min() <= ROUND_OFF)
}

/// `finish` sees each eigenvalue with the balanced block that has it.
fn by_blocks(
    matrix: &DMatrix<f64>,
    finish: impl Fn(&DMatrix<f64>, Complex<f64>) -> Result<Complex<f64>, Error>,
) -> Result<Vec<Complex<f64>>, Error> {
    all_finite("the matrix", matrix.iter().copied())?;
    let mut found = Vec::with_capacity(matrix.nrows());
    for mut block in irreducible_blocks(matrix) {
        balance(&mut block, f64::INFINITY);
        for value in of_balanced(&block)? {
            found.push(finish(&block, value)?);
        }
    }
    Ok(found)
}

fn of_balanced(block: &DMatrix<f64>) -> Result<Vec<Complex<f64>>, Error> {
    let (size, scale) = (block.nrows(), block.amax());
    if size == 1 {
        return Ok(vec![block[0].into()]);
    }
    let mut similar = block / scale;
    if similar == similar.transpose() {
        let solved =
            SymmetricEigen::try_new(similar, f64::EPSILON, 100 + 30 * size).ok_or(STALLED)?;
        return Ok(solved.eigenvalues.iter().map(|value| (value * scale).into()).collect());
    }
    for attempt in 0..4 {
        let tolerance = f64::EPSILON * 8f64.powi(attempt);
        if let Some(schur) = Schur::try_new(similar.clone(), tolerance, 100 + 30 * size) {
            return Ok(quasi_triangular_eigenvalues(&schur.unpack().1, scale));
        }
        // QR stalls on cyclic shifts. An irregular reflection keeps the spectrum and breaks the cycle.
        let normal = DVector::from_fn(size, |i, _| ((i * i + 1) as f64 + f64::from(attempt)).sin());
        let normal = normal.normalize();
        let reflection = DMatrix::identity(size, size) - &normal * normal.transpose() * 2.0;
        similar = &reflection * similar * &reflection;
    }
    Err(STALLED)
}

/// nalgebra's own reading gives NaN for a 2 × 2 block whose discriminant rounds to a positive number.
fn quasi_triangular_eigenvalues(t: &DMatrix<f64>, scale: f64) -> Vec<Complex<f64>> {
    let mut found = Vec::with_capacity(t.nrows());
    while found.len() < t.nrows() {
        let i = found.len();
        if i + 1 == t.nrows() || t[(i + 1, i)] == 0.0 {
            found.push(Complex::new(t[(i, i)] * scale, 0.0));
            continue;
        }
        let mean = Complex::from((t[(i, i)] + t[(i + 1, i + 1)]) / 2.0);
        let half_gap = (t[(i, i)] - t[(i + 1, i + 1)]) / 2.0;
        let root = Complex::from(half_gap * half_gap + t[(i, i + 1)] * t[(i + 1, i)]).sqrt();
        found.extend([(mean + root) * scale, (mean - root) * scale]);
    }
    found
}
