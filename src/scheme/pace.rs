//! How the length of a step, and the threads that take it, are chosen.

use std::sync::Arc;

use crate::error::{finite, positive, require, setup};
use crate::kernel::{Tolerance, Waves};
use crate::{Error, Precision};

/// A step at a Courant number of exactly 1 can drain a near-empty state to round-off. Such steps
/// stay under 1 by this much, or by this many units of round-off if that is more.
const DRAIN_MARGIN: f64 = 1e-6;
const DRAIN_ROUND_OFF: f64 = 1e4;

#[derive(Clone, Debug)]
pub(super) struct Pace<const M: usize> {
    pub courant: f64,
    pub max_step: Option<f64>,
    /// Times at which steps must end, in order.
    pub stops: Option<Arc<[f64]>>,
    pub source_tolerance: Option<Tolerance<M>>,
    pub threads: Option<usize>,
}

impl<const M: usize> Pace<M> {
    pub const DEFAULT: Self =
        Self { courant: 0.9, max_step: None, stops: None, source_tolerance: None, threads: None };

    pub fn check(&self, has_source: bool) -> Result<(), Error> {
        let Self { courant, max_step, threads, source_tolerance, .. } = *self;
        require(courant > 0.0 && courant <= 1.0, "the Courant number", courant, "in (0, 1]")?;
        max_step.map(|dt| positive("the largest step", dt)).transpose()?;
        for &stop in self.stops.as_deref().unwrap_or_default() {
            finite("a stop time", stop)?;
        }
        if let Some(Tolerance { relative, absolute }) = source_tolerance {
            require(
                (0.0..1.0).contains(&relative),
                "the relative tolerance",
                relative,
                "in [0, 1)",
            )?;
            absolute
                .into_iter()
                .try_for_each(|size| positive("an absolute tolerance", size).map(drop))?;
        }
        require(threads != Some(0), "the number of threads", 0.0, "at least 1")?;
        setup(has_source || source_tolerance.is_none(), "a source tolerance needs a source")
    }

    pub fn set_stops(&mut self, mut times: Vec<f64>) {
        times.sort_by(f64::total_cmp);
        self.stops = Some(times.into());
    }

    /// Infinite if there is none.
    pub fn stop_after(&self, t: f64) -> f64 {
        let stops = self.stops.as_deref().unwrap_or_default();
        stops.get(stops.partition_point(|&stop| stop <= t)).copied().unwrap_or(f64::INFINITY)
    }

    pub fn stable_step<F: Precision>(&self, waves: Waves, dx: f64) -> f64 {
        let margin = DRAIN_MARGIN.max(DRAIN_ROUND_OFF * F::EPSILON.to_f64());
        let courant = if waves.may_drain { self.courant.min(1.0 - margin) } else { self.courant };
        (courant * dx / waves.fastest).min(self.max_step.unwrap_or(f64::INFINITY))
    }
}
