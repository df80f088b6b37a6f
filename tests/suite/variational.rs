use approx::{abs_diff_eq, assert_abs_diff_eq};
use monoflux::Error;
use monoflux::prelude::*;
use monoflux::systems::{Advection, Broadwell, Burgers, Linear, Pember};
use monoflux::variational::*;

use crate::support::*;

fn assert_exact<const M: usize>(schemes: Vec<Scheme<M>>, state: impl Fn(f64) -> State<f64, M>) {
    for scheme in schemes {
        let solver = start(&scheme, 9, &state);
        let dt = 0.6 * solver.stable_step().unwrap();
        let gap = (dense(&solver.jacobian(dt).unwrap()) - by_differences(&solver, dt)).amax();
        assert!(gap < 1e-7, "{scheme}: {gap}");
        // A matrix that is not finite would be an error.
        assert!(
            start(&scheme, 9, |_| state(0.5)).jacobian(dt).unwrap().norm(Norm::One).unwrap() < 20.0
        );
    }
}

#[test]
fn jacobians_match_differences_for_every_stepper_and_coupling() {
    let source = Affine { rate: -2.0, drift: 1.0, slope: 0.5 };
    assert_exact(each_scheme(Scheme::builder(Burgers).boundary(Periodic).source(source)), |x| {
        [noise(x) + 0.2].into()
    });
    assert_exact(each_scheme(Scheme::builder(air()).boundary(Periodic).source(source)), rough_gas);
    for tau in [0.1, 1e-8] {
        let model = Pember::new(1.0, tau).unwrap();
        assert_exact(each_scheme(Scheme::builder(model).boundary(Periodic).source(model)), |x| {
            [2.0 + noise(x), noise(x + 1.0)].into()
        });
    }
}

#[test]
fn jacobians_match_differences_for_a_nonlinear_source() {
    for tau in [0.1, 1e-4, 1e-10] {
        let gas = Broadwell::new(tau).unwrap();
        let schemes = each_coupling(Scheme::builder(gas).boundary(Wall).source(gas))
            .map(|builder| builder.build().unwrap());
        assert_exact(schemes.into(), |x| gas.equilibrium(2.0 + noise(x), 0.3 * noise(x + 1.0)));
    }
}

#[test]
fn jacobians_match_differences_for_every_boundary_and_limiter() {
    let gas = Scheme::builder(air());
    let variants = [
        gas.clone(),
        gas.clone().boundary(Wall),
        gas.clone().boundary(Prescribed::new(|x, _| rough_gas(x))),
        gas.clone().characteristic(MonotoneCubic::default()),
        gas.two_stage(0.3, 1.0),
    ];
    assert_exact(
        variants
            .into_iter()
            .flat_map(each_stepper)
            .map(|builder| builder.build().unwrap())
            .collect(),
        rough_gas,
    );
}

#[test]
fn the_band_its_transpose_and_the_product_agree_at_every_size() {
    let smooth =
        |x: f64| air().conserved(2.0 + (std::f64::consts::TAU * x).sin(), 0.3 + x * (1.0 - x), 1.0);
    let local = MonotoneCubic::default().with_estimate(Estimate::FourthOrder);
    for builder in [Scheme::builder(air()), Scheme::builder(air()).reconstruction(local)] {
        for builder in [builder.clone().boundary(Periodic), builder.boundary(Wall)] {
            for cells in [3, 4, 7, 10, 11, 12, 23, 67, 68, 69, 70, 137, 138, 139, 2048, 2049] {
                let solver = start(&builder.clone().build().unwrap(), cells, smooth);
                let dt = 0.5 * solver.stable_step().unwrap();
                for mut derivative in [
                    Derivative::of_step(&solver, dt).unwrap(),
                    Derivative::of_half_step(&solver, dt).unwrap(),
                ] {
                    let (matrix, v) = (
                        derivative.assemble().unwrap(),
                        (0..3 * cells).map(|i| noise(i as f64)).collect::<Vec<_>>(),
                    );
                    let product = derivative.apply(&v).unwrap();
                    assert!(
                        abs_diff_eq!(matrix.apply(&v).unwrap()[..], product[..], epsilon = 1e-13),
                        "{cells} cells"
                    );
                    let dot =
                        |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
                    assert_within(
                        1e-12,
                        dot(&matrix.apply_transposed(&product).unwrap(), &v),
                        dot(&product, &product),
                        cells,
                    );
                }
            }
        }
    }
}

#[test]
fn block_columns_of_a_periodic_step_sum_to_the_identity() {
    for builder in each_stepper(Scheme::builder(air()).boundary(Periodic)) {
        let solver = start(&builder.build().unwrap(), 150, rough_gas);
        for matrix in [
            solver.jacobian(2e-3).unwrap(),
            Derivative::of_half_step(&solver, 2e-3).unwrap().assemble().unwrap(),
        ] {
            let sum = |column| (0..150).map(|row| matrix.block(row, column)).sum::<Block<f64, 3>>();
            assert!((0..150).all(|column| abs_diff_eq!(
                sum(column),
                Block::identity(),
                epsilon = 1e-13
            )));
        }
    }
}

fn upwinded(cells: usize) -> Solver<1> {
    start(
        &Scheme::builder(Advection::new(1.0).unwrap())
            .stepper(LaxFriedrichs)
            .boundary(Periodic)
            .build()
            .unwrap(),
        cells,
        |x| [x],
    )
}

#[test]
fn lax_friedrichs_has_its_known_weights_norms_and_factor() {
    let solver = upwinded(16);
    let (matrix, half) = (
        solver.jacobian(0.5 / 16.0).unwrap(),
        Derivative::of_half_step(&solver, 0.5 / 16.0).unwrap().assemble().unwrap(),
    );
    let view = matrix.to_dense();
    assert_eq!(
        [view[(0, 15)], view[(0, 0)], view[(0, 1)], view[(0, 8)]],
        [0.5625, 0.375, 0.0625, 0.0]
    );
    assert_eq!([half.block(3, 2)[0], half.block(3, 3)[0]], [0.75, 0.25]);
    for size in [
        matrix.norm(Norm::One),
        matrix.norm(Norm::Two),
        matrix.norm(Norm::Infinity),
        matrix.spectral_radius(),
    ] {
        assert_within(1e-12, size.unwrap(), 1.0, "a monotone scheme");
    }
    let factor = Amplification::limited(solver.scheme(), &[1.0].into(), 0.5, 1.0).unwrap();
    assert_within(
        1e-13,
        factor.radius(1.0).unwrap(),
        0.5f64.cos().powi(2) + 0.25 * 0.5f64.sin().powi(2),
        "cos² + c² sin²",
    );
    // At a Courant number of 1 the step is a cyclic shift, on which plain QR iteration stalls.
    assert_within(
        1e-12,
        solver.jacobian(1.0 / 16.0).unwrap().spectral_radius().unwrap(),
        1.0,
        "a shift",
    );
}

#[test]
fn the_amplification_factor_shows_cos1_to_be_anti_diffusive() {
    let largest = |builder: Builder<Burgers, 1>| {
        Amplification::unlimited(&builder.build().unwrap(), &[1.0].into(), 0.5, 1.0)
            .unwrap()
            .largest_radius()
            .unwrap()
    };
    let builder = Scheme::builder(Burgers);
    assert!(largest(builder.clone().stepper(Cos1::new(1.0).unwrap())) > 1.01);
    assert!(
        largest(builder.clone().stepper(Cos1::new(0.7).unwrap())) < 1.0 + 1e-12
            && largest(builder) < 1.0 + 1e-12
    );
}

#[test]
fn characteristic_variables_remove_the_units_from_a_norm() {
    let scheme = Scheme::builder(Linear::new([[0.0, 100.0], [0.01, 0.0]]).unwrap())
        .stepper(LaxFriedrichs)
        .build()
        .unwrap();
    let solver = start(&scheme, 10, |x| [x, 0.0]);
    let matrix = solver.jacobian(0.09).unwrap();
    assert!(matrix.norm(Norm::Infinity).unwrap() > 50.0);
    assert_within(
        1e-12,
        matrix.in_characteristic_variables(&solver).unwrap().norm(Norm::Infinity).unwrap(),
        1.0,
        "by wave",
    );
}

#[test]
fn a_matrix_too_large_to_be_dense_is_refused() {
    let matrix = upwinded(5000).jacobian(1e-4).unwrap();
    assert!(matches!(matrix.to_dense().to_matrix(), Err(Error::TooLarge { limit: 4096, .. })));
    assert!(matches!(matrix.spectral_radius(), Err(Error::TooLarge { limit: 1024, .. })));
    assert_eq!(
        (matrix.to_dense().get(4999, 0), matrix.to_dense().get(5000, 0)),
        (Some(0.0625), None)
    );
    assert!(matches!(matrix.apply(&[0.0; 3]), Err(Error::WrongLength { .. })));
    assert!(matches!(upwinded(10).jacobian(1.0), Err(Error::CourantExceeded { .. })));
    assert!(matches!(
        BlockMatrix::<1>::periodic(usize::MAX, 1, |_, _| Block::zeros()),
        Err(Error::TooLarge { .. })
    ));
}

/// For a linear flux, freezing `α` and `β` loses nothing: the weights give the step itself.
#[test]
fn the_reduced_scheme_of_a_linear_flux_reproduces_the_step() {
    let waves = Linear::new([[0.2, 2.0], [0.5, -0.3]]).unwrap();
    let steppers = each_stepper(Scheme::builder(waves).boundary(Periodic));
    for builder in steppers
        .into_iter()
        .chain([Scheme::builder(waves).boundary(Periodic).stepper(Cos2::new(0.6).unwrap())])
    {
        let mut solver = start(&builder.build().unwrap(), 2100, |x| [noise(x), noise(x + 1.0)]);
        let (before, reduced) = (flat(&solver), Reduced::new(&solver, 4e-4).unwrap());
        assert_eq!((reduced.first_half().len(), reduced.second_half().len()), (2101, 2100));
        solver.step(4e-4).unwrap();
        assert!(
            abs_diff_eq!(
                reduced.to_matrix().unwrap().apply(&before).unwrap()[..],
                flat(&solver)[..],
                epsilon = 1e-13
            ),
            "{}",
            solver.scheme()
        );
    }
}

#[test]
fn two_stage_aleph_mends_the_first_halfs_diagonals() {
    let least_diagonal = |builder: Builder<Burgers, 1>| {
        let solver = start(&builder.boundary(Periodic).build().unwrap(), 200, |x| {
            [(40.0 * x).sin() + 0.2 * noise(x)]
        });
        let reduced = Reduced::new(&solver, 0.9 * solver.stable_step().unwrap()).unwrap();
        reduced.first_half().iter().flatten().map(|weight| weight[0]).fold(1.0, f64::min)
    };
    assert!(least_diagonal(Scheme::builder(Burgers).two_stage(1.0, 1.0)) < -0.01);
    assert!(least_diagonal(Scheme::builder(Burgers).two_stage(0.0, 1.0)) > -1e-14);
}

#[test]
fn the_source_factors_are_the_derivatives_of_their_steps() {
    fn derivative(step: impl SourceStep<Pember, 2>, model: Pember) -> Block<f64, 2> {
        let after = |u: [f64; 2]| step.advance(&model, &u.into(), 0.0, 0.0, 0.3).unwrap();
        Block::from_columns(&[
            after([1.0, 0.0]) - after([0.0; 2]),
            after([0.0, 1.0]) - after([0.0; 2]),
        ])
    }
    let model = Pember::new(1.0, 0.1).unwrap();
    let gradient = source_gradient(&model, &[1.0, 1.0].into(), 0.0, 0.0).unwrap();
    assert_abs_diff_eq!(
        backward_euler_factor(&gradient, 0.3).unwrap(),
        derivative(BackwardEuler, model),
        epsilon = 1e-14
    );
    assert_abs_diff_eq!(
        runge_kutta_factor(&gradient, 0.3).unwrap(),
        derivative(ImplicitRungeKutta, model),
        epsilon = 1e-14
    );
    assert!(
        refusal(backward_euler_factor(&Block::<f64, 1>::new(2.0), 0.5))
            .contains("no finite inverse")
    );
}
