//! Fields, totals and Jacobian–vector products.

use approx::assert_relative_eq;
use monoflux::Grid;
use monoflux::boundaries::{Periodic, Wall};
use monoflux::cartesian::{Solver, Workspace};
use monoflux::ndarray::{Array2, Array3, ShapeBuilder, aview2};
use monoflux::variational::Derivative;

use super::{Stirred, rough_plane};
use crate::support::*;

#[test]
fn a_line_has_totals_and_a_field() {
    let builder = || monoflux::Solver::builder(air(), Grid::new(0.0, 2.0, 50).unwrap());
    let solver = builder().initial(|x| air().conserved(1.0 + x, 0.0, 1.0)).build().unwrap();
    assert_relative_eq!(solver.integral(|_, u| u[0]).unwrap(), 4.0, max_relative = 1e-14);
    assert_relative_eq!(
        solver.greatest(|x, u| u[0] - 2.0 * x).unwrap(),
        0.98,
        max_relative = 1e-14
    );
    assert!(refusal(solver.integral(|x, _| (x - 1.0).sqrt())).contains("finite"));

    assert_eq!(solver.field().shape(), [50, 3]);
    assert_eq!(field_bits(solver.field()), bits(&solver));
    assert_eq!(bits(&builder().field(&solver.field()).build().unwrap()), bits(&solver));
}

#[test]
fn each_way_to_a_product_on_a_line_has_the_same_bits() {
    let scheme = monoflux::Scheme::builder(air()).source(Gravity).left(Wall).build().unwrap();
    let (solver, dt) = (start(&scheme, 40, rough_gas), 5e-3);
    let direction = Array2::from_shape_fn((40, 3), |(i, k)| noise((3 * i + k) as f64));
    let kept = Derivative::of_step(&solver, dt).unwrap().apply(direction.as_slice().unwrap());
    let expected = field_bits(&kept.unwrap());
    assert_eq!(field_bits(&solver.derivative(&direction, dt).unwrap()), expected);

    let states: Vec<[f64; 3]> = solver.states().map(Into::into).collect();
    let mut workspace = monoflux::Workspace::new(&scheme, unit(40)).unwrap();
    let product = workspace.derivative(&aview2(&states), &direction, 0.0, dt).unwrap();
    assert_eq!(field_bits(&product), expected);
    assert!(refusal(solver.derivative(&direction.t(), dt)).contains("first axis"));
    assert!(refusal(solver.derivative(&(direction / 0.0), dt)).contains("the direction"));
}

#[test]
fn a_solvers_product_is_that_of_its_next_step() {
    let builder = Solver::builder(plane_air(), [unit(9), unit(11)]).source(Stirred);
    let mut solver = builder.sides(1, Periodic).initial(rough_plane).build().unwrap();
    let mut workspace = Workspace::new(solver.scheme(), *solver.grids()).unwrap();
    let direction =
        Array3::from_shape_fn((9, 11, 4).f(), |(i, j, k)| noise((99 * i + 4 * j + k) as f64));
    let direction = direction.into_dyn();
    for _ in 0..2 {
        let expected =
            workspace.derivative(&solver.field(), &direction, solver.time(), 0.01, solver.steps());
        assert_eq!(
            field_bits(&solver.derivative(&direction, 0.01).unwrap()),
            field_bits(&expected.unwrap())
        );
        solver.step(0.01).unwrap();
    }
}
