//! Sources that have growing modes, where the sign of a determinant says nothing.

use monoflux::prelude::*;
use monoflux::systems::Linear;
use monoflux::{Error, SourceFailure};

#[derive(Clone, Copy)]
enum Pair {
    /// Each component leaves 1 for 0.5 or 1.5.
    Bistable,
    /// The two spiral out from (1, 1) to a circle.
    Cycle,
    /// The first decays slowly, and the second would grow fast if there were any.
    Dormant,
}

impl Source<2> for Pair {
    fn rate<T: Real>(&self, u: &State<T, 2>, _: f64, _: f64) -> State<T, 2> {
        let (a, b) = (u[0] - 1.0, u[1] - 1.0);
        let inside = -(a * a + b * b) + 0.25;
        let rate = match self {
            Self::Bistable => [a, b].map(|u| u * (-u * u + 0.25)),
            Self::Cycle => [a * inside - b, b * inside + a],
            Self::Dormant => [-u[0] * 1e-9, u[1] * (u[0] - u[1])],
        };
        rate.map(|rate| rate * 1e9).into()
    }
}

fn stepped(source: Pair, start: [f64; 2]) -> Result<State<f64, 2>, Error> {
    stepped_by(0.1, source, start)
}

fn stepped_by(dt: f64, source: Pair, start: [f64; 2]) -> Result<State<f64, 2>, Error> {
    let builder = Solver::builder(Linear::new([[0.0; 2]; 2])?, Grid::new(0.0, 1.0, 3)?);
    let mut solver = builder.source(source).initial(|_| start).build()?;
    solver.step(dt)?;
    Ok(solver.state(1).unwrap())
}

#[test]
fn two_modes_that_grow_both_leave_their_root() {
    for dt in [0.1, 1e15] {
        let end = stepped_by(dt, Pair::Bistable, [1.0 + 1e-6, 1.0 - 1e-6]).unwrap();
        assert!((end - State::from([1.5, 0.5])).amax() < 1e-6, "{dt}: {end}");
    }
}

#[test]
fn a_fast_cycle_has_no_root_to_trust() {
    for start in [[1.001, 1.0], [1.5, 1.0], [3.0, 2.0]] {
        let result = stepped(Pair::Cycle, start);
        assert!(
            matches!(result, Err(Error::SourceUnsolved { cause: SourceFailure::NoRoot, .. })),
            "{result:?}"
        );
    }
    assert_eq!(stepped(Pair::Cycle, [1.0; 2]).unwrap(), State::from([1.0; 2]));
}

#[test]
fn a_catalyst_that_is_absent_stays_so_and_the_faintest_seed_grows() {
    for (seed, share) in [(0.0, 0.0), (1e-200, 1.0)] {
        let end = stepped(Pair::Dormant, [1.0, seed]).unwrap();
        assert!(
            (end[0] - (-0.1_f64).exp()).abs() < 3e-3 && (end[1] - share * end[0]).abs() < 1e-6,
            "{end}"
        );
    }
}
