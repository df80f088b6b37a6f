//! The two-stage ℵ(x, t), which lowers ℵ where the reduced scheme cannot be monotone.
//!
//! Before the first half-step, the diagonals of `C` and `D` must not be negative. Before the
//! second, nor must those of `F`, `G` and `H`, and `G[i] ≥ min(F[i+1], H[i−1])`. A node that fails
//! lowers ℵ at both of its parents.

use std::ops::Range;

use super::Limiting;
use super::field::{CAPACITY, load, shrink};
use super::reduced::{Frozen, full_step_weights, half_step_weights};
use super::tile::{Level, Scratch, Tile};
use crate::cubic::limit;
use crate::error::allocate;
use crate::state::{state, values};
use crate::{Block, Error, Precision, Real, State};

const DECREMENT: f64 = 0.1;
/// Enough to take ℵ from 1 to 0.
const ROUNDS: usize = 10;
/// A round's effect can spread by two nodes.
pub(super) const MARGIN: usize = 2 * ROUNDS + 2;

#[derive(Clone)]
pub(super) struct TwoStageScratch<F, const M: usize> {
    /// ℵ at each parent.
    pub aleph: Vec<f64>,
    parents: Vec<Frozen<F, M>>,
    /// `[C, D]` for each child of the first half-step, and of the second.
    weights: [Vec<[Block<F, M>; 2]>; 2],
    /// The diagonals of `[F, G, H]` for each child of the second.
    diagonals: Vec<[State<F, M>; 3]>,
    /// The round in which each parent last changed.
    changed: Vec<usize>,
}

impl<F: Precision, const M: usize> TwoStageScratch<F, M> {
    pub fn new() -> Result<Self, Error> {
        let (state, block) = (State::zeros(), Block::zeros());
        Ok(Self {
            aleph: allocate(0.0, CAPACITY)?,
            parents: allocate(Frozen { value: state, slope: state, jacobian: block }, CAPACITY)?,
            weights: [allocate([block; 2], CAPACITY)?, allocate([block; 2], CAPACITY)?],
            diagonals: allocate([state; 3], CAPACITY)?,
            changed: allocate(0, CAPACITY)?,
        })
    }

    fn passes(&self, level: Level, child: usize) -> bool {
        // Weights that are zero but for round-off pass.
        let floor = -F::EPSILON * F::from_f64(16.0);
        (0..M).all(|k| match level {
            Level::Centres => self.weights[0][child].iter().all(|weight| weight[(k, k)] >= floor),
            Level::Faces => {
                let [f, g, h] = self.diagonals[child].map(|diagonal| diagonal[k]);
                let neighbours =
                    self.diagonals[child + 1][0][k].lesser(self.diagonals[child - 1][2][k]);
                f.lesser(g).lesser(h).lesser(g - neighbours) >= floor
            }
        })
    }
}

impl<T: Real<F>, F: Precision, const M: usize> Tile<'_, T, F, M> {
    /// Limits the slopes at `nodes` further, and returns the nodes at which they are final.
    pub fn lower_aleph(&mut self, nodes: Range<usize>) -> Range<usize> {
        let (settings, level, r) =
            (&self.kernel.settings, self.level, self.lambda() + self.lambda());
        let (
            Limiting::TwoStage { least, most },
            Scratch { values: v, slopes, two_stage: Some(work), .. },
        ) = (settings.limiting, &mut *self.scratch)
        else {
            return nodes;
        };
        for i in nodes.clone() {
            let value = values(&load(v, i));
            work.parents[i] = Frozen {
                value,
                slope: values(&load(slopes, i)),
                jacobian: self.kernel.system.jacobian(&value),
            };
            (work.aleph[i], work.changed[i]) = (most, 0);
        }
        let shift = level.shift();
        let lefts = nodes.start..nodes.end - 1;
        for round in 0..=ROUNDS {
            for left in lefts.clone().filter(|&i| work.changed[i].max(work.changed[i + 1]) == round)
            {
                let weights =
                    half_step_weights(&work.parents[left], &work.parents[left + 1], r, settings);
                work.weights[1 - shift][left + shift] = weights;
                if level == Level::Faces {
                    let blocks = full_step_weights(
                        &work.weights[0][left],
                        &work.weights[0][left + 1],
                        &weights,
                    );
                    work.diagonals[left] = blocks.map(|block| state!(|k| block[(k, k)]));
                }
            }
            if round == ROUNDS {
                break;
            }
            let mut settled = true;
            for left in shrink(&lefts, 1) {
                if work.passes(level, left + shift) {
                    continue;
                }
                for i in [left, left + 1] {
                    if work.aleph[i] > least && work.changed[i] <= round {
                        let lower = work.aleph[i] - DECREMENT;
                        work.aleph[i] = if lower > least + 1e-12 { lower } else { least };
                        for (s, v) in slopes.iter_mut().zip(v.iter()) {
                            s[i] = limit(
                                s[i],
                                v[i] - v[i - 1],
                                v[i + 1] - v[i],
                                F::from_f64(work.aleph[i]),
                            );
                        }
                        work.parents[i].slope = values(&load(slopes, i));
                        (work.changed[i], settled) = (round + 1, false);
                    }
                }
            }
            if settled {
                break;
            }
        }
        shrink(&nodes, MARGIN)
    }
}
