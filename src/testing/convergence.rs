//! Orders of convergence, by measurement.

use std::fmt;

use super::Failure;
use super::failure::ensure;
use super::solution::{Profile, Solution, Step};
use crate::error::{positive, require, setup};
use crate::state::to_state;
use crate::{Error, IntoState, Solver, State};

/// An order this far below its claim still passes.
const ORDER_SLACK: f64 = 0.1;
/// An order has settled once it changes by less than this from one grid to the next.
const SETTLED: f64 = 0.1;

/// L1 errors on finer and finer grids, summed over the components. Print it for a table.
///
/// A solver whose scheme has [cell averages](crate::Builder::cell_averages) is compared with averages.
///
/// ```
/// use monoflux::prelude::*;
/// use monoflux::{systems::Advection, testing::Convergence};
///
/// let exact = |x: f64, t: f64| [(std::f64::consts::TAU * (x - t)).sin()];
/// let solver = |cells| {
///     Solver::builder(Advection::new(1.0)?, Grid::new(0.0, 1.0, cells)?)
///         .boundary(Periodic)
///         .initial(|x| exact(x, 0.0))
///         .build()
/// };
/// Convergence::against(exact, &[200, 400, 800], 0.5, solver)?.has_settled_order(2.0)?;
/// # Ok::<(), monoflux::testing::Failure>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Convergence {
    errors: Vec<(usize, f64)>,
}

impl Convergence {
    /// Against `exact(x, t)`. `solver` makes a solver with a given number of cells, which is run to `end`.
    ///
    /// # Errors
    /// If there are not two or more increasing sizes, a run fails, or an error is not finite.
    pub fn against<const M: usize, U: IntoState<M>>(
        exact: impl Fn(f64, f64) -> U,
        sizes: &[usize],
        end: f64,
        mut solver: impl FnMut(usize) -> Result<Solver<M>, Error>,
    ) -> Result<Self, Error> {
        check_increasing(sizes)?;
        Self::new(sizes.iter().map(|&cells| {
            Ok(Solution::of_solver(solver(cells)?, cells, end)?
                .error_against(&|x| to_state(exact(x, end))))
        }))
    }

    /// By refinement alone: each grid's error is its distance from the next, which has twice the cells.
    ///
    /// Finer point values are interpolated to sixth order, which leaves out the two edge cells.
    ///
    /// # Errors
    /// If there are not three or more sizes that each double the last, or a run fails.
    pub fn by_refinement<const M: usize>(
        sizes: &[usize],
        end: f64,
        mut solver: impl FnMut(usize) -> Result<Solver<M>, Error>,
    ) -> Result<Self, Error> {
        Self::refined(sizes, |cells| Solution::of_solver(solver(cells)?, cells, end))
    }

    /// [`against`](Self::against) for any code that takes the states on a ring one step on.
    ///
    /// The ring is [0, 1], it starts from `exact` at the centres, and each step is `Δt = ratio·Δx`. Each
    /// grid takes the whole number of steps that ends nearest to `end`.
    ///
    /// ```
    /// use monoflux::testing::Convergence;
    ///
    /// let upwind = |u: &[[f64; 1]]| (0..u.len()).map(|i| [0.5 * (u[i][0] + u[(i + u.len() - 1) % u.len()][0])]).collect();
    /// let exact = |x: f64, t: f64| (std::f64::consts::TAU * (x - t)).sin();
    /// Convergence::of_function_against(exact, &[100, 200], 0.5, 0.5, upwind)?.has_order(1.0)?;
    /// # Ok::<(), monoflux::testing::Failure>(())
    /// ```
    ///
    /// # Errors
    /// If there are not two or more increasing sizes, `end` or `ratio` is not positive, or a result has
    /// another length or is not finite.
    pub fn of_function_against<const M: usize, U: IntoState<M>>(
        exact: impl Fn(f64, f64) -> U,
        sizes: &[usize],
        end: f64,
        ratio: f64,
        mut step: impl FnMut(&[[f64; M]]) -> Vec<[f64; M]>,
    ) -> Result<Self, Error> {
        Self::stepped_against(&|x, t| to_state(exact(x, t)), false, sizes, [end, ratio], &mut step)
    }

    /// [`of_function_against`](Self::of_function_against) for code whose states are cell averages. `exact` still
    /// gives values at points.
    ///
    /// # Errors
    /// As for that.
    pub fn of_averages_against<const M: usize, U: IntoState<M>>(
        exact: impl Fn(f64, f64) -> U,
        sizes: &[usize],
        end: f64,
        ratio: f64,
        mut step: impl FnMut(&[[f64; M]]) -> Vec<[f64; M]>,
    ) -> Result<Self, Error> {
        Self::stepped_against(&|x, t| to_state(exact(x, t)), true, sizes, [end, ratio], &mut step)
    }

    fn stepped_against<const M: usize>(
        exact: &dyn Fn(f64, f64) -> State<f64, M>,
        averages: bool,
        sizes: &[usize],
        [end, ratio]: [f64; 2],
        step: &mut Step<'_, M>,
    ) -> Result<Self, Error> {
        check_increasing(sizes)?;
        let (end, ratio) = (positive("the end time", end)?, positive("the ratio", ratio)?);
        Self::new(sizes.iter().map(|&cells| {
            let dt = ratio / cells as f64;
            let steps = (end / dt).round().max(1.0);
            let result =
                Solution::of_function(&|x| exact(x, 0.0), averages, [cells, steps as usize], step)?;
            Ok(result.error_against(&|x| exact(x, steps * dt)))
        }))
    }

    /// [`by_refinement`](Self::by_refinement) for such code, with a fixed `Δt/Δx`. The first grid takes
    /// `steps` steps, and each other twice as many as the last.
    ///
    /// # Errors
    /// If there are not three or more sizes that each double the last, there are no steps, or a result has
    /// another length or is not finite.
    pub fn of_function_by_refinement<const M: usize, U: IntoState<M>>(
        initial: impl Fn(f64) -> U,
        sizes: &[usize],
        steps: usize,
        mut step: impl FnMut(&[[f64; M]]) -> Vec<[f64; M]>,
    ) -> Result<Self, Error> {
        Self::stepped_by_refinement(&|x| to_state(initial(x)), false, sizes, steps, &mut step)
    }

    /// [`of_function_by_refinement`](Self::of_function_by_refinement) for code whose states are cell averages.
    /// `initial` still gives values at points.
    ///
    /// # Errors
    /// As for that.
    pub fn of_averages_by_refinement<const M: usize, U: IntoState<M>>(
        initial: impl Fn(f64) -> U,
        sizes: &[usize],
        steps: usize,
        mut step: impl FnMut(&[[f64; M]]) -> Vec<[f64; M]>,
    ) -> Result<Self, Error> {
        Self::stepped_by_refinement(&|x| to_state(initial(x)), true, sizes, steps, &mut step)
    }

    fn stepped_by_refinement<const M: usize>(
        initial: &Profile<'_, M>,
        averages: bool,
        sizes: &[usize],
        steps: usize,
        step: &mut Step<'_, M>,
    ) -> Result<Self, Error> {
        require(steps > 0, "the number of steps", 0.0, "at least 1")?;
        Self::refined(sizes, |cells| {
            let steps = steps.saturating_mul(cells / sizes[0].max(1));
            Solution::of_function(initial, averages, [cells, steps], step)
        })
    }

    fn refined<const M: usize>(
        sizes: &[usize],
        solve: impl FnMut(usize) -> Result<Solution<M>, Error>,
    ) -> Result<Self, Error> {
        let doubling = sizes.windows(2).all(|pair| pair[0].checked_mul(2) == Some(pair[1]));
        setup(
            sizes.len() >= 3 && doubling,
            "a study by refinement needs three or more sizes, each twice the last",
        )?;
        let solutions = sizes.iter().copied().map(solve).collect::<Result<Vec<_>, _>>()?;
        Self::new(solutions.windows(2).map(|pair| Ok(pair[0].error_beside(&pair[1]))))
    }

    pub(super) fn new(
        errors: impl Iterator<Item = Result<(usize, f64), Error>>,
    ) -> Result<Self, Error> {
        let errors = errors.collect::<Result<Vec<_>, _>>()?;
        crate::error::all_finite("the errors", errors.iter().map(|&(_, error)| error))?;
        Ok(Self { errors })
    }

    /// Each grid's number of cells, and its error.
    pub fn errors(&self) -> &[(usize, f64)] {
        &self.errors
    }

    /// The order between each grid and the next. It is infinite if the finer one is exact.
    pub fn orders(&self) -> impl DoubleEndedIterator<Item = f64> {
        self.errors.windows(2).map(|pair| match (pair[0], pair[1]) {
            (_, (_, 0.0)) => f64::INFINITY,
            ((coarse, larger), (fine, smaller)) => {
                (larger / smaller).log(fine as f64 / coarse as f64)
            }
        })
    }

    /// The order between the two finest grids.
    pub fn order(&self) -> f64 {
        self.orders().next_back().unwrap_or(f64::INFINITY)
    }

    /// That order, if it is within 0.1 of the one before it.
    pub fn settled_order(&self) -> Option<f64> {
        let (order, before) = (self.order(), self.orders().nth_back(1)?);
        (order == before || (order - before).abs() <= SETTLED).then_some(order)
    }

    /// Checks that the order has [settled](Self::settled_order), and is at least `claimed` less 0.1.
    ///
    /// # Errors
    /// If it has not, or is not.
    pub fn has_settled_order(&self, claimed: f64) -> Result<(), Failure> {
        ensure(self.settled_order().is_some(), || {
            format!("the order has not settled; add finer grids to these:\n{self}")
        })?;
        self.has_order(claimed)
    }

    /// Checks that [`order`](Self::order) is at least `claimed` less 0.1. One pair of grids can show far more than a
    /// scheme has, so prefer [`has_settled_order`](Self::has_settled_order).
    ///
    /// # Errors
    /// If it is not.
    pub fn has_order(&self, claimed: f64) -> Result<(), Failure> {
        ensure(self.order() >= claimed - ORDER_SLACK, || {
            format!("the order is {:.2}, not {claimed}", self.order())
        })
    }
}

fn check_increasing(sizes: &[usize]) -> Result<(), Error> {
    setup(
        sizes.len() >= 2 && sizes.is_sorted_by(|a, b| a < b),
        "a study needs two or more increasing sizes",
    )
}

impl fmt::Display for Convergence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "   cells   L1 error  order")?;
        let orders =
            [String::new()].into_iter().chain(self.orders().map(|order| format!("{order:7.2}")));
        self.errors
            .iter()
            .zip(orders)
            .try_for_each(|((cells, error), order)| write!(f, "\n{cells:8} {error:10.2e}{order}"))
    }
}

/// One [`Convergence`] for each relaxation time, to see whether the order survives stiffness.
#[derive(Clone, Debug, PartialEq)]
pub struct StiffConvergence {
    studies: Vec<(f64, Convergence)>,
}

impl StiffConvergence {
    /// Runs `study` for each `τ`.
    ///
    /// # Errors
    /// If there is no `τ`, or a study fails.
    pub fn new(
        taus: &[f64],
        mut study: impl FnMut(f64) -> Result<Convergence, Error>,
    ) -> Result<Self, Error> {
        setup(!taus.is_empty(), "a study over tau needs at least one tau")?;
        Ok(Self {
            studies: taus
                .iter()
                .map(|&tau| Ok((tau, study(tau)?)))
                .collect::<Result<_, Error>>()?,
        })
    }

    /// Each `τ`, with its study.
    pub fn studies(&self) -> &[(f64, Convergence)] {
        &self.studies
    }

    /// Checks [`Convergence::has_order`] at every `τ`.
    ///
    /// # Errors
    /// Naming the first `τ` at which the order is lost.
    pub fn has_order(&self, claimed: f64) -> Result<(), Failure> {
        self.studies.iter().try_for_each(|(tau, study)| {
            study
                .has_order(claimed)
                .map_err(|lost| Failure::Violated(format!("at τ = {tau:e}, {lost}")))
        })
    }
}

impl fmt::Display for StiffConvergence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "       τ   L1 error  order")?;
        self.studies.iter().try_for_each(|(tau, study)| {
            let error = study.errors.last().map_or(0.0, |&(_, error)| error);
            write!(f, "\n{tau:8.0e} {error:10.2e}{:7.2}", study.order())
        })
    }
}
