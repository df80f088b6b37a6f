//! Where a sweep writes what passed each face, and what it added to each cell.

use num_traits::Zero;

use super::lines::Lines;
use crate::error::allocate;
use crate::state::widen;
use crate::{Error, Precision, State};

/// Of one sweep, in cells' worth of the state. Each list goes line by line.
#[derive(Clone)]
pub(crate) struct Ledger<T, const M: usize> {
    /// Through the first face of each line.
    pub left_ends: Vec<[T; M]>,
    /// Through the right face of each cell.
    pub passed: Vec<[T; M]>,
    pub added: Vec<[T; M]>,
}

impl<T: Copy + Zero, const M: usize> Ledger<T, M> {
    pub fn new<const D: usize>(lines: &Lines<D>) -> Result<Self, Error> {
        let list = |length| allocate([T::zero(); M], length);
        let cells = lines.count * lines.grid().cells();
        Ok(Self { left_ends: list(lines.count)?, passed: list(cells)?, added: list(cells)? })
    }

    pub fn lists(&mut self) -> [&mut [[T; M]]; 3] {
        [&mut self.left_ends, &mut self.passed, &mut self.added]
    }
}

impl<F: Precision, const M: usize> Ledger<F, M> {
    /// Through the left face of a line's cell, or of the one after its last.
    pub fn passed_at(&self, line: usize, face: usize) -> State<f64, M> {
        let first = line * (self.passed.len() / self.left_ends.len());
        widen(&if face == 0 { self.left_ends[line] } else { self.passed[first + face - 1] }.into())
    }
}

/// The part of a ledger that some cells write. It is empty if no budget is kept.
pub(crate) struct Entries<'a, T, const M: usize> {
    pub left_ends: &'a mut [[T; M]],
    pub passed: &'a mut [[T; M]],
    pub added: &'a mut [[T; M]],
}

impl<'a, T, const M: usize> Entries<'a, T, M> {
    pub fn of(ledger: Option<&'a mut Ledger<T, M>>) -> Self {
        match ledger {
            Some(Ledger { left_ends, passed, added }) => Self { left_ends, passed, added },
            None => Self { left_ends: &mut [], passed: &mut [], added: &mut [] },
        }
    }

    /// Takes off those of the next cells, among which so many lines begin.
    pub fn split_off(&mut self, cells: usize, lines: usize) -> Self {
        Self {
            left_ends: self.left_ends.split_off_mut(..lines).unwrap_or_default(),
            passed: self.passed.split_off_mut(..cells).unwrap_or_default(),
            added: self.added.split_off_mut(..cells).unwrap_or_default(),
        }
    }
}
