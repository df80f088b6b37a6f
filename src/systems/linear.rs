use crate::eigen::{Decomposition, waves};
use crate::error::all_finite;
use crate::simd::Parameter;
use crate::state::{Mirror, apply, block, from_rows, state};
use crate::{Eigenvectors, Error, FluxSystem, Precision, Real, State};

/// A system with constant coefficients: `u_t + A u_x = 0`.
///
/// ```
/// let acoustics = monoflux::systems::Linear::new([[0.0, 4.0], [1.0, 0.0]])?;
/// assert!((acoustics.speeds()[1] - 2.0).abs() < 1e-14);
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Linear<const M: usize> {
    rows: [[Parameter; M]; M],
    fastest: Parameter,
    speeds: [f64; M],
    vectors: Eigenvectors<f64, M>,
    mirror: Option<Mirror<M>>,
}

impl<const M: usize> Linear<M> {
    /// Takes the rows of `A`.
    ///
    /// # Errors
    /// If an entry is not finite, or `A` lacks `M` real eigenvalues and independent eigenvectors.
    pub fn new(rows: [[f64; M]; M]) -> Result<Self, Error> {
        const { assert!(M > 0, "a system needs at least one component") };
        all_finite("the matrix, row by row", rows.as_flattened().iter().copied())?;
        let matrix = from_rows(rows);
        let problem = match waves(&matrix)? {
            Decomposition::Hyperbolic { speeds, vectors } => {
                let (rows, fastest) = (
                    rows.map(|row| row.map(Parameter::new)),
                    Parameter::new(speeds[M - 1].max(-speeds[0])),
                );
                return Ok(Self { rows, fastest, speeds, vectors: *vectors, mirror: None });
            }
            Decomposition::Complex => {
                "the matrix has complex eigenvalues, so the system is not hyperbolic"
            }
            Decomposition::Defective => {
                "the matrix has too few eigenvectors, so the system is not hyperbolic"
            }
        };
        Err(Error::InvalidSetup { problem })
    }

    /// Allows walls, by saying which components change sign in a mirror.
    ///
    /// # Errors
    /// If the system has no such symmetry: `A` must couple odd components only to even ones.
    pub fn with_odd_components(self, odd: [bool; M]) -> Result<Self, Error> {
        let symmetric =
            (0..M).all(|i| (0..M).all(|j| odd[i] != odd[j] || self.rows[i][j].get::<f64>() == 0.0));
        crate::error::setup(
            symmetric,
            "for a wall, the matrix must couple odd components only to even ones",
        )?;
        Ok(Self { mirror: Some(Mirror { odd }), ..self })
    }

    /// The eigenvalues of `A`, from least to greatest.
    pub fn speeds(&self) -> [f64; M] {
        self.speeds
    }
}

impl<const M: usize, F: Precision> FluxSystem<M, F> for Linear<M> {
    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, M>) -> State<T, M> {
        state!(|i| {
            let mut sum = u[0] * self.rows[i][0].get::<F>();
            for j in 1..M {
                sum += u[j] * self.rows[i][j].get::<F>();
            }
            sum
        })
    }

    /// Half the sum of the squares of the waves' strengths. With walls, it is the mean of that and its mirror image.
    fn entropy<T: Real<F>>(&self, u: &State<T, M>) -> Option<T> {
        let left = self.eigenvectors(u)?.left;
        let of = |u: &State<T, M>| super::half_square::<F, T, M>(apply(&left, u).into());
        Some((of(u) + of(&self.reflect(u).unwrap_or(*u))) * F::from_f64(0.5))
    }

    #[inline(always)]
    fn wave_speed(&self, _u: &State<F, M>) -> Option<F> {
        Some(self.fastest.get())
    }

    #[inline(always)]
    fn eigenvectors<T: Real<F>>(&self, _u: &State<T, M>) -> Option<Eigenvectors<T, M>> {
        let right = block!(|i, j| T::from_f64(self.vectors.right[(i, j)]));
        let left = block!(|i, j| T::from_f64(self.vectors.left[(i, j)]));
        Some(Eigenvectors::from_blocks(right, left).with_contacts([true; M]))
    }

    fn reflect<T: Real<F>>(&self, u: &State<T, M>) -> Option<State<T, M>> {
        self.mirror.map(|mirror| mirror.reflect(u))
    }
}
