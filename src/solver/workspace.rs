//! Stepping the host program's own field.

use std::fmt;

use ndarray::{Array, ArrayRef, AxisDescription, Dimension, Ix2};

use super::arrays::{check_shape, own_part, view, view_mut};
use super::budget::FieldBudget;
use super::control::{Speed, check_step};
use super::driver::Driver;
use crate::boundaries::Side;
use crate::error::{allocate, at_most, finite, setup};
use crate::grid::Subdomain;
use crate::kernel::{Alone, Cells, Interleaved, Job};
use crate::scheme::axes::Scheme;
use crate::{Error, Grid, Precision};

/// Steps an array that belongs to your program, of any layout, with the same kernel as
/// [`Solver`](super::Solver).
///
/// You own the time loop, and count its steps: the count decides the order of the axes. A step allocates
/// nothing, starts no threads unless the scheme was built with [`threads`](crate::cartesian::Builder::threads), and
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
    pub(crate) driver: Driver<M, D, F, Alone>,
    /// Where a step is written, so that a failure leaves the host's array whole.
    pub(crate) result: Vec<[F; M]>,
    /// Whether the settings have been checked against real states.
    is_checked: bool,
}

impl<const M: usize, const D: usize, F: Precision> Workspace<M, D, F> {
    /// For fields on these grids. It holds one copy of a field.
    ///
    /// # Errors
    /// If there are too many cells, memory runs out, or a state to balance about is not steady.
    pub fn new(scheme: &Scheme<M, D, F>, grids: [Grid; D]) -> Result<Self, Error> {
        Self::with_ghosts(scheme, grids, [[false; 2]; D])
    }

    /// For fields that also hold [`Scheme::ghost_cells`] cells past every side, edges and corners included.
    ///
    /// You fill them before each step, from the neighbouring subdomains or by your own rule, and the
    /// scheme's boundaries are not used. A step reads them and does not change them.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_host_ghosts(scheme: &Scheme<M, D, F>, grids: [Grid; D]) -> Result<Self, Error> {
        Self::with_ghosts(scheme, grids, [[true; 2]; D])
    }

    /// [`with_host_ghosts`](Self::with_host_ghosts) past some sides only, each an axis and one of its ends.
    /// The scheme's boundaries apply at the others.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or if an axis does not exist, or is periodic and has one such side.
    pub fn with_host_ghosts_at(
        scheme: &Scheme<M, D, F>,
        grids: [Grid; D],
        sides: impl IntoIterator<Item = (usize, Side)>,
    ) -> Result<Self, Error> {
        let mut given = [[false; 2]; D];
        for (axis, side) in sides {
            at_most("the axis, counted from zero,", axis, D - 1)?;
            given[axis][side.index()] = true;
        }
        Self::with_ghosts(scheme, grids, given)
    }

    /// The host gives the ghost cells past the ends that are marked.
    pub(crate) fn with_ghosts(
        scheme: &Scheme<M, D, F>,
        grids: [Grid; D],
        given: [[bool; 2]; D],
    ) -> Result<Self, Error> {
        let mut subdomain = Subdomain::all_of(grids);
        for (axis, (scheme, given)) in scheme.axes().iter().zip(given).enumerate() {
            let is_whole = !scheme.method().is_periodic() || given[0] == given[1];
            setup(is_whole, "a part of a ring needs host ghosts at both ends")?;
            subdomain.host_ghosts[axis] =
                given.map(|is_given| usize::from(is_given) * scheme.ghost_cells());
        }
        let result = allocate([F::zero(); M], subdomain.count()?)?;
        let driver = Driver::new(scheme.with_open_ends(given), subdomain, Alone, 1)?;
        Ok(Self { driver, result, is_checked: false })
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
        self.with_cells(field, |workspace, cells| workspace.stable_step_of(cells, t))
    }

    /// Advances a field in place from `t` by `dt`, as the step that follows `steps` others. Returns the next
    /// stable step, which cannot allow for ghost cells that you have yet to fill.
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
        let next = self.with_cells(field, |workspace, cells| {
            workspace.step_from(cells, Job::step(t, dt, steps))
        })?;
        let subdomain = self.driver.subdomain();
        let own = |axis: AxisDescription| own_part(subdomain, axis.axis.index());
        field.slice_each_axis_mut(own).assign(&view(subdomain, &self.result).slice_each_axis(own));
        Ok(next)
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
        self.hold(field, t, dt)?;
        self.driver.derivative(&self.result, direction, Job::step(t, dt, steps))
    }

    /// That step's transposed Jacobian times `weights`. If those are a number's gradient by the field after the step,
    /// this is its gradient by the field before. What it puts on your ghost cells belongs to the cells that you
    /// filled them from.
    ///
    /// # Errors
    /// If a shape is wrong, the weights or the result are not finite, or the step itself would fail.
    pub fn transposed_derivative<E: Dimension>(
        &mut self,
        field: &ArrayRef<F, E>,
        weights: &ArrayRef<F, E>,
        t: f64,
        dt: f64,
        steps: u64,
    ) -> Result<Array<F, E>, Error> {
        self.hold(field, t, dt)?;
        self.driver.transposed_derivative(&self.result, weights, Job::step(t, dt, steps))
    }

    /// Copies a field to `result`, as the start of this step.
    fn hold(&mut self, field: &ArrayRef<F, impl Dimension>, t: f64, dt: f64) -> Result<(), Error> {
        check_step(t, dt)?;
        check_shape(self.driver.subdomain(), M, field)?;
        view_mut(self.driver.subdomain(), &mut self.result).assign(field);
        self.check_once(None, t)
    }

    /// How many times the guard took a node towards first order, in the steps that succeeded.
    pub fn guarded_nodes(&self) -> u64 {
        self.driver.tally.guarded
    }

    /// How many times an [`Imposed`](crate::boundaries::Imposed) end left a condition out, since no wave could carry
    /// it in. Each counts once for each step, and for each cell along the side.
    pub fn conditions_left_out(&self) -> u64 {
        self.driver.tally.left_out
    }

    /// What has passed the faces and been added, if the scheme was built to keep that.
    pub fn budget(&self) -> Option<FieldBudget<'_, M, D, F>> {
        self.driver.field_budget()
    }

    /// Shows `work` a field where it lies, if a step can read it there. Otherwise it is copied to `result`,
    /// which `None` stands for in the methods below.
    fn with_cells<R>(
        &mut self,
        field: &ArrayRef<F, impl Dimension>,
        work: impl FnOnce(&mut Self, Option<&dyn Cells<F, M>>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        check_shape(self.driver.subdomain(), M, field)?;
        if let Some(numbers) = field.as_slice() {
            work(self, Some(&Interleaved(numbers.as_chunks().0)))
        } else if let Ok(line) = field.view().into_dimensionality::<Ix2>() {
            work(self, Some(&line))
        } else {
            view_mut(self.driver.subdomain(), &mut self.result).assign(field);
            work(self, None)
        }
    }

    fn check_once(&mut self, cells: Option<&dyn Cells<F, M>>, t: f64) -> Result<(), Error> {
        if !self.is_checked {
            self.driver.first_survey(cells.unwrap_or(&Interleaved(&self.result)), t)?;
            self.is_checked = true;
        }
        Ok(())
    }

    pub(crate) fn stable_step_of(
        &mut self,
        cells: Option<&dyn Cells<F, M>>,
        t: f64,
    ) -> Result<f64, Error> {
        self.check_once(cells, finite("the time", t)?)?;
        let (driver, copy) = (&mut self.driver, Interleaved(&self.result));
        let (cells, threads) = (cells.unwrap_or(&copy), driver.schedule.threads());
        let speed =
            driver.survey(cells, None, t, threads).map_err(|failed| failed.into_error(0.0))?;
        let dt =
            speed.merge(driver.edge_speed(cells, t)?).stable_step_from(driver.scheme.any_axis(), t);
        Ok(driver.within_tolerance(cells, t, dt))
    }

    /// Leaves the new states in `result`, and returns their stable step.
    pub(crate) fn step_from(
        &mut self,
        cells: Option<&dyn Cells<F, M>>,
        job: Job,
    ) -> Result<f64, Error> {
        check_step(job.t, job.dt)?;
        self.check_once(cells, job.t)?;
        let (driver, end) = (&mut self.driver, job.t + job.dt);
        let speed = driver
            .step(cells, &mut self.result, job, end)
            .map_err(|failed| failed.into_error(job.dt))?;
        let result = &Interleaved(&self.result);
        // The host has yet to fill its ghost cells. If a boundary is bad, the next step says so.
        let axes =
            driver.open_axes().filter(|&axis| driver.subdomain().host_ghosts[axis] == [0; 2]);
        let edges = driver.speed_past(axes, result, end).unwrap_or(Speed::NONE);
        let dt = speed.merge(edges).stable_step_from(driver.scheme.any_axis(), end);
        Ok(driver.within_tolerance(result, end, dt))
    }
}

impl<const M: usize, const D: usize, F: Precision> fmt::Debug for Workspace<M, D, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Workspace")
            .field("grids", &self.driver.subdomain().parts)
            .finish_non_exhaustive()
    }
}
