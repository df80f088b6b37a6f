//! A tile's way from its line and back.

use std::ops::Range;

use super::worker::Worker;
use crate::kernel::cells::{Entries, write_states};
use crate::kernel::ends::{Ends, Ghosts};
use crate::kernel::outcome::{Fault, Findings};
use crate::kernel::setup::{Extent, Job, Task};
use crate::kernel::tile::{Level, Span, Tile, checked, store};
use crate::{Precision, Real, State};

/// A survey reads only the neighbour across each gap.
const SURVEY_HALO: usize = 1;

/// The cells of a line, and its ghost cells.
#[derive(Clone, Copy)]
pub(crate) struct Given<'a, T, F, const M: usize> {
    pub ends: &'a Ends<'a, T, F, M>,
    pub ghosts: &'a Ghosts<Vec<State<T, M>>, T, M>,
}

impl<'a, T, F, const M: usize> Given<'a, T, F, M> {
    /// With no steady state and no observer.
    pub fn task(&self, job: Job) -> Task<'a, T, F, M> {
        let Self { ends, ghosts } = *self;
        Task {
            job,
            kernel: ends.kernel,
            place: &ends.place,
            has_boundary: [0, 1].map(|end| ends.has_boundary(end)),
            imposed: &ghosts.imposed,
            reference: None,
            observer: None,
        }
    }

    /// Where in the line these cells of a tile are.
    fn in_line(&self, tile: &Tile, cells: Span) -> Range<usize> {
        let first = tile.node(cells.start) as usize - self.ends.place.first_cell();
        first..first + cells.indices().len()
    }
}

impl<T: Real<F>, F: Precision, const M: usize> Worker<T, F, M> {
    /// Reads a tile, steps it and writes it. Nothing is written if it has a fault.
    pub fn run(
        &mut self,
        task: &Task<'_, T, F, M>,
        given: &Given<'_, T, F, M>,
        tile: &Tile,
        result: &mut [[T; M]],
        entries: Entries<'_, T, M>,
    ) -> Result<Findings, Fault<M>> {
        let cells = self.read(task.job.extent, given, tile);
        let found = self.advance(task, tile, cells)?;
        write_states(&self.states, tile.written().start, result);
        if !entries.added.is_empty() {
            self.write_budget(given, tile, entries);
        }
        Ok(found)
    }

    /// Reads a tile with the halo that this much of a step needs, and returns those cells.
    pub fn read(&mut self, extent: Extent, given: &Given<'_, T, F, M>, tile: &Tile) -> Span {
        let Given { ends, ghosts } = given;
        let halo = if extent == Extent::Survey { SURVEY_HALO } else { ends.kernel.plan.halo() };
        let (cells, first) = (tile.owned(Level::Centres).grow(halo), ends.place.first_cell());
        let inside = tile.within(first..first + ends.grid.cells(), cells);
        ends.line.read(given.in_line(tile, inside), &mut self.states, inside.start);
        for (i, ghost) in (cells.start..inside.start).rev().zip(&ghosts.outside[0]) {
            store(&mut self.states, i, ghost);
        }
        for (i, ghost) in (inside.end..cells.end).zip(&ghosts.outside[1]) {
            store(&mut self.states, i, ghost);
        }
        cells
    }

    fn write_budget(
        &mut self,
        given: &Given<'_, T, F, M>,
        tile: &Tile,
        entries: Entries<'_, T, M>,
    ) {
        let (cells, (states, passed, added)) = (tile.owned(Level::Centres), self.stepped());
        let Some(passed) = passed else { return };
        // What was added is the part of each cell's change that did not come through its faces.
        given.ends.line.read(given.in_line(tile, cells), added, cells.start);
        for k in 0..M {
            for i in checked(cells.indices()) {
                added[k][i] = (states[k][i] - added[k][i]) + (passed[k][i + 1] - passed[k][i]);
            }
        }
        write_states(passed, cells.start, entries.left_ends);
        write_states(passed, cells.start + 1, entries.passed);
        // Nothing passes a solid face. Its push counts as added to the cell beside it.
        let is_solid = |end, face| tile.solid_faces[end] == Some(tile.node(face));
        if is_solid(0, cells.start) {
            (0..M).for_each(|k| added[k][cells.start] += passed[k][cells.start]);
            entries.left_ends.fill([T::zero(); M]);
        }
        if is_solid(1, cells.end) {
            (0..M).for_each(|k| added[k][cells.end - 1] -= passed[k][cells.end]);
            entries.passed[cells.indices().len() - 1] = [T::zero(); M];
        }
        write_states(added, cells.start, entries.added);
    }
}
