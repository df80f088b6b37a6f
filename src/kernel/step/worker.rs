//! Runs the plan on one tile of one line: read, step, write.

use std::mem::swap;
use std::ops::Range;

use super::frame::{Frame, Positions};
use super::stages::{
    ForecastScratch, HalfStep, Made, Observer, SourceWork, Stage, check_courant, check_states,
    measure, split_source,
};
use crate::boundaries::BoundaryKind;
use crate::grid::LinePlace;
use crate::kernel::cells::{Destination, Line};
use crate::kernel::ends::{Ends, Ghosts};
use crate::kernel::outcome::{Fault, FaultKind, Outcome, Phase};
use crate::kernel::passes::{Interval, Newton};
use crate::kernel::setup::{Action, Extent, Job, Kernel};
use crate::kernel::steady::Reference;
use crate::kernel::tile::{Buffer, Inspection, Level, Rows, Span, Tile, checked, store};
use crate::{Error, Precision, Real, State};

/// A survey reads only the neighbour across each gap.
const SURVEY_HALO: usize = 1;

const OVERREACH: &str = "a staged stepper read past its stated reach, or a stage that was not yet made; correct its `STAGES` or `REACH`";

/// Looks ahead with a source, at some cells.
pub(crate) type Forecast<'a, F, const M: usize, R> = dyn Fn(&mut SourceWork<'_, F, M>, (&Rows<F, M>, Span), &mut ForecastScratch<F, F, M>) -> R
    + Sync
    + 'a;

/// One step of one line, which all of its tiles share.
pub(crate) struct Task<'a, T, F, const M: usize> {
    kernel: &'a Kernel<T, F, M>,
    job: Job,
    line: &'a dyn Line<T, M>,
    place: LinePlace,
    /// The cells of the tiles' grid that the line holds.
    held: Range<usize>,
    /// Where in the line the first of them is.
    first_cell: usize,
    /// From the left end outwards, and from the right.
    ghosts: &'a [Vec<State<T, M>>; 2],
    reference: Option<&'a Reference<F>>,
    /// The fluxes that each end imposes.
    imposed: [[Option<f64>; M]; 2],
}

impl<'a, T, F, const M: usize> Task<'a, T, F, M> {
    pub fn new(
        &Ends { kernel, line, from, grid, place, .. }: &Ends<'a, T, F, M>,
        job: Job,
        ghosts: &'a Ghosts<Vec<State<T, M>>>,
        reference: Option<&'a Reference<F>>,
    ) -> Self {
        let imposed = [0, 1].map(|end| {
            let may_impose = job.extent == Extent::FullStep
                && kernel.method.ends[end] == BoundaryKind::Open
                && !from.line[end];
            if may_impose { kernel.ends[end].imposed_flux(job.t + 0.5 * job.dt) } else { [None; M] }
        });
        let first_cell = from.first_cell(kernel.plan.halo());
        let (held, ghosts) =
            (place.first_cell()..place.first_cell() + grid.cells(), &ghosts.outside);
        Self { kernel, job, line, place, held, first_cell, ghosts, reference, imposed }
    }

    /// At the step's start.
    fn frame<'b>(&'b self, tile: &'b Tile) -> Frame<'b, T, F, M> {
        let Self { kernel, reference, ref imposed, ref place, job, .. } = *self;
        Frame { kernel, tile, place, reference, imposed, t: job.t, h: 0.5 * job.dt }
    }

    /// Where in the line these cells of a tile are.
    fn in_line(&self, tile: &Tile, cells: Span) -> Range<usize> {
        let first = self.first_cell + tile.node(cells.start) as usize - self.held.start;
        first..first + cells.indices().len()
    }
}

#[derive(Clone)]
struct SourceScratch<T, F, const M: usize> {
    positions: Positions,
    newton: Newton<T, M>,
    forecast: ForecastScratch<T, F, M>,
}

/// One thread's memory.
#[derive(Clone)]
pub(crate) struct Worker<T, F, const M: usize> {
    /// What the last operation left.
    states: Buffer<T, M>,
    /// What the operation in hand makes.
    next: Buffer<T, M>,
    inspection: Inspection<F>,
    half_step: HalfStep<T, F, M>,
    source: Option<SourceScratch<T, F, M>>,
}

impl<T: Real<F>, F: Precision, const M: usize> Worker<T, F, M> {
    pub fn new(kernel: &Kernel<T, F, M>) -> Result<Self, Error> {
        let source = |_| -> Result<_, Error> {
            Ok(SourceScratch {
                positions: Positions::new(),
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
        })
    }

    /// Nothing is written if the tile has a fault.
    pub fn run(
        &mut self,
        task: &Task<'_, T, F, M>,
        tile: &Tile,
        destination: impl Destination<T, M>,
        observer: Option<Observer<'_, T, M>>,
    ) -> Outcome<M> {
        let cells = self.read(task, tile);
        self.step(task, tile, cells, observer)
            .inspect(|_| self.write(task, tile, destination))
            .unwrap_or_else(Outcome::from)
    }

    fn write<D: Destination<T, M>>(
        &mut self,
        task: &Task<'_, T, F, M>,
        tile: &Tile,
        destination: D,
    ) {
        let Some(passed) = self.half_step.passed().filter(|_| D::KEEPS_BUDGET) else {
            return destination.write(&self.states, tile.written());
        };
        // What was added is the part of each cell's change that did not come through its faces.
        let (cells, added) = (tile.owned(Level::Centres), &mut *self.next);
        task.line.read(task.in_line(tile, cells), added, cells.start);
        for k in 0..M {
            for i in checked(cells.indices()) {
                added[k][i] = (self.states[k][i] - added[k][i]) + (passed[k][i + 1] - passed[k][i]);
            }
        }
        destination.write_with_budget([&self.states, passed, added], tile.written());
    }

    /// Shows `work` the tile's own cells with their source, if there is one, and takes no step.
    pub fn forecast<R>(
        &mut self,
        task: &Task<'_, T, F, M>,
        tile: &Tile,
        work: impl FnOnce(
            &mut SourceWork<'_, T, M>,
            (&Rows<T, M>, Span),
            &mut ForecastScratch<T, F, M>,
        ) -> R,
    ) -> Option<R> {
        let cells = tile.owned(Level::Centres);
        self.read(task, tile);
        let (passes, SourceScratch { positions, newton, forecast }) =
            task.kernel.source.as_ref().zip(self.source.as_mut())?;
        positions.locate(tile, cells, false);
        let mut source =
            SourceWork { passes, positions, place: task.place, newton, latest: task.job.latest() };
        Some(work(&mut source, (&self.states, cells), forecast))
    }

    fn read(&mut self, task: &Task<'_, T, F, M>, tile: &Tile) -> Span {
        let is_survey = task.job.extent == Extent::Survey;
        let halo = if is_survey { SURVEY_HALO } else { task.kernel.plan.halo() };
        let cells = tile.owned(Level::Centres).grow(halo);
        let inside = tile.within(task.held.clone(), cells);
        task.line.read(task.in_line(tile, inside), &mut self.states, inside.start);
        for (i, ghost) in (cells.start..inside.start).rev().zip(&task.ghosts[0]) {
            store(&mut self.states, i, ghost);
        }
        for (i, ghost) in (inside.end..cells.end).zip(&task.ghosts[1]) {
            store(&mut self.states, i, ghost);
        }
        if let Some(SourceScratch { positions, .. }) = self.source.as_mut().filter(|_| !is_survey) {
            positions.locate(tile, cells, task.kernel.method.is_periodic());
            positions.avoid_singular_walls(&task.frame(tile), &self.states, cells);
        }
        cells
    }

    /// `nodes` are those that hold true states. They narrow at each half-step.
    fn step(
        &mut self,
        task @ &Task { kernel, job, .. }: &Task<'_, T, F, M>,
        tile: &Tile,
        mut nodes: Span,
        mut observer: Option<Observer<'_, T, M>>,
    ) -> Result<Outcome<M>, Fault<M>> {
        let Self { states, next, inspection, half_step: scratch, source } = self;
        let mut source = kernel.source.as_ref().zip(source.as_mut()).map(
            |(passes, SourceScratch { positions, newton, .. })| SourceWork {
                passes,
                positions,
                place: task.place,
                newton,
                latest: job.latest(),
            },
        );
        let mut frame = task.frame(tile);
        let fault = |phase, level, t| {
            move |(index, kind)| Fault { phase, at: tile.location(level, index, t), kind }
        };
        let mut guarded = 0;

        if job.check_input {
            kernel.system.inspect(states, tile.owned(nodes.level).indices(), inspection);
            check_states(&frame, states, nodes.level, inspection, None).map_err(fault(
                Phase::Input,
                nodes.level,
                job.t,
            ))?;
        }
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
                    if let Some(observer) = &mut observer {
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
        Ok(Outcome {
            waves: measure(&frame, states, nodes.level, inspection),
            guarded,
            fault: None,
        })
    }
}
