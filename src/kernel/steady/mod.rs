//! The steady state that a scheme is balanced about.

mod imbalance;
mod reference;

use std::sync::Arc;

use imbalance::Imbalance;
pub(crate) use reference::{MARGIN as STEADY_MARGIN, reference};

use super::cells::{Lines, Solids};
use super::processes::Processes;
use super::setup::{Kernel, Reference, SteadyLine};
use crate::grid::Subdomain;
use crate::{Error, Precision};

/// For each axis, the steady state on each stretch of a line. Clones and derivatives share them.
pub(crate) type References<F, const D: usize> = Arc<[Vec<Reference<F>>; D]>;

/// The lists are empty unless the scheme is balanced. A state that is not steady is refused.
pub(crate) fn references<F: Precision, const M: usize, const D: usize>(
    kernels: [&Kernel<F, F, M>; D],
    subdomain: Subdomain<D>,
    solids: &Solids<D>,
    processes: &impl Processes,
) -> Result<References<F, D>, Error> {
    let mut references = std::array::from_fn(|_| Vec::new());
    let Some(steady) = &kernels[0].steady else { return Ok(Arc::new(references)) };
    let imbalance = Imbalance::new(subdomain).and_then(|mut imbalance| {
        for (axis, kernel) in kernels.into_iter().enumerate() {
            let (lines, stretches) = (Lines::new(subdomain, axis), &solids.along[axis]);
            let numbers = (0..lines.count)
                .flat_map(|line| stretches.on(line).map(move |number| (line, number)));
            for (mut place, stretch) in
                numbers.map(|(line, number)| (lines.place(line), stretches.get(number)))
            {
                let (solid_faces, cells) =
                    (stretch.solid_faces(place.first_cell()), stretch.cells().len());
                place.cell[axis] += stretch.cells().start;
                let note = &mut |along, terms| {
                    let cell = std::array::from_fn(|other| {
                        place.cell[other] + if other == axis { along } else { 0 }
                    });
                    if place.is_own() {
                        let [left, right] =
                            stretch.walls().map(|wall| wall.unwrap_or(STEADY_MARGIN));
                        imbalance.add(
                            cell,
                            terms,
                            (left + along).min(right + cells - 1 - along) < STEADY_MARGIN,
                        );
                    }
                };
                let line = SteadyLine { grid: lines.whole(), place, cells, solid_faces };
                let of_carrier = kernel
                    .tracers
                    .as_ref()
                    .and_then(|tracers| tracers.carrier.reference(line, note));
                references[axis]
                    .push(of_carrier.unwrap_or_else(|| reference(kernel, steady, line, note))?);
            }
        }
        Ok(imbalance)
    });
    processes.agree(imbalance)?.check(processes).map(|()| Arc::new(references))
}
