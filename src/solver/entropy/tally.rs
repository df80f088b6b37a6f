//! Totals that can be compared across a run.

use crate::solver::Solver;
use crate::state::widen;
use crate::{Precision, State};

/// The sums of a process's entropies and states. They cost far less than an excess, so a solver takes them
/// at its start, and a report works out from them what the excess was.
#[derive(Clone, Copy)]
pub(crate) struct Tally<const M: usize> {
    entropy: Sum,
    states: [Sum; M],
}

impl<const M: usize> Tally<M> {
    /// `None` unless the system has an entropy, and nothing can feed it.
    pub fn of<const D: usize, F: Precision, R>(solver: &Solver<M, D, F, R>) -> Option<Self> {
        let (scheme, states) = (solver.scheme(), solver.fluid_states());
        if !scheme.axes().iter().all(|axis| axis.is_closed()) {
            return None;
        }
        let entropy = scheme.any_axis().entropy(&states.clone().next()?)?;
        let mut tally = Self { entropy: Sum::default(), states: [Sum::default(); M] };
        for u in states {
            let u = widen::<F, F, M>(&u);
            tally.entropy.add(entropy.value(&u));
            tally.states.iter_mut().zip(&u).for_each(|(sum, &number)| sum.add(number));
        }
        Some(tally)
    }

    /// The growth of `Σ (η(u) − potential·u)`, which is that of the excess.
    pub fn growth_since(&self, start: &Self, potential: &State<f64, M>) -> f64 {
        let drift = State::from_fn(|k, _| self.states[k].less(start.states[k]));
        self.entropy.less(start.entropy) - potential.dot(&drift)
    }
}

/// A sum that keeps what each addition rounds away.
#[derive(Clone, Copy, Default)]
struct Sum {
    rounded: f64,
    lost: f64,
}

impl Sum {
    fn add(&mut self, number: f64) {
        let rounded = self.rounded + number;
        let added = rounded - self.rounded;
        self.lost += (self.rounded - (rounded - added)) + (number - added);
        self.rounded = rounded;
    }

    fn less(self, other: Self) -> f64 {
        (self.rounded - other.rounded) + (self.lost - other.lost)
    }
}
