//! From the states to their limited slopes.

use super::coefficients::Coefficients;
use super::entropy::EntropyCut;
use super::limit::Limit;
use super::source_work::SourceWork;
use super::stage::{Stage, made_of_stages};
use super::two_stage::TwoStage;
use crate::kernel::setup::{Limiting, Method, Reach};
use crate::kernel::step::frame::{Frame, Parity};
use crate::kernel::tile::{Row, Rows, Span, load};
use crate::state::values;
use crate::{Error, Precision, Real};

// Each stage after the first makes the slopes less steep.
made_of_stages! {
    pub(super) struct Reconstruct {
        pub limit: Limit<T, F, M>,
        entropy: Option<EntropyCut<M>>,
        pub two_stage: Option<TwoStage<F, M>>,
    }
}

impl<T: Real<F>, F: Precision, const M: usize> Reconstruct<T, F, M> {
    /// Returns the nodes that have their final slopes, and how many of those the guard cut.
    pub fn slopes(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        states: &Rows<T, M>,
        nodes: Span,
        source: Option<&SourceWork<'_, T, M>>,
        mut coefficients: Option<&mut Coefficients<T, F, M>>,
        slopes: &mut Rows<T, M>,
    ) -> (Span, u64) {
        let Self { limit, entropy, two_stage } = self;
        let levels =
            coefficients.as_mut().map_or(states, |stage| stage.levels(frame, states, nodes));
        let nodes = limit.limit(frame, states, levels, nodes, source, slopes);
        let (nodes, guarded) = entropy
            .as_mut()
            .map_or((nodes, 0), |stage| stage.cut(frame, states, nodes, &limit.rows, slopes));
        let nodes = two_stage
            .as_mut()
            .map_or(nodes, |stage| stage.lower_aleph(frame, states, nodes, slopes));
        mirror_wave_slopes(frame, states, nodes, slopes);
        if let Some(coefficients) = coefficients {
            coefficients.finish_slopes(frame, states, nodes, slopes);
        }
        (nodes, guarded)
    }

    /// How rough the data are at each node, if a staged stepper is to be shown that.
    pub fn roughness(&self) -> Option<&Row<T>> {
        self.limit.rows.roughness.as_deref()
    }
}

/// Projecting a violent jump on its waves magnifies round-off. If that differed in a wall's mirror
/// image, the wall would leak. Vectors that a system gives to `characteristic` are taken as they are.
fn mirror_wave_slopes<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    states: &Rows<T, M>,
    nodes: Span,
    slopes: &mut Rows<T, M>,
) {
    if frame.kernel.method.limits_by_wave::<M>() {
        frame.mirror_where(slopes, nodes, Parity::Odd, |i| has_mirrored_slope(frame, states, i));
    }
}

/// Of a node whose waves are limited.
pub(super) fn has_mirrored_slope<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    states: &Rows<T, M>,
    node: usize,
) -> bool {
    frame.kernel.method.limiting != Limiting::Characteristic
        || !frame.kernel.system.gives_eigenvectors(&values(&load(states, node)))
}
