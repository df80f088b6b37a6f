//! Solving a stage at one node with every care, for floats and for dual numbers.

use super::elimination::{Linearised, Stages};
use super::failure::Unsolved;
use super::follow::{FlowEnd, follow};
use super::local_model::Problem;
use super::newton::{Equation, RightSide};
use super::tableau::BACKWARD_EULER;
use crate::state::{block, state, values};
use crate::{Block, Precision, Real, State};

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

/// An equation of backward Euler's form, that is given on any numbers.
struct Given<'a, T, F, const M: usize> {
    start: State<F, M>,
    residual: &'a dyn Fn(&State<T, M>) -> State<T, M>,
    matrix: &'a dyn Fn(&State<T, M>) -> Block<T, M>,
}

impl<T: Real<F>, F: Precision, const M: usize> Problem<F, M, 1> for Given<'_, T, F, M> {
    fn start(&self) -> &State<F, M> {
        &self.start
    }

    fn residual(&self, [u]: &Stages<F, M, 1>) -> Stages<F, M, 1> {
        [values(&(self.residual)(&state!(|k| u[k].into())))]
    }

    fn matrix(&self, [u]: &Stages<F, M, 1>) -> Linearised<F, M, 1> {
        let matrix = (self.matrix)(&state!(|k| u[k].into()));
        Linearised([[block!(|i, j| matrix[(i, j)].value())]])
    }
}

/// Where `du/ds = −residual(u)` leads from `start`. `matrix` is the residual's Jacobian.
pub(crate) fn flow_root<F: Precision, T: Real<F>, const M: usize>(
    start: &State<T, M>,
    residual: &dyn Fn(&State<T, M>) -> State<T, M>,
    matrix: &dyn Fn(&State<T, M>) -> Block<T, M>,
) -> Option<State<T, M>> {
    let problem = Given { start: values(start), residual, matrix };
    let FlowEnd { stages, .. } = follow(&problem, [problem.start]).ok()?;
    Some(with_derivatives(&problem, &stages, |[u]| [residual(u)]))
}

/// One more step of Newton's from a root gives the derivatives of its last stage. Its value is left out.
fn with_derivatives<F: Precision, T: Real<F>, const M: usize, const K: usize>(
    problem: &dyn Problem<F, M, K>,
    root: &Stages<F, M, K>,
    residual: impl Fn(&Stages<T, M, K>) -> Stages<T, M, K>,
) -> State<T, M> {
    let stages: Stages<T, M, K> = root.map(|stage| state!(|k| stage[k].into()));
    if const { !T::IS_DUAL } {
        return stages[K - 1];
    }
    let step = problem.matrix(root).solve::<T, true>(residual(&stages)).0[K - 1];
    state!(|k| stages[K - 1][k] - (step[k] - step[k].value()))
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
        if const { T::IS_DUAL } && at_switch {
            // Where a switch lies is in the source's branches, which dual numbers cannot see.
            let solve = |u: &[F; M]| match self.solve_on_floats(&(*u).into(), x) {
                Ok(found) => found.stages[K - 1].into(),
                Err(_) => [F::from_f64(f64::NAN); M],
            };
            let sizes = std::array::from_fn(|k| plain[k].abs().greater(end[k].abs()));
            let scales = sizes.map(|size| if size > F::zero() { size } else { F::one() });
            return Ok(T::by_differences(&solve, &scales, &(*start).into()).into());
        }
        let problem = AtNode { equation: self, start: plain, x };
        Ok(with_derivatives(&problem, &stages, |stages| self.residual(start, stages, x)))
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
