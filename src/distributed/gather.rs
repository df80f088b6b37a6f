//! Bringing the whole field to one rank.

use mpi::traits::{Destination, Source};
use ndarray::{ArrayD, Slice};

use super::ranks::MESSAGE;
use super::{Ranks, cut};
use crate::cartesian::Solver;
use crate::error::{allocate, at_most};
use crate::grid::Subdomain;
use crate::kernel::Processes;
use crate::{Error, Precision};

impl<const M: usize, const D: usize, F: Precision> Solver<M, D, F, Ranks> {
    /// The whole field on the rank `root`, and `None` on the others.
    ///
    /// # Errors
    /// If there is no such rank, or the field is too large for it.
    pub fn gather(&self, root: usize) -> Result<Option<ArrayD<F>>, Error> {
        let (ranks, grids, own) = (&self.driver.processes, self.grids(), self.field());
        ranks.check_call("gather", [root as f64, 0.0])?;
        at_most("the rank to gather on", root, ranks.size() - 1)?;
        let held = Subdomain::all_of(*grids).count()? * usize::from(ranks.rank() == root);
        let (whole, mut message) =
            ranks.agree(allocate([F::zero(); M], held).and_then(|whole| {
                Ok((whole.into_flattened(), allocate(0.0, MESSAGE.min(held * M + own.len()))?))
            }))?;

        if ranks.rank() != root {
            for numbers in own.as_slice().unwrap_or_default().chunks(MESSAGE) {
                message.iter_mut().zip(numbers).for_each(|(sent, number)| *sent = number.to_f64());
                ranks.process(root).send(&message[..numbers.len()]);
            }
            return Ok(None);
        }
        let shape: Vec<usize> = grids.iter().map(|grid| grid.cells()).chain([M]).collect();
        let mut whole =
            ArrayD::from_shape_vec(shape, whole).expect("there is a state for each cell");
        for rank in 0..ranks.size() {
            let mut block = whole.slice_each_axis_mut(|axis| match axis.axis.index() {
                index if index < D => cut::cells_of(rank, &ranks.counts, index, axis.len).into(),
                _ => Slice::from(..),
            });
            if rank == root {
                block.assign(&own);
                continue;
            }
            let mut places = block.iter_mut();
            while places.len() > 0 {
                let numbers = &mut message[..places.len().min(MESSAGE)];
                ranks.process(rank).receive_into(numbers);
                numbers
                    .iter()
                    .zip(&mut places)
                    .for_each(|(&number, place)| *place = F::from_f64(number));
            }
        }
        Ok(Some(whole))
    }
}
