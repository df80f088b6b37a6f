//! The terms that a run's result is the sum of.

use ndarray::{ArrayRef, Dimension};

use super::Number;
use crate::error::{finite, require, setup};
use crate::kernel::Processes;
use crate::solver::{Launch, Solver, copied};
use crate::state::state;
use crate::{Error, Precision, Real, State};

type Quantity<'a, X, F, const M: usize> = Box<dyn Fn(X, State<Number<F>, M>) -> Number<F> + 'a>;

pub(super) enum Term<'a, const M: usize, const D: usize, F: Precision> {
    Integral(Quantity<'a, [f64; D], F, M>),
    /// Of a mean of some cells' states: their places in this process's array, and their shares.
    At(Vec<(usize, f64)>, Quantity<'a, (), F, M>),
    /// The user's own derivative by each cell's state, and what the value is more than its product with them.
    Linear(Vec<[F; M]>, f64),
}

impl<const M: usize, const D: usize, F: Precision> Term<'_, M, D, F> {
    /// At these states of the solver's cells.
    pub fn value<R: Launch>(
        &self,
        solver: &Solver<M, D, F, R>,
        states: &[[F; M]],
    ) -> Result<f64, Error> {
        let value = match self {
            Self::Integral(quantity) => {
                let values = cells(solver).map(|(i, x)| quantity(x, seeded(states[i], M)).to_f64());
                total(solver, values.sum()) * solver.driver.subdomain().cell_volume()
            }
            Self::At(shares, quantity) => {
                quantity((), seeded(mean(solver, shares, states), M)).to_f64()
            }
            Self::Linear(weights, rest) => rest + product(solver, weights, states),
        };
        finite("a term of the result", value)
    }

    /// Adds its derivative by those states.
    pub fn add_gradient<R: Launch>(
        &self,
        solver: &Solver<M, D, F, R>,
        states: &[[F; M]],
        weights: &mut [[F; M]],
    ) {
        match self {
            Self::Integral(quantity) => {
                let volume = F::from_f64(solver.driver.subdomain().cell_volume());
                for (i, x) in cells(solver) {
                    for (k, weight) in weights[i].iter_mut().enumerate() {
                        *weight += F::split(quantity(x, seeded(states[i], k))).1 * volume;
                    }
                }
            }
            Self::At(shares, quantity) => {
                let u = mean(solver, shares, states);
                for k in 0..M {
                    let rate = F::split(quantity((), seeded(u, k))).1;
                    shares
                        .iter()
                        .for_each(|&(i, share)| weights[i][k] += rate * F::from_f64(share));
                }
            }
            Self::Linear(own, _) => {
                for (i, _) in cells(solver) {
                    (0..M).for_each(|k| weights[i][k] += own[i][k]);
                }
            }
        }
    }
}

/// With a tangent in this component, if there is one.
fn seeded<F: Precision, const M: usize>(u: [F; M], component: usize) -> State<Number<F>, M> {
    state!(|k| u[k].with_tangent(F::from_f64((k == component).into())))
}

/// The place in the array and the centre of each that is not solid.
fn cells<const M: usize, const D: usize, F: Precision, R>(
    solver: &Solver<M, D, F, R>,
) -> impl Iterator<Item = (usize, [f64; D])> {
    solver.in_fluid(solver.driver.subdomain().centres().enumerate())
}

/// A user's field, with zeros for whatever its solid cells hold. The rest must be finite.
pub(super) fn copied_in_fluid<const M: usize, const D: usize, F: Precision>(
    solver: &Solver<M, D, F, impl Processes>,
    name: &'static str,
    field: &ArrayRef<F, impl Dimension>,
) -> Result<Vec<[F; M]>, Error> {
    let driver = &solver.driver;
    driver.processes.agree(copied(driver.subdomain(), field).and_then(|mut copy| {
        let solid =
            copy.iter_mut().enumerate().filter(|&(i, _)| driver.schedule.solids.contains(i));
        solid.for_each(|(_, numbers)| *numbers = [F::zero(); M]);
        driver.finite_in_fluid(name, copy)
    }))
}

/// Over all the processes.
fn total<const M: usize, const D: usize, F: Precision>(
    solver: &Solver<M, D, F, impl Processes>,
    own: f64,
) -> f64 {
    let mut sum = [own];
    solver.driver.processes.add_up(&mut sum);
    sum[0]
}

/// Of two fields, over all the cells that are not solid.
pub(super) fn product<const M: usize, const D: usize, F: Precision>(
    solver: &Solver<M, D, F, impl Processes>,
    first: &[[F; M]],
    second: &[[F; M]],
) -> f64 {
    let of_cell =
        |(a, b): (&[F; M], &[F; M])| (0..M).map(|k| a[k].to_f64() * b[k].to_f64()).sum::<f64>();
    total(solver, solver.in_fluid(first.iter().zip(second)).map(of_cell).sum())
}

fn mean<const M: usize, const D: usize, F: Precision>(
    solver: &Solver<M, D, F, impl Processes>,
    shares: &[(usize, f64)],
    states: &[[F; M]],
) -> [F; M] {
    let mut sums: [f64; M] = std::array::from_fn(|k| {
        shares.iter().map(|&(i, share)| share * states[i][k].to_f64()).sum()
    });
    solver.driver.processes.add_up(&mut sums);
    sums.map(F::from_f64)
}

/// The cells of this process whose centres lie about a point, with their shares in a linear interpolation. Solid
/// cells, and those that would lie past a side, leave theirs to the rest.
pub(super) fn shares_at<const M: usize, const D: usize, F: Precision>(
    solver: &Solver<M, D, F, impl Processes>,
    point: [f64; D],
) -> Result<Vec<(usize, f64)>, Error> {
    let mut along = [[(0, 0.0); 2]; D];
    for (axis, (grid, x)) in solver.grids().iter().zip(point).enumerate() {
        require(
            (grid.left()..=grid.right()).contains(&x),
            "a term's position",
            x,
            "within the grid",
        )?;
        let (centres, cells) = ((x - grid.left()) / grid.dx() - 0.5, grid.cells());
        let is_ring = solver.scheme().axes()[axis].method().is_periodic();
        let centres =
            if is_ring { centres + cells as f64 } else { centres.clamp(0.0, (cells - 1) as f64) };
        let (left, share) = (centres as usize, centres.fract());
        along[axis] = [(left % cells, 1.0 - share), ((left + 1) % cells, share)];
    }
    let held = |corner: usize| {
        let picked: [_; D] = std::array::from_fn(|axis| along[axis][corner >> axis & 1]);
        let index = solver.driver.subdomain().index_of(picked.map(|(cell, _)| cell))?;
        let share: f64 = picked.iter().map(|(_, share)| share).product();
        (!solver.driver.schedule.solids.contains(index)).then_some((index, share))
    };
    let shares: Vec<_> = (0..1 << D).filter_map(held).collect();
    let fluid = total(solver, shares.iter().map(|(_, share)| share).sum());
    setup(fluid > 0.0, "a term's position has only solid cells about it")?;
    Ok(shares.into_iter().map(|(index, share)| (index, share / fluid)).collect())
}
