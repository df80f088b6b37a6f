//! The transpose of a step: from weights on its result to weights on the states that it was given.
//!
//! All sweeps but the last are taken again, for their states. Then each is transposed, from the last to the first.

mod line;

use std::mem::swap;
use std::sync::{Mutex, PoisonError};

use line::{Spill, Sweep, Target, TransposedLine};

use super::Schedule;
use super::orders::{all_orders, order_of};
use super::sweeps::Transfer;
use super::threads::{Assignment, Visit, share_lines};
use crate::error::allocate;
use crate::kernel::cells::{Entries, Interleaved};
use crate::kernel::outcome::{Failed, Findings, Outcome};
use crate::kernel::processes::Processes;
use crate::kernel::setup::{Extent, Job, Kernel};
use crate::{Error, Precision};

type Field<F, const M: usize> = Vec<[F; M]>;

/// The memory that transposing a schedule's steps needs, beside the schedule's own.
pub(crate) struct Transposed<F: Precision, const M: usize> {
    axes: Vec<TransposedAxis<F, M>>,
    /// The states after each sweep but the last.
    between: Vec<Field<F, M>>,
    pulled: Field<F, M>,
    /// If a step is the mean over the orders of the axes: the weights of one order, and the sum of all.
    over_orders: Option<[Field<F, M>; 2]>,
    spills: Vec<Spill<F>>,
    threads: usize,
}

struct TransposedAxis<F: Precision, const M: usize> {
    kernel: Kernel<F::Dual, F, M>,
    /// A thread takes one for as long as it works on a line.
    spare: Mutex<Vec<TransposedLine<F, M>>>,
    /// The weights on the cells of the process past each end, and then those that arrive. Empty where no process is.
    messages: [Vec<f64>; 3],
}

impl<F: Precision, const M: usize> Transposed<F, M> {
    /// `kernels` are the schedule's, on dual numbers.
    pub fn new<const D: usize>(
        schedule: &Schedule<F, F, M, D>,
        kernels: [&Kernel<F::Dual, F, M>; D],
    ) -> Result<Self, Error> {
        let (subdomain, threads) = (schedule.subdomain(), schedule.threads());
        let field = || allocate([F::zero(); M], subdomain.count()?);
        let axis = |axis: usize| -> Result<_, Error> {
            let kernel = kernels[axis].clone();
            let [left, right] = subdomain.has_neighbours(axis, kernel.method.is_periodic());
            let cells =
                schedule.axes[axis].lines.count * kernel.plan.derivative_reach(Extent::FullStep);
            let message = |is_sent: bool| allocate(0.0, usize::from(is_sent) * cells * M);
            let messages = [message(left)?, message(right)?, message(left || right)?];
            let spare = (0..threads).map(|_| TransposedLine::new(&kernel));
            Ok(TransposedAxis {
                spare: Mutex::new(spare.collect::<Result<_, _>>()?),
                kernel,
                messages,
            })
        };
        let is_symmetric = schedule.over_orders.is_some();
        Ok(Self {
            axes: (0..D).map(axis).collect::<Result<_, _>>()?,
            between: (1..D).map(|_| field()).collect::<Result<_, _>>()?,
            pulled: field()?,
            over_orders: if is_symmetric { Some([field()?, field()?]) } else { None },
            spills: Vec::new(),
            threads,
        })
    }
}

impl<F: Precision, const M: usize, const D: usize> Schedule<F, F, M, D> {
    /// Multiplies the weights by the transposed Jacobian of a step from these states, which must be one that succeeds.
    /// The weights on a host's ghost cells must be zero.
    pub fn pull_back(
        &mut self,
        memory: &mut Transposed<F, M>,
        job: Job,
        states: &[[F; M]],
        weights: &mut Field<F, M>,
        processes: &impl Processes,
    ) -> Result<(), Failed<M>> {
        let job = Job { check_input: false, ..job };
        let Some([mut own, mut sum]) = memory.over_orders.take() else {
            return self.pull_back_in(order_of(job), memory, job, states, weights, processes);
        };
        let share = F::from_f64((all_orders::<D>().len() as f64).recip());
        sum.fill([F::zero(); M]);
        let pulled = all_orders().try_for_each(|order| {
            own.copy_from_slice(weights);
            self.pull_back_in(order, memory, job, states, &mut own, processes)?;
            let numbers = sum.as_flattened_mut().iter_mut().zip(own.as_flattened());
            numbers.for_each(|(sum, &weight)| *sum += weight * share);
            Ok(())
        });
        swap(weights, &mut sum);
        memory.over_orders = Some([own, sum]);
        pulled
    }

    fn pull_back_in(
        &mut self,
        order: [usize; D],
        memory: &mut Transposed<F, M>,
        job: Job,
        states: &[[F; M]],
        weights: &mut Field<F, M>,
        processes: &impl Processes,
    ) -> Result<(), Failed<M>> {
        let Transposed { axes, between, pulled, spills, threads, .. } = memory;
        order[1..].iter().for_each(|&later| self.axes[later].note_edges(&Interleaved(states)));
        let mut given = states;
        for (turn, result) in between.iter_mut().enumerate() {
            let cells = &Interleaved(given);
            self.sweep_together(
                &order[..=turn],
                job,
                &mut Transfer::new(cells, result),
                processes,
            )?;
            given = result;
        }
        spills.clear();
        for (turn, &axis) in order.iter().enumerate().rev() {
            let given = &Interleaved(turn.checked_sub(1).map_or(states, |last| &between[last]));
            self.exchange(axis, given, processes);
            if self.subdomain().host_ghosts[axis] != [0; 2] {
                pulled.fill([F::zero(); M]);
            }
            let visit = Visit {
                axis,
                along: axis,
                given: Some(given),
                result: Some(pulled),
                entries: Entries::of(None),
                t: job.t,
                elapsed: (turn > 0).then_some(turn as f64 * job.dt),
                threads: self.threads().min(*threads),
            };
            let mut outcome =
                self.pull_back_sweep(&axes[axis], visit, &order[..turn], job, weights);
            processes.merge(&mut outcome);
            outcome.unless_failed(self.axes[axis].lines.grid())?;
            // A sweep only copies a solid cell.
            for (index, _) in self
                .solids
                .cells()
                .iter()
                .copied()
                .flatten()
                .enumerate()
                .filter(|(_, is_solid)| **is_solid)
            {
                pulled[index] = weights[index];
            }
            self.add_spills(axis, &mut axes[axis], spills, pulled, processes);
            swap(weights, pulled);
        }
        for &Spill { to, component, weight, .. } in &*spills {
            if let Target::BeforeSweeps(index) = to {
                weights[index][component] += weight;
            }
        }
        Ok(())
    }

    fn pull_back_sweep(
        &mut self,
        TransposedAxis { kernel, spare, .. }: &TransposedAxis<F, M>,
        visit: Visit<'_, F, M>,
        earlier: &[usize],
        job: Job,
        weights: &[[F; M]],
    ) -> Outcome<M> {
        let sweep = Sweep { job, kernel, lines: &self.axes[visit.axis].lines, weights };
        let references = &self.references[visit.axis];
        let spare = || spare.lock().unwrap_or_else(PoisonError::into_inner);
        let work = |part: Assignment<'_, F, F, M>, outcome: &mut Outcome<M>| {
            let (place, reference) = (part.ends.place, references.get(part.number));
            if earlier.iter().any(|&axis| place.is_ghost[axis]) {
                return part.result.fill([F::zero(); M]);
            }
            let mut line = spare().pop().expect("there is one for each thread");
            outcome
                .add(&place, line.pull_back(&sweep, part, reference).map(|()| Findings::default()));
            spare().push(line);
        };
        share_lines(&self.axes, &mut self.threads, visit, Outcome::default(), Outcome::merge, &work)
    }

    /// Adds what a sweep spilt, here and in the neighbouring processes. What is for the step's start joins `kept`.
    fn add_spills(
        &self,
        axis: usize,
        TransposedAxis { spare, messages, .. }: &mut TransposedAxis<F, M>,
        kept: &mut Vec<Spill<F>>,
        pulled: &mut [[F; M]],
        processes: &impl Processes,
    ) {
        let earlier = kept.len();
        for line in spare.get_mut().unwrap_or_else(PoisonError::into_inner) {
            kept.append(&mut line.spills);
        }
        kept[earlier..].sort_by_key(|spill| spill.from);
        messages.iter_mut().for_each(|message| message.fill(0.0));
        kept.retain(|&Spill { to, component, weight, .. }| {
            match to {
                Target::Cell(index) => pulled[index][component] += weight,
                Target::Rank { end, cell } => {
                    messages[end][cell * M + component] += weight.to_f64()
                }
                Target::BeforeSweeps(_) => return true,
            }
            false
        });
        let ([sent @ .., arrived], lines) = (messages, &self.axes[axis].lines);
        let reach = arrived.len() / (lines.count * M);
        for end in (0..2).filter(|_| reach > 0) {
            let arrived = &mut arrived[..sent[1 - end].len()];
            processes.shift(axis, end, &sent[end], arrived);
            for (cell, weights) in arrived.chunks_exact(M).enumerate() {
                let along = [lines.length - 1 - cell % reach, cell % reach][end];
                let own = &mut pulled[lines.start(cell / reach) + along * lines.stride];
                own.iter_mut().zip(weights).for_each(|(own, &weight)| *own += F::from_f64(weight));
            }
        }
    }
}
