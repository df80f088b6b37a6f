//! The transpose of a tile's step: from weights on its cells after the step, to weights on all that it read.
//!
//! Any scheme's is found by **colouring**. A cell has a derivative only by those within a reach, so one step on dual
//! numbers serves cells that lie more than twice that apart. A plain scheme has a much shorter way.

use super::line::Given;
use super::stages::{Made, TransposedHalves};
use super::worker::Worker;
use crate::kernel::ends::GhostWeights;
use crate::kernel::outcome::Fault;
use crate::kernel::setup::{Extent, Kernel, Task};
use crate::kernel::tile::{
    Buffer, Level, Row, Rows, Span, Tile, any, checked, load, new_row, store,
};
use crate::simd::vectorised;
use crate::state::state;
use crate::traits::end_view::Passing;
use crate::{Error, Precision, Real, State};

/// One thread's memory.
pub(crate) struct TransposedWorker<F: Precision, const M: usize> {
    /// On the tile's cells after the step. The caller sets them.
    pub weights: Buffer<F, M>,
    /// On those cells before it, and on all within reach of them.
    pub pulled: Buffer<F, M>,
    reach: usize,
    dual: Worker<F::Dual, F, M>,
    /// For each cell, its weights times its tangents.
    products: Box<Row<F>>,
    plain: Option<Plain<F, M>>,
}

struct Plain<F: Precision, const M: usize> {
    halves: TransposedHalves<F, M>,
    /// The states about an end that imposes a flux.
    near_end: Buffer<F, M>,
}

/// What a step on dual numbers has tangents in.
#[derive(Clone, Copy)]
enum Seeds {
    /// One component of each cell of a colour, from this index onwards.
    Cells {
        component: usize,
        first: usize,
    },
    Carrier {
        component: usize,
        end: usize,
    },
}

/// A tile's step on dual numbers, with the states that it reads.
#[derive(Clone, Copy)]
struct Colouring<'a, F: Precision, const M: usize> {
    task: &'a Task<'a, F, F, M>,
    kernel: &'a Kernel<F::Dual, F, M>,
    tile: &'a Tile,
    states: &'a Rows<F, M>,
}

impl<F: Precision, const M: usize> TransposedWorker<F, M> {
    pub fn new(kernel: &Kernel<F::Dual, F, M>) -> Result<Self, Error> {
        let plain = |halves| Buffer::new().map(|near_end| Plain { halves, near_end });
        Ok(Self {
            weights: Buffer::new()?,
            pulled: Buffer::new()?,
            reach: kernel.plan.derivative_reach(Extent::FullStep),
            dual: Worker::new(kernel)?,
            products: new_row(F::zero()),
            plain: TransposedHalves::new(kernel)?.map(plain).transpose()?,
        })
    }

    /// Finds the pulled weights, and adds those that are not on the line's cells to `on_ghosts`. Returns the indices of
    /// the others. The step must be one that succeeds.
    pub fn pull_back(
        &mut self,
        worker: &mut Worker<F, F, M>,
        (task, kernel): (&Task<'_, F, F, M>, &Kernel<F::Dual, F, M>),
        given: &Given<'_, F, F, M>,
        tile: &Tile,
        on_ghosts: &mut GhostWeights<F, M>,
    ) -> Result<Span, Fault<M>> {
        let (own, first) = (tile.owned(Level::Centres), given.ends.place.first_cell());
        let (reached, carriers) = (own.grow(self.reach), &mut on_ghosts.carriers);
        let is_weighted = |row: &Row<F>| any(&row[own.indices()], |weight| weight != F::zero());
        if !self.weights.iter().any(is_weighted) {
            self.clear(own);
            return Ok(own);
        }
        let cells = worker.read(Extent::FullStep, given, tile);
        if let Some(mut plain) = self.plain.take() {
            let pulled = self.plainly(&mut plain, worker, (task, kernel), tile, cells, carriers);
            self.plain = Some(plain);
            pulled?;
        } else {
            self.clear(reached);
            self.colour(Colouring { task, kernel, tile, states: &worker.states }, 0, carriers)?;
        }
        let inside = tile.within(first..first + given.ends.grid.cells(), reached);
        let [left, right] = &mut on_ghosts.outside;
        let left = (reached.start..inside.start).rev().zip(left);
        for (i, weight) in left.chain((inside.end..reached.end).zip(right)) {
            *weight += load(&self.pulled, i);
        }
        Ok(inside)
    }

    fn clear(&mut self, cells: Span) {
        self.pulled.iter_mut().for_each(|row| row[cells.indices()].fill(F::zero()));
    }

    /// A cell whose end imposes a flux is left to colouring, as a tile of its own.
    fn plainly(
        &mut self,
        Plain { halves, near_end }: &mut Plain<F, M>,
        Worker { states, next, inspection, half_step, .. }: &mut Worker<F, F, M>,
        (task, kernel): (&Task<'_, F, F, M>, &Kernel<F::Dual, F, M>),
        tile: &Tile,
        cells: Span,
        carriers: &mut [State<F, M>; 2],
    ) -> Result<(), Fault<M>> {
        let (frame, own) = (task.frame(tile), tile.owned(Level::Centres));
        let mut edges = [None; 2];
        for (end, face) in frame.imposing_ends().filter(|&(end, face)| own.contains(face - end)) {
            edges[end] = Some((face - end, load(&self.weights, face - end)));
            store(&mut self.weights, face - end, &State::zeros());
        }
        halves.take(&frame, half_step, states, cells, Made { states: next, inspection });
        let rows = [&mut *self.weights, &mut *self.pulled];
        halves.pull_back(&frame, kernel, half_step, [states, next], rows);

        for (edge, weight) in edges.into_iter().flatten() {
            let node = tile.node(edge) as usize;
            let tile = &tile.moved_to(node..node + 1);
            let (cell, halo) = (tile.owned(Level::Centres), kernel.plan.halo());
            for (near, row) in near_end.iter_mut().zip(states.iter()) {
                near[cell.grow(halo).indices()].copy_from_slice(&row[edge - halo..=edge + halo]);
            }
            store(&mut self.weights, cell.start, &weight);
            let colouring = Colouring { task, kernel, tile, states: near_end };
            self.colour(colouring, edge - cell.start, carriers)?;
        }
        Ok(())
    }

    /// Adds to the pulled weights, at indices that are `shift` more than the tile's.
    fn colour(
        &mut self,
        colouring @ Colouring { task, tile, .. }: Colouring<'_, F, M>,
        shift: usize,
        carriers: &mut [State<F, M>; 2],
    ) -> Result<(), Fault<M>> {
        let (own, reach) = (tile.owned(Level::Centres), self.reach);
        let (reached, colours) = (own.grow(reach), 2 * reach + 1);
        for component in 0..M {
            for first in reached.indices().take(colours) {
                self.step(colouring, Seeds::Cells { component, first })?;
                for seed in (first..reached.end).step_by(colours) {
                    let near = own.start.max(seed - reach)..own.end.min(seed + reach + 1);
                    self.pulled[component][seed + shift] += self.products[near].iter().sum::<F>();
                }
            }
            for (end, face) in task.frame(tile).imposing_ends() {
                if task.imposed[end].carrier.is_some() && reached.contains(face) {
                    self.step(colouring, Seeds::Carrier { component, end })?;
                    carriers[end][component] += self.products[own.indices()].iter().sum::<F>();
                }
            }
        }
        Ok(())
    }

    /// Finds the products.
    fn step(
        &mut self,
        Colouring { task, kernel, tile, states }: Colouring<'_, F, M>,
        seeds: Seeds,
    ) -> Result<(), Fault<M>> {
        let own = tile.owned(Level::Centres);
        let cells = own.grow(kernel.plan.halo());
        for (duals, values) in self.dual.states.iter_mut().zip(states) {
            vectorised!({ checked(cells.indices()).for_each(|i| duals[i] = values[i].into()) });
        }
        let mut imposed = task.imposed.map(|Passing { fluxes, carrier }| Passing {
            fluxes,
            carrier: carrier.map(|wave| state!(|k| F::Dual::from(wave[k]))),
        });
        let seed = |number: &mut F::Dual| *number = number.value().with_tangent(F::one());
        match seeds {
            Seeds::Cells { component, first } => {
                let row = &mut self.dual.states[component][first..own.end + self.reach];
                row.iter_mut().step_by(2 * self.reach + 1).for_each(seed);
            }
            Seeds::Carrier { component, end } => {
                imposed[end].carrier.iter_mut().for_each(|wave| seed(&mut wave[component]));
            }
        }
        let Task { job, place, has_boundary, reference, .. } = *task;
        let task =
            Task { job, kernel, place, has_boundary, imposed: &imposed, reference, observer: None };
        self.dual.advance(&task, tile, cells)?;

        let (weights, made, products) = (&*self.weights, &*self.dual.states, &mut *self.products);
        vectorised!({
            for i in checked(own.indices()) {
                let mut sum = F::zero();
                for k in 0..M {
                    sum += weights[k][i] * F::split(made[k][i]).1;
                }
                products[i] = sum;
            }
        });
        Ok(())
    }
}
