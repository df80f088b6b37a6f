//! The loops of a stepper whose nodes read their neighbours.

use std::cell::Cell;
use std::sync::Arc;

use super::stepper::NodeRows;
use crate::kernel::tile::{Buffer, Row, Rows, Span, checked_within, load, store};
use crate::simd::vectorised;
use crate::traits::staged::{MAX_STAGE_REACH, MAX_STAGES, Sealed};
use crate::{FluxSystem, Neighbours, Precision, Real, StagedStepper, State};

/// What every stage may read.
#[derive(Clone, Copy)]
pub(crate) struct StageInput<'a, T, F, const M: usize> {
    pub nodes: NodeRows<'a, T, M>,
    pub roughness: &'a Row<T>,
    pub lambda: F,
    pub dx: f64,
}

pub(crate) trait StagedPass<T, F, const M: usize>: Send + Sync {
    /// Runs each stage on as much of `nodes` as its reach leaves, and then gives the slopes and the
    /// fluxes. Says whether every stage read only what it may.
    fn run(
        &self,
        input: StageInput<'_, T, F, M>,
        nodes: Span,
        stages: &mut [Buffer<T, M>],
        results: [&mut Rows<T, M>; 2],
    ) -> bool;
}

pub(crate) struct StagedLoops<S, P> {
    pub system: Arc<S>,
    pub stepper: Arc<P>,
}

impl<S, P, T, F, const M: usize> StagedPass<T, F, M> for StagedLoops<S, P>
where
    S: FluxSystem<M, F>,
    P: StagedStepper<M, F>,
    T: Real<F>,
    F: Precision,
{
    fn run(
        &self,
        input: StageInput<'_, T, F, M>,
        mut nodes: Span,
        stages: &mut [Buffer<T, M>],
        [slopes, fluxes]: [&mut Rows<T, M>; 2],
    ) -> bool {
        let mut in_reach = true;
        // Each stage has a loop of its own, in which its index is a constant.
        macro_rules! run_stages {
            ($($stage:literal)*) => {
                const { assert!([$($stage),*].len() == MAX_STAGES) };
                $(if const { $stage < P::STAGES.len() } {
                    nodes = nodes.shrink(P::STAGES[$stage]);
                    in_reach &= self.stage::<T, F, M, $stage>(input, nodes, stages);
                })*
            };
        }
        run_stages!(0 1 2 3 4 5);

        let (system, stepper, stages) = (&*self.system, &*self.stepper, made(stages, input));
        in_reach
            & vectorised!({
                let mut in_reach = true;
                for node in checked_within::<MAX_STAGE_REACH>(nodes.shrink(P::REACH).indices()) {
                    let near = Near {
                        input,
                        stages,
                        made: P::STAGES.len(),
                        node,
                        reach: P::REACH,
                        in_reach: Cell::new(true),
                    };
                    let [slope, flux] = stepper.slope_and_flux(system, &near);
                    store(slopes, node, &slope);
                    store(fluxes, node, &flux);
                    in_reach &= near.in_reach.get();
                }
                in_reach
            })
    }
}

impl<S, P> StagedLoops<S, P> {
    #[inline(never)]
    fn stage<T: Real<F>, F: Precision, const M: usize, const STAGE: usize>(
        &self,
        input: StageInput<'_, T, F, M>,
        nodes: Span,
        stages: &mut [Buffer<T, M>],
    ) -> bool
    where
        S: FluxSystem<M, F>,
        P: StagedStepper<M, F>,
    {
        let (earlier, rest) = stages.split_at_mut(STAGE);
        let (system, stepper, stages, result) =
            (&*self.system, &*self.stepper, made(earlier, input), &mut *rest[0]);
        vectorised!({
            let mut in_reach = true;
            for node in checked_within::<MAX_STAGE_REACH>(nodes.indices()) {
                let near = Near {
                    input,
                    stages,
                    made: STAGE,
                    node,
                    reach: P::STAGES[STAGE],
                    in_reach: Cell::new(true),
                };
                store(result, node, &stepper.stage(STAGE, system, &near));
                in_reach &= near.in_reach.get();
            }
            in_reach
        })
    }
}

/// These stages' rows, filled up with others that are never to be read.
fn made<'a, T, F, const M: usize>(
    stages: &'a [Buffer<T, M>],
    input: StageInput<'a, T, F, M>,
) -> [&'a Rows<T, M>; MAX_STAGES] {
    std::array::from_fn(|stage| stages.get(stage).map_or(input.nodes.values, |rows| &**rows))
}

/// Where offsets are constants, as they are as a rule, the compiler drops its checks.
struct Near<'a, T, F, const M: usize> {
    input: StageInput<'a, T, F, M>,
    stages: [&'a Rows<T, M>; MAX_STAGES],
    made: usize,
    node: usize,
    reach: usize,
    in_reach: Cell<bool>,
}

impl<T, F, const M: usize> Near<'_, T, F, M> {
    #[inline(always)]
    fn index(&self, offset: isize) -> usize {
        let allowed = offset.unsigned_abs() <= self.reach;
        self.in_reach.set(self.in_reach.get() & allowed);
        if allowed { self.node.wrapping_add_signed(offset) } else { self.node }
    }
}

impl<T, F, const M: usize> Sealed for Near<'_, T, F, M> {}

impl<T: Copy, F: Copy, const M: usize> Neighbours<T, M, F> for Near<'_, T, F, M> {
    #[inline(always)]
    fn value(&self, offset: isize) -> State<T, M> {
        load(self.input.nodes.values, self.index(offset))
    }

    #[inline(always)]
    fn slope(&self, offset: isize) -> State<T, M> {
        load(self.input.nodes.slopes, self.index(offset))
    }

    #[inline(always)]
    fn flux(&self, offset: isize) -> State<T, M> {
        load(self.input.nodes.fluxes, self.index(offset))
    }

    #[inline(always)]
    fn roughness(&self, offset: isize) -> T {
        self.input.roughness[self.index(offset)]
    }

    #[inline(always)]
    fn stage(&self, stage: usize, offset: isize) -> State<T, M> {
        self.in_reach.set(self.in_reach.get() & (stage < self.made));
        load(self.stages[stage.min(MAX_STAGES - 1)], self.index(offset))
    }

    #[inline(always)]
    fn lambda(&self) -> F {
        self.input.lambda
    }

    #[inline(always)]
    fn dx(&self) -> f64 {
        self.input.dx
    }
}
