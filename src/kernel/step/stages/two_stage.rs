//! The two-stage ℵ(x, t), which lowers ℵ where the reduced scheme cannot be monotone.
//!
//! Before the first half-step, the diagonals of the weights `C` and `D` must not be negative.
//! Before the second, nor must those of the full step's weights `F`, `G` and `H`, and
//! `G[i] ≥ min(F[i+1], H[i−1])`. A child that fails lowers ℵ at both of its parents.

use super::stage::Stage;
use crate::cubic::limit;
use crate::error::allocate;
use crate::kernel::setup::{Limiting, Method, Reach};
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{CAPACITY, Level, Rows, Span, load};
use crate::state::{state, values};
use crate::steppers::frozen::{Frozen, full_step_weights, half_step_weights};
use crate::{Block, Error, Precision, Real, State};

const DECREMENT: f64 = 0.1;
/// Enough to take ℵ from 1 to 0.
const ALEPH_ROUNDS: usize = 10;
/// Each of those rounds spreads by two nodes, as does the test that starts them.
const REACH: usize = 2 * (ALEPH_ROUNDS + 1);
/// An ℵ this near to the least is the least, but for the round-off of its decrements.
const ALEPH_ROUND_OFF: f64 = 1e-12;
/// The units of round-off by which a weight may be negative.
const WEIGHT_ROUND_OFF: f64 = 16.0;

#[derive(Clone)]
pub(super) struct TwoStage<F, const M: usize> {
    least: f64,
    most: f64,
    /// ℵ at each parent.
    pub aleph: Vec<f64>,
    parents: Vec<Frozen<F, M>>,
    /// `[C, D]` at each face, kept from the first half-step for the second.
    face_weights: Vec<[Block<F, M>; 2]>,
    /// The diagonals of `[F, G, H]` at each cell.
    cell_diagonals: Vec<[State<F, M>; 3]>,
    /// The round for which each parent's slope is new.
    new_in_round: Vec<usize>,
}

impl<F: Precision, const M: usize> Stage<F> for TwoStage<F, M> {
    fn is_used(method: &Method) -> bool {
        method.varies_aleph()
    }

    fn reach(_: &Method) -> Reach {
        Reach::of_choice(REACH)
    }

    fn new(method: &Method) -> Result<Self, Error> {
        let (least, most) = match method.limiting {
            Limiting::TwoStage { least, most } => (least, most),
            _ => (0.0, 0.0),
        };
        Ok(Self {
            least,
            most,
            aleph: allocate(most, CAPACITY)?,
            parents: allocate(Frozen::zero(), CAPACITY)?,
            face_weights: allocate([Block::zeros(); 2], CAPACITY)?,
            cell_diagonals: allocate([State::zeros(); 3], CAPACITY)?,
            new_in_round: allocate(0, CAPACITY)?,
        })
    }
}

impl<F: Precision, const M: usize> TwoStage<F, M> {
    /// Limits the slopes at `nodes` further, and returns those that are final.
    pub fn lower_aleph<T: Real<F>>(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        states: &Rows<T, M>,
        nodes: Span,
        slopes: &mut Rows<T, M>,
    ) -> Span {
        for i in nodes.indices() {
            let (value, slope) = (values(&load(states, i)), values(&load(slopes, i)));
            self.parents[i] =
                Frozen { value, slope, jacobian: frame.kernel.system.jacobian(&value) };
            (self.aleph[i], self.new_in_round[i]) = (self.most, 0);
        }
        let children = nodes.children();
        self.weigh(frame, children, 0);
        for round in 1..=ALEPH_ROUNDS {
            let mut lowered = false;
            for child in children.shrink(1).indices() {
                if !self.is_monotone(children.level, child) {
                    for parent in children.level.parents_of(child) {
                        lowered |= self.lower(parent, round, states, slopes);
                    }
                }
            }
            if !lowered {
                break;
            }
            self.weigh(frame, children, round);
        }
        nodes.shrink(REACH)
    }

    /// Updates the weights of the children that have a parent whose slope is new in this round.
    fn weigh<T: Real<F>>(&mut self, frame: &Frame<'_, T, F, M>, children: Span, round: usize) {
        let (method, r) = (&frame.kernel.method, frame.lambda() + frame.lambda());
        for child in children.indices() {
            let [left, right] = children.level.parents_of(child);
            if self.new_in_round[left].max(self.new_in_round[right]) != round {
                continue;
            }
            let parents = [&self.parents[left], &self.parents[right]];
            let weights = half_step_weights(parents, r, method.stepper, method.kappa);
            match children.level {
                Level::Faces => self.face_weights[child] = weights,
                Level::Centres => {
                    self.cell_diagonals[child] = self.diagonals([left, right], &weights)
                }
            }
        }
    }

    /// Those of the full step, from the weights of the cell between these faces.
    fn diagonals(&self, [left, right]: [usize; 2], weights: &[Block<F, M>; 2]) -> [State<F, M>; 3] {
        let blocks =
            full_step_weights([&self.face_weights[left], &self.face_weights[right]], weights);
        blocks.each_ref().map(|block| state!(|k| block[(k, k)]))
    }

    fn is_monotone(&self, level: Level, child: usize) -> bool {
        let (floor, diagonals) =
            (-F::EPSILON * F::from_f64(WEIGHT_ROUND_OFF), &self.cell_diagonals);
        (0..M).all(|k| match level {
            Level::Faces => self.face_weights[child].iter().all(|weight| weight[(k, k)] >= floor),
            Level::Centres => {
                let [f, g, h] = diagonals[child].map(|diagonal| diagonal[k]);
                let neighbours = diagonals[child + 1][0][k].lesser(diagonals[child - 1][2][k]);
                f.lesser(g).lesser(h).lesser(g - neighbours) >= floor
            }
        })
    }

    /// Lowers ℵ at parent `i` if it can still fall in this round, and says whether it did.
    fn lower<T: Real<F>>(
        &mut self,
        i: usize,
        round: usize,
        states: &Rows<T, M>,
        slopes: &mut Rows<T, M>,
    ) -> bool {
        if self.aleph[i] <= self.least || self.new_in_round[i] == round {
            return false;
        }
        let lower = self.aleph[i] - DECREMENT;
        self.aleph[i] = if lower > self.least + ALEPH_ROUND_OFF { lower } else { self.least };
        for (s, v) in slopes.iter_mut().zip(states) {
            s[i] = limit(s[i], v[i] - v[i - 1], v[i + 1] - v[i], F::from_f64(self.aleph[i]));
        }
        self.parents[i].slope = values(&load(slopes, i));
        self.new_in_round[i] = round;
        true
    }
}
