//! The cells that neighbouring blocks send each other before a sweep.

use crate::error::allocate;
use crate::kernel::cells::{Line, Lines};
use crate::state::widen;
use crate::{Error, Precision};

/// A message of this size is still in the cache when it is sent.
const MESSAGE_BYTES: usize = 1 << 18;

/// Of one axis. Each list holds `depth` cells for each line, from the end that the blocks share.
#[derive(Clone)]
pub(crate) struct Halos<const M: usize> {
    depth: usize,
    /// From past each end. Empty where no block lies.
    received: [Vec<[f64; M]>; 2],
    /// One message.
    outgoing: Vec<[f64; M]>,
}

/// Sends some numbers to the block past one end, and fills the others from the block past the opposite
/// end. An empty list stands for no block.
pub(crate) type Shift<'a> = &'a dyn Fn(usize, &[f64], &mut [f64]);

impl<const M: usize> Halos<M> {
    pub fn new(lines: usize, depth: usize, has_neighbours: [bool; 2]) -> Result<Self, Error> {
        let list = |is_used: bool, lines| allocate([0.0; M], usize::from(is_used) * lines * depth);
        let ([left, right], in_message) =
            (has_neighbours, MESSAGE_BYTES / (depth * size_of::<[f64; M]>()));
        let outgoing = list(left || right, in_message.clamp(1, lines))?;
        Ok(Self { depth, received: [list(left, lines)?, list(right, lines)?], outgoing })
    }

    /// A line's cells from the last exchange.
    pub fn of_line(&self, line: usize) -> [Option<&[[f64; M]]>; 2] {
        self.received.each_ref().map(|cells| cells.get(line * self.depth..(line + 1) * self.depth))
    }

    pub(crate) fn exchange<F: Precision, const D: usize>(
        &mut self,
        (lines, field): (&Lines<D>, &[[F; M]]),
        shift: Shift<'_>,
    ) {
        let (last, all) = (lines.grid().cells() - 1, lines.count * self.depth);
        for end in if self.outgoing.is_empty() { 0..0 } else { 0..2 } {
            for first in (0..all).step_by(self.outgoing.len()) {
                let cells = first..all.min(first + self.outgoing.len());
                let is_sent = !self.received[end].is_empty();
                let outgoing = &mut self.outgoing[..if is_sent { cells.len() } else { 0 }];
                for (line, cells) in
                    (first / self.depth..).zip(outgoing.chunks_exact_mut(self.depth))
                {
                    let line = lines.strided(field, line);
                    for (depth, u) in cells.iter_mut().enumerate() {
                        *u = widen(&line.get(if end == 0 { depth } else { last - depth })).into();
                    }
                }
                let received = self.received[1 - end].get_mut(cells).unwrap_or_default();
                shift(end, outgoing.as_flattened(), received.as_flattened_mut());
            }
        }
    }
}
