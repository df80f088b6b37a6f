//! Derivatives by a number inside the scheme.
//!
//! The user's types hold it as a plain float, so no dual number can reach it. The run's steps are repeated with the
//! number a little greater and a little less. A difference of one step would not do: where a change to the number and
//! its change to the states cancel, a limiter meets each of them alone as a jump.

use super::repeat::{Repeated, TooLong, repeat};
use super::tape::Tape;
use super::terms::Term;
use crate::error::{finite, setup};
use crate::solver::{Launch, Solver};
use crate::{Error, Precision};

/// Each change is this many times the one before.
const GROWTH: f64 = 10.0;
/// The last is at most this share of the number, or of 1.
const LARGEST: f64 = 0.1;
/// Two differences that agree to this share hold no jump and little round-off, which would differ by [`GROWTH`].
const AGREEMENT: f64 = 0.01;

const OTHER_RUN: &str = "a parameter's function must build the recorded solver from the value that is \
    given, with the same scheme, grid, states and time as when the record began";
const MOVES: &str = "a parameter must not move the grid, its solid cells or the start time";
const NOT_SMOOTH: &str = "the result has no derivative by a parameter that differences can find: it \
    jumps, as at a switch, or is chaotic";

type Build<'a, const M: usize, const D: usize, F, R> =
    Box<dyn Fn(f64) -> Result<Solver<M, D, F, R>, Error> + 'a>;

pub(super) struct Parameter<'a, const M: usize, const D: usize, F: Precision, R> {
    value: f64,
    build: Build<'a, M, D, F, R>,
}

/// What a change to the number does on each side of it.
struct Difference {
    slope: f64,
    /// Between the slopes of the two sides.
    bend: f64,
    /// Whether it stands clear of the result's round-off.
    is_resolved: bool,
}

impl<'a, const M: usize, const D: usize, F: Precision, R: Launch> Parameter<'a, M, D, F, R> {
    pub fn new(
        value: f64,
        build: Build<'a, M, D, F, R>,
        solver: &Solver<M, D, F, R>,
        tape: &Tape<F, M>,
    ) -> Result<Self, Error> {
        let own = build(finite("a parameter", value)?)?;
        let is_same = is_alike(&own, solver, tape)
            && solver
                .in_fluid(own.states.iter())
                .eq(solver.in_fluid(tape.checkpoints.start().iter()));
        solver.driver.processes.agree(setup(is_same, OTHER_RUN))?;
        Ok(Self { value, build })
    }

    /// Of the recorded run, whose result is `recorded`. Ever larger changes are tried, until two agree.
    pub fn derivative(
        &self,
        solver: &Solver<M, D, F, R>,
        record @ (tape, _): (&Tape<F, M>, &[(usize, Term<'_, M, D, F>)]),
        recorded: f64,
    ) -> Result<f64, Error> {
        // The inner error is one of that value alone.
        let result_at = |value| -> Result<Result<Repeated, Error>, Error> {
            let mut other = match (self.build)(value) {
                Ok(other) => other,
                Err(error) => return Ok(Err(error)),
            };
            solver.driver.processes.agree(setup(is_alike(&other, solver, tape), MOVES))?;
            let states = other.copy_states()?;
            Ok(repeat(&mut other, states, record, TooLong::Fail))
        };
        let own = result_at(self.value)?.ok();
        let is_same = |own: &Repeated| {
            (own.result - recorded).abs() <= F::EPSILON.to_f64().powf(0.75) * own.size
        };
        let own = own.filter(is_same).ok_or(Error::InvalidSetup { problem: OTHER_RUN })?;

        // This balances the round-off of a central difference against its third derivative.
        let size = if self.value == 0.0 { 1.0 } else { self.value.abs().max(f64::EPSILON.powi(4)) };
        let first = F::EPSILON.to_f64().cbrt() * size;
        let changes = std::iter::successors(Some(first), |change| Some(change * GROWTH));
        let mut last: Option<Difference> = None;
        for change in changes.take_while(|&change| change <= LARGEST * size.max(1.0)) {
            let [lower, higher] = [self.value - change, self.value + change];
            let sides = [
                (lower - self.value, result_at(lower)?),
                (higher - self.value, result_at(higher)?),
            ];
            let found = match Difference::of::<F>(own, sides) {
                Ok(found) => found,
                Err(error) if last.is_none() => return Err(error),
                Err(_) => break,
            };
            if let Some(last) = last.as_ref().filter(|last| last.is_resolved)
                && (last.slope - found.slope).abs() <= AGREEMENT * found.slope.abs().max(found.bend)
            {
                return Ok(last.slope);
            }
            last = Some(found);
        }
        // No change has moved the result, or else no two agree.
        let unmoved = last.filter(|last| !last.is_resolved);
        unmoved.map(|last| last.slope).ok_or(Error::InvalidSetup { problem: NOT_SMOOTH })
    }
}

impl Difference {
    /// Each side is a change, and its result. One that failed is left out.
    fn of<F: Precision>(
        own: Repeated,
        sides: [(f64, Result<Repeated, Error>); 2],
    ) -> Result<Self, Error> {
        let rises = sides.map(|(change, side)| side.map(|side| (change, side.result - own.result)));
        let [(below, fall), (above, rise)] = match rises {
            [Ok(lower), Ok(higher)] => [lower, higher],
            [Ok(side), Err(_)] | [Err(_), Ok(side)] => [side; 2],
            [Err(error), Err(_)] => return Err(error),
        };
        let (left, right) = (fall / below, rise / above);
        let is_resolved = fall.abs().max(rise.abs()) > F::EPSILON.to_f64().powf(0.75) * own.size;
        Ok(Self { slope: 0.5 * (left + right), bend: (right - left).abs(), is_resolved })
    }
}

fn is_alike<const M: usize, const D: usize, F: Precision, R>(
    other: &Solver<M, D, F, R>,
    solver: &Solver<M, D, F, R>,
    tape: &Tape<F, M>,
) -> bool {
    other.grids() == solver.grids()
        && other.block() == solver.block()
        && other.solid_cells() == solver.solid_cells()
        && other.time() == tape.start_time
}
