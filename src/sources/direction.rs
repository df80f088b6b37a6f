//! Which way to go from a point, towards the root of a stage that the source's own flow leads to.
//!
//! The roots of backward Euler's `R(w) = w − u − dt·rate(w)` are the equilibria of `dw/ds = −R(w)`, which is the
//! source's flow once `dt` is long. An implicit step of `1/σ` along that flow solves `(R′ + σ)·step = −R`.
//! With `σ = 0` it is Newton's step, which would turn a growing mode round. So `σ` exceeds every rate of growth.
//! It is raised further where the rate bends, since a part of Newton's step may lead where the flow never goes.

use std::array::from_fn;

use nalgebra::Complex;

use super::elimination::{Linearised, Stages, each_row, is_finite};
use crate::Precision;
use crate::eigen::in_step::rates;

/// The units of round-off, of a matrix's size, by which a mode may seem to grow.
const ROUND_OFF: f64 = 64.0;
/// The factor between one `σ` and the next that is tried.
const RAISE: f64 = 4.0;

/// The mode of a flow that grows fastest.
#[derive(Clone, Copy)]
pub(super) struct Growth {
    rate: f64,
    /// Whether it turns as it grows. Short steps may still spiral in to a root that the flow leaves.
    pub oscillates: bool,
}

/// The steps from one point.
pub(super) struct Directions<F, const M: usize, const K: usize> {
    matrix: Linearised<F, M, K>,
    residual: Stages<F, M, K>,
    pub growth: Option<Growth>,
    /// Whether a mode turns faster than it decays. It then overshoots where an implicit step does not.
    pub rings: bool,
    /// By how much `σ` exceeds the rate of growth, or zero.
    pub margin: f64,
}

impl<F: Precision, const M: usize, const K: usize> Directions<F, M, K> {
    /// The first step is Newton's, or else adds `stride` times itself to the mode that grows fastest.
    pub fn at(
        residual: Stages<F, M, K>,
        matrix: &Linearised<F, M, K>,
        stride: f64,
    ) -> Option<Self> {
        let matrix = matrix.without_dormant(&residual);
        let (growth, rings) = matrix.modes()?;
        Some(Self {
            matrix,
            residual,
            growth,
            rings,
            margin: growth.map_or(0.0, |growth| growth.rate / stride),
        })
    }

    /// Makes the next step follow the flow for a shorter time.
    pub fn shorten(&mut self) {
        self.margin = if self.margin > 0.0 { RAISE * self.margin } else { 1.0 };
    }

    /// Twice the error of the last step as one along the flow: what it would lose if it were damped once more.
    pub fn lag(&self, step: &Stages<F, M, K>) -> Stages<F, M, K> {
        let (damped, _) = self.matrix.shifted(self.shift()).solve::<F, true>(*step);
        from_fn(|j| step[j] - damped[j] * F::from_f64(self.shift()))
    }

    fn shift(&self) -> f64 {
        self.growth.map_or(0.0, |growth| growth.rate) + self.margin
    }

    pub fn step(&mut self) -> Option<Stages<F, M, K>> {
        while F::from_f64(self.margin).is_finite() {
            let (step, is_positive) =
                self.matrix.shifted(self.shift()).solve::<F, true>(self.residual.map(|r| -r));
            if is_positive && is_finite(&step) {
                return Some(step);
            }
            // Elimination can see a slow mode that is lost in the round-off of the eigenvalues.
            self.growth.get_or_insert(Growth { rate: 0.0, oscillates: false });
            self.shorten();
        }
        None
    }
}

impl<F: Precision, const M: usize, const K: usize> Linearised<F, M, K> {
    /// With the identity for the unknowns that are at rest and read none that moves, such as a catalyst that is
    /// absent. They stay exactly as they are, however fast they would grow.
    fn without_dormant(&self, residual: &Stages<F, M, K>) -> Self {
        let mut moves: [[bool; M]; K] = from_fn(|j| from_fn(|k| residual[j][k] != F::zero()));
        while let Some((j, k)) = each_row::<M, K>().find(|&(j, k)| {
            !moves[j][k]
                && each_row::<M, K>().any(|(i, l)| moves[i][l] && self.0[j][i][(k, l)] != F::zero())
        }) {
            moves[j][k] = true;
        }
        let mut matrix = Self(self.0);
        for (j, k) in each_row::<M, K>().filter(|&(j, k)| !moves[j][k]) {
            for (i, l) in each_row::<M, K>() {
                let identity = F::from_f64(f64::from((i, l) == (j, k)));
                (matrix.0[j][i][(k, l)], matrix.0[i][j][(l, k)]) = (identity, identity);
            }
        }
        matrix
    }

    fn shifted(&self, shift: f64) -> Self {
        let mut matrix = Self(self.0);
        each_row::<M, K>().for_each(|(j, k)| matrix.0[j][j][(k, k)] += F::from_f64(shift));
        matrix
    }

    /// The growth, and whether any mode rings. `None` if the eigenvalues cannot be found.
    fn modes(&self) -> Option<(Option<Growth>, bool)> {
        let block = self.backward_euler();
        let (values, size) = rates::<M>(from_fn(|i| from_fn(|j| block[(i, j)].to_f64())))?;
        let least = ROUND_OFF * F::EPSILON.to_f64() * size;
        let turns = |value: &Complex<f64>| value.im.abs() > value.re.abs() + least;
        let growing = values.iter().filter(|value| -value.re > least);
        let fastest = growing.min_by(|a, b| a.re.total_cmp(&b.re));
        let growth = fastest.map(|value| Growth { rate: -value.re, oscillates: turns(value) });
        Some((growth, values.iter().any(turns)))
    }
}
