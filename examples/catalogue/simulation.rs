//! A running problem, whatever its number of components.

use std::ops::ControlFlow;

use monoflux::gradient::Gradient;
use monoflux::prelude::*;
use monoflux::stability::Report;
use monoflux::{Error, norms};

/// One quantity at the cell centres.
#[derive(Clone, Debug)]
pub struct Profile {
    pub name: &'static str,
    pub computed: Vec<f64>,
    pub exact: Option<Vec<f64>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Counts {
    pub t: f64,
    pub steps: u64,
    pub retakes: u64,
    pub guarded: u64,
}

/// Of the measured quantity. The errors are `None` without an exact solution.
#[derive(Clone, Copy, Debug)]
pub struct Measures {
    pub l1_error: Option<f64>,
    pub tv_excess: Option<f64>,
    pub min: f64,
    pub max: f64,
}

/// What a problem has in any number of dimensions.
pub trait Running: Send {
    fn end(&self) -> f64;
    /// Along all the axes together.
    fn cells(&self) -> usize;
    fn counts(&self) -> Counts;
    fn describe(&self) -> String;
    /// Runs to the end time, and tells `progress` the time after each step.
    fn finish(&mut self, progress: &mut dyn FnMut(f64)) -> Result<(), Error>;
    fn advance(&mut self) -> Result<f64, Error>;
    fn measured_name(&self) -> &'static str;
    fn measures(&self) -> Measures;
    /// From now to the end time.
    fn growth_of_variations(&self) -> Result<f64, Error>;
    /// Runs for so many steps or to the end time, and differentiates the integral of `x` times the first component's square.
    fn gradient(
        &mut self,
        steps: Option<u64>,
        progress: &mut dyn FnMut(f64),
    ) -> Result<Gradient, Error>;
}

/// A problem in one dimension.
pub trait Simulation: Running {
    fn grid(&self) -> Grid;
    fn components(&self) -> Vec<Profile>;
    /// The quantity whose error is quoted: the first component, unless the problem says otherwise.
    fn measured(&self) -> Profile;
    /// ℵ at the centres and faces, in the next step.
    fn aleph_field(&self) -> Result<Vec<(f64, f64)>, Error>;
    fn report(&self) -> Result<Report, Error>;
}

type Quantity<const M: usize> = Box<dyn Fn(&State<f64, M>) -> f64 + Send>;
type Solution<const M: usize> = Box<dyn Fn(f64, f64) -> State<f64, M> + Send>;

pub(super) struct Case<const M: usize> {
    solver: Solver<M>,
    end: f64,
    names: [&'static str; M],
    exact: Option<Solution<M>>,
    measured: (&'static str, Quantity<M>),
    total_variation: fn(Vec<f64>) -> f64,
}

impl<const M: usize> Case<M> {
    pub fn new(
        scheme: &Scheme<M>,
        grid: Grid,
        end: f64,
        names: [&'static str; M],
        start: impl Fn(f64) -> State<f64, M>,
    ) -> Result<Self, Error> {
        let solver = Solver::from_values(scheme, grid, 0.0, grid.centres().map(start))?;
        Ok(Self {
            solver,
            end,
            names,
            exact: None,
            measured: (names[0], Box::new(|u| u[0])),
            total_variation: norms::total_variation,
        })
    }

    pub fn exact(
        scheme: &Scheme<M>,
        grid: Grid,
        end: f64,
        names: [&'static str; M],
        exact: impl Fn(f64, f64) -> State<f64, M> + Send + 'static,
    ) -> Result<Self, Error> {
        let case = Self::new(scheme, grid, end, names, |x| exact(x, 0.0))?;
        Ok(Self { exact: Some(Box::new(exact)), ..case })
    }

    pub fn periodic(self) -> Self {
        Self { total_variation: norms::periodic_total_variation, ..self }
    }

    pub fn measuring(
        self,
        name: &'static str,
        quantity: impl Fn(&State<f64, M>) -> f64 + Send + 'static,
    ) -> Self {
        Self { measured: (name, Box::new(quantity)), ..self }
    }

    pub fn boxed(self) -> Box<dyn Simulation> {
        Box::new(self)
    }

    fn profile(&self, name: &'static str, quantity: &dyn Fn(&State<f64, M>) -> f64) -> Profile {
        let sample = |exact: &Solution<M>| {
            self.grid().centres().map(|x| quantity(&exact(x, self.solver.time()))).collect()
        };
        Profile {
            name,
            computed: self.solver.states().map(|u| quantity(&u)).collect(),
            exact: self.exact.as_ref().map(sample),
        }
    }
}

impl<const M: usize> Running for Case<M> {
    fn end(&self) -> f64 {
        self.end
    }

    fn cells(&self) -> usize {
        self.grid().cells()
    }

    fn counts(&self) -> Counts {
        let solver = &self.solver;
        Counts {
            t: solver.time(),
            steps: solver.steps(),
            retakes: solver.retakes(),
            guarded: solver.guarded_nodes(),
        }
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
        self.measured.0
    }

    fn measures(&self) -> Measures {
        let Profile { computed, exact, .. } = self.measured();
        let errors =
            exact.as_ref().map(|exact| computed.iter().zip(exact).map(|(v, exact)| v - exact));
        Measures {
            l1_error: errors.map(|errors| norms::l1(self.grid().dx(), errors)),
            min: computed.iter().copied().fold(f64::INFINITY, f64::min),
            max: computed.iter().copied().fold(f64::NEG_INFINITY, f64::max),
            tv_excess: exact
                .map(|exact| (self.total_variation)(computed) - (self.total_variation)(exact)),
        }
    }
}

impl<const M: usize> Simulation for Case<M> {
    fn grid(&self) -> Grid {
        *self.solver.grid()
    }

    fn components(&self) -> Vec<Profile> {
        (0..M).map(|k| self.profile(self.names[k], &|u| u[k])).collect()
    }

    fn measured(&self) -> Profile {
        self.profile(self.measured.0, &self.measured.1)
    }

    fn aleph_field(&self) -> Result<Vec<(f64, f64)>, Error> {
        self.solver.aleph_field(self.solver.clone().advance()?)
    }

    fn report(&self) -> Result<Report, Error> {
        self.solver.report()
    }
}
