//! One tile's way through a step.
//!
//! A row's index stands for a cell's centre before and after the step, and for that cell's left
//! face between the halves. The range of valid nodes starts as the tile with its halo, and shrinks
//! at each stage that reads neighbours.

use std::mem::swap;
use std::ops::Range;

use super::field::{FIRST, Field, fastest, load, new_field, shrink, store};
use super::ghosts::Ghosts;
use super::passes::Parents;
use super::source_stages::SourceScratch;
use super::two_stage::TwoStageScratch;
use super::{Cells, Fault, FaultKind, Job, Kernel, Outcome, Settings, Trace, past_courant_limit};
use crate::sources::coupling::Order;
use crate::state::widen;
use crate::{Error, Grid, Location, Precision, Real};

/// A thread's working arrays.
#[derive(Clone)]
pub(super) struct Scratch<T, F, const M: usize> {
    pub values: Box<Field<T, M>>,
    /// The stage in the making, which then becomes `values`.
    pub next: Box<Field<T, M>>,
    pub slopes: Box<Field<T, M>>,
    pub fluxes: Box<Field<T, M>>,
    /// At the nodes of the latest stage, and between them.
    pub speeds: Box<Field<F, 2>>,
    /// The round in which the guard flattened each parent, or zero, or `KICKLESS`.
    pub flattened: Box<Field<u8, 1>>,
    pub source: Option<SourceScratch<T, M>>,
    pub two_stage: Option<TwoStageScratch<F, M>>,
    pub trace: Option<Trace<F, M>>,
}

impl<T: Real<F>, F: Precision, const M: usize> Scratch<T, F, M> {
    pub fn new(settings: &Settings) -> Result<Self, Error> {
        Ok(Self {
            values: new_field(T::zero())?,
            next: new_field(T::zero())?,
            slopes: new_field(T::zero())?,
            fluxes: new_field(T::zero())?,
            speeds: new_field(F::zero())?,
            flattened: new_field(0)?,
            source: settings.order.map(|_| SourceScratch::new(T::zero())).transpose()?,
            two_stage: settings.is_two_stage().then(TwoStageScratch::new).transpose()?,
            trace: None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    Centres,
    Faces,
}

impl Level {
    pub fn other(self) -> Self {
        if self == Self::Centres { Self::Faces } else { Self::Centres }
    }

    /// A child's index minus its left parent's, when the parents are on this level.
    pub fn shift(self) -> usize {
        usize::from(self == Self::Centres)
    }
}

pub(super) struct Tile<'a, T, F, const M: usize> {
    pub kernel: &'a Kernel<T, F, M>,
    pub grid: &'a Grid,
    pub job: Job,
    /// The grid's numbers of the nodes to be stored.
    pub output: Range<usize>,
    pub scratch: &'a mut Scratch<T, F, M>,
    /// Where `scratch.values` lies, and the part of it that holds true values.
    pub level: Level,
    pub valid: Range<usize>,
    pub guarded: u64,
    stage: u8,
    speed_during: f64,
}

impl<'a, T: Real<F>, F: Precision, const M: usize> Tile<'a, T, F, M> {
    pub fn new(
        kernel: &'a Kernel<T, F, M>,
        grid: &'a Grid,
        job: Job,
        output: Range<usize>,
        scratch: &'a mut Scratch<T, F, M>,
    ) -> Self {
        Self {
            kernel,
            grid,
            job,
            output,
            scratch,
            level: Level::Centres,
            valid: 0..0,
            guarded: 0,
            stage: 0,
            speed_during: 0.0,
        }
    }

    pub fn run(
        mut self,
        cells: &dyn Cells<T, M>,
        ghosts: &Ghosts<T, M>,
        out: Option<&mut [T]>,
    ) -> Outcome<M> {
        self.load(cells, ghosts);
        let fault = self.step().err();
        let speed_after = if fault.is_none() { self.fastest_wave().to_f64() } else { 0.0 };
        if let Some(chunk) = out {
            let count = self.output.len();
            for (stored, row) in chunk.chunks_mut(chunk.len() / M).zip(self.scratch.values.iter()) {
                stored[..count].copy_from_slice(&row[FIRST..FIRST + count]);
            }
        }
        Outcome { speed_during: self.speed_during, speed_after, guarded: self.guarded, fault }
    }

    fn load(&mut self, cells: &dyn Cells<T, M>, ghosts: &Ghosts<T, M>) {
        let halo = if self.job.halves == 0 { 1 } else { self.kernel.settings.halo() };
        self.valid = FIRST - halo..self.owned(Level::Centres).end + halo;
        let (before, after) = (self.output.start, self.grid.cells() - self.output.start);
        let inside = FIRST - halo.min(before)..self.valid.end.min(FIRST + after);
        let first = ghosts.from_host + before + inside.start - FIRST;
        let values = &mut *self.scratch.values;
        cells.copy(first..first + inside.len(), values, inside.start);
        for (i, ghost) in (self.valid.start..inside.start).rev().zip(&ghosts.outside[0]) {
            store(values, i, ghost);
        }
        for (i, ghost) in (inside.end..self.valid.end).zip(&ghosts.outside[1]) {
            store(values, i, ghost);
        }
    }

    fn step(&mut self) -> Result<(), Fault<M>> {
        let Job { t, dt, halves, check_input } = self.job;
        let (order, h) = (self.kernel.settings.order, 0.5 * dt);
        if check_input {
            let owned = self.owned(Level::Centres);
            self.kernel.system.inspect(&self.scratch.values, owned, &mut self.scratch.speeds[0]);
            self.check_states(t)?;
        }
        self.stage = 1;
        if halves > 0 {
            self.locate_nodes(Level::Centres);
        }
        for half in 0..halves {
            let start = t + half as f64 * h;
            match order {
                Some(Order::Interleaved) => self.split_source(start, h)?,
                Some(Order::Strang) => self.split_source(start, 0.5 * h)?,
                _ => {}
            }
            if check_input || self.stage > 1 {
                self.check_courant(start)?;
            }
            self.half_step(start)?;
            if order == Some(Order::Strang) {
                self.split_source(start + 0.5 * h, 0.5 * h)?;
            }
        }
        if halves == 2 && order == Some(Order::Lie) {
            self.split_source(t, dt)?;
        }
        Ok(())
    }

    fn half_step(&mut self, t: f64) -> Result<(), Fault<M>> {
        let settings = &self.kernel.settings;
        let parents = shrink(&self.valid, settings.reach);
        let lambda = self.lambda();
        let Scratch { values, slopes, .. } = &mut *self.scratch;
        self.kernel.slopes.slopes(values, parents.clone(), slopes);
        self.guard_inflections(parents.clone());
        let parents = self.lower_aleph(parents);
        let Scratch { values, slopes, fluxes, flattened, .. } = &mut *self.scratch;
        flattened[0][parents.clone()].fill(0);
        let any_kickless = if settings.order == Some(Order::Unsplit) {
            self.unsplit_parents(t, parents.clone())
        } else {
            self.kernel.stepper.fluxes(values, slopes, lambda, parents.clone(), fluxes);
            false
        };

        let children = parents.start + self.level.shift()..parents.end - 1 + self.level.shift();
        self.locate_nodes(self.level.other());
        if any_kickless {
            self.make_children_in_runs(t, children.clone());
        } else {
            self.make_children(t, children.clone());
        }
        self.inspect_next(self.level.other(), children.clone());
        if settings.guard {
            self.guard_children(t, children.clone());
        }
        self.record_parents();
        self.valid = shrink(&children, settings.guard_margin());
        self.level = self.level.other();
        self.accept_next(t + 0.5 * self.job.dt)
    }

    pub fn make_children(&mut self, t: f64, children: Range<usize>) {
        let (shift, lambda) = (self.level.shift(), self.lambda());
        let Scratch { values, slopes, fluxes, next, .. } = &mut *self.scratch;
        let left = children.start - shift..children.end - shift;
        self.kernel.stepper.update(
            Parents { values, slopes, fluxes },
            lambda,
            left,
            shift == 1,
            next,
        );
        if self.kernel.settings.order == Some(Order::Unsplit) {
            self.unsplit_children(t, children);
        }
    }

    pub fn inspect_next(&mut self, level: Level, nodes: Range<usize>) {
        if let Some(walls) = self.walls(level) {
            walls.impose(&mut self.scratch.next, &nodes, F::one());
        }
        self.kernel.system.inspect(&self.scratch.next, nodes, &mut self.scratch.speeds[0]);
    }

    /// Makes the inspected stage the current one, which is at time `t`.
    pub fn accept_next(&mut self, t: f64) -> Result<(), Fault<M>> {
        swap(&mut self.scratch.values, &mut self.scratch.next);
        self.stage += 1;
        self.check_states(t)?;
        self.stage += 1;
        Ok(())
    }

    fn check_states(&mut self, t: f64) -> Result<(), Fault<M>> {
        let mut owned = self.owned(self.level);
        let unsolved = self.scratch.source.as_mut().and_then(|source| source.work.unsolved.take());
        let (values, speeds) = (&self.scratch.values, &self.scratch.speeds[0]);
        let bounds = self.tolerant_bounds();
        let stray = |i: usize| bounds.is_some_and(|bounds| !bounds.contain(values[0][i].value()));
        if fastest(&speeds[owned.clone()]).is_finite()
            && (bounds.is_none() || !owned.clone().any(stray))
        {
            return Ok(());
        }
        let bad = |i: usize| !speeds[i].is_finite() || stray(i);
        if let Some((i, residual)) = unsolved.filter(|&(i, _)| bad(i)) {
            return Err(self.fault(i, t, FaultKind::Unsolved { residual }));
        }
        owned.find(|&i| bad(i)).map_or(Ok(()), |i| {
            let u = load(values, i);
            Err(self.fault(
                i,
                t,
                FaultKind::of_state(widen(&u), self.kernel.system.admissible(&u) && !stray(i)),
            ))
        })
    }

    fn check_courant(&mut self, t: f64) -> Result<(), Fault<M>> {
        let speed = self.fastest_wave();
        self.speed_during = self.speed_during.max(speed.to_f64());
        if !past_courant_limit::<F>(speed.to_f64(), self.job.dt, self.grid.dx()) {
            return Ok(());
        }
        let [at_nodes, between] = &*self.scratch.speeds;
        let owned = self.owned(self.level);
        let find = |row: &[F]| owned.clone().find(|&i| row[i] == speed);
        let node = find(&at_nodes[..]).or_else(|| find(&between[..])).unwrap_or(FIRST);
        Err(self.fault(node, t, FaultKind::Courant))
    }

    fn fastest_wave(&mut self) -> F {
        let owned = self.owned(self.level);
        let last = FIRST + self.grid.cells() - self.output.start - self.level.shift();
        let gaps = FIRST..self.owned(Level::Centres).end.min(last).max(FIRST);
        let [at_nodes, between] = &mut *self.scratch.speeds;
        let speed = fastest(&at_nodes[owned]);
        if self.kernel.system.probe_between(&self.scratch.values, gaps.clone(), between) {
            return speed.max(fastest(&between[gaps]));
        }
        speed
    }

    /// The nodes that this tile answers for. Its neighbours report on the halo.
    pub fn owned(&self, level: Level) -> Range<usize> {
        let cells = self.output.end.min(self.grid.cells()) - self.output.start;
        FIRST..FIRST + cells + usize::from(level == Level::Faces)
    }

    pub fn lambda(&self) -> F {
        F::from_f64(0.5 * self.job.dt / self.grid.dx())
    }

    fn fault(&self, index: usize, t: f64, kind: FaultKind<M>) -> Fault<M> {
        let node = self.output.start + index - FIRST;
        let x = self.grid.position(node as f64 + 0.5 * self.level.shift() as f64);
        Fault {
            stage: self.stage,
            at: Location { node: node.min(self.grid.cells() - 1), x, t, ghost: false },
            kind,
        }
    }
}
