//! Rain that runs off in films.

use monoflux::boundaries::SteadyOutflow;
use monoflux::cartesian;
use monoflux::prelude::*;
use monoflux::sources::{Rain, Series};

use super::friction;
use crate::support::*;

/// 50 mm an hour.
const RATE: f64 = 0.05 / 3600.0;

fn rain<const D: usize>() -> Rain<D> {
    Rain::new(Series::constant(RATE).unwrap())
}

/// Of the kinematic wave, so far below the crest.
fn steady_depth(distance: f64, slope: f64) -> f64 {
    (RATE * distance.abs() * 0.05 / slope.sqrt()).powf(0.6)
}

fn hillside(left: f64, cells: usize, slope: f64) -> Solver<3> {
    let builder = Solver::builder(river(), Grid::new(left, 200.0, cells).unwrap());
    let builder = builder.source((rain(), friction(0.05))).boundary(SteadyOutflow);
    let builder = if left == 0.0 { builder.left(Wall) } else { builder };
    builder.initial(|x| [0.0, 0.0, -slope * x.abs()]).build().unwrap()
}

#[test]
fn rain_runs_off_a_ridge_or_from_a_wall_as_a_kinematic_wave() {
    for (slope, (left, cells)) in
        [0.05, 0.2].into_iter().flat_map(|s| [(s, (-200.0, 40)), (s, (0.0, 20))])
    {
        let mut solver = hillside(left, cells, slope);
        solver.advance_to(3600.0).unwrap();
        for (x, u) in solver.iter().filter(|(x, _)| x.abs() > 10.0) {
            assert_within(0.25, u[0], steady_depth(x, slope), (slope, left, x));
        }
    }
}

#[test]
fn rain_runs_off_a_ridge_that_crosses_a_plane() {
    for (slope, [across_x, across_y]) in [(0.05, [1.0, 0.0]), (0.2, [0.0, 1.0]), (0.05, [0.6, 0.8])]
    {
        let distance = move |[x, y]: [f64; 2]| (across_x * x + across_y * y).abs();
        let grids = [Grid::new(-120.0, 120.0, 24).unwrap(); 2];
        let mut solver = cartesian::Solver::builder(plane_river(), grids)
            .source((rain(), friction(0.05)))
            .boundary(SteadyOutflow)
            .initial(|x| [0.0, 0.0, 0.0, -slope * distance(x)])
            .build()
            .unwrap();
        solver.advance_to(2400.0).unwrap();
        let is_inner = |[x, y]: [f64; 2]| x.hypot(y) < 80.0;
        for (x, u) in solver.iter().filter(|&(x, _)| distance(x) > 14.0 && is_inner(x)) {
            assert_within(0.25, u[0], steady_depth(distance(x), slope), (slope, x));
        }
    }
}

#[test]
fn a_film_on_a_steep_slope_has_no_pulses() {
    for cells in [40, 200] {
        let mut solver = hillside(0.0, cells, 0.2);
        for end in [1500.0, 1510.0, 1537.0] {
            solver.advance_to(end).unwrap();
            for (x, u) in solver.iter().skip(3) {
                assert_within(0.05, u[0], steady_depth(x, 0.2), (cells, x));
                assert_within(0.05, u[1], RATE * x, (cells, x));
            }
        }
    }
}
