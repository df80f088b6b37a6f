//! What is known of a state that a stage has made.

use std::ops::{Index, Range};

use super::rows::{Row, any, checked, new_row};
use super::span::Span;
use crate::Precision;
use crate::simd::vectorised;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Health {
    Sound,
    /// The state or its wave speed is NaN or infinite.
    NotFinite,
    /// The system does not admit it.
    Inadmissible,
    /// A scalar is past the bounds that were set, perhaps only by round-off.
    OutOfBounds,
    /// It is faster than the speed ceilings of both parents.
    Runaway,
    /// Taking back a short step's smearing took a scalar past its neighbours.
    NewExtremum,
}

impl Health {
    /// Whether no step can go on from this state. The guard also mends lesser faults, if it can.
    #[inline(always)]
    pub fn is_fatal(self) -> bool {
        matches!(self, Self::NotFinite | Self::Inadmissible | Self::NewExtremum)
    }
}

/// The health of each node. Faults are rare, so while there is none, no row is written or searched.
#[derive(Clone)]
pub(crate) struct HealthRow {
    row: Box<Row<Health>>,
    any_marked: bool,
}

impl HealthRow {
    pub(crate) fn clear(&mut self) {
        if std::mem::take(&mut self.any_marked) {
            self.row.fill(Health::Sound);
        }
    }

    /// Records a fault, unless another is already known.
    pub(crate) fn mark(&mut self, index: usize, fault: Health) {
        if self.row[index] == Health::Sound {
            (self.row[index], self.any_marked) = (fault, true);
        }
    }

    /// Records a fault at each node that fails a test. The search for a first one is vectorised.
    #[inline(always)]
    pub(crate) fn mark_where(
        &mut self,
        nodes: Range<usize>,
        fault: Health,
        fails: impl Fn(usize) -> bool + Copy,
    ) {
        let searched = nodes.clone();
        let any_fails = vectorised!({
            let mut found = false;
            for i in checked(searched) {
                found |= fails(i);
            }
            found
        });
        if any_fails {
            nodes.filter(|&i| fails(i)).for_each(|i| self.mark(i, fault));
        }
    }

    pub(crate) fn excuse(&mut self, index: usize) {
        self.row[index] = Health::Sound;
    }

    /// Whether any of these nodes has a fault that passes the test.
    pub(crate) fn any(&self, nodes: Span, test: impl Fn(Health) -> bool) -> bool {
        self.any_marked && any(&self.row[nodes.indices()], test)
    }

    pub(crate) fn all_sound(&self, nodes: Span) -> bool {
        !self.any(nodes, |health| health != Health::Sound)
    }
}

impl Index<usize> for HealthRow {
    type Output = Health;

    fn index(&self, index: usize) -> &Health {
        &self.row[index]
    }
}

/// The health and the speeds of the newest states.
#[derive(Clone)]
pub(crate) struct Inspection<F> {
    pub health: HealthRow,
    /// The fastest wave at each node whose state has no fatal fault.
    pub speeds: Box<Row<F>>,
    /// The fastest wave between each node and the next, where the system needs that probed.
    pub gap_speeds: Box<Row<F>>,
}

impl<F: Precision> Inspection<F> {
    pub(crate) fn new() -> Self {
        Self {
            health: HealthRow { row: new_row(Health::Sound), any_marked: false },
            speeds: new_row(F::zero()),
            gap_speeds: new_row(F::zero()),
        }
    }
}
