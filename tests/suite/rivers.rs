//! Shallow water over a bed, with shores and friction.

use std::f64::consts::TAU;

use approx::assert_abs_diff_eq;
use monoflux::boundaries::{Imposed, SteadyOutflow};
use monoflux::exact::SubcriticalBump;
use monoflux::prelude::*;
use monoflux::sources::Manning;
use monoflux::testing::proptest::prelude::*;

use crate::catalogue::{Problem, Settings};
use crate::support::*;

#[test]
fn a_lake_stays_at_rest_on_any_bed_at_any_step() {
    let beds: [fn(f64) -> f64; 3] =
        [SubcriticalBump::bed, |x| 0.2 * f64::from(x > 10.0), |x| 0.1 + 0.15 * noise(x)];
    let builder = Scheme::builder(river());
    let rough = builder.clone().source(Manning::new(9.81, 0.03).unwrap()).boundary(Wall);
    for (scheme, end) in [
        (builder.clone().build(), 100.0),
        (builder.clone().boundary(Wall).courant(0.02).build(), 2.0),
        (builder.clone().reconstruction(Minmod).boundary(Periodic).build(), 10.0),
        (builder.boundary(Imposed::new().flux(0, |_| 0.0)).build(), 10.0),
        (rough.clone().build(), 10.0),
        (rough.coupling(Strang(ImplicitRungeKutta)).build(), 10.0),
    ] {
        let scheme = scheme.unwrap();
        for (index, bed, surface) in
            beds.iter().enumerate().flat_map(|(i, bed)| [(i, bed, 0.5), (i, bed, 0.1)])
        {
            let moved =
                drift(on(&scheme, [0.0, 25.0], 200, |x| river().at_rest(surface, bed(x))), end);
            assert!(moved < 1e-13, "{scheme}, bed {index}, surface {surface}: {moved:e}");
        }
    }
    for problem in [Problem::LakeAtRest, Problem::LakeEmerged] {
        assert!(measured(problem, 200, Settings::default()).0 < 1e-13);
    }
}

#[test]
fn no_rough_bed_makes_an_open_end_unstable() {
    let builder = Scheme::builder(river());
    for scheme in [builder.clone().build(), builder.boundary(SteadyOutflow).build()] {
        for seed in 0..40 {
            let lake = |x: f64| river().at_rest(0.5, 0.45 * noise(x + f64::from(seed)));
            let moved = drift(on(scheme.as_ref().unwrap(), [0.0, 2.5], 20, lake), 40.0);
            assert!(moved < 1e-11, "{seed}: {moved:e}");
        }
    }
}

#[test]
fn flow_over_the_bump_tends_to_its_steady_states() {
    let error = measured(Problem::SubcriticalBump, 200, Settings::default()).0 / (25.0 * 1.97);
    assert!(error < 3e-5, "{error}");

    // Critical on the crest, and a jump at 11.666.
    let (q, g) = (0.18f64, 9.81);
    let critical = (q * q / g).cbrt();
    let depth = |head: f64, is_fast: bool| {
        let (mut slow, mut fast) = if is_fast { (1e-3, critical) } else { (1.0, critical) };
        for _ in 0..60 {
            let h = f64::midpoint(slow, fast);
            *if h + q * q / (2.0 * g * h * h) > head { &mut slow } else { &mut fast } = h;
        }
        slow
    };
    let exact = |x: f64| match x {
        ..11.6656 => depth(1.5 * critical + 0.2 - SubcriticalBump::bed(x), x > 10.0),
        _ => depth(0.33 + q * q / (2.0 * g * 0.33 * 0.33) - SubcriticalBump::bed(x), false),
    };
    let builder = Scheme::builder(river())
        .left(Imposed::new().flux(0, move |_| q))
        .right(Imposed::new().component(0, |_| 0.33));
    let mut solver = on(&builder.build().unwrap(), [0.0, 25.0], 200, |x| {
        river().at_rest(0.33, SubcriticalBump::bed(x))
    });
    solver.advance_to(400.0).unwrap();
    let error = relative_error(&solver, |u| u[0], exact);
    assert!(error < 2.2e-3, "{error}");
}

#[test]
fn macdonalds_channel_has_its_depth() {
    let (g, n, q) = (9.81f64, 0.033, 2.0);
    let bulge = |x: f64| 0.5 * (-16.0 * (x / 1000.0 - 0.5).powi(2)).exp();
    let depth = move |x: f64| (4.0 / g).cbrt() * (1.0 + bulge(x));
    let slope = |x: f64| {
        let (h, h_x) = (depth(x), (4.0 / g).cbrt() * bulge(x) * -0.032 * (x / 1000.0 - 0.5));
        (q * q / (g * h.powi(3)) - 1.0) * h_x - n * n * q * q / h.powf(10.0 / 3.0)
    };
    let bed = |x: f64| {
        (0..2000).map(|k| slope(x + (1000.0 - x) * (f64::from(k) + 0.5) / 2000.0)).sum::<f64>()
            * (x - 1000.0)
            / 2000.0
    };
    let builder = Scheme::builder(river()).source(Manning::new(g, n).unwrap());
    let builder = builder
        .left(Imposed::new().flux(0, move |_| q))
        .right(Imposed::new().component(0, move |_| depth(1000.0)));
    let mut solver =
        on(&builder.build().unwrap(), [0.0, 1000.0], 200, |x| [depth(x), q, bed(x)].into());
    solver.advance_to(3000.0).unwrap();
    let error = relative_error(&solver, |u| u[0], depth);
    assert!(error < 1.2e-5, "{error}");
}

#[test]
fn a_slight_stir_does_not_grow_in_puddles_of_any_depth() {
    let uneven = |x: f64| if x < 0.5 { noise(x).powi(4) } else { noise(x) + 0.5 };
    for courant in [0.9, 0.4] {
        let scheme = Scheme::builder(river()).boundary(Wall).courant(courant).build().unwrap();
        let solver = start(&scheme, 3000, |x| {
            [uneven(x).max(0.0) * (1.0 + 1e-12 * noise(x + 1.0)), 0.0, -uneven(x)]
        });
        let moved = drift(solver, 0.3 * courant);
        assert!(moved < 1e-10, "{courant}: {moved:e}");
    }
}

#[test]
fn water_swings_in_thackers_bowl() {
    let (bed, omega) = (|x: f64| 0.5 * ((x - 2.0).powi(2) - 1.0), 9.81f64.sqrt());
    let depth = |x: f64| (0.5 * (1.0 - (x - 1.5).powi(2))).max(0.0);
    let mut solver = on(&Scheme::builder(river()).build().unwrap(), [0.0, 4.0], 200, |x| {
        [depth(x), 0.0, bed(x)].into()
    });
    let volume = totals(&solver)[0];
    solver.advance_to(5.0 * TAU / omega).unwrap();
    assert_abs_diff_eq!(totals(&solver)[0], volume, epsilon = 1e-13);
    let error = relative_error(&solver, |u| u[0], depth);
    assert!(error < 1.7e-3 && solver.steps() < 2600, "{error} {}", solver.steps());
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn floods_on_rough_beds_stay_admissible_and_conservative(
        cells in prop::collection::vec((prop_oneof![Just(0.0), 0.0..2.0, 0.0..1e-3], -3.0..3.0, 0.0..2.0), 3..9),
        courant in prop_oneof![Just(0.9), 0.05..1.0],
    ) {
        let scheme = Scheme::builder(river()).boundary(Wall).courant(courant).build()?;
        let mut solver = start(&scheme, 30, |x| {
            let (h, v, b) = cells[(x * cells.len() as f64) as usize];
            [h, h * v, b + 0.05 * noise(x)]
        });
        let (volume, beds): (_, Vec<f64>) = (totals(&solver)[0], solver.states().map(|u| u[2]).collect());
        solver.advance_to(0.3)?;
        // Nothing is faster than 3 + 2√(2g), and a fall from the highest bed.
        prop_assert!(solver.steps() as f64 * courant < 20.0 * 30.0 * 0.3 + 2.0, "{}", solver.steps());
        prop_assert!((totals(&solver)[0] - volume).abs() <= 1e-13 * volume && solver.states().map(|u| u[2]).eq(beds));
    }
}

#[test]
fn rain_runs_off_a_bed_that_is_steeper_than_the_water_is_deep() {
    let builder =
        Scheme::builder(river()).source((Rain(2e-5), Manning::new(9.81, 0.03).unwrap())).left(Wall);
    let scheme = builder.right(SteadyOutflow).build().unwrap();
    let mut solver = on(&scheme, [0.0, 100.0], 100, |x| [0.0, 0.0, -0.02 * x].into());
    solver.advance_to(1500.0).unwrap();
    for (x, u) in solver.iter().skip(30) {
        assert_within(0.03, u[1], 2e-5 * x, x);
        assert_within(0.03, u[0], (2e-5 * x * 0.03 / 0.02f64.sqrt()).powf(0.6), x);
    }
}

#[test]
fn a_shore_has_a_finite_jacobian() {
    let scheme = Scheme::builder(river()).boundary(Wall).build().unwrap();
    let mut solver = start(&scheme, 30, |x| {
        river().at_rest(if x < 0.2 { 0.8 } else { 0.3 }, x + 0.05 * noise(x))
    });
    for _ in 0..40 {
        solver.jacobian(0.5 * solver.stable_step().unwrap()).unwrap();
        solver.advance().unwrap();
    }
    assert!(solver.growth_of_variations(1.0).unwrap().is_finite());
}
