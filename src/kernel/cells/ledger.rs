//! Where a step writes what passed each face, and what it added to each cell.

use std::ops::Range;

use super::line::Destination;
use super::storage::{Chunk, Storage};
use crate::kernel::tile::{Rows, load};
use crate::{Error, Precision, State};

/// Of one step, in cells' worth of the state.
#[derive(Clone)]
pub(crate) struct Ledger<F, const M: usize> {
    pub left_end: State<F, M>,
    /// Through the right face of each cell.
    pub passed: Storage<F, M>,
    pub added: Storage<F, M>,
}

/// One tile's part of a ledger, beside its states.
pub(crate) struct Entry<'a, F, const M: usize> {
    states: Chunk<'a, F>,
    left_end: Option<&'a mut State<F, M>>,
    passed: Chunk<'a, F>,
    added: Chunk<'a, F>,
}

impl<F: Precision, const M: usize> Ledger<F, M> {
    pub fn new(cells: usize) -> Result<Self, Error> {
        Ok(Self {
            left_end: State::zeros(),
            passed: Storage::new(F::zero(), cells)?,
            added: Storage::new(F::zero(), cells)?,
        })
    }

    /// For each tile, its nodes and where to write them.
    pub fn beside<'a>(
        &'a mut self,
        states: &'a mut Storage<F, M>,
    ) -> impl Iterator<Item = (Range<usize>, Entry<'a, F, M>)> + Send {
        let (mut left_end, records) =
            (Some(&mut self.left_end), self.passed.tiles_mut().zip(self.added.tiles_mut()));
        states.tiles_mut().zip(records).map(move |((nodes, states), ((_, passed), (_, added)))| {
            (nodes, Entry { states, left_end: left_end.take(), passed, added })
        })
    }
}

impl<F: Precision, const M: usize> Destination<F, M> for Entry<'_, F, M> {
    const KEEPS_BUDGET: bool = true;

    fn write(self, rows: &Rows<F, M>, indices: Range<usize>) {
        self.states.write(rows, indices);
    }

    fn write_with_budget(self, [states, passed, added]: [&Rows<F, M>; 3], indices: Range<usize>) {
        if let Some(left_end) = self.left_end {
            *left_end = load(passed, indices.start);
        }
        self.passed.write(passed, indices.start + 1..indices.end + 1);
        self.added.write(added, indices.clone());
        self.states.write(states, indices);
    }
}
