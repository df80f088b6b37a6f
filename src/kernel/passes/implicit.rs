//! Our own implicit source steps on many nodes at once, and what else the kernel asks of a source.

use std::marker::PhantomData;
use std::ops::Range;

use super::newton::{Newton, Progress};
use super::source::{ImplicitPass, Interval, SourceCall, SourcePass, offer};
use crate::grid::LinePlace;
use crate::kernel::tile::{Row, Rows, checked, load, store};
use crate::simd::vectorised;
use crate::sources::linearity::{Chord, Path};
use crate::sources::newton::{Equation, RateAt, RightSide};
use crate::sources::on_line::OnLine;
use crate::sources::tableau::{BACKWARD_EULER, Tableau};
use crate::state::{array_from_fn, differentiate, state, values};
use crate::{Block, Precision, Real, State};

/// Newton's method runs on this many nodes together, so that a slow node holds up few others.
const BATCH: usize = 128;
/// The undamped iterations that a node gets before it is solved alone.
const ITERATIONS: usize = 10;

/// An implicit Runge–Kutta step of `K` stages, by Newton's method on many nodes together.
pub(crate) struct Implicit<Q, F, const K: usize> {
    pub source: Q,
    pub tableau: Tableau<K>,
    pub precision: PhantomData<F>,
}

impl<Q, T, F, const M: usize, const K: usize> SourcePass<T, M> for Implicit<Q, F, K>
where
    Q: OnLine<M, F>,
    T: Real<F>,
    F: Precision,
{
    fn advance(
        &self,
        from: &Rows<T, M>,
        call: SourceCall<'_>,
        to: &mut Rows<T, M>,
        newton: &mut Newton<T, M>,
    ) {
        let (Interval { t, dt }, SourceCall { nodes, x, place, .. }) = (call.interval(), call);
        let equation = Equation { source: self.source.on(place), tableau: self.tableau, t, dt };
        for start in nodes.clone().step_by(BATCH) {
            let batch = start..nodes.end.min(start + BATCH);
            if !iterate_together(equation.clone(), from, batch.clone(), x, to, newton) {
                newton.solve_the_rest(from, batch, to, |i, start| equation.solve(start, x[i]));
            }
        }
    }

    #[cfg(feature = "testing")]
    fn advance_one(
        &self,
        u: &State<T, M>,
        x: f64,
        Interval { t, dt }: Interval,
    ) -> Option<State<T, M>> {
        Equation { source: self.source.on(LinePlace::ALONE), tableau: self.tableau, t, dt }
            .solve(u, x)
            .ok()
    }

    fn is_runge_kutta(&self) -> bool {
        true
    }
}

impl<Q, T, F, const M: usize> ImplicitPass<T, M> for Implicit<Q, F, 1>
where
    Q: OnLine<M, F>,
    T: Real<F>,
    F: Precision,
{
    fn relax_slopes(
        &self,
        v: &Rows<T, M>,
        s: &Rows<T, M>,
        SourceCall { nodes, x, place, over: Interval { t, dt }, .. }: SourceCall<'_>,
        follows_position: bool,
        to: &mut Rows<T, M>,
    ) {
        let equation = Equation { source: self.source.on(place), tableau: BACKWARD_EULER, t, dt };
        vectorised!({
            for i in checked(nodes) {
                let positions =
                    if follows_position { [x[i - 1], x[i], x[i + 1]] } else { [x[i]; 3] };
                store(to, i, &equation.relax_slope(&load(v, i), &load(s, i), positions));
            }
        });
    }

    fn follow(
        &self,
        from: &Rows<T, M>,
        call: SourceCall<'_>,
        to: &mut Rows<T, M>,
        newton: &mut Newton<T, M>,
    ) {
        let (Interval { t, dt }, SourceCall { nodes, x, place, .. }) = (call.interval(), call);
        let equation = Equation { source: self.source.on(place), tableau: BACKWARD_EULER, t, dt };
        newton.progress[nodes.clone()].fill(Progress::Nonlinear);
        newton.solve_the_rest(from, nodes, to, |i, start| {
            equation
                .source
                .closed_form(start, x[i], t + dt, dt)
                .map_or_else(|| equation.solve(start, x[i]), Ok)
        });
    }

    fn doubt(
        &self,
        from: &Rows<T, M>,
        to: &Rows<T, M>,
        call: SourceCall<'_>,
        path: Path,
        doubted: &mut Row<bool>,
    ) -> bool {
        let (Interval { t, dt }, SourceCall { nodes, x, place, .. }) = (call.interval(), call);
        let source = self.source.on(place);
        let suspects = {
            let (nodes, doubted) = (nodes.clone(), &mut *doubted);
            vectorised!({
                let mut suspects = 0;
                for i in checked(nodes) {
                    let states = [values(&load(from, i)), values(&load(to, i))];
                    let is_plain =
                        Chord::new(RateAt { source, x: x[i], t: t + dt }, path, states, dt)
                            .is_plainly_linear();
                    (doubted[i], suspects) = (!is_plain, suspects + u32::from(!is_plain));
                }
                suspects
            })
        };
        let mut found = false;
        for i in if suspects > 0 { nodes } else { 0..0 } {
            if doubted[i] {
                let states = [values(&load(from, i)), values(&load(to, i))];
                doubted[i] = !Chord::new(RateAt { source, x: x[i], t: t + dt }, path, states, dt)
                    .is_linear();
                found |= doubted[i];
            }
        }
        found
    }

    fn varies_in_time(
        &self,
        v: &Rows<T, M>,
        SourceCall { nodes, x, place, .. }: SourceCall<'_>,
        times: &mut dyn Iterator<Item = f64>,
    ) -> bool {
        let (source, Some(first)) =
            (self.source.on(place), times.next().filter(|_| const { !T::IS_DUAL }))
        else {
            return false;
        };
        // Where a rate does not depend on the time, the compiler drops the inner loop.
        Iterator::any(&mut &mut *times, |t| {
            let nodes = nodes.clone();
            vectorised!({
                let mut differs = false;
                for i in checked(nodes) {
                    let u = values(&load(v, i));
                    let (before, after) =
                        (source.rate_at(&u, x[i], first), source.rate_at(&u, x[i], t));
                    for k in 0..M {
                        differs |= (before[k] < after[k]) | (before[k] > after[k]);
                    }
                }
                differs
            })
        })
    }

    fn rates(
        &self,
        v: &Rows<T, M>,
        SourceCall { nodes, x, place, .. }: SourceCall<'_>,
        t: f64,
        to: &mut Rows<T, M>,
    ) {
        let source = self.source.on(place);
        vectorised!({
            for i in checked(nodes) {
                store(to, i, &source.rate_at(&load(v, i), x[i], t));
            }
        });
    }

    fn rate(&self, u: &State<T, M>, place: LinePlace, x: f64, t: f64) -> State<T, M> {
        self.source.on(place).rate_at(u, x, t)
    }

    fn feeds(&self, v: &Rows<T, M>, call: SourceCall<'_>, to: &mut Rows<T, M>) {
        let (Interval { t, dt }, SourceCall { nodes, x, place, .. }) = (call.interval(), call);
        let equation = Equation { source: self.source.on(place), tableau: BACKWARD_EULER, t, dt };
        vectorised!({
            for i in checked(nodes) {
                let feeds = equation.feeds(&values(&load(v, i)), x[i]);
                store(
                    to,
                    i,
                    &state!(|k| if feeds[k].is_finite() { feeds[k].into() } else { T::zero() }),
                );
            }
        });
    }

    fn gradient(&self, u: &State<T, M>, place: LinePlace, x: f64, t: f64) -> Block<T, M> {
        differentiate::<F, T, M>(|u| self.source.on(place).rate_at(u, x, t), u)
    }

    #[cfg(feature = "testing")]
    fn closed_form(&self, u: &State<T, M>, x: f64, t: f64, dt: f64) -> Option<State<T, M>> {
        self.source.on(LinePlace::ALONE).closed_form(u, x, t, dt)
    }
}

/// Says whether every node was solved. A node stops changing when it converges, so its result does
/// not depend on its neighbours.
#[inline(never)]
fn iterate_together<
    Q: RightSide<M, F> + Copy,
    F: Precision,
    T: Real<F>,
    const M: usize,
    const K: usize,
>(
    equation: Equation<Q, K>,
    from: &Rows<T, M>,
    nodes: Range<usize>,
    x: &Row<f64>,
    to: &mut Rows<T, M>,
    newton: &mut Newton<T, M>,
) -> bool {
    let (progress, first_stage) = (&mut *newton.progress, &mut *newton.first_stage);
    let Equation { source, t, dt, .. } = equation;
    vectorised!({
        // The union of the nodes' progress, as bits.
        let mut left = 0;
        for i in checked(nodes.clone()) {
            let start = load(from, i);
            let closed_form =
                if K == 1 { source.closed_form(&start, x[i], t + dt, dt) } else { None };
            progress[i] = offer(closed_form, &start, i, to);
            left |= progress[i] as u32;
            if K == 2 {
                store(first_stage, i, &start);
            }
        }
        for count in 0..ITERATIONS {
            if left & Progress::Iterating as u32 == 0 {
                break;
            }
            left = 0;
            // The test does not look at derivatives, so they get a second iteration.
            let may_stop = count > 0 || !T::IS_DUAL;
            for i in checked(nodes.clone()) {
                let stages: [_; K] = array_from_fn(
                    #[inline(always)]
                    |j| if j + 1 == K { load(to, i) } else { load(first_stage, i) },
                );
                let iteration = equation.iterate(&load(from, i), &stages, x[i]);
                let (before, active) = (progress[i], progress[i] == Progress::Iterating);
                let (old, new) = (&stages[K - 1], &iteration.next[K - 1]);
                store(to, i, &state!(|k| if active { new[k] } else { old[k] }));
                if K == 2 {
                    store(first_stage, i, &iteration.next[0]);
                }
                let trusted = iteration.near_linear | (count == 0);
                let unfinished = if trusted { Progress::Iterating } else { Progress::Nonlinear };
                let after =
                    if iteration.converged & may_stop { Progress::Solved } else { unfinished };
                progress[i] = if active { after } else { before };
                left |= progress[i] as u32;
            }
        }
        left == Progress::Solved as u32
    })
}
