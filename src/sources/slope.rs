//! Keeping a slope in equilibrium with a stiff source.

use super::newton::{Equation, RightSide};
use crate::cubic::minmod;
use crate::state::{directional, matrix_work, state};
use crate::{Precision, Real, State};

impl<Q> Equation<Q, 1> {
    /// Backward Euler would take the slope `s` of `u` to `r = P(s + dt·Δq)`, where
    /// `P = (I − dt·G)⁻¹` and `Δq` is the rate's own change across the cell. This returns
    /// `r − P(r − s)`, which is `r` for a stiff source and differs from `s` by `O(dt²)` for a mild one.
    ///
    /// `x` holds the node's position between its neighbours'. If `P` fails, the slope is kept.
    #[inline(always)]
    pub fn relax_slope<F: Precision, T: Real<F>, const M: usize>(
        &self,
        u: &State<T, M>,
        slope: &State<T, M>,
        x: [f64; 3],
    ) -> State<T, M>
    where
        Q: RightSide<M, F>,
    {
        let (t, dt) = (self.t + self.dt, F::from_f64(self.dt));
        let (behind, here, ahead) = (
            self.source.rate_at(u, x[0], t),
            self.source.rate_at(u, x[1], t),
            self.source.rate_at(u, x[2], t),
        );
        let known = state!(|k| slope[k] + minmod(here[k] - behind[k], ahead[k] - here[k]) * dt);
        let (relaxed, mut sound) = self.solve_linearised(u, x[1], &known);
        let (mild_part, _) = self.solve_linearised(u, x[1], &state!(|k| relaxed[k] - slope[k]));
        for k in 0..M {
            sound &= mild_part[k].is_finite();
        }
        state!(|k| if sound { relaxed[k] - mild_part[k] } else { slope[k] })
    }

    /// `P·known`, and whether `P` has positive pivots.
    #[inline(always)]
    fn solve_linearised<F: Precision, T: Real<F>, const M: usize>(
        &self,
        u: &State<T, M>,
        x: f64,
        known: &State<T, M>,
    ) -> (State<T, M>, bool)
    where
        Q: RightSide<M, F>,
    {
        matrix_work!(M, {
            let matrix = self.linearise(&[*u], x);
            let ([solution], positive) = matrix.solve::<T, false>([*known]);
            if !T::IS_DUAL {
                return (solution, positive);
            }
            // The matrix holds no derivatives. One correction brings them in, and leaves the values.
            let (t, dt) = (self.t + self.dt, F::from_f64(self.dt));
            let (_, change) = directional(
                #[inline(always)]
                |u| self.source.rate_at(u, x, t),
                u,
                &solution,
            );
            let ([error], _) =
                matrix.solve::<T, false>([state!(|k| solution[k] - change[k] * dt - known[k])]);
            (state!(|k| solution[k] - (error[k] - error[k].value())), positive)
        })
    }
}
