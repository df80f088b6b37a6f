//! The order of a step's sweeps, or the mean over all orders.

use super::Schedule;
use super::sweeps::{Swept, Transfer};
use crate::error::allocate;
use crate::grid::Subdomain;
use crate::kernel::cells::{Ledger, Lines};
use crate::kernel::outcome::{Failed, Tally};
use crate::kernel::processes::Processes;
use crate::kernel::setup::{Job, Method};
use crate::{Error, Precision, Real};

/// The memory of a symmetric step.
#[derive(Clone)]
pub(super) struct OverOrders<T, const M: usize> {
    /// What one order makes.
    result: Vec<[T; M]>,
    ledgers: Vec<Ledger<T, M>>,
    /// The states, while a step in place overwrites them.
    start: Vec<[T; M]>,
}

impl<T, const M: usize> OverOrders<T, M> {
    /// `None` unless the step is symmetric, and has several axes.
    pub fn new<F: Precision, const D: usize>(
        method: &Method,
        subdomain: &Subdomain<D>,
    ) -> Result<Option<Self>, Error>
    where
        T: Real<F>,
    {
        if !(method.symmetric && D > 1) {
            return Ok(None);
        }
        let field = || allocate([T::zero(); M], subdomain.count()?);
        let ledgers = (0..D)
            .filter(|_| method.budget && !T::IS_DUAL)
            .map(|axis| Ledger::new(&Lines::new(*subdomain, axis)));
        Ok(Some(Self {
            result: field()?,
            ledgers: ledgers.collect::<Result<_, _>>()?,
            start: field()?,
        }))
    }
}

impl<T: Real<F>, F: Precision, const M: usize, const D: usize> Schedule<T, F, M, D> {
    /// The order of the axes is reversed from one step to the next, which makes it second order. So does
    /// taking the mean over all orders.
    pub fn step(
        &mut self,
        job: Job,
        transfer: Transfer<'_, T, M>,
        processes: &impl Processes,
    ) -> Result<Swept, Failed<M>> {
        if const { D > 1 }
            && let Some(mut memory) = self.over_orders.take()
        {
            let swept = self.mean_over_orders(job, transfer, &mut memory, processes);
            self.over_orders = Some(memory);
            return swept;
        }
        self.sweep_in(order_of(job), job, transfer, processes)
    }

    fn mean_over_orders(
        &mut self,
        job: Job,
        Transfer { given, result: mean, ledgers: mean_ledgers, .. }: Transfer<'_, T, M>,
        OverOrders { result, ledgers, start }: &mut OverOrders<T, M>,
        processes: &impl Processes,
    ) -> Result<Swept, Failed<M>> {
        if given.is_none() {
            start.copy_from_slice(mean);
        }
        let mut tally = Tally::default();
        for (count, order) in all_orders().enumerate() {
            if given.is_none() {
                result.copy_from_slice(start);
            }
            let ledgers = &mut ledgers[..mean_ledgers.len()];
            let transfer = Transfer { given, result, ledgers, observer: None };
            tally = tally.merge(self.sweep_in(order, job, transfer, processes)?.tally);
            join_mean(mean, result, count);
            for (mean, ledger) in mean_ledgers.iter_mut().zip(ledgers) {
                for (mean, list) in mean.lists().into_iter().zip(ledger.lists()) {
                    join_mean(mean, list, count);
                }
            }
        }
        Ok(Swept { tally, measured: None })
    }
}

/// Of a step that is not symmetric.
pub(super) fn order_of<const D: usize>(job: Job) -> [usize; D] {
    order(0, !job.steps.is_multiple_of(2))
}

/// Of two axes or three.
pub(super) fn all_orders<const D: usize>() -> impl ExactSizeIterator<Item = [usize; D]> {
    (0..if D == 2 { 2 } else { 6 }).map(|count| order(count / 2, count % 2 == 1))
}

/// The axes in turn from `first`, or the reverse of that.
fn order<const D: usize>(first: usize, is_reversed: bool) -> [usize; D] {
    std::array::from_fn(|turn| (first + if is_reversed { D - 1 - turn } else { turn }) % D)
}

/// Adds a list to the mean of `count` others. Equal numbers keep their bits, as coefficients must. The mean
/// of two does not depend on which came first.
fn join_mean<F: Precision, T: Real<F>, const M: usize>(
    mean: &mut [[T; M]],
    list: &[[T; M]],
    count: usize,
) {
    let weight = F::from_f64(((count + 1) as f64).recip());
    for (mean, &number) in mean.as_flattened_mut().iter_mut().zip(list.as_flattened()) {
        *mean = match count {
            0 => number,
            // Only a solid cell holds such a number.
            _ if !(number + number).is_finite() => number,
            1 => (*mean + number) * weight,
            _ => *mean + (number - *mean) * weight,
        };
    }
}
