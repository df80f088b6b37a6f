//! What the ends deliver, and budgets.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use approx::assert_abs_diff_eq;
use monoflux::boundaries::{FarField, Imposed, Side, SteadyOutflow};
use monoflux::norms::linf;
use monoflux::prelude::*;
use monoflux::systems::Burgers;

use crate::support::*;

#[test]
fn a_shut_gate_on_a_slope_loses_nothing() {
    struct Slope;
    impl Source<2> for Slope {
        fn rate<T: Real>(&self, u: &State<T, 2>, _: f64, _: f64) -> State<T, 2> {
            [T::zero(), u[0] * 9.81e-3].into()
        }
    }
    /// As a user would write it.
    struct Gate;
    impl Boundary<2> for Gate {
        fn ghost<T: Real>(&self, ghost: &Ghost<'_, T, 2>) -> State<T, 2> {
            [ghost.mirror()[0], -ghost.mirror()[1]].into()
        }

        fn imposed_flux(&self, _: f64) -> [Option<f64>; 2] {
            [Some(0.0), None]
        }
    }
    let builder = Solver::builder(water(), Grid::new(0.0, 1000.0, 100).unwrap())
        .initial(|x| [1.0 + 1e-3 * x, 0.0])
        .source(Slope);
    for (builder, stillness) in [
        (builder.clone().boundary(Gate), 0.1),
        (builder.boundary(Imposed::new().flux(0, |_| 0.0)), 1e-4),
    ] {
        for builder in [builder.clone(), builder.coupling(Strang(ImplicitRungeKutta))] {
            let mut solver = builder.build().unwrap();
            solver.advance_to(3600.0).unwrap();
            assert_within(1e-13, totals(&solver)[0], 1500.0, "the volume");
            assert!(
                solver.scheme().to_string().contains("Strang")
                    || linf(solver.states().map(|u| u[1])) < stillness
            );
        }
    }
}

/// Gas at one temperature in a long line, with friction: density and mass flux.
#[derive(Clone, Copy)]
struct Line;

const SOUND: f64 = 350.0;
const FRICTION: f64 = 0.01;

impl FluxSystem<2> for Line {
    fn flux<T: Real>(&self, u: &State<T, 2>) -> State<T, 2> {
        [u[1], u[1] * u[1] / u[0] + u[0] * (SOUND * SOUND)].into()
    }
}

impl Source<2> for Line {
    fn rate<T: Real>(&self, u: &State<T, 2>, _: f64, _: f64) -> State<T, 2> {
        [T::zero(), -u[1] * u[1].abs() / u[0] * FRICTION].into()
    }
}

/// With a flow of 250, and a density of 40 at the end, 50 km on.
fn steady_line(x: f64) -> [f64; 2] {
    let density = (0..20).fold(40.0, |density: f64, _| {
        (1600.0 + 2.0 * (250.0 / SOUND).powi(2) * (FRICTION * (5e4 - x) + (density / 40.0).ln()))
            .sqrt()
    });
    [density, 250.0]
}

fn line(right: impl Boundary<2>) -> Solver<2> {
    let builder =
        Solver::builder(Line, Grid::new(0.0, 5e4, 100).unwrap()).source(Line).budget(true);
    builder
        .left(Imposed::new().flux(0, |_| 250.0))
        .right(right)
        .initial(steady_line)
        .build()
        .unwrap()
}

#[test]
fn a_gas_line_delivers_the_flow_asked_for() {
    let mut solver =
        line(Imposed::new().function(|u| SOUND * SOUND * u[0], |_| SOUND * SOUND * 40.0));
    // A steady state depends a little on the step, which an end time would shorten.
    while solver.time() < 3e4 {
        solver.advance().unwrap();
    }
    let dt = solver.advance().unwrap();
    for face in [0, 50, 100] {
        assert_within(
            1e-11,
            solver.budget().unwrap().through_face(face).unwrap()[0] / dt,
            250.0,
            face,
        );
    }
    assert!(
        solver
            .iter()
            .all(|(x, u)| (u[0] - steady_line(x)[0]).abs() < 1e-2 && (u[1] - 250.0).abs() < 0.5)
    );
}

#[test]
fn an_open_end_holds_a_steady_flow_and_lets_waves_out() {
    let mut solver = line(SteadyOutflow);
    solver.advance_to(3600.0).unwrap();
    let worst = linf(
        solver
            .iter()
            .map(|(x, u)| (u[0] / steady_line(x)[0] - 1.0).abs().max((u[1] / 250.0 - 1.0).abs())),
    );
    assert!(worst < 2e-3, "{worst}");

    let far = FarField::new(|_| air().conserved(1.0, 0.0, 1.0));
    for builder in
        [Scheme::builder(air()).boundary(SteadyOutflow), Scheme::builder(air()).boundary(far)]
    {
        let bump = |x: f64| 1.0 + 0.1 * (-(20.0 * (x - 0.5)).powi(2)).exp();
        let mut solver = start(&builder.build().unwrap(), 200, |x| {
            air().conserved(bump(x).powf(1.0 / 1.4), 0.0, bump(x))
        });
        solver.advance_to(0.8).unwrap();
        let left = linf(solver.states().map(|u| air().primitive(&u)[2] - 1.0));
        assert!(left < 1e-3, "{left}");
    }
}

#[test]
fn only_incoming_waves_are_imposed() {
    for cells in [50, 400] {
        let scheme =
            Scheme::builder(Burgers).left(FarField::new(|t| 0.8 * (PI * t).sin())).build().unwrap();
        let (mut solver, mut range) = (start(&scheme, cells, |_| 0.0), [0.0f64; 2]);
        let watch = |solver: &Solver<1>| {
            range = [range[0].min(flat(solver)[0]), range[1].max(flat(solver)[0])];
            ControlFlow::Continue(())
        };
        solver.advance_with(4.0, watch).unwrap();
        assert!(range[0] > -1e-3 && range[1] > 0.79, "{range:?}");
    }
}

#[test]
fn the_budget_closes_in_every_cell() {
    let growth = Affine { rate: -0.3, slope: 0.2, drift: 0.0 };
    let builder = Scheme::builder(air()).budget(true).left(Imposed::new().flux(0, |_| 0.0));
    let sourced =
        each_coupling(builder.clone().source(growth)).map(|builder| (builder.build(), true));
    let plain = each_stepper(builder.clone())
        .into_iter()
        .chain([builder.courant(0.1)])
        .map(|builder| (builder.build(), false));
    for (scheme, has_source) in sourced.into_iter().chain(plain) {
        let mut solver = start(&scheme.unwrap(), 3200, |x| rough_gas((40.0 * x).floor()));
        let first = totals(&solver);
        (0..5).for_each(|_| _ = solver.advance().unwrap());
        let (before, dt): (Vec<_>, _) = (solver.states().collect(), solver.advance().unwrap());
        assert!(solver.clone().step(1.0).is_err());

        let (budget, dx) = (solver.budget().unwrap(), solver.grid().dx());
        for (cell, (after, before)) in solver.states().zip(before).enumerate() {
            let through =
                budget.through_face(cell).unwrap() - budget.through_face(cell + 1).unwrap();
            assert_abs_diff_eq!(
                (after - before) * dx,
                through + budget.added_to(cell).unwrap(),
                epsilon = 1e-14 * dx
            );
            assert!(has_source || budget.added_to(cell).unwrap().amax() < 1e-14 * dx);
        }
        let expected = (totals(&solver) * -0.3).add_scalar(0.1) * if has_source { dt } else { 0.0 };
        assert_abs_diff_eq!(budget.added(), expected, epsilon = 1e-3 * dt);
        let through = budget.total_through(Side::Left) - budget.total_through(Side::Right);
        assert_abs_diff_eq!(
            totals(&solver) - first,
            through + budget.total_added(),
            epsilon = 1e-13
        );
        assert!(budget.through(Side::Left)[0] == 0.0 && budget.through_face(3201).is_none());
    }
}

#[test]
fn a_subdomain_may_have_one_end_of_its_own() {
    let builder =
        Scheme::builder(water()).left(Imposed::new().flux(0, |_| 0.3)).right(Wall).budget(true);
    let scheme = builder.source(Affine { slope: 0.1, ..Affine::default() }).build().unwrap();
    let mut whole = start(&scheme, 64, |x| [1.0 + 0.2 * noise(x), 0.2 * noise(x + 1.0)]);
    let (before, ghosts): (Vec<[f64; 2]>, _) =
        (whole.states().map(Into::into).collect(), scheme.ghost_cells());
    whole.step(2e-3).unwrap();
    for (cells, held, end) in [
        (0..30, 0..30 + ghosts, Side::Right),
        (0..4, 0..4 + ghosts, Side::Right),
        (59..64, 59 - ghosts..64, Side::Left),
    ] {
        let mut workspace =
            Workspace::with_host_ghosts_at(&scheme, unit(64).part(cells.clone()).unwrap(), end)
                .unwrap();
        let mut part = before[held.clone()].to_vec();
        workspace.step_interleaved(&mut part, 0.0, 2e-3).unwrap();
        assert_eq!(
            part[cells.start - held.start..][..cells.len()].as_flattened(),
            &flat(&whole)[2 * cells.start..2 * cells.end]
        );
        assert_eq!(
            workspace.budget().unwrap().through(Side::Right),
            whole.budget().unwrap().through_face(cells.end).unwrap()
        );
    }
}
