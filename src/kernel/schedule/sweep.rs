//! Shares a line's tiles among threads.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use crate::error::allocate;
use crate::kernel::cells::{Destination, Discard, Line};
use crate::kernel::ends::{Ends, Ghosts, GhostsFrom};
use crate::kernel::outcome::Outcome;
use crate::kernel::passes::Interval;
use crate::kernel::setup::{Extent, Job, Kernel};
use crate::kernel::steady::Reference;
use crate::kernel::step::{
    Forecast, Observer, Task, Tolerance, Variation, Worker, error_over, variation_in_time,
};
use crate::kernel::tile::{Tile, cut};
use crate::{Error, Grid, Precision, Real, State, pool};

/// With fewer tiles than this for each thread, waking the threads costs more than they save.
const TILES_PER_THREAD: usize = 2;

/// The memory that stepping a line of one grid needs, beside the states.
#[derive(Clone)]
pub(crate) struct Sweep<T, F, const M: usize> {
    grid: Grid,
    ghosts_from: GhostsFrom,
    ghosts: Ghosts<Vec<State<T, M>>>,
    reference: Option<Reference<F>>,
    /// As many as were allowed and the grid can keep busy.
    most_threads: usize,
    workers: Vec<Worker<T, F, M>>,
}

impl<T: Real<F>, F: Precision, const M: usize> Sweep<T, F, M> {
    /// It leaves rayon alone, since the pool that will run it may be another, or not yet exist.
    pub fn new(
        kernel: &Kernel<T, F, M>,
        grid: Grid,
        most_threads: usize,
        ghosts_from: GhostsFrom,
    ) -> Result<Self, Error> {
        let most_threads = most_threads.min(cut(grid.cells()).len() / TILES_PER_THREAD).max(1);
        let expected = if most_threads > 1 { most_threads.min(pool::usual_size()) } else { 1 };
        Ok(Self {
            grid,
            ghosts_from,
            ghosts: Ghosts::new(allocate(State::zeros(), kernel.plan.halo())?),
            reference: Reference::alone(kernel, &grid)?,
            most_threads,
            workers: (0..expected).map(|_| Worker::new(kernel)).collect::<Result<_, _>>()?,
        })
    }

    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    pub fn ghosts_from(&self) -> GhostsFrom {
        self.ghosts_from
    }

    /// How many threads of the current pool a step would use.
    pub fn threads(&self) -> usize {
        if self.most_threads > 1 { self.most_threads.min(pool::size()) } else { 1 }
    }

    /// Checks the grid's own states and measures their waves, on up to this many threads.
    pub fn survey(
        &mut self,
        kernel: &Kernel<T, F, M>,
        line: &dyn Line<T, M>,
        t: f64,
        threads: usize,
    ) -> Outcome<M> {
        let job = Job { t, dt: 0.0, extent: Extent::Survey, check_input: true };
        let tiles = cut(self.grid.cells()).map(|nodes| (nodes, Discard));
        self.step_tiles((kernel, line, job), tiles, threads)
    }

    /// Steps the line, and writes each tile's nodes to its destination. After a fault they hold
    /// nothing of use, so the caller keeps the line until it has seen the outcome.
    pub fn step<D: Destination<T, M>>(
        &mut self,
        kernel: &Kernel<T, F, M>,
        line: &dyn Line<T, M>,
        job: Job,
        tiles: impl Iterator<Item = (Range<usize>, D)> + Send,
    ) -> Outcome<M> {
        self.fill_ghosts(kernel, line, job.t)
            .unwrap_or_else(|| self.step_tiles((kernel, line, job), tiles, self.threads()))
    }

    /// Steps the line on this thread, only to show the observer the parents of each half-step.
    pub fn observe(
        &mut self,
        kernel: &Kernel<T, F, M>,
        line: &dyn Line<T, M>,
        job: Job,
        observer: Observer<'_, T, M>,
    ) -> Outcome<M> {
        if let Some(failure) = self.fill_ghosts(kernel, line, job.t) {
            return failure;
        }
        let ends = Ends::alone(kernel, (line, self.ghosts_from), &self.grid, job.t);
        let task = Task::new(&ends, job, &self.ghosts, self.reference.as_ref());
        cut(self.grid.cells()).fold(Outcome::default(), |outcome, nodes| {
            let tile = Tile::new(self.grid, nodes);
            outcome.merge(self.workers[0].run(&task, &tile, Discard, Some(observer)))
        })
    }

    /// Gives an outcome only if it fails.
    fn fill_ghosts(
        &mut self,
        kernel: &Kernel<T, F, M>,
        line: &dyn Line<T, M>,
        t: f64,
    ) -> Option<Outcome<M>> {
        let ends = Ends::alone(kernel, (line, self.ghosts_from), &self.grid, t);
        ends.fill(&mut self.ghosts, kernel.plan.halo()).err().map(Outcome::from)
    }

    fn step_tiles<D: Destination<T, M>>(
        &mut self,
        (kernel, line, job): (&Kernel<T, F, M>, &dyn Line<T, M>, Job),
        tiles: impl Iterator<Item = (Range<usize>, D)> + Send,
        threads: usize,
    ) -> Outcome<M> {
        let run = |worker: &mut Worker<T, F, M>,
                   task: &Task<'_, T, F, M>,
                   tile: &Tile,
                   destination| worker.run(task, tile, destination, None);
        self.share_tiles(
            (kernel, line, job),
            (tiles, threads),
            run,
            (Outcome::default(), Outcome::merge),
        )
    }

    /// Does the work on each tile, and merges the results, starting from an empty one.
    fn share_tiles<D, R: Copy + Send + Sync>(
        &mut self,
        (kernel, line, job): (&Kernel<T, F, M>, &dyn Line<T, M>, Job),
        (tiles, threads): (impl Iterator<Item = (Range<usize>, D)> + Send, usize),
        work: impl Fn(&mut Worker<T, F, M>, &Task<'_, T, F, M>, &Tile, D) -> R + Sync,
        (empty, merge): (R, fn(R, R) -> R),
    ) -> R {
        // A pool may have more threads than the machine has cores. Without the memory for them
        // all, fewer give the same result.
        let missing = self.workers.len()..threads;
        self.workers.extend(missing.map_while(|_| Worker::new(kernel).ok()));
        let threads = threads.min(self.workers.len());

        let (grid, ends) =
            (self.grid, Ends::alone(kernel, (line, self.ghosts_from), &self.grid, job.t));
        let task = Task::new(&ends, job, &self.ghosts, self.reference.as_ref());
        let queue = Mutex::new(tiles);
        let take = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        share(&mut self.workers[..threads], merge, &|worker| {
            std::iter::from_fn(take).fold(empty, |sum, (nodes, destination)| {
                merge(sum, work(worker, &task, &Tile::new(grid, nodes), destination))
            })
        })
    }
}

impl<F: Precision, const M: usize> Sweep<F, F, M> {
    /// How the source at the line's states changes from `t` over `dt`, probed in so many parts.
    pub fn variation_in_time(
        &mut self,
        kernel: &Kernel<F, F, M>,
        line: &dyn Line<F, M>,
        (t, dt): (f64, f64),
        parts: usize,
    ) -> Variation<M> {
        self.forecast(
            (kernel, line),
            (t, dt),
            (Variation::NONE, Variation::merge),
            &|source, cells, spare| {
                variation_in_time(source, cells.0, cells.1, Interval { t, dt }, parts, spare)
            },
        )
    }

    /// An estimate of the source's error from `t` over `dt`, as a share of the tolerance.
    pub fn source_error(
        &mut self,
        kernel: &Kernel<F, F, M>,
        line: &dyn Line<F, M>,
        (t, dt): (f64, f64),
        tolerance: &Tolerance<M>,
    ) -> f64 {
        self.forecast((kernel, line), (t, dt), (0.0, f64::max), &|source, cells, spare| {
            error_over(source, cells.0, cells.1, Interval { t, dt }, tolerance, spare)
        })
    }

    fn forecast<R: Copy + Send + Sync>(
        &mut self,
        (kernel, line): (&Kernel<F, F, M>, &dyn Line<F, M>),
        (t, dt): (f64, f64),
        (empty, merge): (R, fn(R, R) -> R),
        work: &Forecast<'_, F, M, R>,
    ) -> R {
        let job = Job { t, dt, extent: Extent::Survey, check_input: false };
        let tiles = (cut(self.grid.cells()).map(|nodes| (nodes, ())), self.threads());
        self.share_tiles(
            (kernel, line, job),
            tiles,
            |worker, task, tile, ()| worker.forecast(task, tile, work).unwrap_or(empty),
            (empty, merge),
        )
    }
}

/// Runs `work` once with each worker, side by side.
pub(crate) fn share<W: Send, R: Send>(
    workers: &mut [W],
    merge: fn(R, R) -> R,
    work: &(dyn Fn(&mut W) -> R + Sync),
) -> R {
    if let [worker] = workers {
        return work(worker);
    }
    let (first, second) = workers.split_at_mut(workers.len() / 2);
    let (first, second) = pool::join(|| share(first, merge, work), || share(second, merge, work));
    merge(first, second)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::boundaries::Wall;
    use crate::kernel::tile::{Rows, load};
    use crate::systems::Burgers;
    use crate::{Scheme, Solver};

    const COLUMNS: usize = 3;

    /// One column of a table that is stored row by row.
    struct Column<N>(N, usize);

    impl Line<f64, 1> for Column<&[f64]> {
        fn get(&self, cell: usize) -> State<f64, 1> {
            [self.0[cell * COLUMNS + self.1]].into()
        }
    }

    impl Destination<f64, 1> for Column<&mut [f64]> {
        fn write(self, field: &Rows<f64, 1>, indices: Range<usize>) {
            self.0
                .chunks_mut(COLUMNS)
                .zip(indices)
                .for_each(|(row, i)| row[self.1] = load(field, i)[0]);
        }
    }

    #[test]
    fn a_column_of_a_table_gets_the_solvers_bits() {
        let (grid, length, dt) = (Grid::new(0.0, 1.0, 7000).unwrap(), 999, 1e-4);
        let scheme = Scheme::builder(Burgers).boundary(Wall).build().unwrap();
        let before: Vec<f64> = (0..COLUMNS * grid.cells()).map(|i| (i as f64).sin()).collect();
        let mut after = before.clone();

        let rows = after.chunks_mut(COLUMNS * length).enumerate();
        let tiles =
            rows.map(|(i, rows)| (i * length..i * length + rows.len() / COLUMNS, Column(rows, 1)));
        let job = Job { t: 0.0, dt, extent: Extent::FullStep, check_input: true };
        let mut sweep = Sweep::new(scheme.kernel(), grid, 2, GhostsFrom::BOUNDARIES).unwrap();
        assert!(sweep.step(scheme.kernel(), &Column(&before[..], 1), job, tiles).fault.is_none());

        let column = before.iter().skip(1).step_by(COLUMNS);
        let mut solver = Solver::from_values(&scheme, grid, 0.0, column).unwrap();
        solver.step(dt).unwrap();
        let expected =
            before.chunks(COLUMNS).zip(solver.states()).flat_map(|(row, u)| [row[0], u[0], row[2]]);
        assert!(expected.eq(after));
    }
}
