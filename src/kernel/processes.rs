//! The processes that share a grid, and must agree on everything that decides a step.

use super::outcome::Outcome;
use crate::Error;

/// Marks a solver that holds its whole grid.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Alone;

/// Every process makes each call, and gets the same answer. The defaults are those of a single one.
pub(crate) trait Processes: Clone {
    /// Replaces each number by the greatest of all the processes'. None may be NaN.
    fn greatest(&self, _numbers: &mut [f64]) {}

    /// The same with their sum.
    fn add_up(&self, _numbers: &mut [f64]) {}

    /// Replaces an outcome by that of all the processes.
    fn merge<const M: usize>(&self, _outcome: &mut Outcome<M>) {}

    /// The first error that any has, or else this result.
    fn agree<T>(&self, result: Result<T, Error>) -> Result<T, Error> {
        result
    }

    /// Whether all are making the call of this name, with these arguments.
    fn check_call(&self, _name: &str, _arguments: [f64; 2]) -> Result<(), Error> {
        Ok(())
    }

    /// Sends numbers to the process past one end of an axis, and receives from the one past the other. An
    /// empty list stands for none.
    fn shift(&self, _axis: usize, _end: usize, _sent: &[f64], _received: &mut [f64]) {}

    fn any(&self, holds: bool) -> bool {
        let mut number = [f64::from(holds)];
        self.greatest(&mut number);
        number[0] > 0.0
    }
}

impl Processes for Alone {}
