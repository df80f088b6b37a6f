use monoflux::prelude::*;
use monoflux::testing::proptest::strategy::{Just, Strategy};
use monoflux::testing::{Audit, Failure, Property};

use super::*;
use crate::support::*;

/// Four fractions that add up to 1.
fn noisy(x: f64) -> [f64; 4] {
    let parts = [0.0, 1.0, 2.0, 3.0].map(|k| 1.0 + noise(x + k));
    parts.map(|part| part / parts.iter().sum::<f64>())
}

fn in_bands(x: f64) -> [f64; 4] {
    std::array::from_fn(|k| f64::from((4.0 * x) as usize == k))
}

fn with_traces(x: f64) -> [f64; 4] {
    let [a, b, c] =
        [1, 2, 3].map(|k| 1e-4f64.powi(k) * band((3.0 * x + 0.2 * f64::from(k)).fract()));
    [1.0 - (a + b + c), a, b, c]
}

fn sum_off_by(solver: &Solver<7>, sum: f64) -> f64 {
    solver.greatest(|_, u| (u.rows(3, 4).sum() / u[0] - sum).abs()).unwrap()
}

#[test]
fn a_mixture_keeps_its_sum_and_other_tracers_are_independent() {
    let scheme = Scheme::builder(air()).boundary(Wall).tracers().build().unwrap();
    let after = |fractions: &dyn Fn(f64) -> [f64; 4]| {
        let mut solver = start(&scheme, 80, |x| mixed(sod(x), fractions(x)));
        solver.advance_to(2.0).unwrap();
        solver
    };
    for sum in [1.0, 0.999, 1.001] {
        assert!(sum_off_by(&after(&|x| noisy(x).map(|y| y * sum)), sum) < 1e-14);
    }
    let [alone, in_company] = [0.0, 1.0].map(|others| {
        let solver =
            after(&|x| [0.01 * band(x), 0.98, others * 1e-3 * noise(x), others * 1e-9 * x]);
        fractions(&solver, 3).collect::<Vec<_>>()
    });
    assert_eq!(alone, in_company);
}

/// Euler's equations with four partial densities.
struct Partial;

impl FluxSystem<7> for Partial {
    fn flux<T: Real>(&self, u: &State<T, 7>) -> State<T, 7> {
        let gas = air().flux(&[u[0], u[1], u[2]].into());
        State::from_fn(|k, _| if k < 3 { gas[k] } else { u[k] * (u[1] / u[0]) })
    }

    fn admissible(&self, u: &State<f64, 7>) -> bool {
        air().admissible(&[u[0], u[1], u[2]].into())
    }
}

#[test]
fn from_the_flux_alone_partial_densities_add_up() {
    let scheme = Scheme::builder(Partial).boundary(Periodic).build().unwrap();
    let gases: [fn(f64) -> State<f64, 3>; 4] = [
        |_| air().conserved(1.0, 1.0, 1.0),
        sod,
        |x| air().conserved(1.2 + band(x), 30.0, 1e5),
        |x| air().conserved(1.0 + 0.5 * noise(x), 10.0, 1.0),
    ];
    for (gas, fractions) in
        gases.into_iter().flat_map(|gas| [noisy, in_bands, with_traces].map(|y| (gas, y)))
    {
        let mut solver = start(&scheme, 40, |x| mixed(gas(x), fractions(x)));
        (0..200).for_each(|_| _ = solver.advance().unwrap());
        assert!(sum_off_by(&solver, 1.0) < 1e-11, "{:e}", sum_off_by(&solver, 1.0));
    }
}

#[test]
fn from_the_flux_alone_a_faint_dye_that_is_in_no_relation_is_limited_by_itself() {
    let scheme = Scheme::builder(Partial).boundary(Periodic).build().unwrap();
    let gas = |x: f64| air().conserved(1.0 + 0.3 * (6.0 * x).sin().powi(2), 1.0, 1.0);
    let mut solver = start(&scheme, 80, |x| mixed(gas(x), [1e-9 * band(x), 0.0, 0.0, 0.0]));
    solver.advance_to(1.0).unwrap();
    assert!(fractions(&solver, 3).all(|(_, y)| (-0.02..1.02).contains(&(1e9 * y))));
}

#[test]
fn the_audit_finds_a_scheme_that_breaks_a_linear_relation() {
    let check = |scheme: Builder<Partial, 7>, fractions: fn(f64) -> [f64; 4]| {
        let data: Vec<[f64; 7]> =
            unit(12).centres().map(|x| mixed(rough_gas(x), fractions(x)).into()).collect();
        Audit::new(&scheme.build().unwrap(), Just(data[0]).sboxed())
            .check(Property::LinearRelations, &data)
    };
    assert_eq!(check(Scheme::builder(Partial), noisy), Ok(()));
    let by_component = || Scheme::builder(Partial).reconstruction(Minmod);
    let failure = check(by_component(), noisy).unwrap_err().to_string();
    assert!(failure.contains("should be constant"), "{failure}");
    let unrelated =
        check(by_component(), |x| [0.0, 1.0, 2.0, 3.0].map(|k| noise(x + 0.1 * k + 0.01)));
    assert!(matches!(unrelated, Err(Failure::NotApplicable(_))));
}
