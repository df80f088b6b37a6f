//! Running against the clock.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use monoflux::Error;
use monoflux::gradient::Gradient;

use super::Arguments;
use super::problem::AnySimulation;
use crate::catalogue::{Fallible, Running};

pub struct Run {
    pub simulation: AnySimulation,
    /// The wall time of stepping alone.
    pub seconds: f64,
    /// How much the peak of resident memory grew in the first run, where the system says.
    pub peak_bytes: Option<f64>,
    /// If one was asked for, with the wall time that it took, its own run included.
    pub gradient: Option<(Gradient, f64)>,
}

pub fn best_run(arguments: &Arguments) -> Fallible<Run> {
    let once = || -> Fallible<_> {
        let mut simulation = arguments.problem.start(arguments.cells(), &arguments.settings)?;
        let seconds = in_pool(|| time(simulation.running_mut(), arguments.steps))?;
        Ok((simulation, seconds))
    };
    let baseline = peak_bytes();
    let (simulation, mut seconds) = once()?;
    let peak_bytes = peak_bytes().zip(baseline).map(|(peak, baseline)| peak - baseline);
    let mut gradient = arguments.gradient.then(|| time_gradient(arguments)).transpose()?;
    for _ in 1..arguments.repeat {
        seconds = seconds.min(once()?.1);
        if let Some((_, best)) = &mut gradient {
            *best = best.min(time_gradient(arguments)?.1);
        }
    }
    Ok(Run { simulation, seconds, peak_bytes, gradient })
}

fn time_gradient(arguments: &Arguments) -> Fallible<(Gradient, f64)> {
    let mut simulation = arguments.problem.start(arguments.cells(), &arguments.settings)?;
    let (running, mut progress) =
        (simulation.running_mut(), Progress { start: Instant::now(), bar: None });
    let gradient = in_pool(|| running.gradient(arguments.steps, &mut |done| progress.show(done)))?;
    Ok((gradient, progress.start.elapsed().as_secs_f64()))
}

fn time(simulation: &mut dyn Running, steps: Option<u64>) -> Result<f64, Error> {
    let (end, mut progress) = (simulation.end(), Progress { start: Instant::now(), bar: None });
    match steps {
        Some(steps) => (0..steps).try_for_each(|step| {
            simulation.advance().map(|_| progress.show(step as f64 / steps as f64))
        })?,
        None => simulation.finish(&mut |t| progress.show(t / end))?,
    }
    Ok(progress.start.elapsed().as_secs_f64())
}

/// A loop that runs on a thread of the pool need not wake the pool for each step.
#[cfg(feature = "parallel")]
fn in_pool<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    rayon::scope(|_| work())
}

#[cfg(not(feature = "parallel"))]
fn in_pool<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// A bar that appears on a terminal once a run has lasted a second.
struct Progress {
    start: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    fn show(&mut self, fraction: f64) {
        if self.bar.is_none() && self.start.elapsed() > Duration::from_secs(1) {
            let style = ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left");
            self.bar = Some(
                ProgressBar::new(1000)
                    .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())),
            );
        }
        if let Some(bar) = &self.bar {
            bar.set_position((1000.0 * fraction) as u64);
        }
    }
}

fn peak_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(1024.0 * kibibytes.parse::<f64>().ok()?)
}
