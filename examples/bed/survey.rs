//! A wave crosses a basin whose bed is not known. Gauges record its surface, and L-BFGS finds the bed.

use std::cell::RefCell;

use argmin::core::{CostFunction, Executor, Gradient, State as _};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;
use monoflux::prelude::*;
use monoflux::systems::River;

const LENGTH: f64 = 100.0;
/// The surface at rest, above the first guess of the bed.
const DEPTH: f64 = 2.0;
const GAUGES: usize = 12;
const READINGS: usize = 40;
/// Long enough for the wave to cross and come back.
const END: f64 = 40.0;
/// What the gauges cannot see is kept smooth, by this weight on the integral of the slope's square.
const SMOOTHING: f64 = 1e-3;

pub fn true_bed(x: f64) -> f64 {
    let hill = |centre: f64, width: f64| (-((x - centre) / width).powi(2)).exp();
    0.7 * hill(40.0, 8.0) - 0.4 * hill(62.0, 6.0) + 0.3 * hill(80.0, 5.0)
}

fn basin(grid: Grid, bed: &[f64]) -> Result<Solver<3>, monoflux::Error> {
    let river = River::new(9.81)?;
    let surface = |x: f64| DEPTH + 0.1 * (-(x / 6.0).powi(2)).exp();
    let states = grid.centres().zip(bed).map(|(x, &bed)| river.at_rest(surface(x), bed));
    Solver::builder(river, grid).boundary(Wall).values(states).build()
}

/// The time and the place of each reading, in the order of time.
fn readings() -> impl Iterator<Item = (f64, f64)> {
    let places = || (0..GAUGES).map(|gauge| LENGTH * (gauge as f64 + 0.5) / GAUGES as f64);
    (1..=READINGS)
        .flat_map(move |count| places().map(move |x| (END * count as f64 / READINGS as f64, x)))
}

/// A bed, with its misfit and the gradient of that.
type Trial = (Vec<f64>, f64, Vec<f64>);

#[derive(Debug)]
pub struct Survey {
    pub grid: Grid,
    /// The surface at each reading.
    measured: Vec<f64>,
    pub tried: RefCell<Vec<Trial>>,
}

impl Survey {
    pub fn new(cells: usize) -> Result<Self, monoflux::Error> {
        let grid = Grid::new(0.0, LENGTH, cells)?;
        let mut solver = basin(grid, &grid.centres().map(true_bed).collect::<Vec<_>>())?;
        let mut run = solver.record()?;
        let read = |(t, x)| run.advance_to(t).and_then(|()| run.add_at([x], |u| u[0] + u[2]));
        let measured = readings().map(read).collect::<Result<_, _>>()?;
        Ok(Self { grid, measured, tried: RefCell::default() })
    }

    /// The sum of the squares of the gauges' errors, and its derivative by each cell's bed.
    fn misfit(&self, bed: &[f64]) -> Result<(f64, Vec<f64>), monoflux::Error> {
        let mut solver = basin(self.grid, bed)?;
        let mut run = solver.record()?;
        for ((t, x), &measured) in readings().zip(&self.measured) {
            run.advance_to(t)?;
            run.add_at([x], move |u| (u[0] + u[2] - measured).powi(2))?;
        }
        let gradient = run.gradient()?;
        // The surface is known, so a higher bed also means less water.
        let field = gradient.field();
        Ok((
            gradient.result(),
            (0..bed.len()).map(|cell| field[[cell, 2]] - field[[cell, 0]]).collect(),
        ))
    }

    /// With the smoothing. The optimiser asks for the two in turn, so the last answer is used again.
    fn evaluate(&self, bed: &[f64]) -> Result<(f64, Vec<f64>), monoflux::Error> {
        let mut tried = self.tried.borrow_mut();
        if tried.last().is_none_or(|(last, ..)| last != bed) {
            let (misfit, gradient) = self.misfit(bed)?;
            tried.push((bed.to_vec(), misfit, gradient));
        }
        let (_, mut cost, mut gradient) = tried[tried.len() - 1].clone();
        for (cell, pair) in bed.windows(2).enumerate() {
            let pull = SMOOTHING * (pair[1] - pair[0]) / self.grid.dx();
            cost += pull * (pair[1] - pair[0]);
            gradient[cell] -= 2.0 * pull;
            gradient[cell + 1] += 2.0 * pull;
        }
        Ok((cost, gradient))
    }

    /// The best bed after so many iterations from a flat one.
    pub fn recover(&self, iterations: u64) -> Result<Vec<f64>, argmin::core::Error> {
        let (method, flat) =
            (LBFGS::new(MoreThuenteLineSearch::new(), 20), vec![0.0; self.grid.cells()]);
        let search =
            Executor::new(self, method).configure(|state| state.param(flat).max_iters(iterations));
        let best = search.run()?.state.get_best_param().cloned();
        best.ok_or_else(|| argmin::core::Error::msg("no bed was tried"))
    }

    /// The root of the mean square.
    pub fn error(&self, bed: &[f64]) -> f64 {
        let squares = self.grid.centres().zip(bed).map(|(x, bed)| (bed - true_bed(x)).powi(2));
        (squares.sum::<f64>() / bed.len() as f64).sqrt()
    }
}

impl CostFunction for &Survey {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, bed: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        Ok(self.evaluate(bed)?.0)
    }
}

impl Gradient for &Survey {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, bed: &Vec<f64>) -> Result<Vec<f64>, argmin::core::Error> {
        Ok(self.evaluate(bed)?.1)
    }
}
