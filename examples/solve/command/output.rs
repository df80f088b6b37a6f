//! The summary, the JSON line, the CSV file and the plot.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use monoflux::gradient::Gradient;
use monoflux::ndarray::Axis;

use super::Arguments;
use super::timing::Run;
use crate::catalogue::{Counts, Fallible, Limit, Measures, Simulation};
use crate::plotting::{Panel, Style, save};

/// A mistyped folder should not cost a whole run.
pub fn check_folder(path: &Path) -> Fallible<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    if path.is_dir() || folder.is_some_and(|folder| !folder.is_dir()) {
        return Err(format!(
            "cannot write {}: name a file in a folder that exists",
            path.display()
        )
        .into());
    }
    Ok(())
}

fn ns_per_cell_step(run: &Run) -> f64 {
    let Counts { steps, retakes, .. } = run.simulation.running().counts();
    1e9 * run.seconds / (run.simulation.running().cells() as f64 * (steps + retakes) as f64)
}

/// Over the cells, for each component.
fn sums(gradient: &Gradient) -> Vec<f64> {
    let field = gradient.field();
    field.axis_iter(Axis(field.ndim() - 1)).map(|component| component.sum()).collect()
}

pub fn summary(arguments: &Arguments, run: &Run) -> String {
    let Counts { t, steps, retakes, guarded } = run.simulation.running().counts();
    let Measures { l1_error, tv_excess, min, max } = run.simulation.running().measures();
    let excess =
        tv_excess.map_or(String::new(), |excess| format!(", excess total variation {excess:.2e}"));
    let errors = l1_error.map_or("no exact solution to compare with".into(), |l1| {
        format!("L1 error {l1:.2e}{excess}")
    });
    let mut lines = vec![
        format!(
            "{} on {} cells: {}",
            arguments.problem.name(),
            run.simulation.running().cells(),
            run.simulation.running().describe()
        ),
        format!(
            "t = {t} after {steps} steps ({retakes} retaken); the guard acted at {guarded} nodes"
        ),
        format!("{} in [{min:.6}, {max:.6}]; {errors}", run.simulation.running().measured_name()),
        format!(
            "{:.3} ms of stepping, {:.1} ns per cell and step",
            1e3 * run.seconds,
            ns_per_cell_step(run)
        ),
    ];
    lines.extend(run.gradient.iter().map(|(gradient, seconds)| {
        format!(
            "result {:.6}; its gradient adds up to {:.6?}, and took as long as {:.1} runs",
            gradient.result(),
            sums(gradient),
            seconds / run.seconds
        )
    }));
    lines.join("\n")
}

pub fn json(arguments: &Arguments, run: &Run) -> String {
    let (counts, measures) =
        (run.simulation.running().counts(), run.simulation.running().measures());
    let mut record = serde_json::json!({
        "solver": format!("monoflux-{:?}", arguments.settings.scheme.unwrap_or_default()).to_lowercase(),
        "problem": arguments.problem.name(),
        "cells": arguments.cells(),
        "cfl": arguments.settings.courant(),
        "steps": counts.steps,
        "rejected": counts.retakes,
        "guarded": counts.guarded,
        "t": counts.t,
        "seconds": run.seconds,
        "ns_per_cell_step": ns_per_cell_step(run),
        "l1_error": measures.l1_error,
        "tv_excess": measures.tv_excess,
        "min": measures.min,
        "max": measures.max,
        "peak_bytes_per_cell": run.peak_bytes.map(|bytes| bytes / run.simulation.running().cells() as f64),
    });
    if let Some((gradient, seconds)) = &run.gradient {
        record["result"] = gradient.result().into();
        record["gradient_seconds"] = (*seconds).into();
        record["gradient_sums"] = sums(gradient).into();
    }
    record.to_string()
}

/// The columns are `x`, then `q0`, `q1`, …, then `exact0`, `exact1`, … if there is an exact solution.
pub fn dump(path: &Path, simulation: &dyn Simulation) -> io::Result<()> {
    let components = simulation.components();
    let computed =
        components.iter().enumerate().map(|(k, profile)| (format!("q{k}"), &profile.computed));
    let exact = components
        .iter()
        .enumerate()
        .filter_map(|(k, profile)| Some((format!("exact{k}"), profile.exact.as_ref()?)));
    let (names, columns): (Vec<_>, Vec<_>) = computed.chain(exact).unzip();
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "x,{}", names.join(","))?;
    for (cell, x) in simulation.grid().centres().enumerate() {
        write!(file, "{x:?}")?;
        columns.iter().try_for_each(|column| write!(file, ",{:?}", column[cell]))?;
        writeln!(file)?;
    }
    file.flush()
}

pub fn plot(path: &Path, arguments: &Arguments, simulation: &dyn Simulation) -> Fallible<()> {
    let (measured, mut profiles) = (simulation.measured(), simulation.components());
    if measured.name != profiles[0].name {
        profiles.insert(0, measured);
    }
    let title = |name: &str| format!("{}: {name}", arguments.problem.name());
    let mut panels: Vec<_> = profiles
        .iter()
        .map(|profile| Panel::of_profile(title(profile.name), simulation, profile))
        .collect();
    if arguments.settings.limit == Some(Limit::TwoStage) {
        panels.push(Panel::new(title("ℵ"), "x").with("ℵ", Style::Dots, simulation.aleph_field()?));
    }
    save(path, if panels.len() == 4 { 2 } else { panels.len().min(3) }, &panels)
}
