//! The two loops of a half-step: the flux through each node, then the nodes between.

use std::ops::Range;
use std::sync::Arc;

use crate::kernel::tile::{Rows, Span, checked, in_vectors, load, store};
use crate::simd::vectorised;
use crate::steppers::Node;
use crate::{FluxSystem, Precision, Real, TimeStepper};

pub(crate) trait StepperPass<T, F, const M: usize>: Send + Sync {
    fn fluxes(
        &self,
        v: &Rows<T, M>,
        s: &Rows<T, M>,
        lambda: F,
        nodes: Range<usize>,
        g: &mut Rows<T, M>,
    );

    /// Each child, from its two parents.
    fn update(&self, parents: NodeRows<'_, T, M>, lambda: F, children: Span, out: &mut Rows<T, M>);
}

#[derive(Clone, Copy)]
pub(crate) struct NodeRows<'a, T, const M: usize> {
    pub values: &'a Rows<T, M>,
    pub slopes: &'a Rows<T, M>,
    pub fluxes: &'a Rows<T, M>,
}

impl<T: Copy, const M: usize> NodeRows<'_, T, M> {
    #[inline(always)]
    fn node(&self, i: usize) -> Node<T, M> {
        Node {
            value: load(self.values, i),
            slope: load(self.slopes, i),
            flux: load(self.fluxes, i),
        }
    }
}

pub(crate) struct StepperLoops<S, P> {
    pub system: Arc<S>,
    pub stepper: Arc<P>,
}

impl<S, P, T, F, const M: usize> StepperPass<T, F, M> for StepperLoops<S, P>
where
    S: FluxSystem<M, F>,
    P: TimeStepper<F>,
    T: Real<F>,
    F: Precision,
{
    fn fluxes(
        &self,
        v: &Rows<T, M>,
        s: &Rows<T, M>,
        lambda: F,
        nodes: Range<usize>,
        g: &mut Rows<T, M>,
    ) {
        let (system, stepper) = (&*self.system, &*self.stepper);
        vectorised!({
            for run in in_vectors::<F>(nodes) {
                for i in checked(run) {
                    store(g, i, &stepper.flux(system, &load(v, i), &load(s, i), lambda));
                }
            }
        });
    }

    fn update(&self, parents: NodeRows<'_, T, M>, lambda: F, children: Span, out: &mut Rows<T, M>) {
        update(&*self.stepper, parents, lambda, children, out);
    }
}

/// Apart from [`StepperLoops`], so that systems of one size share it.
#[inline(never)]
fn update<F: Precision, T: Real<F>, const M: usize>(
    stepper: &impl TimeStepper<F>,
    parents: NodeRows<'_, T, M>,
    lambda: F,
    children: Span,
    out: &mut Rows<T, M>,
) {
    let kappa = F::from_f64(stepper.kappa());
    let lefts = children.parents().without_last();
    // Its mask below tells the compiler that it is 0 or 1.
    let shift = lefts.level.child_after(0);
    vectorised!({
        for run in in_vectors::<F>(lefts.indices()) {
            for i in checked(run) {
                let child = stepper.update(&parents.node(i), &parents.node(i + 1), lambda, kappa);
                store(out, i + (shift & 1), &child);
            }
        }
    });
}
