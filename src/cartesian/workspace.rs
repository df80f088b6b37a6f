//! Stepping the host program's own field.

use std::fmt;

use ndarray::{Array, ArrayRef, Dimension};
use num_traits::Zero;

use super::Scheme;
use super::arrays::{check_shape, view, view_mut};
use super::driver::{Driver, sweep_each_axis};
use super::processes::Alone;
use crate::error::{all_finite, allocate};
use crate::grid::Subdomain;
use crate::kernel::FieldSweep;
use crate::solver::check_step;
use crate::solver::control::{Speed, within_tolerance};
use crate::{Error, Grid, Precision};

/// Steps an array that belongs to your program, of any layout, with the same kernel as
/// [`Solver`](super::Solver).
///
/// You own the time loop, and count its steps: the count decides the order of the axes. A step allocates
/// nothing, starts no threads unless the scheme was built with [`threads`](super::Builder::threads), and
/// leaves the array untouched if it fails. On [`Error::CourantExceeded`], try again with 0.9 times its
/// `max_step`.
///
/// ```
/// use monoflux::cartesian::{Advection, Scheme, Workspace};
/// use monoflux::{Grid, boundaries::Periodic, ndarray::Array3};
///
/// let scheme = Scheme::builder(Advection::new([1.0, 0.5])?).boundary(Periodic).build()?;
/// let mut workspace = Workspace::new(&scheme, [Grid::new(0.0, 1.0, 20)?; 2])?;
/// let mut dye = Array3::from_shape_fn((20, 20, 1), |(i, j, _)| f64::from(i < 5 && j < 5));
///
/// let (mut t, mut dt) = (0.0, workspace.stable_step(&dye, 0.0)?);
/// for steps in 0..10 {
///     (t, dt) = (t + dt, workspace.step(&mut dye, t, dt, steps)?);
/// }
/// assert!((dye.sum() - 25.0).abs() < 1e-12);
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone)]
pub struct Workspace<const M: usize, const D: usize, F: Precision = f64> {
    driver: Driver<M, D, F>,
    /// Whether the settings have been checked against real states.
    is_checked: bool,
    guarded: u64,
}

impl<const M: usize, const D: usize, F: Precision> Workspace<M, D, F> {
    /// For fields on these grids. It holds one copy of a field.
    ///
    /// # Errors
    /// If there are too many cells, memory runs out, or a state to balance about is not steady.
    pub fn new(scheme: &Scheme<M, D, F>, grids: [Grid; D]) -> Result<Self, Error> {
        Ok(Self {
            driver: Driver::new(scheme.clone(), (Subdomain::all_of(grids), Alone), 1)?,
            is_checked: false,
            guarded: 0,
        })
    }

    /// The stable step for a field at time `t`. Infinite if nothing limits it.
    ///
    /// # Errors
    /// If the shape is wrong, or a state is not finite and admissible.
    pub fn stable_step(
        &mut self,
        field: &ArrayRef<F, impl Dimension>,
        t: f64,
    ) -> Result<f64, Error> {
        self.read(field, t)?;
        let speed = self.survey(t)?.merge(self.driver.edge_speed(&self.driver.result, t)?);
        Ok(self.step_for(speed, t))
    }

    /// Advances a field in place from `t` by `dt`, as the step that follows `steps` others. Returns the next
    /// stable step.
    ///
    /// # Errors
    /// If the shape is wrong, or as for [`Solver::step`](super::Solver::step).
    pub fn step(
        &mut self,
        field: &mut ArrayRef<F, impl Dimension>,
        t: f64,
        dt: f64,
        steps: u64,
    ) -> Result<f64, Error> {
        check_step(t, dt)?;
        self.read(field, t)?;
        let (guarded, speed) = self
            .driver
            .step(None, (t, dt, steps), t + dt)
            .map_err(|failed| failed.into_error(dt))?;
        field.assign(&view(&self.driver.subdomain.parts, &self.driver.result));
        self.guarded += guarded;
        // This step stands. If a boundary is bad at its end, the next step says so.
        let edges = self.driver.edge_speed(&self.driver.result, t + dt).unwrap_or(Speed::NONE);
        Ok(self.step_for(speed.merge(edges), t + dt))
    }

    /// The exact derivative of that step along `direction`: its Jacobian times a vector. It costs a few
    /// steps, and allocates three copies of the field.
    ///
    /// # Errors
    /// If a shape is wrong, the direction or the result is not finite, or the step itself would fail.
    pub fn derivative<E: Dimension>(
        &mut self,
        field: &ArrayRef<F, E>,
        direction: &ArrayRef<F, E>,
        t: f64,
        dt: f64,
        steps: u64,
    ) -> Result<Array<F, E>, Error> {
        check_step(t, dt)?;
        self.read(field, t)?;
        let Driver { scheme, subdomain, result, .. } = &self.driver;
        check_shape(&subdomain.parts, M, direction)?;
        all_finite("the direction", direction.iter().map(|change| change.to_f64()))?;
        let mut duals = allocate([F::Dual::zero(); M], result.len())?;
        for ((dual, value), change) in
            duals.as_flattened_mut().iter_mut().zip(result.as_flattened()).zip(direction)
        {
            *dual = value.with_tangent(*change);
        }
        let kernels = scheme.axes().each_ref().map(|axis| axis.dual_kernel().clone());
        let mut sweep =
            FieldSweep::new(kernels, *subdomain, self.driver.pacing().threads().unwrap_or(1))?;
        sweep_each_axis(
            (&mut sweep, subdomain, &Alone),
            (None, &mut duals),
            (t, dt, steps),
            |_, _, _| (),
        )
        .map_err(|failed| failed.into_error(dt))?;

        let mut product = direction.to_owned();
        product
            .iter_mut()
            .zip(duals.as_flattened())
            .for_each(|(change, &dual)| *change = F::split(dual).1);
        all_finite("the product", product.iter().map(|change| change.to_f64()))?;
        Ok(product)
    }

    /// How many times the guard took a node towards first order, in the steps that succeeded.
    pub fn guarded_nodes(&self) -> u64 {
        self.guarded
    }

    fn read(&mut self, field: &ArrayRef<F, impl Dimension>, t: f64) -> Result<(), Error> {
        check_shape(&self.driver.subdomain.parts, M, field)?;
        view_mut(&self.driver.subdomain.parts, &mut self.driver.result).assign(field);
        crate::error::finite("the time", t)?;
        if !self.is_checked {
            self.survey(t)?;
            self.driver.check_against(None, t)?;
            self.is_checked = true;
        }
        Ok(())
    }

    fn survey(&mut self, t: f64) -> Result<Speed, Error> {
        self.driver
            .survey(None, None, t, self.driver.sweep.threads())
            .map_err(|failed| failed.into_error(0.0))
    }

    fn step_for(&mut self, speed: Speed, t: f64) -> f64 {
        let pacing = self.driver.pacing();
        let (dt, tolerance) = (speed.stable_step_from(pacing, t), pacing.source_tolerance());
        within_tolerance(tolerance, (t, dt), |dt, tolerance| {
            self.driver.source_error(None, (t, dt), tolerance)
        })
    }
}

impl<const M: usize, const D: usize, F: Precision> fmt::Debug for Workspace<M, D, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Workspace")
            .field("grids", &self.driver.subdomain.parts)
            .finish_non_exhaustive()
    }
}
