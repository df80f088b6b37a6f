//! From weights on the children to weights on their parents' states and slopes.

use super::clear_around;
use crate::kernel::setup::Kernel;
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Buffer, LANES, Row, Rows, Span, checked, cut_into};
use crate::simd::vectorised;
use crate::{Error, Precision};

/// So many parents are done at a time, since their rows of dual numbers stay in the nearest cache for all the passes.
const BLOCK: usize = 144;

pub(super) struct TransposedFluxes<F: Precision, const M: usize> {
    /// The states and the slopes of a block.
    given: [Buffer<F::Dual, M>; 2],
    fluxes: Buffer<F::Dual, M>,
    on_fluxes: Buffer<F, M>,
}

impl<F: Precision, const M: usize> TransposedFluxes<F, M> {
    pub fn new() -> Result<Self, Error> {
        let given = [Buffer::new()?, Buffer::new()?];
        Ok(Self { given, fluxes: Buffer::new()?, on_fluxes: Buffer::new()? })
    }

    /// Rows that hold nothing between two calls.
    pub fn spare(&mut self) -> (&mut Rows<F::Dual, M>, &mut Row<F::Dual>) {
        (&mut self.given[0], &mut self.fluxes[0])
    }

    /// `given` holds the parents' states and slopes, and `on_given` gets their weights.
    pub fn pull_back(
        &mut self,
        frame: &Frame<'_, F, F, M>,
        kernel: &Kernel<F::Dual, F, M>,
        given: [&Rows<F, M>; 2],
        parents: Span,
        on_children: &mut Rows<F, M>,
        mut on_given: [&mut Rows<F, M>; 2],
    ) {
        clear_around(on_children, parents.children(), 1);
        let (lambda, slope_weight) = (frame.lambda(), F::from_f64(kernel.method.kappa / 8.0));
        for block in cut_into(parents.indices().len(), BLOCK) {
            let (first, count) = (parents.start + block.start, block.len());
            let (nodes, here) = (first..first + count, LANES..LANES + count);
            let right = parents.level.child_after(first);
            for k in 0..M {
                let [on_states, on_slopes] =
                    on_given.each_mut().map(|rows| &mut rows[k][nodes.clone()]);
                let [lefts, rights] = [right - 1, right].map(|i| &on_children[k][i..][..count]);
                let on_fluxes = &mut self.on_fluxes[k][here.clone()];
                let [states, slopes] = given.map(|rows| &rows[k][nodes.clone()]);
                let [dual_states, dual_slopes] =
                    self.given.each_mut().map(|rows| &mut rows[k][here.clone()]);
                vectorised!({
                    spread(
                        [lefts, rights],
                        [slope_weight, lambda],
                        on_states,
                        on_slopes,
                        on_fluxes,
                    );
                    lift(states, F::zero(), dual_states);
                    lift(slopes, F::zero(), dual_slopes);
                });
            }
            for (part, k) in (0..2).flat_map(|part| (0..M).map(move |k| (part, k))) {
                let values = &given[part][k][nodes.clone()];
                let seed =
                    |duals: &mut [F::Dual], tangent| vectorised!({ lift(values, tangent, duals) });
                seed(&mut self.given[part][k][here.clone()], F::one());
                let [states, slopes] = &self.given;
                kernel.stepper.fluxes(states, slopes, lambda, here.clone(), &mut self.fluxes);
                seed(&mut self.given[part][k][here.clone()], F::zero());
                contract(&self.on_fluxes, &self.fluxes, &mut on_given[part][k][nodes.clone()]);
            }
        }
    }
}

/// The transpose of the staggered mean, less the difference of the fluxes.
#[inline(always)]
fn spread<F: Precision>(
    [lefts, rights]: [&[F]; 2],
    [slope_weight, lambda]: [F; 2],
    on_states: &mut [F],
    on_slopes: &mut [F],
    on_fluxes: &mut [F],
) {
    let parents = on_states.iter_mut().zip(on_slopes).zip(on_fluxes);
    for (((on_state, on_slope), on_flux), (&left, &right)) in parents.zip(lefts.iter().zip(rights))
    {
        *on_state = (left + right) * F::from_f64(0.5);
        *on_slope = (right - left) * slope_weight;
        *on_flux = (right - left) * lambda;
    }
}

#[inline(always)]
fn lift<F: Precision>(values: &[F], tangent: F, duals: &mut [F::Dual]) {
    for (dual, value) in duals.iter_mut().zip(values) {
        *dual = value.with_tangent(tangent);
    }
}

/// Adds a block's weights times its tangents.
#[inline(never)]
fn contract<F: Precision, const M: usize>(
    weights: &Rows<F, M>,
    duals: &Rows<F::Dual, M>,
    sums: &mut [F],
) {
    vectorised!({
        for (i, sum) in checked(LANES..LANES + sums.len()).zip(sums) {
            let mut own = *sum;
            for k in 0..M {
                own += weights[k][i] * F::split(duals[k][i]).1;
            }
            *sum = own;
        }
    });
}
