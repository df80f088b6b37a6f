//! Water that is fed to dry ground, and steps that see it coming.

use monoflux::boundaries::{FarField, Imposed, Side};
use monoflux::prelude::*;
use monoflux::sources::Manning;
use monoflux::{Error, cartesian};

use crate::support::*;

fn friction(roughness: f64) -> Manning {
    Manning::new(9.81, roughness).unwrap()
}

fn triangle(t: f64) -> f64 {
    (2.0 - (t - 2400.0).abs() / 900.0).max(0.0)
}

fn dry_channel(inlet: impl Boundary<3>) -> Solver<3> {
    let builder = Scheme::builder(river()).source(friction(0.035)).left(inlet).right(Wall);
    on(&builder.build().unwrap(), [0.0, 1e4], 200, |x| [0.0, 0.0, 10.0 - 1e-3 * x].into())
}

#[test]
fn a_flood_that_is_fed_to_a_dry_channel_all_enters() {
    let mut solver = dry_channel(Imposed::new().flux(0, triangle));
    solver.advance_to(2e4).unwrap();
    assert_within(1e-3, totals(&solver)[0], 3600.0, "the volume");
    assert!(solver.steps() < 2000, "{}", solver.steps());

    let normal = |t| [(triangle(t) * 0.035 / 1e-3f64.sqrt()).powf(0.6), triangle(t), 0.0];
    let mut solver = dry_channel(FarField::new(normal));
    solver.advance_to(2e4).unwrap();
    assert_within(0.03, totals(&solver)[0], 3600.0, "the volume");
    assert!(solver.steps() < 2000, "{}", solver.steps());
}

#[test]
fn a_sudden_discharge_enters_choked_and_spreads_as_a_fan() {
    let critical = (4.0 / 9.81f64).cbrt();
    let speed = (9.81 * critical).sqrt();
    let inlet = || Imposed::new().flux(0, |t| if t < 10.0 { 0.0 } else { 2.0 });
    let given = Scheme::builder(water()).left(inlet()).build().unwrap();
    let bare = Scheme::builder(crate::random::bare::Bare(water())).left(inlet()).build().unwrap();
    for (scheme, film) in [(&given, 0.0), (&given, 1e-30), (&given, 1e-7), (&bare, 0.0)] {
        let mut solver = on(scheme, [0.0, 100.0], 200, |_| [film, 0.0].into());
        solver.advance_to(20.0).unwrap();
        let exact = |x: f64| (speed - x / 30.0).max(0.0).powi(2) / 9.81;
        let error = relative_error(&solver, |u| u[0], exact);
        assert!(error < 0.02, "{film}: {error}");
    }
}

#[test]
fn a_front_that_is_fed_its_exact_discharge_keeps_its_speed() {
    // Hunter, Horritt, Bates, Wilson and Werner (2005).
    let depth = |x: f64, t: f64| (7.0 / 3.0 * 0.03 * 0.03 * (t - x).max(0.0)).powf(3.0 / 7.0);
    let inlet = Imposed::new().flux(0, move |t| depth(0.0, t));
    let scheme = Scheme::builder(river()).source(friction(0.03)).left(inlet).build().unwrap();
    let mut solver = on(&scheme, [0.0, 5000.0], 200, |_| State::zeros());
    solver.advance_to(3600.0).unwrap();
    let error = relative_error(&solver, |u| u[0], |x| depth(x, 3600.0));
    assert!(error < 0.02, "{error}");
}

#[test]
fn rain_runs_off_rough_ground_into_a_dry_far_field() {
    let rain = (Rain(2e-5), friction(0.03));
    let builder = Scheme::builder(river()).source(rain).max_step(5.0);
    let scheme = builder.boundary(FarField::new(|_| [0.0; 3])).budget(true).build().unwrap();
    for roughness in [0.01, 0.1] {
        let mut solver =
            on(&scheme, [0.0, 100.0], 50, |x| [0.0, 0.0, roughness * noise(x) - 0.01 * x].into());
        solver.advance_to(3600.0).unwrap();
        let [left, right] =
            [Side::Left, Side::Right].map(|end| solver.budget().unwrap().total_through(end)[0]);
        // The ghost cells are rained on too, and a little of that runs in.
        assert!(left.max(-right) < 7.2 / 50.0 && solver.steps() < 10_000, "{left} {right}");
        assert_within(1e-10, totals(&solver)[0] + right - left, 7.2, roughness);
    }
}

#[test]
fn a_short_pulse_that_was_seen_once_is_not_lost() {
    for start in (0..12).map(|k| 11000.0 + 631.0 * f64::from(k)) {
        let pulse = move |t: f64| (1.0 - (t - start).abs() / 110.0).max(0.0);
        let mut solver = dry_channel(Imposed::new().flux(0, pulse));
        solver.advance_to(2e4).unwrap();
        assert_within(0.02, totals(&solver)[0], 110.0, start);
    }
}

#[test]
fn an_end_that_will_fail_is_not_stepped_over() {
    let mut solver = dry_channel(Imposed::new().flux(0, |t| -triangle(t)));
    let Err(Error::EndRefused { at, .. }) = solver.advance_to(2e4) else { panic!("it ran") };
    assert!((600.0..4200.0).contains(&at.t), "{at}");
}

#[test]
fn an_error_about_a_steps_length_names_what_limits_it() {
    let builder = Scheme::builder(water());
    let cases = [
        (builder.clone(), 1e40, Some((7, false)), "blown up"),
        (builder.clone(), 1e22, Some((7, false)), "blown up"),
        (
            builder.clone().right(Prescribed::new(|_, _| [1e40, 0.0])),
            1.0,
            Some((9, true)),
            "boundary",
        ),
        (builder.max_step(1e-13), 1.0, None, "limit or tolerance"),
    ];
    for (builder, depth, place, advice) in cases {
        let depth = |x: f64| if (0.7..0.8).contains(&x) { depth } else { 1.0 };
        let error = start(&builder.build().unwrap(), 10, |x| [depth(x), 0.0]).advance_to(1.0);
        let Err(error @ (Error::StepTooSmall { at, .. } | Error::TooManySteps { at, .. })) = &error
        else {
            panic!("{error:?}")
        };
        assert_eq!(at.map(|at| (at.node, at.ghost)), place, "{error}");
        assert!(error.to_string().contains(advice), "{error}");
    }
}

#[test]
fn an_overfall_whose_edge_flows_inwards_leaves_no_discharge_without_a_depth() {
    // On the end, these cells have a thin flow inwards, which the overfall dries up.
    let cells = [
        [0.40297252767263386, 0.18861737950694715, -0.03245036664470687, -0.08092946570356419],
        [0.2746741467423035, 0.12687499663836188, -0.050314445023409475, 0.026797058204768853],
        [0.0774069022035984, 0.02501872647619032, -0.03931955278445501, 0.1452495952122988],
    ];
    let grid = Grid::new(0.0, 60.0, 3).unwrap();
    let solver = cartesian::Solver::builder(cartesian::River::new(9.81).unwrap(), [grid; 2])
        .side(0, Side::Right, Imposed::new().component(0, |_| 0.0))
        .initial(|[x, _]| cells[(x / 20.0) as usize]);
    let dt = solver.build().unwrap().stable_step().unwrap();
    assert!(dt > 5.0, "{dt}");
}
