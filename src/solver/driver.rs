//! What a solver and a workspace share: one attempt at a step, and what the states ask of the next.

use super::budget::{Budget, FieldBudget};
use super::control::{Speed, within_tolerance};
use crate::error::{all_finite, finite, setup};
use crate::grid::Subdomain;
use crate::kernel::{
    Cells, Faces, Failed, Interleaved, Interval, Job, Outcome, Processes, STEADY_MARGIN, Schedule,
    Solids, Tally, Transfer, Variation, Waves, references,
};
use crate::scheme::axes::Scheme;
use crate::sources::supply::Supply;
use crate::{Error, Grid, Precision};

#[derive(Clone)]
pub(crate) struct Driver<const M: usize, const D: usize, F: Precision, R> {
    pub scheme: Scheme<M, D, F>,
    pub processes: R,
    pub schedule: Schedule<F, F, M, D>,
    pub budget: Option<Budget<M, F>>,
    /// Of the steps that stand.
    pub tally: Tally,
    /// Whether a survey has met states whose gaps must be probed.
    expects_gaps: bool,
}

impl<const M: usize, const D: usize, F: Precision, R> Driver<M, D, F, R> {
    pub fn subdomain(&self) -> &Subdomain<D> {
        self.schedule.subdomain()
    }

    /// A number for each of the field's, unless one is not finite. What solid cells hold does not count.
    pub fn finite_in_fluid(
        &self,
        name: &'static str,
        field: Vec<[F; M]>,
    ) -> Result<Vec<[F; M]>, Error> {
        let numbers = field.as_flattened().iter().enumerate();
        let is_solid = |index: usize| self.schedule.solids.contains(index / M);
        all_finite(
            name,
            numbers.map(|(i, number)| if is_solid(i) { 0.0 } else { number.to_f64() }),
        )?;
        Ok(field)
    }

    pub fn field_budget(&self) -> Option<FieldBudget<'_, M, D, F>> {
        self.budget.as_ref().map(|budget| FieldBudget { budget, subdomain: self.subdomain() })
    }
}

impl<const M: usize, const D: usize, F: Precision, R: Processes> Driver<M, D, F, R> {
    pub fn new(
        scheme: Scheme<M, D, F>,
        subdomain: Subdomain<D>,
        processes: R,
        usual_threads: usize,
    ) -> Result<Self, Error> {
        let kernels = scheme.axes().each_ref().map(|axis| axis.kernel());
        let threads = scheme.any_axis().threads().unwrap_or(usual_threads);
        let (ends, reach) =
            (kernels.map(|kernel| kernel.method.ends), scheme.ghost_cells() + STEADY_MARGIN);
        let solids = Solids::new(scheme.any_axis().mask(), subdomain, ends, reach, &processes)?;
        let is_lost = |supply: &Supply| {
            supply.spread.cell_in(&subdomain).is_some_and(|index| solids.contains(index))
        };
        processes.agree(setup(
            !kernels[0].supplies.iter().any(is_lost),
            "an `Inflow` lies in a solid cell",
        ))?;
        let references = references(kernels, subdomain, &solids, &processes)?;
        let schedule =
            processes.agree(Schedule::new(kernels, subdomain, solids, references, threads))?;
        let budget = kernels[0].method.budget.then(|| Budget::new(&subdomain));
        let budget = processes.agree(budget.transpose())?;
        Ok(Self {
            scheme,
            processes,
            schedule,
            budget,
            tally: Tally::default(),
            expects_gaps: false,
        })
    }

    pub fn without_budget(&self) -> Result<Self, Error> {
        let (scheme, processes) = (self.scheme.clone(), self.processes.clone());
        let kernels = scheme.axes().each_ref().map(|axis| axis.kernel());
        let schedule = processes.agree(self.schedule.with_kernels(kernels))?;
        Ok(Self { scheme, processes, schedule, budget: None, ..*self })
    }

    /// Steps the given states into `result`, or else steps that in place. Returns the new waves, at the
    /// time `end`. If it fails, nothing but `result` has changed.
    pub fn step(
        &mut self,
        given: Option<&dyn Cells<F, M>>,
        result: &mut [[F; M]],
        job: Job,
        end: f64,
    ) -> Result<Speed, Failed<M>> {
        let ledgers = self.budget.as_mut().map(Budget::pending).unwrap_or_default();
        let transfer =
            Transfer { given: given.map(|cells| cells as _), result, ledgers, observer: None };
        let swept = self.schedule.step(job, transfer, &self.processes)?;
        let speed =
            self.survey(&Interleaved(result), swept.measured, end, self.schedule.threads())?;
        self.tally = self.tally.merge(swept.tally);
        if let Some(budget) = &mut self.budget {
            budget.accept(self.schedule.subdomain(), &self.processes);
        }
        Ok(speed)
    }

    /// Checks the states and measures their waves. The step that made them knows those along its last axis.
    pub fn survey(
        &mut self,
        cells: &dyn Cells<F, M>,
        measured: Option<(usize, Waves)>,
        t: f64,
        threads: usize,
    ) -> Result<Speed, Failed<M>> {
        let (Self { scheme, schedule, processes, expects_gaps, .. }, mut speed) =
            (self, Speed::NONE);
        for axis in 0..D {
            let grid = schedule.subdomain().parts[axis];
            let agreed = |outcome| agreed_waves(processes, outcome, &grid);
            let mut known = measured.filter(|&(along, _)| along == axis).map(|(_, waves)| waves);
            if known.is_none() && !*expects_gaps {
                let quick = agreed(schedule.survey(axis, false, cells, t, threads))?;
                (known, *expects_gaps) = ((!quick.has_gaps).then_some(quick), quick.has_gaps);
            }
            // The gaps at an open end change with time, so they are left to `edge_speed`.
            let is_closed = !scheme.axes()[axis].method().has_open_end();
            let (faces, has_faces) = (
                if is_closed { Faces::Both } else { Faces::Solid },
                is_closed || schedule.solids.cells().is_some(),
            );
            if known.is_none_or(|waves| waves.has_gaps && has_faces) {
                schedule.exchange(axis, cells, processes);
            }
            let mut waves =
                known.map_or_else(|| agreed(schedule.survey(axis, true, cells, t, threads)), Ok)?;
            if waves.has_gaps && has_faces {
                waves = waves.merge(agreed(schedule.edge_waves(axis, faces, cells, t))?);
            }
            speed = speed.merge(Speed::new(waves, &grid));
        }
        Ok(speed)
    }

    /// A survey on this thread, so that it starts no pool. It also checks the settings and the boundaries
    /// against the states.
    pub fn first_survey(&mut self, cells: &dyn Cells<F, M>, t: f64) -> Result<Speed, Error> {
        finite("the time", t)?;
        let speed = self.survey(cells, None, t, 1).map_err(|failed| failed.into_error(0.0))?;
        (0..D).for_each(|axis| self.schedule.exchange(axis, cells, &self.processes));
        self.processes.agree(self.scheme.axes().iter().enumerate().try_for_each(
            |(axis, scheme)| {
                self.schedule.lines(axis, cells, t).try_for_each(|line| scheme.check_against(&line))
            },
        ))?;
        self.speed_past(0..D, cells, t).map(|_| speed)
    }

    /// The axes that have an end which may bring in other waves than the grid's.
    pub fn open_axes(&self) -> impl Iterator<Item = usize> {
        (0..D).filter(|&axis| self.scheme.axes()[axis].method().has_open_end())
    }

    /// Of the nearest ghost cells along those axes, as they would be at this time.
    pub fn edge_speed(&self, cells: &dyn Cells<F, M>, t: f64) -> Result<Speed, Error> {
        self.speed_past(self.open_axes(), cells, t)
    }

    pub fn speed_past(
        &self,
        mut axes: impl Iterator<Item = usize>,
        cells: &dyn Cells<F, M>,
        t: f64,
    ) -> Result<Speed, Error> {
        axes.try_fold(Speed::NONE, |speed, axis| {
            let (outcome, grid) = (
                self.schedule.edge_waves(axis, Faces::Outer, cells, t),
                &self.subdomain().parts[axis],
            );
            let waves = agreed_waves(&self.processes, outcome, grid);
            Ok(speed.merge(Speed::new(waves.map_err(|failed| failed.into_error(0.0))?, grid)))
        })
    }

    /// How the source at these states changes over an interval, probed in so many parts.
    pub fn variation_in_time(
        &mut self,
        cells: &dyn Cells<F, M>,
        over: Interval,
        parts: usize,
    ) -> Variation<M> {
        let Variation { change, bend, mean_change, mean_size, state_size } =
            self.schedule.variation_in_time(cells, over, parts);
        let mut lists = [change, bend, mean_change, mean_size, state_size];
        self.processes.greatest(lists.as_flattened_mut());
        let [change, bend, mean_change, mean_size, state_size] = lists;
        Variation { change, bend, mean_change, mean_size, state_size }
    }

    /// The longest step found from `t`, up to `dt`, that follows the source to any tolerance that was set.
    pub fn within_tolerance(&mut self, cells: &dyn Cells<F, M>, t: f64, dt: f64) -> f64 {
        let Some(tolerance) = self.scheme.any_axis().source_tolerance() else { return dt };
        within_tolerance(t, dt, |dt| {
            let mut by_axis = self.schedule.source_error(cells, Interval { t, dt }, &tolerance);
            self.processes.greatest(&mut by_axis);
            by_axis.iter().sum()
        })
    }
}

/// Those of all the processes' cells, unless any has a fault.
fn agreed_waves<const M: usize>(
    processes: &impl Processes,
    mut outcome: Outcome<M>,
    grid: &Grid,
) -> Result<Waves, Failed<M>> {
    processes.merge(&mut outcome);
    Ok(outcome.unless_failed(grid)?.waves)
}
