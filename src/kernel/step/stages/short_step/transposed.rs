//! The transpose of a short step's correction, in a scheme with no source or coefficients.

use super::ShortStep;
use crate::kernel::setup::Kernel;
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Level, Row, Rows, load, store};
use crate::state::state;
use crate::tuning::FADE;
use crate::{Precision, State};

/// The parents of the second half-step.
pub(crate) struct Returning<'a, F, const M: usize> {
    pub faces: &'a Rows<F, M>,
    pub slopes: &'a Rows<F, M>,
    /// By the guard, in order.
    pub flattened: &'a [usize],
}

impl<F: Precision, const M: usize> ShortStep<F, M> {
    /// Adds to the weights on the faces and their slopes. It replaces those on the result by those on the terms that
    /// the first half-step knew.
    pub fn pull_back_late(
        &self,
        frame: &Frame<'_, F, F, M>,
        kernel: &Kernel<F::Dual, F, M>,
        Returning { faces, slopes, flattened }: Returning<'_, F, M>,
        (duals, dual_speeds): (&mut Rows<F::Dual, M>, &mut Row<F::Dual>),
        [weights, on_faces, on_slopes]: [&mut Rows<F, M>; 3],
    ) {
        let fade = frame.lambda() * F::from_f64(2.0 * FADE);
        let (slope_weight, speeds) = (F::from_f64(kernel.method.kappa / 8.0), &self.speeds);
        let mut pull_speed = |node: usize, weight: F| {
            for unit in (0..M).filter(|_| weight != F::zero()) {
                let tangent = |k| F::from_f64((k == unit).into());
                store(duals, node, &state!(|k| faces[k][node].with_tangent(tangent(k))));
                kernel.system.differentiable_speeds(duals, node..node + 1, speeds, dual_speeds);
                on_faces[unit][node] += weight * F::split(dual_speeds[node]).1;
            }
        };
        let mut on_left = State::zeros();
        for i in frame.tile.owned(Level::Faces).indices() {
            let (on_returned, share) = (on_left - load(weights, i), self.shares[0][i]);
            on_left = load(weights, i);
            let whole: State<F, M> =
                state!(|k| self.first_terms[k][i] + slopes[k][i] * slope_weight);
            let is_withheld = !self.acts_at(i) && whole * share != State::<F, M>::zeros()
                || flattened.binary_search(&i).is_ok();
            if share == F::zero() || is_withheld {
                store(weights, i, &State::zeros());
                continue;
            }
            store(weights, i, &(on_returned * share));
            store(on_slopes, i, &(load(on_slopes, i) + on_returned * (share * slope_weight)));
            // Ties go as they do in `remember`.
            let faster = |a: usize, b: usize| if speeds[a] > speeds[b] { a } else { b };
            let fastest = faster(faster(i - 1, i + 1), i);
            let root = F::one() - speeds[fastest] * fade;
            pull_speed(fastest, -on_returned.dot(&whole) * (root + root) * fade);
        }
    }

    /// Adds to the weights on the centres and their slopes.
    pub fn pull_back_early(
        &self,
        frame: &Frame<'_, F, F, M>,
        on_first_terms: &Rows<F, M>,
        [on_centres, on_slopes]: [&mut Rows<F, M>; 2],
    ) {
        let slope_weight = F::from_f64(frame.kernel.method.kappa / 16.0);
        for k in 0..M {
            for i in frame.tile.owned(Level::Faces).indices() {
                let weight = on_first_terms[k][i];
                on_slopes[k][i - 1] += weight * slope_weight;
                on_slopes[k][i] += weight * slope_weight;
                on_centres[k][i - 1] += weight * F::from_f64(0.25);
                on_centres[k][i] -= weight * F::from_f64(0.25);
            }
        }
    }
}
