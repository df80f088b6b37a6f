//! Whether a rate is near to linear along a path, so that a second-order step on it can be trusted.
//!
//! Such a step overshoots a stiff equilibrium on the way, and comes back to it only if the rate is
//! linear over all that it passes. The answer does not depend on units, nor on where zero lies.

use super::newton::{RateAt, RightSide, crosses_zero, trespasses};
use crate::state::{differentiate, matrix_work, state};
use crate::{Precision, State};

/// The share of its change by which a rate may leave its chord.
const CURVATURE: f64 = 0.05;
/// A path that is this straight at one point needs no closer look.
const PLAINLY_STRAIGHT: f64 = 1e-3;
/// The closer look divides it into so many parts.
const PARTS: usize = 16;
/// The share at which a rate counts as having a pole or a dip where a component is zero.
const DIP: f64 = 0.5;
/// A component that moves by fewer units of round-off than this is at rest.
const AT_REST: f64 = 1024.0;

/// A straight path that goes through a step's result.
#[derive(Clone, Copy)]
pub(crate) struct Path {
    /// Its length, in units of the step.
    pub length: f64,
    /// The share of that length at which the first look is taken.
    pub sample: f64,
}

impl Path {
    /// It goes a little past the result, to see whether the rate stops there.
    pub const OF_RESULT: Self = Self { length: 1.05, sample: 0.38 };
}

/// Whether a component has moved by more than round-off. NaN has.
#[inline(always)]
pub(crate) fn has_moved<F: Precision>(from: F, to: F) -> bool {
    let round_off = from.abs() * (F::EPSILON * F::from_f64(AT_REST)) + F::MIN_POSITIVE;
    let is_at_rest = (to - from).abs() <= round_off;
    !is_at_rest
}

/// A rate at one place and time, between the ends of a path.
pub(crate) struct Chord<Q, F, const M: usize> {
    source: RateAt<Q>,
    sample: F,
    ends: [State<F, M>; 2],
    /// The step's result, which lies between them.
    result: State<F, M>,
    rates: [State<F, M>; 2],
    /// What each rate's gap from the chord is measured against. Infinite for a component at rest.
    scales: State<F, M>,
}

impl<Q: RightSide<M, F> + Copy, F: Precision, const M: usize> Chord<Q, F, M> {
    /// For a step of `dt` from one state to another.
    #[inline(always)]
    pub fn new(
        RateAt { source, x, t }: RateAt<Q>,
        path: Path,
        [from, to]: [State<F, M>; 2],
        dt: f64,
    ) -> Self {
        let end: State<F, M> = state!(|k| from[k] + (to[k] - from[k]) * F::from_f64(path.length));
        let rates = [source.rate_at(&from, x, t), source.rate_at(&end, x, t)];
        let frequency = F::from_f64(1.0 / (dt * path.length));
        let scales = matrix_work!(M, {
            let gradient = differentiate::<F, F, M>(
                #[inline(always)]
                |u| source.rate_at(u, x, t),
                &from,
            );
            state!(|k| {
                // The terms of the change cancel, for a component that is in balance with others.
                let mut terms = F::zero();
                for j in 0..M {
                    terms += (gradient[(k, j)] * (end[j] - from[j])).abs();
                }
                let change = (rates[1][k] - rates[0][k]).abs();
                let change = if terms.is_finite() { terms.greater(change) } else { change };
                // A mild rate may also be off by too little to matter to the distance moved.
                let scale = change + (end[k] - from[k]).abs() * frequency;
                if has_moved(from[k], to[k]) { scale } else { F::INFINITY }
            })
        });
        Self {
            source: RateAt { source, x, t },
            sample: F::from_f64(path.sample),
            ends: [from, end],
            result: to,
            rates,
            scales,
        }
    }

    /// A quick test that most paths pass. It says `false` of any that [`Self::is_linear`] might.
    #[inline(always)]
    pub fn is_plainly_linear(&self) -> bool {
        let mut plainly = self.follows_at(&self.point(self.sample), self.sample, PLAINLY_STRAIGHT);
        for k in 0..M {
            plainly &= !crosses_zero(self.ends[0][k], self.ends[1][k]);
        }
        plainly
    }

    pub fn is_linear(&self) -> bool {
        let [from, end] = &self.ends;
        // A rate that saturates can be the same on both sides of a dip at zero, which is too narrow
        // for any other sample to find.
        let dips = |zero: usize| {
            let share = from[zero] / (from[zero] - end[zero]);
            let mut point = self.point(share);
            point[zero] = F::zero();
            !self.follows_at(&point, share, DIP)
        };
        let follows = |share, tolerance| self.follows_at(&self.point(share), share, tolerance);
        let mut shares = (1..PARTS).map(|part| F::from_f64(part as f64 / PARTS as f64));
        // Among several components, a straight path may still lead to a root that the flow never reaches.
        let RateAt { source, x, t } = self.source;
        let strays = || M > 1 && trespasses(from, &self.result, &|at| source.rate_at(at, x, t));
        !(0..M).any(|k| crosses_zero(from[k], end[k]) && dips(k))
            && (follows(self.sample, PLAINLY_STRAIGHT)
                || shares.all(|share| follows(share, CURVATURE)))
            && !strays()
    }

    #[inline(always)]
    fn point(&self, share: F) -> State<F, M> {
        state!(|k| self.ends[0][k] + (self.ends[1][k] - self.ends[0][k]) * share)
    }

    #[inline(always)]
    fn follows_at(&self, point: &State<F, M>, share: F, tolerance: f64) -> bool {
        let RateAt { source, x, t } = self.source;
        let (there, mut follows) = (source.rate_at(point, x, t), true);
        for k in 0..M {
            let (first, last, scale) = (self.rates[0][k], self.rates[1][k], self.scales[k]);
            let gap = (there[k] - first - (last - first) * share).abs();
            // However little of the path lies on a stretch where the rate is zero, no state comes back.
            let stops = (last == F::zero()) & (first != F::zero()) & (scale < F::INFINITY);
            follows &= (gap <= scale * F::from_f64(tolerance)) & (gap < F::INFINITY) & !stops;
        }
        follows
    }
}
