//! Solves a test problem and reports its error and speed: `cargo run --release --example solve`.

#[path = "../catalogue/mod.rs"]
mod catalogue;
mod output;
#[path = "../plotting/mod.rs"]
mod plotting;
mod timing;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use catalogue::{Fallible, Problem, Settings};
use clap::{Parser, value_parser};

/// Solves a test problem with monoflux, and reports its error and speed.
#[derive(Parser)]
#[command(name = "solve", allow_negative_numbers = true)]
struct Arguments {
    #[arg(long, value_enum, default_value_t)]
    problem: Problem,
    #[arg(long, default_value_t = 200)]
    cells: usize,
    #[command(flatten)]
    settings: Settings,
    /// Take this many steps, whatever the end time
    #[arg(long, value_name = "K", value_parser = value_parser!(u64).range(1..))]
    steps: Option<u64>,
    /// Report the best time of this many runs
    #[arg(long, value_name = "R", default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    repeat: u32,
    /// Write the computed and exact profiles
    #[arg(long, value_name = "FILE.csv")]
    dump: Option<PathBuf>,
    /// Plot computed against exact
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Print the stability report on the final state (to standard error with --json)
    #[arg(long)]
    check: bool,
    /// Print one line of JSON in place of the summary
    #[arg(long)]
    json: bool,
}

fn main() -> ExitCode {
    match solve(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn solve(arguments: &Arguments) -> Fallible<()> {
    for path in [&arguments.dump, &arguments.plot].into_iter().flatten() {
        output::check_folder(path)?;
    }
    let run = timing::best_run(arguments)?;
    let mut out = std::io::stdout();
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
        output::dump(path, &*run.simulation)
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    if let Some(path) = &arguments.plot {
        output::plot(path, arguments, &*run.simulation)?;
    }
    if arguments.check {
        let report = run.simulation.report()?;
        if arguments.json { eprintln!("{report}") } else { writeln!(out, "\n{report}")? }
    }
    Ok(())
}
