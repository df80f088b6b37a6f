//! Moving states between ranks: to one of them, or to another cut of the grid.

use std::ops::Range;

use ndarray::{ArrayD, ArrayViewD, AxisDescription, Slice};

use super::{Ranks, cut};
use crate::cartesian::Solver;
use crate::error::{allocate, at_most};
use crate::grid::Subdomain;
use crate::kernel::Processes;
use crate::{Error, Precision};

/// The most numbers in one message.
const MESSAGE: usize = 1 << 16;

impl<const M: usize, const D: usize, F: Precision> Solver<M, D, F, Ranks> {
    /// The whole field on the rank `root`, and `None` on the others.
    ///
    /// # Errors
    /// If there is no such rank, or the field is too large for it.
    pub fn gather(&self, root: usize) -> Result<Option<ArrayD<F>>, Error> {
        let (ranks, whole) = (&self.driver.processes, Subdomain::all_of(*self.grids()));
        ranks.check_call("gather", [root as f64, 0.0])?;
        at_most("the rank to gather on", root, ranks.size() - 1)?;
        whole.count()?;
        let held = |rank| cut::cells(rank, ranks.counts(), self.grids());
        let wanted = |rank| whole.cells().map(|all| if rank == root { all } else { 0..0 });
        Ok(Some(redistribute(ranks, self.field(), held, wanted)?).filter(|_| ranks.rank() == root))
    }
}

/// This rank's field once each has the cells that it wants, in place of those that it holds.
pub(super) fn redistribute<F: Precision, const D: usize>(
    ranks: &Ranks,
    field: ArrayViewD<'_, F>,
    held: impl Fn(usize) -> [Range<usize>; D],
    wanted: impl Fn(usize) -> [Range<usize>; D],
) -> Result<ArrayD<F>, Error> {
    let (rank, size) = (ranks.rank(), ranks.size());
    let shape: Vec<usize> = wanted(rank).iter().map(Range::len).chain([field.shape()[D]]).collect();
    let numbers = ranks.agree(allocate(F::zero(), shape.iter().product()))?;
    let mut result =
        ArrayD::from_shape_vec(shape, numbers).expect("there is a state for each cell");
    let (mut sent, mut received) = (Vec::new(), Vec::new());
    for distance in 0..size {
        let (to, from) = ((rank + distance) % size, (rank + size - distance) % size);
        let outgoing = field.slice_each_axis(overlap(held(rank), wanted(to)));
        let mut incoming = result.slice_each_axis_mut(overlap(wanted(rank), held(from)));
        if distance == 0 {
            incoming.iter_mut().zip(outgoing).for_each(|(place, &number)| *place = number);
            continue;
        }
        let (mut numbers, mut places) = (outgoing.iter(), incoming.iter_mut());
        while numbers.len() + places.len() > 0 {
            sent.clear();
            sent.extend(numbers.by_ref().take(MESSAGE).map(|number| number.to_f64()));
            received.resize(places.len().min(MESSAGE), 0.0);
            ranks.swap(to, &sent, from, &mut received);
            received
                .iter()
                .zip(&mut places)
                .for_each(|(&number, place)| *place = F::from_f64(number));
        }
    }
    Ok(result)
}

/// The part of a field on the cells `own` that also lies in `other`.
fn overlap<const D: usize>(
    own: [Range<usize>; D],
    other: [Range<usize>; D],
) -> impl Fn(AxisDescription) -> Slice {
    move |axis| match own.iter().zip(&other).nth(axis.axis.index()) {
        Some((own, other)) => {
            let [start, end] =
                [other.start, other.end].map(|cell| cell.clamp(own.start, own.end) - own.start);
            (start..end).into()
        }
        None => (..).into(),
    }
}
