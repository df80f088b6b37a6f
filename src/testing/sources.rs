//! Properties of a source, of its closed form, and of a splitting's source step, with no guard to fall back on.

use super::Failure;
use super::failure::{applies, ensure, ensure_verdict};
use super::order::ORDER_SLACK;
use super::properties::start;
use crate::boundaries::Outflow;
use crate::eigen::{dynamic, eigenvalues, radius};
use crate::grid::LinePlace;
use crate::kernel::SourcePasses;
use crate::kernel::passes::Interval;
use crate::sources::coupling::CouplingKind;
use crate::stability::model::judge_gradient;
use crate::{Block, Scheme, State};

/// Neither is zero, so that a step which ignores one, or swaps them, shows.
const X: f64 = 0.61;
const T: f64 = 0.37;

/// Of the state. It allows for an iteration that stops early.
const SOLUTION_TOLERANCE: f64 = 1e-6;
/// Of the state. A smaller error is round-off.
const EXACT: f64 = 1e-11;
const REFERENCE_STEPS: u32 = 512;
/// A source is stiff if a step is this many times its shortest time of decay.
const STIFF: f64 = 20.0;
/// Of the state.
const DEPARTURE: f64 = 1e-6;

/// At which a source is tried, for each state.
const PLACES: u32 = 33;

/// A source about one state.
struct Local<'a, const M: usize> {
    passes: &'a SourcePasses<f64, M>,
    gradient: Block<f64, M>,
    /// In which the rate or the state changes by about itself. It is at most 1.
    time: f64,
}

impl<'a, const M: usize> Local<'a, M> {
    fn new(scheme: &'a Scheme<M>, u: &State<f64, M>) -> Result<Self, Failure> {
        let source = scheme.kernel().source.as_ref().zip(scheme.source_gradient(u, [X], T));
        let (passes, gradient) = source.ok_or(Failure::NotApplicable("no source"))?;
        let rate = passes.backward_euler.rate(u, LinePlace::ALONE, X, T);
        applies(
            gradient.iter().chain(&rate).all(|number| number.is_finite()),
            "the source is not finite there",
        )?;
        let drift = if u.amax() > 0.0 { rate.amax() / u.amax() } else { 0.0 };
        Ok(Self {
            passes,
            gradient,
            time: radius(&dynamic(&gradient))?.max(drift).max(1.0).recip(),
        })
    }

    fn split(scheme: &'a Scheme<M>, u: &State<f64, M>) -> Result<Self, Failure> {
        applies(
            scheme.method().coupling != Some(CouplingKind::Unsplit),
            "the coupling has no source step",
        )?;
        Self::new(scheme, u)
    }

    fn rate(&self, u: &State<f64, M>, t: f64) -> State<f64, M> {
        self.passes.backward_euler.rate(u, LinePlace::ALONE, X, t)
    }

    fn step(&self, u: &State<f64, M>, t: f64, dt: f64) -> Result<State<f64, M>, Failure> {
        let result = self.passes.step.advance_one(u, X, Interval { t, dt });
        let result =
            result.ok_or(Failure::NotApplicable("the source step declines such a step"))?;
        ensure(result.iter().all(|number| number.is_finite()), || {
            format!("a source step of {dt:.2e} gives {:?}", result.as_slice())
        })?;
        Ok(result)
    }

    /// By the classical Runge–Kutta method.
    fn accurate(&self, u: &State<f64, M>, length: f64, steps: u32) -> State<f64, M> {
        let dt = length / f64::from(steps);
        (0..steps).fold(*u, |u, step| {
            let t = T + f64::from(step) * dt;
            let first = self.rate(&u, t) * dt;
            let second = self.rate(&(u + first * 0.5), t + 0.5 * dt) * dt;
            let third = self.rate(&(u + second * 0.5), t + 0.5 * dt) * dt;
            u + (first + (second + third) * 2.0 + self.rate(&(u + third), t + dt) * dt) / 6.0
        })
    }
}

/// Positions and times in a domain, from its first corner. Each covers its range evenly.
pub(super) fn places(
    [(left, right), (start, end)]: [(f64, f64); 2],
) -> impl Iterator<Item = [f64; 2]> {
    let within = |from: f64, to: f64, part: u32| {
        from + (to - from) * f64::from(part) / f64::from(PLACES - 1)
    };
    (0..PLACES).map(move |k| [within(left, right, k), within(start, end, 13 * k % PLACES)])
}

/// A source need not be finite everywhere, so such places are left out.
pub(super) fn dissipative<const M: usize>(
    scheme: &Scheme<M>,
    u: &State<f64, M>,
    domain: [(f64, f64); 2],
) -> Result<(), Failure> {
    let mut is_ever_finite = false;
    for [x, t] in places(domain) {
        let gradient =
            scheme.source_gradient(u, [x], t).ok_or(Failure::NotApplicable("no source"))?;
        if gradient.iter().all(|entry| entry.is_finite()) {
            ensure_verdict(&judge_gradient(&gradient)?, &format!(" at x = {x} and t = {t}"))?;
            is_ever_finite = true;
        }
    }
    ensure(is_ever_finite, || "the source's Jacobian is nowhere finite".into())
}

/// The residual is measured against what an error in the solution would make of it.
pub(super) fn implicit_solution<const M: usize>(
    scheme: &Scheme<M>,
    u: &State<f64, M>,
) -> Result<(), Failure> {
    let (local, mut tried) = (Local::new(scheme, u)?, false);
    for dt in [0.1, 1.0, 100.0].map(|share| share * local.time) {
        let Some(w) = local.passes.backward_euler.closed_form(u, X, T, dt) else { continue };
        let residual = w - u - local.rate(&w, T) * dt;
        let sizes = u.abs() + w.abs();
        let gradient = scheme
            .source_gradient(&w, [X], T)
            .filter(|gradient| gradient.iter().all(|entry| entry.is_finite()));
        let allowed =
            (sizes + gradient.unwrap_or(local.gradient).abs() * sizes * dt) * SOLUTION_TOLERANCE;
        // At a switch there is no root. The rate just short of it must then have carried the state there.
        let short = w - u - local.rate(&(w + (u - w) * SOLUTION_TOLERANCE), T) * dt;
        let past = w - u - local.rate(&(w - (u - w) * SOLUTION_TOLERANCE), T) * dt;
        ensure(
            (0..M).all(|k| residual[k].abs() <= allowed[k] || short[k] * past[k] < 0.0),
            || {
                format!(
                    "with dt = {dt:.2e}, `solve_implicit` gives {:?}, which leaves the residual {:?}",
                    w.as_slice(),
                    residual.as_slice()
                )
            },
        )?;
        tried = true;
    }
    applies(tried, "the source has no `solve_implicit`")
}

pub(super) fn order<const M: usize>(
    scheme: &Scheme<M>,
    u: &State<f64, M>,
    claimed: f64,
) -> Result<(), Failure> {
    let local = Local::split(scheme, u)?;
    let length = 0.25 * local.time;
    let exact = local.accurate(u, length, REFERENCE_STEPS);
    let round_off = EXACT * (u.amax() + exact.amax());
    let doubt = (local.accurate(u, length, REFERENCE_STEPS / 2 - 1) - exact).amax();
    applies(
        exact.iter().all(|number| number.is_finite()) && doubt <= round_off,
        "the source is not smooth there",
    )?;
    let error = |steps: u32| {
        let dt = length / f64::from(steps);
        let end = (0..steps).try_fold(*u, |u, step| local.step(&u, T + f64::from(step) * dt, dt));
        end.map(|end| (end - exact).amax())
    };
    // Two terms of the error may cancel at one length of step, but not at both.
    let errors = [error(8)?, error(16)?, error(64)?, error(128)?];
    let order = (errors[0] / errors[1]).max(errors[2] / errors[3]).log2();
    ensure(
        errors[3] <= round_off || order >= claimed - ORDER_SLACK && errors[3] < errors[0],
        || {
            format!(
                "from this state at x = {X} and t = {T}, the source step's order is {:.2}, not {claimed}",
                (errors[2] / errors[3]).log2()
            )
        },
    )
}

/// The gradient picks out the stiff part of a change.
pub(super) fn stiff_decay<const M: usize>(
    scheme: &Scheme<M>,
    u: &State<f64, M>,
) -> Result<(), Failure> {
    let local = Local::split(scheme, u)?;
    let dt = start(&scheme.without_source().with_boundary(Outflow), &[*u; 3])?.stable_step()?;
    let decay =
        eigenvalues(&dynamic(&local.gradient))?.iter().map(|rate| -rate.re).fold(0.0, f64::max);
    applies(dt.is_finite() && dt * decay >= STIFF, "the source is not stiff on cells of width 1")?;
    let stiff_part = |change: State<f64, M>| local.gradient * change / decay;
    let size = if u.amax() > 0.0 { u.amax() } else { 1.0 };
    let departure = stiff_part(State::from_fn(|k, _| ((k + 1) as f64).sin())) * (DEPARTURE * size);
    let left = stiff_part(local.step(&(u + departure), T, dt)? - local.step(u, T, dt)?).amax();
    ensure(left <= 0.5 * stiff_part(departure).amax(), || {
        format!(
            "a source step {:.1e} times the time of decay multiplies a departure by {:.3}",
            dt * decay,
            left / stiff_part(departure).amax()
        )
    })
}
