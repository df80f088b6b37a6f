//! How closely the way to a root keeps to the source's own flow, from one step to the next.

use super::elimination::Stages;
use super::local_model::{LocalModel, Reach};
use super::newton::is_small;
use crate::Precision;

/// After so many steps in a row in which a mode grows, it takes long strides, so that a faint seed soon grows and a
/// runaway is soon known. Where the path matters, it first has time to grow by about 1e30.
const CAUTIOUS_STEPS: usize = 16;
const CAUTIOUS_STEPS_ON_PATH: usize = 300;
/// What such a stride adds to the mode, in units of itself.
const STRIDE: f64 = 1e3;
/// A ringing that has not died in so many steps is left to implicit damping.
const MAX_STEPS_ON_PATH: usize = 1500;
/// Each step along the flow first tries a time so much longer than the last.
const HASTE: f64 = 16.0;

#[derive(Default)]
pub(super) struct Course {
    /// Whether each step must end near the flow's own path, and not only where its linear model holds.
    keeps_to_path: bool,
    steps: usize,
    growing_in_a_row: usize,
    /// That of [`Directions`](super::direction::Directions), for the next step to try.
    margin: f64,
}

impl Course {
    fn is_bold(&self) -> bool {
        self.growing_in_a_row
            >= if self.keeps_to_path { CAUTIOUS_STEPS_ON_PATH } else { CAUTIOUS_STEPS }
    }

    pub fn stride(&self) -> f64 {
        if self.is_bold() { STRIDE } else { 1.0 }
    }

    /// Whether the steps so far must be taken again, and with more care.
    pub fn starts_again<F: Precision, const M: usize, const K: usize>(
        &mut self,
        here: &LocalModel<'_, F, M, K>,
    ) -> bool {
        let again = has_a_choice::<M, K>() && !self.keeps_to_path && here.is_delicate();
        if again {
            *self = Self { keeps_to_path: true, ..Self::default() };
        }
        again
    }

    /// Aims the model's step, and says how far it holds. `None` if the rate's own round-off holds it up.
    pub fn reach<F: Precision, const M: usize, const K: usize>(
        &mut self,
        here: &mut LocalModel<'_, F, M, K>,
        scales: &Stages<F, M, K>,
    ) -> Option<Reach<F, M, K>> {
        let (grows, is_bold) = (here.growth().is_some(), self.is_bold());
        let is_exacting = self.keeps_to_path && !is_bold && self.steps < MAX_STEPS_ON_PATH;
        (self.steps, self.growing_in_a_row) =
            (self.steps + 1, if grows { self.growing_in_a_row + 1 } else { 0 });
        here.may_outrun = is_bold && grows;

        let is_barred =
            |model: &LocalModel<'_, F, M, K>| model.trespasses() || is_exacting && model.strays();
        match here.search() {
            Reach::Holds(share, _) if here.is_stuck(share) => None,
            Reach::Holds(share, _)
                if has_a_choice::<M, K>()
                    && (share < 1.0 && !here.holds_at_end()
                        || !is_small(&here.step, scales) && is_barred(here)) =>
            {
                self.margin = here.turn_to_flow(self.margin, is_barred) / HASTE;
                Some(here.search())
            }
            reach => Some(reach),
        }
    }
}

/// One component has only one line to go along, and coupled stages start from backward Euler's root.
const fn has_a_choice<const M: usize, const K: usize>() -> bool {
    M > 1 && K == 1
}
