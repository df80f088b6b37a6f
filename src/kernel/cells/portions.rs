//! The portions of a subdomain that threads take one at a time.
//!
//! On a single line they are its tiles. In several dimensions they are bundles of neighbouring lines.
//! Lines that run across memory are copied out and back a bundle at a time, so that each row of memory
//! that is touched is used in full.

use std::ops::Range;

use ndarray::{ArrayViewMut2, ArrayViewMut3, Axis, ShapeBuilder};

use super::layouts::{Cells, Interleaved};
use super::lines::{Line, Lines};
use crate::kernel::tile::cut;

/// The most lines in a bundle.
const MOST_BUNDLED: usize = 16;
/// A field has at least this many bundles if it can, so that threads share them evenly, and the copies
/// are a small part of its memory.
const FEWEST_BUNDLES: usize = 32;
/// The cells between two lines of a copy, which keep them from competing for one place in the cache.
const PADDING: usize = 2;

pub(crate) struct Portion<'a, T, const M: usize> {
    pub lines: Range<usize>,
    /// The cells of each that are to be worked on.
    pub cells: Range<usize>,
    result: Destination<'a, T, M>,
}

enum Destination<'a, T, const M: usize> {
    /// Those cells of one line. It is empty if nothing is written.
    Run(&'a mut [[T; M]]),
    /// A row for each line, with any ghost cells of a host's.
    Bundle(ArrayViewMut2<'a, [T; M]>),
}

/// The tiles of a single line. A result may have a node more than the line has cells, for its last face.
pub(crate) fn tiles<'a, T: Send, const M: usize, const D: usize>(
    lines: &Lines<D>,
    result: Option<&'a mut [[T; M]]>,
) -> impl Iterator<Item = Portion<'a, T, M>> + Send + use<'a, T, M, D> {
    let own = lines.own();
    let nodes = own.len() + result.as_ref().map_or(0, |result| result.len() - lines.length);
    let mut rest = result.map(|result| &mut result[own.start..]).unwrap_or_default();
    cut(nodes).map(move |cells| {
        let result = Destination::Run(rest.split_off_mut(..cells.len()).unwrap_or_default());
        Portion { lines: 0..1, cells, result }
    })
}

fn bundled<const D: usize>(lines: &Lines<D>) -> usize {
    (lines.count / FEWEST_BUNDLES).clamp(1, MOST_BUNDLED)
}

/// The cells that a thread needs for its copies.
pub(crate) fn scratch_length<const D: usize>(lines: &Lines<D>) -> usize {
    let copies = if lines.stride == 1 { usize::from(D > 1) } else { bundled(lines) + 1 };
    copies * (lines.length + PADDING)
}

/// In the order of their lines.
pub(crate) fn bundles<'a, T: Send, const M: usize, const D: usize>(
    lines: &Lines<D>,
    result: Option<&'a mut [[T; M]]>,
) -> impl Iterator<Item = Portion<'a, T, M>> + Send + use<'a, T, M, D> {
    let (&Lines { stride, length, count, .. }, most, cells) =
        (lines, bundled(lines), lines.own().len());
    // A group holds the lines that lie side by side in memory.
    let (width, strides) = match stride {
        1 => (count, (length * count, length, 1)),
        _ => (stride, (length * stride, 1, stride)),
    };
    let mut groups = result.map(|field| {
        let field =
            ArrayViewMut3::from_shape((count / width, width, length).strides(strides), field);
        field.expect("a field has all of its subdomain's cells").into_outer_iter_mut()
    });
    (0..count).step_by(width).flat_map(move |group| {
        let mut rest = groups.as_mut().and_then(Iterator::next);
        (group..group + width).step_by(most).map(move |first| {
            let (lines, result);
            lines = first..(first + most).min(group + width);
            (result, rest) = rest.take().map(|rest| rest.split_at(Axis(0), lines.len())).unzip();
            let result = result.map_or(Destination::Run(&mut []), Destination::Bundle);
            Portion { lines, cells: 0..cells, result }
        })
    })
}

impl<T: Copy + Sync, const M: usize> Portion<'_, T, M> {
    /// Shows `work` each line's number, its cells as neighbours in memory, and the place for the result
    /// of those that are to be worked on. With no `given` cells, the result is also what is read.
    pub fn each_line<const D: usize>(
        mut self,
        lines: &Lines<D>,
        given: Option<&dyn Cells<T, M>>,
        scratch: &mut [[T; M]],
        mut work: impl FnMut(usize, Line<'_, T, M>, &mut [[T; M]]),
    ) {
        if D > 1 && lines.stride > 1 {
            return self.across_memory(lines, given, scratch, work);
        }
        for (row, number) in self.lines.enumerate() {
            let (result, own) = match &mut self.result {
                Destination::Run(result) => (&mut **result, 0..0),
                Destination::Bundle(rows) => {
                    (rows.row_mut(row).into_slice().unwrap_or_default(), lines.own())
                }
            };
            if given.is_none() {
                scratch[..result.len()].copy_from_slice(result);
            }
            let copy = Line { cells: &Interleaved(scratch), first: own.start, stride: 1 };
            let line = given.map_or(copy, |given| lines.line(given, number));
            work(number, line, if own.is_empty() { result } else { &mut result[own] });
        }
    }

    fn across_memory<const D: usize>(
        self,
        lines: &Lines<D>,
        given: Option<&dyn Cells<T, M>>,
        scratch: &mut [[T; M]],
        mut work: impl FnMut(usize, Line<'_, T, M>, &mut [[T; M]]),
    ) {
        let (own, padded, width) = (lines.own(), lines.length + PADDING, self.lines.len());
        let mut rows = match self.result {
            Destination::Bundle(rows) => Some(rows),
            Destination::Run(_) => None,
        };
        if let Some(given) = given {
            let starts = (lines.start(self.lines.start)..).step_by(lines.stride);
            for (cell, start) in starts.take(lines.length).enumerate() {
                given.scatter(start..start + width, &mut scratch[padded + cell..], padded);
            }
        } else if let Some(rows) = &rows {
            for (cell, column) in rows.columns().into_iter().enumerate() {
                let column = Interleaved(column.as_slice().unwrap_or_default());
                column.scatter(0..width, &mut scratch[padded + cell..], padded);
            }
        }
        // Each line's result goes where the line before it was.
        for (row, number) in self.lines.enumerate() {
            let (result, copy) = scratch[row * padded..].split_at_mut(padded);
            let line = Line { cells: &Interleaved(copy), first: own.start, stride: 1 };
            work(number, line, if rows.is_some() { &mut result[own.clone()] } else { &mut [] });
        }
        let columns = rows.iter_mut().flat_map(|rows| rows.columns_mut());
        for (cell, column) in columns.enumerate().take(own.end).skip(own.start) {
            let copies = scratch[cell..].iter().step_by(padded);
            for (state, copy) in column.into_slice().unwrap_or_default().iter_mut().zip(copies) {
                *state = *copy;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Grid;
    use crate::grid::Subdomain;

    #[test]
    fn each_cell_is_on_one_line_of_each_axis_and_its_result_returns_to_it() {
        let grids = [7, 45, 3].map(|cells| Grid::new(0.0, cells as f64, cells).unwrap());
        let subdomain = Subdomain::all_of(grids);
        let given: Vec<[f64; 3]> = subdomain.centres().collect();
        for (axis, in_place) in (0..3).flat_map(|axis| [(axis, false), (axis, true)]) {
            let (lines, mut result) = (Lines::new(subdomain, axis), given.clone());
            let mut scratch = vec![[0.0; 3]; scratch_length(&lines)];
            let cells: &dyn Cells<f64, 3> = &Interleaved(&given);
            for portion in bundles(&lines, Some(&mut result[..])) {
                portion.each_line(
                    &lines,
                    (!in_place).then_some(cells),
                    &mut scratch,
                    |number, line, result| {
                        for (cell, result) in result.iter_mut().enumerate() {
                            let centre = lines.place(number).point(cell as f64 + 0.5);
                            assert_eq!(
                                [line.get(cell), lines.line(cells, number).get(cell)],
                                [crate::State::from(centre); 2]
                            );
                            *result = centre.map(|x| x + 1.0);
                        }
                    },
                );
            }
            assert!(given.iter().map(|centre| centre.map(|x| x + 1.0)).eq(result));
        }
    }
}
