//! A step's transposed Jacobian times a vector.

use ndarray::{Array, ArrayRef, AxisDescription, Dimension};

use super::arrays::{copied, own_part, shaped_like, view, view_mut};
use super::driver::Driver;
use super::{Launch, Solver, check_step};
use crate::error::allocate;
use crate::kernel::{Interleaved, Job, Processes, Transfer, Transposed};
use crate::{Error, Precision};

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<const M: usize, const D: usize, F: Precision, R: Launch> Solver<M, D, F, R> {
    /// The transposed Jacobian of the next step, of length `dt`, times `weights`, which are shaped like
    /// [`field`](Self::field). If those are a number's gradient by the states after the step, this is its gradient by
    /// the states now. For a whole run, see [`record`](Self::record).
    ///
    /// # Errors
    /// If the shape is wrong, the weights or the result are not finite, or the step itself would fail.
    pub fn transposed_derivative<E: Dimension>(
        &self,
        weights: &ArrayRef<F, E>,
        dt: f64,
    ) -> Result<Array<F, E>, Error> {
        self.driver.processes.check_call("transposed_derivative", [dt, 0.0])?;
        check_step(self.t, dt)?;
        let job = Job::step(self.t, dt, self.steps);
        self.driver.without_budget()?.transposed_derivative(&self.states, weights, job)
    }
}

impl<const M: usize, const D: usize, F: Precision, R: Processes> Driver<M, D, F, R> {
    pub fn transposed(&self) -> Result<Transposed<F, M>, Error> {
        let kernels = self.scheme.axes().each_ref().map(|axis| axis.dual_kernel());
        self.processes.agree(Transposed::new(&self.schedule, kernels))
    }

    /// A step that is not counted, and is left out of the budget.
    pub fn replay(
        &mut self,
        job: Job,
        given: &[[F; M]],
        result: &mut [[F; M]],
    ) -> Result<(), Error> {
        let given = Interleaved(given);
        let swept = self.schedule.step(job, Transfer::new(&given, result), &self.processes);
        swept.map(drop).map_err(|failed| failed.into_error(job.dt))
    }

    /// Multiplies weights by the transposed Jacobian of a step that is known to succeed.
    pub fn pull_back(
        &mut self,
        memory: &mut Transposed<F, M>,
        job: Job,
        states: &[[F; M]],
        weights: &mut Vec<[F; M]>,
    ) -> Result<(), Error> {
        let pulled = self.schedule.pull_back(memory, job, states, weights, &self.processes);
        pulled.map_err(|failed| failed.into_error(job.dt))
    }

    pub(super) fn transposed_derivative<E: Dimension>(
        &mut self,
        states: &[[F; M]],
        weights: &ArrayRef<F, E>,
        job: Job,
    ) -> Result<Array<F, E>, Error> {
        let subdomain = &{ *self.subdomain() };
        let (mut on_ghosts, mut product) = self.processes.agree((|| {
            let given = self.finite_in_fluid("the weights", copied(subdomain, weights)?)?;
            Ok((given, allocate([F::zero(); M], states.len())?))
        })())?;
        self.replay(job, states, &mut product)?;

        // A step leaves a host's ghost cells alone, so their own weights pass it by.
        let own = |axis: AxisDescription| own_part(subdomain, axis.axis.index());
        product.fill([F::zero(); M]);
        (view_mut(subdomain, &mut product).slice_each_axis_mut(own))
            .assign(&view(subdomain, &on_ghosts).slice_each_axis(own));
        view_mut(subdomain, &mut on_ghosts).slice_each_axis_mut(own).fill(F::zero());
        self.pull_back(&mut self.transposed()?, job, states, &mut product)?;
        let numbers = product.as_flattened_mut().iter_mut().zip(on_ghosts.as_flattened());
        numbers.for_each(|(pulled, &own)| *pulled += own);
        Ok(shaped_like(
            weights,
            self.processes.agree(self.finite_in_fluid("the product", product))?,
        ))
    }
}
