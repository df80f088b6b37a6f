//! Which thread works on which cells, and in which order, in any number of dimensions.

mod axis;
mod threads;

mod surveys;
mod sweeps;

mod orders;

mod transposed;

use axis::Axis;
use orders::OverOrders;
pub(crate) use sweeps::Transfer;
use threads::ThreadMemory;
pub(crate) use transposed::Transposed;

use super::cells::{Lines, Solids};
use super::setup::Kernel;
use super::steady::References;
use crate::grid::Subdomain;
use crate::{Error, Precision, Real, pool};

/// With fewer cells than this for each thread, waking the threads costs more than they save.
const CELLS_PER_THREAD: usize = 2048;

/// The memory that stepping a subdomain needs, beside the states, in numbers of type `T`.
#[derive(Clone)]
pub(crate) struct Schedule<T, F, const M: usize, const D: usize> {
    axes: Vec<Axis<T, F, M, D>>,
    pub solids: Solids<D>,
    references: References<F, D>,
    /// As many as were allowed and the cells can keep busy.
    most_threads: usize,
    threads: Vec<ThreadMemory<T, F, M>>,
    over_orders: Option<OverOrders<T, M>>,
}

impl<T: Real<F>, F: Precision, const M: usize, const D: usize> Schedule<T, F, M, D> {
    /// It leaves rayon alone, since the pool that will run it may be another, or not yet exist.
    pub fn new(
        kernels: [&Kernel<T, F, M>; D],
        subdomain: Subdomain<D>,
        solids: Solids<D>,
        references: References<F, D>,
        most_threads: usize,
    ) -> Result<Self, Error> {
        let most_threads = most_threads.min(subdomain.count()? / CELLS_PER_THREAD).max(1);
        let axes = (0..D).map(|axis| {
            Axis::new(kernels[axis], Lines::new(subdomain, axis), solids.along[axis].clone())
        });
        let axes: Vec<_> = axes.collect::<Result<_, _>>()?;
        let expected = if most_threads > 1 { most_threads.min(pool::usual_size()) } else { 1 };
        let threads = (0..expected).map(|_| ThreadMemory::new(&axes)).collect::<Result<_, _>>()?;
        let over_orders = OverOrders::new(&kernels[0].method, &subdomain)?;
        Ok(Self { axes, solids, references, most_threads, threads, over_orders })
    }

    /// The same for these kernels of the scheme, which may be on another kind of number.
    pub fn with_kernels<U: Real<F>>(
        &self,
        kernels: [&Kernel<U, F, M>; D],
    ) -> Result<Schedule<U, F, M, D>, Error> {
        Schedule::new(
            kernels,
            *self.subdomain(),
            self.solids.clone(),
            self.references.clone(),
            self.most_threads,
        )
    }

    /// How many threads of the current pool a step would use.
    pub fn threads(&self) -> usize {
        if self.most_threads > 1 { self.most_threads.min(pool::size()) } else { 1 }
    }
}

impl<T, F, const M: usize, const D: usize> Schedule<T, F, M, D> {
    pub fn subdomain(&self) -> &Subdomain<D> {
        &self.axes[0].lines.subdomain
    }
}
