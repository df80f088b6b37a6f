//! What some states ask of the next step: their waves, and their source's course.

use super::Schedule;
use super::threads::{Assignment, Visit, share_lines};
use crate::Precision;
use crate::boundaries::BoundaryKind;
use crate::kernel::cells::{Cells, Entries};
use crate::kernel::ends::{Ends, Faces, edge_waves};
use crate::kernel::outcome::Outcome;
use crate::kernel::outlook::{Tolerance, Variation};
use crate::kernel::passes::Interval;
use crate::kernel::setup::{Extent, Job, Task};
use crate::kernel::step::{Given, Worker};
use crate::kernel::tile::Tile;

/// Looks ahead with the source, on a tile that a worker has read.
type Forecast<'a, F, const M: usize, R> =
    dyn Fn(&mut Worker<F, F, M>, &Task<'_, F, F, M>, &Tile) -> R + Sync + 'a;

impl<F: Precision, const M: usize, const D: usize> Schedule<F, F, M, D> {
    /// Checks the states and measures their waves along one axis.
    ///
    /// Without `gaps` it goes in memory's order, which is fastest, and its waves stand only if they have
    /// none. With `gaps` it needs the neighbouring processes' cells.
    pub fn survey(
        &mut self,
        axis: usize,
        gaps: bool,
        cells: &dyn Cells<F, M>,
        t: f64,
        threads: usize,
    ) -> Outcome<M> {
        let visit = Visit {
            along: if gaps { axis } else { D - 1 },
            ..reading::<F, M, D>(axis, cells, t, threads)
        };
        let survey_line = |line: Assignment<'_, F, F, M>, outcome: &mut Outcome<M>| {
            line.ends.take_given(line.ghosts, 1);
            let given = Given { ends: line.ends, ghosts: line.ghosts };
            let task = given.task(Job::survey(t, 0.0));
            for tile in line.tiles().filter(|_| line.ends.place.is_own()) {
                outcome.add(
                    &line.ends.place,
                    line.worker.run(&task, &given, &tile, &mut [], Entries::of(None)),
                );
            }
        };
        share_lines(
            &self.axes,
            &mut self.threads,
            visit,
            Outcome::default(),
            Outcome::merge,
            &survey_line,
        )
    }

    /// Each stretch of the grid's lines along an axis, with any neighbours' cells as they were last exchanged.
    pub fn lines<'a>(
        &'a self,
        axis: usize,
        cells: &'a dyn Cells<F, M>,
        t: f64,
    ) -> impl Iterator<Item = Ends<'a, F, F, M>> {
        self.axes[axis].own_lines(cells, t)
    }

    /// The waves in the nearest ghost cells past some ends along an axis.
    pub fn edge_waves(
        &self,
        axis: usize,
        faces: Faces,
        cells: &dyn Cells<F, M>,
        t: f64,
    ) -> Outcome<M> {
        let mut outcome = Outcome::default();
        let has_outer = self.axes[axis].kernel.method.ends != [BoundaryKind::Outflow; 2];
        if faces != Faces::Solid && has_outer
            || faces != Faces::Outer && self.solids.cells().is_some()
        {
            self.lines(axis, cells, t).for_each(|ends| edge_waves(&ends, faces, &mut outcome));
        }
        outcome
    }

    /// How the sweeps' sources change over an interval, probed in so many parts.
    pub fn variation_in_time(
        &mut self,
        cells: &dyn Cells<F, M>,
        over: Interval,
        parts: usize,
    ) -> Variation<M> {
        let by_axis =
            self.forecast(cells, over, Variation::NONE, Variation::merge, &|worker, task, tile| {
                worker.variation_in_time(task, tile, parts)
            });
        by_axis.into_iter().fold(Variation::NONE, Variation::merge)
    }

    /// An estimate of the source's error in each sweep over an interval, as a share of the tolerance.
    pub fn source_error(
        &mut self,
        cells: &dyn Cells<F, M>,
        over: Interval,
        tolerance: &Tolerance<M>,
    ) -> [f64; D] {
        self.forecast(cells, over, 0.0, f64::max, &|worker, task, tile| {
            worker.source_error(task, tile, tolerance)
        })
    }

    fn forecast<R: Copy + Send + Sync>(
        &mut self,
        cells: &dyn Cells<F, M>,
        Interval { t, dt }: Interval,
        empty: R,
        merge: fn(R, R) -> R,
        work: &Forecast<'_, F, M, R>,
    ) -> [R; D] {
        std::array::from_fn(|axis| {
            let visit = reading::<F, M, D>(axis, cells, t, self.threads());
            share_lines(&self.axes, &mut self.threads, visit, empty, merge, &|line, sum| {
                let given = Given { ends: line.ends, ghosts: line.ghosts };
                let task = given.task(Job::survey(t, dt));
                for tile in line.tiles().filter(|_| line.ends.place.is_own()) {
                    line.worker.read(Extent::Survey, &given, &tile);
                    *sum = merge(*sum, work(line.worker, &task, &tile));
                }
            })
        })
    }
}

/// A visit in memory's order that writes nothing.
fn reading<F, const M: usize, const D: usize>(
    axis: usize,
    cells: &dyn Cells<F, M>,
    t: f64,
    threads: usize,
) -> Visit<'_, F, M> {
    Visit {
        axis,
        along: D - 1,
        given: Some(cells),
        result: None,
        entries: Entries::of(None),
        t,
        elapsed: None,
        threads,
    }
}
