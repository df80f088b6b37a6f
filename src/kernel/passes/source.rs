//! A source step on many nodes at once.

use std::marker::PhantomData;
use std::ops::Range;

use super::newton::{Newton, Progress};
use crate::grid::LinePlace;
use crate::kernel::tile::{Row, Rows, checked, load, store};
use crate::simd::vectorised;
use crate::sources::SourceStepKind;
use crate::sources::failure::Unsolved;
use crate::sources::linearity::Path;
use crate::sources::on_line::OnLine;
use crate::{Block, Precision, Real, SourceStep, State};

#[derive(Clone, Copy)]
pub(crate) struct Interval {
    pub t: f64,
    pub dt: f64,
}

/// Where and when a source is to act.
#[derive(Clone)]
pub(crate) struct SourceCall<'a> {
    pub nodes: Range<usize>,
    pub x: &'a Row<f64>,
    pub place: LinePlace,
    pub over: Interval,
    /// The last time within the full step.
    pub latest: f64,
}

impl SourceCall<'_> {
    /// The interval, moved back by any round-off that takes it past the step. So a source that
    /// switches when the step ends is taken as it was before.
    pub fn interval(&self) -> Interval {
        let Interval { t, dt } = self.over;
        let t = if t + dt > self.latest { self.latest.next_down() - dt } else { t };
        Interval { t, dt }
    }
}

pub(crate) trait SourcePass<T, const M: usize>: Send + Sync {
    /// Steps each node over the interval. A node that cannot be stepped becomes NaN.
    fn advance(
        &self,
        from: &Rows<T, M>,
        call: SourceCall<'_>,
        to: &mut Rows<T, M>,
        newton: &mut Newton<T, M>,
    );

    /// Whether it is one of our Runge–Kutta steps, which cannot be trusted across a kink. A user's
    /// step may well be exact there.
    fn is_runge_kutta(&self) -> bool;

    /// The step at one state, with nothing to fall back on.
    #[cfg(feature = "testing")]
    fn advance_one(&self, u: &State<T, M>, x: f64, over: Interval) -> Option<State<T, M>>;
}

/// A backward Euler step, and what else the kernel asks of a source.
pub(crate) trait ImplicitPass<T, const M: usize>: SourcePass<T, M> {
    /// The slopes, in equilibrium with whatever the source settles within the interval. With
    /// `follows_position`, that includes how the equilibrium changes with `x`.
    fn relax_slopes(
        &self,
        v: &Rows<T, M>,
        s: &Rows<T, M>,
        call: SourceCall<'_>,
        follows_position: bool,
        to: &mut Rows<T, M>,
    );

    /// Takes the step at each node alone, by following the source's own flow.
    fn follow(
        &self,
        from: &Rows<T, M>,
        call: SourceCall<'_>,
        to: &mut Rows<T, M>,
        newton: &mut Newton<T, M>,
    );

    /// Marks each node where the rate is far from linear on a path from `from` through
    /// `to`. Says whether there is any.
    fn doubt(
        &self,
        from: &Rows<T, M>,
        to: &Rows<T, M>,
        call: SourceCall<'_>,
        path: Path,
        doubted: &mut Row<bool>,
    ) -> bool;

    /// Whether any node's rate differs between the first of these times and another.
    fn varies_in_time(
        &self,
        v: &Rows<T, M>,
        call: SourceCall<'_>,
        times: &mut dyn Iterator<Item = f64>,
    ) -> bool;

    fn rates(&self, v: &Rows<T, M>, call: SourceCall<'_>, t: f64, to: &mut Rows<T, M>);

    fn rate(&self, u: &State<T, M>, place: LinePlace, x: f64, t: f64) -> State<T, M>;

    /// The size of what the other components pass to each within the interval, of what it then keeps.
    fn feeds(&self, v: &Rows<T, M>, call: SourceCall<'_>, to: &mut Rows<T, M>);

    /// `∂rate/∂u`.
    fn gradient(&self, u: &State<T, M>, place: LinePlace, x: f64, t: f64) -> Block<T, M>;

    /// What the source's own `solve_implicit` gives.
    #[cfg(feature = "testing")]
    fn closed_form(&self, u: &State<T, M>, x: f64, t: f64, dt: f64) -> Option<State<T, M>>;
}

/// A user's step, called at each node.
pub(crate) struct NodeByNode<Q, P, F> {
    pub source: Q,
    pub step: P,
    pub precision: PhantomData<F>,
}

impl<Q, P, T, F, const M: usize> SourcePass<T, M> for NodeByNode<Q, P, F>
where
    Q: OnLine<M, F>,
    P: SourceStep<Q::Shown, M, F>,
    T: Real<F>,
    F: Precision,
{
    fn advance(
        &self,
        from: &Rows<T, M>,
        SourceCall { nodes, x, place, over: Interval { t, dt }, .. }: SourceCall<'_>,
        to: &mut Rows<T, M>,
        newton: &mut Newton<T, M>,
    ) {
        let step = &self.step;
        let all_solved = self.source.show(place, |source| {
            let (progress, to, nodes) = (&mut *newton.progress, &mut *to, nodes.clone());
            vectorised!({
                let mut unsolved = false;
                for i in checked(nodes) {
                    let start = load(from, i);
                    progress[i] = offer(step.advance(source, &start, x[i], t, dt), &start, i, to);
                    unsolved |= progress[i] != Progress::Solved;
                }
                !unsolved
            })
        });
        if !all_solved {
            newton.solve_the_rest(from, nodes, to, |_, _| Err(Unsolved::DECLINED));
        }
    }

    fn is_runge_kutta(&self) -> bool {
        self.step.kind() != SourceStepKind::Custom
    }

    #[cfg(feature = "testing")]
    fn advance_one(
        &self,
        u: &State<T, M>,
        x: f64,
        Interval { t, dt }: Interval,
    ) -> Option<State<T, M>> {
        self.source.show(LinePlace::ALONE, |source| self.step.advance(source, u, x, t, dt))
    }
}

/// Stores `result`, or else `start` to iterate from.
#[inline(always)]
pub(super) fn offer<T: Copy, const M: usize>(
    result: Option<State<T, M>>,
    start: &State<T, M>,
    node: usize,
    to: &mut Rows<T, M>,
) -> Progress {
    let (state, progress) = match result {
        Some(state) => (state, Progress::Solved),
        None => (*start, Progress::Iterating),
    };
    store(to, node, &state);
    progress
}
