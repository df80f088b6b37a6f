//! For a system whose states at rest are **curved**: not linear in its coefficients, as in an artery under pressure.
//!
//! The mean of two cells at rest is then not at rest. So a cell's halves keep its coefficients, and a face is taken for what
//! it is: two half-cells, which share its contents so that their levels agree. Its flux is that of the state with those
//! levels and its mean coefficients.

use std::ops::Range;

use super::stage::Stage;
use crate::kernel::passes::{CurvedPass, NodeRows, Pairs, Progress};
use crate::kernel::setup::Method;
use crate::kernel::tile::{Buffer, Rows, Span, checked, new_row};
use crate::simd::vectorised;
use crate::{Error, Precision, Real};

/// Of Newton's method. A pair that is not level by then still has its contents.
/// Test: `curved::an_artery_under_pressure_stays_at_rest`.
const MOST_STEPS: usize = 24;
/// Neighbouring nodes are solved together until all are done.
const TOGETHER: usize = 64;

#[derive(Clone)]
pub(super) struct Curved<T, F, const M: usize> {
    /// The slope that shares each face between its halves at one level.
    sharing: Buffer<T, M>,
    pairs: [Buffer<T, M>; 2],
    progress: Box<Progress<F>>,
    unknowns: usize,
}

impl<T: Real<F>, F: Precision, const M: usize> Stage<F> for Curved<T, F, M> {
    fn is_used(method: &Method) -> bool {
        method.has_curved_rest
    }

    fn new(method: &Method) -> Result<Self, Error> {
        let pairs = [Buffer::new()?, Buffer::new()?];
        Ok(Self {
            sharing: Buffer::new()?,
            pairs,
            progress: new_row(F::zero()),
            unknowns: method.unknowns,
        })
    }
}

impl<T: Real<F>, F: Precision, const M: usize> Curved<T, F, M> {
    /// Shares these faces' states `w`, whose halves began the step on these slopes, and finds their `middles`.
    pub fn share(
        &mut self,
        pass: &dyn CurvedPass<T, F, M>,
        [w, slopes]: [&Rows<T, M>; 2],
        faces: Span,
        middles: &mut Rows<T, M>,
    ) {
        let (Self { sharing, pairs: [lefts, rights], progress, unknowns }, quarter) =
            (self, F::from_f64(0.25));
        for k in 0..M {
            let (w, slopes, lefts, rights) = (&w[k], &slopes[k], &mut lefts[k], &mut rights[k]);
            vectorised!({
                for i in checked(faces.indices()) {
                    (lefts[i], rights[i]) =
                        (w[i] - slopes[i] * quarter, w[i] + slopes[i] * quarter);
                }
            });
        }
        level(pass, Pairs { lefts, rights }, *unknowns, faces.indices(), progress);
        for k in 0..M {
            let (sharing, lefts, rights) = (&mut sharing[k], &lefts[k], &rights[k]);
            vectorised!({
                for i in checked(faces.indices()) {
                    sharing[i] = (rights[i] - lefts[i]) * F::from_f64(2.0);
                }
            });
            middles[k][faces.indices()].copy_from_slice(&w[k][faces.indices()]);
        }
        solve(pass, Pairs { lefts: middles, rights }, F::zero(), faces.indices(), progress);
    }

    /// Adds that sharing to the slopes that some faces have for their levels alone.
    pub fn add_sharing(&self, faces: Span, slopes: &mut Rows<T, M>) {
        for (slopes, sharing) in slopes.iter_mut().zip(self.sharing.iter()) {
            vectorised!({
                for i in checked(faces.indices()) {
                    slopes[i] += sharing[i];
                }
            });
        }
    }

    /// Makes the children of parents that have been predicted.
    pub fn update(
        &mut self,
        pass: &dyn CurvedPass<T, F, M>,
        (parents, predicted): (NodeRows<'_, T, M>, &Rows<T, M>),
        lambda: F,
        children: Span,
        next: &mut Rows<T, M>,
    ) {
        let (Self { pairs: [lefts, rights], progress, unknowns, .. }, firsts) =
            (self, children.parents().without_last().indices());
        for k in 0..M {
            lefts[k][firsts.clone()].copy_from_slice(&predicted[k][firsts.clone()]);
            rights[k][firsts.clone()].copy_from_slice(&predicted[k][firsts.start + 1..=firsts.end]);
        }
        level(pass, Pairs { lefts, rights }, *unknowns, firsts, progress);
        pass.update(parents, predicted, [lefts, rights], lambda, children, next);
    }
}

/// Shares each pair's contents so that its levels agree.
fn level<T: Real<F>, F: Precision, const M: usize>(
    pass: &dyn CurvedPass<T, F, M>,
    Pairs { lefts, rights }: Pairs<'_, T, M>,
    unknowns: usize,
    nodes: Range<usize>,
    progress: &mut Progress<F>,
) {
    // With the same coefficients, the answer is known: equal shares.
    let (own, others, gaps, all) = (&mut *lefts, &mut *rights, &mut *progress, nodes.clone());
    vectorised!({
        gaps[all.clone()].fill(F::zero());
        for k in unknowns..M {
            for i in checked(all.clone()) {
                gaps[i] += (others[k][i].value() - own[k][i].value()).abs();
            }
        }
        for k in 0..unknowns {
            for i in checked(all.clone()) {
                let (left, right) = (own[k][i], others[k][i]);
                let (mean, is_alike) = ((left + right) * F::from_f64(0.5), gaps[i] == F::zero());
                own[k][i] = if is_alike { mean } else { left };
                others[k][i] = if is_alike { mean } else { right };
            }
        }
    });
    solve(pass, Pairs { lefts, rights }, F::one(), nodes, progress);
}

/// A node that is done no longer changes, so its result does not depend on its neighbours.
fn solve<T, F: Precision, const M: usize>(
    pass: &dyn CurvedPass<T, F, M>,
    Pairs { lefts, rights }: Pairs<'_, T, M>,
    yielding: F,
    nodes: Range<usize>,
    progress: &mut Progress<F>,
) {
    progress[nodes.clone()].fill(F::one());
    for run in nodes.clone().step_by(TOGETHER).map(|start| start..nodes.end.min(start + TOGETHER)) {
        for _ in 0..MOST_STEPS {
            pass.approach(Pairs { lefts, rights }, yielding, run.clone(), progress);
            if progress[run.clone()].iter().all(|&share| share == F::zero()) {
                break;
            }
        }
    }
}
