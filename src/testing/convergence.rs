//! Orders of convergence, by measurement.

use std::fmt;

use super::Failure;
use super::failure::ensure;
use crate::error::{require, setup};
use crate::norms::l1;
use crate::state::to_state;
use crate::{Error, IntoState, Solver};

/// An order this far below its claim still passes.
const ORDER_SLACK: f64 = 0.1;

/// L1 errors on finer and finer grids, summed over the components. Print it for a table.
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
/// Convergence::against(exact, &[100, 200, 400], 0.5, solver)?.has_order(2.0)?;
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
        setup(
            sizes.len() >= 2 && sizes.is_sorted_by(|a, b| a < b),
            "a study needs two or more increasing sizes",
        )?;
        Self::new(sizes.iter().map(|&cells| {
            let solver = solved(&mut solver, cells, end)?;
            Ok((
                cells,
                l1(
                    solver.grid().dx(),
                    solver.iter().map(|(x, u)| (u - to_state(exact(x, end))).abs().sum()),
                ),
            ))
        }))
    }

    /// By refinement alone: each grid's error is its distance from the next, which has twice the cells.
    ///
    /// The finer solution is interpolated to fourth order, which leaves out the two edge cells.
    ///
    /// # Errors
    /// If there are not three or more sizes that each double the last, or a run fails.
    pub fn by_refinement<const M: usize>(
        sizes: &[usize],
        end: f64,
        mut solver: impl FnMut(usize) -> Result<Solver<M>, Error>,
    ) -> Result<Self, Error> {
        let doubling = sizes.windows(2).all(|pair| pair[0].checked_mul(2) == Some(pair[1]));
        setup(
            sizes.len() >= 3 && doubling,
            "a study by refinement needs three or more sizes, each twice the last",
        )?;
        let solvers = sizes
            .iter()
            .map(|&cells| solved(&mut solver, cells, end))
            .collect::<Result<Vec<_>, _>>()?;
        Self::new(solvers.windows(2).map(|pair| {
            let fine: Vec<_> = pair[1].states().collect();
            let between = fine[1..]
                .windows(4)
                .step_by(2)
                .map(|v| ((v[1] + v[2]) * 9.0 - (v[0] + v[3])) / 16.0);
            let distances = pair[0]
                .states()
                .skip(1)
                .zip(between)
                .map(|(coarse, fine)| (coarse - fine).abs().sum());
            Ok((pair[0].grid().cells(), l1(pair[0].grid().dx(), distances)))
        }))
    }

    fn new(errors: impl Iterator<Item = Result<(usize, f64), Error>>) -> Result<Self, Error> {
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

    /// Checks that [`order`](Self::order) is at least `claimed` less 0.1.
    ///
    /// # Errors
    /// If it is not.
    pub fn has_order(&self, claimed: f64) -> Result<(), Failure> {
        ensure(self.order() >= claimed - ORDER_SLACK, || {
            format!("the order is {:.2}, not {claimed}", self.order())
        })
    }
}

fn solved<const M: usize>(
    make: &mut impl FnMut(usize) -> Result<Solver<M>, Error>,
    cells: usize,
    end: f64,
) -> Result<Solver<M>, Error> {
    let mut solver = make(cells)?;
    let found = solver.grid().cells();
    require(
        found == cells,
        "the solver's number of cells",
        found as f64,
        "the number that the study asked for",
    )?;
    solver.advance_to(end)?;
    Ok(solver)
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
