//! Budgets in several dimensions.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use monoflux::boundaries::{Imposed, Side, Wall};
use monoflux::cartesian::{Advection, Solver};
use monoflux::{Grid, State};

use super::{Stirred, rough_plane};
use crate::support::*;

/// The last step's change of each cell, against what its faces and its source are said to have brought.
fn assert_cells_balance<const M: usize, const D: usize>(
    before: &Solver<M, D>,
    after: &Solver<M, D>,
) {
    let (budget, volume): (_, f64) =
        (after.budget().unwrap(), after.grids().iter().map(Grid::dx).product());
    for (x, u) in after.iter() {
        let cell = std::array::from_fn(|axis| (x[axis] / after.grids()[axis].dx()) as usize);
        let mut brought = budget.added_to(cell).unwrap();
        for axis in 0..D {
            let mut next = cell;
            next[axis] += 1;
            brought +=
                budget.through_face(axis, cell).unwrap() - budget.through_face(axis, next).unwrap();
        }
        assert_abs_diff_eq!(
            (u - before.state(cell).unwrap()) * volume,
            brought,
            epsilon = 1e-14 * volume
        );
    }
}

#[test]
fn a_planes_budget_accounts_for_every_cell_and_for_a_long_run() {
    for (cells, threads, end) in [([7, 12], 1, 20.0), ([70, 61], 2, 0.02)] {
        let inlet = Imposed::new().flux(0, |t| -0.01 * t.min(1.0));
        let builder =
            Solver::builder(plane_air(), cells.map(unit)).source(Stirred).threads(threads);
        let builder =
            builder.side(0, Side::Right, Wall).side(1, Side::Left, Wall).side(1, Side::Right, Wall);
        let start = |x: [f64; 2]| {
            rough_plane(x).lerp(
                &plane_air().conserved(1.0, [0.0; 2], 1.0),
                (1.5 - 3.0 * x[0]).clamp(0.0, 1.0),
            )
        };
        let builder = builder.side(0, Side::Left, inlet).initial(start);
        let (first, mut plain) =
            (builder.clone().budget(true).build().unwrap(), builder.build().unwrap());
        let mut solver = first.clone();
        solver.advance_to(end).unwrap();
        plain.advance_to(end).unwrap();
        assert!(
            plain.budget().is_none() && field_bits(plain.field()) == field_bits(solver.field())
        );

        let budget = solver.budget().unwrap();
        let ([left, bottom], [right, top]) =
            (budget.total_through(Side::Left), budget.total_through(Side::Right));
        let total = |solver: &Solver<4, 2>| {
            State::<f64, 4>::from_fn(|k, _| solver.integral(|_, u| u[k]).unwrap())
        };
        let brought = left + bottom - right - top + budget.total_added();
        assert_abs_diff_eq!(total(&solver) - total(&first), brought, epsilon = 1e-11);
        // Both are known without the budget: the inlet's flux, and the source's first component.
        let drained = if end < 1.0 { 0.005 * end * end } else { 0.01 * (end - 0.5) };
        assert_relative_eq!(left[0], -drained, max_relative = 1e-3);
        assert_relative_eq!(budget.total_added()[0], 0.15 * end, max_relative = 1e-2);
        assert_abs_diff_eq!(right[0].abs() + bottom[0].abs() + top[0].abs(), 0.0, epsilon = 1e-13);

        let before = solver.clone();
        assert!(solver.step(1.0).is_err());
        assert_eq!(solver.budget().unwrap().added(), before.budget().unwrap().added());
        solver.advance().unwrap();
        assert_cells_balance(&before, &solver);
    }
}

#[test]
fn a_uniform_wind_carries_its_known_amount_through_each_face_of_a_block() {
    let (wind, cells) = ([1.0, -0.5, 0.25], [4, 5, 6]);
    let builder = Solver::builder(Advection::new(wind).unwrap(), cells.map(unit));
    let mut solver = builder.budget(true).initial(|_| 2.0).build().unwrap();
    solver.step(0.1).unwrap();
    let budget = solver.budget().unwrap();
    for axis in 0..3 {
        let (amount, mut last) = (0.2 * wind[axis], cells.map(|cells| cells - 1));
        assert_relative_eq!(budget.through(Side::Left)[axis][0], amount, max_relative = 1e-13);
        last[axis] += 1;
        let faces = (120 / cells[axis]) as f64;
        assert_relative_eq!(
            budget.through_face(axis, last).unwrap()[0],
            amount / faces,
            max_relative = 1e-13
        );
        assert!(
            budget.through_face((axis + 1) % 3, last).is_none() && budget.added_to(last).is_none()
        );
    }
    assert!(budget.through_face(3, [0; 3]).is_none());
}
