//! States at rest that are not linear in the coefficients.

use std::f64::consts::{PI, TAU};

use monoflux::boundaries::FarField;
use monoflux::prelude::*;
use monoflux::systems::{Duct, LayeredAcoustics};

use crate::random::artery::*;
use crate::support::*;

const PRESSURE: f64 = 10_666.0;

/// The radius and the stiffness.
type Geometry = fn(f64) -> [f64; 2];

const STENT: Geometry = |x| [4e-3, if x > 0.5 { 7.5e7 } else { 7.5e6 }];
const TAPER: Geometry = |x| [4e-3 * (1.0 - 0.5 * x), 7.5e6 * (1.0 + x)];
const ROUGH: Geometry = |x| [4e-3 * (1.0 + 0.5 * noise(x)), 7.5e6 * 10f64.powf(noise(x + 0.1))];

fn filled(geometry: Geometry, x: f64, pressure: f64, discharge: f64) -> State<f64, 4> {
    vessel(pressure, discharge, geometry(x)[0], geometry(x)[1])
}

fn closed() -> Scheme<4> {
    Scheme::builder(ARTERY).boundary(Wall).build().unwrap()
}

fn ring() -> Scheme<4> {
    Scheme::builder(ARTERY).boundary(Periodic).build().unwrap()
}

fn wave_speed(u: &State<f64, 4>) -> f64 {
    (u[3] * u[0].sqrt() / (2.0 * DENSITY)).sqrt()
}

fn impedance(u: &State<f64, 4>) -> f64 {
    DENSITY * wave_speed(u) / u[0]
}

#[test]
fn an_artery_under_pressure_stays_at_rest() {
    let graft: Geometry = |x| if x > 0.5 { [1e-3, 7.5e9] } else { [8e-3, 7.5e5] };
    let short = Scheme::builder(ARTERY).courant(0.1).build().unwrap();
    for (geometry, scheme) in
        [(STENT, &short), (TAPER, &closed()), (ROUGH, &ring()), (graft, &closed())]
    {
        for level in [PRESSURE, 0.0, -1000.0] {
            let mut solver = start(scheme, 30, |x| filled(geometry, x, level, 0.0));
            (0..200).for_each(|_| assert!(solver.advance().unwrap() > 0.0));
            // A pressure is the difference of two numbers of this size.
            let size = solver.greatest(|_, u| u[3] * u[0].sqrt()).unwrap();
            assert!(solver.greatest(|_, u| (pressure(&u) - level).abs()).unwrap() < 1e-13 * size);
            assert!(solver.greatest(|_, u| (u[1] / u[0]).abs()).unwrap() < 1e-11);
        }
    }
}

#[test]
fn a_stent_reflects_a_pulse_as_the_impedances_say() {
    let [soft, stiff] = [0.0, 1.0].map(|x| filled(STENT, x, PRESSURE, 0.0));
    let expected = (impedance(&stiff) - impedance(&soft)) / (impedance(&stiff) + impedance(&soft));
    assert_within(1e-3, expected, 0.603, "the theory");
    let mut solver = start(&Scheme::builder(ARTERY).build().unwrap(), 400, |x| {
        let rise = (-((x - 0.25) / 0.05).powi(2)).exp();
        filled(STENT, x, PRESSURE + rise, rise / impedance(&soft))
    });
    solver.advance_to(0.5 / wave_speed(&soft)).unwrap();
    let rise = |x, u| if x < 0.5 { pressure(&u) - PRESSURE } else { 0.0 };
    assert_within(1e-3, solver.integral(rise).unwrap() / (0.05 * PI.sqrt()), expected, "the area");
    assert_within(1e-2, solver.greatest(rise).unwrap(), expected, "the peak");
}

#[test]
fn a_smooth_flow_is_second_order_and_keeps_its_volume() {
    let wavy: Geometry =
        |x| [4e-3 * (1.0 + 0.2 * (TAU * x).sin()), 7.5e6 * (1.0 + 0.4 * (TAU * x + 1.0).sin())];
    let [coarse, fine, finest] = [40, 120, 360].map(|cells| {
        let mut solver =
            start(&ring(), cells, |x| filled(wavy, x, PRESSURE + 500.0 * (TAU * x).cos(), 3e-5));
        let volume = totals(&solver)[0];
        solver.advance_to(0.05).unwrap();
        assert_within(1e-13, totals(&solver)[0], volume, "the volume");
        solver
            .states()
            .skip(cells / 80)
            .step_by(cells / 40)
            .map(|u| pressure(&u))
            .collect::<Vec<_>>()
    });
    let gap = |a: &[f64], b: &[f64]| monoflux::norms::linf(a.iter().zip(b).map(|(a, b)| a - b));
    assert_within(0.15, gap(&coarse, &fine) / gap(&fine, &finest), 9.0, "the ratio of the errors");
}

#[test]
fn a_steady_stream_keeps_its_total_pressure_through_a_stent() {
    let geometry: Geometry = |x| STENT(f64::from((0.3..0.7).contains(&x)));
    let far = FarField::new(move |_| filled(geometry, 0.0, PRESSURE, 4e-5));
    let mut solver = start(&Scheme::builder(ARTERY).boundary(far).build().unwrap(), 40, |x| {
        filled(geometry, x, PRESSURE, 4e-5)
    });
    solver.advance_to(1.5).unwrap();
    let [before, within, after] = [4, 20, 36].map(|cell| solver.state(cell).unwrap());
    let dynamic = |u: State<f64, 4>| 0.5 * DENSITY * (u[1] / u[0]).powi(2);
    let total = |u| pressure(&u) + dynamic(u);
    assert!((total(within) - total(before)).abs() < 0.15 * (dynamic(within) - dynamic(before)));
    assert!((0.0..0.05 * dynamic(within)).contains(&(total(before) - total(after))));
}

#[test]
fn a_faint_taper_leaves_a_shock_its_momentum() {
    let push = |u: State<f64, 4>| ARTERY.flux(&u)[1];
    let state =
        |x: f64| vessel(if x < 0.3 { 4e4 } else { 0.0 }, 0.0, 4e-3 * (1.0 + 1e-7 * x), 7.5e6);
    let mut solver = start(&closed(), 200, state);
    solver.advance_to(0.02).unwrap();
    assert_within(
        1e-6,
        totals(&solver)[1],
        0.02 * (push(state(0.0)) - push(state(1.0))),
        "the impulse",
    );
}

#[test]
fn its_jacobian_is_exact_and_tiles_change_no_bit() {
    for geometry in [STENT, TAPER] {
        // In these units every component is of size 1.
        let solver = start(&ring(), 12, |x| {
            let [radius, stiffness] = geometry(x);
            vessel(300.0 + 30.0 * noise(x), 0.1 * noise(x + 0.2), 200.0 * radius, 1e-4 * stiffness)
        });
        let dt = 0.7 * solver.stable_step().unwrap();
        let gap =
            (dense(&solver.jacobian(dt).unwrap()) - by_differences_of(1e-7, &solver, dt)).abs();
        // Where a coefficient is uniform, its limiter has a kink.
        assert!(
            (0..48).filter(|j| j % 4 < 2).all(|j| gap.column(j).max() < 1e-5),
            "{:e}",
            gap.max()
        );
    }
    let [first, mut turned] = [0, 701].map(|turn| {
        let states = (0..2100)
            .map(|cell| f64::from((cell + turn) % 2100))
            .map(|x| filled(ROUGH, x, PRESSURE * (1.0 + 0.1 * noise(x)), 0.0));
        let mut solver = Solver::from_values(&ring(), unit(2100), 0.0, states).unwrap();
        solver.advance_to(4e-5).unwrap();
        bits(&solver)
    });
    turned.rotate_right(4 * 701);
    assert!(first == turned);
}

#[test]
fn a_rough_artery_gains_no_energy() {
    for (geometry, cells) in [(STENT, 6), (STENT, 20), (TAPER, 5), (ROUGH, 24)] {
        let mut solver = start(&closed(), cells, |x| {
            filled(geometry, x, PRESSURE + 3000.0 * noise(x + 0.7), 0.0)
        });
        let excess = solver.entropy_excess().unwrap();
        for steps in [1, 1, 2, 4, 30, 1000] {
            (0..steps).for_each(|_| assert!(solver.advance().unwrap() > 0.0));
            assert!(solver.entropy_excess().unwrap() < excess);
        }
    }
}

#[test]
fn a_report_warns_of_a_missing_level() {
    for gives_level in [false, true] {
        let scheme = Scheme::builder(Artery { gives_level }).build().unwrap();
        let report = start(&scheme, 8, |x| filled(TAPER, x, PRESSURE, 0.0)).report().unwrap();
        assert_eq!(report.to_string().contains("gives no `level`"), !gives_level);
    }
}

#[test]
fn a_system_that_is_linear_at_rest_keeps_the_plain_step() {
    let is_curved = |scheme: Scheme<4>| format!("{scheme:?}").contains("has_curved_rest: true");
    assert!(is_curved(closed()));
    assert!(!is_curved(Scheme::builder(LayeredAcoustics).build().unwrap()));
    assert!(!is_curved(Scheme::builder(Duct::new(1.4).unwrap()).build().unwrap()));
}
