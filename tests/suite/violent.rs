//! Violent Riemann problems between walls stay admissible and conservative.

use approx::abs_diff_eq;
use monoflux::prelude::*;
use monoflux::systems::IdealMhd;
use monoflux::testing::proptest::prelude::*;
use monoflux::testing::proptest::test_runner::TestRunner;

use crate::random::bare::Bare;
use crate::support::*;

fn power(least: f64, most: f64) -> impl Strategy<Value = f64> + Clone {
    (least..most).prop_map(|power| 10f64.powf(power))
}

/// `kept` are the components that no wall lets through.
fn survive<S: FluxSystem<M> + Copy, const M: usize>(
    (system, kept): (S, &[usize]),
    states: impl Strategy<Value = State<f64, M>> + Clone,
    [given, computed]: [u32; 2],
) {
    for (cases, is_given) in [(given, true), (computed, false)] {
        let problems =
            ([states.clone(), states.clone()], prop_oneof![Just(0.9), Just(1.0), 0.02..1.0]);
        let outcome = TestRunner::new(seeded(cases)).run(&problems, |(sides, courant)| {
            let scheme = if is_given {
                Scheme::builder(system).boundary(Wall).courant(courant).max_step(1.0).build()
            } else {
                Scheme::builder(Bare(system)).boundary(Wall).courant(courant).max_step(1.0).build()
            };
            let mut solver = start(&scheme?, 16, |x| sides[usize::from(x > 0.5)]);
            let before = totals(&solver);
            for _ in 0..40 {
                solver.advance()?;
                prop_assert!(solver.states().all(|u| system.admissible(&u)));
            }
            let after = totals(&solver);
            for &k in kept {
                prop_assert!(
                    abs_diff_eq!(after[k], before[k], epsilon = 1e-11 * before[k]),
                    "{} {}",
                    after[k],
                    before[k]
                );
            }
            Ok(())
        });
        assert_eq!(outcome.map_err(|error| error.to_string()), Ok(()), "given: {is_given}");
    }
}

fn gases(cases: [u32; 2]) {
    let states = (power(-3.0, 3.0), -20.0..20.0, power(-5.0, 5.0));
    survive(
        (air(), &[0, 2]),
        states.prop_map(|(density, v, p)| air().conserved(density, v, p)),
        cases,
    );
}

fn waters(cases: [u32; 2]) {
    let states = (prop_oneof![Just(0.0), power(-40.0, 1.0), 0.1..5.0], -10.0..10.0);
    survive((water(), &[0]), states.prop_map(|(h, v)| water().conserved(h, v)), cases);
}

fn plasmas(cases: [u32; 2]) {
    for bx in [0.75, 0.0] {
        let plasma = IdealMhd::new(5.0 / 3.0, bx).unwrap();
        let field = || prop_oneof![Just(0.0), -5.0..5.0];
        let states = (
            power(-2.0, 2.0),
            [-10.0..10.0, -5.0..5.0, -5.0..5.0],
            [field(), field()],
            power(-3.0, 3.0),
        );
        let states = states.prop_map(move |(density, v, b, p)| plasma.conserved(density, v, b, p));
        survive((plasma, &[0, 6]), states, cases.map(|cases| cases / 2));
    }
}

#[test]
fn a_gas_survives() {
    gases([400, 200]);
}

#[test]
fn water_with_dry_states_survives() {
    waters([400, 200]);
}

#[test]
fn a_plasma_survives() {
    plasmas([100, 8]);
}

#[test]
#[ignore = "it takes minutes even with --release"]
fn a_hundred_thousand_of_each_survive() {
    gases([100_000, 20_000]);
    waters([100_000, 20_000]);
    plasmas([100_000, 1000]);
}
