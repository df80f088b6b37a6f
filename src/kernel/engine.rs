//! Runs a job over every tile, on one thread or several.

use std::sync::{Mutex, PoisonError};

use super::cells::tile_length;
use super::field::{FIRST, fastest, store};
use super::ghosts::Ghosts;
use super::tile::{Scratch, Tile};
use super::{Cells, Fault, FaultKind, Kernel, Outcome, Storage, Trace, past_courant_limit};
use crate::traits::boundary::EndKind;
use crate::{Error, Grid, Precision, Real};

/// With fewer tiles than this for each thread, waking the threads costs more than they save.
const TILES_PER_THREAD: usize = 2;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Job {
    pub t: f64,
    pub dt: f64,
    /// 2 for a full step, 1 to stop on the faces, or 0 to check the input and measure its speed.
    pub halves: usize,
    /// Whether the input's states and Courant number are still to be checked.
    pub check_input: bool,
}

/// The memory that stepping one grid needs, beside the states.
#[derive(Clone)]
pub(crate) struct Engine<T, F, const M: usize> {
    grid: Grid,
    ghosts: Ghosts<T, M>,
    /// One for each thread.
    scratches: Vec<Scratch<T, F, M>>,
}

impl<T: Real<F>, F: Precision, const M: usize> Engine<T, F, M> {
    /// `threads` is an upper limit. With `None` it is the size of the current pool.
    pub fn new(
        kernel: &Kernel<T, F, M>,
        grid: Grid,
        threads: Option<usize>,
        host_ghosts: bool,
    ) -> Result<Self, Error> {
        let useful = grid.cells().div_ceil(tile_length(grid.cells())) / TILES_PER_THREAD;
        let wanted = threads.unwrap_or(usize::MAX).min(useful);
        let threads = if wanted > 1 { wanted.min(pool::size()) } else { 1 };
        Ok(Self {
            grid,
            ghosts: Ghosts::new(T::zero(), kernel.settings.halo(), host_ghosts)?,
            scratches: (0..threads)
                .map(|_| Scratch::new(&kernel.settings))
                .collect::<Result<_, _>>()?,
        })
    }

    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    pub fn threads(&self) -> usize {
        self.scratches.len()
    }

    /// Takes a full step on one thread, and records its parents.
    pub fn trace(
        kernel: &Kernel<T, F, M>,
        grid: Grid,
        cells: &dyn Cells<T, M>,
        t: f64,
        dt: f64,
    ) -> Result<Trace<F, M>, Error> {
        let mut engine = Self::new(kernel, grid, Some(1), false)?;
        engine.scratches[0].trace = Some(Trace::new(grid.cells())?);
        let job = Job { t, dt, halves: 2, check_input: true };
        engine
            .step(kernel, cells, job, &mut Storage::new(T::zero(), grid.cells())?)
            .into_result(dt, &grid)?;
        engine.scratches[0].trace.take().map_or_else(|| Trace::new(0), Ok)
    }

    /// Checks the states, and gives the fastest wave within the grid.
    pub fn survey(
        &mut self,
        kernel: &Kernel<T, F, M>,
        cells: &dyn Cells<T, M>,
        t: f64,
    ) -> Outcome<M> {
        let job = Job { t, dt: 0.0, halves: 0, check_input: true };
        self.each_tile(kernel, cells, job, self.grid.cells(), &mut [])
    }

    /// The fastest wave in the two nearest ghost cells of each end, and between them and the grid.
    /// It is a fault if that breaks the Courant limit for `dt`.
    pub fn edges(
        &mut self,
        kernel: &Kernel<T, F, M>,
        cells: &dyn Cells<T, M>,
        t: f64,
        dt: f64,
    ) -> Outcome<M> {
        if kernel.settings.ends == [EndKind::Outflow; 2] {
            return Outcome::default();
        }
        let mut outcome = Outcome {
            fault: self.ghosts.fill(kernel, cells, &self.grid, t, 2).err(),
            ..Outcome::default()
        };
        let Scratch { values, speeds, .. } = &mut self.scratches[0];
        for end in 0..2 {
            if outcome.fault.is_some() {
                break;
            }
            let outside = &self.ghosts.outside[end];
            for (offset, u) in
                [self.ghosts.inside[end][0], outside[0], outside[1]].iter().enumerate()
            {
                store(values, FIRST + offset, u);
            }
            kernel.system.inspect(values, FIRST + 1..FIRST + 3, &mut speeds[0]);
            let at_ghosts = &speeds[0][FIRST + 1..FIRST + 3];
            if let Some(depth) = at_ghosts.iter().position(|speed| !speed.is_finite()) {
                outcome.fault = Some(self.ghosts.fault(kernel, &self.grid, t, end, depth));
                break;
            }
            let mut speed = at_ghosts[0].max(at_ghosts[1]);
            if kernel.system.probe_between(values, FIRST..FIRST + 1, &mut speeds[0]) {
                speed = speed.max(fastest(&speeds[0][FIRST..FIRST + 1]));
            }
            outcome.speed_during = outcome.speed_during.max(speed.to_f64());
            if past_courant_limit::<F>(speed.to_f64(), dt, self.grid.dx()) {
                let at = Ghosts::<T, M>::location(&self.grid, t, end, 0);
                outcome.fault = Some(Fault { stage: 1, at, kind: FaultKind::Courant });
            }
        }
        outcome
    }

    /// Takes a full step onto the centres, or a half-step onto as many faces as `out` holds.
    pub fn step(
        &mut self,
        kernel: &Kernel<T, F, M>,
        cells: &dyn Cells<T, M>,
        job: Job,
        out: &mut Storage<T, M>,
    ) -> Outcome<M> {
        match self.ghosts.fill(kernel, cells, &self.grid, job.t, kernel.settings.halo()) {
            Ok(()) => self.each_tile(kernel, cells, job, out.nodes(), out.numbers_mut()),
            Err(fault) => Outcome { fault: Some(fault), ..Outcome::default() },
        }
    }

    fn each_tile(
        &mut self,
        kernel: &Kernel<T, F, M>,
        cells: &dyn Cells<T, M>,
        job: Job,
        nodes: usize,
        out: &mut [T],
    ) -> Outcome<M> {
        let length = tile_length(nodes);
        let queue = Mutex::new(((0..nodes).step_by(length), out.chunks_mut(length * M)));
        let next = || {
            let (starts, chunks) = &mut *queue.lock().unwrap_or_else(PoisonError::into_inner);
            Some((starts.next()?, chunks.next()))
        };
        let (grid, ghosts) = (&self.grid, &self.ghosts);
        share(&mut self.scratches, &|scratch| {
            let mut outcome = Outcome::default();
            while let Some((start, chunk)) = next() {
                let tile = Tile::new(kernel, grid, job, start..nodes.min(start + length), scratch);
                outcome = outcome.merge(tile.run(cells, ghosts, chunk));
            }
            outcome
        })
    }
}

/// Runs `work` on a thread of the pool if it is to use several, so that the steps within need not
/// each wake it.
pub(crate) fn within_pool<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    if threads > 1 { pool::join(work, || ()).0 } else { work() }
}

fn share<S: Send, const M: usize>(
    scratches: &mut [S],
    work: &(dyn Fn(&mut S) -> Outcome<M> + Sync),
) -> Outcome<M> {
    if let [scratch] = scratches {
        return work(scratch);
    }
    let (first, second) = scratches.split_at_mut(scratches.len() / 2);
    let (first, second) = pool::join(|| share(first, work), || share(second, work));
    first.merge(second)
}

#[cfg(feature = "parallel")]
mod pool {
    pub use rayon::{current_num_threads as size, join};
}

#[cfg(not(feature = "parallel"))]
mod pool {
    pub fn size() -> usize {
        1
    }

    pub fn join<A, B>(first: impl FnOnce() -> A, second: impl FnOnce() -> B) -> (A, B) {
        (first(), second())
    }
}
