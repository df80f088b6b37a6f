//! Automatic steps. Each depends on the states and the time alone, so a restart gives the same bits.

use super::check_step;
use super::inflow::allow_for_inflow;
use super::source::until_source_switches;
use crate::error::setup;
use crate::kernel::{FaultKind, Interleaved, Phase};
use crate::solver::{Launch, Solver};
use crate::{Error, Location, Precision};

/// A short step smears as much as a long one, so this many steps before an end time are made equal.
const SHARED_STEPS: f64 = 8.0;
/// Round-off in the time must not add a step or a frame.
pub(crate) const SLACK: f64 = 1e-9;
/// How often a step is halved when the guard fails. With a source, which may need a step of any
/// length, the cuts go on, and grow deeper.
const MAX_HALVINGS: i32 = 12;
/// How far under a Courant number of 1 the first retake aims.
const RETAKE_MARGIN: f64 = 0.01;
const MAX_RETAKES: i32 = 64;
/// The Courant number of a step that is meant to fail.
const PAST_THE_LIMIT: f64 = 1.5;
/// Even three cells would take weeks over more.
pub(crate) const MAX_STEPS: f64 = 1e12;

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<const M: usize, const D: usize, F: Precision, R: Launch> Solver<M, D, F, R> {
    /// Takes a step that does not pass `end`, and returns its length.
    pub(in crate::solver) fn automatic_step(&mut self, end: f64) -> Result<f64, Error> {
        let (t, scheme, cells) =
            (self.t, self.driver.scheme.any_axis(), &Interleaved(&self.states));
        let (end, method) = (end.min(scheme.stop_after(t)), scheme.method());
        let (has_source, has_guard) = (method.has_source(), method.guard);
        let speed = self.speed.merge(self.driver.edge_speed(cells, t)?);
        let mut longest = speed.stable_step(scheme);
        setup(
            longest.min(end).is_finite(),
            "no wave moves, so nothing sets the step; give an end time or `.max_step(..)`",
        )?;
        if end.is_finite() && end - longest == end {
            return Err(Error::StepTooSmall {
                dt: longest,
                t: end,
                at: self.limiting_place(longest),
            });
        }
        if end.is_finite() && end - t > MAX_STEPS * longest {
            return Err(Error::TooManySteps { dt: longest, end, at: self.limiting_place(longest) });
        }
        if end - t < SLACK * longest && t + 0.25 * (end - t) == t {
            // What is left is the round-off of earlier steps, and a step over it would only smear.
            self.t = end;
            return Ok(end - t);
        }
        longest = allow_for_inflow(&self.driver, cells, t, longest, end);
        let steady = until_source_switches(&mut self.driver, cells, t, longest, end - t);
        let end = if steady < longest { t + steady } else { end };

        let (mut halvings, mut retakes) = (0, 0);
        loop {
            let shared = share_out(end - t, longest, SLACK);
            let dt = if speed.is_too_fast_for::<F>(shared) {
                share_out(end - t, longest, 0.0)
            } else {
                shared
            };
            let dt = if retakes == 0 {
                self.driver.within_tolerance(&Interleaved(&self.states), t, dt)
            } else {
                dt
            };
            let dt = if dt == end - t { dt } else { on_the_clock(t, dt) };
            if t + dt == t {
                return Err(Error::StepTooSmall { dt, t, at: self.limiting_place(dt) });
            }
            check_step(t, dt)?;
            let Err(failed) = self.attempt(dt, if dt == end - t { end } else { t + dt }) else {
                return Ok(dt);
            };
            let (fault, dx) = (&failed.fault, failed.dx);
            let may_cut = (halvings < MAX_HALVINGS || has_source) && fault.phase != Phase::Input;
            let cut = 0.5f64.powi(if has_source { 1 + halvings / 2 } else { 1 }) * dt;
            longest = match fault.kind {
                _ if retakes == MAX_RETAKES => 0.0,
                FaultKind::Courant { speed } => {
                    // A shorter step usually slows these waves too, so aiming for the target would
                    // undershoot it. Aim just under the limit, with a margin that grows.
                    (1.0 - RETAKE_MARGIN * 2f64.powi(retakes)).max(0.5) * dx / speed
                }
                FaultKind::Setup(_) => 0.0,
                FaultKind::Unsolved(_) if may_cut => cut,
                _ if may_cut && has_guard => cut,
                _ => 0.0,
            };
            if t + longest == t {
                return Err(failed.into_error(dt));
            }
            halvings += i32::from(!matches!(fault.kind, FaultKind::Courant { .. }));
            retakes += 1;
            self.retakes += 1;
        }
    }

    /// Where the waves are that allow no step much longer than this. A longer one is tried, and says where it fails.
    pub(in crate::solver) fn limiting_place(&self, dt: f64) -> Option<Location> {
        let longer = PAST_THE_LIMIT * dt / self.driver.scheme.any_axis().courant();
        let fault = self.trial().ok()?.attempt(longer, self.t).err()?.fault;
        matches!(fault.kind, FaultKind::Courant { .. }).then_some(fault.at)
    }
}

fn share_out(remaining: f64, longest: f64, slack: f64) -> f64 {
    let steps = (remaining / longest - slack).ceil().max(1.0);
    if steps <= SHARED_STEPS { remaining / steps } else { longest }
}

/// The longest step, up to `dt`, that the time can record. Otherwise a large time would drift from
/// the states.
fn on_the_clock(t: f64, dt: f64) -> f64 {
    let next = t + dt;
    let recorded = if next - t > dt { next.next_down() - t } else { next - t };
    if recorded > 0.0 && next.is_finite() { recorded } else { dt }
}
