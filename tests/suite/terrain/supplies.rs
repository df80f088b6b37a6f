//! Rain, infiltration, inflows and maps.

use approx::assert_abs_diff_eq;
use monoflux::cartesian;
use monoflux::prelude::*;
use monoflux::sources::{Infiltration, Inflow, Manning, Map, Rain, Series};

use super::{friction, square};
use crate::support::*;

fn steady(rate: f64) -> Series {
    Series::constant(rate).unwrap()
}

#[test]
fn a_series_has_its_exact_integral() {
    let ramp = Series::linear([(1.0, 2.0), (3.0, 6.0), (3.0, 1.0)]).unwrap();
    assert_eq!([0.0, 2.0, 3.0, 9.0].map(|t| ramp.at(t)), [2.0, 4.0, 1.0, 1.0]);
    assert_eq!(
        [ramp.total(0.0, 5.0), ramp.total(2.0, 2.5), ramp.total(5.0, 0.0)],
        [12.0, 2.25, 0.0]
    );
    assert_eq!(Series::steps([(1.0, 2.0), (4.0, 0.5)]).unwrap().total(-7.0, 6.0), 7.0);
}

#[test]
fn bad_supplies_are_refused() {
    let on_a_line = || Solver::builder(river(), unit(10)).initial(|_| [1.0, 0.0, 0.0]);
    let with = |rain| on_a_line().source((rain, friction(0.03)));
    let for_another_grid = Inflow::new([unit(20)], [0.5], steady(1.0)).unwrap();
    for (message, words) in [
        (refusal(Series::linear([])), "at least one"),
        (refusal(Series::linear([(1.0, 0.0), (0.0, 0.0)])), "no earlier"),
        (refusal(Series::steps([(0.0, -1.0)])), "a rate"),
        (refusal(Series::constant(f64::NAN)), "a rate"),
        (refusal(Map::new(square(1.0, 3), [1.0; 8])), "map's values"),
        (refusal(Map::new(square(1.0, 3), std::iter::repeat(1.0))), "map's values"),
        (refusal(Map::from_fn([unit(3)], |[x]| x - 0.5)), "map's value"),
        (refusal(Inflow::new([unit(3)], [1.1], steady(1.0))), "on the grid"),
        (refusal(on_a_line().source(for_another_grid).build()), "another size"),
        (refusal(with(Rain::new(steady(1.0))).balance(|_| [1.0, 0.0, 0.0]).build()), "balance"),
    ] {
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn an_inflow_is_exact_in_any_cell_under_any_coupling() {
    let hydrograph = Series::linear([(0.3, 0.0), (0.5, 0.2), (1.3, 0.0)]).unwrap();
    for (x, depth) in [0.0, 0.1, 0.47, 1.0].into_iter().flat_map(|x| [(x, 0.0), (x, 1.0)]) {
        let inflow = Inflow::new([unit(20)], [x], hydrograph.clone()).unwrap();
        let builder = Scheme::builder(river()).boundary(Wall).budget(true).source(inflow);
        for scheme in [builder.clone().build(), builder.coupling(Strang(BackwardEuler)).build()] {
            let mut solver = start(&scheme.unwrap(), 20, |_| [depth, 0.0, 0.0]);
            solver.advance_to(2.0).unwrap();
            assert_abs_diff_eq!(totals(&solver)[0], depth + 0.1, epsilon = 1e-14);
            assert_abs_diff_eq!(solver.budget().unwrap().total_added()[0], 0.1, epsilon = 1e-14);
        }
    }
}

#[test]
fn a_pond_soaks_away_at_its_rate_until_it_is_dry() {
    let builder = Solver::builder(river(), Grid::new(-100.0, 100.0, 50).unwrap());
    let builder = builder.source(Infiltration::new(steady(1e-3))).boundary(Wall);
    let mut solver = builder.initial(|x| river().at_rest(0.5, 0.01 * x.abs())).build().unwrap();
    for t in [100.0, 250.0, 400.0] {
        solver.advance_to(t).unwrap();
        for (x, u) in solver.iter() {
            assert_abs_diff_eq!(u[0], (0.5 - 1e-3 * t - 0.01 * x.abs()).max(0.0), epsilon = 1e-4);
        }
    }
    solver.advance_to(1e5).unwrap();
    assert!(solver.states().all(|u| u[0] == 0.0) && solver.steps() < 300, "{}", solver.steps());
}

/// Of rough ground between walls, with every built-in source.
fn catchment(soaking: f64, threads: usize) -> cartesian::Solver<4, 2> {
    let grids = square(120.0, 24);
    let map = |least: f64, most: f64| {
        Map::from_fn(grids, |[x, y]| if x < 5.0 || y > 60.0 { most } else { least }).unwrap()
    };
    let storm = Series::linear([(20.0, 0.0), (30.0, 1e-3), (60.0, 0.0)]).unwrap();
    let sources = (
        Rain::over(storm, map(0.0, 1.0)),
        Infiltration::over(steady(soaking), map(0.5, 1.0)),
        Inflow::new(grids, [119.0, 0.0], Series::steps([(0.0, 2.0), (50.0, 0.0)]).unwrap())
            .unwrap(),
        Manning::varying(9.81, map(0.02, 0.1)).unwrap(),
    );
    let bed = |x: f64, y: f64| 0.01 * x + 0.02 * noise(x + 7.0 * y);
    cartesian::Solver::builder(plane_river(), grids)
        .source(sources)
        .boundary(Wall)
        .budget(true)
        .threads(threads)
        .initial(|[x, y]| plane_river().at_rest(0.8, bed(x, y)))
        .build()
        .unwrap()
}

#[test]
fn all_supplies_at_once_are_exact_in_a_plane() {
    let mut solver = catchment(0.0, 1);
    let volume = |solver: &cartesian::Solver<4, 2>| solver.integral(|_, u| u[0]).unwrap();
    let (before, given) = (volume(&solver), 0.02 * (120.0 * 60.0 + 5.0 * 60.0) + 100.0);
    solver.advance_to(100.0).unwrap();
    assert_within(1e-11, volume(&solver) - before, given, "the volume");
    assert_within(1e-11, solver.budget().unwrap().total_added()[0], given, "the budget");
}

#[test]
fn a_sink_stops_at_dry_ground_in_a_plane_on_any_threads() {
    let [alone, shared] = [1, 3].map(|threads| {
        let mut solver = catchment(2e-3, threads);
        let before = solver.integral(|_, u| u[0]).unwrap();
        solver.advance_to(100.0).unwrap();
        let midway = field_bits(solver.field());
        solver.advance_to(1e4).unwrap();
        assert!(solver.iter().all(|(_, u)| u[0] == 0.0));
        assert_within(1e-12, solver.budget().unwrap().total_added()[0], -before, "the budget");
        midway
    });
    assert_eq!(alone, shared);
}

#[test]
fn each_strip_of_a_map_flows_at_its_own_speed() {
    let grids = [Grid::new(0.0, 400.0, 8).unwrap(), Grid::new(0.0, 400.0, 20).unwrap()];
    let roughness = |y: f64| if y < 200.0 { 0.02 } else { 0.1 };
    let sources = (
        Rain::new(steady(0.0)),
        Infiltration::new(steady(0.0)),
        Inflow::new(grids, [0.0; 2], steady(0.0)).unwrap(),
        Manning::varying(9.81, Map::from_fn(grids, |[_, y]| roughness(y)).unwrap()).unwrap(),
    );
    let mut solver = cartesian::Solver::builder(plane_river(), grids)
        .source(sources)
        .sides(0, monoflux::boundaries::SteadyOutflow)
        .sides(1, Wall)
        .initial(|[x, _]| [0.05, 0.0, 0.0, -0.01 * x])
        .build()
        .unwrap();
    solver.advance_to(300.0).unwrap();
    for cell in [[4, 2], [4, 17]] {
        let n = roughness(grids[1].centre(cell[1]));
        assert_within(
            0.01,
            solver.state(cell).unwrap()[1],
            0.05f64.powf(5.0 / 3.0) * 0.1 / n,
            cell,
        );
    }
}
