//! A function's average over a cell.

use crate::State;

/// Gauss's three points, in cell widths from the centre, with their weights. They are sixth order.
const POINTS: [(f64, f64); 3] = [
    (-0.387_298_334_620_741_7, 5.0 / 18.0),
    (0.0, 8.0 / 18.0),
    (0.387_298_334_620_741_7, 5.0 / 18.0),
];

pub(crate) fn cell_average<const M: usize, const D: usize>(
    centre: [f64; D],
    widths: [f64; D],
    mut at: impl FnMut([f64; D]) -> State<f64, M>,
) -> State<f64, M> {
    // About the centre's value, so that a constant keeps its bits.
    let base = at(centre);
    let terms = (0..POINTS.len().pow(D as u32)).map(|index| {
        let point = |axis: usize| POINTS[index / POINTS.len().pow(axis as u32) % POINTS.len()];
        let x = std::array::from_fn(|axis| centre[axis] + point(axis).0 * widths[axis]);
        (at(x) - base) * (0..D).map(|axis| point(axis).1).product::<f64>()
    });
    base + terms.sum::<State<f64, M>>()
}
