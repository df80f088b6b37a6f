//! Solutes that compete for a surface, as they pass through a column.

use monoflux::boundaries::{FarField, Imposed};
use monoflux::prelude::*;
use monoflux::systems::Linear;

use crate::network::{Factor::*, Network, Reaction, SPECIES};

/// `c_t + c_x = −r` and `q_t = r`, with `r = (K·c·(free sites) − q)/τ`. The `q` follow the `c`.
fn column<const M: usize>(
    affinities: &[f64],
    sites: f64,
    tau: f64,
) -> Builder<Linear<M>, M, f64, Network> {
    let solutes = affinities.len();
    let reactions = affinities.iter().enumerate().map(|(k, affinity)| Reaction {
        sides: [[Species(k), Sites(sites, solutes)], [Species(solutes + k), One]],
        constants: [affinity / tau, 1.0 / tau],
        change: std::array::from_fn(|j| f64::from(j == solutes + k) - f64::from(j == k)),
    });
    let speeds = std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j && i < solutes)));
    Scheme::builder(Linear::new(speeds).unwrap()).source(Network(reactions.collect()))
}

fn start<const M: usize>(
    builder: Builder<Linear<M>, M, f64, Network>,
    cells: usize,
    state: impl Fn(f64) -> [f64; M],
) -> Solver<M> {
    let grid = Grid::new(0.0, 1.0, cells).unwrap();
    Solver::from_values(&builder.build().unwrap(), grid, 0.0, grid.centres().map(state)).unwrap()
}

#[test]
fn an_overfull_surface_gives_back_what_it_cannot_hold() {
    let mut solver =
        start(column(&[100.0, 1000.0], 1.0, 1e-6), 100, |_| [1.0, 1.0, 0.5, 0.51, 0.0, 0.0]);
    solver.step(0.009).unwrap();
    let u = solver.state(50).unwrap();
    assert!((u[0] - 1.3353).abs() < 1e-3 && (u[1] - 0.6760).abs() < 1e-3, "{u}");
}

#[test]
fn a_column_holds_its_feed_and_the_weaker_solute_rolls_up() {
    let feed = [1.0, 1.0, 1e3 / 1101.0, 1e4 / 1101.0, 0.0, 0.0];
    let builder = column(&[100.0, 1000.0], 10.0, 1e-6).left(Prescribed::new(move |_, _| feed));
    let mut solver = start(builder, 200, |_| [0.0; SPECIES]);
    solver.advance_to(4.0).unwrap();
    for k in 0..2 {
        let held = solver.integral(|_, u| u[k] + u[2 + k]).unwrap();
        assert!((held / 4.0 - 1.0).abs() < 0.01, "{k}: {held}");
    }
    let plateau = solver.state(105).unwrap()[0];
    assert!((plateau - 1.9955).abs() < 2e-3, "{plateau}");
}

#[test]
fn a_plug_leaves_nothing_negative_behind() {
    let plug =
        |x| if (0.1..0.3).contains(&x) { [1.0, 1.0, 0.0, 0.0, 0.0, 0.0] } else { [0.0; SPECIES] };
    let mut solver = start(column(&[100.0, 1e4], 0.5, 1e-2), 200, plug);
    let mut lowest = 0.0_f64;
    solver
        .advance_with(3.0, |solver| {
            lowest = solver.states().map(|u| u.min()).fold(lowest, f64::min);
            std::ops::ControlFlow::Continue(())
        })
        .unwrap();
    assert!(lowest > -1e-12, "{lowest:e}");
}

#[test]
fn a_feed_through_an_end_that_works_by_waves_is_not_absorbed_outside() {
    let builder = column(&[100.0], 10.0, 1e-6);
    let far = |bound: f64| FarField::new(move |_| [1.0, bound]);
    let ends = [
        builder.clone().left(far(0.0)),
        builder.clone().left(far(1e3 / 101.0)),
        builder.left(Imposed::new().component(0, |_| 1.0)),
    ];
    for (end, builder) in ends.into_iter().enumerate() {
        let mut solver = start(builder, 200, |_| [0.0; 2]);
        solver.advance_to(5.0).unwrap();
        let held = solver.integral(|_, u| u.sum()).unwrap();
        assert!((held / 5.0 - 1.0).abs() < 0.01, "{end}: {held}");
    }
}

#[test]
fn a_far_field_lets_out_the_waves_of_an_equilibrium() {
    // Strain, velocity and stress in a solid that relaxes: its waves slow from 3 to 1.
    let mut matrix = [[0.0; SPECIES]; SPECIES];
    (matrix[0][1], matrix[1][2], matrix[2][1]) = (-1.0, -1.0, -9.0);
    let relaxation = Reaction {
        sides: [[Species(0), One], [Species(2), One]],
        constants: [1e8; 2],
        change: [0.0, 0.0, 1.0, 0.0, 0.0, 0.0],
    };
    let builder = Scheme::builder(Linear::new(matrix).unwrap()).source(Network(vec![relaxation]));
    let mut solver = start(builder.boundary(FarField::new(|_| [0.0; SPECIES])), 100, |x| {
        let pulse = (-100.0 * (x - 0.5).powi(2)).exp();
        [pulse, -pulse, pulse, 0.0, 0.0, 0.0]
    });
    solver.advance_to(1.0).unwrap();
    let echo = solver.greatest(|_, u| u.amax()).unwrap();
    assert!(echo < 0.01, "{echo}");
}
