//! Solving a stage at one node with every care, for floats and for dual numbers.

use super::elimination::{Linearised, Stages};
use super::failure::Unsolved;
use super::follow::{FlowEnd, follow};
use super::local_model::Problem;
use super::newton::{Equation, RightSide};
use super::tableau::BACKWARD_EULER;
use crate::state::{state, values};
use crate::{Precision, Real, State};

/// An equation at one node, on floats.
struct AtNode<'a, Q, F, const M: usize, const K: usize> {
    equation: &'a Equation<Q, K>,
    start: State<F, M>,
    x: f64,
}

impl<Q: RightSide<M, F>, F: Precision, const M: usize, const K: usize> Problem<F, M, K>
    for AtNode<'_, Q, F, M, K>
{
    fn start(&self) -> &State<F, M> {
        &self.start
    }

    fn residual(&self, stages: &Stages<F, M, K>) -> Stages<F, M, K> {
        self.equation.residual(&self.start, stages, self.x)
    }

    fn matrix(&self, stages: &Stages<F, M, K>) -> Linearised<F, M, K> {
        self.equation.linearise(stages, self.x)
    }
}

impl<Q, const K: usize> Equation<Q, K> {
    /// The last stage: the root that the source's own flow leads to, or the switch at which it stops.
    #[inline(never)]
    pub fn solve<F: Precision, T: Real<F>, const M: usize>(
        &self,
        start: &State<T, M>,
        x: f64,
    ) -> Result<State<T, M>, Unsolved>
    where
        Q: RightSide<M, F>,
    {
        let plain = values(start);
        let FlowEnd { stages, at_switch } = self.solve_on_floats(&plain, x)?;
        let end = stages[K - 1];
        if const { !T::IS_DUAL } {
            return Ok(state!(|k| end[k].into()));
        }
        if at_switch {
            // Where a switch lies is in the source's branches, which dual numbers cannot see.
            let solve = |u: &[F; M]| match self.solve_on_floats(&(*u).into(), x) {
                Ok(found) => found.stages[K - 1].into(),
                Err(_) => [F::from_f64(f64::NAN); M],
            };
            let sizes = std::array::from_fn(|k| plain[k].abs().greater(end[k].abs()));
            let scales = sizes.map(|size| if size > F::zero() { size } else { F::one() });
            return Ok(T::by_differences(&solve, &scales, &(*start).into()).into());
        }
        // One more step of Newton's gives the derivatives. Its value is left out.
        let stages: Stages<T, M, K> = stages.map(|stage| state!(|k| stage[k].into()));
        let matrix =
            AtNode { equation: self, start: plain, x }.matrix(&stages.map(|stage| values(&stage)));
        let step = matrix.solve::<T, true>(self.residual(start, &stages, x)).0[K - 1];
        Ok(state!(|k| stages[K - 1][k] - (step[k] - step[k].value())))
    }

    #[inline(never)]
    fn solve_on_floats<F: Precision, const M: usize>(
        &self,
        start: &State<F, M>,
        x: f64,
    ) -> Result<FlowEnd<F, M, K>, Unsolved>
    where
        Q: RightSide<M, F>,
    {
        let mut guess = *start;
        if const { K > 1 } {
            // Coupled stages have more false roots than backward Euler, so it shows the way.
            let simple =
                Equation { source: &self.source, tableau: BACKWARD_EULER, t: self.t, dt: self.dt };
            let end = follow(&AtNode { equation: &simple, start: *start, x }, [guess])?;
            guess = end.stages[0];
            if end.at_switch {
                return Ok(FlowEnd { stages: [guess; K], at_switch: true });
            }
        }
        follow(&AtNode { equation: self, start: *start, x }, [guess; K])
    }
}
