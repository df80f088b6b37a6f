//! The transpose of a sweep, on one thread's part of a line.

use crate::kernel::cells::split_states;
use crate::kernel::cells::{Lines, write_states};
use crate::kernel::ends::{Origin, TransposedEnds};
use crate::kernel::outcome::Fault;
use crate::kernel::schedule::threads::Assignment;
use crate::kernel::setup::{Extent, Job, Kernel, Reference, Task};
use crate::kernel::step::{Given, TransposedWorker};
use crate::kernel::tile::Level;
use crate::{Error, Precision};

/// A weight on something that another thread may be writing, or that is not in the sweep's array at all.
#[derive(Clone, Copy)]
pub(super) struct Spill<F> {
    /// Where in the array the part that it comes from begins. Spills are added in this order, whichever thread made them.
    pub from: usize,
    pub to: Target,
    pub component: usize,
    pub weight: F,
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    /// At this place in the array.
    Cell(usize),
    /// The same, before the step's first sweep.
    BeforeSweeps(usize),
    /// A cell of the process past an end, counted line by line and from that end outwards.
    Rank { end: usize, cell: usize },
}

/// What all the lines of a sweep have in common.
pub(super) struct Sweep<'a, F: Precision, const M: usize, const D: usize> {
    pub job: Job,
    pub kernel: &'a Kernel<F::Dual, F, M>,
    pub lines: &'a Lines<D>,
    /// On the sweep's result.
    pub weights: &'a [[F; M]],
}

/// One thread's memory, for one axis.
pub(super) struct TransposedLine<F: Precision, const M: usize> {
    worker: TransposedWorker<F, M>,
    ends: TransposedEnds<F, M>,
    pub spills: Vec<Spill<F>>,
}

impl<F: Precision, const M: usize> TransposedLine<F, M> {
    pub fn new(kernel: &Kernel<F::Dual, F, M>) -> Result<Self, Error> {
        let reach = kernel.plan.derivative_reach(Extent::FullStep);
        Ok(Self {
            worker: TransposedWorker::new(kernel)?,
            ends: TransposedEnds::new(kernel.plan.halo(), reach)?,
            spills: Vec::new(),
        })
    }

    /// Writes the weights on the part's own cells as its result, and spills the rest.
    pub fn pull_back<const D: usize>(
        &mut self,
        &Sweep { job, kernel, lines, weights }: &Sweep<'_, F, M, D>,
        part: Assignment<'_, F, F, M>,
        reference: Option<&Reference<F>>,
    ) -> Result<(), Fault<M>> {
        let (tiles, Assignment { worker, ghosts, line, ends, cells, result, .. }) =
            (part.tiles(), part);
        let (halo, reach) = (kernel.plan.halo(), kernel.plan.derivative_reach(Extent::FullStep));
        let is_within = |depth| cells.start < depth || cells.end + depth > ends.grid.cells();
        if is_within(halo) {
            ends.fill(ghosts, halo, job.dt)?;
        }
        // The stretch's first cell, as the line's stored cells count it.
        let first = lines.own().start + ends.place.first_cell() - lines.subdomain.first[lines.axis];
        let index =
            |cell: isize| lines.start(line) + first.wrapping_add_signed(cell) * lines.stride;
        let (from, spills) = (index(cells.start as isize), &mut self.spills);
        let mut spill = |to, component, weight| spills.push(Spill { from, to, component, weight });

        let given = Given { ends, ghosts };
        let (task, mut done) = (Task { reference, ..given.task(job) }, 0);
        for tile in tiles {
            let (own, transposed) = (tile.owned(Level::Centres), &mut self.worker);
            // The result is not yet needed, so it brings the weights together.
            let written = &mut result[done..][..own.indices().len()];
            let on_tile = weights[from + done * lines.stride..].iter().step_by(lines.stride);
            written.iter_mut().zip(on_tile).for_each(|(copy, weight)| *copy = *weight);
            split_states(written, transposed.weights.each_mut().map(|row| &mut row[own.start..]));
            let on_ghosts = &mut self.ends.weights;
            let reached =
                transposed.pull_back(worker, (&task, kernel), &given, &tile, on_ghosts)?;
            write_states(&transposed.pulled, own.start, written);
            for i in (reached.start..own.start).chain(own.end..reached.end) {
                let to = Target::Cell(index(tile.node(i) - ends.place.first_cell() as isize));
                (0..M).for_each(|k| spill(to, k, transposed.pulled[k][i]));
            }
            done += written.len();
        }
        if !is_within(reach) {
            return Ok(());
        }
        self.ends.pull_back(ends, ghosts, kernel, job.dt, &mut |origin, k, weight| match origin {
            Origin::Cell(cell) => match result.get_mut((cell - cells.start as isize) as usize) {
                Some(own) => own[k] += weight,
                None => spill(Target::Cell(index(cell)), k, weight),
            },
            Origin::Rank { end, depth } => {
                spill(Target::Rank { end, cell: line * reach + depth }, k, weight)
            }
            Origin::BeforeSweeps(end) => {
                let edge = end * (ends.grid.cells() - 1);
                spill(Target::BeforeSweeps(index(edge as isize)), k, weight);
            }
        })
    }
}
