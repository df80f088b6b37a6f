//! `⟨w, J v⟩ = ⟨Jᵀw, v⟩` where random problems do not go: long lines, hosts, threads and other schemes.

use monoflux::boundaries::{FarField, Imposed, Side};
use monoflux::cartesian;
use monoflux::ndarray::{Array, ArrayD, Ix2};
use monoflux::prelude::*;
use monoflux::systems::Burgers;

use super::like;
use crate::support::*;

/// `forward` and `backward` are the two products.
#[track_caller]
fn assert_transposes(
    field: &ArrayD<f64>,
    forward: impl FnOnce(&ArrayD<f64>) -> ArrayD<f64>,
    backward: impl FnOnce(&ArrayD<f64>) -> ArrayD<f64>,
    what: impl std::fmt::Display,
) {
    let (direction, weights) = (like(&field.view(), 0.1), like(&field.view(), 0.6));
    let (left, right) = (forward(&direction) * &weights, backward(&weights) * &direction);
    let size = left.map(|term| term.abs()).sum();
    assert!(
        (left.sum() - right.sum()).abs() < 1e-13 * size,
        "{what}: {} {}",
        left.sum(),
        right.sum()
    );
}

#[track_caller]
fn assert_step<const M: usize, const D: usize>(
    solver: impl Into<cartesian::Solver<M, D>>,
    share: f64,
) {
    let solver = solver.into();
    let dt = share * solver.stable_step().unwrap();
    assert_transposes(
        &solver.field().to_owned(),
        |direction| solver.derivative(direction, dt).unwrap(),
        |weights| solver.transposed_derivative(weights, dt).unwrap(),
        solver.scheme(),
    );
}

#[test]
fn every_scheme_on_long_and_short_steps() {
    let builder = Scheme::builder(air()).left(Wall);
    let spline = MonotoneCubic::default();
    let others = [builder.clone().guard(false), builder.clone().characteristic(spline)];
    for scheme in
        each_stepper(builder).into_iter().chain(others).map(|builder| builder.build().unwrap())
    {
        for (cells, share) in [(3, 0.5), (9, 0.1), (40, 0.6), (40, 0.2)] {
            assert_step(start(&scheme, cells, rough_gas), share);
        }
    }
    for scheme in each_scheme(Scheme::builder(Burgers).source(Affine::decay(1e-2))) {
        assert_step(start(&scheme, 20, |x| 1.0 + noise(x)), 0.3);
    }
}

#[test]
fn the_guard_and_an_imposed_flux() {
    let parting = |x: f64| air().conserved(1.0, if x < 0.5 { -30.0 } else { 30.0 + noise(x) }, 1.0);
    let mut guarded = 0;
    for courant in [0.9, 0.1] {
        let mut solver =
            start(&Scheme::builder(air()).courant(courant).build().unwrap(), 40, parting);
        for _ in 0..30 {
            assert_step(solver.clone(), 0.8);
            solver.step(0.8 * solver.stable_step().unwrap()).unwrap();
        }
        guarded += u32::from(solver.guarded_nodes() > 0);
    }
    assert_eq!(guarded, 2);
    let outlet = |flux: f64| Imposed::new().flux(0, move |_| flux);
    let drained = Scheme::builder(air()).left(outlet(-0.3)).right(outlet(0.3)).build().unwrap();
    let leaving = |x: f64| air().conserved(1.0 + 0.1 * noise(x), 0.7 * (x - 0.5), 1.0);
    assert_step(start(&drained, 30, leaving), 0.5);
}

#[test]
fn tiles_and_threads_change_no_bit() {
    for builder in [Scheme::builder(air()).boundary(Periodic), Scheme::builder(air()).left(Wall)] {
        let [one, two] = [1, 2].map(|threads| {
            let scheme = builder.clone().threads(threads).build().unwrap();
            start(&scheme, 4500, |x| air().conserved(2.0 + (90.0 * x).sin().min(0.9), 0.3, 1.0))
        });
        let (weights, dt) = (like(&one.field(), 0.0), one.stable_step().unwrap());
        let product =
            |solver: &Solver<3>| field_bits(&solver.transposed_derivative(&weights, dt).unwrap());
        assert!(product(&one) == product(&two));
        assert_step(two, 0.9);
    }
}

fn rough_plane([x, y]: [f64; 2]) -> State<f64, 4> {
    let at = |seed: f64| 0.3 * noise(x + 7.0 * y + seed);
    plane_air().conserved(1.0 + at(0.0), [at(1.0), at(2.0)], 1.0 + at(3.0))
}

#[test]
fn both_orders_of_sweeps_and_their_mean_among_solid_cells() {
    let far = FarField::new(|_| plane_air().conserved(1.0, [0.3, 0.1], 1.0));
    for (is_symmetric, steps) in [(false, 0), (false, 1), (true, 0)] {
        let builder = cartesian::Solver::builder(plane_air(), [unit(9), unit(7)]).boundary(far);
        let builder = builder.sides(0, Periodic).solid(|[x, y]| noise(x + 3.0 * y) > 0.9);
        let builder = builder.symmetric(is_symmetric).start_step(steps).initial(rough_plane);
        assert_step(builder.build().unwrap(), 0.6);
    }
}

#[test]
fn a_hosts_ghost_cells_get_their_weights() {
    let scheme = cartesian::Scheme::builder(plane_air()).boundary(Wall).build().unwrap();
    let (halo, sides) =
        (scheme.ghost_cells(), [(0, Side::Left), (1, Side::Left), (1, Side::Right)]);
    let workspace =
        cartesian::Workspace::with_host_ghosts_at(&scheme, [unit(5), unit(4)], sides).unwrap();
    let field = ArrayD::from_shape_fn(vec![5 + halo, 4 + 2 * halo, 4], |at| {
        rough_plane([at[0] as f64, at[1] as f64])[at[2]]
    });
    for steps in 0..2 {
        assert_transposes(
            &field,
            |direction| workspace.clone().derivative(&field, direction, 0.0, 0.05, steps).unwrap(),
            |weights| {
                workspace.clone().transposed_derivative(&field, weights, 0.0, 0.05, steps).unwrap()
            },
            steps,
        );
    }
    let line = Scheme::builder(air()).build().unwrap();
    let workspace = Workspace::with_host_ghosts(&line, unit(6)).unwrap();
    let field = Array::from_shape_fn(Ix2(6 + 2 * halo, 3), |(cell, k)| rough_gas(cell as f64)[k])
        .into_dyn();
    assert_transposes(
        &field,
        |direction| workspace.clone().derivative(&field, direction, 0.0, 0.04).unwrap(),
        |weights| workspace.clone().transposed_derivative(&field, weights, 0.0, 0.04).unwrap(),
        "a line",
    );
}
