//! Whether a flux's Jacobian is hyperbolic, and its waves if it is.

use nalgebra::{Complex, DMatrix, DVector};

use super::dense::{dynamic, svd};
use super::scaling::balance;
use super::values::{ROUND_OFF, eigenvalues};
use crate::state::block;
use crate::{Block, Eigenvectors, Error};

/// Eigenvalues closer than this, relative to the largest, count as equal, or as real.
const RESOLUTION: f64 = 1e-6;
/// Round-off can scatter three or four eigenvalues that nearly merge by this share of the matrix.
const SCATTER: f64 = 1e-4;

struct Balanced {
    matrix: DMatrix<f64>,
    units: DVector<f64>,
    spectrum: Vec<Complex<f64>>,
    radius: f64,
}

impl Balanced {
    fn new<const M: usize>(jacobian: &Block<f64, M>) -> Result<Self, Error> {
        let mut matrix = dynamic(jacobian);
        let spectrum = eigenvalues(&matrix)?;
        let radius = spectrum.iter().map(|z| z.norm()).fold(0.0, f64::max);
        let units = balance(&mut matrix, if radius > 0.0 { radius } else { f64::INFINITY });
        Ok(Self { matrix, units, spectrum, radius })
    }
}

/// As rows, the eigenvectors of a speed that is repeated so many times, if it has that many.
fn null_space(
    matrix: &DMatrix<f64>,
    speed: f64,
    count: usize,
    tolerance: f64,
) -> Result<Option<DMatrix<f64>>, Error> {
    let size = matrix.nrows();
    let shifted = svd(matrix - DMatrix::identity(size, size) * speed, true)?;
    let complete = shifted.singular_values[size - count] <= tolerance * size as f64;
    Ok(shifted.v_t.filter(|_| complete).map(|rows| rows.rows(size - count, count).into_owned()))
}

/// What can be told of a Jacobian's speeds, even where they are too close to give sound vectors.
pub(crate) enum Speeds {
    /// With the least gap between two.
    Real { gap: f64 },
    /// The largest imaginary part.
    Complex(f64),
    /// A repeated speed that has too few eigenvectors.
    Defective(f64),
}

/// Round-off scatters the eigenvalues of a tight cluster, but keeps their mean and their variance.
/// That is positive if they are apart, as in a gas at a high Mach number, and negative if complex.
pub(crate) fn speeds<const M: usize>(jacobian: &Block<f64, M>) -> Result<Speeds, Error> {
    let Balanced { matrix, mut spectrum, radius, .. } = Balanced::new(jacobian)?;
    let scale = matrix.amax().max(f64::MIN_POSITIVE);
    let imaginary = spectrum.iter().map(|z| z.im.abs()).fold(0.0, f64::max);
    if imaginary > SCATTER * scale {
        return Ok(Speeds::Complex(imaginary));
    }
    spectrum.sort_by(|a, b| a.re.total_cmp(&b.re));
    let tolerance = (RESOLUTION * radius).max(ROUND_OFF * scale);
    for cluster in
        spectrum.chunk_by(|a, b| b.re - a.re <= SCATTER * scale).filter(|run| run.len() > 1)
    {
        let speed = cluster.iter().map(|z| z.re).sum::<f64>() / cluster.len() as f64;
        let spread: f64 = cluster.iter().map(|z| ((z - speed) / scale).powi(2).re).sum();
        let noise = ROUND_OFF * (M * M) as f64;
        if spread < -noise && imaginary > tolerance {
            return Ok(Speeds::Complex(imaginary));
        }
        if spread <= noise && null_space(&matrix, speed, cluster.len(), tolerance)?.is_none() {
            return Ok(Speeds::Defective(speed));
        }
    }
    let gap = spectrum.windows(2).map(|pair| pair[1].re - pair[0].re).fold(f64::INFINITY, f64::min);
    Ok(Speeds::Real { gap })
}

/// What a flux's Jacobian turns out to be.
#[derive(Clone, Debug)]
pub(crate) enum Decomposition<const M: usize> {
    /// Real speeds, from least to greatest, each with an eigenvector.
    Hyperbolic {
        speeds: [f64; M],
        vectors: Box<Eigenvectors<f64, M>>,
    },
    Complex,
    /// A repeated eigenvalue that has too few eigenvectors.
    Defective,
}

pub(crate) fn eigenvectors<const M: usize>(
    jacobian: &Block<f64, M>,
) -> Result<Eigenvectors<f64, M>, Error> {
    match waves(jacobian)? {
        Decomposition::Hyperbolic { vectors, .. } => Ok(*vectors),
        _ => Err(Error::InvalidSetup {
            problem: "a Jacobian is not hyperbolic, so it has no characteristic variables",
        }),
    }
}

pub(crate) fn waves<const M: usize>(jacobian: &Block<f64, M>) -> Result<Decomposition<M>, Error> {
    let Balanced { matrix: balanced, units, spectrum, radius } = Balanced::new(jacobian)?;
    let tolerance = (RESOLUTION * radius).max(ROUND_OFF * balanced.amax());
    let imaginary = spectrum.iter().map(|z| z.im.abs()).fold(0.0, f64::max);
    if imaginary > tolerance {
        return Ok(Decomposition::Complex);
    }
    let mut speeds: [f64; M] = std::array::from_fn(|k| spectrum[k].re);
    speeds.sort_by(f64::total_cmp);

    let mut right = DMatrix::zeros(M, M);
    let mut filled = 0;
    for cluster in speeds.chunk_by(|a, b| b - a <= tolerance) {
        let speed = cluster.iter().sum::<f64>() / cluster.len() as f64;
        let Some(rows) = null_space(&balanced, speed, cluster.len(), tolerance)? else {
            return Ok(Decomposition::Defective);
        };
        for row in rows.row_iter() {
            right.set_column(filled, &row.transpose());
            filled += 1;
        }
    }
    let left = right.clone().lu().try_inverse().filter(|left| left.iter().all(|l| l.is_finite()));
    Ok(left.map_or(Decomposition::Defective, |left| {
        let vectors = Eigenvectors::from_blocks(
            block!(|i, j| right[(i, j)] * units[i]),
            block!(|i, j| left[(i, j)] / units[j]),
        );
        Decomposition::Hyperbolic { speeds, vectors: Box::new(vectors) }
    }))
}
