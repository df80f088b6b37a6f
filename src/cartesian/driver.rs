//! What the solver and the workspace share: a step as sweeps, and the waves that set its length.

use super::Scheme;
use super::arrays::count_cells;
use super::processes::{Alone, Processes};
use crate::error::{allocate, finite};
use crate::grid::Subdomain;
use crate::kernel::{FieldSweep, Fields, Outcome, Tolerance, Variation, Waves};
use crate::solver::control::{Failed, Speed};
use crate::{Error, Precision, Real};

#[derive(Clone)]
pub(super) struct Driver<const M: usize, const D: usize, F: Precision, R = Alone> {
    pub scheme: Scheme<M, D, F>,
    pub subdomain: Subdomain<D>,
    pub processes: R,
    pub sweep: FieldSweep<F, F, M, D>,
    /// Where a step is written, so that a failure leaves the given states whole.
    pub result: Vec<[F; M]>,
    /// Whether a survey has met states whose gaps must be probed.
    expects_gaps: bool,
}

/// What a step's sweeps found.
pub(super) struct Swept {
    pub guarded: u64,
    /// The last axis, and the result's waves along it.
    pub last: (usize, Waves),
}

/// The sweeps of the step that follows so many others. With no `given` states, `result` holds them.
/// `prepare` sees the states before each sweep.
pub(super) fn sweep_each_axis<T: Real<F>, F: Precision, const M: usize, const D: usize>(
    (sweep, subdomain, processes): (&mut FieldSweep<T, F, M, D>, &Subdomain<D>, &impl Processes),
    (mut given, result): (Option<&[[T; M]]>, &mut [[T; M]]),
    (t, dt, steps): (f64, f64, u64),
    prepare: impl Fn(&mut FieldSweep<T, F, M, D>, usize, &[[T; M]]),
) -> Result<Swept, Failed<M>> {
    let mut swept = Swept { guarded: 0, last: (0, Waves::NONE) };
    sweep.begin_step(given.unwrap_or(result));
    for turn in 0..D {
        let axis = if steps.is_multiple_of(2) { turn } else { D - 1 - turn };
        prepare(sweep, axis, given.unwrap_or(result));
        let fields = match given.take() {
            Some(given) => Fields::Copying(given, result),
            None => Fields::InPlace(result),
        };
        let outcome = processes.merge(sweep.step((axis, turn), fields, (t, dt)));
        let Outcome { waves, guarded, .. } = Failed::unless(outcome, &subdomain.parts[axis])?;
        swept = Swept { guarded: swept.guarded + guarded, last: (axis, waves) };
    }
    Ok(swept)
}

impl<const M: usize, const D: usize, F: Precision, R: Processes> Driver<M, D, F, R> {
    pub fn new(
        scheme: Scheme<M, D, F>,
        (subdomain, processes): (Subdomain<D>, R),
        usual_threads: usize,
    ) -> Result<Self, Error> {
        let kernels = scheme.axes().each_ref().map(|axis| axis.kernel().clone());
        let threads = scheme.axes()[0].threads().unwrap_or(usual_threads);
        let memory = count_cells(&subdomain.parts).and_then(|cells| {
            Ok((allocate([F::zero(); M], cells)?, FieldSweep::new(kernels, subdomain, threads)?))
        });
        let (result, sweep) = processes.agree(memory)?;
        let mut imbalance = sweep.imbalance;
        processes.add_up(imbalance.0.as_flattened_mut());
        imbalance.check()?;
        Ok(Self { scheme, subdomain, processes, sweep, result, expects_gaps: false })
    }

    /// The scheme that holds the settings for the step's length, which every axis shares.
    pub fn pacing(&self) -> &crate::Scheme<M, F> {
        &self.scheme.axes()[0]
    }

    /// Steps these states, or else the result, into the result. Returns how often the guard acted, and the
    /// new waves at the time `end`.
    pub fn step(
        &mut self,
        given: Option<&[[F; M]]>,
        step: (f64, f64, u64),
        end: f64,
    ) -> Result<(u64, Speed), Failed<M>> {
        let Self { sweep, subdomain, processes, result, .. } = self;
        let Swept { guarded, last } = sweep_each_axis(
            (sweep, subdomain, processes),
            (given, result),
            step,
            |sweep, axis, states| {
                exchange((sweep, processes), axis, states);
            },
        )?;
        Ok((guarded, self.survey(None, Some(last), end, self.sweep.threads())?))
    }

    /// Checks these states, or else the result, and measures their waves. Those along one axis may be known.
    pub fn survey(
        &mut self,
        states: Option<&[[F; M]]>,
        known: Option<(usize, Waves)>,
        t: f64,
        threads: usize,
    ) -> Result<Speed, Failed<M>> {
        let Self { sweep, subdomain, processes, result, expects_gaps, .. } = self;
        let (states, mut speed) = (states.unwrap_or(result), Speed::NONE);
        for (axis, grid) in subdomain.parts.iter().enumerate() {
            let mut survey = |gaps: bool| {
                if gaps {
                    exchange((sweep, processes), axis, states);
                }
                let outcome = processes.merge(sweep.survey((axis, gaps), states, t, threads));
                Failed::unless(outcome, grid).map(|outcome| outcome.waves)
            };
            let quick = match known {
                Some((swept, waves)) if swept == axis => Some(waves),
                _ if *expects_gaps => None,
                _ => Some(survey(false)?),
            };
            let quick = quick.filter(|waves| !waves.has_gaps);
            *expects_gaps |= quick.is_none();
            speed = speed.merge(Speed::new(quick.map_or_else(|| survey(true), Ok)?, grid));
        }
        Ok(speed)
    }

    /// Checks the settings and the boundaries against these states, or else the result, once they have passed a survey.
    pub fn check_against(&mut self, states: Option<&[[F; M]]>, t: f64) -> Result<(), Error> {
        finite("the time", t)?;
        let states = states.unwrap_or(&self.result);
        (0..D).for_each(|axis| exchange((&mut self.sweep, &self.processes), axis, states));
        self.processes.agree(self.scheme.axes().iter().enumerate().try_for_each(
            |(axis, scheme)| {
                self.sweep.each_line(axis, states, |line, next, place| {
                    scheme.check_against(line, (0, next), (&self.subdomain.parts[axis], place))
                })
            },
        ))?;
        self.speed_past(0..D, states, t).map(drop)
    }

    /// The axes that have a side which may bring in other waves than the grid's.
    pub fn open_axes(&self) -> impl Iterator<Item = usize> {
        (0..D).filter(|&axis| self.scheme.axes()[axis].method().has_open_end())
    }

    pub fn edge_speed(&self, states: &[[F; M]], t: f64) -> Result<Speed, Error> {
        self.speed_past(self.open_axes(), states, t)
    }

    fn speed_past(
        &self,
        mut axes: impl Iterator<Item = usize>,
        states: &[[F; M]],
        t: f64,
    ) -> Result<Speed, Error> {
        axes.try_fold(Speed::NONE, |speed, axis| {
            let (outcome, grid) =
                (self.sweep.edge_waves(axis, states, t), &self.subdomain.parts[axis]);
            Ok(speed.merge(Speed::new(
                self.processes.merge(outcome).into_result(0.0, grid)?.waves,
                grid,
            )))
        })
    }

    /// How the source at these states changes from a time over a length, probed in so many parts.
    pub fn variation_in_time(
        &mut self,
        states: &[[F; M]],
        over: (f64, f64),
        parts: usize,
    ) -> Variation<M> {
        let Variation { change, bend, mean_change, mean_size, state_size } =
            self.sweep.variation_in_time(states, over, parts);
        let mut lists = [change, bend, mean_change, mean_size, state_size];
        self.processes.greatest(lists.as_flattened_mut());
        let [change, bend, mean_change, mean_size, state_size] = lists;
        Variation { change, bend, mean_change, mean_size, state_size }
    }

    /// An estimate of the source's error in a step from these states, or else from the result, as a share
    /// of the tolerance.
    pub fn source_error(
        &mut self,
        states: Option<&[[F; M]]>,
        over: (f64, f64),
        tolerance: &Tolerance<M>,
    ) -> f64 {
        let mut by_axis = self.sweep.source_error(states.unwrap_or(&self.result), over, tolerance);
        self.processes.greatest(&mut by_axis);
        by_axis.iter().sum()
    }
}

fn exchange<F: Precision, const M: usize, const D: usize>(
    (sweep, processes): (&mut FieldSweep<F, F, M, D>, &impl Processes),
    axis: usize,
    states: &[[F; M]],
) {
    sweep.exchange(axis, states, &|end, sent, received| processes.shift(axis, end, sent, received));
}
