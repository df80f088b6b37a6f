//! The gradient of one result that every problem has.

use std::ops::ControlFlow;

use monoflux::Error;
use monoflux::gradient::{Gradient, Run};

/// Of the integral of `x` times the square of the first component, after so many steps, or else at the time `end`.
/// It tells `progress` the share of the way back that is done.
pub(super) fn of_moment<const M: usize, const D: usize>(
    mut run: Run<'_, M, D>,
    end: f64,
    steps: Option<u64>,
    progress: &mut dyn FnMut(f64),
) -> Result<Gradient, Error> {
    match steps {
        Some(steps) => (0..steps).try_for_each(|_| run.advance().map(drop))?,
        None => run.advance_to(end)?,
    }
    run.add_integral(|x, u| u[0] * u[0] * x[0])?;
    let gradient = run.gradient_with(|done| {
        progress(done);
        ControlFlow::Continue(())
    })?;
    Ok(gradient.expect("nothing stops it"))
}
