//! A step, as a sweep along each axis.

use super::Schedule;
use super::axis::Axis;
use super::threads::{Assignment, Visit, share_lines};
use crate::kernel::cells::{Cells, Entries, Interleaved, Ledger};
use crate::kernel::ends::{Faces, of_ghosts};
use crate::kernel::outcome::{Failed, Findings, Outcome, Tally, Waves};
use crate::kernel::processes::Processes;
use crate::kernel::setup::{Job, Observer, Task};
use crate::kernel::step::Given;
use crate::{Precision, Real};

/// What a step reads and writes. After a fault, what it wrote is of no use.
pub(crate) struct Transfer<'a, T, const M: usize> {
    /// Without them, the result is stepped in place. That needs several dimensions.
    pub given: Option<&'a dyn Cells<T, M>>,
    pub result: &'a mut [[T; M]],
    /// One for each axis, or none.
    pub ledgers: &'a mut [Ledger<T, M>],
    pub observer: Option<Observer<'a, T, M>>,
}

impl<'a, T, const M: usize> Transfer<'a, T, M> {
    pub fn new(given: &'a dyn Cells<T, M>, result: &'a mut [[T; M]]) -> Self {
        Self { given: Some(given), result, ledgers: &mut [], observer: None }
    }
}

/// What a step's sweeps found.
#[derive(Clone, Copy, Default)]
pub(crate) struct Swept {
    pub tally: Tally,
    /// The axis of the sweep that made the result, if one did, and the result's waves along it.
    pub measured: Option<(usize, Waves)>,
}

impl<T: Real<F>, F: Precision, const M: usize, const D: usize> Schedule<T, F, M, D> {
    /// A sweep along each axis, in this order.
    pub(super) fn sweep_in(
        &mut self,
        order: [usize; D],
        job: Job,
        mut transfer: Transfer<'_, T, M>,
        processes: &impl Processes,
    ) -> Result<Swept, Failed<M>> {
        let so_far = Interleaved(transfer.result);
        let cells = transfer.given.unwrap_or(&so_far);
        order[1..].iter().for_each(|&later| self.axes[later].note_edges(cells));
        let mut swept = Swept::default();
        for (turn, &axis) in order.iter().enumerate() {
            // Nothing has yet measured the waves of a sweep's result along the next axis.
            let job = Job { check_input: job.check_input || turn > 0, ..job };
            let Findings { waves, tally } =
                self.sweep_together(&order[..=turn], job, &mut transfer, processes)?;
            swept = Swept { tally: swept.tally.merge(tally), measured: Some((axis, waves)) };
        }
        Ok(swept)
    }

    /// The sweep along the last of these axes, in all the processes.
    pub(super) fn sweep_together(
        &mut self,
        axes: &[usize],
        job: Job,
        transfer: &mut Transfer<'_, T, M>,
        processes: &impl Processes,
    ) -> Result<Findings, Failed<M>> {
        let (axis, earlier) = (axes[axes.len() - 1], &axes[..axes.len() - 1]);
        let so_far = Interleaved(transfer.result);
        self.exchange(axis, transfer.given.unwrap_or(&so_far), processes);
        let mut outcome = self.sweep(axis, earlier, job, transfer);
        processes.merge(&mut outcome);
        outcome.unless_failed(self.axes[axis].lines.grid())
    }

    /// Brings the neighbouring processes' cells along an axis.
    pub fn exchange(&mut self, axis: usize, cells: &dyn Cells<T, M>, processes: &impl Processes) {
        let Axis { lines, halos, .. } = &mut self.axes[axis];
        halos.exchange(lines, cells, processes);
    }

    /// One full step of every line along an axis, after the sweeps along the `earlier` ones.
    fn sweep(
        &mut self,
        axis: usize,
        earlier: &[usize],
        job: Job,
        transfer: &mut Transfer<'_, T, M>,
    ) -> Outcome<M> {
        let visit = Visit {
            axis,
            along: axis,
            given: transfer.given.take(),
            result: Some(transfer.result),
            entries: Entries::of(transfer.ledgers.get_mut(axis)),
            t: job.t,
            elapsed: (!earlier.is_empty()).then_some(earlier.len() as f64 * job.dt),
            threads: self.threads(),
        };
        let (this, references, observer) =
            (&self.axes[axis], &self.references[axis], transfer.observer);
        let halo = this.kernel.plan.halo();
        let step_line = |line: Assignment<'_, T, F, M>, outcome: &mut Outcome<M>| {
            let (
                tiles,
                Assignment { worker, ghosts, number, ends, cells, mut result, mut entries, .. },
            ) = (line.tiles(), line);
            // A host's ghost cells are stepped only for the sake of the sweep that will read them.
            if earlier.iter().any(|&axis| ends.place.is_ghost[axis]) {
                return;
            }
            if cells.start < halo || cells.end + halo > ends.grid.cells() {
                if let Err(fault) = ends.fill(ghosts, halo, job.dt) {
                    return outcome.add(&ends.place, Err(fault));
                }
                // Threads may share a line, so each end is counted with its own edge cell.
                let has_edge = [cells.start == 0, cells.end == ends.grid.cells()];
                let left_out =
                    (0..2).filter(|&end| has_edge[end]).map(|end| ghosts.left_out[end]).sum();
                let tally = Tally { left_out, guarded: 0 };
                outcome.add(&ends.place, Ok(Findings { tally, ..Findings::default() }));
                if job.check_input || this.kernel.method.has_inflow() || ends.walls != [None; 2] {
                    // Their waves are those of the step's start, so only a fault counts.
                    of_ghosts(ends, Faces::Both, ghosts, job.dt, |found| {
                        outcome.add(&ends.place, found.map(|_| Findings::default()))
                    });
                }
            }
            let (reference, given) = (references.get(number), Given { ends, ghosts });
            let task = Task { reference, observer, ..given.task(job) };
            for tile in tiles {
                let nodes = tile.written().len();
                let written = result.split_off_mut(..nodes).unwrap_or_default();
                outcome.add(
                    &ends.place,
                    worker.run(&task, &given, &tile, written, entries.split_off(nodes, 1)),
                );
            }
        };
        share_lines(
            &self.axes,
            &mut self.threads,
            visit,
            Outcome::default(),
            Outcome::merge,
            &step_line,
        )
    }
}

impl<T: Real<F>, F: Precision, const M: usize, const D: usize> Axis<T, F, M, D> {
    pub(super) fn note_edges(&mut self, cells: &dyn Cells<T, M>) {
        for (number, edges) in self.first_edges.iter_mut().enumerate() {
            let line = self.lines.line(cells, number);
            *edges = [line.get(0), line.get(self.lines.grid().cells() - 1)];
        }
    }
}
