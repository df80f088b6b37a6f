//! Shares the lines along one axis among threads.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::axis::Axis;
use crate::error::allocate;
use crate::kernel::cells::{Cells, Entries, Portion, bundles, scratch_length, tiles};
use crate::kernel::ends::{Ends, Ghosts};
use crate::kernel::step::Worker;
use crate::kernel::tile::{Tile, cut};
use crate::{Error, Precision, Real, State, pool};

type Queue<'q, 'a, T, const M: usize> =
    &'q mut dyn Iterator<Item = (Entries<'a, T, M>, Portion<'a, T, M>)>;
type LineGhosts<T, const M: usize> = Ghosts<Vec<State<T, M>>, T, M>;

#[derive(Clone)]
pub(super) struct ThreadMemory<T, F, const M: usize> {
    /// For each axis.
    workers: Vec<(Worker<T, F, M>, LineGhosts<T, M>)>,
    copies: Vec<[T; M]>,
}

impl<T: Real<F>, F: Precision, const M: usize> ThreadMemory<T, F, M> {
    pub fn new<const D: usize>(axes: &[Axis<T, F, M, D>]) -> Result<Self, Error> {
        let worker = |Axis { kernel, .. }: &Axis<T, F, M, D>| {
            Ok((Worker::new(kernel)?, Ghosts::new(allocate(State::zeros(), kernel.plan.halo())?)))
        };
        let copies = axes.iter().map(|axis| scratch_length(&axis.lines)).max().unwrap_or(0);
        Ok(Self {
            workers: axes.iter().map(worker).collect::<Result<_, Error>>()?,
            copies: allocate([T::zero(); M], copies)?,
        })
    }
}

/// One pass of the threads over all the cells.
pub(super) struct Visit<'a, T, const M: usize> {
    /// The axis whose kernel is run.
    pub axis: usize,
    /// The axis that the lines run along. Work that reads no neighbours is fastest along the last.
    pub along: usize,
    /// Without them, the result is also what is read. That needs several dimensions.
    pub given: Option<&'a dyn Cells<T, M>>,
    pub result: Option<&'a mut [[T; M]]>,
    pub entries: Entries<'a, T, M>,
    pub t: f64,
    /// The lengths of the step's earlier sweeps added up, if it has had any.
    pub elapsed: Option<f64>,
    pub threads: usize,
}

/// A stretch of a line, or a part of one, as a thread is given it.
pub(super) struct Assignment<'a, T, F, const M: usize> {
    pub worker: &'a mut Worker<T, F, M>,
    pub ghosts: &'a mut LineGhosts<T, M>,
    /// Among the axis's lines.
    pub line: usize,
    /// Among the axis's stretches.
    pub number: usize,
    pub ends: &'a Ends<'a, T, F, M>,
    /// The cells to work on, counted from the stretch's first.
    pub cells: Range<usize>,
    pub solid_faces: [Option<isize>; 2],
    /// For those cells. It is empty if nothing is written.
    pub result: &'a mut [[T; M]],
    pub entries: Entries<'a, T, M>,
}

impl<T, F, const M: usize> Assignment<'_, T, F, M> {
    /// They lie on the whole grid, so a subdomain's ends are to the kernel no more than a tile's.
    pub fn tiles(&self) -> impl Iterator<Item = Tile> + use<T, F, M> {
        let (grid, first) = (*self.ends.whole, self.ends.place.first_cell() + self.cells.start);
        let solid_faces = self.solid_faces;
        cut(self.cells.len()).map(move |cells| {
            Tile::new(grid, first + cells.start..first + cells.end).between(solid_faces)
        })
    }
}

/// Does the work on each stretch, and copies solid cells to the result. Each thread adds to a sum of its own, which starts as `empty`.
pub(super) fn share_lines<
    T: Real<F>,
    F: Precision,
    const M: usize,
    const D: usize,
    R: Copy + Send + Sync,
>(
    axes: &[Axis<T, F, M, D>],
    memory: &mut Vec<ThreadMemory<T, F, M>>,
    Visit { axis, along, given, result, mut entries, t, elapsed, threads }: Visit<'_, T, M>,
    empty: R,
    merge: fn(R, R) -> R,
    work: &(dyn Fn(Assignment<'_, T, F, M>, &mut R) + Sync),
) -> R {
    // A pool may have more threads than the machine has cores. Without the memory for them all,
    // fewer give the same result.
    memory.extend((memory.len()..threads).map_while(|_| ThreadMemory::new(axes).ok()));
    let (threads, lines) = (threads.min(memory.len()), &axes[along].lines);
    let portions: &mut (dyn Iterator<Item = Portion<'_, T, M>> + Send) =
        if const { D == 1 } { &mut tiles(lines, result) } else { &mut bundles(lines, result) };
    let mut queue = portions.map(|portion| {
        let Portion { lines, cells, .. } = &portion;
        let begun = if cells.start == 0 { lines.len() } else { 0 };
        (entries.split_off(lines.len() * cells.len(), begun), portion)
    });
    let work_through = |ThreadMemory { workers, copies }: &mut ThreadMemory<T, F, M>,
                        queue: Queue<'_, '_, T, M>| {
        let ((worker, ghosts), mut sum) = (&mut workers[axis], empty);
        for (mut entries, portion) in queue {
            let cells = portion.cells.clone();
            portion.each_line(lines, given, copies, |line_number, line, mut result| {
                let Axis { stretches, first_edges, .. } = &axes[along];
                let (mut entries, mut done) = (entries.split_off(cells.len(), 1), cells.start);
                for number in stretches.on(line_number) {
                    let (stretch, first) =
                        (stretches.get(number), stretches.get(number).cells().start);
                    let Some(part) = overlap(stretch.cells(), &cells, lines.grid().cells()) else {
                        continue;
                    };
                    let solid = done..part.start;
                    if !solid.is_empty() {
                        entries.split_off(solid.len(), 1);
                        line.copy(
                            solid.clone(),
                            result.split_off_mut(..solid.len()).unwrap_or_default(),
                        );
                    }
                    let mut ends = axes[along].ends(line_number, line, stretch, t);
                    ends.kernel = &axes[axis].kernel;
                    ends.before_sweeps = first_edges.get(line_number).zip(elapsed);
                    let assignment = Assignment {
                        worker,
                        ghosts,
                        line: line_number,
                        number,
                        ends: &ends,
                        cells: part.start - first..part.end - first,
                        solid_faces: stretch.solid_faces(lines.subdomain.first[along]),
                        result: result.split_off_mut(..part.len()).unwrap_or_default(),
                        entries: entries.split_off(part.len(), 1),
                    };
                    work(assignment, &mut sum);
                    done = part.end;
                }
                if !result.is_empty() {
                    line.copy(done..cells.end, result);
                }
            });
        }
        sum
    };
    if threads == 1 {
        return work_through(&mut memory[0], &mut queue);
    }
    let queue = Mutex::new(queue);
    let take = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    side_by_side(&mut memory[..threads], merge, &|own| {
        work_through(own, &mut std::iter::from_fn(take))
    })
}

/// The part of a stretch that is `wanted`. At the end of a line of so many cells, that may include the last face.
fn overlap(stretch: Range<usize>, wanted: &Range<usize>, cells: usize) -> Option<Range<usize>> {
    let end = if stretch.end == cells { wanted.end } else { wanted.end.min(stretch.end) };
    Some(stretch.start.max(wanted.start)..end).filter(|part| !part.is_empty())
}

/// Runs `work` once with each thread's memory.
fn side_by_side<W: Send, R: Send>(
    memory: &mut [W],
    merge: fn(R, R) -> R,
    work: &(dyn Fn(&mut W) -> R + Sync),
) -> R {
    if let [own] = memory {
        return work(own);
    }
    let (first, second) = memory.split_at_mut(memory.len() / 2);
    let (first, second) =
        pool::join(|| side_by_side(first, merge, work), || side_by_side(second, merge, work));
    merge(first, second)
}
