//! Stepping the host program's own arrays.

use std::fmt;

use ndarray::{Array, ArrayRef, Dimension};

use crate::boundaries::Side;
use crate::error::length;
use crate::kernel::{Components, Interleaved, Job, split_states};
use crate::scheme::axes;
use crate::{Budget, Error, Grid, Precision, Scheme, solver};

/// Steps arrays that belong to your program, with the same kernel as [`Solver`](crate::Solver).
///
/// You own the time loop. A step allocates nothing, starts no threads unless the scheme was built
/// with [`threads`](crate::Builder::threads), and leaves the arrays untouched if it fails.
///
/// ```
/// use monoflux::prelude::*;
/// use monoflux::systems::Burgers;
///
/// let grid = Grid::new(0.0, 1.0, 100)?;
/// let mut u: Vec<[f64; 1]> = grid.centres().map(|x| [x]).collect();
/// let mut workspace = Workspace::new(&Scheme::builder(Burgers).build()?, grid)?;
///
/// let (mut t, mut dt) = (0.0, workspace.stable_step_interleaved(&u, 0.0)?);
/// for _ in 0..20 {
///     let next = workspace.step_interleaved(&mut u, t, dt)?;
///     (t, dt) = (t + dt, next);
/// }
/// assert!((u[50][0] - grid.centre(50) / (1.0 + t)).abs() < 1e-4);
/// # Ok::<(), monoflux::Error>(())
/// ```
///
/// Waves can speed up within a step, above all in the first one from a jump. On
/// [`Error::CourantExceeded`], try again with 0.9 times its `max_step`.
#[derive(Clone)]
pub struct Workspace<const M: usize, F: Precision = f64>(solver::Workspace<M, 1, F>);

impl<const M: usize, F: Precision> Workspace<M, F> {
    /// For arrays that hold the grid's cells alone. The scheme's boundaries apply.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn new(scheme: &Scheme<M, F>, grid: Grid) -> Result<Self, Error> {
        Self::with_ghosts(scheme, grid, [false; 2])
    }

    /// For arrays that also hold [`Scheme::ghost_cells`] cells before the grid and as many after it.
    ///
    /// You fill them before each step, from a neighbouring subdomain or by your own rule, and the
    /// scheme's boundaries are not used. A step reads them and does not change them.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn with_host_ghosts(scheme: &Scheme<M, F>, grid: Grid) -> Result<Self, Error> {
        Self::with_ghosts(scheme, grid, [true; 2])
    }

    /// [`with_host_ghosts`](Self::with_host_ghosts) at one end only, for the first or last of some
    /// subdomains. The scheme's boundary applies at the other.
    ///
    /// # Errors
    /// If the scheme is periodic, or memory runs out.
    pub fn with_host_ghosts_at(
        scheme: &Scheme<M, F>,
        grid: Grid,
        end: Side,
    ) -> Result<Self, Error> {
        Self::with_ghosts(scheme, grid, [end == Side::Left, end == Side::Right])
    }

    fn with_ghosts(scheme: &Scheme<M, F>, grid: Grid, given: [bool; 2]) -> Result<Self, Error> {
        solver::Workspace::with_ghosts(&axes::Scheme::from(scheme.clone()), [grid], [given])
            .map(Self)
    }

    /// Advances an array of whole states from `t` by `dt`, and returns the next stable step.
    ///
    /// A flat array becomes one of states with `flat.as_chunks_mut().0`. The returned step is
    /// infinite if nothing limits it, and cannot allow for ghost cells that you have yet to fill.
    ///
    /// # Errors
    /// If the length is wrong, or as for [`Solver::step`](crate::Solver::step).
    pub fn step_interleaved(
        &mut self,
        states: &mut [[F; M]],
        t: f64,
        dt: f64,
    ) -> Result<f64, Error> {
        self.check_lengths([states.len()])?;
        let next = self.0.step_from(Some(&Interleaved(states)), Job::step(t, dt, 0))?;
        let own = self.0.driver.subdomain().own(0);
        states[own.clone()].copy_from_slice(&self.0.result[own]);
        Ok(next)
    }

    /// [`step_interleaved`](Self::step_interleaved) for one array per component.
    ///
    /// # Errors
    /// As for `step_interleaved`.
    pub fn step_components(
        &mut self,
        components: [&mut [F]; M],
        t: f64,
        dt: f64,
    ) -> Result<f64, Error> {
        let arrays = components.each_ref().map(|array| &**array);
        self.check_lengths(arrays.map(<[F]>::len))?;
        let next = self.0.step_from(Some(&Components(arrays)), Job::step(t, dt, 0))?;
        let own = self.0.driver.subdomain().own(0);
        split_states(&self.0.result[own.clone()], components.map(|array| &mut array[own.clone()]));
        Ok(next)
    }

    /// The stable step for an array of whole states at time `t`. Infinite if nothing limits it.
    ///
    /// # Errors
    /// If the length is wrong, or a state is not finite and admissible.
    pub fn stable_step_interleaved(&mut self, states: &[[F; M]], t: f64) -> Result<f64, Error> {
        self.check_lengths([states.len()])?;
        self.0.stable_step_of(Some(&Interleaved(states)), t)
    }

    /// [`stable_step_interleaved`](Self::stable_step_interleaved) for one array per component.
    ///
    /// # Errors
    /// As for `stable_step_interleaved`.
    pub fn stable_step_components(&mut self, components: [&[F]; M], t: f64) -> Result<f64, Error> {
        self.check_lengths(components.map(<[F]>::len))?;
        self.0.stable_step_of(Some(&Components(components)), t)
    }

    /// The exact derivative of a step along `direction`: its Jacobian times a vector. Both arrays have
    /// a row for each cell, and [`aview2`](ndarray::aview2) makes one from a slice of states.
    ///
    /// # Errors
    /// If a shape is wrong, the direction or the result is not finite, or the step itself would fail.
    pub fn derivative<E: Dimension>(
        &mut self,
        field: &ArrayRef<F, E>,
        direction: &ArrayRef<F, E>,
        t: f64,
        dt: f64,
    ) -> Result<Array<F, E>, Error> {
        self.0.derivative(field, direction, t, dt, 0)
    }

    /// A step's transposed Jacobian times `weights`, as
    /// [in several dimensions](crate::cartesian::Workspace::transposed_derivative).
    ///
    /// # Errors
    /// If a shape is wrong, the weights or the result are not finite, or the step itself would fail.
    pub fn transposed_derivative<E: Dimension>(
        &mut self,
        field: &ArrayRef<F, E>,
        weights: &ArrayRef<F, E>,
        t: f64,
        dt: f64,
    ) -> Result<Array<F, E>, Error> {
        self.0.transposed_derivative(field, weights, t, dt, 0)
    }

    /// How many times the guard took a node towards first order, in the steps that succeeded.
    pub fn guarded_nodes(&self) -> u64 {
        self.0.guarded_nodes()
    }

    /// How many times an [`Imposed`](crate::boundaries::Imposed) end left a condition out, since no wave could carry
    /// it in. Each counts once for each step.
    pub fn conditions_left_out(&self) -> u64 {
        self.0.conditions_left_out()
    }

    /// What has passed the faces and been added, if the scheme was built to keep that.
    pub fn budget(&self) -> Option<&Budget<M, F>> {
        self.0.driver.budget.as_ref()
    }

    fn check_lengths(&self, lengths: impl IntoIterator<Item = usize>) -> Result<(), Error> {
        let has_ghosts = self.0.driver.subdomain().host_ghosts != [[0; 2]];
        let name = if has_ghosts { "the array, with its ghost cells," } else { "the array" };
        lengths.into_iter().try_for_each(|found| length(name, found, self.0.result.len()))
    }
}

impl<const M: usize, F: Precision> fmt::Debug for Workspace<M, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
