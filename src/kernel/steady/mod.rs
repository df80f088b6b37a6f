//! The steady state that a scheme is balanced about.

mod imbalance;
mod reference;

use std::sync::Arc;

use imbalance::Imbalance;
pub(crate) use reference::reference;

use super::cells::Lines;
use super::processes::Processes;
use super::setup::{Kernel, Reference};
use crate::grid::Subdomain;
use crate::{Error, Precision};

/// For each axis, the steady state on each line. Clones and derivatives share them.
pub(crate) type References<F, const D: usize> = Arc<[Vec<Reference<F>>; D]>;

/// The lists are empty unless the scheme is balanced. A state that is not steady is refused.
pub(crate) fn references<F: Precision, const M: usize, const D: usize>(
    kernels: [&Kernel<F, F, M>; D],
    subdomain: Subdomain<D>,
    processes: &impl Processes,
) -> Result<References<F, D>, Error> {
    let mut references = std::array::from_fn(|_| Vec::new());
    let Some(steady) = &kernels[0].steady else { return Ok(Arc::new(references)) };
    let imbalance = Imbalance::new(subdomain).and_then(|mut imbalance| {
        for (axis, kernel) in kernels.into_iter().enumerate() {
            let lines = Lines::new(subdomain, axis);
            for place in (0..lines.count).map(|line| lines.place(line)) {
                let note = &mut |along, terms| {
                    let cell = std::array::from_fn(|other| {
                        place.cell[other] + if other == axis { along } else { 0 }
                    });
                    if place.is_own() {
                        imbalance.add(cell, terms);
                    }
                };
                let (grid, cells) = (lines.whole(), lines.grid().cells());
                let of_carrier = kernel
                    .tracers
                    .as_ref()
                    .and_then(|tracers| tracers.carrier.reference(grid, place, cells, note));
                references[axis].push(
                    of_carrier
                        .unwrap_or_else(|| reference(kernel, steady, grid, place, cells, note))?,
                );
            }
        }
        Ok(imbalance)
    });
    processes.agree(imbalance)?.check(processes).map(|()| Arc::new(references))
}
