//! Solid cells with each other feature.

use monoflux::boundaries::{Imposed, Opening, Outflow, Periodic, Side, Wall};
use monoflux::cartesian::{Scheme, Solver, Workspace};
use monoflux::ndarray::{Array2, Array3, s};
use monoflux::sources::{Inflow, Series};
use monoflux::systems::Advection;
use monoflux::variational::Reduced;
use monoflux::{Grid, State};

use super::{cells, filled, fluid_bits, rough, scattered};
use crate::support::*;

#[test]
fn what_they_hold_is_kept_and_has_no_effect() {
    let builder = Scheme::builder(plane_air()).sides(0, Periodic).sides(1, Wall).symmetric(true);
    let scheme = builder.solid(scattered).build().unwrap();
    let run = |held: f64| {
        let state = |x| if scattered(x) { State::repeat(held) } else { rough(x) };
        let mut solver = filled(&scheme, [cells(0, 9), cells(0, 8)], state);
        solver.advance_to(3.0).unwrap();
        let (mask, field) = (solver.solid_cells().unwrap(), solver.field());
        let solid = mask
            .indexed_iter()
            .filter(|&(_, &is_solid)| is_solid)
            .map(|(cell, _)| [cell[0], cell[1]]);
        assert!(
            solid.clone().all(|[i, j]| solver.state([i, j]).is_none()
                && field[[i, j, 1]].to_bits() == held.to_bits())
        );
        assert_eq!(solver.integral(|_, _| 1.0).unwrap(), (72 - solid.count()) as f64);
        assert_eq!(solver.iter().len(), solver.iter().count());
        let measures = [
            solver.greatest(|_, u| u[0]),
            solver.entropy_excess(),
            solver.growth_of_variations(4.0),
        ];
        (fluid_bits(&solver), measures.map(Result::unwrap), solver.report().unwrap().to_string())
    };
    let expected = run(1.0);
    assert!(!expected.2.contains("could not"), "{}", expected.2);
    assert!([f64::NAN, f64::MAX, f64::NEG_INFINITY].into_iter().all(|held| run(held) == expected));
}

#[test]
fn a_budget_adds_up_and_counts_their_push() {
    let builder = Scheme::builder(plane_air()).boundary(Outflow).sides(0, Periodic).budget(true);
    let mut solver =
        filled(&builder.solid(scattered).build().unwrap(), [cells(0, 30), cells(0, 9)], rough);
    solver.advance().unwrap();
    let before = solver.clone();
    solver.advance().unwrap();
    let budget = solver.budget().unwrap();
    for cell @ [i, j] in (0..270).map(|index| [index / 9, index % 9]) {
        let faces = [(0, cell), (0, [i + 1, j]), (1, cell), (1, [i, j + 1])];
        let [a, b, c, d] = faces.map(|(axis, face)| budget.through_face(axis, face).unwrap());
        let added = budget.added_to(cell).unwrap();
        match solver.state(cell).zip(before.state(cell)) {
            Some((now, then)) => assert!((now - then - (a - b + c - d + added)).amax() < 1e-14),
            None => assert_eq!([a, b, c, d, added], [State::<f64, 4>::zeros(); 5]),
        }
        assert!(added[0].abs() + added[3].abs() < 1e-14);
    }

    // A gas at rest pushes on a block that leans against a side.
    let builder = Solver::builder(plane_air(), [cells(0, 8); 2]).boundary(Wall).budget(true);
    let builder = builder.solid(|[x, y]| x > 5.0 && (2.0..5.0).contains(&y));
    let mut solver =
        builder.initial(|_| plane_air().conserved(1.0, [0.0; 2], 7.0)).build().unwrap();
    solver.advance_to(2.0).unwrap();
    let impulse = -solver.budget().unwrap().total_added();
    assert!((impulse - State::from([0.0, 7.0 * 3.0 * 2.0, 0.0, 0.0])).amax() < 1e-12);
}

#[test]
fn threads_and_a_hosts_subdomains_change_no_bit() {
    let (grids, sparse) =
        ([cells(0, 66), cells(0, 64)], |[x, y]: [f64; 2]| noise(x + 77.0 * y) > 0.99);
    let builder = Scheme::builder(plane_air()).boundary(Wall);
    let [scheme, threaded] =
        [1, 2].map(|threads| builder.clone().solid(sparse).threads(threads).build().unwrap());
    let (start, halo) = (filled(&scheme, grids, rough), scheme.ghost_cells());
    let (mut solver, mut other) = (start.clone(), filled(&threaded, grids, rough));
    let dt = solver.advance().unwrap();
    other.advance().unwrap();
    assert!(fluid_bits(&solver) == fluid_bits(&other));

    let mask = start.solid_cells().unwrap();
    let by_array = builder.solid_cells(&mask.slice(s![30 - halo.., ..])).build().unwrap();
    for scheme in [scheme, by_array] {
        let part = [grids[0].part(30..66).unwrap(), grids[1]];
        let mut workspace =
            Workspace::with_host_ghosts_at(&scheme, part, [(0, Side::Left)]).unwrap();
        let mut field = start.field().slice(s![30 - halo.., .., ..]).to_owned();
        workspace.step(&mut field, 0.0, dt, 0).unwrap();
        assert!(
            field_bits(field.slice(s![halo.., .., ..]))
                == field_bits(solver.field().slice(s![30.., .., ..]))
        );
    }
}

#[test]
fn a_derivative_matches_differences() {
    let scheme = Scheme::builder(plane_air()).sides(0, Periodic).solid(scattered).build().unwrap();
    let solver = filled(&scheme, [cells(0, 9), cells(0, 8)], rough);
    let direction =
        Array3::from_shape_fn((9, 8, 4), |(i, j, k)| noise((i * 100 + j * 10 + k) as f64));
    let dt = 0.5 * solver.stable_step().unwrap();
    let [above, below] = [1e-7, -1e-7].map(|h| {
        let mut moved = Solver::from_field(
            &scheme,
            *solver.grids(),
            0.0,
            0,
            &(&solver.field() + &direction * h),
        )
        .unwrap();
        moved.step(dt).unwrap();
        moved.field().to_owned()
    });
    let product = solver.derivative(&direction, dt).unwrap().into_dyn();
    assert!(apart(&product.view(), &((above - below) / 2e-7).view()) < 1e-6);

    let builder =
        monoflux::Scheme::builder(air()).boundary(Periodic).solid(|x| (0.1..0.15).contains(&x));
    let line = start(&builder.build().unwrap(), 20, rough_gas);
    assert!(
        (dense(&line.jacobian(0.01).unwrap()) - by_differences_of(1e-7, &line, 0.01)).amax() < 1e-6
    );
    assert_eq!([line.iter().rev().count(), line.states().len()], [19, 20]);
    assert!(refusal(Reduced::new(&line, 0.01)).contains("does not cover solid cells"));
}

#[test]
fn a_total_discharge_enters_between_solid_banks() {
    let total = Imposed::new().total_flux(0, |_| 5.0);
    let builder = Solver::builder(plane_river(), [cells(0, 10); 2])
        .boundary(Wall)
        .solid(|[_, y]| !(3.0..7.0).contains(&y));
    let builder = builder.initial(|_| plane_river().at_rest(2.0, 0.0));
    let through = |range| builder.clone().side(0, Side::Left, Opening::new([range], total.clone()));
    for builder in [builder.clone().side(0, Side::Left, total.clone()), through(1.5..5.25)] {
        let mut solver = builder.build().unwrap();
        solver.advance_to(3.0).unwrap();
        assert_within(1e-13, solver.integral(|_, u| u[0]).unwrap(), 80.0 + 15.0, "the volume");
    }
    assert!(refusal(through(0.5..2.5).build()).contains("that is not solid"));
}

#[test]
fn a_mask_that_cannot_serve_is_refused() {
    let grids = [cells(0, 5), cells(0, 4)];
    let builder =
        Solver::builder(plane_river(), grids).initial(|_| plane_river().at_rest(1.0, 0.0));
    let spring = Inflow::new(grids, [1.2, 2.7], Series::constant(1.0).unwrap()).unwrap();
    for (builder, reason) in [
        (builder.clone().solid(|_| true), "every cell is solid"),
        (builder.clone().solid_cells(&Array2::from_elem((5, 5), false)), "the mask's second axis"),
        (builder.clone().solid_cells(&Array3::from_elem((5, 4, 1), false)), "the mask's shape"),
        (builder.solid(|x| x == [1.5, 2.5]).source(spring), "lies in a solid cell"),
    ] {
        let found = refusal(builder.build());
        assert!(found.contains(reason), "{found}");
    }
    let scalar =
        monoflux::Solver::builder(Advection::new(1.0).unwrap(), Grid::new(0.0, 1.0, 5).unwrap())
            .solid(|x| x < 0.5);
    assert!(refusal(scalar.initial(|x| x).build()).contains("so does a solid cell"));
}
