//! The stage equations `R(w) = 0` made linear at a point, and how far along a step that holds.
//!
//! Each test compares like with like within one row, so none depends on the components' units.

use std::array::from_fn;

use super::direction::{Directions, Growth};
use super::elimination::{Linearised, Stages, each_row, is_finite};
use super::newton::{crosses_zero, trespasses};
use crate::{Precision, SourceFailure, State};

/// The share of a row's predicted change by which it may miss, if it curves smoothly.
const CURVATURE: f64 = 0.3;
/// The share by which it may differ from a parabola. Else a kink or a dip may lie on the way.
const IRREGULARITY: f64 = 0.03;
/// Where that is tested. No simple ratio joins them, so that a symmetry cannot hide a fault.
const SAMPLES: [f64; 7] = [0.38, 0.71, 0.13, 0.26, 0.53, 0.83, 0.93];
/// The first two are enough where the end misses by less than this share.
const PLAINLY_STRAIGHT: f64 = 1e-3;
/// The share of its residual by which a row may miss. It lets a step leave a point of zero slope.
const DRIFT: f64 = 1e-6;
/// The share of a component by which a step that keeps to the flow may lag.
const STRAY: f64 = 0.2;
/// A search that gets less far than this may be held up by the rate's own round-off.
const CRAWL: f64 = 1e-4;
const ROUND_OFF: f64 = 16.0;
/// Points this many units of round-off apart are taken as the two sides of a jump.
const ADJACENT: f64 = 4.0;
/// Or this share of the step apart, for a component that is exactly zero.
const LEAST_SHARE: f64 = 1e-36;
/// Far more than bisection down to that share needs.
const MAX_TRIALS: usize = 400;

/// Stage equations at one node. It is a trait object so that the search is compiled once.
pub(super) trait Problem<F, const M: usize, const K: usize> {
    fn start(&self) -> &State<F, M>;

    fn residual(&self, stages: &Stages<F, M, K>) -> Stages<F, M, K>;

    fn matrix(&self, stages: &Stages<F, M, K>) -> Linearised<F, M, K>;
}

/// One number for each unknown.
pub(super) type Rows<const M: usize, const K: usize> = [[f64; M]; K];

pub(super) struct LocalModel<'a, F, const M: usize, const K: usize> {
    problem: &'a dyn Problem<F, M, K>,
    pub point: Stages<F, M, K>,
    pub residual: Stages<F, M, K>,
    pub matrix: Linearised<F, M, K>,
    directions: Directions<F, M, K>,
    pub step: Stages<F, M, K>,
    /// Whether a rate may run ahead of the model, as long as it leads away from any root.
    pub may_outrun: bool,
    /// What the whole step should add to the residual.
    predicted: Rows<M, K>,
    /// The sum of the sizes of the terms in that.
    activity: Rows<M, K>,
    /// What a row may miss by, however short the step.
    floor: Rows<M, K>,
}

/// How far the model holds.
pub(super) enum Reach<F, const M: usize, const K: usize> {
    /// To this share of the step.
    Holds(f64, Stages<F, M, K>),
    /// To the first of two adjacent points, between which the rate jumps.
    Jump([Stages<F, M, K>; 2]),
}

impl<'a, F: Precision, const M: usize, const K: usize> LocalModel<'a, F, M, K> {
    pub fn at(
        problem: &'a dyn Problem<F, M, K>,
        point: Stages<F, M, K>,
        stride: f64,
    ) -> Result<Self, SourceFailure> {
        let (residual, matrix) = (problem.residual(&point), problem.matrix(&point));
        if !is_finite(&residual) {
            return Err(SourceFailure::RateNotFinite);
        }
        if !matrix.0.as_flattened().iter().all(|block| block.iter().all(|entry| entry.is_finite()))
        {
            return Err(SourceFailure::DerivativeNotFinite);
        }
        let mut directions =
            Directions::at(residual, &matrix, stride).ok_or(SourceFailure::NoRoot)?;
        let step = directions.step().ok_or(SourceFailure::NoRoot)?;
        let (epsilon, start, mut floor) = (F::EPSILON.to_f64(), problem.start(), [[0.0; M]; K]);
        for (j, k) in each_row::<M, K>() {
            for (stage, other) in each_row::<M, K>() {
                let identity = f64::from((j, k) == (stage, other));
                let size =
                    point[stage][other].to_f64().abs() + identity * start[other].to_f64().abs();
                floor[j][k] +=
                    ROUND_OFF * epsilon * matrix.0[j][stage][(k, other)].to_f64().abs() * size;
            }
            floor[j][k] += (DRIFT + ROUND_OFF * epsilon) * residual[j][k].to_f64().abs();
        }
        let [predicted, activity] = [[[0.0; M]; K]; 2];
        let mut model = Self {
            problem,
            point,
            residual,
            matrix,
            directions,
            step,
            may_outrun: false,
            predicted,
            activity,
            floor,
        };
        model.aim(step);
        Ok(model)
    }

    fn aim(&mut self, step: Stages<F, M, K>) {
        (self.step, self.predicted, self.activity) = (step, [[0.0; M]; K], [[0.0; M]; K]);
        for (j, k) in each_row::<M, K>() {
            for (stage, other) in each_row::<M, K>() {
                let entry = self.matrix.0[j][stage][(k, other)].to_f64();
                let (identity, moved) =
                    (f64::from((j, k) == (stage, other)), step[stage][other].to_f64());
                self.predicted[j][k] += entry * moved;
                self.activity[j][k] += ((entry - identity).abs() + identity) * moved.abs();
            }
        }
    }

    pub fn growth(&self) -> Option<Growth> {
        self.directions.growth
    }

    /// Whether the root may depend on the way to it. A mode that grows magnifies what earlier steps got wrong, even its
    /// own sign. One that rings can swing past a root, unless the rate is linear.
    pub fn is_delicate(&self) -> bool {
        self.growth().is_some()
            || self.directions.rings && self.usage(&self.misses(1.0), 1.0, PLAINLY_STRAIGHT) > 1.0
    }

    /// Whether the step is Newton's.
    pub fn is_whole(&self) -> bool {
        self.directions.margin == 0.0
    }

    pub fn holds_at_end(&self) -> bool {
        self.usage(&self.misses(1.0), 1.0, CURVATURE) <= 1.0
    }

    pub fn trespasses(&self) -> bool {
        let flow = |at: &State<F, M>| -self.problem.residual(&[*at; K])[K - 1];
        trespasses(&self.point[K - 1], &self.moved(1.0)[K - 1], &flow)
    }

    /// Whether a root is no more than noise: the rate is so large that the state is lost beside it, and the step
    /// would still change a component by much of itself. A runaway can seem to stop there.
    pub fn is_noise(&self) -> bool {
        let mut rows = each_row::<M, K>();
        rows.clone().any(|(j, k)| self.matrix.0[j][j][(k, k)].abs() * F::EPSILON > F::one())
            && rows.any(|(j, k)| {
                let size = self.point[j][k].abs() + self.problem.start()[k].abs();
                self.step[j][k].to_f64().abs() > PLAINLY_STRAIGHT * size.to_f64()
            })
    }

    /// Whether the step misses the flow's own path by much of a component's size.
    pub fn strays(&self) -> bool {
        let (lag, end) = (self.directions.lag(&self.step), self.moved(1.0));
        each_row::<M, K>().any(|(j, k)| {
            let from = self.point[j][k].to_f64().abs();
            from > 0.0 && lag[j][k].to_f64().abs() > STRAY * from.max(end[j][k].to_f64().abs())
        })
    }

    /// Turns a step that is too long into the shortest along the flow that still is, so that a search finds what
    /// ends the model. It starts from the `margin` that another point gave, and gives its own.
    pub fn turn_to_flow(&mut self, margin: f64, is_barred: impl Fn(&Self) -> bool) -> f64 {
        let mut too_long = None;
        self.directions.shorten();
        if margin > self.directions.margin {
            self.directions.margin = margin;
        } else {
            too_long = Some(self.step).filter(|_| !is_barred(self));
        }
        while let Some(step) = self.directions.step() {
            self.aim(step);
            let is_barred = is_barred(self);
            if !is_barred && self.holds_at_end() {
                break;
            }
            too_long = Some(step).filter(|_| !is_barred);
            self.directions.shorten();
        }
        self.aim(too_long.unwrap_or(self.step));
        self.directions.margin
    }

    /// The farthest point along the step at which the model holds.
    pub fn search(&self) -> Reach<F, M, K> {
        let (mut near, mut far) = (0.0, self.first_zero().min(1.0));
        let (mut share, mut tolerance, mut cut) = (far, CURVATURE, 0.25);
        for _ in 0..MAX_TRIALS {
            let misses = self.misses(share);
            let usage = self.usage(&misses, share, tolerance);
            if usage <= 1.0 {
                near = share;
            } else {
                far = share;
            }
            let is_far_enough = near == share && (near == far || usage > 0.25);
            let is_at_jump = !is_far_enough && self.are_adjacent(near, far);
            if is_far_enough || is_at_jump {
                match self
                    .irregular_sample(near, &if near == share { misses } else { self.misses(near) })
                {
                    None if is_at_jump => return Reach::Jump([self.moved(near), self.moved(far)]),
                    None => return Reach::Holds(near, self.moved(near)),
                    Some(sample) => far = if tolerance == CURVATURE { near } else { sample },
                }
                (near, share, tolerance, cut) = (0.0, far, IRREGULARITY, 0.25);
                continue;
            }
            share = match near {
                0.0 => far * cut,
                _ if far > 4.0 * near => near.sqrt() * far.sqrt(),
                _ => near.midpoint(far),
            };
            cut = (cut * cut).max(1e-8);
        }
        Reach::Holds(0.0, self.point)
    }

    /// Whether the rate stays just as it is over this share of the step, against its derivative.
    /// So it does where it is the difference of terms whose round-off is greater than the step.
    pub fn is_stuck(&self, share: f64) -> bool {
        if !self.is_whole() || share >= CRAWL.min(self.first_zero()) {
            return false;
        }
        // A bend could cancel the derivative at one share, but not at two.
        let misses = [share, 0.5 * share].map(|share| (share, self.misses(share)));
        each_row::<M, K>().any(|(j, k)| {
            let by_rate = self.predicted[j][k] - self.step[j][k].to_f64();
            by_rate.abs() > 0.5 * self.activity[j][k]
                && misses.iter().all(|(share, misses)| {
                    (misses[j][k] / share + by_rate).abs() < 0.1 * by_rate.abs()
                })
        })
    }

    /// Whether two points are within so many times the least distance that a search tells apart.
    pub fn are_within(&self, times: f64, [a, b]: [&Stages<F, M, K>; 2]) -> bool {
        each_row::<M, K>().all(|(j, k)| {
            (a[j][k] - b[j][k]).to_f64().abs() <= times * self.resolution(a[j][k], j, k)
        })
    }

    pub fn moved(&self, share: f64) -> Stages<F, M, K> {
        from_fn(|j| {
            State::from_fn(|k, _| {
                let (from, step) = (self.point[j][k].to_f64(), self.step[j][k].to_f64());
                F::from_f64(if share == -from / step { 0.0 } else { from + step * share })
            })
        })
    }

    /// The share of the step at which a component first reaches zero. Rates often have a pole or a
    /// dip there that is too narrow to show anywhere else, so the search looks at it on the way.
    fn first_zero(&self) -> f64 {
        let shares = each_row::<M, K>().map(|(j, k)| (self.point[j][k], self.step[j][k]));
        let towards_zero = shares.filter(|&(from, step)| crosses_zero(from, step));
        towards_zero
            .map(|(from, step)| -from.to_f64() / step.to_f64())
            .fold(f64::INFINITY, f64::min)
    }

    fn resolution(&self, value: F, j: usize, k: usize) -> f64 {
        let size = value.to_f64().abs() + self.problem.start()[k].to_f64().abs();
        ADJACENT * F::EPSILON.to_f64() * size
            + LEAST_SHARE * self.step[j][k].to_f64().abs()
            + F::MIN_POSITIVE.to_f64()
    }

    fn are_adjacent(&self, near: f64, far: f64) -> bool {
        far - near <= f64::EPSILON * far
            || self.are_within(1.0, [&self.moved(near), &self.moved(far)])
    }

    /// The residual, less the model's.
    fn misses(&self, share: f64) -> Rows<M, K> {
        let found = self.problem.residual(&self.moved(share));
        from_fn(|j| {
            from_fn(|k| {
                let miss =
                    (found[j][k] - self.residual[j][k]).to_f64() - share * self.predicted[j][k];
                let outruns = self.may_outrun
                    && miss.is_finite()
                    && miss * self.residual[j][k].to_f64() > 0.0;
                if outruns { 0.0 } else { miss }
            })
        })
    }

    /// The largest miss, as a share of what is allowed. A row that is at rest may start to move.
    fn usage(&self, misses: &Rows<M, K>, share: f64, tolerance: f64) -> f64 {
        let usages = each_row::<M, K>().map(|(j, k)| match misses[j][k].abs() {
            miss if !miss.is_finite() => f64::INFINITY,
            _ if self.activity[j][k] == 0.0 => 0.0,
            miss => miss / (tolerance * share * self.activity[j][k] + self.floor[j][k]),
        });
        usages.fold(0.0, f64::max)
    }

    /// A share short of this one at which the misses do not follow a parabola.
    fn irregular_sample(&self, share: f64, at_end: &Rows<M, K>) -> Option<f64> {
        let is_irregular = |sample: &f64| {
            let misses = self.misses(sample * share);
            let off = from_fn(|j| from_fn(|k| misses[j][k] - sample * sample * at_end[j][k]));
            self.usage(&off, share, IRREGULARITY) > 1.0
        };
        let count =
            if self.usage(at_end, share, PLAINLY_STRAIGHT) > 1.0 { SAMPLES.len() } else { 2 };
        SAMPLES
            .into_iter()
            .take(count)
            .filter(|_| share > 0.0)
            .find(is_irregular)
            .map(|sample| sample * share)
    }
}
