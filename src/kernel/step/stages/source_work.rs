//! What every stage with a source needs.

use crate::grid::LinePlace;
use crate::kernel::passes::{Interval, Newton, SourceCall};
use crate::kernel::setup::SourcePasses;
use crate::kernel::step::frame::{Frame, Positions};
use crate::kernel::tile::{Level, Rows, Span, load, store};
use crate::state::state;
use crate::{Precision, Real};

pub(crate) struct SourceWork<'a, T, const M: usize> {
    pub passes: &'a SourcePasses<T, M>,
    pub positions: &'a Positions,
    pub place: LinePlace,
    pub newton: &'a mut Newton<T, M>,
    /// The last time that lies within the step.
    pub latest: f64,
}

impl<'a, T, const M: usize> SourceWork<'a, T, M> {
    pub fn call(&self, nodes: Span, over: Interval) -> SourceCall<'a> {
        SourceCall {
            nodes: nodes.indices(),
            x: self.positions.of(nodes.level),
            place: self.place,
            over,
            latest: self.latest,
        }
    }

    /// Solves `to = from + dt·q(to)/τ`, with the source at the end of the interval.
    pub fn backward_euler(
        &mut self,
        from: &Rows<T, M>,
        nodes: Span,
        over: Interval,
        to: &mut Rows<T, M>,
    ) {
        self.passes.backward_euler.advance(from, self.call(nodes, over), to, self.newton);
    }

    /// The same at one node, by following the source's own flow. It is what the guard falls back on.
    pub fn follow(&mut self, from: &Rows<T, M>, node: Span, over: Interval, to: &mut Rows<T, M>) {
        self.passes.backward_euler.follow(from, self.call(node, over), to, self.newton);
    }

    /// Runs stages whose failures are not to be reported, if the step can do without them.
    pub fn attempt(&mut self, is_optional: bool, stages: impl FnOnce(&mut Self)) {
        self.newton.failures.recording = !is_optional;
        stages(self);
        self.newton.failures.recording = true;
    }

    /// Readies a wall on which the source is not finite, such as a sphere's centre, for a stage.
    ///
    /// The source is taken half a cell in, where the components that a mirror reverses are half of
    /// the next face's. So a ratio such as `v/x` has its limit. Mirroring the result undoes this.
    pub fn step_off_walls<F: Precision>(
        &self,
        frame: &Frame<'_, T, F, M>,
        states: &mut Rows<T, M>,
        nodes: Span,
    ) where
        T: Real<F>,
    {
        let walls = self.positions.singular_walls().filter(|_| nodes.level == Level::Faces);
        for [wall, inner] in walls.filter(|&[wall, _]| nodes.contains(wall)) {
            let (u, next) = (load(states, wall), load(states, inner));
            if let Some(image) = frame.kernel.system.reflect(&next) {
                store(states, wall, &state!(|k| u[k] + (next[k] - image[k]) * F::from_f64(0.25)));
            }
        }
    }
}
