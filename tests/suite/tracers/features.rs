//! Tracers with the rest of the library.

use monoflux::boundaries::FarField;
use monoflux::prelude::*;
use monoflux::systems::Burgers;
use monoflux::testing::proptest::strategy::{Just, Strategy};
use monoflux::testing::{Audit, ProblemAudit, Property, strategies};
use monoflux::variational::{Amplification, Derivative};
use monoflux::{Error, cartesian};

use super::*;
use crate::support::*;

fn rough(x: f64) -> State<f64, 4> {
    dyed(rough_gas(x), noise(x + 3.0))
}

#[track_caller]
fn assert_same_carrier<S: FluxSystem<3>, Q>(
    builder: Builder<S, 3, f64, Q>,
    gas: impl Fn(f64) -> State<f64, 3>,
) {
    let mut solver =
        start(&builder.clone().tracers().build().unwrap(), 30, |x| dyed(gas(x), band(x)));
    let (mut alone, dye) = (start(&builder.build().unwrap(), 30, &gas), totals(&solver)[3]);
    solver.advance_to(0.4).and(alone.advance_to(0.4)).unwrap();
    assert!(
        solver.states().zip(alone.states()).all(|(u, gas)| u.rows(0, 3) == gas),
        "{}",
        solver.scheme()
    );
    assert_eq!((solver.steps(), solver.guarded_nodes()), (alone.steps(), alone.guarded_nodes()));
    assert!(fractions(&solver, 3).all(|(_, y)| (0.0..=1.0).contains(&y)));
    assert_within(1e-13, totals(&solver)[3], dye, solver.scheme());
}

/// A drag that is switched on late.
struct LateDrag;

impl Source<3> for LateDrag {
    fn rate<T: Real>(&self, u: &State<T, 3>, _: f64, t: f64) -> State<T, 3> {
        [T::zero(), u[1] * if t > 0.21 { -300.0 } else { 0.0 }, T::zero()].into()
    }
}

#[test]
fn a_carrier_keeps_its_bits_under_every_scheme_and_source() {
    let walled = || Scheme::builder(air()).boundary(Wall);
    for builder in each_stepper(walled())
        .into_iter()
        .chain([walled().fourth_order(), walled().two_stage(0.3, 1.0)])
    {
        assert_same_carrier(builder, rough_gas);
    }
    each_coupling(walled().source(Gravity))
        .into_iter()
        .for_each(|builder| assert_same_carrier(builder, sod));
    assert_same_carrier(Scheme::builder(FluxAlone(air())).boundary(Periodic), sod);
    assert_same_carrier(walled().source(LateDrag).source_tolerance(1e-3, [1e-3; 3]), sod);
}

#[test]
fn a_balanced_atmosphere_holds_a_tracer_still() {
    let rest = |x: f64| air().conserved((-x).exp(), 0.0, (-x).exp());
    let builder = Scheme::builder(air()).boundary(Wall).source(Gravity).balance(rest);
    assert_same_carrier(builder.clone(), |x| rest(x) * (1.0 + 0.1 * band(x)));
    assert!(
        drift(start(&builder.tracers().build().unwrap(), 30, |x| dyed(rest(x), band(x))), 3.0)
            < 1e-13
    );
}

#[test]
fn tiles_threads_a_host_and_a_restart_change_no_bit() {
    let far = FarField::new(|_| air().conserved(1.0, 0.5, 1.0));
    let builder = |threads| {
        Scheme::builder(air()).boundary(far).threads(threads).tracers().entering(|_, t| [t])
    };
    let [mut solver, mut threaded] =
        [1, 2].map(|threads| start(&builder(threads).build().unwrap(), 4200, rough));
    let mut states: Vec<[f64; 4]> = solver.states().map(Into::into).collect();
    let mut workspace = Workspace::new(solver.scheme(), *solver.grid()).unwrap();
    for _ in 0..5 {
        let (t, dt) = (solver.time(), solver.advance().unwrap());
        threaded =
            Solver::from_values(threaded.scheme(), unit(4200), t, threaded.states()).unwrap();
        threaded.advance().unwrap();
        workspace.step_interleaved(&mut states, t, dt).unwrap();
    }
    assert_eq!(bits(&solver), bits(&threaded));
    assert_eq!(bits(&solver), field_bits(states.as_flattened()));

    // A ring that is turned has its tiles' edges elsewhere.
    let ring = Scheme::builder(air()).boundary(Periodic).tracers().build().unwrap();
    let [first, mut turned] = [0, 1001].map(|turn| {
        let states = (0..4200).map(|cell| rough(f64::from((cell + turn) % 4200)));
        let mut solver = Solver::from_values(&ring, unit(4200), 0.0, states).unwrap();
        solver.advance_to(3e-4).unwrap();
        bits(&solver)
    });
    turned.rotate_right(4 * 1001);
    assert_eq!(first, turned);
}

#[test]
fn the_jacobian_matches_differences_and_carries_a_change_in_a_constant() {
    let builder = Scheme::builder(air());
    for builder in
        [builder.clone().boundary(Periodic), builder.boundary(FarField::new(|_| rough_gas(0.0)))]
    {
        let solver = start(&builder.tracers().entering(|_, _| [0.3]).build().unwrap(), 14, rough);
        let dt = 0.8 * solver.stable_step().unwrap();
        let gap =
            (dense(&solver.jacobian(dt).unwrap()) - by_differences_of(1e-7, &solver, dt)).amax();
        assert!(gap < 1e-6, "{gap:e}");
    }
    let ring = Scheme::builder(air()).boundary(Periodic).tracers().build().unwrap();
    for velocity in [0.0, 1.0] {
        let solver = start(&ring, 14, |_| dyed(air().conserved(1.0, velocity, 1.0), 0.5));
        let jacobian = dense(&solver.jacobian(0.02).unwrap());
        for column in 0..4 {
            let total: f64 = (0..14).map(|cell| jacobian[(4 * cell + 3, 28 + column)]).sum();
            assert!((total - f64::from(column == 3)).abs() < 1e-14, "{total}");
        }
        assert_eq!(jacobian[(35, 31)] > 0.2, velocity > 0.0);
    }
}

#[test]
fn a_report_and_an_audit_of_whole_problems_cover_them() {
    let scheme = Scheme::builder(air()).boundary(Wall).tracers().build().unwrap();
    let report = start(&scheme, 40, |x| dyed(sod(x), band(x))).report().unwrap();
    assert!(
        report.failures().count() == 0 && report.to_string().contains("carrying 1 tracer"),
        "{report}"
    );

    let states =
        (strategies::euler(air()), 0.0..1.0).prop_map(|(gas, y)| dyed(gas.into(), y).into());
    let problems =
        strategies::problems([(0.0, 1.0)], strategies::arbitrary(states.sboxed())).unwrap();
    let rows = [Property::Conservation, Property::MirrorSymmetry];
    let findings = ProblemAudit::new(scheme, problems).only(rows).cases(8).run().unwrap();
    assert!(rows.iter().all(|&row| findings.survived(row)), "{findings}");
}

#[test]
fn what_cannot_be_carried_is_refused() {
    let builder = || Solver::builder(river(), unit(8));
    let on_dry_land = builder().tracers().initial(|_| [0.0, 0.0, 1.0, 0.0]).build();
    assert!(matches!(on_dry_land, Err(Error::Inadmissible { .. })));
    let negative = Solver::builder(Burgers, unit(8)).tracers().initial(|_| [-1.0, 0.0]).build();
    assert!(matches!(negative, Err(Error::Inadmissible { .. })));

    let pond = |_| [1.0, 0.5, 1.0, 0.0];
    let late = builder().initial(|_| [1.0, 0.0, 0.0]).tracers::<4>().build();
    assert!(refusal(late).contains("after `.tracers()`"));
    assert!(
        refusal(builder().source(Rain(1.0)).tracers().initial(pond).build())
            .contains("changes the mass")
    );
    assert!(
        refusal(builder().tracers().entering(|_, _| [1.0, 2.0]).initial(pond).build())
            .contains("fractions")
    );
    assert!(refusal(builder().courant(2.0).tracers().initial(pond).build()).contains("Courant"));
    assert!(
        refusal(builder().tracers().source_tolerance(0.1, [1.0; 4]).initial(pond).build())
            .contains("needs a source")
    );
    let mut solver = builder().tracers().entering(|_, _| [f64::NAN]).initial(pond).build().unwrap();
    assert!(refusal(solver.advance()).contains("`entering`") && solver.steps() == 0);

    let u = solver.state(0).unwrap();
    for refused in [
        refusal(Derivative::of_half_step(&solver, 1e-3)),
        refusal(Amplification::unlimited(solver.scheme(), &u, 1e-3, 1.0)),
        refusal(Audit::new(solver.scheme(), Just(u.into()).sboxed()).run()),
    ] {
        assert!(refused.contains("does not cover tracers"), "{refused}");
    }
}

/// The tracer decays at a rate of 1.
struct Decay;

impl cartesian::Source<7, 2> for Decay {
    fn rate<T: Real>(&self, u: &State<T, 7>, _: [f64; 2], _: f64) -> State<T, 7> {
        State::from_fn(|k, _| if k == 4 { -u[4] } else { T::zero() })
    }
}

#[test]
fn in_a_plane_the_sweeps_share_a_source_and_the_budget_adds_up() {
    let builder =
        cartesian::Solver::builder(plane_air(), [unit(12), unit(9)]).boundary(Wall).budget(true);
    let blast = |[x, y]: [f64; 2]| {
        let gas = plane_air().conserved(1.0, [0.0; 2], 1.0 + 9.0 * band(x) * band(y));
        gas.push(x).push(y).push(0.0)
    };
    let mut solver = builder.tracers().source(Decay).initial(blast).build().unwrap();
    solver.advance_to(1.0).unwrap();
    let (left, added) =
        (solver.integral(|_, u| u[4]).unwrap(), solver.budget().unwrap().total_added());
    assert_within(1e-4, left, 0.5 * (-1f64).exp(), "what is left");
    assert_within(1e-12, added[4], left - 0.5, "what was added");
    assert!(added[5].abs() < 1e-14);
}
