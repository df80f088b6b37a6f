use monoflux::boundaries::Imposed;
use monoflux::prelude::*;
use monoflux::sources::{Infiltration, Inflow, Series};

use super::*;
use crate::support::*;

/// `A + B → C` at the rate `k·a·b/ρ`, with so much heat for each unit of C.
#[derive(Clone, Copy)]
struct Burning {
    k: f64,
    heat: f64,
}

impl Source<7> for Burning {
    fn rate<T: Real>(&self, u: &State<T, 7>, _: f64, _: f64) -> State<T, 7> {
        let rate = u[3] * u[4] / u[0] * self.k;
        State::from([0.0, 0.0, 2.0 * self.heat, -1.0, -1.0, 2.0, 0.0]).map(|share| rate * share)
    }
}

fn burning(source: Burning) -> Scheme<7> {
    Scheme::builder(air()).boundary(Periodic).tracers().source(source).build().unwrap()
}

#[test]
fn a_reaction_in_a_stream_is_second_order() {
    // Equal amounts fall as `y/(1 + kyt)`.
    let (gas, given) =
        (air().conserved(2.0, 1.0, 1.0), |x: f64| 0.3 + 0.1 * (std::f64::consts::TAU * x).sin());
    let [coarse, fine] = [50, 100].map(|cells| {
        let state = |x| mixed(gas, [given(x), given(x), 0.0, 1.0 - 2.0 * given(x)]);
        let mut solver = start(&burning(Burning { k: 5.0, heat: 0.0 }), cells, state);
        solver.advance_to(1.0).unwrap();
        solver.integral(|x, u| (u[3] / u[0] - given(x) / (1.0 + 5.0 * given(x))).abs()).unwrap()
    });
    assert!(fine < 3e-5 && coarse > 3.5 * fine, "{coarse:e} {fine:e}");
}

#[test]
fn a_stiff_reaction_burns_what_meets_and_heats_the_gas_by_that() {
    let unburnt = |x| {
        mixed(
            sod(x),
            [0.6 * band(x), 0.1 + 0.1 * noise(x), 0.0, 0.9 - 0.6 * band(x) - 0.1 * noise(x)],
        )
    };
    let mut solver = start(&burning(Burning { k: 1e9, heat: 3.0 }), 60, unburnt);
    let before = totals(&solver);
    solver.advance_to(0.5).unwrap();
    let after = totals(&solver);
    assert_within(1e-9, after[2] - before[2], 3.0 * after[5], "the heat");
    assert_within(1e-9, after[3] - after[4], before[3] - before[4], "the surplus of A");
    for u in solver.states() {
        // An implicit step leaves a product of the two fractions under `1/(kΔt)`.
        assert!(u[3] * u[4] < 1e-6 * u[0] * u[0] && u.rows(3, 4).min() > -1e-12, "{u:?}");
        assert_within(1e-9, u.rows(3, 4).sum(), u[0], "the sum");
    }
    assert!(solver.steps() < 200, "{}", solver.steps());
}

#[test]
fn a_source_of_the_tracers_alone_leaves_the_carrier_its_bits() {
    let mut solver =
        start(&burning(Burning { k: 50.0, heat: 0.0 }), 40, |x| mixed(sod(x), [x, 0.5, 0.0, 0.0]));
    let mut alone = start(&Scheme::builder(air()).boundary(Periodic).build().unwrap(), 40, sod);
    solver.advance_to(0.3).and(alone.advance_to(0.3)).unwrap();
    assert!(solver.states().zip(alone.states()).all(|(u, gas)| u.rows(0, 3) == gas));
    assert!(totals(&solver)[5] > 0.1);
}

#[test]
fn a_tolerance_follows_a_reaction_that_is_faster_than_the_waves() {
    let builder = Solver::builder(air(), unit(4)).tracers().source(Burning { k: 1e3, heat: 0.0 });
    let builder = builder.initial(|_| mixed(air().conserved(1.0, 0.0, 1.0), [0.5, 0.5, 0.0, 0.0]));
    let mut solver = builder.source_tolerance(1e-4, [1e-9; 7]).build().unwrap();
    solver.advance_to(0.1).unwrap();
    assert_within(1e-3, solver.state(0).unwrap()[3], 0.5 / 51.0, "what is left");
}

#[test]
fn rain_dilutes_an_inflow_brings_its_load_and_the_ground_takes_its_share() {
    let (rate, pond) = (|rate| Series::constant(rate).unwrap(), |_| [1.0, 0.0, 35.0, 0.0]);
    let builder = || Solver::builder(river(), unit(20)).boundary(Wall);
    let mut solver = builder()
        .source(monoflux::sources::Rain::new(rate(0.5)))
        .tracers()
        .initial(pond)
        .build()
        .unwrap();
    solver.advance_to(2.0).unwrap();
    fractions(&solver, 2).for_each(|(_, salt)| assert_within(1e-13, salt, 17.5, "under rain"));

    let mut solver =
        builder().source(Infiltration::new(rate(0.25))).tracers().initial(pond).build().unwrap();
    solver.advance_to(2.0).unwrap();
    assert_within(1e-13, totals(&solver)[2], 17.5, "on soaking ground");

    let pipe = Inflow::new([unit(20)], [0.0], rate(0.1)).unwrap();
    let mut solver =
        builder().source(pipe).tracers().supplied(|_, t| [t]).initial(pond).build().unwrap();
    solver.advance_to(2.0).unwrap();
    assert_within(1e-13, totals(&solver)[2], 35.2, "with a pipe");
}

#[test]
fn all_that_is_fed_to_a_dry_channel_has_its_fraction() {
    let builder = Solver::builder(river(), Grid::new(0.0, 100.0, 50).unwrap());
    let builder = builder.left(Imposed::new().flux(0, |t| 0.01 * t)).right(Wall).tracers();
    let mut solver =
        builder.entering(|_, _| [35.0]).initial(|x| [0.0, 0.0, 0.0, -0.01 * x]).build().unwrap();
    solver.advance_to(60.0).unwrap();
    assert_within(1e-12, totals(&solver)[2], 35.0 * 18.0, "the salt");
    assert!(solver.jacobian(0.5 * solver.stable_step().unwrap()).is_ok());
    let wet = solver.states().filter(|u| u[0] > 1e-300);
    wet.for_each(|u| assert_within(1e-13, u[2] / u[0], 35.0, u));
}
