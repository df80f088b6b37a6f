//! A running problem of two or three dimensions.

use std::ops::ControlFlow;

use monoflux::cartesian::Solver;
use monoflux::gradient::Gradient;
use monoflux::ndarray::ArrayD;
use monoflux::{Error, Grid, State, norms};

use super::{Counts, Measures, Running};

pub trait FieldSimulation: Running {
    fn grids(&self) -> &[Grid];
    fn names(&self) -> &[&'static str];
    /// One of those, by cell along each axis. It is NaN in a solid cell.
    fn component(&self, k: usize) -> ArrayD<f64>;
}

/// The first component, at a position and a time.
type Solution<const D: usize> = Box<dyn Fn([f64; D], f64) -> f64 + Send>;

pub(super) struct FieldCase<const M: usize, const D: usize> {
    solver: Solver<M, D>,
    end: f64,
    /// An axisymmetric state has a component more, its radius. The others are shown divided by that.
    names: Vec<&'static str>,
    exact: Option<Solution<D>>,
}

impl<const M: usize, const D: usize> FieldCase<M, D> {
    pub fn new(solver: Solver<M, D>, end: f64, names: &[&'static str]) -> Self {
        Self { solver, end, names: names.to_vec(), exact: None }
    }

    pub fn with_exact(self, exact: Solution<D>) -> Self {
        Self { exact: Some(exact), ..self }
    }

    fn shown(&self, u: &State<f64, M>, k: usize) -> f64 {
        u.get(self.names.len()).map_or(u[k], |radius| u[k] / radius)
    }
}

impl<const M: usize, const D: usize> Running for FieldCase<M, D> {
    fn end(&self) -> f64 {
        self.end
    }

    fn cells(&self) -> usize {
        self.solver.iter().len()
    }

    fn counts(&self) -> Counts {
        let solver = &self.solver;
        let (retakes, guarded) = (solver.retakes(), solver.guarded_nodes());
        Counts { t: solver.time(), steps: solver.steps(), retakes, guarded }
    }

    fn describe(&self) -> String {
        self.solver.scheme().to_string()
    }

    fn finish(&mut self, progress: &mut dyn FnMut(f64)) -> Result<(), Error> {
        self.solver.advance_with(self.end, |solver| {
            progress(solver.time());
            ControlFlow::Continue(())
        })
    }

    fn advance(&mut self) -> Result<f64, Error> {
        self.solver.advance()
    }

    fn growth_of_variations(&self) -> Result<f64, Error> {
        self.solver.growth_of_variations(self.end)
    }

    fn gradient(
        &mut self,
        steps: Option<u64>,
        progress: &mut dyn FnMut(f64),
    ) -> Result<Gradient, Error> {
        super::gradient::of_moment(self.solver.record()?, self.end, steps, progress)
    }

    fn measured_name(&self) -> &'static str {
        self.names[0]
    }

    fn measures(&self) -> Measures {
        let (cells, t) = (self.solver.iter(), self.solver.time());
        let volume = self.grids().iter().map(Grid::dx).product();
        Measures {
            l1_error: (self.exact.as_ref())
                .map(|exact| norms::l1(volume, cells.clone().map(|(x, u)| u[0] - exact(x, t)))),
            tv_excess: None,
            min: cells.clone().fold(f64::INFINITY, |least, (_, u)| least.min(self.shown(&u, 0))),
            max: cells.fold(f64::NEG_INFINITY, |most, (_, u)| most.max(self.shown(&u, 0))),
        }
    }
}

impl<const M: usize, const D: usize> FieldSimulation for FieldCase<M, D> {
    fn grids(&self) -> &[Grid] {
        self.solver.grids()
    }

    fn names(&self) -> &[&'static str] {
        &self.names
    }

    fn component(&self, k: usize) -> ArrayD<f64> {
        ArrayD::from_shape_fn(&self.solver.grids().map(|grid| grid.cells())[..], |cell| {
            self.solver
                .state(std::array::from_fn(|axis| cell[axis]))
                .map_or(f64::NAN, |u| self.shown(&u, k))
        })
    }
}
