//! Recording a run: its steps, its checkpoints and the terms of its result.

use std::fmt;
use std::ops::ControlFlow;

use ndarray::{ArrayRef, Dimension};

use super::Number;
use super::parameters::Parameter;
use super::tape::Tape;
use super::terms::{Term, copied_in_fluid, product, shares_at};
use crate::error::{finite, require};
use crate::kernel::Alone;
use crate::solver::{Launch, Solver};
use crate::{Error, Precision, State};

/// A solver whose steps are being recorded, so that a result of them can be differentiated.
///
/// The result is a sum of terms. Each is a function of the states at the time when it is added. A position is an
/// array, on a line too. On ranks, every rank makes each call.
pub struct Run<'a, const M: usize, const D: usize, F: Precision = f64, R = Alone> {
    pub(super) solver: &'a mut Solver<M, D, F, R>,
    pub(super) tape: Tape<F, M>,
    /// Each with the number of recorded steps before it, in that order.
    pub(super) terms: Vec<(usize, Term<'a, M, D, F>)>,
    pub(super) parameters: Vec<Parameter<'a, M, D, F, R>>,
    pub(super) result: f64,
}

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<const M: usize, const D: usize, F: Precision, R: Launch> Solver<M, D, F, R> {
    /// Starts to record, for a [gradient](crate::gradient) by the present states.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn record(&mut self) -> Result<Run<'_, M, D, F, R>, Error> {
        self.driver.processes.check_call("record", [0.0; 2])?;
        Ok(Run {
            tape: Tape::new(self)?,
            solver: self,
            terms: Vec::new(),
            parameters: Vec::new(),
            result: 0.0,
        })
    }
}

impl<const M: usize, F: Precision> crate::Solver<M, F> {
    /// Starts to record, for a [gradient](crate::gradient) by the present states.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn record(&mut self) -> Result<Run<'_, M, 1, F>, Error> {
        self.0.record()
    }
}

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<'a, const M: usize, const D: usize, F: Precision, R: Launch> Run<'a, M, D, F, R> {
    /// The solver, as the run has left it so far.
    pub fn solver(&self) -> &Solver<M, D, F, R> {
        self.solver
    }

    /// The sum of the terms so far.
    pub fn result(&self) -> f64 {
        self.result
    }

    /// Limits the checkpoints to so many bytes, on each rank. With fewer, more steps are taken again, and the gradient
    /// has the same bits. By default, `n` steps keep at most `3√n` copies of the field.
    ///
    /// # Errors
    /// If that is less than one copy.
    pub fn limit_memory(&mut self, bytes: usize) -> Result<(), Error> {
        let processes = &self.solver.driver.processes;
        processes.check_call("limit_memory", [bytes as f64, 0.0])?;
        let mut copy = [size_of_val(&self.solver.states[..]) as f64];
        processes.greatest(&mut copy);
        let copies = bytes / copy[0] as usize;
        require(
            copies > 0,
            "the memory for checkpoints",
            bytes as f64,
            "at least the bytes of one field",
        )?;
        self.tape.checkpoints.set_limit(copies);
        Ok(())
    }

    /// Takes and records one step of exactly this length.
    ///
    /// # Errors
    /// As for [`Solver::step`], or if memory runs out.
    pub fn step(&mut self, dt: f64) -> Result<(), Error> {
        let t = self.solver.time();
        self.solver.step(dt)?;
        self.tape.note(self.solver, t, dt)
    }

    /// Takes and records one automatic step, and returns its length.
    ///
    /// # Errors
    /// As for [`Solver::advance`], or if memory runs out.
    pub fn advance(&mut self) -> Result<f64, Error> {
        let (t, dt) = (self.solver.time(), self.solver.advance()?);
        self.tape.note(self.solver, t, dt).map(|()| dt)
    }

    /// Takes and records automatic steps until the time is exactly `end`.
    ///
    /// # Errors
    /// As for [`Solver::advance_to`], or if memory runs out. The steps that were taken stay recorded.
    pub fn advance_to(&mut self, end: f64) -> Result<(), Error> {
        self.advance_with(end, |_| ControlFlow::Continue(()))
    }

    /// [`advance_to`](Self::advance_to), with an observer that sees each step and can stop the run.
    ///
    /// # Errors
    /// As for `advance_to`.
    pub fn advance_with(
        &mut self,
        end: f64,
        mut observer: impl FnMut(&Solver<M, D, F, R>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let (mut t, mut noted) = (self.solver.time(), Ok(()));
        self.solver.advance_noting(end, &mut |solver, dt| {
            (noted, t) = (self.tape.note(solver, t, dt), solver.time());
            if noted.is_ok() { observer(solver) } else { ControlFlow::Break(()) }
        })?;
        noted
    }

    /// Adds the integral of a quantity over the grid, as [`Solver::integral`] takes it. Returns that term.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn add_integral(
        &mut self,
        quantity: impl Fn([f64; D], State<Number<F>, M>) -> Number<F> + 'a,
    ) -> Result<f64, Error> {
        self.solver.driver.processes.check_call("add_integral", [0.0; 2])?;
        self.add_term(Term::Integral(Box::new(quantity)))
    }

    /// Adds a quantity of the state at a point, such as the square of a gauge's misfit. Returns that term.
    ///
    /// The state is linear between the centres of the cells that are not solid. It is level past the outermost, unless
    /// the grid is periodic.
    ///
    /// # Errors
    /// If the point is outside the grid or deep in a solid, or the term is not finite.
    pub fn add_at(
        &mut self,
        point: [f64; D],
        quantity: impl Fn(State<Number<F>, M>) -> Number<F> + 'a,
    ) -> Result<f64, Error> {
        self.solver.driver.processes.check_call("add_at", [point[0], point[D - 1]])?;
        self.add_term(Term::At(shares_at(self.solver, point)?, Box::new(move |(), u| quantity(u))))
    }

    /// Adds any function of the present field, given its value and its derivative by each of that field's numbers. The
    /// run keeps a copy of those. [`check`](Self::check) and parameters take the function as linear.
    ///
    /// # Errors
    /// If the shape is wrong, or a number is not finite.
    pub fn add(
        &mut self,
        value: f64,
        derivative: &ArrayRef<F, impl Dimension>,
    ) -> Result<(), Error> {
        let (driver, states) = (&self.solver.driver, &self.solver.states);
        driver.processes.check_call("add", [finite("a term of the result", value)?, 0.0])?;
        let weights = copied_in_fluid(self.solver, "a term's derivative", derivative)?;
        let rest = value - product(self.solver, &weights, states);
        self.push(value, Term::Linear(weights, rest))
    }

    fn add_term(&mut self, term: Term<'a, M, D, F>) -> Result<f64, Error> {
        let value = term.value(self.solver, &self.solver.states)?;
        self.push(value, term).map(|()| value)
    }

    fn push(&mut self, value: f64, term: Term<'a, M, D, F>) -> Result<(), Error> {
        self.result = finite("the result", self.result + value)?;
        self.terms.push((self.tape.len(), term));
        Ok(())
    }

    /// Also asks for the derivative by a number in the scheme or the initial states, such as γ or Manning's n.
    ///
    /// `build` makes the solver as it was when the record began, from any value near this one. The gradient then
    /// takes about five runs more, for differences of the result. A term's own use of the number counts as a constant.
    ///
    /// # Errors
    /// If `build` fails, or does not give the recorded solver's start from this value.
    pub fn parameter<S: Into<Solver<M, D, F, R>>>(
        &mut self,
        value: f64,
        build: impl Fn(f64) -> Result<S, Error> + 'a,
    ) -> Result<(), Error> {
        self.solver.driver.processes.check_call("parameter", [value, 0.0])?;
        let build = Box::new(move |value| build(value).map(S::into));
        self.parameters.push(Parameter::new(value, build, self.solver, &self.tape)?);
        Ok(())
    }
}

impl<const M: usize, const D: usize, F: Precision, R> fmt::Debug for Run<'_, M, D, F, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("solver", &self.solver)
            .field("steps", &self.tape.len())
            .field("result", &self.result)
            .finish_non_exhaustive()
    }
}
