//! A step's transposed derivative, against its derivative.

use ndarray::ArrayD;

use super::Failure;
use super::failure::{applies, ensure};
use crate::Error;
use crate::cartesian::Solver;

/// As a share of the sum of the terms' sizes.
const TOLERANCE: f64 = 1e-12;

/// `⟨w, J v⟩ = ⟨Jᵀw, v⟩` for the solver's next automatic step, which it takes.
pub(super) fn agrees<const M: usize, const D: usize>(
    solver: &mut Solver<M, D>,
) -> Result<(), Failure> {
    applies(solver.stable_step()?.is_finite(), "no wave moves")?;
    let (start, units) = (solver.trial()?, solver.units());
    let dt = solver.advance()?;
    // Each component counts alike, whatever its units.
    let irregular = |phase: f64, power: i32| {
        let mut count = 0;
        ArrayD::from_shape_simple_fn(start.field().shape(), || {
            count += 1;
            (phase * (count * count) as f64).sin() * units[(count - 1) % M].powi(power)
        })
    };
    let (direction, weights) = (irregular(1.0, 1), irregular(2.0, -1));
    let change = match start.derivative(&direction, dt) {
        Err(Error::InvalidEntry { .. }) => return applies(false, "the derivative is not finite"),
        change => change?,
    };
    let terms = [change * &weights, start.transposed_derivative(&weights, dt)? * &direction];
    let ([forward, backward], size) = (
        terms.each_ref().map(|terms| terms.sum()),
        terms.iter().flatten().map(|term| term.abs()).sum::<f64>(),
    );
    ensure((forward - backward).abs() <= TOLERANCE * size, || {
        format!(
            "in step {}, ⟨w, J v⟩ is {forward:e} and ⟨Jᵀw, v⟩ is {backward:e}, from terms of size {size:.1e}",
            solver.steps()
        )
    })
}
