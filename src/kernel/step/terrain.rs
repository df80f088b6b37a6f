//! A step of a tile that is not all deep water. It is cut into runs, each of which is stepped as a tile of its own.
//!
//! Pools are staggered, and go first. The cells between them are not, and take a pool's flux at their **seam**
//! with it. Dry land on which no source acts is passed over.

use std::mem::swap;
use std::ops::Range;

use super::frame::Frame;
use super::runs::{Pool, pools, runs_on};
use super::stages::{
    Made, Seam, UNSTAGGERED_REACH, Unstaggered, check_courant, check_states, inspect, split_source,
};
use super::worker::{Worker, fault};
use crate::kernel::outcome::{Fault, Outcome, Phase};
use crate::kernel::passes::{Ground, Interval, TerrainPass};
use crate::kernel::setup::{Action, Extent, Task};
use crate::kernel::tile::{Buffer, CAPACITY, Level, Row, Rows, Span, Tile, any, new_row};
use crate::{Error, Precision, Real};

/// Shorter stretches of dry land are stepped with their neighbours, which gives the same bits and costs less
/// than another run.
const LEAST_DRY: usize = 16;

#[derive(Clone)]
pub(super) struct Terrain<T, const M: usize> {
    ground: Box<Row<Ground>>,
    /// The whole tile, before the step and after it.
    given: Buffer<T, M>,
    result: Buffer<T, M>,
    /// What passed each of its faces, if a budget is kept.
    passed: Buffer<T, M>,
    /// Room for as many as a tile can touch.
    pools: Box<[SteppedPool<T, M>]>,
    unstaggered: Unstaggered<T, M>,
}

/// A pool's cells, and its first face and its last.
type SteppedPool<T, const M: usize> = (Range<usize>, [Option<Seam<T, M>>; 2]);

/// Some cells of a tile, as a tile of their own.
struct Run {
    tile: Tile,
    /// Where they are in the whole one.
    cells: Range<usize>,
}

impl Run {
    fn new(whole: &Tile, cells: Range<usize>) -> Self {
        let [start, end] = [cells.start, cells.end].map(|index| whole.node(index) as usize);
        Self { tile: whole.moved_to(start..end), cells }
    }

    /// Copies its cells and so many on each side. Those outside the `known` ones repeat the nearest that is not.
    fn read<T: Copy, const M: usize>(
        &self,
        from: &Rows<T, M>,
        known: Range<usize>,
        halo: usize,
        to: &mut Rows<T, M>,
    ) -> Span {
        let (span, first) = (self.tile.owned(Level::Centres).grow(halo), self.cells.start - halo);
        let known = known.start.max(first)..known.end.min(self.cells.end + halo);
        for (from, to) in from.iter().zip(to) {
            let (before, rest) = to[span.indices()].split_at_mut(known.start - first);
            let (within, after) = rest.split_at_mut(known.len());
            before.fill(from[known.start]);
            within.copy_from_slice(&from[known.clone()]);
            after.fill(from[known.end - 1]);
        }
        span
    }

    /// Copies back its own nodes.
    fn write<T: Copy, const M: usize>(&self, level: Level, from: &Rows<T, M>, to: &mut Rows<T, M>) {
        let own = self.tile.owned(level).indices();
        for (from, to) in from.iter().zip(to) {
            to[self.cells.start..][..own.len()].copy_from_slice(&from[own.clone()]);
        }
    }
}

impl<T, const M: usize> Terrain<T, M> {
    pub fn new<F: Precision>(halo: usize) -> Result<Self, Error>
    where
        T: Real<F>,
    {
        Ok(Self {
            ground: new_row(Ground::Deep),
            given: Buffer::new()?,
            result: Buffer::new()?,
            passed: Buffer::new()?,
            pools: vec![(0..0, [None; 2]); CAPACITY / halo].into(),
            unstaggered: Unstaggered::new()?,
        })
    }

    pub fn passed(&self) -> &Rows<T, M> {
        &self.passed
    }

    /// Surveys the ground between these cells.
    pub fn is_all_deep<F>(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        states: &Rows<T, M>,
        cells: Span,
    ) -> bool {
        let (pass, faces) = (frame.kernel.terrain.as_ref(), cells.children().indices());
        pass.is_none_or(|pass| pass.survey(states, faces, &mut self.ground))
    }

    /// Steps and inspects the worker's surveyed states. Returns how often the guard acted.
    pub fn step<F: Precision>(
        &mut self,
        worker: &mut Worker<T, F, M>,
        task: &Task<'_, T, F, M>,
        tile: &Tile,
    ) -> Result<u64, Fault<M>>
    where
        T: Real<F>,
    {
        let (frame, cells) = (task.frame(tile), tile.owned(Level::Centres));
        let Some(pass) = frame.kernel.terrain.as_deref() else { return Ok(0) };
        if task.job.check_input {
            check_courant(&frame, &worker.states, cells.level, &mut worker.inspection)
                .map_err(fault(tile, Phase::Operation(0), cells.level, frame.t))?;
        }
        let task = &task.checking_input(false);
        swap(&mut worker.states, &mut self.given);

        // All the runs of a kind are stepped, so that the fault which is reported is not the first one met.
        let mut outcome = Outcome::default();
        let (ground, mut count) = (&*self.ground, 0);
        for Pool { cells, faces } in
            pools(ground, cells.parents().indices(), frame.kernel.plan.halo())
        {
            let run = Run::new(tile, faces.start..faces.end - 1);
            let nodes = run.read(&self.given, cells, frame.kernel.plan.halo(), &mut worker.states);
            let frame = Frame { has_seams: true, ..task.frame(&run.tile) };
            outcome.add_guarded(worker.stagger(task, frame, nodes));
            run.write(Level::Centres, &worker.states, &mut self.result);
            if let Some(passed) = worker.half_step.passed().filter(|_| task.kernel.method.budget) {
                run.write(Level::Faces, passed, &mut self.passed);
            }
            let own = run.tile.owned(Level::Faces);
            self.pools[count] =
                (run.cells, [own.start, own.end - 1].map(|face| worker.half_step.seam(face)));
            count += 1;
        }
        outcome.guarded()?;

        let (mut start, mut behind) = (cells.start, None);
        for index in 0..=count {
            let (pool, [ahead, last]) = self.pools[..count]
                .get(index)
                .cloned()
                .unwrap_or((cells.end..cells.end, [None; 2]));
            let between = (tile, start..pool.start);
            self.step_between(worker, task, pass, between, [behind, ahead], &mut outcome);
            (start, behind) = (pool.end, last);
        }
        let guarded = outcome.guarded()?;
        swap(&mut worker.states, &mut self.result);
        inspect(&frame, &mut worker.states, cells, &mut worker.inspection);
        Ok(guarded)
    }

    /// Steps the cells between two pools, but for the dry land among them that nothing changes.
    fn step_between<F: Precision>(
        &mut self,
        worker: &mut Worker<T, F, M>,
        task: &Task<'_, T, F, M>,
        pass: &dyn TerrainPass<T, F, M>,
        (tile, cells): (&Tile, Range<usize>),
        [mut behind, ahead]: [Option<Seam<T, M>>; 2],
        outcome: &mut Outcome<M>,
    ) where
        T: Real<F>,
    {
        let part = |cells| Run::new(tile, cells);
        let (mut start, mut searched) = (cells.start, cells.start);
        loop {
            let dry = runs_on(Ground::Dry, &self.ground, searched..cells.end + 1, LEAST_DRY).next();
            let Some(faces) = dry else { break };
            let dry = part(faces.start..faces.end - 1);
            searched = faces.end;
            if self.pass_over(worker, task, pass, &dry) {
                let wet = part(start..dry.cells.start);
                outcome.add_guarded(self.step_run(worker, task, pass, &wet, [behind.take(), None]));
                start = dry.cells.end;
            }
        }
        let wet = part(start..cells.end);
        outcome.add_guarded(self.step_run(worker, task, pass, &wet, [behind, ahead]));
    }

    /// Copies dry land to the result, and says so, unless a source or an end may act on it.
    fn pass_over<F: Precision>(
        &mut self,
        Worker { states, next, source, .. }: &mut Worker<T, F, M>,
        task: &Task<'_, T, F, M>,
        pass: &dyn TerrainPass<T, F, M>,
        run: &Run,
    ) -> bool
    where
        T: Real<F>,
    {
        let (frame, cells) =
            (task.frame(&run.tile), run.read(&self.given, run.cells.clone(), 0, states));
        pass.still(states, cells.indices());
        if frame.imposing_ends().any(|(_, face)| cells.parents().contains(face)) {
            return false;
        }
        if let Some(source) = source {
            source.locate(&frame, states, cells);
            let Some(source) = source.work(task).filter(|_| frame.kernel.method.is_unsplit())
            else {
                return false;
            };
            let call = source.call(cells, Interval { t: frame.t, dt: frame.h });
            source.passes.backward_euler.rates(states, call, frame.t + frame.h, next);
            let acts = |rate: T| rate.to_parts() != [F::zero(); 2];
            if next.iter().any(|rates| any(&rates[cells.indices()], acts)) {
                return false;
            }
        }
        run.write(Level::Centres, states, &mut self.result);
        for passed in self.passed.iter_mut().filter(|_| frame.kernel.method.budget) {
            passed[run.cells.start..=run.cells.end].fill(T::zero());
        }
        true
    }

    /// One unstaggered step. A split source acts before it for the first half of the step, and after it for the rest.
    fn step_run<F: Precision>(
        &mut self,
        Worker { states, next, inspection, source, .. }: &mut Worker<T, F, M>,
        task: &Task<'_, T, F, M>,
        pass: &dyn TerrainPass<T, F, M>,
        run @ Run { tile, .. }: &Run,
        seams: [Option<Seam<T, M>>; 2],
    ) -> Result<u64, Fault<M>>
    where
        T: Real<F>,
    {
        if run.cells.is_empty() {
            return Ok(0);
        }
        let (mut frame, cells) = (task.frame(tile), tile.owned(Level::Centres));
        let mut nodes = run.read(&self.given, 0..usize::MAX, UNSTAGGERED_REACH, states);
        let mut source = source.as_mut().and_then(|source| {
            source.locate(&frame, states, nodes);
            source.work(task)
        });
        let operations = frame.kernel.plan.operations(Extent::FullStep);
        let sources = |is_early| {
            operations.iter().filter(move |step| step.is_early_source() == is_early).filter_map(
                |step| {
                    let Action::Source { length } = step.action else { return None };
                    Some(Some(Interval {
                        t: step.start(&task.job),
                        dt: length * 0.5 * task.job.dt,
                    }))
                },
            )
        };
        let mut guarded = 0;
        for (index, split) in sources(true).chain([None]).chain(sources(false)).enumerate() {
            // These come after the pools' operations, since they build on those.
            let phase = Phase::Operation(operations.len() + index);
            let over = split.unwrap_or(task.job.interval());
            let made = Made { states: next, inspection };
            frame.t = over.t;
            source.iter_mut().for_each(|source| source.newton.failures.clear());
            guarded += match (split, &mut source) {
                (Some(over), Some(source)) => {
                    split_source(&frame, states, nodes, over, source, made)
                }
                (_, source) => {
                    let unsplit = source.as_mut().filter(|_| frame.kernel.method.is_unsplit());
                    nodes = cells;
                    self.unstaggered
                        .take(&frame, pass, states, seams, unsplit, made)
                        .map_err(fault(tile, phase, cells.level, over.t + frame.h))?
                }
            };
            swap(states, next);
            let failures = source.as_ref().map(|source| &source.newton.failures);
            check_states(&frame, states, cells.level, inspection, failures).map_err(fault(
                tile,
                phase,
                cells.level,
                over.t + over.dt,
            ))?;
        }
        run.write(Level::Centres, states, &mut self.result);
        if frame.kernel.method.budget {
            self.unstaggered.passed(&frame, seams, next);
            run.write(Level::Faces, next, &mut self.passed);
        }
        Ok(guarded)
    }
}
