//! A carrier's own kernel and worker, shown the rows of a tile that has tracers too.

use crate::grid::LinePlace;
use crate::kernel::outcome::{Fault, FaultKind, Findings, Waves};
use crate::kernel::outlook::{Tolerance, Variation};
use crate::kernel::setup::{
    Balance, Carrier, CarrierWorker, Job, Kernel, Reference, SteadyLine, Task,
};
use crate::kernel::steady::reference;
use crate::kernel::step::worker::Worker;
use crate::kernel::tile::{Level, Row, Rows, Span, Tile};
use crate::systems::traced::Layout;
use crate::traits::end_view::Passing;
use crate::{Error, Precision, Real, State};

impl<T, F, const M: usize> Kernel<T, F, M> {
    fn layout<const N: usize>(&self) -> Layout<M, N> {
        Layout { unknowns: self.method.unknowns }
    }
}

impl<T: Real<F>, F: Precision, const M: usize, const N: usize> Carrier<T, F, N>
    for Kernel<T, F, M>
{
    fn worker(&self) -> Result<Box<dyn CarrierWorker<T, F, N>>, Error> {
        Ok(Box::new(Carrying { kernel: self.clone(), worker: Worker::new(self)? }))
    }

    fn gap_speed(&self, left: &State<F, N>, right: &State<F, N>) -> F {
        self.system.gap_speed(&self.layout().carrier(left), &self.layout().carrier(right))
    }

    fn mass_rate(&self, u: &State<T, N>, place: LinePlace, x: f64, t: f64) -> T {
        let u = self.layout().carrier(u);
        self.source
            .as_ref()
            .map_or(T::zero(), |source| source.backward_euler.rate(&u, place, x, t)[0])
    }

    fn reference(
        &self,
        line: SteadyLine<'_>,
        note: &mut dyn FnMut(usize, Balance<N>),
    ) -> Option<Result<Reference<F>, Error>> {
        let widen = |term| self.layout().join(&term, |_| 0.0);
        Some(reference(self, self.steady.as_ref()?, line, &mut |cell, found| {
            note(cell, Balance { terms: found.terms.map(widen), typical: widen(found.typical) });
        }))
    }
}

#[derive(Clone)]
struct Carrying<T, F, const M: usize> {
    kernel: Kernel<T, F, M>,
    worker: Worker<T, F, M>,
}

impl<T: Real<F>, F: Precision, const M: usize> Carrying<T, F, M> {
    /// Gives the worker its rows of these cells, and `work` the task as the carrier would have had it alone.
    fn on<R, const N: usize>(
        &mut self,
        task: &Task<'_, T, F, N>,
        states: &Rows<T, N>,
        cells: Span,
        work: impl FnOnce(&mut Worker<T, F, M>, &Task<'_, T, F, M>) -> R,
    ) -> R {
        let Self { kernel, worker } = self;
        let (layout, &Task { job, place, has_boundary, reference, .. }) = (kernel.layout(), task);
        for (k, row) in worker.states.iter_mut().enumerate() {
            row[cells.indices()].copy_from_slice(&states[layout.place(k)][cells.indices()]);
        }
        let imposed = &task.imposed.each_ref().map(|end| Passing {
            fluxes: layout.narrow(end.fluxes),
            carrier: end.carrier.map(|wave| layout.carrier(&wave)),
        });
        work(worker, &Task { job, kernel, place, has_boundary, imposed, reference, observer: None })
    }

    /// A state in a fault is shown with no tracers.
    fn widen<const N: usize>(&self, Fault { phase, at, kind }: Fault<M>) -> Fault<N> {
        let widen = |u| self.kernel.layout().join(&u, |_| 0.0);
        let kind = match kind {
            FaultKind::NotFinite(u) => FaultKind::NotFinite(widen(u)),
            FaultKind::Inadmissible(u) => FaultKind::Inadmissible(widen(u)),
            FaultKind::Courant { speed } => FaultKind::Courant { speed },
            FaultKind::Unsolved(how) => FaultKind::Unsolved(how),
            FaultKind::Setup(problem) => FaultKind::Setup(problem),
            FaultKind::EndRefused(reason) => FaultKind::EndRefused(reason),
        };
        Fault { phase, at, kind }
    }
}

impl<T: Real<F>, F: Precision, const M: usize, const N: usize> CarrierWorker<T, F, N>
    for Carrying<T, F, M>
{
    fn boxed_clone(&self) -> Box<dyn CarrierWorker<T, F, N>> {
        Box::new(self.clone())
    }

    fn step(
        &mut self,
        task: &Task<'_, T, F, N>,
        tile: &Tile,
        cells: Span,
        states: &Rows<T, N>,
    ) -> Result<(Findings, Span), Fault<N>> {
        let found = self.on(task, states, cells, |worker, task| worker.advance(task, tile, cells));
        let found = found.map_err(|fault| self.widen(fault))?;
        // A layer measures no gaps, and so makes no cell to spare.
        let made = tile.owned(Level::Centres).grow(usize::from(!self.kernel.method.has_terrain));
        Ok((found, made))
    }

    fn moved_mass(&mut self) -> [&Row<T>; 2] {
        let (stepped, passed, _) = self.worker.stepped();
        [&stepped[0], &passed.expect("a carrier keeps its flux of mass")[0]]
    }

    fn write(&mut self, cells: Span, states: &mut Rows<T, N>, passed: Option<&mut Rows<T, N>>) {
        let (layout, (stepped, through, _)) = (self.kernel.layout::<N>(), self.worker.stepped());
        let faces = through.zip(passed).map(|(from, to)| (from, to, cells.parents()));
        for (from, to, nodes) in faces.into_iter().chain([(stepped, states, cells)]) {
            for (k, row) in from.iter().enumerate() {
                to[layout.place(k)][nodes.indices()].copy_from_slice(&row[nodes.indices()]);
            }
        }
    }

    fn survey(
        &mut self,
        task: &Task<'_, T, F, N>,
        tile: &Tile,
        states: &Rows<T, N>,
    ) -> Result<Waves, Fault<N>> {
        let (task, cells) = (
            &Task { job: Job::survey(task.job.t, task.job.dt), ..*task },
            tile.owned(Level::Centres).grow(1),
        );
        let found = self.on(task, states, cells, |worker, task| worker.advance(task, tile, cells));
        Ok(found.map_err(|fault| self.widen(fault))?.waves)
    }

    fn variation_in_time(
        &mut self,
        task: &Task<'_, T, F, N>,
        tile: &Tile,
        states: &Rows<T, N>,
        parts: usize,
    ) -> Variation<N> {
        let (layout, cells) = (self.kernel.layout(), tile.owned(Level::Centres));
        let found = self
            .on(task, states, cells, |worker, task| worker.variation_in_time(task, tile, parts));
        let Variation { change, bend, mean_change, mean_size, state_size } = found;
        let [change, bend, mean_change, mean_size, state_size] =
            [change, bend, mean_change, mean_size, state_size].map(|list| layout.widen(list, 0.0));
        Variation { change, bend, mean_change, mean_size, state_size }
    }

    fn source_error(
        &mut self,
        task: &Task<'_, T, F, N>,
        tile: &Tile,
        states: &Rows<T, N>,
        tolerance: &Tolerance<N>,
    ) -> f64 {
        let absolute = self.kernel.layout().narrow(tolerance.absolute);
        let (tolerance, cells) =
            (&Tolerance { relative: tolerance.relative, absolute }, tile.owned(Level::Centres));
        self.on(task, states, cells, |worker, task| worker.source_error(task, tile, tolerance))
    }
}
