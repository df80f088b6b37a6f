//! Coefficients that vary in `x`, and what is derived from a system that has them.

use super::spectral_bound::spectral_bound;
use crate::state::{apply, array_from_fn, block, differentiate, directional, matrix_work, state};
use crate::{Block, Eigenvectors, FluxSystem, FluxSystemExt, Precision, Real, State};

/// What follows from a system's coefficients, level variables and product.
pub(crate) trait Levels<const M: usize, F: Precision>: FluxSystem<M, F> + Sized {
    /// The components that are not coefficients. They come first.
    const UNKNOWNS: usize = M - Self::COEFFICIENTS.len();
    const IS_PLAIN: bool = Self::COEFFICIENTS.is_empty() && !Self::NON_CONSERVATIVE;

    /// A change, with none in the coefficients.
    #[inline(always)]
    fn in_unknowns<T: Real<F>>(change: &State<T, M>) -> State<T, M> {
        state!(|k| if k < Self::UNKNOWNS { change[k] } else { T::zero() })
    }

    /// The [wave matrix](FluxSystemExt::wave_matrix), with a speed for each coefficient that is far from any other. So each has an
    /// eigenvector of its own.
    #[inline(always)]
    fn separated_wave_matrix<T: Real<F>>(&self, u: &State<T, M>) -> Block<T, M> {
        let a = self.wave_matrix(u);
        if const { Self::UNKNOWNS == M } {
            return a;
        }
        let fastest = spectral_bound::<F, M>(&block!(|i, j| a[(i, j)].value()));
        block!(|i, j| if i == j && i >= Self::UNKNOWNS {
            (fastest * F::from_f64((2 + i - Self::UNKNOWNS) as f64)).into()
        } else {
            a[(i, j)]
        })
    }

    /// The level variables, followed by the coefficients.
    #[inline(always)]
    fn levels<T: Real<F>>(&self, u: &State<T, M>) -> State<T, M> {
        match self.level(u) {
            Some(level) if const { Self::UNKNOWNS < M } => {
                state!(|k| if k < Self::UNKNOWNS { level[k] } else { u[k] })
            }
            _ => *u,
        }
    }

    /// What a change in the state does to those.
    #[inline(always)]
    fn level_change<T: Real<F>>(&self, u: &State<T, M>, change: &State<T, M>) -> State<T, M> {
        if const { Self::UNKNOWNS == M } {
            return *change;
        }
        directional(
            #[inline(always)]
            |u| self.levels(u),
            u,
            change,
        )
        .1
    }

    /// The change in the state that changes them by so much.
    #[inline(always)]
    fn state_change<T: Real<F>>(&self, u: &State<T, M>, level_change: &State<T, M>) -> State<T, M> {
        matrix_work!(M, {
            let (mut change, p) = (*level_change, self.level_matrix(u));
            for k in 0..Self::UNKNOWNS {
                for coefficient in Self::UNKNOWNS..M {
                    change[k] -= p[(k, coefficient)] * level_change[coefficient];
                }
            }
            Self::solve_in_unknowns(p, change)
        })
    }

    /// The Jacobian of the level variables.
    #[inline(always)]
    fn level_matrix<T: Real<F>>(&self, u: &State<T, M>) -> Block<T, M> {
        differentiate(
            #[inline(always)]
            |u| self.levels(u),
            u,
        )
    }

    /// Divides the unknowns of a change by their part of such a matrix.
    #[inline(always)]
    fn solve_in_unknowns<T: Real<F>>(mut p: Block<T, M>, mut change: State<T, M>) -> State<T, M> {
        // Level variable k stands for component k, so the diagonal holds the pivots.
        for pivot in 0..Self::UNKNOWNS {
            let inverse = p[(pivot, pivot)].recip();
            let known = change[pivot] * inverse;
            for row in 0..Self::UNKNOWNS {
                let factor = p[(row, pivot)];
                change[row] = if row == pivot { known } else { change[row] - factor * known };
            }
            for column in 0..Self::UNKNOWNS {
                let known = p[(pivot, column)] * inverse;
                for row in 0..Self::UNKNOWNS {
                    if column > pivot {
                        let factor = p[(row, pivot)];
                        p[(row, column)] =
                            if row == pivot { known } else { p[(row, column)] - factor * known };
                    }
                }
            }
        }
        change
    }

    /// The same waves, as changes in the level variables.
    #[inline(always)]
    fn in_levels<T: Real<F>>(
        &self,
        u: &State<T, M>,
        vectors: &Eigenvectors<T, M>,
    ) -> Eigenvectors<T, M> {
        if const { Self::UNKNOWNS == M } {
            return *vectors;
        }
        matrix_work!(M, {
            let right: [_; M] = array_from_fn(
                #[inline(always)]
                |wave| {
                    self.level_change(u, &Self::in_unknowns(&state!(|k| vectors.right[(k, wave)])))
                },
            );
            let left: [_; M] = array_from_fn(
                #[inline(always)]
                |j| {
                    apply(
                        &vectors.left,
                        &self.state_change(
                            u,
                            &state!(|k| if k == j { T::one() } else { T::zero() }),
                        ),
                    )
                },
            );
            Eigenvectors {
                right: block!(|k, wave| if k < Self::UNKNOWNS {
                    right[wave][k]
                } else {
                    vectors.right[(k, wave)]
                }),
                left: block!(|wave, k| if k < Self::UNKNOWNS {
                    left[k][wave]
                } else {
                    vectors.left[(wave, k)]
                }),
                ..*vectors
            }
        })
    }

    /// Whether this vector is a coefficient's, and no true wave.
    #[inline(always)]
    fn is_coefficient<T: Real<F>>(vectors: &Eigenvectors<T, M>, wave: usize) -> bool {
        let mut found = false;
        for k in Self::UNKNOWNS..M {
            found |= vectors.right[(k, wave)].value() != F::zero();
        }
        found
    }
}

impl<S: FluxSystem<M, F>, const M: usize, F: Precision> Levels<M, F> for S {}
