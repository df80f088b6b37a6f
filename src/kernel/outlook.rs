//! What a source asks of the length of a step.

use crate::state::array_from_fn;

/// How far the source may be missed in a step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerance<const M: usize> {
    pub relative: f64,
    pub absolute: [f64; M],
}

/// How a rate changes with time alone, for each component. Each is the greatest over the cells
/// at which it does change.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variation<const M: usize> {
    /// How far it moves from its first value.
    pub change: [f64; M],
    /// How far it lies from its chord.
    pub bend: [f64; M],
    /// The mean size of that move.
    pub mean_change: [f64; M],
    /// The same of the rate itself.
    pub mean_size: [f64; M],
    /// The size of the states.
    pub state_size: [f64; M],
}

impl<const M: usize> Variation<M> {
    pub const NONE: Self = Self {
        change: [0.0; M],
        bend: [0.0; M],
        mean_change: [0.0; M],
        mean_size: [0.0; M],
        state_size: [0.0; M],
    };

    pub fn merge(self, other: Self) -> Self {
        let most = |a: [f64; M], b: [f64; M]| array_from_fn(|k| a[k].max(b[k]));
        Self {
            change: most(self.change, other.change),
            bend: most(self.bend, other.bend),
            mean_change: most(self.mean_change, other.mean_change),
            mean_size: most(self.mean_size, other.mean_size),
            state_size: most(self.state_size, other.state_size),
        }
    }
}
