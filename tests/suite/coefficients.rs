//! Coefficients that vary in x, products, and balance.

use std::f64::consts::{PI, TAU};

use monoflux::Coefficient;
use monoflux::boundaries::Imposed;
use monoflux::exact::SubcriticalBump;
use monoflux::norms::linf;
use monoflux::prelude::*;
use monoflux::sources::Manning;
use monoflux::systems::{Duct, LayeredAcoustics};

use crate::support::*;

/// Cars, and the number of lanes.
struct Road;

impl FluxSystem<2> for Road {
    const COEFFICIENTS: &'static [Coefficient] = &[Coefficient::Factor];

    fn flux<T: Real>(&self, u: &State<T, 2>) -> State<T, 2> {
        [u[0] * (T::one() - u[0] / u[1]), T::zero()].into()
    }
}

#[test]
fn road_works_pass_what_their_lanes_can() {
    let lanes = |x| if (0.5..0.55).contains(&x) { 2.0 } else { 3.0 };
    let mut solver =
        start(&Scheme::builder(Road).budget(true).build().unwrap(), 200, |x| [1.0, lanes(x)]);
    solver.advance_to(2.0).unwrap();
    let dt = solver.advance().unwrap();
    assert!(solver.iter().all(|(x, u)| u[1] == lanes(x)));
    assert_within(
        1e-3,
        solver.budget().unwrap().through_face(105).unwrap()[0] / dt,
        0.5,
        "the flow",
    );
    assert!(
        refusal(Solver::builder(Road, unit(5)).initial(|_| [1.0, -1.0]).build())
            .contains("positive")
    );
}

#[test]
fn a_stressed_bar_stays_at_rest() {
    let moduli: [fn(f64) -> f64; 2] =
        [|x| if x < 0.5 { 1.0 } else { 4.0 }, |x| 2.0 + (TAU * x).sin()];
    for modulus in moduli {
        let scheme = Scheme::builder(LayeredAcoustics).build().unwrap();
        assert!(
            drift(
                start(&scheme, 100, |x| LayeredAcoustics.conserved(1.0, 0.0, 1.0, modulus(x))),
                3.0
            ) < 1e-13
        );
    }
}

#[test]
fn a_pulse_crosses_from_water_into_steel_or_air() {
    let pulse = |x: f64| (-((x + 0.5) / 0.08).powi(2)).exp();
    for (density, modulus) in [(7.8, 120.0), (1.2e-3, 6.4e-5f64)] {
        let (impedance, speed) = ((density * modulus).sqrt(), (modulus / density).sqrt());
        let mut solver = on(
            &Scheme::builder(LayeredAcoustics).build().unwrap(),
            [-1.0, 3.0],
            1600,
            |x| match x {
                ..0.0 => LayeredAcoustics.conserved(pulse(x), -pulse(x), 1.0, 1.0),
                _ => LayeredAcoustics.conserved(0.0, 0.0, density, modulus),
            },
        );
        solver.advance_to(1.0).unwrap();
        let reflection = (impedance - 1.0) / (impedance + 1.0);
        let exact = |x: f64| {
            if x < 0.0 {
                reflection * pulse(-x - 1.0)
            } else {
                (1.0 + reflection) * pulse(x / speed - 1.0)
            }
        };
        let error = relative_error(&solver, |u| LayeredAcoustics.primitive(u)[0], exact);
        assert!(error < 5e-3, "{density}: {error}");
    }
}

#[test]
fn sedovs_blast_keeps_its_energy() {
    let (duct, dx) = (Duct::new(1.4).unwrap(), 0.01);
    // 0.851072 puts the shock at 1 when the time is 1.
    let hot: f64 = 0.4 * 0.851072 / (4.0 * PI * dx * (0.25 + 2.25 + 6.25) * dx * dx);
    let scheme = Scheme::builder(duct).boundary(Wall).build().unwrap();
    let mut solver = on(&scheme, [0.0, 1.2], 120, |r| {
        duct.conserved(1.0, 0.0, if r < 3.0 * dx { hot } else { 1e-6 }, r * r)
    });
    let before = totals(&solver);
    solver.advance_to(1.0).unwrap();
    assert_within(1e-10, totals(&solver)[2], before[2], "the energy");
    let (radius, _) = solver
        .iter()
        .max_by(|a, b| duct.primitive(&a.1)[0].total_cmp(&duct.primitive(&b.1)[0]))
        .unwrap();
    assert_within(0.03, radius, 1.0, "the radius");

    let throat = |x: f64| if x < 0.5 { 1e-2 * (2.0 + noise(x)) } else { 1.0 + x };
    assert!(drift(start(&scheme, 50, |x| duct.conserved(1.2, 0.0, 1e5, throat(x))), 0.02) < 1e-8);
}

#[test]
fn flow_in_a_smooth_duct_is_second_order() {
    let duct = Duct::new(1.4).unwrap();
    let scheme = Scheme::builder(duct).boundary(Periodic).build().unwrap();
    let state = |x: f64| duct.conserved(1.0, 0.3, 1.0, 1.0 + 0.3 * (TAU * x).sin());
    let study = monoflux::testing::Convergence::by_refinement(&[100, 200, 400], 0.3, |cells| {
        Ok(start(&scheme, cells, state))
    });
    study.unwrap().has_order(2.0).unwrap();
}

#[test]
fn a_product_needs_no_coefficient_but_must_be_declared() {
    /// Burgers' equation as `u_t + u·u_x = 0`.
    struct Product<const DECLARED: bool>;
    impl<const DECLARED: bool> FluxSystem<1> for Product<DECLARED> {
        const NON_CONSERVATIVE: bool = DECLARED;

        fn flux<T: Real>(&self, _: &State<T, 1>) -> State<T, 1> {
            State::zeros()
        }

        fn product<T: Real>(&self, u: &State<T, 1>, change: &State<T, 1>) -> Option<State<T, 1>> {
            Some([u[0] * change[0]].into())
        }
    }
    let mut solver = Solver::builder(Product::<true>, unit(200))
        .initial(|x| f64::from(x < 0.2))
        .build()
        .unwrap();
    solver.advance_to(1.0).unwrap();
    assert!(l1_error(&solver, |x| f64::from(x < 0.7)) < 5e-3);
    assert!(
        refusal(Solver::builder(Product::<false>, unit(9)).initial(|x| x).build())
            .contains("NON_CONSERVATIVE")
    );
    assert!(
        refusal(Scheme::builder(river()).stepper(LaxFriedrichs).build())
            .contains("PiecewiseConstant")
    );
}

fn atmosphere(x: f64) -> State<f64, 3> {
    air().conserved((-x).exp(), 0.0, (-x).exp())
}

#[test]
fn a_balanced_atmosphere_stays_at_rest_and_carries_a_faint_pulse() {
    let builder = Scheme::builder(air()).boundary(Wall).source(Gravity).balance(atmosphere);
    let scheme = builder.clone().build().unwrap();
    assert!(drift(on(&scheme, [0.0, 5.0], 100, atmosphere), 400.0) < 1e-12);
    assert!(
        drift(
            on(
                &builder.clone().courant(0.05).boundary(Outflow).build().unwrap(),
                [0.0, 5.0],
                100,
                atmosphere
            ),
            2.0
        ) < 1e-12
    );

    let [coarse, fine] = [100, 900].map(|cells| {
        let pulse = |x: f64| State::from([0.0, 0.0, 2.5e-6 * (-((x - 2.5) / 0.3).powi(2)).exp()]);
        let mut solver = on(&scheme, [0.0, 5.0], cells, |x| atmosphere(x) + pulse(x));
        solver.advance_to(1.0).unwrap();
        solver.iter().map(|(x, u)| u[2] - atmosphere(x)[2]).collect::<Vec<_>>()
    });
    let error =
        linf(coarse.iter().zip(fine.iter().skip(4).step_by(9)).map(|(coarse, fine)| coarse - fine));
    assert!(error < 0.05 * linf(fine), "{error}");

    let mut blast = on(&scheme, [0.0, 5.0], 100, |x| {
        atmosphere(x).component_mul(&if x < 1.0 {
            State::from([1.0, 1.0, 1e4])
        } else {
            State::repeat(1e-3)
        })
    });
    let mass = totals(&blast)[0];
    blast.advance_to(0.1).unwrap();
    assert_within(1e-12, totals(&blast)[0], mass, "the mass");

    let upside_down = Solver::builder(air(), unit(50))
        .source(Gravity)
        .balance(|x| atmosphere(-x))
        .initial(atmosphere);
    assert!(refusal(upside_down.build()).contains("not steady"));
    assert!(refusal(builder.coupling(Lie(BackwardEuler)).build()).contains("default coupling"));
}

#[test]
fn balance_keeps_a_moving_river() {
    let exact = SubcriticalBump::new(9.81, 4.42, 2.0).unwrap();
    let scheme = Scheme::builder(river()).balance(move |x| exact.at(x, 0.0)).build().unwrap();
    assert!(drift(on(&scheme, [0.0, 25.0], 100, |x| exact.at(x, 0.0)), 50.0) < 1e-12);
}

#[test]
fn a_step_is_differentiated_by_its_coefficients_and_has_the_same_bits_in_any_tile() {
    let flow =
        |x: f64| State::from([1.0 + 0.2 * noise(x), 0.3 * noise(x + 1.0), 0.2 * noise(x + 2.0)]);
    let ends = Scheme::builder(river())
        .left(Imposed::new().flux(0, |_| 0.2))
        .right(Imposed::new().function(|u| u[0] * u[0], |_| 1.1));
    let duct = Duct::new(1.4).unwrap();
    fn check<const M: usize>(
        scheme: Result<Scheme<M>, monoflux::Error>,
        state: impl Fn(f64) -> State<f64, M>,
    ) {
        for share in [0.7, 0.1] {
            let solver = start(scheme.as_ref().unwrap(), 9, &state);
            let dt = share * solver.stable_step().unwrap();
            let gap = (dense(&solver.jacobian(dt).unwrap()) - by_differences(&solver, dt)).amax();
            assert!(gap < 1e-6, "{}: {gap}", solver.scheme());
        }
    }
    check(ends.clone().build(), flow);
    check(ends.source(Manning::new(9.81, 0.1).unwrap()).build(), flow);
    check(Scheme::builder(duct).boundary(Wall).build(), |x| {
        (rough_gas(x) * (1.0 + 0.1 * noise(x + 3.0))).push(1.0 + 0.1 * noise(x + 3.0))
    });
    check(Scheme::builder(air()).source(Gravity).balance(atmosphere).build(), rough_gas);

    let shores = |x: f64| {
        flow(x).component_mul(&State::from([f64::from(noise((50.0 * x).floor()) > 0.0), 0.0, 5.0]))
    };
    let mut solver =
        start(&Scheme::builder(river()).boundary(Periodic).build().unwrap(), 7000, shores);
    let mut turned: Vec<_> = solver.states().collect();
    turned.rotate_left(777);
    let mut other = Solver::from_values(solver.scheme(), unit(7000), 0.0, turned).unwrap();
    (0..10).for_each(|_| other.step(solver.advance().unwrap()).unwrap());
    let mut expected = bits(&solver);
    expected.rotate_left(3 * 777);
    assert!(bits(&other) == expected);
}
