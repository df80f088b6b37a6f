use std::f64::consts::PI;

use monoflux::cartesian::{self, Along};
use monoflux::exact::TwoGasRiemann;
use monoflux::prelude::*;
use monoflux::systems::{Gas, TwoGases};
use monoflux::testing::properties;

use crate::support::*;

fn water_and_air<const D: usize>() -> TwoGases<D> {
    TwoGases::new(Gas::stiffened(4.4, 6e8).unwrap(), Gas::ideal(1.4).unwrap())
}

#[test]
fn the_exact_solution_keeps_mass_momentum_and_energy() {
    let (gases, end, grid) = (water_and_air::<1>(), 2e-4, unit(200_000));
    for (left, right) in
        [([1e3, 0.0, 1e9], [50.0, 0.0, 1e5]), ([1e3, 20.0, 1e5], [1e3, -30.0, 5e8])]
    {
        let exact = TwoGasRiemann::new(gases, left, right, 0.6).unwrap();
        let total = |t| grid.centres().map(|x| exact.at(x, t)).sum::<State<f64, 4>>() * grid.dx();
        let passed = (gases.flux(&exact.at(0.0, 0.0)) - gases.flux(&exact.at(1.0, 0.0))) * end;
        (0..3).for_each(|k| assert_within(1e-4, total(end)[k], total(0.0)[k] + passed[k], k));
    }
    assert!(
        refusal(TwoGasRiemann::new(gases, [1e3, -4e3, 1e5], [1.0, 0.0, 1e5], 0.5))
            .contains("vacuum")
    );
    assert!(Gas::ideal(1.0).is_err() && Gas::stiffened(2.0, -1.0).is_err());
}

#[test]
fn a_tube_of_water_and_air_tends_to_the_exact_solution() {
    let (gases, end) = (water_and_air::<1>(), 2.4e-4);
    let scheme = Scheme::builder(gases).build().unwrap();
    for (density, most) in [(50.0, [4e-3, 1e-2, 3.5e-3]), (1.0, [3e-3, 1.8e-2, 4.5e-3])] {
        let exact = TwoGasRiemann::new(gases, [1e3, 0.0, 1e9], [density, 0.0, 1e5], 0.7).unwrap();
        let [coarse, fine] = [200, 800].map(|cells| {
            let mut solver = start(&scheme, cells, |x| exact.at(x, 0.0));
            solver.advance_to(end).unwrap();
            assert!(solver.states().all(|u| (u[3] - 0.5).abs() < 0.5 + 1e-9));
            [0, 1, 2].map(|k| {
                relative_error(
                    &solver,
                    |u| gases.primitive(u)[k],
                    |x| gases.primitive(&exact.at(x, end))[k],
                )
            })
        });
        assert!(
            (0..3).all(|k| fine[k] < most[k] && coarse[k] > 2.8 * fine[k]),
            "{coarse:?} {fine:?}"
        );
    }
}

#[test]
fn a_moving_drop_makes_no_waves() {
    let helium_and_air =
        TwoGases::<2>::new(Gas::ideal(5.0 / 3.0).unwrap(), Gas::ideal(1.4).unwrap());
    for (gases, density) in [(water_and_air::<2>(), 1e3), (helium_and_air, 0.17)] {
        let drop = |[x, y]: [f64; 2]| {
            let is_in = (x - 0.5).hypot(y - 0.5) < 0.25;
            gases.conserved(if is_in { density } else { 1.2 }, [200.0, -100.0], 1e5, is_in.into())
        };
        let builder = cartesian::Solver::builder(gases, [unit(24); 2]).boundary(Periodic);
        let mut solver = builder.initial(drop).build().unwrap();
        solver.advance_to(2.5e-3).unwrap();
        for (_, u) in solver.iter() {
            let (_, [along, across], pressure, _) = gases.primitive(&u);
            assert_within(1e-9, pressure, 1e5, "the pressure");
            assert!((along - 200.0).hypot(across + 100.0) < 1e-6);
        }
        assert!(
            solver.state([0, 6]).unwrap()[4] > 0.95 && solver.state([12, 18]).unwrap()[4] < 0.01
        );
    }
}

#[test]
fn the_waves_are_those_of_the_flux_and_the_product_in_any_dimension() {
    let (plane, solid) = (water_and_air::<2>(), water_and_air::<3>());
    for share in [0.0, 0.3, 1.0] {
        let density = 1.0 + 1e3 * share;
        let u = water_and_air::<1>().conserved(density, 30.0, 2e5, share);
        properties::eigenvectors_agree(&water_and_air::<1>(), &u.into()).unwrap();
        properties::wave_speed_agrees(&water_and_air::<1>(), &u.into()).unwrap();
        let u = plane.conserved(density, [30.0, -70.0], 2e5, share);
        properties::eigenvectors_agree(&Along::<_, 2, 1>::y(plane), &u.into()).unwrap();
        let u = solid.conserved(density, [30.0, -70.0, 11.0], 2e5, share);
        properties::eigenvectors_agree(&Along::<_, 3, 1>::y(solid), &u.into()).unwrap();
        properties::wave_speed_agrees(&Along::<_, 3, 2>::z(solid), &u.into()).unwrap();
    }
}

#[test]
fn a_tracer_gives_the_mass_of_one_gas() {
    let gases = water_and_air::<1>();
    let state = |x: f64| {
        let u = if x < 0.7 {
            gases.conserved(1e3, 0.0, 1e9, 1.0)
        } else {
            gases.conserved(50.0, 0.0, 1e5, 0.0)
        };
        u.push(u[0] * u[3])
    };
    let mut solver =
        Solver::builder(gases, unit(100)).boundary(Wall).tracers().initial(state).build().unwrap();
    solver.advance_to(5e-3).unwrap();
    assert_within(1e-13, totals(&solver)[4], 700.0, "the water");
}

#[test]
fn sound_between_walls_gains_no_energy_from_an_interface() {
    let helium_and_air =
        TwoGases::<1>::new(Gas::ideal(5.0 / 3.0).unwrap(), Gas::ideal(1.4).unwrap());
    for (gases, density) in [(water_and_air::<1>(), 1e3), (helium_and_air, 0.17)] {
        for (courant, air) in [(0.9, 0.5..1.0), (0.3, 0.5..1.0), (0.9, 0.4..0.6)] {
            let scheme = Scheme::builder(gases).boundary(Wall).courant(courant).build().unwrap();
            let mut solver = start(&scheme, 20, |x| {
                let (is_first, velocity) = (!air.contains(&x), 1e-4 * (PI * x).sin());
                gases.conserved(
                    if is_first { density } else { 1.2 },
                    velocity,
                    1e5,
                    is_first.into(),
                )
            });
            let kinetic = |solver: &Solver<4>| solver.integral(|_, u| u[1] * u[1] / u[0]).unwrap();
            let most = 1.02 * kinetic(&solver);
            for step in 0..4000 {
                solver.advance().unwrap();
                assert!(kinetic(&solver) < most, "{density} {courant} {air:?} {step}");
            }
        }
    }
}

#[test]
fn a_cold_stream_of_the_first_gas_has_a_derivative() {
    let gases = TwoGases::<1>::new(Gas::ideal(5.0 / 3.0).unwrap(), Gas::ideal(1.4).unwrap());
    let scheme = Scheme::builder(gases).boundary(Periodic).build().unwrap();
    let solver = start(&scheme, 30, |x| gases.conserved(1.0 + 0.5 * noise(x), 20.0, 1.0, 1.0));
    assert!(solver.growth_of_variations(0.1).unwrap() < 100.0);
}
