//! A field of several dimensions as lines of cells along one axis.
//!
//! A field is an array of states whose last axis is contiguous. Lines along any other axis are copied out
//! and back in bundles of neighbours, so that each row of memory that is touched is used in full.

use std::ops::Range;

use ndarray::{
    ArrayView2, ArrayView3, ArrayViewMut2, ArrayViewMut3, Axis, ShapeBuilder, StrideShape,
    aview_mut1, aview1,
};

use super::line::Line;
use crate::grid::{LinePlace, Subdomain};
use crate::state::state;
use crate::{Grid, State};

/// The most lines in a bundle.
const MOST_BUNDLED: usize = 16;
/// A field has at least this many bundles if it can, so that threads share them evenly, and the copies
/// are a small part of its memory.
const FEWEST_BUNDLES: usize = 32;
/// The cells between two lines of a copy, which keep them from competing for one place in the cache.
const PADDING: usize = 2;

#[derive(Clone, Copy)]
pub(crate) struct Lines<const D: usize> {
    subdomain: Subdomain<D>,
    pub axis: usize,
    /// The cells from one on a line to the next.
    stride: usize,
    pub count: usize,
}

/// Neighbouring lines, each with its part of the result if there is to be one.
pub(crate) struct Bundle<'a, T, const M: usize> {
    first: usize,
    /// The cells of each that are to be worked on, and that the result holds.
    part: Range<usize>,
    /// A row for each line. Without them, the result is also what is read.
    given: Option<ArrayView2<'a, [T; M]>>,
    result: Option<ArrayViewMut2<'a, [T; M]>>,
}

impl<const D: usize> Lines<D> {
    pub fn new(subdomain: Subdomain<D>, axis: usize) -> Self {
        let grids = subdomain.parts;
        let cells = |grids: &[Grid]| grids.iter().map(Grid::cells).product::<usize>();
        Self {
            subdomain,
            axis,
            stride: cells(&grids[axis + 1..]),
            count: cells(&grids) / grids[axis].cells(),
        }
    }

    pub fn grid(&self) -> &Grid {
        &self.subdomain.parts[self.axis]
    }

    /// The grid of which that is a part.
    pub fn whole(&self) -> &Grid {
        &self.subdomain.whole[self.axis]
    }

    /// The cells that a thread needs for its copies.
    pub fn scratch_length(&self) -> usize {
        (if self.stride == 1 { 1 } else { self.bundled() + 1 }) * (self.grid().cells() + PADDING)
    }

    fn bundled(&self) -> usize {
        (self.count / FEWEST_BUNDLES).clamp(1, MOST_BUNDLED)
    }

    pub fn place(&self, line: usize) -> LinePlace {
        let (Subdomain { parts: grids, first, .. }, mut rest) = (&self.subdomain, line);
        let mut place = LinePlace { axis: self.axis, dimensions: D, ..LinePlace::ALONE };
        place.cell[..D].copy_from_slice(first);
        for axis in (0..D).rev().filter(|&axis| axis != self.axis) {
            let cell = rest % grids[axis].cells();
            rest /= grids[axis].cells();
            place.cell[axis] += cell;
            place.widths[axis] = grids[axis].dx();
            place.position[axis] = grids[axis].centre(cell);
        }
        place
    }

    /// Where in the field a cell of a line is.
    pub fn index(&self, line: usize, cell: usize) -> usize {
        (line / self.stride * self.grid().cells() + cell) * self.stride + line % self.stride
    }

    /// One line where it lies, for reading a few of its cells.
    pub fn strided<'a, T, const M: usize>(
        &self,
        field: &'a [[T; M]],
        line: usize,
    ) -> Strided<'a, T, M> {
        Strided { cells: &field[self.index(line, 0)..], stride: self.stride }
    }

    /// Of the field by group of neighbouring lines, by line, and by cell.
    fn shape(&self) -> StrideShape<ndarray::Ix3> {
        let cells = self.grid().cells();
        match self.stride {
            1 => (1, self.count, cells).strides((cells * self.count, cells, 1)),
            stride => (self.count / stride, stride, cells).strides((cells * stride, 1, stride)),
        }
    }

    /// Each field must have all the grids' cells.
    pub fn bundles<'a, T: Send + Sync, const M: usize>(
        self,
        given: Option<&'a [[T; M]]>,
        result: Option<&'a mut [[T; M]]>,
    ) -> impl Iterator<Item = Bundle<'a, T, M>> + Send {
        const WHOLE: &str = "a field has all of its grids' cells";
        let mut given = given.map(|field| {
            ArrayView3::from_shape(self.shape(), field).expect(WHOLE).into_outer_iter()
        });
        let mut result = result.map(|field| {
            ArrayViewMut3::from_shape(self.shape(), field).expect(WHOLE).into_outer_iter_mut()
        });
        let width = if self.stride == 1 { self.count } else { self.stride };
        (0..self.count).step_by(width).flat_map(move |first| {
            let (mut given, mut result) =
                (given.as_mut().and_then(Iterator::next), result.as_mut().and_then(Iterator::next));
            (0..width).step_by(self.bundled()).map(move |offset| {
                let (lines, given_here, result_here);
                lines = self.bundled().min(width - offset);
                (given_here, given) =
                    given.take().map(|rest| rest.split_at(Axis(0), lines)).unzip();
                (result_here, result) =
                    result.take().map(|rest| rest.split_at(Axis(0), lines)).unzip();
                Bundle {
                    first: first + offset,
                    part: 0..self.grid().cells(),
                    given: given_here,
                    result: result_here,
                }
            })
        })
    }
}

/// The only line of a field, in so many parts for threads to share.
pub(crate) fn segments<'a, T: Send + Sync, const M: usize>(
    given: &'a [[T; M]],
    result: Option<&'a mut [[T; M]]>,
    parts: usize,
) -> impl Iterator<Item = Bundle<'a, T, M>> + Send {
    let length = given.len().div_ceil(parts);
    let mut results = result.map(|result| result.chunks_mut(length));
    (0..given.len()).step_by(length).map(move |start| Bundle {
        first: 0,
        part: start..given.len().min(start + length),
        given: Some(aview1(given).insert_axis(Axis(0))),
        result: results
            .as_mut()
            .and_then(Iterator::next)
            .map(|result| aview_mut1(result).insert_axis(Axis(0))),
    })
}

impl<T: Copy, const M: usize> Bundle<'_, T, M> {
    /// Shows `work` each line's number and its cells, the part to work on, and a place for its result.
    pub fn each_line(
        mut self,
        scratch: &mut [[T; M]],
        mut work: impl FnMut(usize, &[[T; M]], Range<usize>, Option<&mut [[T; M]]>),
    ) {
        let Some(read) = self
            .given
            .map(ArrayView2::reborrow)
            .or(self.result.as_ref().map(|result| result.view()))
        else {
            return;
        };
        let (lines, cells) = read.dim();
        if read.stride_of(Axis(1)) == 1 {
            for line in 0..lines {
                let result =
                    self.result.as_mut().and_then(|result| result.row_mut(line).into_slice());
                match (self.given.as_ref().and_then(|given| given.row(line).to_slice()), result) {
                    (Some(given), result) => {
                        work(self.first + line, given, self.part.clone(), result)
                    }
                    (None, Some(result)) => {
                        scratch[..cells].copy_from_slice(result);
                        work(self.first + line, &scratch[..cells], 0..cells, Some(result));
                    }
                    (None, None) => {}
                }
            }
            return;
        }

        // Each line's result goes where the line before it was.
        let length = cells + PADDING;
        for (cell, row) in read.columns().into_iter().enumerate() {
            for (copy, state) in scratch[length + cell..]
                .iter_mut()
                .step_by(length)
                .zip(row.as_slice().unwrap_or_default())
            {
                *copy = *state;
            }
        }
        for line in 0..lines {
            let (result, given) = scratch[line * length..].split_at_mut(length);
            work(
                self.first + line,
                &given[..cells],
                0..cells,
                self.result.is_some().then_some(&mut result[..cells]),
            );
        }
        for (cell, row) in
            self.result.iter_mut().flat_map(|result| result.columns_mut()).enumerate()
        {
            for (state, copy) in row
                .into_slice()
                .unwrap_or_default()
                .iter_mut()
                .zip(scratch[cell..].iter().step_by(length))
            {
                *state = *copy;
            }
        }
    }
}

pub(crate) struct Strided<'a, T, const M: usize> {
    cells: &'a [[T; M]],
    stride: usize,
}

impl<T: Copy + Sync, const M: usize> Line<T, M> for Strided<'_, T, M> {
    #[inline(always)]
    fn get(&self, cell: usize) -> State<T, M> {
        state!(|k| self.cells[cell * self.stride][k])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_cell_is_on_one_line_of_each_axis_and_its_result_returns_to_it() {
        let grids = [7, 45, 3].map(|cells| Grid::new(0.0, cells as f64, cells).unwrap());
        let given: Vec<[usize; 3]> =
            (0..7 * 45 * 3).map(|index| [index / 135, index / 3 % 45, index % 3]).collect();
        for (axis, in_place) in (0..3).flat_map(|axis| [(axis, false), (axis, true)]) {
            let (lines, mut result) = (Lines::new(Subdomain::all_of(grids), axis), given.clone());
            let mut scratch = vec![[0; 3]; lines.scratch_length()];
            for bundle in lines.bundles((!in_place).then_some(&given[..]), Some(&mut result[..])) {
                bundle.each_line(&mut scratch, |line, cells, _, result| {
                    for ((cell, state), result) in cells.iter().enumerate().zip(result.unwrap()) {
                        assert_eq!(
                            state.map(|index| index as f64 + 0.5),
                            lines.place(line).point(cell as f64 + 0.5)
                        );
                        assert_eq!(given[lines.index(line, cell)], *state);
                        *result = state.map(|index| index + 1);
                    }
                });
            }
            assert!(given.iter().map(|state| state.map(|index| index + 1)).eq(result));
        }
    }
}
