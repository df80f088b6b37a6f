//! The stage equations `R(w) = 0` made linear at a point, and how far along Newton's step that holds.
//!
//! Each test compares like with like within one row, so none depends on the components' units.

use std::array::from_fn;

use super::elimination::{Linearised, Stages};
use super::newton::crosses_zero;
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

pub(super) fn each_row<const M: usize, const K: usize>()
-> impl Iterator<Item = (usize, usize)> + Clone {
    (0..K * M).map(|i| (i / M, i % M))
}

pub(super) struct LocalModel<'a, F, const M: usize, const K: usize> {
    problem: &'a dyn Problem<F, M, K>,
    pub point: Stages<F, M, K>,
    pub residual: Stages<F, M, K>,
    pub matrix: Linearised<F, M, K>,
    /// Newton's step, or its opposite if that leads to a root which the flow leaves.
    pub step: Stages<F, M, K>,
    pub is_reversed: bool,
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
    ) -> Result<Self, SourceFailure> {
        let (residual, matrix) = (problem.residual(&point), problem.matrix(&point));
        if !is_finite(&residual) {
            return Err(SourceFailure::RateNotFinite);
        }
        if !matrix.0.as_flattened().iter().all(|block| block.iter().all(|entry| entry.is_finite()))
        {
            return Err(SourceFailure::DerivativeNotFinite);
        }
        let (step, is_reversed) = match matrix.solve::<F, true>(residual) {
            (step, _) if !is_finite(&step) => (residual.map(|r| -r), true),
            (step, true) => (step.map(|step| -step), false),
            (step, false) => (step, true),
        };
        let [mut predicted, mut activity, mut floor] = [[[0.0; M]; K]; 3];
        let (epsilon, start) = (F::EPSILON.to_f64(), problem.start());
        for (j, k) in each_row::<M, K>() {
            for (stage, other) in each_row::<M, K>() {
                let entry = matrix.0[j][stage][(k, other)].to_f64();
                let (identity, moved) =
                    (f64::from((j, k) == (stage, other)), step[stage][other].to_f64());
                predicted[j][k] += entry * moved;
                activity[j][k] += ((entry - identity).abs() + identity) * moved.abs();
                let size =
                    point[stage][other].to_f64().abs() + identity * start[other].to_f64().abs();
                floor[j][k] += ROUND_OFF * epsilon * entry.abs() * size;
            }
            floor[j][k] += (DRIFT + ROUND_OFF * epsilon) * residual[j][k].to_f64().abs();
        }
        Ok(Self {
            problem,
            point,
            residual,
            matrix,
            step,
            is_reversed,
            may_outrun: false,
            predicted,
            activity,
            floor,
        })
    }

    /// The farthest point along the step, up to this share of it, at which the model holds.
    pub fn search(&self, longest: f64) -> Reach<F, M, K> {
        let (mut near, mut far) = (0.0, self.first_zero().min(longest));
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
        let misses = self.misses(share);
        each_row::<M, K>().any(|(j, k)| {
            let by_rate = share * (self.predicted[j][k] - self.step[j][k].to_f64());
            by_rate.abs() > 0.5 * share * self.activity[j][k]
                && (misses[j][k] + by_rate).abs() < 0.1 * by_rate.abs()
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

fn is_finite<F: Precision, const M: usize, const K: usize>(stages: &Stages<F, M, K>) -> bool {
    stages.iter().flatten().all(|entry| entry.is_finite())
}
