//! The scheme's own reconstruction, which gives each node its first slope.

use super::source_work::SourceWork;
use super::stage::Stage;
use crate::cubic::uniform;
use crate::kernel::passes::{Interval, SENSOR_REACH, SlopeInput, SlopeRows};
use crate::kernel::setup::{Method, Reach};
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Inspection, Row, Rows, Span, new_row};
use crate::{Error, Precision, Real};

#[derive(Clone)]
pub(super) struct Limit<T, F, const M: usize> {
    pub rows: SlopeRows<T, F, M>,
    reach: usize,
    /// The nodes' speeds, and their Courant numbers, for a limiter that asks.
    courants: Option<(Inspection<F>, Box<Row<T>>)>,
}

impl<T: Real<F>, F: Precision, const M: usize> Stage<F> for Limit<T, F, M> {
    fn reach(method: &Method) -> Reach {
        let senses = method.senses_roughness::<M>() || method.shows_roughness();
        let of_estimate = uniform::reach::<F>(method.estimate);
        Reach::of_formula(of_estimate.max(if senses { SENSOR_REACH } else { 0 }))
    }

    fn new(method: &Method) -> Result<Self, Error> {
        Ok(Self {
            rows: SlopeRows::new(method)?,
            reach: Self::reach(method).nodes,
            courants: method.needs_courant.then(|| (Inspection::new(), new_row(T::zero()))),
        })
    }
}

impl<T: Real<F>, F: Precision, const M: usize> Limit<T, F, M> {
    /// Gives `levels` their slopes, and returns the nodes that have one.
    pub fn limit(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        states: &Rows<T, M>,
        levels: &Rows<T, M>,
        nodes: Span,
        source: Option<&SourceWork<'_, T, M>>,
        slopes: &mut Rows<T, M>,
    ) -> Span {
        let (kernel, limited) = (frame.kernel, nodes.shrink(self.reach));
        let courants = self.courants.as_mut().map(|(inspection, courants)| {
            kernel.system.inspect(states, nodes.indices(), inspection);
            kernel.system.differentiable_speeds(
                states,
                nodes.indices(),
                &inspection.speeds,
                courants,
            );
            let ratio = frame.lambda() + frame.lambda();
            courants[nodes.indices()].iter_mut().for_each(|speed| *speed *= ratio);
            &**courants
        });
        let feeding = source.map(|source| {
            move |run, to: &mut Rows<T, M>| {
                let call =
                    source.call(Span::new(nodes.level, run), Interval { t: frame.t, dt: frame.h });
                source.passes.backward_euler.feeds(states, call, to)
            }
        });
        let feeding = feeding.as_ref().map(|feeding| feeding as _);
        let input = SlopeInput { states, levels, dx: frame.tile.grid.dx(), courants, feeding };
        kernel.slopes.slopes(input, limited.indices(), slopes, &mut self.rows);
        limited
    }
}
