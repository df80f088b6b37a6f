//! Runs the plan on one tile.

use std::mem::swap;

use super::frame::{Frame, Positions};
use super::stages::{
    Finding, ForecastScratch, HalfStep, Made, SourceWork, Stage, check_courant, check_states,
    error_over, inspect, measure, split_source, supply, variation_in_time,
};
use super::terrain::Terrain;
use super::tracers::Tracers;
use crate::kernel::outcome::{Fault, FaultKind, Findings, Phase, Tally, Waves};
use crate::kernel::outlook::{Tolerance, Variation};
use crate::kernel::passes::{Interval, Newton};
use crate::kernel::setup::{Action, Extent, Kernel, Task};
use crate::kernel::tile::{Buffer, Inspection, Level, Row, Rows, Span, Tile, new_row};
use crate::{Error, Precision, Real};

const OVERREACH: &str = "a staged stepper read past its stated reach, or a stage that was not yet made; correct its `STAGES` or `REACH`";

#[derive(Clone)]
pub(super) struct SourceScratch<T, F, const M: usize> {
    positions: Positions,
    /// Of a supply, in each cell.
    factors: Box<Row<f64>>,
    newton: Newton<T, M>,
    forecast: ForecastScratch<T, F, M>,
}

impl<T: Real<F>, F: Precision, const M: usize> SourceScratch<T, F, M> {
    /// For these cells of the frame's tile.
    pub fn locate(&mut self, frame: &Frame<'_, T, F, M>, states: &Rows<T, M>, cells: Span) {
        self.positions.locate(frame.tile, cells, frame.kernel.method.is_periodic());
        self.positions.avoid_singular_walls(frame, states, cells);
    }

    pub fn work<'a>(&'a mut self, task: &Task<'a, T, F, M>) -> Option<SourceWork<'a, T, M>> {
        let (passes, place) = (task.kernel.source.as_ref()?, *task.place);
        let Self { positions, newton, .. } = self;
        Some(SourceWork { passes, positions, place, newton, latest: task.job.latest() })
    }

    /// The same at a tile's own cells, with the rows that looking ahead needs.
    fn forecast<'a>(
        &'a mut self,
        task: &Task<'a, T, F, M>,
        tile: &Tile,
    ) -> Option<(SourceWork<'a, T, M>, &'a mut ForecastScratch<T, F, M>)> {
        let (passes, place) = (task.kernel.source.as_ref()?, *task.place);
        let Self { positions, newton, forecast, .. } = self;
        positions.locate(tile, tile.owned(Level::Centres), false);
        Some((SourceWork { passes, positions, place, newton, latest: task.job.latest() }, forecast))
    }
}

/// One thread's memory.
#[derive(Clone)]
pub(crate) struct Worker<T, F, const M: usize> {
    /// What the last operation left.
    pub(super) states: Buffer<T, M>,
    /// What the operation in hand makes.
    pub(super) next: Buffer<T, M>,
    pub(super) inspection: Inspection<F>,
    pub(super) half_step: HalfStep<T, F, M>,
    pub(super) source: Option<SourceScratch<T, F, M>>,
    terrain: Option<Box<Terrain<T, M>>>,
    /// Whether the terrain took the last step.
    was_in_runs: bool,
    tracers: Option<Box<Tracers<T, F, M>>>,
}

/// Where and when a stage's finding was made.
pub(super) fn fault<const M: usize>(
    tile: &Tile,
    phase: Phase,
    level: Level,
    t: f64,
) -> impl Fn(Finding<M>) -> Fault<M> {
    move |(index, kind)| Fault { phase, at: tile.location(level, index, t), kind }
}

impl<T: Real<F>, F: Precision, const M: usize> Worker<T, F, M> {
    pub fn new(kernel: &Kernel<T, F, M>) -> Result<Self, Error> {
        let has_source = kernel.source.is_some() || !kernel.supplies.is_empty();
        let source = || -> Result<_, Error> {
            Ok(SourceScratch {
                positions: Positions::new(),
                factors: new_row(0.0),
                newton: Newton::new()?,
                forecast: ForecastScratch::new()?,
            })
        };
        Ok(Self {
            states: Buffer::new()?,
            next: Buffer::new()?,
            inspection: Inspection::new(),
            half_step: HalfStep::new(&kernel.method)?,
            source: has_source.then(source).transpose()?,
            terrain: kernel
                .method
                .has_terrain
                .then(|| Terrain::new(kernel.plan.halo()))
                .transpose()?
                .map(Box::new),
            was_in_runs: false,
            tracers: kernel
                .tracers
                .as_ref()
                .map(|parts| Tracers::new(kernel, parts))
                .transpose()?,
        })
    }

    /// Steps the tile's own cells, from the states of these ones.
    pub(super) fn advance(
        &mut self,
        task: &Task<'_, T, F, M>,
        tile: &Tile,
        cells: Span,
    ) -> Result<Findings, Fault<M>> {
        let frame = task.frame(tile);
        if task.job.check_input {
            let Self { states, inspection, .. } = self;
            frame.kernel.system.inspect(states, tile.owned(cells.level).indices(), inspection);
            check_states(&frame, states, cells.level, inspection, None).map_err(fault(
                tile,
                Phase::Input,
                cells.level,
                frame.t,
            ))?;
        }
        let is_supplied = task.job.extent == Extent::FullStep && !frame.kernel.supplies.is_empty();
        if is_supplied {
            self.supply(&frame, cells).map_err(fault(
                tile,
                Phase::Operation(0),
                cells.level,
                frame.t,
            ))?;
        }
        // Nothing has yet checked the waves of the water that was added.
        let task = &task.checking_input(task.job.check_input | is_supplied);

        let (mut terrain, mut tracers) = (self.terrain.take(), self.tracers.take());
        let mut in_runs = terrain.as_deref_mut().filter(|_| task.job.extent == Extent::FullStep);
        in_runs.take_if(|terrain| terrain.is_all_deep(&frame, &self.states, cells));
        self.was_in_runs = in_runs.is_some();
        let stepped = match (in_runs, &mut tracers) {
            (_, Some(tracers)) => tracers.step(self, task, tile, cells),
            (Some(terrain), None) => terrain.step(self, task, tile),
            (None, None) => self.stagger(task, task.frame(tile), cells),
        };
        (self.terrain, self.tracers) = (terrain, tracers);
        let tally = Tally { guarded: stepped?, left_out: 0 };
        Ok(Findings { waves: self.finish(task, tile, is_supplied)?, tally })
    }

    /// After a step: the states, what passed each face if that is kept, and rows to spare.
    pub(super) fn stepped(&mut self) -> (&Rows<T, M>, Option<&Rows<T, M>>, &mut Rows<T, M>) {
        let in_runs = self.terrain.as_deref().filter(|_| self.was_in_runs).map(Terrain::passed);
        let carried = self.tracers.as_ref().and_then(|tracers| tracers.passed.as_deref());
        (&self.states, carried.or(in_runs).or(self.half_step.passed()), &mut self.next)
    }

    /// Half a step's supplies for these cells, which it then inspects.
    fn supply(&mut self, frame: &Frame<'_, T, F, M>, cells: Span) -> Result<(), Finding<M>> {
        let Self { states, inspection, source: Some(source), .. } = self else { return Ok(()) };
        source.positions.locate(frame.tile, cells, frame.kernel.method.is_periodic());
        supply(frame, states, cells, source.positions.of(cells.level), &mut source.factors);
        inspect(frame, states, frame.tile.owned(cells.level), inspection);
        check_states(frame, states, cells.level, inspection, None)
    }

    /// Gives the stepped cells the rest of their supplies, and measures their waves.
    fn finish(
        &mut self,
        task: &Task<'_, T, F, M>,
        tile: &Tile,
        is_supplied: bool,
    ) -> Result<Waves, Fault<M>> {
        let level =
            if task.job.extent == Extent::FirstHalf { Level::Faces } else { Level::Centres };
        let frame = Frame { t: task.job.t + 0.5 * task.job.dt, ..task.frame(tile) };
        if is_supplied {
            self.supply(&frame, tile.owned(level).grow(1)).map_err(fault(
                tile,
                Phase::Operation(usize::MAX),
                level,
                frame.t + frame.h,
            ))?;
        }
        match self.tracers.as_deref_mut() {
            None => Ok(measure(&frame, &self.states, level, &mut self.inspection)),
            Some(&mut Tracers { waves: Some(waves), .. }) if !is_supplied => Ok(waves),
            Some(tracers) => tracers.carrier.survey(task, tile, &self.states),
        }
    }

    /// How the sources at the tile's own cells change over the job's step, probed in so many parts.
    pub fn variation_in_time(
        &mut self,
        task: &Task<'_, T, F, M>,
        tile: &Tile,
        parts: usize,
    ) -> Variation<M> {
        let Self { states, source, tracers, .. } = self;
        let own = source.as_mut().and_then(|source| source.forecast(task, tile)).map(
            |(source, spare)| {
                variation_in_time(
                    &source,
                    states,
                    tile.owned(Level::Centres),
                    task.job.interval(),
                    parts,
                    spare,
                )
            },
        );
        let of_carrier = tracers
            .as_mut()
            .map(|tracers| tracers.carrier.variation_in_time(task, tile, states, parts));
        own.into_iter().chain(of_carrier).fold(Variation::NONE, Variation::merge)
    }

    /// An estimate of their error there, as a share of the tolerance.
    pub fn source_error(
        &mut self,
        task: &Task<'_, T, F, M>,
        tile: &Tile,
        tolerance: &Tolerance<M>,
    ) -> f64 {
        let Self { states, source, tracers, .. } = self;
        let own = source.as_mut().and_then(|source| source.forecast(task, tile)).map(
            |(mut source, spare)| {
                error_over(
                    &mut source,
                    states,
                    tile.owned(Level::Centres),
                    task.job.interval(),
                    tolerance,
                    spare,
                )
            },
        );
        let of_carrier = tracers
            .as_mut()
            .map(|tracers| tracers.carrier.source_error(task, tile, states, tolerance));
        own.into_iter().chain(of_carrier).sum()
    }

    /// Runs the plan, and returns how often the guard acted. `nodes` are those that hold true states. They
    /// narrow at each half-step.
    pub(super) fn stagger(
        &mut self,
        task @ &Task { job, kernel, .. }: &Task<'_, T, F, M>,
        mut frame @ Frame { tile, .. }: Frame<'_, T, F, M>,
        mut nodes: Span,
    ) -> Result<u64, Fault<M>> {
        let Self { states, next, inspection, half_step: scratch, source, .. } = self;
        let mut source =
            source.as_mut().filter(|_| job.extent != Extent::Survey).and_then(|source| {
                source.locate(&frame, states, nodes);
                source.work(task)
            });
        let fault = |phase, level, t| fault(tile, phase, level, t);
        let mut guarded = 0;

        for (index, operation) in kernel.plan.operations(job.extent).iter().enumerate() {
            frame.t = operation.start(&job);
            if let Some(source) = &mut source {
                source.newton.failures.clear();
            }
            let (phase, made) = (Phase::Operation(index), Made { states: next, inspection });
            let duration = match (operation.action, &mut source) {
                (Action::CheckInputCourant, _) if !job.check_input => continue,
                (Action::CheckInputCourant | Action::CheckCourant, _) => {
                    check_courant(&frame, states, nodes.level, inspection).map_err(fault(
                        phase,
                        nodes.level,
                        frame.t,
                    ))?;
                    continue;
                }
                (Action::Source { .. }, None) => continue,
                (Action::Source { length }, Some(source)) => {
                    let over = Interval { t: frame.t, dt: length * frame.h };
                    guarded += split_source(&frame, states, nodes, over, source, made);
                    over.dt
                }
                (Action::HalfStep, source) => {
                    let (children, count) =
                        scratch.take(&frame, states, nodes, source.as_mut(), made);
                    if scratch.overreached() {
                        let finding = (tile.written().start, FaultKind::Setup(OVERREACH));
                        return Err(fault(Phase::Input, Level::Centres, job.t)(finding));
                    }
                    if let Some(observer) = task.observer {
                        scratch.show_parents(&frame, states, nodes.level, observer);
                    }
                    (nodes, guarded) = (children, guarded + count);
                    frame.h
                }
            };
            swap(states, next);
            let failures = source.as_ref().map(|source| &source.newton.failures);
            check_states(&frame, states, nodes.level, inspection, failures).map_err(fault(
                phase,
                nodes.level,
                frame.t + duration,
            ))?;
        }
        debug_assert!(
            job.extent != Extent::FullStep || nodes == tile.owned(Level::Centres).grow(1),
            "each stage narrows its span by the reach that it states"
        );
        Ok(guarded)
    }
}
