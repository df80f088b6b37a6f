//! What a field's states ask of the next step: their waves, and their source's course.

use super::field_sweep::{FieldSweep, Fields};
use crate::Precision;
use crate::kernel::cells::Discard;
use crate::kernel::ends::{Ends, Shift, edge_waves};
use crate::kernel::outcome::Outcome;
use crate::kernel::passes::Interval;
use crate::kernel::setup::{Extent, Job};
use crate::kernel::step::{Forecast, Task, Tolerance, Variation, error_over, variation_in_time};

impl<F: Precision, const M: usize, const D: usize> FieldSweep<F, F, M, D> {
    /// Brings the neighbouring blocks' cells along an axis.
    pub fn exchange(&mut self, axis: usize, field: &[[F; M]], shift: Shift<'_>) {
        self.halos[axis].exchange((&self.lines[axis], field), shift);
    }

    /// Checks the states and measures their waves along one axis.
    ///
    /// Without `gaps` it goes in memory's order, which is fastest, and its waves stand only if they have
    /// none. With `gaps` it needs the neighbours' cells, and takes in those at any ends that are not open.
    pub fn survey(
        &mut self,
        (axis, gaps): (usize, bool),
        field: &[[F; M]],
        t: f64,
        threads: usize,
    ) -> Outcome<M> {
        let job = Job { t, dt: 0.0, extent: Extent::Survey, check_input: true };
        let with_ends = gaps && !self.kernels[axis].method.has_open_end();
        self.share_lines(
            (axis, if gaps { axis } else { D - 1 }),
            (Fields::Read(field), threads),
            (t, None),
            (Outcome::default(), Outcome::merge),
            &|line| {
                line.ends.take_neighbours(line.ghosts, 1);
                let (tiles, task) = (line.tiles(), Task::new(&line.ends, job, line.ghosts, None));
                let at_ends =
                    if with_ends { edge_waves(&line.ends, 0.0) } else { Outcome::default() };
                let outcomes = tiles.map(|(tile, _)| line.worker.run(&task, &tile, Discard, None));
                outcomes.fold(at_ends, Outcome::merge).on(line.ends.place)
            },
        )
    }

    /// The waves in the nearest ghost cells past both ends of an axis.
    pub fn edge_waves(&self, axis: usize, field: &[[F; M]], t: f64) -> Outcome<M> {
        let (kernel, lines) = (&self.kernels[axis], &self.lines[axis]);
        let unsent = self.halos[axis].of_line(0).map(|cells| cells.map(|_| &[][..]));
        (0..lines.count).fold(Outcome::default(), |outcome, number| {
            let line = lines.strided(field, number);
            let ends = Ends::in_field(kernel, (lines, number, &line), unsent, t);
            outcome.merge(edge_waves(&ends, 0.0).on(ends.place))
        })
    }

    /// How the sweeps' sources change from `t` over `dt`, probed in so many parts.
    pub fn variation_in_time(
        &mut self,
        field: &[[F; M]],
        (t, dt): (f64, f64),
        parts: usize,
    ) -> Variation<M> {
        let by_axis = self.forecast(
            field,
            (t, dt),
            (Variation::NONE, Variation::merge),
            &|source, cells, spare| {
                variation_in_time(source, cells.0, cells.1, Interval { t, dt }, parts, spare)
            },
        );
        by_axis.into_iter().fold(Variation::NONE, Variation::merge)
    }

    /// An estimate of the source's error in each sweep from `t` over `dt`, as a share of the tolerance.
    pub fn source_error(
        &mut self,
        field: &[[F; M]],
        (t, dt): (f64, f64),
        tolerance: &Tolerance<M>,
    ) -> [f64; D] {
        self.forecast(field, (t, dt), (0.0, f64::max), &|source, cells, spare| {
            error_over(source, cells.0, cells.1, Interval { t, dt }, tolerance, spare)
        })
    }

    fn forecast<R: Copy + Send + Sync>(
        &mut self,
        field: &[[F; M]],
        (t, dt): (f64, f64),
        (empty, merge): (R, fn(R, R) -> R),
        work: &Forecast<'_, F, M, R>,
    ) -> [R; D] {
        let job = Job { t, dt, extent: Extent::Survey, check_input: false };
        std::array::from_fn(|axis| {
            let given = (Fields::Read(field), self.threads());
            self.share_lines((axis, D - 1), given, (t, None), (empty, merge), &|line| {
                let task = Task::new(&line.ends, job, line.ghosts, None);
                line.tiles()
                    .filter_map(|(tile, _)| line.worker.forecast(&task, &tile, work))
                    .fold(empty, merge)
            })
        })
    }
}
