//! Shares the lines of a field of several dimensions among threads, one axis at a time.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::sweep::share;
use crate::error::allocate;
use crate::grid::{LinePlace, Subdomain};
use crate::kernel::cells::{Bundle, Interleaved, Line, Lines, segments};
use crate::kernel::ends::{Ends, Ghosts, Halos, of_ghosts};
use crate::kernel::outcome::Outcome;
use crate::kernel::setup::{Extent, Job, Kernel};
use crate::kernel::steady::{Imbalance, Reference, Totals};
use crate::kernel::step::{Task, Worker};
use crate::kernel::tile::{Tile, cut};
use crate::{Error, Precision, Real, State, pool};

/// With fewer cells than this for each thread, waking the threads costs more than they save.
const CELLS_PER_THREAD: usize = 2048;

/// What a sweep reads and writes.
pub(crate) enum Fields<'a, T, const M: usize> {
    Read(&'a [[T; M]]),
    /// From the first to the second.
    Copying(&'a [[T; M]], &'a mut [[T; M]]),
    InPlace(&'a mut [[T; M]]),
}

type LineGhosts<T, const M: usize> = Ghosts<Vec<State<T, M>>>;

/// One thread's memory.
#[derive(Clone)]
struct Hand<T, F, const M: usize> {
    /// For each axis.
    workers: Vec<(Worker<T, F, M>, LineGhosts<T, M>)>,
    copies: Vec<[T; M]>,
}

/// One line, as a thread is given it.
pub(crate) struct Assignment<'a, T, F, const M: usize> {
    pub worker: &'a mut Worker<T, F, M>,
    pub ghosts: &'a mut LineGhosts<T, M>,
    pub ends: Ends<'a, T, F, M>,
    /// The cells to work on, as the whole grid counts them.
    part: Range<usize>,
    reference: Option<&'a Reference<F>>,
    result: Option<&'a mut [[T; M]]>,
}

impl<T, F, const M: usize> Assignment<'_, T, F, M> {
    /// Each with its place in the result. They lie on the whole grid, so a block's ends are to the kernel
    /// no more than a tile's.
    pub fn tiles(&self) -> impl Iterator<Item = (Tile, Range<usize>)> + use<T, F, M> {
        let (grid, first) = (*self.ends.whole, self.part.start);
        cut(self.part.len())
            .map(move |cells| (Tile::new(grid, first + cells.start..first + cells.end), cells))
    }
}

/// The memory that stepping a field needs, beside the states.
#[derive(Clone)]
pub(crate) struct FieldSweep<T, F, const M: usize, const D: usize> {
    pub(crate) kernels: [Kernel<T, F, M>; D],
    pub(crate) lines: [Lines<D>; D],
    /// For each axis.
    pub(crate) halos: Vec<Halos<M>>,
    /// Of the state that the scheme is balanced about.
    pub imbalance: Totals<M>,
    /// For each axis and line, if the scheme is balanced.
    references: [Vec<Reference<F>>; D],
    /// For each axis with an open end, and each line: its edge cells at the step's start.
    edges: [Vec<[State<T, M>; 2]>; D],
    most_threads: usize,
    hands: Vec<Hand<T, F, M>>,
}

impl<T: Real<F>, F: Precision, const M: usize, const D: usize> FieldSweep<T, F, M, D> {
    pub fn new(
        kernels: [Kernel<T, F, M>; D],
        subdomain: Subdomain<D>,
        most_threads: usize,
    ) -> Result<Self, Error> {
        let (grids, mut totals) = (subdomain.parts, Totals([[0.0; M]; 2]));
        let lines: [_; D] = std::array::from_fn(|axis| Lines::new(subdomain, axis));
        let cells = lines[0].count * grids[0].cells();
        let mut references = std::array::from_fn(|_| Vec::new());
        if kernels[0].steady.is_some() {
            let mut imbalance = Imbalance::new(subdomain)?;
            for ((kernel, lines), references) in kernels.iter().zip(&lines).zip(&mut references) {
                for line in 0..lines.count {
                    let note = &mut |cell, terms| imbalance.add(lines.index(line, cell), terms);
                    references.extend(Reference::new(
                        kernel,
                        lines.whole(),
                        lines.place(line),
                        lines.grid().cells(),
                        note,
                    )?);
                }
            }
            totals = imbalance.totals();
        }
        let most_threads = most_threads.min(cells / CELLS_PER_THREAD).max(1);
        let mut edges = std::array::from_fn(|_| Vec::new());
        for axis in (0..D).filter(|&axis| kernels[axis].method.has_open_end()) {
            edges[axis] = allocate([State::zeros(); 2], lines[axis].count)?;
        }
        let halos = kernels.iter().enumerate().map(|(axis, kernel)| {
            let has_neighbours = subdomain.has_neighbours(axis, kernel.method.is_periodic());
            Halos::new(lines[axis].count, kernel.plan.halo(), has_neighbours)
        });
        let halos = halos.collect::<Result<_, _>>()?;
        let mut sweep = Self {
            kernels,
            lines,
            halos,
            imbalance: totals,
            references,
            edges,
            most_threads,
            hands: Vec::new(),
        };
        for _ in 0..most_threads.min(pool::usual_size()) {
            sweep.hands.push(sweep.new_hand()?);
        }
        Ok(sweep)
    }

    fn new_hand(&self) -> Result<Hand<T, F, M>, Error> {
        let worker = |kernel: &Kernel<T, F, M>| {
            Ok((Worker::new(kernel)?, Ghosts::new(allocate(State::zeros(), kernel.plan.halo())?)))
        };
        // A field that is a single line is copied only to be stepped in place, which takes one thread.
        let copies = self.lines.iter().map(Lines::scratch_length).max();
        let copies = copies.filter(|_| D > 1 || self.hands.is_empty()).unwrap_or(0);
        Ok(Hand {
            workers: self.kernels.iter().map(worker).collect::<Result<_, Error>>()?,
            copies: allocate([T::zero(); M], copies)?,
        })
    }

    /// How many threads of the current pool a sweep would use.
    pub fn threads(&self) -> usize {
        if self.most_threads > 1 { self.most_threads.min(pool::size()) } else { 1 }
    }

    /// Shows `work` each line along an axis, where it lies, on this thread. If a block follows this one, it
    /// also shows that one's next cell, as last exchanged.
    pub fn each_line<E>(
        &self,
        axis: usize,
        field: &[[T; M]],
        mut work: impl FnMut(&dyn Line<T, M>, Option<State<T, M>>, LinePlace) -> Result<(), E>,
    ) -> Result<(), E> {
        let lines = &self.lines[axis];
        (0..lines.count).try_for_each(|line| {
            let place = lines.place(line);
            let is_last = place.first_cell() + lines.grid().cells() == lines.whole().cells();
            let next = self.halos[axis].of_line(line)[1].filter(|_| !is_last);
            work(
                &lines.strided(field, line),
                next.map(|next| next[0].map(T::from_f64).into()),
                place,
            )
        })
    }

    /// Notes what the later sweeps of a step need of its first states.
    pub fn begin_step(&mut self, field: &[[T; M]]) {
        for (lines, edges) in self.lines.iter().zip(&mut self.edges) {
            for (line, edges) in edges.iter_mut().enumerate() {
                *edges =
                    [0, lines.grid().cells() - 1].map(|cell| lines.strided(field, line).get(cell));
            }
        }
    }

    /// One full step of every line along an axis, after so many `earlier` sweeps of the same step. After a
    /// fault the result holds nothing of use.
    pub fn step(
        &mut self,
        (axis, earlier): (usize, usize),
        fields: Fields<'_, T, M>,
        (t, dt): (f64, f64),
    ) -> Outcome<M> {
        let job = Job { t, dt, extent: Extent::FullStep, check_input: true };
        self.share_lines(
            (axis, axis),
            (fields, self.threads()),
            (t, (earlier > 0).then_some(earlier as f64 * dt)),
            (Outcome::default(), Outcome::merge),
            &|line| {
                let (tiles, Assignment { worker, ghosts, ends, reference, result, .. }) =
                    (line.tiles(), line);
                if let Err(fault) = ends.fill(ghosts, ends.kernel.plan.halo()) {
                    return Outcome::from(fault).on(ends.place);
                }
                let (task, result) =
                    (Task::new(&ends, job, ghosts, reference), result.unwrap_or_default());
                let mut outcome =
                    Outcome { fault: of_ghosts(&ends, ghosts, dt).fault, ..Outcome::default() };
                for (tile, cells) in tiles {
                    outcome = outcome.merge(worker.run(&task, &tile, &mut result[cells], None));
                }
                outcome.on(ends.place)
            },
        )
    }

    /// Does the work on each line along `layout` with the kernel of `axis`, and merges the results.
    pub(crate) fn share_lines<R: Copy + Send + Sync>(
        &mut self,
        (axis, layout): (usize, usize),
        (fields, threads): (Fields<'_, T, M>, usize),
        (t, swept): (f64, Option<f64>),
        (empty, merge): (R, fn(R, R) -> R),
        work: &(dyn Fn(Assignment<'_, T, F, M>) -> R + Sync),
    ) -> R {
        // Without the memory for every thread, fewer give the same result.
        while self.hands.len() < threads {
            let Ok(hand) = self.new_hand() else { break };
            self.hands.push(hand);
        }
        let (kernel, lines, references) =
            (&self.kernels[axis], self.lines[layout], &self.references[layout]);
        let (edges, halos) = (&self.edges[layout], &self.halos[layout]);
        let is_shared = D > 1 || !matches!(fields, Fields::InPlace(_));
        let threads = if is_shared { threads.min(self.hands.len()) } else { 1 };
        let (given, result) = match fields {
            Fields::Read(given) => (Some(given), None),
            Fields::Copying(given, result) => (Some(given), Some(result)),
            Fields::InPlace(result) => (None, Some(result)),
        };
        let queue: &mut (dyn Iterator<Item = Bundle<'_, T, M>> + Send) = match given {
            Some(given) if D == 1 => &mut segments(given, result, threads),
            _ => &mut lines.bundles(given, result),
        };
        let queue = Mutex::new(queue);
        let take = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        share(&mut self.hands[..threads], merge, &|Hand { workers, copies }| {
            let ((worker, ghosts), mut sum) = (&mut workers[axis], empty);
            while let Some(bundle) = take() {
                bundle.each_line(copies, |number, cells, part, result| {
                    let line = Interleaved(cells);
                    let ends = Ends {
                        before_sweeps: edges.get(number).zip(swept),
                        ..Ends::in_field(kernel, (&lines, number, &line), halos.of_line(number), t)
                    };
                    let (first, reference) = (ends.place.first_cell(), references.get(number));
                    let part = first + part.start..first + part.end;
                    sum = merge(
                        sum,
                        work(Assignment { worker, ghosts, ends, part, reference, result }),
                    );
                });
            }
            sum
        })
    }
}
