//! A gradient on ranks is a single process's, but for round-off.

use monoflux::boundaries::{Periodic, Wall};
use monoflux::cartesian::Solver;
use monoflux::gradient::{Check, Gradient};
use monoflux::mpi::topology::SimpleCommunicator as World;
use monoflux::ndarray::Axis;
use monoflux::{Error, cartesian};

use crate::bits::unit;

pub fn all(world: &World) {
    for is_symmetric in [false, true] {
        let builder = |gamma| -> Result<_, Error> {
            let builder = Solver::builder(cartesian::Euler::<2>::new(gamma)?, [unit(96), unit(48)]);
            // One body lies across the ring's ends, and the other ends a cell from the middle.
            let is_solid = |[x, y]: [f64; 2]| {
                y < 0.2 && !(0.03..0.98).contains(&x) || y > 0.7 && (0.4..0.49).contains(&x)
            };
            Ok(builder.sides(0, Periodic).sides(1, Wall).solid(is_solid).symmetric(is_symmetric))
        };
        let state = |[x, y]: [f64; 2]| {
            [1.0 + f64::from(x > 0.5) + 0.2 * (9.0 * y).sin(), 0.3, 0.1, 3.0 + x]
        };
        macro_rules! differentiate {
            ($build:expr) => {{
                let mut solver = $build(1.4).unwrap();
                let (block, change) = (solver.block(), &solver.field() * 1e-4);
                let mut run = solver.record().unwrap();
                run.parameter(1.4, $build).unwrap();
                run.limit_memory(200_000).unwrap();
                run.advance_to(0.01).unwrap();
                run.add_at([0.5, 0.5], |u| u[0] * u[1]).unwrap();
                run.advance_to(0.015).unwrap();
                run.add_integral(|[x, y], u| u[0] * u[3] * (x + y)).unwrap();
                let gradient = run.gradient().unwrap();
                let check = run.check(&gradient, &change).unwrap();
                (block, gradient, check)
            }};
        }
        let (block, shared, check): (_, Gradient, Check) =
            differentiate!(|gamma| builder(gamma)?.communicator(world).initial(state).build());
        let (_, alone, _) = differentiate!(|gamma| builder(gamma)?.initial(state).build());
        assert!(check.is_trusted(), "{check}");
        assert!((shared.result() / alone.result() - 1.0).abs() < 1e-13);
        assert!((shared.parameters()[0] / alone.parameters()[0] - 1.0).abs() < 1e-7);
        let mut expected = alone.field();
        let size = expected.fold(0.0, |most, weight| weight.abs().max(most));
        for (axis, cells) in block.into_iter().enumerate() {
            expected.slice_axis_inplace(Axis(axis), cells.into());
        }
        assert!((&expected - &shared.field()).iter().all(|gap| gap.abs() < 1e-13 * size));
    }
}
