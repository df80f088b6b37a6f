//! The kernel against an independent NumPy model, and against a plain loop with a global spline.

use approx::{abs_diff_eq, assert_abs_diff_eq};
use monoflux::prelude::*;
use monoflux::systems::Burgers;
use serde_json::Value;

use crate::support::*;

fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().map_or_else(
        || vec![value.as_f64().unwrap()],
        |items| items.iter().flat_map(numbers).collect(),
    )
}

fn reference_step<const M: usize>(system: impl FluxSystem<M>, case: &Value) -> Vec<f64> {
    let number = |key: &str| case[key].as_f64().unwrap();
    let cubic = || MonotoneCubic::new(number("aleph")).unwrap();
    let builder = Scheme::builder(system).boundary(Periodic);
    let builder = match case["scheme"].as_str().unwrap() {
        "lxf" => builder.stepper(LaxFriedrichs),
        "nt" => builder.stepper(NessyahuTadmor),
        "cos1" => builder.reconstruction(cubic()).stepper(Cos1::new(number("kappa")).unwrap()),
        _ => builder.reconstruction(cubic()).stepper(Cos2::new(number("kappa")).unwrap()),
    };
    let before = numbers(&case["before"]);
    let grid = unit(before.len() / M);
    let mut solver = Solver::from_values(
        &builder.build().unwrap(),
        grid,
        0.0,
        before.as_chunks::<M>().0.iter().copied(),
    )
    .unwrap();
    solver.step(number("dt_over_dx") * grid.dx()).unwrap();
    flat(&solver)
}

#[test]
fn one_step_of_each_scheme_matches_the_numpy_model() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("../data/steps.json")).unwrap();
    assert_eq!(cases.len(), 10);
    for case in &cases {
        let after = if case["system"] == "euler" {
            reference_step(air(), case)
        } else {
            reference_step(Burgers, case)
        };
        assert!(
            abs_diff_eq!(after[..], numbers(&case["after"])[..], epsilon = 1e-13),
            "{} {}",
            case["system"],
            case["scheme"]
        );
    }
}

type Gas = State<f64, 3>;

fn flux_and_jacobian(u: &Gas) -> (Gas, Block<f64, 3>) {
    let v = u[1] / u[0];
    let p = 0.4 * (u[2] - 0.5 * u[1] * v);
    let h = (u[2] + p) / u[0];
    let rows = [
        0.0,
        1.0,
        0.0,
        -0.8 * v * v,
        1.6 * v,
        0.4,
        v * (0.2 * v * v - h),
        h - 0.4 * v * v,
        1.4 * v,
    ];
    (Gas::new(u[1], u[1] * v + p, (u[2] + p) * v), Block::from_row_slice(&rows))
}

fn minmod(a: f64, b: f64) -> f64 {
    if a * b <= 0.0 { 0.0 } else { a.signum() * a.abs().min(b.abs()) }
}

/// COS2 on a ring. Entry `i` of the result lies between nodes `i` and `i + 1`.
fn half_step(v: &[Gas], lambda: f64, estimate: Estimate) -> Vec<Gas> {
    let n = v.len();
    let at = |values: &[Gas], i: usize, offset: isize| {
        values[(i + 2 * n).wrapping_add_signed(offset) % n]
    };
    let across = |i: usize, reach: isize| at(v, i, reach) - at(v, i, -reach);
    let mut p: Vec<Gas> = (0..n).map(|i| across(i, 1) / 2.0).collect();
    if estimate == Estimate::FourthOrder {
        p = (0..n).map(|i| (across(i, 1) * 8.0 - across(i, 2)) / 12.0).collect();
    }
    for _ in 0..if estimate == Estimate::Spline { 60 } else { 0 } {
        p = (0..n).map(|i| (across(i, 1) * 3.0 - at(&p, i, -1) - at(&p, i, 1)) / 4.0).collect();
    }
    let slope = |i: usize| {
        Gas::from_fn(|k, _| {
            minmod(p[i][k], 2.0 * minmod(v[i][k] - at(v, i, -1)[k], at(v, i, 1)[k] - v[i][k]))
        })
    };
    let s: Vec<Gas> = (0..n).map(slope).collect();
    let g: Vec<Gas> = v
        .iter()
        .map(flux_and_jacobian)
        .zip(&s)
        .map(|((f, a), s)| f - a * (a * s) * (lambda / 2.0))
        .collect();
    (0..n)
        .map(|i| {
            (v[i] + at(v, i, 1)) / 2.0
                - (at(&s, i, 1) - s[i]) / 8.0
                - (at(&g, i, 1) - g[i]) * lambda
        })
        .collect()
}

fn full_step(v: &[Gas], lambda: f64, estimate: Estimate) -> Vec<Gas> {
    let mut centres = half_step(&half_step(v, lambda, estimate), lambda, estimate);
    centres.rotate_right(1);
    centres
}

#[track_caller]
fn assert_matches(solver: &mut Solver<3>, padded: Vec<Gas>, skip: usize, estimate: Estimate) {
    solver.step(0.3 * solver.grid().dx()).unwrap();
    let (found, cells): (Vec<Gas>, _) = (solver.states().collect(), solver.grid().cells());
    let expected = &full_step(&padded, 0.15, estimate)[skip..][..cells];
    assert!(abs_diff_eq!(found[..], expected, epsilon = 1e-13), "{cells} cells, {estimate:?}");
}

#[test]
fn the_fast_path_matches_a_plain_loop_at_every_remainder() {
    for estimate in [Estimate::Spline, Estimate::FourthOrder, Estimate::Central] {
        let cubic = MonotoneCubic::default().with_estimate(estimate);
        let scheme =
            Scheme::builder(air()).reconstruction(cubic).boundary(Periodic).build().unwrap();
        for cells in (3..=100).chain(2040..=2066).chain([4095, 4096, 4097, 7003]) {
            let mut solver = start(&scheme, cells, rough_gas);
            let before = solver.states().collect();
            assert_matches(&mut solver, before, 0, estimate);
        }
    }
}

#[test]
fn outflow_and_walls_match_a_plain_loop_on_extended_data() {
    for cells in [3, 4, 7, 41, 79, 80, 81, 2049] {
        let builder = Scheme::builder(air()).stepper(Cos2::default());
        let mut open = start(&builder.clone().build().unwrap(), cells, rough_gas);
        let v: Vec<Gas> = open.states().collect();
        let padded = [vec![v[0]; 100], v.clone(), vec![v[cells - 1]; 100]].concat();
        assert_matches(&mut open, padded, 100, Estimate::Spline);

        let mut closed = start(&builder.boundary(Wall).build().unwrap(), cells, rough_gas);
        let mirrored =
            v.iter().copied().chain(v.iter().rev().map(|u| Gas::new(u[0], -u[1], u[2]))).collect();
        assert_matches(&mut closed, mirrored, 0, Estimate::Spline);
    }
}

#[test]
fn single_precision_follows_double() {
    let mut double = Solver::builder(air(), unit(1500)).initial(sod).build().unwrap();
    let mut single =
        Solver::<3, f32>::builder_with_precision(air(), unit(1500)).initial(sod).build().unwrap();
    for _ in 0..100 {
        double.step(2e-4).unwrap();
        single.step(2e-4).unwrap();
    }
    assert_abs_diff_eq!(flat(&double)[..], flat(&single)[..], epsilon = 1e-4);
}
