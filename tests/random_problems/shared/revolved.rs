//! Random problems in a plane, turned about their first side.

use monoflux::boundaries::{Periodic, Wall};
use monoflux::cartesian::{Axisymmetric, Euler, Scheme};
use monoflux::reconstructions::Hybrid;
use monoflux::testing::proptest::strategy::Strategy;
use monoflux::testing::{Problem, strategies};

use super::family::{Family, of_problems};
use super::states::{GAMMA, plane_gas};

pub fn gas() -> Box<dyn Family> {
    let air = Euler::<2>::new(GAMMA).unwrap();
    let (revolved, flat) = (Axisymmetric::new(air), Scheme::builder(air).build().unwrap());
    let walled = Scheme::builder(revolved).boundary(Wall);
    let schemes = [walled.clone(), walled.sides(1, Periodic)].map(|builder| {
        [
            builder.clone().build(),
            builder.hybrid(Hybrid::default().with_sharp_contacts(false)).build(),
        ]
    });
    let problems = strategies::problems([(0.0, 100.0); 2], plane_gas(air).0).unwrap();
    let turned = (problems, 4..=11u32).prop_map(move |(problem, doublings)| {
        let plane = problem.start(flat.clone()).unwrap();
        let states = plane.iter().map(|([r, _], u)| revolved.at_radius(r, u).into());
        Problem::new(*plane.grids(), states).courant(plane.scheme().courant()).steps(1 << doublings)
    });
    of_problems(schemes.into(), turned.sboxed(), |u| super::states::gas_mach(u, 2, 3), 0, &[])
}
