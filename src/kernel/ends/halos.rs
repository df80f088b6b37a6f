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
    /// The cells of one message, and then the message that is sent and the one that arrives.
    cells: Vec<[T; M]>,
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
        let cells = allocate([T::zero(); M], in_message * depth)?;
        Ok(Self { depth, received: [left?, right?], in_message, cells, messages })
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
        let parts = parts::<T, F>();
        let in_line = *depth * M * parts;
        for end in if *depth == 0 { 0..0 } else { 0..2 } {
            for first in (0..lines.count).step_by(*in_message) {
                let numbers = (lines.count - first).min(*in_message) * in_line;
                let length = |end: usize| if received[end].is_empty() { 0 } else { numbers };
                let (sent, arrived) = (&mut sent[..length(end)], &mut arrived[..length(1 - end)]);
                let cells = &mut cells[..sent.len() / (M * parts)];
                copy_edges(lines, field, Edges { first, end, depth: *depth }, cells);
                for (numbers, cell) in sent.chunks_exact_mut(parts).zip(cells.as_flattened()) {
                    numbers.copy_from_slice(&cell.to_parts().map(F::to_f64)[..parts]);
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

/// So many cells at one end of each line from the `first` onwards.
struct Edges {
    first: usize,
    end: usize,
    depth: usize,
}

/// Fills `copies` line by line, each from its end inwards. It reads the field in the order of memory.
fn copy_edges<T: Copy, const M: usize, const D: usize>(
    lines: &Lines<D>,
    field: &dyn Cells<T, M>,
    Edges { first: mut line, end, depth }: Edges,
    mut copies: &mut [[T; M]],
) {
    let cell = |inwards: usize| if end == 0 { inwards } else { lines.length - 1 - inwards };
    while !copies.is_empty() {
        let side_by_side = (lines.stride - line % lines.stride).min(copies.len() / depth);
        let (run, rest) = copies.split_at_mut(side_by_side * depth);
        if lines.stride == 1 {
            let start = lines.start(line) + cell(0).min(cell(depth - 1));
            field.scatter(start..start + depth, run, 1);
            if end == 1 {
                run.reverse();
            }
        } else {
            for inwards in 0..depth {
                let start = lines.start(line) + cell(inwards) * lines.stride;
                field.scatter(start..start + side_by_side, &mut run[inwards..], depth);
            }
        }
        (line, copies) = (line + side_by_side, rest);
    }
}

/// The floats that a number is sent as: its value, and its tangent if it has one.
const fn parts<T: Real<F>, F>() -> usize {
    if T::IS_DUAL { 2 } else { 1 }
}
