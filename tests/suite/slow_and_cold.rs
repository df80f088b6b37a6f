//! The default scheme on slow vortices, cold streams and strong shocks: it adds no energy, and its
//! variations stay bounded.

use std::f64::consts::TAU;

use clap::ValueEnum;
use monoflux::boundaries::{Imposed, Side};
use monoflux::cartesian::{self, System};
use monoflux::exact::SubcriticalBump;
use monoflux::ndarray::Array2;
use monoflux::prelude::*;
use monoflux::systems::{Advection, JinXin};

use crate::catalogue::fields::{NOH_GAMMA, gresho, noh};
use crate::catalogue::{FieldProblem, Problem, Settings, shu_osher, two_blasts};
use crate::random::bare::Bare;
use crate::support::*;

type Plane = cartesian::Solver<4, 2>;

fn kinetic_energy(solver: &Plane) -> f64 {
    solver.integral(|_, u| (u[1] * u[1] + u[2] * u[2]) / u[0]).unwrap()
}

/// The share of its kinetic energy that Gresho's vortex has at the end.
fn kept(system: impl System<4, 2>, cells: usize, mach: f64, end: f64) -> f64 {
    let builder = cartesian::Solver::builder(system, [Grid::new(-0.5, 0.5, cells).unwrap(); 2]);
    let start = |x| gresho(&plane_air(), x, mach);
    let mut solver = builder.boundary(Periodic).initial(start).build().unwrap();
    let before = kinetic_energy(&solver);
    solver.advance_to(end).unwrap();
    kinetic_energy(&solver) / before
}

#[test]
fn a_slow_vortex_keeps_most_of_its_energy_and_gains_none() {
    for (mach, least) in [(0.1, 0.93), (0.01, 0.6)] {
        let kept = kept(plane_air(), 40, mach, 1.0);
        assert!((least..=1.0).contains(&kept), "Mach {mach}: {kept}");
    }
}

#[test]
fn the_flux_alone_tells_shear_from_the_contact() {
    let [given, bare] = [kept(plane_air(), 20, 0.02, 0.1), kept(Bare(plane_air()), 20, 0.02, 0.1)];
    assert!(given < 1.0 && (bare - given).abs() < 0.02, "{given} {bare}");

    // A jump in density and in the velocity across it, in a wind that mixes them in any other basis.
    fn jumps(system: impl System<4, 2>) -> Plane {
        let slab = |[x, _]: [f64; 2]| {
            let inside = f64::from((0.3..0.6).contains(&x));
            plane_air().conserved(1.0 + inside, [1.0, 0.5 + 0.1 * inside], 1.0)
        };
        let grids = [unit(50), Grid::new(0.0, 1.0, 3).unwrap()];
        let builder = cartesian::Solver::builder(system, grids).boundary(Periodic);
        let mut solver = builder.initial(slab).build().unwrap();
        (0..100).for_each(|_| solver.step(0.005).unwrap());
        solver
    }
    let gap = apart(&jumps(plane_air()).field(), &jumps(Bare(plane_air())).field());
    assert!(gap < 1e-4, "{gap}");
}

#[test]
fn noise_in_a_gas_at_rest_dies_away() {
    let still = |[x, y]: [f64; 2]| {
        plane_air().conserved(1.2, [0.0, 1.0].map(|k| 340e-6 * noise(x + 97.0 * y + k)), 1e5)
    };
    let builder = cartesian::Solver::builder(plane_air(), [unit(40); 2]).boundary(Periodic);
    let mut solver = builder.initial(still).build().unwrap();
    let mut before = kinetic_energy(&solver);
    for _ in 0..3 {
        (0..3000).for_each(|_| _ = solver.advance().unwrap());
        let now = kinetic_energy(&solver);
        assert!(now < before, "{now} {before}");
        before = now;
    }
}

fn cold_inflow<S: System<4, 2>>(
    system: fn(cartesian::Euler<2>) -> S,
    cells: usize,
) -> cartesian::Builder<S, 4, 2, f64, cartesian::ForSolver<4, 2>> {
    let gas = cartesian::Euler::<2>::new(NOH_GAMMA).unwrap();
    let inflow = cartesian::Prescribed::new(cold_gas as fn(_, _) -> _);
    let builder = cartesian::Solver::builder(system(gas), [unit(cells); 2]).boundary(Wall);
    builder.side(0, Side::Right, inflow).side(1, Side::Right, inflow).initial(|x| cold_gas(x, 0.0))
}

fn cold_gas(x: [f64; 2], t: f64) -> State<f64, 4> {
    noh(&cartesian::Euler::new(NOH_GAMMA).unwrap(), x, t)
}

#[test]
fn nohs_inflow_stays_smooth_and_its_plateau_level() {
    let solvers = [cold_inflow(|gas| gas, 100).build(), cold_inflow(Bare, 50).build()];
    for (mut solver, inner) in solvers.map(Result::unwrap).into_iter().zip([0.15, 0.3]) {
        solver.advance_to(2.0).unwrap();
        for (x, u) in solver.iter() {
            let r = x[0].hypot(x[1]);
            assert!(!(inner..0.6).contains(&r) || (15.0..17.0).contains(&u[0]), "{x:?}: {}", u[0]);
            if r > 0.75 {
                assert_within(0.07, u[0], cold_gas(x, 2.0)[0], x);
            }
        }
    }
}

#[test]
fn nohs_variations_grow_less_than_those_of_a_uniform_stream_as_cold() {
    // In the stream nothing is limited. Noise in its velocity piles up density, until sound can spread that.
    let stream = cold_inflow(|gas| gas, 40).boundary(Periodic).initial(|_| cold_gas([1.0; 2], 0.0));
    let own = stream.build().unwrap().growth_of_variations(1.0).unwrap();
    for solver in [cold_inflow(|gas| gas, 40).build(), cold_inflow(Bare, 24).build()] {
        let growth = solver.unwrap().growth_of_variations(2.0).unwrap();
        assert!(growth < 100.0 && own > 100.0, "{growth} {own}");
    }
}

#[test]
fn a_contact_in_a_cold_stream_stays_as_sharp_and_leaves_the_pressure_level() {
    let [warm, cold] = [40.0, 1e-3].map(|pressure| {
        let slab =
            |x: f64| air().conserved(1.0 + f64::from((0.3..0.6).contains(&x)), 2.0, pressure);
        let mut solver = start(&rings(air())[0], 100, slab);
        (0..1000).for_each(|_| solver.step(0.0005).unwrap());
        for u in solver.states() {
            assert_within(1e-9, 0.4 * (u[2] - 0.5 * u[1] * u[1] / u[0]), pressure, "the pressure");
        }
        solver.integral(|x, u| (u[0] - slab(x)[0]).abs()).unwrap()
    });
    assert!(cold < 1.1 * warm, "{cold} {warm}");
}

#[test]
fn a_cold_gas_that_is_limited_by_component_is_told_of_the_default() {
    let mut solver = cold_inflow(|gas| gas, 100).reconstruction(Minmod).build().unwrap();
    assert!(refusal(solver.advance_to(2.0)).contains("use the default slopes"));
}

#[test]
fn a_stream_too_fast_for_its_eigenvectors_to_be_computed_gains_no_energy() {
    let scheme = Scheme::builder(Bare(air())).boundary(Periodic).courant(0.3).build().unwrap();
    let mut solver = start(&scheme, 35, |x| air().conserved(1.2, 3.4e5 + 10.0 * noise(x), 1e5));
    let before = solver.entropy_excess().unwrap();
    for _ in 0..100 {
        solver.advance().unwrap();
        assert!(solver.entropy_excess().unwrap() < 1.02 * before, "step {}", solver.steps());
    }
}

fn assert_bounded(problems: impl IntoIterator<Item = Problem>, cells: usize) {
    for problem in problems {
        let simulation = problem.start(cells, &Settings::default()).unwrap();
        let growth = simulation.growth_of_variations().unwrap();
        println!("{problem:?} on {cells} cells: {growth:.1}");
        assert!(growth < 100.0, "{problem:?} on {cells} cells: {growth}");
    }
}

#[test]
fn variations_stay_bounded_on_every_problem_of_a_line() {
    use Problem::*;
    let takes_long =
        |problem: &Problem| matches!(problem, LakeAtRest | LakeEmerged | SubcriticalBump);
    let all = Problem::value_variants().iter().copied();
    assert_bounded(all.clone().filter(|problem| !takes_long(problem)), 200);
    assert_bounded(all.filter(takes_long), 40);
    assert_bounded([ShuOsher, DryDamBreak, Pember], 800);
}

#[test]
fn a_kink_that_stands_still_feeds_no_zigzag_through_the_sensor() {
    let (inflow, outflow) =
        (Imposed::new().flux(0, |_| 4.42), Imposed::new().component(0, |_| 2.0));
    let scheme = Scheme::builder(river()).left(inflow).right(outflow).build().unwrap();
    let solver = on(&scheme, [0.0, 25.0], 800, |x| river().at_rest(2.0, SubcriticalBump::bed(x)));
    let growth = solver.growth_of_variations(16.0).unwrap();
    assert!(growth < 100.0, "{growth}");
}

#[test]
#[ignore = "it takes minutes"]
fn variations_stay_bounded_on_fine_grids_and_in_fields() {
    use FieldProblem::*;
    for cells in [200, 800] {
        assert_bounded(Problem::value_variants().iter().copied(), cells);
    }
    for (problem, cells) in
        [(Vortex, 200), (RadialDamBreak, 200), (Gresho, 80), (Blast3d, 24), (Noh, 100)]
    {
        let simulation = problem.start(cells, &Settings::default()).unwrap();
        let growth = simulation.growth_of_variations().unwrap();
        println!("{problem:?} on {cells} cells: {growth:.1}");
        assert!(growth < 100.0, "{problem:?}: {growth}");
    }
}

#[test]
fn variations_stay_bounded_long_after_two_blasts_have_met() {
    let given = Scheme::builder(air()).boundary(Wall).build().unwrap();
    let bare = Scheme::builder(Bare(air())).boundary(Wall).build().unwrap();
    for (scheme, cells) in [(&given, 200), (&given, 800), (&bare, 400)] {
        let solver = start(scheme, cells, |x| two_blasts(&air(), x));
        let growth = solver.growth_of_variations(0.3).unwrap();
        assert!(growth < 100.0, "{cells} cells: {growth}");
    }
}

#[test]
fn a_derivative_through_shu_and_oshers_shock_is_that_of_a_difference() {
    let (scheme, grid) =
        (Scheme::builder(air()).build().unwrap(), Grid::new(-5.0, 5.0, 200).unwrap());
    let start = |size: f64| {
        on(&scheme, [-5.0, 5.0], 200, |x| {
            shu_osher(&air(), x) + State::from([0.0, size * x.sin(), 0.0])
        })
    };
    let mut solvers = [0.0, 1e-3, -1e-3].map(start);
    let mut change =
        Array2::from_shape_fn((200, 3), |(i, k)| f64::from(k == 1) * grid.centre(i).sin());
    for _ in 0..200 {
        change = solvers[0].derivative(&change, 0.009).unwrap();
        solvers.iter_mut().for_each(|solver| solver.step(0.009).unwrap());
    }
    let misfit = |solver: &Solver<3>| solver.states().map(|u| 0.5 * u[0] * u[0]).sum::<f64>();
    let exact: f64 =
        solvers[0].states().zip(change.column(0)).map(|(u, change)| u[0] * change).sum();
    assert_within(
        0.01,
        exact,
        (misfit(&solvers[1]) - misfit(&solvers[2])) / 2e-3,
        "the derivative",
    );
}

#[test]
fn each_step_damps_a_slow_wave_by_the_fourth_power_of_its_phase() {
    // Stiff relaxation to no flux at all, whose limit is the heat equation with a diffusivity of τ.
    for (tau, cells) in [(1e-4, 100), (1e-5, 100), (1e-6, 100), (1e-5, 200)] {
        let moments = JinXin::new(Advection::new(0.0).unwrap(), 1.0, tau).unwrap();
        let scheme = Scheme::builder(moments).source(moments).boundary(Periodic).build().unwrap();
        let mut solver = start(&scheme, cells, |x| [(TAU * x).sin(), -tau * TAU * (TAU * x).cos()]);
        let height =
            |solver: &Solver<2>| solver.iter().map(|(x, u)| u[0] * (TAU * x).sin()).sum::<f64>();
        solver.advance_to(1.0).unwrap();
        let (before, steps) = (height(&solver), solver.steps());
        solver.advance_to(5.0).unwrap();
        let (lost, due) = ((before / height(&solver)).ln(), 4.0 * tau * TAU * TAU);
        let by_steps = (solver.steps() - steps) as f64 * (TAU / cells as f64).powi(4);
        assert_within(0.06, lost - due, by_steps / 192.0, (tau, cells));
    }
}
