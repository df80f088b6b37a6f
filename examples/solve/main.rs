//! Solves a test problem and reports its error and speed: `cargo run --release --example solve`.

#[path = "../catalogue/mod.rs"]
mod catalogue;
mod command;
#[path = "../plotting/mod.rs"]
mod plotting;

use std::io::{stderr, stdout};
use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    match command::solve(&command::Arguments::parse(), &mut stdout(), &mut stderr()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
