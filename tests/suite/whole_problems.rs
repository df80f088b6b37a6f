//! The audit of whole problems, and a quick share of the suite of random problems.

use monoflux::boundaries::{BoundaryKind, Ghost};
use monoflux::cartesian;
use monoflux::prelude::*;
use monoflux::systems::{Burgers, Linear};
use monoflux::testing::Property::{self, *};
use monoflux::testing::{Failure, Problem, ProblemAudit, strategies};

use crate::random::bare::Bare;
use crate::random::ends::{self, between_ends, between_sides};
use crate::random::family::{Family, in_field, masked, on_line};
use crate::random::states::{self, Draw, plain};
use crate::support::*;

/// The second law on so many problems, and each other row on a quarter of those.
fn assert_lawful(family: Box<dyn Family>, cases: u64) {
    for row in [SecondLaw, Conservation, BoundedVariations, MirrorSymmetry, AxisSymmetry, Transpose]
    {
        for seed in 0..if row == SecondLaw { cases } else { cases / 4 } {
            match family.trial(row, seed) {
                Ok(applies) => assert!(applies || row == AxisSymmetry, "{row:?} {seed}"),
                Err(breach) => {
                    assert!(
                        breach.known.is_some(),
                        "{row:?} {seed}: {}\n{}",
                        breach.reason,
                        breach.case
                    )
                }
            }
        }
    }
}

fn sound() -> Linear<2> {
    Linear::new([[0.0, 1.0], [1.0, 0.0]]).unwrap().with_odd_components([false, true]).unwrap()
}

#[test]
fn random_problems_on_a_line_keep_the_laws() {
    assert_lawful(on_line(Burgers, plain(Draw::numbers)), 24);
    assert_lawful(on_line(sound(), plain(Draw::numbers)), 24);
    assert_lawful(on_line(water(), states::shallow_water()), 24);
    assert_lawful(on_line(river(), states::river()), 24);
    assert_lawful(on_line(air(), states::gas(air())), 48);
    assert_lawful(on_line(Bare(air()), states::gas(air())), 16);
}

#[test]
fn random_problems_in_a_field_keep_the_laws() {
    assert_lawful(in_field(plane_air(), states::plane_gas(plane_air())), 6);
    assert_lawful(crate::random::revolved::gas(), 6);
    let air = cartesian::Euler::<3>::new(1.4).unwrap();
    assert_lawful(in_field(air, states::solid_gas(air)), 2);
}

#[test]
fn random_problems_among_solid_cells_keep_the_laws() {
    assert_lawful(masked(on_line(air(), states::gas(air()))), 24);
    assert_lawful(masked(on_line(river(), states::river())), 12);
    assert_lawful(masked(in_field(plane_air(), states::plane_gas(plane_air()))), 6);
}

#[test]
fn random_problems_between_open_ends_gain_no_energy() {
    for (mut family, cases) in [
        (between_ends(water(), (states::shallow_water(), ends::water::<2, 1>())), 140),
        (between_ends(river(), (states::river(), ends::water::<3, 1>())), 20),
        (between_ends(air(), (states::gas(air()), ends::gas::<3, 1>())), 40),
        (between_ends(Bare(air()), (states::gas(air()), ends::gas::<3, 1>())), 10),
        (masked(between_ends(air(), (states::gas(air()), ends::gas::<3, 1>()))), 40),
        (between_sides(plane_air(), (states::plane_gas(plane_air()), ends::gas::<4, 2>())), 32),
    ] {
        family.set_steps(128);
        let trials = (0..cases).map(|seed| (SecondLaw, seed));
        let trials = trials.chain((0..cases / 3).map(|seed| (Transpose, seed)));
        for breach in trials.filter_map(|(row, seed)| family.trial(row, seed).err()) {
            assert!(breach.known.is_some(), "{}\n{}", breach.reason, breach.case);
        }
    }
}

#[test]
fn a_far_field_feeds_no_slope_of_a_still_gas() {
    let family = between_ends(Bare(air()), (states::gas(air()), ends::gas::<3, 1>()));
    assert!(family.trial(SecondLaw, 174).map_err(|breach| breach.reason).unwrap());
}

fn of_water(scheme: Result<Scheme<2>, monoflux::Error>) -> ProblemAudit<2, 1> {
    let states = strategies::arbitrary(strategies::shallow_water(water()));
    ProblemAudit::new(scheme.unwrap(), strategies::problems([(0.0, 1.0)], states).unwrap()).cases(8)
}

#[track_caller]
fn assert_caught<const M: usize>(audit: &ProblemAudit<M, 1>, row: Property) {
    let findings = audit.clone().only([row]).run().unwrap();
    assert!(findings.counterexample(row).is_some(), "{findings}");
}

/// This many times the difference behind, and so many times that ahead.
struct Weighted(f64, f64);

impl Reconstruction for Weighted {
    fn slope<T: Real>(&self, stencil: &Stencil<T>) -> T {
        stencil.backward() * self.0 + stencil.forward() * self.1
    }
}

#[test]
fn a_sound_scheme_raises_no_alarm_with_a_source_and_an_open_end() {
    let builder = Scheme::builder(air()).left(Wall).source(Gravity);
    let states = strategies::arbitrary(strategies::euler(air()));
    let problems = strategies::problems([(0.0, 0.01)], states).unwrap();
    let audit =
        ProblemAudit::new(builder.build().unwrap(), problems).cases(4).claimed_conserved([0]);
    let findings = audit.clone().only([Conservation, SecondLaw, MirrorSymmetry]).run().unwrap();
    assert!(findings.survived(Conservation) && findings.survived(MirrorSymmetry), "{findings}");
    assert!(findings.to_string().contains("not tried: an open end, a source"), "{findings}");
    assert_caught(&audit.claimed_conserved([0, 1]), Conservation);
}

#[test]
fn each_flaw_is_caught_by_its_row() {
    struct Leaky;
    impl Boundary<2> for Leaky {
        fn ghost<T: Real>(&self, ghost: &Ghost<'_, T, 2>) -> State<T, 2> {
            [ghost.mirror()[0], ghost.mirror()[1] * -0.5].into()
        }

        fn kind(&self) -> BoundaryKind {
            BoundaryKind::Wall
        }
    }
    assert_caught(
        &of_water(Scheme::builder(water()).left(Wall).right(Leaky).build()),
        Conservation,
    );
    let ring = |slopes| {
        of_water(Scheme::builder(water()).boundary(Periodic).reconstruction(slopes).build())
    };
    assert_caught(&ring(Weighted(0.4, 0.5)), MirrorSymmetry);
    assert_caught(&ring(Weighted(0.8, 0.8)), SecondLaw);
    assert_caught(&ring(Weighted(0.8, 0.8)), BoundedVariations);
}

#[test]
fn a_counterexample_shrinks_and_prints_as_code() -> Result<(), Failure> {
    let steep = Scheme::builder(water()).boundary(Periodic).reconstruction(Weighted(0.8, 0.8));
    let audit = of_water(steep.build());
    let findings = audit.clone().only([SecondLaw]).run()?;
    let data = findings.counterexample(SecondLaw).unwrap().data();
    assert!(data.len() <= 8, "{findings}");

    let text = findings.to_string();
    let number = |after: &str| text.split(after).nth(1)?.split(')').next()?.parse::<f64>().ok();
    let problem = Problem::new([Grid::new(0.0, 1.0, data.len())?], data.iter().copied())
        .courant(number(".courant(").unwrap())
        .steps(number(".steps(").unwrap() as u32);
    let code = format!("let problem = {problem:?};\naudit.check(Property::SecondLaw, &problem)?;");
    assert!(text.ends_with(&code) && code.contains("Problem::new([Grid::new(0.0, 1.0, "), "{text}");
    assert!(matches!(audit.check(SecondLaw, &problem), Err(Failure::Violated(_))));
    Ok(())
}

#[test]
fn a_bad_problem_is_refused() {
    let scheme = Scheme::builder(water()).boundary(Wall).build().unwrap();
    let pond = |cells| Problem::new([unit(4)], vec![[1.0, 0.0]; cells]);
    for (problem, reason) in [
        (pond(3), "one state for each cell"),
        (pond(5), "one state for each cell"),
        (pond(4).courant(f64::NAN), "Courant"),
        (pond(4).steps(0), "one step"),
    ] {
        assert!(refusal(problem.start(scheme.clone())).contains(reason), "{problem:?}");
    }
    let audit = of_water(Ok(scheme));
    assert!(
        audit.clone().cases(0).run().is_err()
            && audit.clone().claimed_conserved([2]).run().is_err()
    );
    assert!(matches!(audit.check(Tvd, &pond(4)), Err(Failure::NotApplicable(_))));
    assert!(strategies::problems([(1.0, 0.0)], states::drawn(Draw::numbers::<2>)).is_err());
    // Nothing moves, and nothing is in excess.
    audit.check(SecondLaw, &pond(4)).unwrap();
}
