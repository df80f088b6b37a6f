//! A storm over a valley, which a road crosses on an embankment. Lengths are in metres, and times in seconds.

use std::ops::ControlFlow;

use monoflux::boundaries::{Imposed, Opening, Side, Wall};
use monoflux::cartesian::{River, Solver};
use monoflux::ndarray::Array2;
use monoflux::sources::{Infiltration, Inflow, Manning, Map, Rain, Series};
use monoflux::{Error, Grid};

const GRAVITY: f64 = 9.81;
const MM_AN_HOUR: f64 = 1e-3 / 3600.0;
const LENGTH: f64 = 1200.0;
const WIDTH: f64 = 800.0;
/// Where the road crosses.
const ROAD: f64 = 810.0;
/// In cubic metres a second.
const SPRING: f64 = 0.2;
pub const END: f64 = 7200.0;

/// How far a point is from the stream, which winds down the valley.
fn from_the_stream([x, y]: [f64; 2]) -> f64 {
    (y - 50.0 * ((x - ROAD) / 124.0).sin() - 10.0).abs()
}

fn is_on_the_road([x, _]: [f64; 2]) -> bool {
    (x - ROAD).abs() < 10.0
}

fn ground(point @ [x, y]: [f64; 2]) -> f64 {
    let (floor, distance) = (0.008 * (LENGTH - x), from_the_stream(point));
    let spurs = 1.0 + 0.25 * (x / 45.0 + y / 110.0).sin() + 0.1 * (x / 19.0 - y / 70.0).cos();
    let sides = 0.01 * distance + 0.06 * (distance - 70.0).max(0.0) * spurs;
    let natural = floor + sides - 0.5 * (1.0 - distance / 20.0).max(0.0);
    // The stream passes the embankment through a gap, with a sill.
    let built = floor + if (0.0..20.0).contains(&y) { 0.8 } else { 2.0 };
    if is_on_the_road(point) { natural.max(built) } else { natural }
}

pub struct Flood {
    pub grids: [Grid; 2],
    pub ground: Array2<f64>,
    pub greatest_depth: Array2<f64>,
    /// About twice a minute: the time, and the mean discharges of the rain and the outlet since the last.
    pub hydrograph: Vec<[f64; 3]>,
    /// The volumes that fell or sprang, soaked away, left by the outlet, and remain.
    pub volumes: [f64; 4],
}

/// Runs the storm on square cells of this size, and tells `progress` the time after each step.
pub fn flood(cell: f64, mut progress: impl FnMut(f64)) -> Result<Flood, Error> {
    let shape = [LENGTH, WIDTH].map(|side| (side / cell) as usize);
    let grids =
        [Grid::new(0.0, LENGTH, shape[0])?, Grid::new(-WIDTH / 2.0, WIDTH / 2.0, shape[1])?];
    let storm = Series::linear([(0.0, 0.0), (900.0, 120.0 * MM_AN_HOUR), (3000.0, 0.0)])?;
    let soil = Map::from_fn(grids, |point| if is_on_the_road(point) { 0.0 } else { 1.0 })?;
    let roughness = Map::from_fn(grids, |point| match from_the_stream(point) {
        _ if is_on_the_road(point) => 0.015,
        ..20.0 => 0.03,
        ..150.0 => 0.045,
        _ => 0.08,
    })?;
    // An imposed depth of zero is a free overfall.
    let outlet = Opening::new([-40.0..60.0], Imposed::new().component(0, |_| 0.0));

    let mut solver = Solver::builder(River::new(GRAVITY)?, grids)
        .source((
            Rain::new(storm.clone()),
            Infiltration::over(Series::constant(5.0 * MM_AN_HOUR)?, soil),
            Inflow::new(grids, [10.0, 0.0], Series::constant(SPRING)?)?,
            Manning::varying(GRAVITY, roughness)?,
        ))
        .boundary(Wall)
        .side(0, Side::Right, outlet)
        .max_step(10.0)
        .budget(true)
        .initial(|point| [0.0, 0.0, 0.0, ground(point)])
        .build()?;

    let (mut greatest_depth, mut hydrograph) = (Array2::zeros(shape), vec![[0.0; 3]]);
    let (mut last_time, mut had_left) = (0.0, 0.0);
    solver.advance_with(END, |solver| {
        for (most, (_, u)) in greatest_depth.iter_mut().zip(solver.iter()) {
            *most = u[0].max(*most);
        }
        let (t, budget) = (solver.time(), solver.budget().expect("one was asked for"));
        let (span, left) = (t - last_time, budget.total_through(Side::Right)[0][0]);
        if span >= 30.0 {
            let rain = storm.total(last_time, t) * LENGTH * WIDTH;
            hydrograph.push([t, rain / span, (left - had_left) / span]);
            (last_time, had_left) = (t, left);
        }
        progress(t);
        ControlFlow::Continue(())
    })?;

    let budget = solver.budget().expect("one was asked for");
    let given = storm.total(0.0, END) * LENGTH * WIDTH + SPRING * END;
    let (soaked, left) = (given - budget.total_added()[0], budget.total_through(Side::Right)[0][0]);
    let volumes = [given, soaked, left, solver.integral(|_, u| u[0])?];
    let ground =
        Array2::from_shape_fn(shape, |(i, j)| ground([grids[0].centre(i), grids[1].centre(j)]));
    Ok(Flood { grids, ground, greatest_depth, hydrograph, volumes })
}

impl Flood {
    /// Panics unless all the water is accounted for, and the ground took no more than it can.
    pub fn check_budget(&self) {
        let [given, soaked, left, remaining] = self.volumes;
        assert!(((soaked + left + remaining) / given - 1.0).abs() < 1e-11);
        assert!((0.0..5.0 * MM_AN_HOUR * END * LENGTH * WIDTH).contains(&soaked));
    }
}
