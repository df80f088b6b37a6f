//! Recovers a bed of 200 values from a dozen gauges, and draws it: `cargo run --release --example bed [FILE.svg]`.

#[path = "../catalogue/mod.rs"]
mod catalogue;
#[path = "../plotting/mod.rs"]
mod plotting;
mod survey;

use std::path::PathBuf;

use plotting::{Panel, Style};
use survey::{Survey, true_bed};

fn main() -> catalogue::Fallible<()> {
    let path = PathBuf::from(std::env::args().nth(1).unwrap_or("bed.svg".into()));
    let survey = Survey::new(200)?;
    let bed = survey.recover(40)?;
    let tried = survey.tried.borrow();
    let (before, after) = (survey.error(&tried[0].0), survey.error(&bed));
    println!(
        "after {} gradients, the bed's error has gone from {before:.3} m to {after:.4} m",
        tried.len()
    );

    let centres = || survey.grid.centres();
    let beds = Panel::new("the bed, in metres", "x")
        .with("true", Style::Reference, centres().map(|x| (x, true_bed(x))))
        .with("recovered", Style::Dots, centres().zip(bed));
    let misfits =
        tried.iter().enumerate().map(|(count, (_, misfit, _))| (count as f64, misfit.log10()));
    let progress =
        Panel::new("log₁₀ of the gauges' misfit", "gradients").with("misfit", Style::Line, misfits);
    plotting::save(&path, 2, &[beds, progress])
}
