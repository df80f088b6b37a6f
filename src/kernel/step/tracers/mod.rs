//! A step of a tile with tracers. The **carrier** takes its own step, with the bits that it would have alone, and the
//! tracers follow its flux of mass. A source of them all acts for half of the step before that, and for half after.

mod carrier;
mod remap;
mod slopes;
mod window;

use std::mem::swap;

pub(crate) use remap::MASS_REACH;
use remap::{Motion, Remap};
use slopes::{Profiles, SLOPE_REACH};
use window::Block;

use super::frame::Frame;
use super::stages::{Finding, Made, check_states, split_source};
use super::worker::{Worker, fault};
use crate::boundaries::BoundaryKind;
use crate::kernel::outcome::{Fault, FaultKind, Phase, Waves};
use crate::kernel::passes::Interval;
use crate::kernel::setup::{CarrierWorker, Extent, Kernel, Task, TracerParts};
use crate::kernel::tile::{Buffer, Level, Rows, Span, Tile, load};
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
    /// What passed each face, if a budget is kept.
    pub passed: Option<Buffer<T, N>>,
    profiles: Profiles<T, F>,
    remap: Remap<T>,
}

impl<T: Real<F>, F: Precision, const N: usize> Tracers<T, F, N> {
    pub fn new(kernel: &Kernel<T, F, N>, parts: &TracerParts<T, F, N>) -> Result<Box<Self>, Error> {
        debug_assert!(kernel.plan.halo() > MASS_REACH + SLOPE_REACH);
        Ok(Box::new(Self {
            carrier: parts.carrier.worker()?,
            waves: None,
            passed: kernel.method.budget.then(Buffer::new).transpose()?,
            profiles: Profiles::new(kernel.method.tracers().len())?,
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

        let checked = &task.checking_input(task.job.check_input | has_source);
        let (found, made) = self.carrier.step(checked, tile, cells, &worker.states)?;
        self.waves = (!has_source).then_some(found.waves);
        let late = self
            .follow(task, &frame, made, &mut worker.states)
            .and_then(|()| react(worker, task, &Frame { t: middle, ..task.frame(tile) }, made))
            .map_err(fault(tile, AFTERWARDS, cells.level, end))?;
        Ok(early + found.tally.guarded + late)
    }

    /// Moves the tracers into these cells, and then gives them the carrier's new states.
    fn follow(
        &mut self,
        task: &Task<'_, T, F, N>,
        frame: &Frame<'_, T, F, N>,
        cells: Span,
        states: &mut Rows<T, N>,
    ) -> Result<(), Finding<N>> {
        let (Self { carrier, passed: budget, profiles, remap, .. }, method) =
            (self, &task.kernel.method);
        let [after, passed] = carrier.moved_mass();
        for end in (0..2).filter(|&end| task.has_boundary[end]) {
            let face = frame.tile.end_face(end).filter(|&face| cells.parents().contains(face));
            if let (Some(face), BoundaryKind::Open | BoundaryKind::Outflow) =
                (face, method.ends[end])
            {
                fill_past(frame, end, face, passed[face], states)?;
            }
        }

        let (own, amounts) = states[..method.unknowns].split_at_mut(method.tracers().start);
        let (owned, mut last, mut stray) = (frame.tile.owned(Level::Centres), None, None);
        for block @ Block { origin, cells } in Block::all_of(cells) {
            let [before, after, passed] = [&own[0], after, passed].map(|row| block.of(row));
            let motion = Motion { before, after, passed, cells };
            profiles.read(amounts, before, block, last.replace(block));
            if method.tracing.is_some_and(|tracing| tracing.has_slopes) {
                profiles.find_slopes(before, cells);
            }
            remap.weigh(motion);
            stray = stray.or(remap.strays(motion).map(|i| origin + i).find(|&i| owned.contains(i)));
            let mut carried = budget.iter_mut().flat_map(|rows| &mut rows[method.tracers()]);
            for ([fractions, slopes], amounts) in profiles.tracers.iter().zip(&mut *amounts) {
                let carried = carried.next().map(|row| block.of_mut(row));
                remap.carry(motion, [fractions, slopes], block.of_mut(amounts), carried);
            }
        }
        carrier.write(cells, states, budget.as_deref_mut());
        stray.map_or(Ok(()), |i| Err((i, FaultKind::Inadmissible(widen(&load(states, i))))))
    }
}

/// Gives the cells past an open end all the mass that `passed` its face, in the fractions of what came in. Unless
/// those are given, they are the edge cell's.
fn fill_past<F: Precision, T: Real<F>, const N: usize>(
    frame: &Frame<'_, T, F, N>,
    end: usize,
    face: usize,
    passed: T,
    states: &mut Rows<T, N>,
) -> Result<(), Finding<N>> {
    // A tile makes a cell more than it owns.
    let depth = 1 + MASS_REACH + SLOPE_REACH;
    let (ghosts, edge) = ([face - depth..face, face..face + depth][end].clone(), face - end);
    let inflow = if end == 0 { passed } else { -passed };
    states[0][ghosts.clone()].iter_mut().for_each(|mass| *mass += inflow.abs());

    let (mut given, tracers) = ([0.0; N], frame.kernel.method.tracers());
    let entering = frame.kernel.tracers.as_ref().and_then(|parts| parts.entering.as_ref());
    let entering = entering.filter(|_| inflow > F::zero());
    if let Some(entering) = entering {
        let x = [frame.tile.grid.left(), frame.tile.grid.right()][end];
        entering(*frame.place, x, frame.t + frame.h, &mut given[tracers.clone()]);
    }
    if !given.iter().all(|&fraction| F::from_f64(fraction * fraction).is_finite()) {
        let problem = "a fraction that `entering` gives is not finite, or is far too large";
        return Err((edge, FaultKind::Setup(problem)));
    }
    for k in tracers {
        let own = fraction_of(states[k][edge], states[0][edge]);
        let fraction = entering.map_or(own, |_| T::from_f64(given[k]));
        ghosts.clone().for_each(|i| states[k][i] = states[0][i] * fraction);
    }
    Ok(())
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
