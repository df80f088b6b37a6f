//! A step on dual numbers, which gives its Jacobian times a vector.

use ndarray::{Array, ArrayRef, Dimension};
use num_traits::Zero;

use super::arrays::{copied, own_part, shaped_like, view, view_mut};
use super::driver::Driver;
use super::{Launch, Solver, check_step};
use crate::error::allocate;
use crate::kernel::{Job, Processes, Schedule, Tangents, Transfer};
use crate::{Error, Precision};

#[derive(Clone)]
pub(crate) struct DualStep<const M: usize, const D: usize, F: Precision> {
    schedule: Schedule<F::Dual, F, M, D>,
    result: Vec<[F::Dual; M]>,
}

impl<const M: usize, const D: usize, F: Precision> DualStep<M, D, F> {
    /// For a result of so many nodes.
    pub fn new(driver: &Driver<M, D, F, impl Processes>, nodes: usize) -> Result<Self, Error> {
        let kernels = driver.scheme.axes().each_ref().map(|axis| axis.dual_kernel());
        driver.processes.agree(driver.schedule.with_kernels(kernels).and_then(|schedule| {
            Ok(Self { schedule, result: allocate([F::Dual::zero(); M], nodes)? })
        }))
    }

    pub fn take<U: Precision>(
        &mut self,
        given: Tangents<'_, F, U, M>,
        job: Job,
        processes: &impl Processes,
    ) -> Result<(), Error> {
        let swept = self.schedule.step(job, Transfer::new(&given, &mut self.result), processes);
        swept.map(drop).map_err(|failed| failed.into_error(job.dt))
    }

    /// Of the step that was last taken.
    pub fn write_product(&self, product: &mut [[f64; M]]) {
        for (change, &dual) in product.as_flattened_mut().iter_mut().zip(self.result.as_flattened())
        {
            *change = F::split(dual).1.to_f64();
        }
    }
}

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<const M: usize, const D: usize, F: Precision, R: Launch> Solver<M, D, F, R> {
    /// The exact derivative of the next step, of length `dt`, along a direction that is shaped like
    /// [`field`](Self::field): its Jacobian times a vector. It costs a few steps, and allocates three
    /// copies of the field.
    ///
    /// # Errors
    /// If the shape is wrong, the direction or the result is not finite, or the step itself would fail.
    pub fn derivative<E: Dimension>(
        &self,
        direction: &ArrayRef<F, E>,
        dt: f64,
    ) -> Result<Array<F, E>, Error> {
        self.driver.processes.check_call("derivative", [dt, 0.0])?;
        check_step(self.t, dt)?;
        self.driver.derivative(&self.states, direction, Job::step(self.t, dt, self.steps))
    }
}

impl<const M: usize, const D: usize, F: Precision, R: Processes> Driver<M, D, F, R> {
    /// A step's Jacobian times a field. A step leaves a host's ghost cells alone, and so does this.
    pub(super) fn derivative<E: Dimension>(
        &self,
        values: &[[F; M]],
        direction: &ArrayRef<F, E>,
        job: Job,
    ) -> Result<Array<F, E>, Error> {
        let (subdomain, processes) = (self.subdomain(), &self.processes);
        let tangents = copied(subdomain, direction)
            .and_then(|copy| self.finite_in_fluid("the direction", copy));
        let (mut tangents, mut step) =
            (processes.agree(tangents)?, DualStep::new(self, values.len())?);
        step.take(Tangents { values, tangents: &tangents }, job, processes)?;

        let own = |axis: ndarray::AxisDescription| own_part(subdomain, axis.axis.index());
        view_mut(subdomain, &mut tangents)
            .slice_each_axis_mut(own)
            .zip_mut_with(&view(subdomain, &step.result).slice_each_axis(own), |change, &dual| {
                *change = F::split(dual).1
            });
        Ok(shaped_like(direction, processes.agree(self.finite_in_fluid("the product", tangents))?))
    }
}
