//! The cells that neighbouring processes send each other before a sweep.

use crate::error::allocate;
use crate::kernel::cells::{Cells, Lines};
use crate::kernel::processes::Processes;
use crate::{Error, Precision, Real, State};

/// A message of this size is still in the cache when it is sent.
const MESSAGE_BYTES: usize = 1 << 18;

/// Of one axis.
#[derive(Clone)]
pub(crate) struct Halos<T, const M: usize> {
    depth: usize,
    /// From past each end, `depth` cells for each line, from the end outwards. Empty where no process is.
    received: [Vec<State<T, M>>; 2],
    /// The lines in one message.
    in_message: usize,
    /// One line's cells, and then the message that is sent and the one that arrives.
    cells: Vec<State<T, M>>,
    messages: [Vec<f64>; 2],
}

impl<T, const M: usize> Halos<T, M> {
    pub fn new<F: Precision>(
        lines: usize,
        depth: usize,
        has_neighbours: [bool; 2],
    ) -> Result<Self, Error>
    where
        T: Real<F>,
    {
        let depth = if has_neighbours.contains(&true) { depth } else { 0 };
        let (list, in_line) =
            (|lines| allocate(State::zeros(), lines * depth), depth * M * parts::<T, F>());
        let in_message = (MESSAGE_BYTES / size_of::<f64>() / in_line.max(1)).clamp(1, lines);
        let [left, right] = has_neighbours.map(|is_there| list(if is_there { lines } else { 0 }));
        let messages = [allocate(0.0, in_message * in_line)?, allocate(0.0, in_message * in_line)?];
        Ok(Self { depth, received: [left?, right?], in_message, cells: list(1)?, messages })
    }

    /// A line's cells from the last exchange, if a process lies past that end.
    pub fn of_line(&self, line: usize, end: usize) -> Option<&[State<T, M>]> {
        let cells = &self.received[end];
        (!cells.is_empty()).then(|| &cells[line * self.depth..][..self.depth])
    }

    pub fn exchange<F: Precision, const D: usize>(
        &mut self,
        lines: &Lines<D>,
        field: &dyn Cells<T, M>,
        processes: &impl Processes,
    ) where
        T: Real<F>,
    {
        let Self { depth, received, in_message, cells, messages: [sent, arrived] } = self;
        let (parts, last) = (parts::<T, F>(), lines.grid().cells() as isize - 1);
        let in_line = *depth * M * parts;
        for end in if *depth == 0 { 0..0 } else { 0..2 } {
            for first in (0..lines.count).step_by(*in_message) {
                let numbers = (lines.count - first).min(*in_message) * in_line;
                let length = |end: usize| if received[end].is_empty() { 0 } else { numbers };
                let (sent, arrived) = (&mut sent[..length(end)], &mut arrived[..length(1 - end)]);
                let (edge, inwards) = if end == 0 { (0, 1) } else { (last, -1) };
                for (line, numbers) in (first..).zip(sent.chunks_exact_mut(in_line)) {
                    lines.line(field, line).gather(edge, inwards, cells);
                    for (numbers, u) in numbers.chunks_exact_mut(M * parts).zip(&*cells) {
                        (0..M * parts)
                            .for_each(|i| numbers[i] = u[i / parts].to_parts()[i % parts].to_f64());
                    }
                }
                processes.shift(lines.axis, end, sent, arrived);
                let halos = received[1 - end].iter_mut().skip(first * *depth);
                for (u, numbers) in halos.zip(arrived.chunks_exact(M * parts)) {
                    for k in 0..M {
                        let both = [numbers[k * parts], numbers[(k + 1) * parts - 1]];
                        u[k] = T::from_parts(both.map(F::from_f64));
                    }
                }
            }
        }
    }
}

/// The floats that a number is sent as: its value, and its tangent if it has one.
const fn parts<T: Real<F>, F>() -> usize {
    if T::IS_DUAL { 2 } else { 1 }
}
