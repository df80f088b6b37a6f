//! Small linear systems, solved in straight-line code.

use crate::state::{block, matrix_work};
use crate::{Block, Precision, Real, State};

pub(crate) type Stages<T, const M: usize, const K: usize> = [State<T, M>; K];

/// The stage and the component of each unknown.
pub(super) fn each_row<const M: usize, const K: usize>()
-> impl Iterator<Item = (usize, usize)> + Clone {
    (0..K * M).map(|i| (i / M, i % M))
}

pub(super) fn is_finite<F: Precision, const M: usize, const K: usize>(
    stages: &Stages<F, M, K>,
) -> bool {
    stages.iter().flatten().all(|entry| entry.is_finite())
}

/// The Jacobian of the stage equations, as `K` × `K` blocks.
pub(crate) struct Linearised<F, const M: usize, const K: usize>(pub [[Block<F, M>; K]; K]);

impl<F: Precision, const M: usize, const K: usize> Linearised<F, M, K> {
    #[inline(always)]
    pub fn zero() -> Self {
        matrix_work!(M, { Self([[block!(|_i, _j| F::zero()); K]; K]) })
    }

    #[inline(always)]
    fn at(&mut self, row: usize, column: usize) -> &mut F {
        &mut self.0[row / M][column / M][(row % M, column % M)]
    }

    /// `I − dt·G`. Each of our tableaux has that weight in its last row.
    #[inline(always)]
    pub fn backward_euler(&self) -> Block<F, M> {
        let last = &self.0[K - 1][0];
        block!(|i, j| if i == j && K > 1 { F::one() + last[(i, j)] } else { last[(i, j)] })
    }

    /// Gaussian elimination, and whether every pivot is positive, as for a short step. Where rows may be
    /// swapped, it says that only of their product, the determinant.
    ///
    /// A component with no source has a row of the identity. Neither variant mixes that row with
    /// others, so the component is conserved exactly. The loops have constant bounds to unroll.
    #[inline(always)]
    pub fn solve<T: Real<F>, const PIVOT: bool>(
        &self,
        rhs: Stages<T, M, K>,
    ) -> (Stages<T, M, K>, bool) {
        matrix_work!(M, { Self(self.0).eliminate::<T, PIVOT>(rhs) })
    }

    #[inline(always)]
    fn eliminate<T: Real<F>, const PIVOT: bool>(
        &mut self,
        mut rhs: Stages<T, M, K>,
    ) -> (Stages<T, M, K>, bool) {
        let mut positive = true;
        for pivot in 0..K * M {
            if PIVOT && self.swap_in_best_row(pivot, &mut rhs) {
                positive = !positive;
            }
            let is_negative = *self.at(pivot, pivot) < F::zero();
            positive = if PIVOT { positive ^ is_negative } else { positive & !is_negative };
            let inverse = self.at(pivot, pivot).recip();
            rhs[pivot / M][pivot % M] *= inverse;
            for column in 0..K * M {
                if column > pivot {
                    *self.at(pivot, column) *= inverse;
                }
            }
            for row in 0..K * M {
                if row != pivot {
                    let factor = *self.at(row, pivot);
                    let change = rhs[pivot / M][pivot % M] * factor;
                    rhs[row / M][row % M] -= change;
                    for column in 0..K * M {
                        if column > pivot {
                            let change = *self.at(pivot, column) * factor;
                            *self.at(row, column) -= change;
                        }
                    }
                }
            }
        }
        (rhs, positive)
    }

    /// Scaled partial pivoting. Says whether rows were swapped.
    fn swap_in_best_row<T: Real<F>>(&mut self, pivot: usize, rhs: &mut Stages<T, M, K>) -> bool {
        let mut best = (pivot, F::zero());
        for row in pivot..K * M {
            let size =
                (pivot..K * M).fold(F::zero(), |size, column| size.max(self.at(row, column).abs()));
            let share = self.at(row, pivot).abs() / size;
            if share > best.1 {
                best = (row, share);
            }
        }
        let row = best.0;
        for column in 0..K * M {
            let upper = *self.at(pivot, column);
            *self.at(pivot, column) = std::mem::replace(self.at(row, column), upper);
        }
        let upper = rhs[pivot / M][pivot % M];
        rhs[pivot / M][pivot % M] = std::mem::replace(&mut rhs[row / M][row % M], upper);
        row != pivot
    }
}
