//! Runs the plan on one tile of one line: read, step, write.

use std::mem::swap;
use std::ops::Range;

use super::frame::{Frame, Positions};
use super::stages::{
    Finding, ForecastScratch, HalfStep, Made, Observer, SourceWork, Stage, check_courant,
    check_states, inspect, measure, split_source, supply,
};
use super::terrain::Terrain;
use crate::kernel::cells::{Entries, write_states};
use crate::kernel::ends::{Ends, Ghosts};
use crate::kernel::outcome::{Fault, FaultKind, Findings, Phase, Tally, Waves};
use crate::kernel::passes::{Interval, Newton};
use crate::kernel::setup::{Action, Extent, Job, Kernel};
use crate::kernel::steady::Reference;
use crate::kernel::tile::{
    Buffer, Inspection, Level, Row, Rows, Span, Tile, checked, new_row, store,
};
use crate::{Error, Precision, Real, State};

/// A survey reads only the neighbour across each gap.
const SURVEY_HALO: usize = 1;

const OVERREACH: &str = "a staged stepper read past its stated reach, or a stage that was not yet made; correct its `STAGES` or `REACH`";

/// Looks ahead with a source, at some cells.
pub(crate) type Forecast<'a, F, const M: usize, R> = dyn Fn(&mut SourceWork<'_, F, M>, &Rows<F, M>, Span, &mut ForecastScratch<F, F, M>) -> R
    + Sync
    + 'a;

/// One step of one line, which all of its tiles share.
pub(crate) struct Task<'a, T, F, const M: usize> {
    pub job: Job,
    pub ends: &'a Ends<'a, T, F, M>,
    pub ghosts: &'a Ghosts<Vec<State<T, M>>, T, M>,
    pub reference: Option<&'a Reference<F>>,
    pub observer: Option<Observer<'a, T, M>>,
}

impl<'a, T, F, const M: usize> Task<'a, T, F, M> {
    /// One that takes no step.
    pub fn survey(
        job: Job,
        ends: &'a Ends<'a, T, F, M>,
        ghosts: &'a Ghosts<Vec<State<T, M>>, T, M>,
    ) -> Self {
        Self { job, ends, ghosts, reference: None, observer: None }
    }

    /// At the step's start.
    pub(super) fn frame<'b>(&'b self, tile: &'b Tile) -> Frame<'b, T, F, M> {
        let Self { job, ends: ends @ &Ends { kernel, ref place, .. }, reference, ghosts, .. } =
            *self;
        let imposed = if job.extent == Extent::FullStep { &ghosts.imposed[..] } else { &[] };
        let is_open = [0, 1]
            .map(|end| ends.has_open_boundary(end) && ghosts.imposed[end].fluxes[0].is_none());
        Frame {
            kernel,
            tile,
            is_open,
            place,
            reference,
            imposed,
            has_seams: false,
            t: job.t,
            h: 0.5 * job.dt,
        }
    }

    /// Where in the line these cells of a tile are.
    fn in_line(&self, tile: &Tile, cells: Span) -> Range<usize> {
        let first = tile.node(cells.start) as usize - self.ends.place.first_cell();
        first..first + cells.indices().len()
    }
}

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
        let (passes, place) = (task.ends.kernel.source.as_ref()?, task.ends.place);
        let Self { positions, newton, .. } = self;
        Some(SourceWork { passes, positions, place, newton, latest: task.job.latest() })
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
        let source = |_| -> Result<_, Error> {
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
            source: kernel.source.as_ref().map(source).transpose()?,
            terrain: kernel
                .method
                .has_terrain
                .then(|| Terrain::new(kernel.plan.halo()))
                .transpose()?
                .map(Box::new),
        })
    }

    /// Nothing is written if the tile has a fault.
    pub fn run(
        &mut self,
        task: &Task<'_, T, F, M>,
        tile: &Tile,
        result: &mut [[T; M]],
        entries: Entries<'_, T, M>,
    ) -> Result<Findings, Fault<M>> {
        let (cells, frame) = (self.read(task, tile), task.frame(tile));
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
        let is_supplied =
            task.job.extent == Extent::FullStep && !frame.kernel.supplies().is_empty();
        if is_supplied {
            self.supply(&frame, cells).map_err(fault(
                tile,
                Phase::Operation(0),
                cells.level,
                frame.t,
            ))?;
        }
        // Nothing has yet checked the waves of the water that was added.
        let task = &Task {
            job: Job { check_input: task.job.check_input | is_supplied, ..task.job },
            ..*task
        };

        let mut terrain = self.terrain.take();
        let mut in_runs = terrain.as_deref_mut().filter(|_| task.job.extent == Extent::FullStep);
        in_runs.take_if(|terrain| terrain.is_all_deep(&frame, &self.states, cells));
        let stepped = match &mut in_runs {
            Some(terrain) => terrain.step(self, task, tile),
            None => self.stagger(task, task.frame(tile), cells),
        };
        let found = stepped.and_then(|guarded| {
            let waves = self.finish(task, tile, is_supplied)?;
            self.write(task, tile, in_runs.map(|terrain| terrain.passed()), result, entries);
            Ok(Findings { waves, tally: Tally { guarded, left_out: 0 } })
        });
        self.terrain = terrain;
        found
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
        Ok(measure(&frame, &self.states, level, &mut self.inspection))
    }

    fn write(
        &mut self,
        task: &Task<'_, T, F, M>,
        tile: &Tile,
        passed_in_runs: Option<&Rows<T, M>>,
        result: &mut [[T; M]],
        entries: Entries<'_, T, M>,
    ) {
        write_states(&self.states, tile.written().start, result);
        let passed = passed_in_runs.or(self.half_step.passed());
        let Some(passed) = passed.filter(|_| !entries.added.is_empty()) else {
            return;
        };
        // What was added is the part of each cell's change that did not come through its faces.
        let (cells, added) = (tile.owned(Level::Centres), &mut *self.next);
        task.ends.line.read(task.in_line(tile, cells), added, cells.start);
        for k in 0..M {
            for i in checked(cells.indices()) {
                added[k][i] = (self.states[k][i] - added[k][i]) + (passed[k][i + 1] - passed[k][i]);
            }
        }
        write_states(passed, cells.start, entries.left_ends);
        write_states(passed, cells.start + 1, entries.passed);
        write_states(added, cells.start, entries.added);
    }

    /// Shows `work` the tile's own cells with their source, if there is one, and takes no step.
    pub fn forecast<R>(
        &mut self,
        task: &Task<'_, T, F, M>,
        tile: &Tile,
        work: impl FnOnce(
            &mut SourceWork<'_, T, M>,
            &Rows<T, M>,
            Span,
            &mut ForecastScratch<T, F, M>,
        ) -> R,
    ) -> Option<R> {
        let cells = tile.owned(Level::Centres);
        self.read(task, tile);
        let (passes, SourceScratch { positions, newton, forecast, .. }) =
            task.ends.kernel.source.as_ref().zip(self.source.as_mut())?;
        positions.locate(tile, cells, false);
        let mut source = SourceWork {
            passes,
            positions,
            place: task.ends.place,
            newton,
            latest: task.job.latest(),
        };
        Some(work(&mut source, &self.states, cells, forecast))
    }

    fn read(&mut self, task: &Task<'_, T, F, M>, tile: &Tile) -> Span {
        let is_survey = task.job.extent == Extent::Survey;
        let halo = if is_survey { SURVEY_HALO } else { task.ends.kernel.plan.halo() };
        let cells = tile.owned(Level::Centres).grow(halo);
        let first = task.ends.place.first_cell();
        let inside = tile.within(first..first + task.ends.grid.cells(), cells);
        task.ends.line.read(task.in_line(tile, inside), &mut self.states, inside.start);
        for (i, ghost) in (cells.start..inside.start).rev().zip(&task.ghosts.outside[0]) {
            store(&mut self.states, i, ghost);
        }
        for (i, ghost) in (inside.end..cells.end).zip(&task.ghosts.outside[1]) {
            store(&mut self.states, i, ghost);
        }
        cells
    }

    /// Runs the plan, and returns how often the guard acted. `nodes` are those that hold true states. They
    /// narrow at each half-step.
    pub(super) fn stagger(
        &mut self,
        task @ &Task { job, ends: &Ends { kernel, .. }, .. }: &Task<'_, T, F, M>,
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
