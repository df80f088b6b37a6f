//! Tracers are moved a **block** of cells at a time, so that what they all share stays in the nearest cache.

use std::ops::{Deref, DerefMut, Range};

use crate::kernel::tile::{CAPACITY, LANES, Row, STENCIL_REACH, Span, checked_in, lanes};

/// The cells in a block. Shorter ones spend more on their margins.
const BLOCK: usize = 256;
/// A block's loops run a vector past its ends, and read a few cells past that.
const MARGIN: usize = 2 * LANES;
const WIDTH: usize = BLOCK + 2 * MARGIN;

/// A number for each cell of a block and its margins.
pub(super) type Window<T> = [T; WIDTH];

/// One that is not a part of a tile's row.
#[derive(Clone)]
#[repr(align(64))]
pub(super) struct Scratch<T>(Window<T>);

impl<T: Copy> Scratch<T> {
    pub fn new(fill: T) -> Self {
        Self([fill; WIDTH])
    }
}

impl<T> Deref for Scratch<T> {
    type Target = Window<T>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> DerefMut for Scratch<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

#[derive(Clone, Copy)]
pub(super) struct Block {
    /// The index in a tile's rows at which its windows start.
    pub origin: usize,
    /// By their indices in a window.
    pub cells: Span,
}

impl Block {
    /// These cells in order. Each block but the first starts on a cache line.
    pub fn all_of(cells: Span) -> impl Iterator<Item = Self> {
        (cells.padded().start..cells.end).step_by(BLOCK).map(move |start| {
            let origin = (start - MARGIN).min(CAPACITY - WIDTH);
            let (start, end) = (start.max(cells.start), cells.end.min(start + BLOCK));
            Self { origin, cells: Span::new(cells.level, start - origin..end - origin) }
        })
    }

    pub fn of<T>(self, row: &Row<T>) -> &Window<T> {
        row[self.origin..].first_chunk().expect("a window lies within the rows")
    }

    pub fn of_mut<T>(self, row: &mut Row<T>) -> &mut Window<T> {
        row[self.origin..].first_chunk_mut().expect("a window lies within the rows")
    }
}

/// These nodes of a window, in the form that spares a loop its bounds checks.
#[inline(always)]
pub(super) fn checked(nodes: Range<usize>) -> impl Iterator<Item = usize> {
    checked_in::<STENCIL_REACH, WIDTH>(nodes)
}

/// The same with a few more, so that a loop has whole vectors on whole cache lines. It must do no harm there.
#[inline(always)]
pub(super) fn padded<F>(nodes: Span) -> impl Iterator<Item = usize> {
    checked(nodes.start / lanes::<F>() * lanes::<F>()..nodes.end.next_multiple_of(lanes::<F>()))
}
