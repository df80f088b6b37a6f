//! From the states to their limited slopes.

use super::coefficients::Coefficients;
use super::entropy::cut_for_entropy;
use super::two_stage::TwoStage;
use crate::kernel::passes::{Bend, SlopeInput, SlopeRows};
use crate::kernel::setup::{Limiting, Plan, SlopeStage};
use crate::kernel::step::frame::{Frame, Parity};
use crate::kernel::tile::{Inspection, Row, Rows, Span, load, new_row};
use crate::state::values;
use crate::{Error, Precision, Real};

#[derive(Clone)]
pub(super) struct SlopeScratch<T, F, const M: usize> {
    rows: SlopeRows<T, F>,
    bends: Box<Row<Bend>>,
    pub two_stage: Option<TwoStage<F, M>>,
    /// The nodes' speeds, and their Courant numbers, for a limiter that asks.
    courants: Option<(Inspection<F>, Box<Row<T>>)>,
}

impl<T: Real<F>, F: Precision, const M: usize> SlopeScratch<T, F, M> {
    pub fn new(plan: &Plan) -> Result<Self, Error> {
        let two_stage = plan.slope_stages.iter().find_map(|stage| match *stage {
            SlopeStage::LowerAleph { least, most } => Some(TwoStage::new(least, most)),
            _ => None,
        });
        Ok(Self {
            rows: SlopeRows::new(plan.keeps_roughness),
            courants: plan.needs_courant.then(|| (Inspection::new(), new_row(T::zero()))),
            bends: new_row(Bend::NONE),
            two_stage: two_stage.transpose()?,
        })
    }

    /// Each node's own, if it was kept.
    pub fn roughness(&self) -> Option<&Row<T>> {
        self.rows.keeps_roughness.then_some(&self.rows.roughness)
    }
}

/// Returns the nodes that have their final slopes, and how many of those the guard cut.
pub(super) fn reconstruct<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    (states, mut nodes): (&Rows<T, M>, Span),
    (scratch, mut coefficients): (&mut SlopeScratch<T, F, M>, Option<&mut Coefficients<T, M>>),
    slopes: &mut Rows<T, M>,
) -> (Span, u64) {
    let levels = coefficients.as_mut().map_or(states, |stage| stage.levels(frame, (states, nodes)));
    if let Some((inspection, courants)) = &mut scratch.courants {
        frame.kernel.system.inspect(states, nodes.indices(), inspection);
        frame.kernel.system.differentiable_speeds(
            states,
            nodes.indices(),
            &inspection.speeds,
            courants,
        );
        let ratio = frame.lambda() + frame.lambda();
        courants[nodes.indices()].iter_mut().for_each(|speed| *speed *= ratio);
    }
    let (dx, mut guarded) = (frame.tile.grid.dx(), 0);
    for &stage in &frame.kernel.plan.slope_stages {
        let (known, finished) = (nodes, nodes.shrink(stage.reach()));
        match stage {
            SlopeStage::Limit { .. } => frame.kernel.slopes.slopes(
                SlopeInput {
                    states,
                    levels,
                    dx,
                    courants: scratch.courants.as_ref().map(|(_, row)| &**row),
                },
                finished.indices(),
                slopes,
                &mut scratch.rows,
            ),
            SlopeStage::CutForEntropy { .. } => {
                let SlopeScratch { rows, bends, .. } = scratch;
                guarded += cut_for_entropy(frame, (states, finished), (rows, bends), slopes);
            }
            SlopeStage::LowerAleph { .. } => {
                if let Some(two_stage) = &mut scratch.two_stage {
                    two_stage.lower_aleph(frame, states, known, slopes);
                }
            }
        }
        nodes = finished;
    }
    mirror_wave_slopes(frame, (states, nodes), slopes);
    if let Some(coefficients) = coefficients {
        coefficients.finish_slopes(frame, (states, nodes), slopes);
    }
    (nodes, guarded)
}

/// Projecting a violent jump on its waves magnifies round-off. If that differed in a wall's mirror
/// image, the wall would leak. Vectors that a system gives to `characteristic` are taken as they are.
fn mirror_wave_slopes<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    (states, nodes): (&Rows<T, M>, Span),
    slopes: &mut Rows<T, M>,
) {
    let (method, system) = (&frame.kernel.method, &frame.kernel.system);
    if method.limits_by_wave::<M>() {
        frame.mirror_where(slopes, nodes, Parity::Odd, |i| {
            method.limiting != Limiting::Characteristic
                || !system.gives_eigenvectors(&values(&load(states, i)))
        });
    }
}
