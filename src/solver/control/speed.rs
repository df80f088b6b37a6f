//! The waves that limit a step.

use crate::kernel::{Waves, past_courant_limit};
use crate::{Grid, Precision, Scheme};

/// The waves that cross a cell soonest, and that cell's width along their axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Speed {
    waves: Waves,
    dx: f64,
}

impl Speed {
    pub const NONE: Self = Self { waves: Waves::NONE, dx: 1.0 };

    pub fn new(waves: Waves, grid: &Grid) -> Self {
        Self { waves, dx: grid.dx() }
    }

    pub fn merge(self, other: Self) -> Self {
        let rank = |speed: Self| (speed.waves.fastest / speed.dx, speed.waves.fastest);
        let sooner = if rank(other) > rank(self) { other } else { self };
        Self {
            waves: Waves {
                may_drain: self.waves.may_drain | other.waves.may_drain,
                ..sooner.waves
            },
            ..sooner
        }
    }

    /// The step that meets the Courant number and the largest step.
    pub fn stable_step<const M: usize, F: Precision>(self, scheme: &Scheme<M, F>) -> f64 {
        scheme.stable_step(self.waves, self.dx)
    }

    /// The same from a time, so that it passes no stop.
    pub fn stable_step_from<const M: usize, F: Precision>(
        self,
        scheme: &Scheme<M, F>,
        t: f64,
    ) -> f64 {
        self.stable_step(scheme).min(scheme.stop_after(t) - t)
    }

    pub fn is_too_fast_for<F: Precision>(self, dt: f64) -> bool {
        past_courant_limit::<F>(self.waves.fastest, dt, self.dx)
    }
}
