//! A step's transposed derivative, against its derivative.

use ndarray::ArrayD;

use super::Failure;
use super::failure::{applies, ensure};
use crate::Error;
use crate::cartesian::Solver;

/// As a share of the sum of the terms' sizes.
const TOLERANCE: f64 = 1e-12;
/// Beyond that, it allows what `J(v + v′) − J v′` differs from `J v` by, for so many `v′`. One may show little by chance.
const SUMS: u32 = 8;
/// A derivative that is further from linear than this share has no transpose worth the name.
const MOST_BLUR: f64 = 1e-6;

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
    let pulled = (start.transposed_derivative(&weights, dt))
        .map_err(|error| Failure::Violated(format!("only the transpose fails: {error}")))?;
    let terms = [&change * &weights, pulled * &direction];
    let size = |terms: &ArrayD<f64>| terms.iter().map(|term| term.abs()).sum::<f64>();
    let ([forward, backward], whole) =
        (terms.each_ref().map(|terms| terms.sum()), size(&terms[0]) + size(&terms[1]));
    let excess = (forward - backward).abs() - TOLERANCE * whole;
    if excess <= 0.0 {
        return Ok(());
    }
    // `J v` itself has fewer digits in a cold gas or a thin film, and where it is taken by differences.
    let mut blur = 0.0;
    for count in 0..SUMS {
        let other = irregular(3.0 + f64::from(count), 1);
        let sum = start.derivative(&(&direction + &other), dt)? - start.derivative(&other, dt)?;
        blur += size(&((sum - &change) * &weights));
    }
    ensure(excess <= blur.min(MOST_BLUR * whole), || {
        let (step, cause) =
            (solver.steps(), if excess <= blur { "; J v is far from linear in v" } else { "" });
        let share = (forward - backward).abs() / whole;
        format!(
            "in step {step}, ⟨w, J v⟩ and ⟨Jᵀw, v⟩ differ by {share:.1e} of their terms' size{cause}"
        )
    })
}
