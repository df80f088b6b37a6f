//! Whether a run gains entropy that nothing gave it.

use super::verdict::Check;
use super::{Strength, Verdict};
use crate::solver::Solver;
use crate::{Error, Precision};

/// A scheme of second order may undo a little of its own smearing, as where it steepens a contact.
pub(crate) const MOST_GAIN: f64 = 1.02;

const SECOND_LAW: Check = Check {
    name: "second law",
    strength: Strength::Necessary,
    property: "this run to add no energy of its own",
    inequality: "excess of entropy ≤ 1.02 times that at the start",
    advice: "The scheme feeds the flow. Use a less steep limiter, or no sharp contacts, and audit the entropy against the flux.",
};

impl<const M: usize, const D: usize, F: Precision> Solver<M, D, F> {
    /// Of the run so far, and of so many steps more. `None` if there is no entropy, or something can feed it.
    pub(super) fn judge_second_law(
        &self,
        steps_ahead: u64,
        notes: &mut Vec<String>,
    ) -> Result<Option<Verdict>, Error> {
        let Some((start, now)) = self.excess_then_and_now()? else { return Ok(None) };
        let (mut run, mut most) = (self.trial()?, now.total);
        for step in 1..=steps_ahead {
            // A step that fails ends the run, and has a note of its own. What grew until then still counts.
            let has_failed = run.advance().is_err();
            // An excess costs many steps.
            if step.is_power_of_two() || step == steps_ahead || has_failed {
                most = most.max(run.excess()?.total);
            }
            if has_failed {
                break;
            }
        }
        notes.push(format!(
            "The excess of entropy was {start:.3e} at the start, is {:.3e}, and was seen at up to {most:.3e} in the run ahead.",
            now.total
        ));
        Ok(Some(SECOND_LAW.judge(MOST_GAIN * start - most, now.round_off)))
    }
}
