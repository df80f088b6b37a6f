//! A solver on a line.

use std::fmt;
use std::ops::ControlFlow;

use ndarray::{Array, ArrayRef, ArrayViewD, Dimension};

use crate::solver::{self, advance_every, advance_with};
use crate::{Budget, Error, Grid, Precision, Scheme, State};

/// A solution on a grid, and the means to advance it.
///
/// Every state that it holds is finite and admissible. After an error it still holds the last
/// good one, and can go on from there.
///
/// ```
/// use monoflux::prelude::*;
/// use monoflux::systems::Euler;
///
/// let gas = Euler::new(1.4)?;
/// let mut solver = Solver::builder(gas, Grid::new(0.0, 1.0, 200)?)
///     .initial(|x| if x < 0.5 { gas.conserved(1.0, 0.0, 1.0) } else { gas.conserved(0.125, 0.0, 0.1) })
///     .build()?;
/// solver.advance_to(0.16)?;
/// let [_density, velocity, _pressure] = gas.primitive(&solver.state(120).unwrap());
/// assert!((velocity - 0.92745).abs() < 1e-2);
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone)]
pub struct Solver<const M: usize, F: Precision = f64>(pub(crate) solver::Solver<M, 1, F>);

impl<const M: usize, F: Precision> Solver<M, F> {
    /// Takes one full step of length `dt`, whatever the Courant number and largest step that were set.
    ///
    /// # Errors
    /// If `dt` is not positive or cannot change the time, either half has a Courant number above 1,
    /// or a state cannot be kept finite and admissible.
    pub fn step(&mut self, dt: f64) -> Result<(), Error> {
        self.0.step(dt)
    }

    /// The step that meets the Courant number and the largest step, and passes no stop time.
    /// Infinite if nothing limits it. An automatic step may be shorter, for the source's sake.
    ///
    /// # Errors
    /// If a boundary gives a state that is not admissible.
    pub fn stable_step(&self) -> Result<f64, Error> {
        self.0.stable_step()
    }

    /// Takes one automatic step, and returns its length.
    ///
    /// The step aims for the Courant number that was set. It is retaken, shorter, if either half
    /// passes 1, or the guard fails. It is cut as far as the clock allows if a source stage fails.
    ///
    /// # Errors
    /// If no step succeeds, or no wave moves and there is no largest step.
    pub fn advance(&mut self) -> Result<f64, Error> {
        self.0.advance()
    }

    /// Takes automatic steps until the time is exactly `end`. The last few are equal in length.
    ///
    /// # Errors
    /// If `end` is not finite or is past, it is over 1e12 steps away, or a step fails.
    pub fn advance_to(&mut self, end: f64) -> Result<(), Error> {
        self.0.advance_to(end)
    }

    /// [`advance_to`](Self::advance_to), with an observer that sees each step and can stop the run.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use monoflux::prelude::*;
    /// use monoflux::systems::Burgers;
    ///
    /// let mut solver = Solver::builder(Burgers, Grid::new(0.0, 1.0, 50)?).initial(|x| [x]).build()?;
    /// solver.advance_with(1.0, |solver| {
    ///     if solver.steps() < 5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    /// })?;
    /// assert!(solver.steps() == 5 && solver.time() < 1.0);
    /// # Ok::<(), monoflux::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for `advance_to`.
    pub fn advance_with(
        &mut self,
        end: f64,
        mut observer: impl FnMut(&Self) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        advance_with(self, |line| &mut line.0, end, |line, _| observer(line))
    }

    /// Advances to `end`, and shows `frame` the solver at each multiple of `interval` from now, and
    /// at `end`.
    ///
    /// # Errors
    /// As for [`advance_to`](Self::advance_to), or if `interval` is too small to change the time.
    pub fn advance_every(
        &mut self,
        interval: f64,
        end: f64,
        frame: impl FnMut(&Self) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        advance_every(self, |line| &mut line.0, interval, end, frame)
    }

    /// The time of the states.
    pub fn time(&self) -> f64 {
        self.0.time()
    }

    /// The grid.
    pub fn grid(&self) -> &Grid {
        &self.0.grids()[0]
    }

    /// The scheme.
    pub fn scheme(&self) -> &Scheme<M, F> {
        self.0.scheme().any_axis()
    }

    /// The centre and state of each cell that is not solid, from left to right.
    pub fn iter(
        &self,
    ) -> impl DoubleEndedIterator<Item = (f64, State<F, M>)> + ExactSizeIterator + Clone {
        self.0.in_fluid(self.grid().centres().zip(self.states()))
    }

    /// Each cell's state, from left to right. Solid cells are among them, so that these can restart a run.
    pub fn states(
        &self,
    ) -> impl DoubleEndedIterator<Item = State<F, M>> + ExactSizeIterator + Clone {
        self.0.states.iter().map(|&u| u.into())
    }

    /// One cell's state, or `None` if it is solid or past the end.
    pub fn state(&self, cell: usize) -> Option<State<F, M>> {
        self.0.state([cell])
    }

    /// The states, indexed by cell and then by component. Nothing is copied.
    pub fn field(&self) -> ArrayViewD<'_, F> {
        self.0.field()
    }

    /// Whether each cell is [solid](crate::Builder::solid), if there is a mask.
    pub fn solid_cells(&self) -> Option<ArrayViewD<'_, bool>> {
        self.0.solid_cells()
    }

    /// The integral of a quantity over the grid, from its value at each centre. That gives a total, or
    /// with `abs` an L1 norm.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn integral(
        &self,
        mut quantity: impl FnMut(f64, State<F, M>) -> f64,
    ) -> Result<f64, Error> {
        self.0.integral(|[x], u| quantity(x, u))
    }

    /// The greatest value of a quantity at any centre.
    ///
    /// # Errors
    /// If any value is not finite.
    pub fn greatest(
        &self,
        mut quantity: impl FnMut(f64, State<F, M>) -> f64,
    ) -> Result<f64, Error> {
        self.0.greatest(|[x], u| quantity(x, u))
    }

    /// How far the total of the system's [entropy](crate::FluxSystem::entropy) is above that of the state of
    /// rest, which has the least entropy of all fields with the same conserved totals.
    ///
    /// Between walls or on a ring, and without a source, the second law says that it never grows. Unlike the
    /// total itself, it holds no large constant that would hide growth, and it is accurate for very slow flows.
    ///
    /// ```
    /// use monoflux::prelude::*;
    /// use monoflux::systems::ShallowWater;
    ///
    /// let mut tank = Solver::builder(ShallowWater::new(10.0)?, Grid::new(0.0, 1.0, 100)?)
    ///     .boundary(Wall)
    ///     .initial(|x| [if x < 0.5 { 3.0 } else { 1.0 }, 0.0])
    ///     .build()?;
    /// // The energy that is set free as the water levels out.
    /// assert!((tank.entropy_excess()? - 5.0).abs() < 1e-12);
    /// tank.advance_to(1.0)?;
    /// assert!(tank.entropy_excess()? < 1.0);
    /// # Ok::<(), monoflux::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the system gives no entropy, it is not finite, or no state of rest is found.
    pub fn entropy_excess(&self) -> Result<f64, Error> {
        self.0.entropy_excess()
    }

    /// The exact derivative of the next step, of length `dt`, along a direction that is shaped like
    /// [`field`](Self::field): its Jacobian times a vector. For many products,
    /// [`Derivative`](crate::variational::Derivative) keeps its memory between them.
    ///
    /// # Errors
    /// If the shape is wrong, the direction or the result is not finite, or the step itself would fail.
    pub fn derivative<E: Dimension>(
        &self,
        direction: &ArrayRef<F, E>,
        dt: f64,
    ) -> Result<Array<F, E>, Error> {
        self.0.derivative(direction, dt)
    }

    /// The transposed Jacobian of the next step times `weights`, as
    /// [in several dimensions](crate::cartesian::Solver::transposed_derivative).
    ///
    /// # Errors
    /// If the shape is wrong, the weights or the result are not finite, or the step itself would fail.
    pub fn transposed_derivative<E: Dimension>(
        &self,
        weights: &ArrayRef<F, E>,
        dt: f64,
    ) -> Result<Array<F, E>, Error> {
        self.0.transposed_derivative(weights, dt)
    }

    /// How many steps were accepted.
    pub fn steps(&self) -> u64 {
        self.0.steps()
    }

    /// How many automatic steps were thrown away and taken again, shorter.
    pub fn retakes(&self) -> u64 {
        self.0.retakes()
    }

    /// How many times the guard took a node towards first order, in the accepted steps.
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
}

/// A line is a grid of one dimension.
impl<const M: usize, F: Precision> From<Solver<M, F>> for solver::Solver<M, 1, F> {
    fn from(line: Solver<M, F>) -> Self {
        line.0
    }
}

impl<const M: usize, F: Precision> fmt::Debug for Solver<M, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("scheme", self.scheme())
            .field("grid", self.grid())
            .field("time", &self.time())
            .field("steps", &self.steps())
            .finish_non_exhaustive()
    }
}
