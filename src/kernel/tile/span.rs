//! Runs of nodes on the staggered grid.
//!
//! Index `i` of a row stands for a cell's centre, or for that cell's left face. A half-step makes a
//! **child** between each pair of neighbours, its **parents**.

use std::ops::Range;

use super::rows::LANES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Centres,
    Faces,
}

impl Level {
    pub fn other(self) -> Self {
        match self {
            Self::Centres => Self::Faces,
            Self::Faces => Self::Centres,
        }
    }

    /// How far a node lies from the left face of its cell, in cell widths.
    pub fn offset(self) -> f64 {
        match self {
            Self::Centres => 0.5,
            Self::Faces => 0.0,
        }
    }

    /// The index of the child between a node of this level and the next.
    #[inline(always)]
    pub fn child_after(self, parent: usize) -> usize {
        parent + usize::from(self == Self::Centres)
    }

    /// The indices of the parents of a node of this level.
    #[inline(always)]
    pub fn parents_of(self, child: usize) -> [usize; 2] {
        let left = child - usize::from(self == Self::Faces);
        [left, left + 1]
    }
}

/// Neighbouring nodes of one level, by their indices in a tile's rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub level: Level,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(level: Level, indices: Range<usize>) -> Self {
        Self { level, start: indices.start, end: indices.end }
    }

    #[inline(always)]
    pub fn indices(self) -> Range<usize> {
        self.start..self.end
    }

    pub fn contains(self, index: usize) -> bool {
        self.indices().contains(&index)
    }

    /// The nodes that have `reach` more on each side within this span.
    pub fn shrink(self, reach: usize) -> Self {
        Self::new(self.level, self.start + reach..self.end - reach)
    }

    pub fn grow(self, reach: usize) -> Self {
        Self::new(self.level, self.start - reach..self.end + reach)
    }

    /// These nodes and a few more, so that a loop has whole vectors on whole cache lines. It must do no harm there.
    #[inline(always)]
    pub fn padded(self) -> Range<usize> {
        self.start / LANES * LANES..self.end.next_multiple_of(LANES)
    }

    /// The nodes that have a right neighbour within this span.
    pub fn without_last(self) -> Self {
        Self { end: self.end - 1, ..self }
    }

    /// The nodes between these.
    pub fn children(self) -> Self {
        let level = self.level;
        Self::new(level.other(), level.child_after(self.start)..level.child_after(self.end - 1))
    }

    /// The nodes that these lie between.
    pub fn parents(self) -> Self {
        let ([first, _], [_, end]) =
            (self.level.parents_of(self.start), self.level.parents_of(self.end));
        Self::new(self.level.other(), first..end)
    }

    /// Takes off the longest run at the start on which `key` has one value, and gives both.
    pub fn split_run<K: PartialEq>(&mut self, key: impl Fn(usize) -> K) -> Option<(Self, K)> {
        let first = self.indices().next().map(&key)?;
        let end = self.indices().find(|&index| key(index) != first).unwrap_or(self.end);
        let run = Self { end, ..*self };
        self.start = end;
        Some((run, first))
    }
}

#[cfg(test)]
mod tests {
    use super::Level::{Centres, Faces};
    use super::*;

    fn place(level: Level, index: usize) -> f64 {
        index as f64 + level.offset()
    }

    #[test]
    fn a_child_lies_halfway_between_its_parents() {
        for level in [Centres, Faces] {
            let child = level.child_after(7);
            assert_eq!(place(level.other(), child), place(level, 7) + 0.5);
            assert_eq!(level.other().parents_of(child), [7, 8]);
        }
    }

    #[test]
    fn children_and_parents_undo_each_other() {
        assert_eq!(Span::new(Centres, 4..9).children(), Span::new(Faces, 5..9));
        assert_eq!(Span::new(Faces, 4..9).children(), Span::new(Centres, 4..8));
        for span in [Span::new(Centres, 4..9), Span::new(Faces, 4..6)] {
            assert_eq!(span.children().parents(), span);
            assert_eq!(span.parents().children(), span);
            assert_eq!(span.children().children(), span.shrink(1));
            assert_eq!(span.grow(3).shrink(3), span);
        }
    }

    #[test]
    fn runs_cover_a_span_in_order() {
        let mut span = Span::new(Faces, 2..10);
        let runs: Vec<_> = std::iter::from_fn(|| span.split_run(|index| index / 3))
            .map(|(run, key)| (run.indices(), key))
            .collect();
        assert_eq!(runs, [(2..3, 0), (3..6, 1), (6..9, 2), (9..10, 3)]);
    }
}
