//! Pictures in SVG, shared by the examples.

#![allow(dead_code, unused_imports, reason = "each program uses a part of this")]

mod colour_map;
mod lines;

use std::path::Path;

pub use colour_map::ColourMap;
pub use lines::{Panel, Style, save};
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::catalogue::Fallible;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// Saves rows and columns of panels of one size. `draw` returns any elements to lay over them.
fn page(
    path: &Path,
    (rows, columns): (usize, usize),
    (width, height): (u32, u32),
    draw: impl FnOnce(&[Area<'_>]) -> Fallible<String>,
) -> Fallible<()> {
    let mut svg = String::new();
    let overlay = {
        let size = (width * columns as u32, height * rows as u32);
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        let overlay = draw(&page.split_evenly((rows, columns)))?;
        page.present()?;
        overlay
    };
    std::fs::write(path, svg.replace("</svg>", &(overlay + "</svg>")))
        .map_err(|error| format!("cannot write {}: {error}", path.display()).into())
}

/// A tick's label, without round-off.
fn plain(value: f64) -> String {
    ((value * 1e9).round() / 1e9 + 0.0).to_string()
}
