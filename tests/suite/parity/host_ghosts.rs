//! Parts of a field, with a host's ghost cells.

use std::ops::Range;

use monoflux::boundaries::{Periodic, Side, Wall};
use monoflux::cartesian::{Advection, Prescribed, Solver, Workspace};
use monoflux::ndarray::{ArrayD, ShapeBuilder, Slice};

use super::{Stirred, rough_plane};
use crate::support::*;

/// Steps a part of a solver's grid as a host would, with ghost cells wherever the grid goes on. Its cells,
/// its budget and its product must be the whole's. Returns how often the guard acted.
fn step_as_a_part<const M: usize, const D: usize>(
    whole: &Solver<M, D>,
    part: [Range<usize>; D],
    dt: f64,
) -> u64 {
    let (grids, halo, t, steps) =
        (whole.grids(), whole.scheme().ghost_cells(), whole.time(), whole.steps());
    let ghosts: [[usize; 2]; D] = std::array::from_fn(|axis| {
        [part[axis].start > 0, part[axis].end < grids[axis].cells()]
            .map(|goes_on| halo * usize::from(goes_on))
    });
    let sides = (0..D).flat_map(|axis| [(axis, Side::Left), (axis, Side::Right)]);
    let sides = sides.filter(|&(axis, side)| ghosts[axis][usize::from(side == Side::Right)] > 0);
    let parts = std::array::from_fn(|axis| grids[axis].part(part[axis].clone()).unwrap());
    let mut workspace = Workspace::with_host_ghosts_at(whole.scheme(), parts, sides).unwrap();

    let cut = |field: &ArrayD<f64>, cells: &dyn Fn(usize) -> Range<usize>| {
        let slice = |axis: usize| if axis < D { cells(axis).into() } else { Slice::from(..) };
        field.slice_each_axis(|axis| slice(axis.axis.index())).as_standard_layout().to_owned()
    };
    let padded = |axis: usize| part[axis].start - ghosts[axis][0]..part[axis].end + ghosts[axis][1];
    let own = |axis: usize| ghosts[axis][0]..ghosts[axis][0] + part[axis].len();
    let (before, direction) = (whole.field().to_owned(), whole.field().map(|u| noise(*u)));
    let (given, mut after) = (cut(&before, &padded), whole.clone());
    after.step(dt).unwrap();

    let product = workspace.derivative(&given, &cut(&direction, &padded), t, dt, steps).unwrap();
    let expected = cut(&whole.derivative(&direction, dt).unwrap(), &|axis| part[axis].clone());
    assert!(field_bits(&cut(&product, &own)) == field_bits(&expected));

    let mut expected = before.clone();
    let inner = |axis: usize| if axis < D { part[axis].clone().into() } else { Slice::from(..) };
    let stepped = cut(&after.field().to_owned(), &|axis| part[axis].clone());
    expected.slice_each_axis_mut(|axis| inner(axis.axis.index())).assign(&stepped);
    let mut reversed = ArrayD::zeros(given.raw_dim().f());
    reversed.assign(&given);
    for mut field in [given, reversed] {
        assert!(workspace.stable_step(&field, t).unwrap() >= whole.stable_step().unwrap());
        workspace.step(&mut field, t, dt, steps).unwrap();
        assert!(field_bits(&field) == field_bits(&cut(&expected, &padded)));
    }
    let (budget, of_whole, first) =
        (workspace.budget().unwrap(), after.budget().unwrap(), part.map(|cells| cells.start));
    assert_eq!(budget.added_to([0; D]), of_whole.added_to(first));
    assert!(
        (0..D).all(|axis| budget.through_face(axis, [0; D]) == of_whole.through_face(axis, first))
    );
    workspace.guarded_nodes() / 2
}

#[test]
fn parts_of_a_plane_with_a_hosts_ghost_cells_have_the_wholes_bits() {
    let vent = Prescribed::new(|x: [f64; 2], t| rough_plane([x[0], 1.0]) * (1.0 + t));
    let builder = Solver::builder(plane_air(), [unit(51), unit(47)]).source(Stirred).budget(true);
    let violent = |x: [f64; 2]| {
        let streams = [0.0, 1.0]
            .map(|seed| 20.0 * noise((5.0 * x[0]).floor() + 7.0 * (6.0 * x[1]).floor() + seed));
        plane_air().conserved(rough_plane(x)[0].powi(8), streams, 1e-3)
    };
    let mut whole =
        builder.sides(0, Wall).side(1, Side::Right, vent).initial(violent).build().unwrap();
    for _ in 0..2 {
        let (dt, mut after) = (0.5 * whole.stable_step().unwrap(), whole.clone());
        after.step(dt).unwrap();
        let columns = [0..23, 23..27, 27..51].into_iter();
        let parts =
            columns.flat_map(|columns| [0..22, 22..25, 25..47].map(|rows| [columns.clone(), rows]));
        let guarded: u64 = parts.map(|part| step_as_a_part(&whole, part, dt)).sum();
        assert!(guarded > 0 && guarded == after.guarded_nodes() - whole.guarded_nodes());
        whole = after;
    }
}

#[test]
fn parts_of_a_block_do_too_and_half_a_ring_is_refused() {
    let builder =
        Solver::builder(Advection::new([1.0, -0.5, 0.25]).unwrap(), [20, 21, 22].map(unit));
    let builder =
        builder.guard(false).budget(true).initial(|[x, y, z]| noise(x + 3.0 * y + 11.0 * z));
    for steps in 0..2 {
        let whole = builder.clone().start_step(steps).build().unwrap();
        step_as_a_part(&whole, [8..12, 7..13, 9..15], 0.03);
        step_as_a_part(&whole, [0..20, 0..9, 9..22], 0.03);
    }
    let ring = builder.sides(1, Periodic).build().unwrap();
    let with = |sides: [_; 1]| Workspace::with_host_ghosts_at(ring.scheme(), *ring.grids(), sides);
    assert!(refusal(with([(1, Side::Left)])).contains("both ends"));
    assert!(refusal(with([(3, Side::Left)])).contains("axis"));
    let mut everywhere = Workspace::with_host_ghosts(ring.scheme(), *ring.grids()).unwrap();
    assert!(refusal(everywhere.stable_step(&ring.field(), 0.0)).contains("first axis"));
}
