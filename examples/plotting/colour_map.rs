//! A number for each cell in colour, beside its scale.

use std::ops::Range;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use monoflux::Grid;
use monoflux::ndarray::{Array2, Axis, Ix2};
use plotters::prelude::*;

use super::{Area, page, plain};
use crate::catalogue::{Fallible, FieldSimulation};

/// The shades in a scale.
const SHADES: usize = 64;
const SOLID: RGBColor = RGBColor(190, 190, 190);

pub struct ColourMap {
    title: String,
    extents: [Range<f64>; 2],
    /// By cell along `x` and along `y`. NaN stands for a solid cell.
    values: Array2<f64>,
}

impl ColourMap {
    /// Of the first component. In three dimensions, of the middle plane across `z`.
    pub fn new(name: &str, simulation: &dyn FieldSimulation) -> Self {
        let (grids, mut title) = (simulation.grids(), format!("{name}: {}", simulation.names()[0]));
        let mut plane = simulation.component(0);
        if let Some(depth) = grids.get(2) {
            plane.index_axis_inplace(Axis(2), depth.cells() / 2);
            title += &format!(" at z = {:.2}", depth.centre(depth.cells() / 2));
        }
        let values = plane.into_dimensionality::<Ix2>().expect("two axes are left");
        Self::of(title, [grids[0], grids[1]], values)
    }

    pub fn of(title: impl Into<String>, grids: [Grid; 2], values: Array2<f64>) -> Self {
        Self { title: title.into(), extents: grids.map(|grid| grid.left()..grid.right()), values }
    }

    /// Lays the maps out in the shape of the tallest, two to a row unless they are long.
    pub fn save(path: &Path, maps: &[Self]) -> Fallible<()> {
        let length = |range: &Range<f64>| range.end - range.start;
        let shapes = maps.iter().map(|map| length(&map.extents[1]) / length(&map.extents[0]));
        let shape = shapes.fold(0.0, f64::max);
        let (columns, width) = if shape < 0.4 { (1, 920) } else { (maps.len().min(2), 460) };
        let height = 70 + (f64::from(width - 130) * shape) as u32;
        page(path, (maps.len().div_ceil(columns), columns), (width, height), |areas| {
            maps.iter().zip(areas).map(|(map, area)| map.draw(area)).collect()
        })
    }

    /// Draws the axes, and returns the images that belong between them.
    fn draw(&self, area: &Area<'_>) -> Fallible<String> {
        let (least, most) =
            self.values.fold((f64::MAX, f64::MIN), |(low, high), &v| (low.min(v), high.max(v)));
        let spread = (most - least).max(1e-6 * most.abs()).max(f64::MIN_POSITIVE);
        let (map, scale) = area
            .titled(&self.title, ("sans-serif", 17))?
            .split_horizontally(area.dim_in_pixel().0 - 75);
        let shades =
            Array2::from_shape_fn((SHADES, SHADES), |(_, j)| j as f64 / (SHADES - 1) as f64);
        Ok(image(&map, (self.extents.clone(), 6), &self.values.map(|v| (v - least) / spread))?
            + &image(&scale, ([0.0..1.0, least..least + spread], 0), &shades)?)
    }
}

/// Draws axes, and returns an element with a pixel for each share of the scale.
fn image(
    area: &Area<'_>,
    ([x, y], x_labels): ([Range<f64>; 2], usize),
    shares: &Array2<f64>,
) -> Fallible<String> {
    let (columns, rows) = shares.dim();
    let mut chart = ChartBuilder::on(area)
        .margin(8)
        .x_label_area_size(26)
        .y_label_area_size(42)
        .build_cartesian_2d(x, y)?;
    let tick = |&value: &f64| plain(value);
    let mut mesh = chart.configure_mesh();
    mesh.disable_mesh().x_labels(x_labels).y_labels(6);
    mesh.label_style(("sans-serif", 14))
        .x_label_formatter(&tick)
        .y_label_formatter(&tick)
        .draw()?;

    // An image's rows run from the top.
    let pixels = (0..rows).rev().flat_map(|j| shares.column(j)).flat_map(|&share| {
        let RGBColor(red, green, blue) =
            if share.is_nan() { SOLID } else { ViridisRGB::get_color(share) };
        [red, green, blue]
    });
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, columns.try_into()?, rows.try_into()?);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(&pixels.collect::<Vec<u8>>())?;
    let (across, down) = chart.plotting_area().get_pixel_range();
    Ok(format!(
        r#"<image x="{}" y="{}" width="{}" height="{}" preserveAspectRatio="none" href="data:image/png;base64,{}"/>"#,
        across.start,
        down.start,
        across.len(),
        down.len(),
        BASE64_STANDARD.encode(bytes)
    ))
}
