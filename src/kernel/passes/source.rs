//! A source step on many nodes at once.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use crate::kernel::field::{Field, Row, checked, load, new_field, store, vectorised};
use crate::sources::newton::{Equation, Lent};
use crate::sources::steps::BACKWARD_EULER;
use crate::state::{array_from_fn, differentiate, state, values};
use crate::traits::source::{Stages, Tableau};
use crate::{Block, Error, Precision, Real, Source, SourceStep, State};

/// Newton's method runs on this many nodes together, so that a slow node holds up few others.
const BATCH: usize = 128;
/// The undamped iterations that a node gets before it is solved alone.
const SWEEPS: usize = 10;

// A node's status. They are as wide as an `f32`, to keep the loop's vectors full.
const SOLVED: u32 = 0;
const ITERATING: u32 = 1;
const CURVED: u32 = 2;

#[derive(Clone, Copy)]
pub(crate) struct Interval {
    pub t: f64,
    pub dt: f64,
}

pub(crate) trait SourcePass<T, const M: usize>: Send + Sync {
    /// Steps each node over the interval. A node that cannot be stepped becomes NaN.
    fn advance(
        &self,
        from: &Field<T, M>,
        over: Interval,
        nodes: Range<usize>,
        to: &mut Field<T, M>,
        work: &mut SourceWork<T, M>,
    );

    /// The slopes, in equilibrium with whatever the source settles within the interval.
    fn relax_slopes(
        &self,
        v: &Field<T, M>,
        s: &Field<T, M>,
        over: Interval,
        nodes: Range<usize>,
        to: &mut Field<T, M>,
        x: &Row<f64>,
    );

    /// `∂(q/τ)/∂u`.
    fn gradient(&self, u: &State<T, M>, x: f64, t: f64) -> Block<f64, M>;
}

#[derive(Clone)]
pub(crate) struct SourceWork<T, const M: usize> {
    /// Each node's position, filled by the caller.
    pub x: Box<Field<f64, 1>>,
    /// The nodes whose failures are worth recording.
    pub watched: Range<usize>,
    /// The latest of them, with its residual.
    pub unsolved: Option<(usize, f64)>,
    first_stage: Box<Field<T, M>>,
    pending: Box<Field<u32, 1>>,
}

impl<T: Copy, const M: usize> SourceWork<T, M> {
    pub fn new(zero: T) -> Result<Self, Error> {
        Ok(Self {
            x: new_field(0.0)?,
            watched: 0..0,
            unsolved: None,
            first_stage: new_field(zero)?,
            pending: new_field(0)?,
        })
    }

    /// Which of these nodes the latest step had to solve alone, since their source is far from linear.
    pub fn curved(&self, nodes: Range<usize>) -> impl Iterator<Item = usize> {
        let any = self.pending[0][nodes.clone()].iter().fold(SOLVED, |any, status| any | status);
        nodes
            .take(if any == SOLVED { 0 } else { usize::MAX })
            .filter(|&i| self.pending[0][i] != SOLVED)
    }

    /// Settles each pending node with `solve`, which gives a residual if it fails.
    fn settle<F: Precision>(
        &mut self,
        from: &Field<T, M>,
        nodes: Range<usize>,
        to: &mut Field<T, M>,
        solve: impl Fn(&State<T, M>, f64) -> Result<State<T, M>, f64>,
    ) where
        T: Real<F>,
    {
        for i in nodes.filter(|&i| self.pending[0][i] != SOLVED) {
            let start = load(from, i);
            store(to, i, &state!(|_| T::from_f64(f64::NAN)));
            if start.iter().all(|u| u.is_finite()) {
                match solve(&start, self.x[0][i]) {
                    Ok(solution) => store(to, i, &solution),
                    Err(residual) if self.watched.contains(&i) => {
                        self.unsolved = Some((i, residual))
                    }
                    Err(_) => {}
                }
            }
        }
    }
}

pub(crate) struct Integrator<Q, P, F> {
    pub source: Arc<Q>,
    pub step: P,
    pub precision: PhantomData<F>,
}

impl<Q, P, T, F, const M: usize> SourcePass<T, M> for Integrator<Q, P, F>
where
    Q: Source<M, F>,
    P: SourceStep<Q, M, F>,
    T: Real<F>,
    F: Precision,
{
    fn advance(
        &self,
        from: &Field<T, M>,
        over: Interval,
        nodes: Range<usize>,
        to: &mut Field<T, M>,
        work: &mut SourceWork<T, M>,
    ) {
        let source = &*self.source;
        // Conditions on constants keep the other branches from being compiled.
        if const { matches!(P::STAGES, Stages::Opaque) } {
            pointwise(source, &self.step, from, over, nodes, to, work);
        } else if const { matches!(P::STAGES, Stages::BackwardEuler) } {
            implicit(source, BACKWARD_EULER, from, over, nodes, to, work);
        } else if let Stages::Two(tableau) = P::STAGES {
            implicit(source, tableau, from, over, nodes, to, work);
        }
    }

    fn relax_slopes(
        &self,
        v: &Field<T, M>,
        s: &Field<T, M>,
        over: Interval,
        nodes: Range<usize>,
        to: &mut Field<T, M>,
        x: &Row<f64>,
    ) {
        relax_slopes(&*self.source, v, s, over, nodes, to, x);
    }

    fn gradient(&self, u: &State<T, M>, x: f64, t: f64) -> Block<f64, M> {
        differentiate::<F, F, M>(|u| self.source.rate(u, x, t), &values(u)).map(Real::to_f64)
    }
}

#[inline(never)]
fn relax_slopes<F: Precision, T: Real<F>, const M: usize>(
    source: &impl Source<M, F>,
    v: &Field<T, M>,
    s: &Field<T, M>,
    Interval { t, dt }: Interval,
    nodes: Range<usize>,
    to: &mut Field<T, M>,
    x: &Row<f64>,
) {
    let equation = Equation { source: Lent(source), tableau: BACKWARD_EULER, t, dt };
    vectorised!({
        for i in checked(nodes) {
            store(
                to,
                i,
                &equation.relax_slope(&load(v, i), &load(s, i), [x[i - 1], x[i], x[i + 1]]),
            );
        }
    });
}

fn pointwise<Q, F: Precision, T: Real<F>, const M: usize>(
    source: &Q,
    step: &impl SourceStep<Q, M, F>,
    from: &Field<T, M>,
    Interval { t, dt }: Interval,
    nodes: Range<usize>,
    to: &mut Field<T, M>,
    work: &mut SourceWork<T, M>,
) {
    let failed = {
        let (x, [pending], to, nodes) = (&work.x[0], &mut *work.pending, &mut *to, nodes.clone());
        vectorised!({
            let mut failed = 0;
            for i in checked(nodes) {
                let start = load(from, i);
                failed |= offer(step.advance(source, &start, x[i], t, dt), &start, i, to, pending);
            }
            failed
        })
    };
    if failed != 0 {
        work.settle(from, nodes, to, |_, _| Err(f64::NAN));
    }
}

/// Stores `result`, or else `start` with the node marked as pending. Returns the mark.
#[inline(always)]
fn offer<T: Copy, const M: usize>(
    result: Option<State<T, M>>,
    start: &State<T, M>,
    node: usize,
    to: &mut Field<T, M>,
    pending: &mut Row<u32>,
) -> u32 {
    let (state, mark) = match result {
        Some(state) => (state, SOLVED),
        None => (*start, ITERATING),
    };
    store(to, node, &state);
    pending[node] = mark;
    mark
}

/// A node stops changing when it converges, so its result does not depend on its neighbours.
#[inline(never)]
fn implicit<Q: Source<M, F>, F: Precision, T: Real<F>, const M: usize, const K: usize>(
    source: &Q,
    tableau: Tableau<K>,
    from: &Field<T, M>,
    Interval { t, dt }: Interval,
    nodes: Range<usize>,
    to: &mut Field<T, M>,
    work: &mut SourceWork<T, M>,
) {
    let equation = Equation { source: Lent(source), tableau, t, dt };
    for start in nodes.clone().step_by(BATCH) {
        let batch = start..nodes.end.min(start + BATCH);
        let left_over = {
            let (x, [pending], first_stage) =
                (&work.x[0], &mut *work.pending, &mut *work.first_stage);
            let (to, batch, equation) = (&mut *to, batch.clone(), equation.clone());
            vectorised!({
                let mut left_over = 0;
                for i in checked(batch.clone()) {
                    let start = load(from, i);
                    let closed_form =
                        if K == 1 { source.solve_implicit(&start, x[i], t + dt, dt) } else { None };
                    left_over |= offer(closed_form, &start, i, to, pending);
                    if K == 2 {
                        store(first_stage, i, &start);
                    }
                }
                for sweep in 0..SWEEPS {
                    if left_over & ITERATING == 0 {
                        break;
                    }
                    left_over = 0;
                    // The test does not look at derivatives, so they get a second iteration.
                    let may_stop = sweep > 0 || !T::IS_DUAL;
                    for i in checked(batch.clone()) {
                        let stages: [_; K] = array_from_fn(
                            #[inline(always)]
                            |j| if j + 1 == K { load(to, i) } else { load(first_stage, i) },
                        );
                        let iteration = equation.iterate(&load(from, i), &stages, x[i]);
                        let (status, active) = (pending[i], pending[i] == ITERATING);
                        store(
                            to,
                            i,
                            &state!(|k| if active {
                                iteration.next[K - 1][k]
                            } else {
                                stages[K - 1][k]
                            }),
                        );
                        if K == 2 {
                            store(first_stage, i, &iteration.next[0]);
                        }
                        let unfinished =
                            if iteration.straight | (sweep == 0) { ITERATING } else { CURVED };
                        let new_status =
                            if iteration.converged & may_stop { SOLVED } else { unfinished };
                        pending[i] = if active { new_status } else { status };
                        left_over |= pending[i];
                    }
                }
                left_over
            })
        };
        if left_over != 0 {
            work.settle(from, batch, to, |start, x| equation.solve(start, x));
        }
    }
}
