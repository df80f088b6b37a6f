//! Flows that change their kind at an end, and the conditions that then wait.

use monoflux::Error;
use monoflux::boundaries::Imposed;
use monoflux::prelude::*;
use monoflux::sources::Manning;

use crate::support::*;

const G: f64 = 9.81;

/// A channel of 1 km with a discharge of `q`, whose bed makes this depth steady. It starts dry, and both of its ends
/// are given all that is known of them. Gives the error of the depth, and the conditions left out in the last step.
fn macdonald(q: f64, roughness: f64, depth: fn(f64) -> f64) -> (f64, u64) {
    let slope = |x: f64| {
        let (h, h_x) = (depth(x), (depth(x + 1e-3) - depth(x - 1e-3)) / 2e-3);
        (q * q / (G * h.powi(3)) - 1.0) * h_x - (roughness * q).powi(2) / h.powf(10.0 / 3.0)
    };
    let bed = |x: f64| {
        let points = (0..500).map(|k| x + (1000.0 - x) * (f64::from(k) + 0.5) / 500.0);
        points.map(slope).sum::<f64>() * (x - 1000.0) / 500.0
    };
    let builder = Scheme::builder(river())
        .source(Manning::new(G, roughness).unwrap())
        .left(Imposed::new().component(0, move |_| depth(0.0)).flux(0, move |_| q))
        .right(Imposed::new().component(0, move |_| depth(1000.0)));
    let mut solver =
        on(&builder.build().unwrap(), [0.0, 1000.0], 200, |x| [0.0, 0.0, bed(x)].into());
    solver.advance_to(3000.0).unwrap();
    let before = solver.conditions_left_out();
    solver.advance().unwrap();
    (relative_error(&solver, |u| u[0], depth), solver.conditions_left_out() - before)
}

#[test]
fn macdonalds_channels_fill_from_dry() {
    fn bulge(x: f64, sharpness: f64) -> f64 {
        (-sharpness * (x / 1000.0 - 0.5).powi(2)).exp()
    }
    let slow = macdonald(2.0, 0.033, |x| (4.0 / G).cbrt() * (1.1 + 0.5 * bulge(x, 16.0)));
    let fast = macdonald(2.5, 0.04, |x| (4.0 / G).cbrt() * (1.0 - 0.2 * bulge(x, 36.0)));
    let speeding = macdonald(2.0, 0.0218, |x| {
        (4.0 / G).cbrt() * (1.0 - (3.0 * (x / 1000.0 - 0.5)).tanh() / 3.0)
    });
    for ((error, left_out), waiting) in [(slow, 1), (fast, 1), (speeding, 2)] {
        assert!(error < 1e-3 && left_out == waiting, "{error} {left_out}");
    }
}

#[test]
fn a_tailwater_drives_a_jump_upstream_only_from_the_sequent_depth() {
    let (q, sequent) = (3.0 * G.sqrt(), 0.5 * (73f64.sqrt() - 1.0));
    for share in [0.7, 0.95, 1.1, 1.3] {
        let builder = Scheme::builder(water())
            .left(Imposed::new().flux(0, move |_| q).component(0, |_| 1.0))
            .right(Imposed::new().component(0, move |_| share * sequent));
        let mut solver = on(&builder.build().unwrap(), [0.0, 100.0], 200, |_| [1.0, q].into());
        solver.advance_to(30.0).unwrap();
        let deep = share * sequent;
        let speed = (0.5 * G * deep * (deep + 1.0)).sqrt() - q;
        let (stored, due) = (totals(&solver)[0] - 100.0, (30.0 * speed * (deep - 1.0)).max(0.0));
        assert!((stored - due).abs() < 0.02 * due + 1.0, "{share}: {stored} {due}");
        assert_eq!(solver.conditions_left_out() == solver.steps(), share < 1.0, "{share}");
    }
}

#[test]
fn an_inlet_runs_on_from_subsonic_to_supersonic_and_back() {
    let flux = |t: f64| 3.0 - 2.7 * ((t - 30.0).abs() / 10.0 - 1.0).clamp(0.0, 1.0);
    let pressure = |u: &State<f64, 3>| air().primitive(u)[2];
    let inlet = Imposed::new().flux(0, flux).function(move |u| pressure(u) / u[0], |_| 1.0);
    // The flow turns there for a while, and then needs a density too.
    let outlet = Imposed::new().function(pressure, |_| 1.0).component(0, |_| 1.0);
    let builder = Scheme::builder(air()).left(inlet.function(pressure, |_| 1.2));
    let scheme = builder.right(outlet).build().unwrap();
    let mut solver = start(&scheme, 40, |_| air().conserved(1.0, 0.3, 1.0));
    for (t, density) in [(9.0, 1.0), (39.0, 1.2), (90.0, 1.0)] {
        solver.advance_to(t).unwrap();
        let (before, due) =
            (solver.conditions_left_out(), air().conserved(density, flux(t) / density, density));
        solver.advance().unwrap();
        assert_eq!(solver.conditions_left_out() - before, 2, "t = {t}");
        assert!(solver.states().all(|u| (u - due).amax() < 2e-3), "t = {t}: {:?}", flat(&solver));
    }
}

#[test]
fn a_level_below_the_critical_depth_is_a_free_overfall() {
    for depth in [0.2, 0.0] {
        let builder = Scheme::builder(water()).left(Wall);
        let scheme = builder.right(Imposed::new().component(0, move |_| depth)).build().unwrap();
        let mut solver = on(&scheme, [0.0, 100.0], 200, |_| [1.0, 0.0].into());
        solver.advance_to(20.0).unwrap();
        assert_within(0.01, 100.0 - totals(&solver)[0], 20.0 * 8.0 / 27.0 * G.sqrt(), depth);
    }
}

#[test]
fn conditions_that_cannot_be_met_are_refused() {
    let run = |left: Imposed<2>, right: Imposed<2>, velocity: f64| {
        let builder = Scheme::builder(water()).left(left).right(right).build()?;
        Solver::from_values(&builder, unit(20), 0.0, [water().conserved(1.0, velocity); 20])?
            .advance_to(0.1)
    };
    let (none, depth) = (Imposed::new, || Imposed::new().component(0, |_| 1.0));
    let both = |velocity: f64| depth().flux(0, move |_| velocity);
    run(both(9.0), none(), 9.0).unwrap();
    run(Imposed::new().flux(0, |_| 1.0).flux(1, |_| 1.0 + 9.81 / 2.0), depth(), 1.0).unwrap();
    for (result, words, x) in [
        (run(none(), none(), 9.0), "more waves", 0.0),
        (run(depth(), none(), 1.0), "more waves", 1.0),
        (run(both(1.0).component(1, |_| 1.0), depth(), 1.0), "more conditions", 0.0),
        (run(Imposed::new().component(0, |_| -1.0), depth(), 1.0), "no admissible", 0.0),
        (run(depth(), Imposed::new().flux(0, |_| 2.0), 0.0), "drawn out", 1.0),
        (run(depth(), Imposed::new().flux(2, |_| 0.0), 1.0), "lacks", 1.0),
        (run(depth(), Imposed::new().flux(0, |_| f64::NAN), 1.0), "not finite", 1.0),
        (run(depth(), Imposed::new().flux_along(0, |[_, y], _| y), 1.0), "dimensions", 1.0),
    ] {
        let Err(Error::EndRefused { at, reason, .. }) = result else {
            panic!("{words}: {result:?}")
        };
        assert!(reason.contains(words) && (at.x - x).abs() < 0.1, "{words}: {reason} at {at}");
    }
}
