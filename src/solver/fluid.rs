//! The cells of a solver that are not solid.

use ndarray::ArrayViewD;

use super::Solver;
use crate::{Precision, State};

impl<const M: usize, const D: usize, F: Precision, R> Solver<M, D, F, R> {
    /// Whether each cell that this process holds is [solid](crate::cartesian::Builder::solid), if there is a mask. It is
    /// indexed as the [`field`](Self::field) is.
    pub fn solid_cells(&self) -> Option<ArrayViewD<'_, bool>> {
        let (shape, cells) =
            (self.driver.subdomain().shape(), self.driver.schedule.solids.cells()?);
        ArrayViewD::from_shape(&shape[..], cells).ok()
    }

    /// Those of some items, one for each cell in the field's order, whose cells are not solid.
    pub(crate) fn in_fluid<I: DoubleEndedIterator + ExactSizeIterator + Clone>(
        &self,
        items: I,
    ) -> impl DoubleEndedIterator<Item = I::Item> + ExactSizeIterator + Clone {
        let solids = &self.driver.schedule.solids;
        let items = items.enumerate().filter(|&(index, _)| !solids.contains(index));
        Counted { items: items.map(|(_, item)| item), left: solids.fluid_cells }
    }

    pub(crate) fn fluid_states(&self) -> impl ExactSizeIterator<Item = State<F, M>> + Clone {
        self.in_fluid(self.states.iter().map(|&u| u.into()))
    }
}

/// Items whose number is known, though they are filtered.
#[derive(Clone)]
struct Counted<I> {
    items: I,
    left: usize,
}

impl<I: Iterator> Iterator for Counted<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        self.items.next().inspect(|_| self.left -= 1)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl<I: DoubleEndedIterator> DoubleEndedIterator for Counted<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        self.items.next_back().inspect(|_| self.left -= 1)
    }
}

impl<I: Iterator> ExactSizeIterator for Counted<I> {}
