//! Two and three dimensions: accuracy, invariants, errors, and a host's arrays.

use std::f64::consts::TAU;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use monoflux::boundaries::{Outflow, Periodic, Side, Wall};
use monoflux::cartesian::{Advection, Euler, Prescribed, Scheme, Solver, System, Workspace};
use monoflux::ndarray::{Array3, Axis, ShapeBuilder, s};
use monoflux::reconstructions::Minmod;
use monoflux::steppers::NessyahuTadmor;
use monoflux::{Error, Grid, Real, State};

use crate::catalogue::fields::{radial_dam_break, vortex};
use crate::random::bare::Bare;
use crate::support::*;

fn blast([x, y]: [f64; 2]) -> State<f64, 4> {
    let pressure = if (x - 0.3).hypot(y - 0.4) < 0.15 { 1e4 } else { 1e-4 };
    plane_air().conserved(
        if x + y < 0.8 { 1.0 } else { 1e-3 },
        [0.0, if y < 0.3 { -50.0 } else { 50.0 }],
        pressure,
    )
}

fn boxed_blast(cells: [usize; 2], threads: usize) -> Solver<4, 2> {
    let builder = Solver::builder(plane_air(), cells.map(unit)).boundary(Wall).courant(1.0);
    builder.threads(threads).initial(blast).build().unwrap()
}

fn sums<const M: usize, const D: usize>(solver: &Solver<M, D>) -> State<f64, M> {
    solver.iter().map(|(_, u)| u).sum()
}

#[test]
fn data_along_one_axis_give_the_one_dimensional_result_with_the_same_steps() {
    let gas = Euler::<3>::new(1.4).unwrap();
    for axis in 0..3 {
        let mut line =
            monoflux::Solver::builder(air(), unit(60)).right(Wall).initial(sod).build().unwrap();
        let grids = [0, 1, 2].map(|other| unit(if other == axis { 60 } else { 3 + other }));
        let lifted = |u: State<f64, 3>| {
            State::from_fn(|k, _| match k {
                0 => u[0],
                4 => u[2],
                _ => {
                    if k == 1 + axis {
                        u[1]
                    } else {
                        0.0
                    }
                }
            })
        };
        let builder = Solver::builder(gas, grids).side(axis, Side::Right, Wall);
        let mut block = builder.initial(|x| lifted(sod(x[axis]))).build().unwrap();
        line.advance_to(0.4).unwrap();
        block.advance_to(0.4).unwrap();
        assert_eq!(block.steps(), line.steps());
        let expected: Vec<_> = line.states().map(lifted).collect();
        for (x, u) in block.iter() {
            assert_abs_diff_eq!(u, expected[(60.0 * x[axis]) as usize], epsilon = 1e-12);
        }
    }
}

fn vortex_error(scheme: Scheme<4, 2>, cells: usize) -> f64 {
    let grids = [Grid::new(-5.0, 5.0, cells).unwrap(); 2];
    let field = Array3::from_shape_fn((cells, cells, 4), |(i, j, k)| {
        vortex(&plane_air(), [grids[0].centre(i), grids[1].centre(j)], 0.0)[k]
    });
    let mut solver = Solver::from_field(&scheme, grids, 0.0, 0, &field).unwrap();
    solver.advance_to(10.0).unwrap();
    100.0 * mean_error(&solver, |x| vortex(&plane_air(), x, 10.0)[0])
}

#[test]
fn the_vortex_is_second_order_and_the_flux_alone_is_enough() {
    let builder = || Scheme::builder(plane_air()).boundary(Periodic);
    let [coarse, fine] = [64, 128].map(|cells| vortex_error(builder().build().unwrap(), cells));
    let bare =
        vortex_error(Scheme::builder(Bare(plane_air())).boundary(Periodic).build().unwrap(), 64);
    let fourth = vortex_error(builder().fourth_order().build().unwrap(), 64);
    assert!(coarse < 1.15 * 6.8e-2 && fine < 1.15 * 1.7e-2 && (coarse / fine).log2() > 1.9);
    assert!(bare < 1.0e-1, "PyClaw's unsplit solver does better than {bare}");
    assert!(fourth < 1.15 * 1.2e-2);
}

/// What spreading out in rings takes from shallow water.
struct Rings;

impl monoflux::Source<2> for Rings {
    fn rate<T: Real>(&self, u: &State<T, 2>, r: f64, _: f64) -> State<T, 2> {
        u.map(|amount| -amount * u[1] / u[0] / r)
    }
}

#[test]
fn the_radial_dam_break_converges_to_a_fine_radial_solution() {
    let builder = monoflux::Solver::builder(water(), Grid::new(0.0, 4.0, 2000).unwrap());
    let start = |r| [radial_dam_break([r, 0.0])[0], 0.0];
    let mut radial = builder.source(Rings).left(Wall).initial(start).build().unwrap();
    radial.advance_to(0.3).unwrap();
    let depths: Vec<f64> = radial.states().map(|u| u[0]).collect();
    let errors = [40, 80, 160].map(|cells| {
        let builder = Solver::builder(plane_river(), [Grid::new(-2.5, 2.5, cells).unwrap(); 2]);
        let mut solver = builder.initial(radial_dam_break).build().unwrap();
        solver.advance_to(0.3).unwrap();
        mean_error(&solver, |[x, y]| depths[(500.0 * x.hypot(y)) as usize])
    });
    assert!(errors[0] > 1.7 * errors[1] && errors[1] > 1.7 * errors[2] && errors[2] < 3e-3);
}

#[test]
fn a_lake_on_a_rough_bed_stays_at_rest_with_and_without_islands() {
    for surface in [1.5, 0.3] {
        let builder = Solver::builder(plane_river(), [unit(20), unit(27)]).boundary(Wall);
        let bed = |[x, y]: [f64; 2]| noise(x + 7.0 * y);
        let before = builder.initial(|x| plane_river().at_rest(surface, bed(x))).build().unwrap();
        let mut after = before.clone();
        after.advance_to(3.0).unwrap();
        assert!(after.steps() > 300 && apart(&before.field(), &after.field()) < 1e-12);
    }
}

#[test]
fn a_flood_over_rough_dry_ground_keeps_its_water_and_its_bed() {
    let builder = Solver::builder(plane_river(), [unit(24), unit(30)]).boundary(Wall);
    let state = |[x, y]: [f64; 2]| {
        plane_river().at_rest(if x + y < 0.6 { 2.0 } else { -1.0 }, 0.2 * noise(x + 7.0 * y))
    };
    let mut solver = builder.initial(state).build().unwrap();
    let before = solver.clone();
    solver.advance_to(2.0).unwrap();
    assert_relative_eq!(sums(&solver)[0], sums(&before)[0], max_relative = 1e-12);
    assert!(
        solver
            .iter()
            .zip(before.iter())
            .all(|((_, u), (_, first))| u[0] >= 0.0 && u[3] == first[3])
    );
}

#[test]
fn blasts_between_walls_stay_admissible_and_conservative() {
    let mut plane = boxed_blast([40, 50], 1);
    let gas = Euler::<3>::new(1.4).unwrap();
    let state = |x: [f64; 3]| {
        gas.conserved(1.0, [0.0; 3], if x.iter().sum::<f64>() < 0.6 { 1e5 } else { 1e-5 })
    };
    let mut block =
        Solver::builder(gas, [10, 12, 14].map(unit)).boundary(Wall).initial(state).build().unwrap();
    let before = (sums(&plane), sums(&block));
    plane.advance_to(0.02).unwrap();
    block.advance_to(0.03).unwrap();
    assert!(plane.iter().all(|(_, u)| u[0] > 0.0 && plane_air().primitive::<f64, f64>(&u).2 > 0.0));
    assert!(block.iter().all(|(_, u)| u[0] > 0.0 && gas.primitive::<f64, f64>(&u).2 > 0.0));
    for (after, before) in [
        (sums(&plane)[0], before.0[0]),
        (sums(&plane)[3], before.0[3]),
        (sums(&block)[0], before.1[0]),
        (sums(&block)[4], before.1[4]),
    ] {
        assert_relative_eq!(after, before, max_relative = 1e-12);
    }
}

#[test]
fn threads_a_restart_and_a_host_change_no_bit() {
    let [mut alone, mut shared] = [1, 2].map(|threads| boxed_blast([70, 90], threads));
    (0..7).for_each(|_| _ = alone.advance().unwrap());
    let (scheme, grids) = (alone.scheme().clone(), *alone.grids());
    let mut restarted =
        Solver::from_field(&scheme, grids, alone.time(), alone.steps(), &alone.field()).unwrap();
    (0..33).for_each(|_| _ = (alone.advance().unwrap(), restarted.advance().unwrap()));
    (0..40).for_each(|_| _ = shared.advance().unwrap());
    assert!(alone.retakes() > 0 && alone.guarded_nodes() > 0, "{}", alone.retakes());
    let expected = field_bits(alone.field());
    assert!(field_bits(shared.field()) == expected && field_bits(restarted.field()) == expected);
    assert_eq!(alone.guarded_nodes(), shared.guarded_nodes());

    // In Fortran's order, with a border of the host's own.
    let mut padded = Array3::zeros((72, 92, 4).f());
    let mut inner = padded.slice_mut(s![1..71, 1..91, ..]);
    inner.assign(&alone.field());
    let mut workspace = Workspace::new(&scheme, grids).unwrap();
    for _ in 0..3 {
        let dt = workspace.stable_step(&inner, alone.time()).unwrap();
        assert_eq!(dt, alone.stable_step().unwrap());
        workspace.step(&mut inner, alone.time(), 0.5 * dt, alone.steps()).unwrap();
        alone.step(0.5 * dt).unwrap();
    }
    assert!(field_bits(&inner) == field_bits(alone.field()));
}

#[test]
fn a_step_that_fails_in_its_second_sweep_loses_nothing_and_names_the_cell() {
    let state = |[x, y]: [f64; 2]| {
        plane_air().conserved(
            1.0,
            [0.0, if (x - 0.35).hypot(y - 0.625) < 0.01 { 30.0 } else { 0.0 }],
            1.0,
        )
    };
    let mut solver =
        Solver::builder(plane_air(), [unit(10), unit(20)]).initial(state).build().unwrap();
    let (before, mut field) = (solver.clone(), solver.field().to_owned());
    let error = solver.step(0.004).unwrap_err();
    let Error::CourantExceeded { at, .. } = error else { panic!("{error}") };
    assert!(at.cell() == [3, 12] && error.to_string().contains("cell [3, 12]"));
    assert_abs_diff_eq!(at.position(), &[0.35, 0.625][..], epsilon = 1e-15);
    let mut workspace = Workspace::new(solver.scheme(), *solver.grids()).unwrap();
    assert_eq!(workspace.step(&mut field, 0.0, 0.004, 0), Err(error));
    let expected = field_bits(before.field());
    assert!(field_bits(solver.field()) == expected && field_bits(&field) == expected);
    assert_eq!(solver.time(), 0.0);
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let builder = || Solver::builder(plane_air(), [unit(5), unit(6)]);
    let mut field = boxed_blast([5, 6], 1).field().to_owned();
    assert!(refusal(builder().build()).contains("no initial data"));
    assert!(refusal(builder().field(&field).sides(2, Wall).build()).contains("axis"));
    assert!(refusal(builder().field(&field.t()).build()).contains("first axis"));
    assert!(refusal(builder().field(&field.index_axis(Axis(2), 0)).build()).contains("shape"));
    let solid = Prescribed::new(|_: [f64; 3], _| [1.0, 0.0, 0.0, 1.0]);
    assert!(refusal(builder().field(&field).boundary(solid).build()).contains("dimensions"));
    assert!(
        refusal(builder().field(&field).side(1, Side::Left, Periodic).build()).contains("eriodic")
    );
    assert!(
        refusal(Solver::builder(plane_air(), [unit(1 << 20); 2]).initial(blast).build())
            .contains("limit")
    );
    field[[4, 2, 3]] = -1.0;
    assert!(refusal(builder().field(&field).build()).contains("cell [4, 2]"));
}

/// Gravity, and a stiff drag that grows with the density and with `x`.
struct Weight;

impl monoflux::cartesian::Source<4, 2> for Weight {
    fn rate<T: Real>(&self, u: &State<T, 4>, [x, _]: [f64; 2], _: f64) -> State<T, 4> {
        [T::zero(), u[0] * u[1] * (-300.0 * x), -u[0], -u[2]].into()
    }
}

#[test]
fn the_product_is_the_derivative_of_the_step_with_and_without_a_source() {
    let builder = Scheme::builder(plane_air()).sides(0, Wall).sides(1, Periodic);
    product_matches_differences(&builder.clone().build().unwrap());
    product_matches_differences(&builder.source(Weight).build().unwrap());
}

fn product_matches_differences(scheme: &Scheme<4, 2>) {
    let mut workspace = Workspace::new(scheme, [unit(9), unit(11)]).unwrap();
    let random = |seed| {
        Array3::from_shape_fn((9, 11, 4), |(i, j, k)| noise((seed + 100 * i + 5 * j + k) as f64))
    };
    let (field, direction) =
        (0.2 * random(0) + monoflux::ndarray::arr1(&[1.0, 0.0, 0.0, 2.5]), random(5000));
    for steps in [0, 1] {
        let [ahead, behind] = [1e-7, -1e-7].map(|by| {
            let mut moved = &field + by * &direction;
            workspace.step(&mut moved, 0.0, 0.03, steps).unwrap();
            moved
        });
        let product = workspace.derivative(&field, &direction, 0.0, 0.03, steps).unwrap();
        assert!(
            apart(&product.view().into_dyn(), &((ahead - behind) / 2e-7).view().into_dyn()) < 1e-6
        );
    }
}

#[test]
fn a_dye_keeps_its_bounds_for_ten_laps_in_either_precision_and_with_named_parts() {
    let (wind, grids) = (Advection::new([1.0, -0.5]).unwrap(), [unit(30), unit(24)]);
    let disc = |[x, y]: [f64; 2]| [f64::from((x - 0.5).hypot(y - 0.5) < 0.3)];
    let builder = || Solver::builder(wind, grids).boundary(Periodic).initial(disc);
    for builder in
        [builder(), builder().reconstruction(Minmod).stepper(NessyahuTadmor).courant(0.6)]
    {
        let mut solver = builder.build().unwrap();
        let before = sums(&solver);
        solver.advance_to(10.0).unwrap();
        assert_relative_eq!(sums(&solver), before, max_relative = 1e-12);
        assert!(solver.iter().all(|(_, u)| (-1e-14..=1.0 + 1e-14).contains(&u[0])));
        assert!(solver.state([15, 12]).unwrap()[0] > 0.5 && solver.state([15, 24]).is_none());
    }
    let builder = Solver::<1, 2, f32>::builder_with_precision(wind, grids);
    let mut single = builder.boundary(Periodic).initial(disc).build().unwrap();
    single.advance_to(10.0).unwrap();
    assert!(single.iter().all(|(_, u)| (-1e-6..=1.0 + 1e-6).contains(&u[0])));
}

#[test]
fn a_wave_enters_obliquely_through_prescribed_sides() {
    let exact = |[x, y]: [f64; 2], t: f64| [(TAU * (x + y - 1.5 * t)).sin()];
    let errors = [32, 64, 128].map(|cells| {
        let builder = Solver::builder(Advection::new([1.0, 0.5]).unwrap(), [unit(cells); 2]);
        let builder = builder.boundary(Prescribed::new(exact)).side(1, Side::Right, Outflow);
        let mut solver = builder.initial(|_| [0.0]).build().unwrap();
        solver.advance_to(2.5).unwrap();
        mean_error(&solver, |x| exact(x, 2.5)[0])
    });
    assert!(errors[0] > 3.5 * errors[1] && errors[1] > 3.5 * errors[2]);
}

#[test]
fn a_moving_shore_along_either_axis_gives_the_one_dimensional_result() {
    let (river, grid) =
        (monoflux::systems::River::new(9.81).unwrap(), Grid::new(0.0, 4.0, 60).unwrap());
    let bowl =
        |x: f64| [(0.5 * (1.0 - (x - 1.5).powi(2))).max(0.0), 0.0, 0.5 * ((x - 2.0).powi(2) - 1.0)];
    let mut line = monoflux::Solver::builder(river, grid).initial(bowl).build().unwrap();
    line.advance_to(0.6).unwrap();
    let depths: Vec<f64> = line.states().map(|u| u[0]).collect();
    for axis in 0..2 {
        let grids = [0, 1].map(|other| if other == axis { grid } else { unit(3) });
        let lifted = |x: [f64; 2]| [bowl(x[axis])[0], 0.0, 0.0, bowl(x[axis])[2]];
        let mut plane = Solver::builder(plane_river(), grids).initial(lifted).build().unwrap();
        plane.advance_to(0.6).unwrap();
        let apart =
            plane.greatest(|x, u| (u[0] - depths[(15.0 * x[axis]) as usize]).abs()).unwrap();
        assert!(apart < 1e-12, "along {axis}: {apart:e}");
    }
}

#[test]
fn a_built_in_system_has_nothing_along_an_axis_that_it_lacks() {
    fn check<const M: usize, const D: usize>(system: impl System<M, D>) {
        let u = State::<f64, M>::from_fn(|k, _| 1.0 + (k * k) as f64);
        assert!(system.flux(D - 1, &u).iter().all(|flux| flux.is_finite()));
        for axis in [D, D + 1, usize::MAX] {
            assert!(system.flux(axis, &u).iter().all(|flux| flux.is_nan()));
            assert!(
                system.wave_speed(axis, &u).is_none() && system.eigenvectors(axis, &u).is_none()
            );
            assert!(system.reflect(axis, &u).is_none() && system.straddle(axis, &u, &u).is_none());
            assert!(
                system.product(axis, &u, &u).is_none()
                    && system.product_between(axis, &u, &u).is_none()
            );
        }
    }
    check(plane_air());
    check(Euler::<3>::new(1.4).unwrap());
    check(plane_river());
    check(Advection::new([1.0, 2.0]).unwrap());
}

#[test]
fn a_lines_prescribed_state_is_the_same_all_along_a_side() {
    let builder = Solver::builder(Advection::new([0.0, 1.0]).unwrap(), [unit(5), unit(20)]);
    let ramp = monoflux::boundaries::Prescribed::new(|y, t| t - y);
    let mut solver = builder.sides(1, ramp).initial(|[_, y]| -y).build().unwrap();
    solver.advance_to(0.5).unwrap();
    assert!(solver.greatest(|[_, y], u| (u[0] - (0.5 - y)).abs()).unwrap() < 1e-12);
}
