//! A step of a tile with tracers. The **carrier** takes its own step, with the bits that it would have alone, and the
//! tracers follow its flux of mass. A source of them all acts for half of the step before that, and for half after.

mod carrier;
mod remap;
mod slopes;

use std::mem::swap;

use remap::{MASS_REACH, Motion, Remap};
use slopes::{SLOPE_REACH, Slopes};

use super::frame::Frame;
use super::stages::{Finding, Made, check_states, split_source};
use super::worker::{Worker, fault};
use crate::boundaries::BoundaryKind;
use crate::kernel::outcome::{Fault, FaultKind, Phase, Waves};
use crate::kernel::passes::Interval;
use crate::kernel::setup::{CarrierWorker, Extent, Kernel, Task, TracerParts};
use crate::kernel::tile::{Buffer, Level, Row, Rows, Span, Tile, checked, load, new_row};
use crate::simd::vectorised;
use crate::state::widen;
use crate::systems::traced::fraction_of;
use crate::{Error, Precision, Real};

/// What follows the carrier's step comes after all its operations, and before a supply's second half.
const AFTERWARDS: Phase = Phase::Operation(usize::MAX - 1);

#[derive(Clone)]
pub(super) struct Tracers<T, F, const N: usize> {
    pub carrier: Box<dyn CarrierWorker<T, F, N>>,
    /// Of the last step's result, unless something has changed that since.
    pub waves: Option<Waves>,
    /// What passed each face: of the mass, and of everything if a budget is kept.
    pub passed: Buffer<T, N>,
    /// Before the carrier's step.
    masses: Box<Row<T>>,
    slopes: Slopes<T, F>,
    remap: Remap<T>,
}

impl<T: Real<F>, F: Precision, const N: usize> Tracers<T, F, N> {
    pub fn new(kernel: &Kernel<T, F, N>, parts: &TracerParts<T, F, N>) -> Result<Box<Self>, Error> {
        debug_assert!(kernel.plan.halo() > MASS_REACH + SLOPE_REACH);
        Ok(Box::new(Self {
            carrier: parts.carrier.worker()?,
            waves: None,
            passed: Buffer::new()?,
            masses: new_row(T::zero()),
            slopes: Slopes::new(kernel.method.tracers().len())?,
            remap: Remap::new(),
        }))
    }

    /// Steps the worker's states, from those of these cells. Returns how often the guard acted.
    pub fn step(
        &mut self,
        worker: &mut Worker<T, F, N>,
        task: &Task<'_, T, F, N>,
        tile: &Tile,
        cells: Span,
    ) -> Result<u64, Fault<N>> {
        self.waves = None;
        if task.job.extent != Extent::FullStep {
            return Ok(0);
        }
        let (frame, has_source) = (task.frame(tile), task.kernel.source.is_some());
        let (middle, end) = (frame.t + frame.h, frame.t + task.job.dt);
        let early = react(worker, task, &frame, cells).map_err(fault(
            tile,
            Phase::Operation(0),
            cells.level,
            middle,
        ))?;

        self.masses[cells.indices()].copy_from_slice(&worker.states[0][cells.indices()]);
        let checked = &task.checking_input(task.job.check_input | has_source);
        let (found, made) =
            self.carrier.step(checked, tile, cells, &mut worker.states, &mut self.passed)?;
        self.waves = (!has_source).then_some(found.waves);
        let late = self
            .follow(task, &frame, made, &mut worker.states)
            .and_then(|()| react(worker, task, &Frame { t: middle, ..task.frame(tile) }, made))
            .map_err(fault(tile, AFTERWARDS, cells.level, end))?;
        Ok(early + found.tally.guarded + late)
    }

    /// Moves the tracers into these cells, whose carrier has been stepped.
    fn follow(
        &mut self,
        task: &Task<'_, T, F, N>,
        frame: &Frame<'_, T, F, N>,
        cells: Span,
        states: &mut Rows<T, N>,
    ) -> Result<(), Finding<N>> {
        let (method, read) = (&task.kernel.method, cells.grow(MASS_REACH + SLOPE_REACH));
        for row in &mut states[method.tracers()] {
            to_fractions(row, &self.masses, read);
        }
        for end in (0..2).filter(|&end| task.has_boundary[end]) {
            let face = frame.tile.end_face(end).filter(|&face| cells.parents().contains(face));
            if let (Some(face), BoundaryKind::Open | BoundaryKind::Outflow) =
                (face, method.ends[end])
            {
                self.fill_past(frame, end, face, read, states)?;
            }
        }
        if method.tracing.is_some_and(|tracing| tracing.has_slopes) {
            self.slopes.find(&states[method.tracers()], &self.masses, cells.grow(MASS_REACH));
        }

        let (own, tracers) = states.split_at_mut(method.tracers().start);
        let (passed, carried) = self.passed.split_at_mut(method.tracers().start);
        let motion = Motion { before: &self.masses, after: &own[0], passed: &passed[0], cells };
        let stray = self.remap.weigh(motion, frame.tile.owned(Level::Centres));
        for ((row, slopes), carried) in tracers.iter_mut().zip(&self.slopes.rows).zip(carried) {
            self.remap.carry(motion, row, slopes, method.budget.then_some(carried));
        }
        stray.map_or(Ok(()), |i| Err((i, FaultKind::Inadmissible(widen(&load(states, i))))))
    }

    /// Gives the cells past an open end all the mass that passed it, and the fractions of what came in. Unless
    /// those are given, they are the edge cell's.
    fn fill_past(
        &mut self,
        frame: &Frame<'_, T, F, N>,
        end: usize,
        face: usize,
        read: Span,
        states: &mut Rows<T, N>,
    ) -> Result<(), Finding<N>> {
        let (ghosts, edge) = ([read.start..face, face..read.end][end].clone(), face - end);
        let inflow = if end == 0 { self.passed[0][face] } else { -self.passed[0][face] };
        self.masses[ghosts.clone()].iter_mut().for_each(|mass| *mass += inflow.abs());

        let (mut given, tracers) = ([0.0; N], frame.kernel.method.tracers());
        let entering = frame
            .kernel
            .tracers
            .as_ref()
            .and_then(|parts| parts.entering.as_ref())
            .filter(|_| inflow > F::zero());
        if let Some(entering) = entering {
            let x = [frame.tile.grid.left(), frame.tile.grid.right()][end];
            entering(*frame.place, x, frame.t + frame.h, &mut given[tracers.clone()]);
        }
        if !given.iter().all(|&fraction| F::from_f64(fraction * fraction).is_finite()) {
            return Err((
                edge,
                FaultKind::Setup(
                    "a fraction that `entering` gives is not finite, or is far too large",
                ),
            ));
        }
        for k in tracers {
            let fraction = entering.map_or(states[k][edge], |_| T::from_f64(given[k]));
            states[k][ghosts.clone()].fill(fraction);
        }
        Ok(())
    }
}

#[inline(never)]
fn to_fractions<F: Precision, T: Real<F>>(amounts: &mut Row<T>, masses: &Row<T>, cells: Span) {
    vectorised!({
        for i in checked(cells.padded()) {
            amounts[i] = fraction_of(amounts[i], masses[i]);
        }
    });
}

/// The source of the carrier and the tracers together, if there is one, for half a step from the frame's time.
fn react<F: Precision, T: Real<F>, const N: usize>(
    Worker { states, next, inspection, source, .. }: &mut Worker<T, F, N>,
    task: &Task<'_, T, F, N>,
    frame: &Frame<'_, T, F, N>,
    cells: Span,
) -> Result<u64, Finding<N>> {
    let Some(source) = source.as_mut().filter(|_| task.kernel.source.is_some()) else {
        return Ok(0);
    };
    source.locate(frame, states, cells);
    let Some(mut source) = source.work(task) else { return Ok(0) };
    source.newton.failures.clear();
    let over = Interval { t: frame.t, dt: frame.h };
    let guarded =
        split_source(frame, states, cells, over, &mut source, Made { states: next, inspection });
    swap(states, next);
    check_states(frame, states, cells.level, inspection, Some(&source.newton.failures))
        .map(|()| guarded)
}
