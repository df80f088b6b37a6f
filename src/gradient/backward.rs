//! The way back through a run, from the weights on its last states to those on its first.

use std::mem::swap;
use std::ops::ControlFlow;

use super::Gradient;
use super::run::Run;
use super::tape::blank_field;
use crate::error::setup;
use crate::solver::{Launch, view};
use crate::{Error, Precision};

const OVERFLOW: &str = "the gradient is not finite: a term or the scheme has an infinite derivative, or \
    variations grow without bound";

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<const M: usize, const D: usize, F: Precision, R: Launch> Run<'_, M, D, F, R> {
    /// The result and its gradient. The solver stays where it is, and the run can go on.
    ///
    /// # Errors
    /// If no term was added, the gradient is not finite, or memory runs out. Also if a parameter's function
    /// builds another run, or the result is not smooth in it.
    pub fn gradient(&mut self) -> Result<Gradient<F>, Error> {
        let gradient = self.gradient_with(|_| ControlFlow::Continue(()))?;
        Ok(gradient.expect("nothing stops it"))
    }

    /// [`gradient`](Self::gradient), with an observer that is shown the share of the steps that are done. If that stops
    /// it, the answer is `None`.
    ///
    /// # Errors
    /// As for `gradient`.
    pub fn gradient_with(
        &mut self,
        mut observer: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Option<Gradient<F>>, Error> {
        self.go_back(&mut observer)
    }

    fn go_back(
        &mut self,
        observer: &mut dyn FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Option<Gradient<F>>, Error> {
        let processes = self.solver.driver.processes.clone();
        processes.check_call("gradient", [0.0; 2])?;
        let problem = "the run has no result; call `add_integral`, `add_at` or `add` first";
        let last = self.terms.last().ok_or(Error::InvalidSetup { problem })?.0;
        let mut memory = self.solver.driver.transposed()?;
        let field = || blank_field(self.solver);
        let (mut weights, mut working) = (field()?, [field()?, field()?]);
        let mut terms = self.terms.len();

        for steps in (0..=last).rev() {
            let is_in_working = self.restore(steps, &mut working)?;
            let states = if is_in_working { &working[0] } else { self.tape.checkpoints.latest().1 };
            if steps < last {
                let job = self.tape.job(steps);
                self.solver.driver.pull_back(&mut memory, job, states, &mut weights)?;
                if processes.any(observer((last - steps) as f64 / last as f64).is_break()) {
                    return Ok(None);
                }
            }
            for (_, term) in self.terms[..terms].iter().rev().take_while(|(at, _)| *at == steps) {
                term.add_gradient(self.solver, states, &mut weights);
                terms -= 1;
            }
        }

        let is_finite = weights.as_flattened().iter().all(|weight| weight.is_finite());
        processes.agree(setup(is_finite, OVERFLOW))?;
        let record = (&self.tape, &self.terms[..]);
        let parameters = self
            .parameters
            .iter()
            .map(|parameter| parameter.derivative(self.solver, record, self.result));
        let parameters = parameters.collect::<Result<_, _>>()?;
        let field = view(self.solver.driver.subdomain(), &weights).to_owned();
        Ok(Some(Gradient { result: self.result, field, parameters }))
    }

    /// Finds the states after so many steps. Says whether they are the first of the working fields. If not, they are
    /// the latest checkpoint.
    fn restore(
        &mut self,
        steps: usize,
        [states, next]: &mut [Vec<[F; M]>; 2],
    ) -> Result<bool, Error> {
        let Self { solver, tape, .. } = self;
        if steps == tape.len() {
            states.copy_from_slice(&solver.states);
            return Ok(true);
        }
        tape.checkpoints.rewind_to(steps);
        loop {
            let (from, latest) = tape.checkpoints.latest();
            let kept = tape.checkpoints.next_towards(steps);
            for step in from..kept.unwrap_or(steps) {
                let given = if step == from { latest } else { &*states };
                solver.driver.replay(tape.job(step), given, next)?;
                swap(states, next);
            }
            let Some(kept) = kept else { return Ok(from < steps) };
            let blank = tape.blank(solver)?;
            tape.checkpoints.keep(kept, std::mem::replace(states, blank));
        }
    }
}
