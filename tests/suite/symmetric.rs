//! A step that is the mean over the orders of the axes.

use approx::assert_abs_diff_eq;
use monoflux::boundaries::Side;
use monoflux::cartesian::{Euler, Scheme, Solver, Workspace};
use monoflux::ndarray::Axis;
use monoflux::prelude::*;

use crate::catalogue::fields::{implosion, vortex};
use crate::support::*;

#[test]
fn an_implosion_stays_symmetric_about_its_diagonal() {
    let asymmetry = |symmetric| {
        let builder = Solver::builder(plane_air(), [Grid::new(0.0, 0.3, 32).unwrap(); 2]);
        let builder = builder.boundary(Wall).symmetric(symmetric);
        let mut solver = builder.initial(|x| implosion(&plane_air(), x)).build().unwrap();
        solver.advance_to(2.5).unwrap();
        let density = solver.field().index_axis_move(Axis(2), 0);
        apart(&density, &density.t())
    };
    assert!(asymmetry(true) == 0.0 && asymmetry(false) > 1e-3);
}

#[test]
fn it_is_as_accurate_as_the_alternating_order() {
    let [mean, alternating] = [true, false].map(|symmetric| {
        let builder = Solver::builder(plane_air(), [Grid::new(-5.0, 5.0, 48).unwrap(); 2]);
        let builder = builder.boundary(Periodic).symmetric(symmetric);
        let mut solver = builder.initial(|x| vortex(&plane_air(), x, 0.0)).build().unwrap();
        solver.advance_to(2.0).unwrap();
        mean_error(&solver, |x| vortex(&plane_air(), x, 2.0)[0])
    });
    assert!(mean < 1.1 * alternating, "{mean} {alternating}");
}

#[test]
fn in_a_block_its_budget_its_derivative_and_a_hosts_step_are_the_means_too() {
    let (air, grids) = (Euler::<3>::new(1.4).unwrap(), [unit(5), unit(6), unit(4)]);
    let scheme = Scheme::builder(air).sides(1, Wall).symmetric(true).budget(true).build().unwrap();
    let rough = |[x, y, z]: [f64; 3]| {
        let n = |k: f64| 0.3 * noise(x + 7.0 * y + 31.0 * z + k);
        air.conserved(1.0 + n(0.0), [n(1.0), n(2.0), n(3.0)], 1.0 + n(4.0))
    };
    let field = Solver::builder(air, grids).initial(rough).build().unwrap().field().to_owned();
    let (direction, dt) = (field.map(|&u| noise(u)), 0.05);
    let stepped = |by: f64| {
        let mut solver =
            Solver::from_field(&scheme, grids, 0.0, 0, &(&field + &direction * by)).unwrap();
        solver.step(dt).unwrap();
        solver
    };
    let (before, after) =
        (Solver::from_field(&scheme, grids, 0.0, 0, &field).unwrap(), stepped(0.0));

    let budget = after.budget().unwrap();
    let net: State<f64, 5> = (0..3)
        .map(|axis| budget.through(Side::Left)[axis] - budget.through(Side::Right)[axis])
        .sum();
    for k in 0..5 {
        let total = |solver: &Solver<5, 3>| solver.integral(|_, u| u[k]).unwrap();
        assert_abs_diff_eq!(total(&after) - total(&before), net[k], epsilon = 1e-14);
    }

    let difference = (&stepped(1e-7).field() - &stepped(-1e-7).field()) / 2e-7;
    assert!(apart(&before.derivative(&direction, dt).unwrap().view(), &difference.view()) < 1e-6);

    let mut host = field.clone();
    Workspace::new(&scheme, grids).unwrap().step(&mut host, 0.0, dt, 0).unwrap();
    assert!(field_bits(&host) == field_bits(after.field()));
}
