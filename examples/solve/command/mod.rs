//! The flags, and what they do.

mod output;
mod problem;
mod timing;
mod vti;

use std::io::Write;
use std::path::PathBuf;

use clap::{Parser, value_parser};
use problem::{AnyProblem, AnySimulation};

use crate::catalogue::{Fallible, Settings};
use crate::plotting::ColourMap;

/// Solves a test problem with monoflux, and reports its error and speed.
#[derive(Parser)]
#[command(name = "solve", allow_negative_numbers = true)]
pub struct Arguments {
    /// The problem; those from vortex on have two or three dimensions
    #[arg(long, value_enum, default_value = "sod")]
    problem: AnyProblem,
    /// The cells along each side, or along y if the sides differ [default: 200; 64 for blast-3d]
    #[arg(long)]
    cells: Option<usize>,
    #[command(flatten)]
    settings: Settings,
    /// Take this many steps, whatever the end time
    #[arg(long, value_name = "K", value_parser = value_parser!(u64).range(1..))]
    steps: Option<u64>,
    /// Report the best time of this many runs
    #[arg(long, value_name = "R", default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    repeat: u32,
    /// Write the computed and exact profiles, or a field for ParaView
    #[arg(long, value_name = "FILE.csv|FILE.vti")]
    dump: Option<PathBuf>,
    /// Plot computed against exact, or draw a colour map of a field
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Print the stability report on the final state (to standard error with --json)
    #[arg(long)]
    check: bool,
    /// Also differentiate the integral of x times the first component's square by the initial state
    #[arg(long)]
    gradient: bool,
    /// Print one line of JSON in place of the summary
    #[arg(long)]
    json: bool,
}

impl Arguments {
    fn cells(&self) -> usize {
        self.cells.unwrap_or(self.problem.usual_cells())
    }
}

/// Prints to `out`, and to `aside` what would spoil a line of JSON there.
pub fn solve(arguments: &Arguments, out: &mut dyn Write, aside: &mut dyn Write) -> Fallible<()> {
    for path in [&arguments.dump, &arguments.plot].into_iter().flatten() {
        output::check_folder(path)?;
    }
    let is_field = matches!(arguments.problem, AnyProblem::Field(_));
    let is_vti = |path: &PathBuf| path.extension().is_some_and(|ending| ending == "vti");
    if is_field && arguments.dump.as_ref().is_some_and(|path| !is_vti(path)) {
        return Err("--dump needs a name that ends in .vti, in two or three dimensions".into());
    }
    if is_field && arguments.check {
        return Err("--check needs a problem in one dimension".into());
    }
    let run = timing::best_run(arguments)?;
    writeln!(
        out,
        "{}",
        if arguments.json {
            output::json(arguments, &run)
        } else {
            output::summary(arguments, &run)
        }
    )?;
    if let Some(path) = &arguments.dump {
        match &run.simulation {
            AnySimulation::Line(line) => output::dump(path, &**line),
            AnySimulation::Field(field) => vti::dump(path, &**field),
        }
        .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    if let Some(path) = &arguments.plot {
        match &run.simulation {
            AnySimulation::Line(line) => output::plot(path, arguments, &**line)?,
            AnySimulation::Field(field) => {
                ColourMap::save(path, &[ColourMap::new(&arguments.problem.name(), &**field)])?;
            }
        }
    }
    if let (true, AnySimulation::Line(line)) = (arguments.check, &run.simulation) {
        let report = line.report()?;
        if arguments.json { writeln!(aside, "{report}")? } else { writeln!(out, "\n{report}")? }
    }
    Ok(())
}
