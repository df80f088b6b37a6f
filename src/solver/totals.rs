//! Numbers that sum up a solver's whole grid.

use super::{Launch, Solver};
use crate::error::finite;
use crate::{Error, Precision, State};

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<const M: usize, const D: usize, F: Precision, R: Launch> Solver<M, D, F, R> {
    /// The integral of a quantity over the whole grid, from its value at each centre. That gives a total, or
    /// with `abs` an L1 norm.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn integral(
        &self,
        mut quantity: impl FnMut([f64; D], State<F, M>) -> f64,
    ) -> Result<f64, Error> {
        self.driver.processes.check_call("integral", [0.0; 2])?;
        let mut sum = [self.iter().map(|(x, u)| quantity(x, u)).sum()];
        self.driver.processes.add_up(&mut sum);
        finite("the integral", sum[0] * self.cell_volume())
    }

    /// The greatest value of a quantity over the whole grid.
    ///
    /// # Errors
    /// If any value is not finite.
    pub fn greatest(
        &self,
        mut quantity: impl FnMut([f64; D], State<F, M>) -> f64,
    ) -> Result<f64, Error> {
        self.driver.processes.check_call("greatest", [0.0; 2])?;
        let own = self.iter().try_fold(f64::MIN, |most, (x, u)| {
            Ok(finite("the quantity", quantity(x, u))?.max(most))
        });
        let mut most = [self.driver.processes.agree(own)?];
        self.driver.processes.greatest(&mut most);
        Ok(most[0])
    }
}
