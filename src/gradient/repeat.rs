//! Taking a run's steps again, from other states or with another scheme.

use std::mem::swap;

use super::tape::{Tape, blank_field};
use super::terms::Term;
use crate::kernel::Job;
use crate::solver::{Launch, Solver};
use crate::{Error, Precision};

/// A run's result.
#[derive(Clone, Copy)]
pub(super) struct Repeated {
    pub result: f64,
    /// The sum of its terms' sizes, which sets its round-off.
    pub size: f64,
}

/// What to do with a step that the waves have become too fast for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TooLong {
    Fail,
    Halve,
}

/// With the solver's scheme, from these states.
pub(super) fn repeat<const M: usize, const D: usize, F: Precision, R: Launch>(
    solver: &mut Solver<M, D, F, R>,
    mut states: Vec<[F; M]>,
    (tape, terms): (&Tape<F, M>, &[(usize, Term<'_, M, D, F>)]),
    too_long: TooLong,
) -> Result<Repeated, Error> {
    let (mut next, mut done) = (blank_field(solver)?, 0);
    let mut sums = Repeated { result: 0.0, size: 0.0 };
    for (steps, term) in terms {
        for job in (done..*steps).map(|step| Job { check_input: true, ..tape.job(step) }) {
            match solver.driver.replay(job, &states, &mut next) {
                Ok(()) => swap(&mut states, &mut next),
                Err(Error::CourantExceeded { .. }) if too_long == TooLong::Halve => {
                    let half = Job { dt: 0.5 * job.dt, ..job };
                    solver.driver.replay(half, &states, &mut next)?;
                    solver.driver.replay(Job { t: job.t + half.dt, ..half }, &next, &mut states)?;
                }
                Err(error) => return Err(error),
            }
        }
        let value = term.value(solver, &states)?;
        (done, sums.result, sums.size) = (*steps, sums.result + value, sums.size + value.abs());
    }
    Ok(sums)
}
