//! Whether the state that a scheme is to be balanced about is steady.

use crate::error::{allocate, setup};
use crate::grid::Subdomain;
use crate::kernel::processes::Processes;
use crate::kernel::setup::Balance;
use crate::{Error, State};

/// The share of all the terms in a component's balance by which they may fail to cancel.
const MOST_IMBALANCE: f64 = 0.1;
/// Or this share of the flux over the grid's length, where there are hardly any.
const NEGLIGIBLE_IMBALANCE: f64 = 1e-3;

pub(crate) struct Imbalance<const M: usize, const D: usize> {
    subdomain: Subdomain<D>,
    /// For each cell, the sum of its terms, unless it is left out.
    sums: Vec<Option<State<f64, M>>>,
    allowed: State<f64, M>,
}

impl<const M: usize, const D: usize> Imbalance<M, D> {
    pub fn new(subdomain: Subdomain<D>) -> Result<Self, Error> {
        let sums = allocate(Some(State::zeros()), subdomain.count()?)?;
        Ok(Self { subdomain, sums, allowed: State::zeros() })
    }

    /// A cell on the whole grid's edge is left out, since a boundary may put a kink there. So is one whose terms read
    /// behind a solid face.
    pub fn add(
        &mut self,
        cell: [usize; D],
        Balance { terms, typical }: Balance<M>,
        reads_solid: bool,
    ) {
        let is_inner =
            |axis: usize| (1..self.subdomain.whole[axis].cells() - 1).contains(&cell[axis]);
        if let Some(index) = self.subdomain.index_of(cell).filter(|_| (0..D).all(is_inner)) {
            let sum = self.sums[index].filter(|_| !reads_solid);
            self.sums[index] = sum.map(|sum| sum + terms.iter().sum::<State<f64, M>>());
            self.allowed += terms.iter().map(State::abs).sum::<State<f64, M>>() * MOST_IMBALANCE
                + typical * NEGLIGIBLE_IMBALANCE;
        }
    }

    /// Of all the processes' cells together.
    pub fn check(&self, processes: &impl Processes) -> Result<(), Error> {
        let found: State<f64, M> = self.sums.iter().flatten().map(State::abs).sum();
        let mut totals: [[f64; M]; 2] = [found.into(), self.allowed.into()];
        processes.add_up(totals.as_flattened_mut());
        let [found, allowed] = totals;
        setup(
            (0..M).all(|k| found[k] <= allowed[k]),
            "the state to balance about is not steady: its flux, product and source at t = 0 do not cancel on this grid",
        )
    }
}
