//! A storm over a valley with a road across it: `cargo run --release --example storm [FOLDER]`.
//!
//! `valley.rs` has the model. This draws its results into the folder, or into the current one.

#[path = "../catalogue/mod.rs"]
mod catalogue;
#[path = "../plotting/mod.rs"]
mod plotting;
mod valley;

use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use plotting::{ColourMap, Panel, Style};

/// In metres.
const CELL: f64 = 10.0;

fn main() -> catalogue::Fallible<()> {
    let folder = std::env::args_os().nth(1).map_or_else(|| PathBuf::from("."), PathBuf::from);
    std::fs::create_dir_all(&folder)?;
    let style = ProgressStyle::with_template("{wide_bar} minute {pos} of {len}, {eta} to go")?;
    let bar = ProgressBar::new((valley::END / 60.0) as u64).with_style(style);
    let flood = valley::flood(CELL, |t| bar.set_position((t / 60.0) as u64))?;
    bar.finish_and_clear();

    let [given, soaked, left, remaining] = flood.volumes;
    println!(
        "Of {given:.1} m³, {soaked:.1} soaked away, {left:.1} left and {remaining:.1} remain."
    );
    flood.check_budget();

    let (maps, hydrograph) = (folder.join("storm-depth.svg"), folder.join("storm-hydrograph.svg"));
    let ground = ColourMap::of("Ground, m", flood.grids, flood.ground);
    let depth = ColourMap::of("Greatest depth, m", flood.grids, flood.greatest_depth);
    ColourMap::save(&maps, &[ground, depth])?;
    let curve = |k: usize| flood.hydrograph.iter().map(move |row| (row[0] / 60.0, row[k]));
    let panel = Panel::new("Discharge, m³/s", "minutes").with("rain", Style::Line, curve(1));
    plotting::save(&hydrograph, 1, &[panel.with("outlet", Style::Line, curve(2))])?;
    println!("{}\n{}", maps.display(), hydrograph.display());
    Ok(())
}
