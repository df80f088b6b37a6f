//! A steady state that a scheme is balanced about, and what an unbalanced step would do to it.
//!
//! A step limits only the deviation from it, and takes off each [`Term`](crate::kernel::setup::Term). So the steady
//! state is kept, and the error is in proportion to the deviation. Its values on the faces are the
//! staggered means of those at the centres, which keeps the step conservative.

use crate::boundaries::BoundaryKind;
use crate::cubic::uniform::fourth_order;
use crate::error::{allocate, setup};
use crate::kernel::setup::{Balance, Kernel, Reference, Steady, SteadyLine};
use crate::kernel::tile::Level;
use crate::state::{narrow, state, values, widen};
use crate::{Error, Precision, Real, State};

/// The cells beyond a halo that its terms read.
pub(crate) const MARGIN: usize = 4;

/// Shows `note` the terms of each cell's balance.
pub(crate) fn reference<T: Real<F>, F: Precision, const M: usize>(
    kernel: &Kernel<T, F, M>,
    steady: &Steady<M>,
    line @ SteadyLine { grid, place, cells, .. }: SteadyLine<'_>,
    note: &mut dyn FnMut(usize, Balance<M>),
) -> Result<Reference<F>, Error> {
    let before = kernel.plan.halo() + MARGIN;
    let (length, first) = (cells + 2 * before, place.first_cell() as isize - before as isize);
    let mut reference = Reference::blank::<M>(first, length)?;

    let mut centres = allocate(State::<T, M>::zeros(), length)?;
    for (index, u) in centres.iter_mut().enumerate() {
        let (cell, is_mirrored) = original(kernel, line, first + index as isize);
        *u = narrow(&steady(place, grid.position(cell as f64 + 0.5)));
        *u = if is_mirrored { kernel.system.reflect(u).unwrap_or(*u) } else { *u };
        setup(
            kernel.points.is_sound(u),
            "the steady state must be finite and admissible, also in the ghost cells past an open end",
        )?;
    }
    let slope = |i: usize| -> State<T, M> {
        state!(|k| fourth_order([i - 2, i - 1, i + 1, i + 2].map(|j| centres[j][k])))
    };
    // The halves of the two cells that meet at a face.
    let halves = |i: usize| {
        let quarter = T::from_f64(0.25);
        (centres[i - 1] + slope(i - 1) * quarter, centres[i] - slope(i) * quarter)
    };
    let face = |i: usize| (halves(i).0 + halves(i).1) * T::from_f64(0.5);
    let divergence = |left: &State<T, M>, right: &State<T, M>| {
        (
            kernel.points.flux(right) - kernel.points.flux(left),
            kernel.points.product_between(left, right),
        )
    };

    for i in MARGIN - 1..length - MARGIN + 1 {
        let node = first + i as isize;
        let at_face = (
            Level::Faces,
            face(i),
            (halves(i).1 - halves(i).0) * T::from_f64(2.0),
            divergence(&centres[i - 1], &centres[i]),
        );
        let at_centre = (Level::Centres, centres[i], slope(i), divergence(&face(i), &face(i + 1)));
        for (level, u, slope, (by_flux, product)) in [at_face, at_centre] {
            let rate = rate(kernel, line, &u, level, node);
            let terms = [
                kernel.points.levels(&u),
                slope,
                kernel.points.transport(&u, &slope),
                rate,
                by_flux + product,
            ];
            reference.set(level, node, terms.each_ref().map(values));
            if level == Level::Centres && (before..before + cells).contains(&i) {
                let terms =
                    [widen(&by_flux) / grid.dx(), widen(&product) / grid.dx(), -widen(&rate)];
                note(
                    i - before,
                    Balance {
                        terms,
                        typical: widen(&kernel.points.flux(&u)).abs()
                            / (grid.right() - grid.left()),
                    },
                );
            }
        }
    }
    Ok(reference)
}

/// The cell that a ghost cell copies, and whether it mirrors it. Past an open end it is itself.
fn original<T, F, const M: usize>(
    kernel: &Kernel<T, F, M>,
    SteadyLine { grid, solid_faces, .. }: SteadyLine<'_>,
    mut cell: isize,
) -> (isize, bool) {
    let (cells, mut is_mirrored) = (grid.cells() as isize, false);
    loop {
        let [left, right] = solid_faces;
        let solid = left.filter(|&face| cell < face).or(right.filter(|&face| cell >= face));
        let wall = match (solid, kernel.method.ends[usize::from(cell > 0)]) {
            (Some(face), _) => face,
            _ if (0..cells).contains(&cell) => return (cell, is_mirrored),
            (_, BoundaryKind::Open) => return (cell, is_mirrored),
            (_, BoundaryKind::Outflow) => return (cell.clamp(0, cells - 1), is_mirrored),
            (_, BoundaryKind::Periodic) => return (cell.rem_euclid(cells), is_mirrored),
            (_, BoundaryKind::Wall) => cell.clamp(0, cells),
        };
        (cell, is_mirrored) = (2 * wall - 1 - cell, !is_mirrored);
    }
}

/// Where a step would take it: at a ring's original, and off a wall on which it is not finite.
fn rate<T: Real<F>, F: Precision, const M: usize>(
    kernel: &Kernel<T, F, M>,
    SteadyLine { grid, place, solid_faces: [left, right], .. }: SteadyLine<'_>,
    u: &State<T, M>,
    level: Level,
    node: isize,
) -> State<T, M> {
    let Some(source) = &kernel.source else { return State::zeros() };
    let cells = grid.cells() as isize;
    let nearest = node.clamp(left.unwrap_or(node.min(0)), right.unwrap_or(node.max(cells) + 1) - 1);
    let [node, nearest] = [node, nearest]
        .map(|node| if kernel.method.is_periodic() { node.rem_euclid(cells) } else { node });
    let places = [node as f64 + level.offset(), nearest.clamp(0, cells - 1) as f64 + 0.5];
    let mut rates = places
        .into_iter()
        .map(|widths| source.backward_euler.rate(u, place, grid.position(widths), 0.0));
    rates.find(|rate| rate.iter().all(|rate| rate.is_finite())).unwrap_or_else(State::zeros)
}
