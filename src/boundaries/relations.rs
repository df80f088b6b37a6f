//! An end's conditions, as linear equations for the strengths of its waves.

use super::conditions::{Goal, Quantity, by_difference};
use super::waves::EndWaves;
use crate::state::state;
use crate::traits::boundary::Ghost;
use crate::{Block, Precision, Real, State};

/// Each equation sets one wave that comes in. They are taken in turn, and one that no wave is left to meet is dropped.
pub(super) struct Relations<T, const M: usize> {
    /// Whether an equation sets this wave.
    pub is_set: [bool; M],
    /// A change `c` in the waves keeps the equations if `rows·c = 0`. A wave that is set has its own row, with 1 for
    /// itself and 0 for the others that are set.
    rows: Block<T, M>,
    /// The strengths that meet the equations.
    pub strengths: State<T, M>,
    /// How fast those must change, as the conditions do.
    pub rates: State<T, M>,
}

/// `row·c = miss`, and the right side changes at this `rate`.
pub(super) struct Equation<T, const M: usize> {
    row: State<T, M>,
    miss: T,
    rate: T,
    /// Entries of the row that are far below this are round-off.
    scale: f64,
}

impl<T: Copy, const M: usize> Equation<T, M> {
    /// That a condition holds.
    pub fn of_goal<F: Precision>(
        ghost: &Ghost<'_, T, M>,
        waves: &EndWaves<T, M>,
        Goal { condition, value }: Goal<'_, M>,
        rate: f64,
    ) -> Self
    where
        T: Real<F>,
    {
        let (quantity, u, sizes) = (&condition.quantity, &waves.state, &waves.sizes);
        let row = waves.of_each(&|wave| quantity.along(ghost, u, sizes, &waves.right(wave)));
        let scale = row.iter().fold(0.0, |most, entry| entry.value().abs().to_f64().max(most));
        let row =
            if let Quantity::Function(_) = quantity { without_noise(row, scale) } else { row };
        let miss = T::from_f64(value) - quantity.at(ghost, u, sizes);
        Self { row, miss, rate: T::from_f64(rate), scale }
    }

    /// That a wave stands still, as one does in a choked flow. `None` for a contact, whose size does not change its speed.
    pub fn of_standing<F: Precision>(
        ghost: &Ghost<'_, T, M>,
        waves: &EndWaves<T, M>,
        standing: usize,
    ) -> Option<Self>
    where
        T: Real<F>,
    {
        let speed = |u: &State<T, M>| waves.inwards_at(ghost, u, standing);
        let row = waves.of_each(&|wave| by_difference(&speed, &waves.state, &waves.right(wave)));
        let row = without_noise(row, waves.fastest());
        let equation =
            Self { row, miss: -waves.inwards[standing], rate: T::zero(), scale: waves.fastest() };
        equation.depends_on(standing).then_some(equation)
    }

    fn depends_on<F: Precision>(&self, wave: usize) -> bool
    where
        T: Real<F>,
    {
        // Far above the error of a derivative by differences.
        self.row[wave].value().abs().to_f64() > self.scale * F::EPSILON.to_f64().cbrt()
    }
}

/// Of derivatives by differences. A wave in a component that is all but zero has a tiny vector, and so a strength
/// that would magnify their round-off.
fn without_noise<F: Precision, T: Real<F>, const M: usize>(
    row: State<T, M>,
    scale: f64,
) -> State<T, M> {
    let noise = F::from_f64(scale) * F::EPSILON.sqrt();
    state!(|wave| if row[wave].abs() < noise { T::zero() } else { row[wave] })
}

impl<T: Copy, const M: usize> Relations<T, M> {
    pub fn new<F>() -> Self
    where
        T: Real<F>,
    {
        let zeros = state!(|_| T::zero());
        Self { is_set: [false; M], rows: Block::zeros(), strengths: zeros, rates: zeros }
    }

    /// Gives an equation to the first of these waves that is free and can meet it. Says whether there is one.
    pub fn add<F: Precision>(&mut self, mut equation: Equation<T, M>, waves: &[usize]) -> bool
    where
        T: Real<F>,
    {
        for set in (0..M).filter(|&wave| self.is_set[wave]) {
            let share = equation.row[set];
            equation.row = state!(|wave| equation.row[wave] - self.rows[(set, wave)] * share);
            equation.miss -= self.strengths[set] * share;
            equation.rate -= self.rates[set] * share;
        }
        let can_meet = |&&wave: &&usize| !self.is_set[wave] && equation.depends_on(wave);
        let Some(&new) = waves.iter().find(can_meet) else { return false };

        let pivot = equation.row[new];
        (self.strengths[new], self.rates[new]) = (equation.miss / pivot, equation.rate / pivot);
        (0..M).for_each(|wave| self.rows[(new, wave)] = equation.row[wave] / pivot);
        for set in (0..M).filter(|&wave| self.is_set[wave]) {
            let share = self.rows[(set, new)];
            for wave in 0..M {
                self.rows[(set, wave)] = self.rows[(set, wave)] - self.rows[(new, wave)] * share;
            }
            self.strengths[set] = self.strengths[set] - self.strengths[new] * share;
            self.rates[set] = self.rates[set] - self.rates[new] * share;
        }
        self.is_set[new] = true;
        true
    }

    /// What a change in the waves does to the equation of one that is set.
    pub fn miss<F>(&self, set: usize, change: &State<T, M>) -> T
    where
        T: Real<F>,
    {
        (0..M).map(|wave| self.rows[(set, wave)] * change[wave]).sum()
    }

    /// A wave that is not set, with the reflections that keep the equations.
    pub fn with_reflections<F>(&self, free: usize) -> State<T, M>
    where
        T: Real<F>,
    {
        state!(|wave| if wave == free { T::one() } else { -self.rows[(wave, free)] })
    }
}
