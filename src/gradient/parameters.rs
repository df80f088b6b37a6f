//! Derivatives by a number inside the scheme.
//!
//! The user's types hold it as a plain float, so no dual number can reach it. Each step is taken with the number a
//! little greater and a little less, from the run's own states. That difference is of one step, which cannot drift.

use super::terms::product;
use crate::error::{finite, setup};
use crate::kernel::Job;
use crate::solver::{Launch, Solver};
use crate::{Error, Precision};

const OTHER_RUN: &str = "a parameter's function must build the recorded solver from the value that is \
    given, with the same scheme, grid, states and time as when the record began";

pub(super) struct Parameter<const M: usize, const D: usize, F: Precision, R> {
    /// With the run's own value.
    own: Solver<M, D, F, R>,
    /// With a lower value and a higher, and those less the run's. A value that cannot be built has none.
    sides: [Option<(f64, Solver<M, D, F, R>)>; 2],
}

impl<const M: usize, const D: usize, F: Precision, R: Launch> Parameter<M, D, F, R> {
    /// `start` is the run's first states and their time, on the cells of `solver`.
    pub fn new(
        value: f64,
        build: &dyn Fn(f64) -> Result<Solver<M, D, F, R>, Error>,
        solver: &Solver<M, D, F, R>,
        (states, t): (&[[F; M]], f64),
    ) -> Result<Self, Error> {
        let own = build(finite("a parameter", value)?)?;
        let is_alike = |other: &Solver<M, D, F, R>| {
            other.grids() == solver.grids()
                && other.block() == solver.block()
                && other.solid_cells() == solver.solid_cells()
        };
        let is_same = is_alike(&own) && own.time() == t && are_equal(solver, &own.states, states);
        solver.driver.processes.agree(setup(is_same, OTHER_RUN))?;
        // This balances the round-off of a central difference against its third derivative.
        let change = F::EPSILON.to_f64().cbrt() * if value == 0.0 { 1.0 } else { value.abs() };
        let sides =
            match [value - change, value + change].map(|near| Ok((near - value, build(near)?))) {
                [Err(error), Err(_)] => return Err(error),
                sides => sides.map(Result::ok),
            };
        let are_alike = sides.iter().flatten().all(|(_, side)| is_alike(side));
        let problem = "a parameter must not move the grid or its solid cells";
        solver.driver.processes.agree(setup(are_alike, problem))?;
        Ok(Self { own, sides })
    }

    /// Fails unless the scheme that was built takes this step of the run to the same result.
    pub fn verify(
        &mut self,
        job: Job,
        [given, made]: [&[[F; M]]; 2],
        spare: &mut [[F; M]],
    ) -> Result<(), Error> {
        let is_same =
            self.own.driver.replay(job, given, spare).is_ok() && are_equal(&self.own, spare, made);
        self.own.driver.processes.agree(setup(is_same, OTHER_RUN))
    }

    /// The weights times the derivative of a step's result.
    pub fn of_step(
        &mut self,
        job: Job,
        given: &[[F; M]],
        weights: &[[F; M]],
        results: [&mut [[F; M]]; 2],
    ) -> Result<f64, Error> {
        let (job, mut changes) = (Job { check_input: true, ..job }, [0.0; 2]);
        let [lower, higher] = results;
        let mut failure = None;
        for ((side, result), change) in
            self.sides.iter_mut().zip([&mut *lower, &mut *higher]).zip(&mut changes)
        {
            // A step at its Courant limit may fail on one side.
            match side
                .as_mut()
                .map(|(by, side)| side.driver.replay(job, given, result).map(|()| *by))
            {
                Some(Ok(by)) => *change = by,
                failed => {
                    failure = failure.or(failed.and_then(Result::err));
                    self.own.driver.replay(job, given, result)?;
                }
            }
        }
        match failure.filter(|_| changes == [0.0; 2]) {
            Some(error) => Err(error),
            None => Ok(self.quotient(weights, lower, higher, changes)),
        }
    }

    /// The weights times the derivative of the first states.
    pub fn of_start(&self, weights: &[[F; M]], [lower, higher]: [&mut [[F; M]]; 2]) -> f64 {
        let [below, above] = self
            .sides
            .each_ref()
            .map(|side| side.as_ref().map_or((0.0, &self.own), |(by, side)| (*by, side)));
        lower.copy_from_slice(&below.1.states);
        higher.copy_from_slice(&above.1.states);
        self.quotient(weights, lower, higher, [below.0, above.0])
    }

    fn quotient(
        &self,
        weights: &[[F; M]],
        lower: &[[F; M]],
        higher: &mut [[F; M]],
        changes: [f64; 2],
    ) -> f64 {
        let numbers = higher.as_flattened_mut().iter_mut().zip(lower.as_flattened());
        numbers.for_each(|(higher, &lower)| *higher -= lower);
        product(&self.own, weights, higher) / (changes[1] - changes[0])
    }
}

/// In the solver's cells that are not solid.
fn are_equal<const M: usize, const D: usize, F: Precision, R>(
    solver: &Solver<M, D, F, R>,
    first: &[[F; M]],
    second: &[[F; M]],
) -> bool {
    solver.in_fluid(first.iter()).eq(solver.in_fluid(second.iter()))
}
