//! Sources, coefficients and balance in several dimensions.

use std::f64::consts::TAU;

use approx::assert_relative_eq;
use monoflux::boundaries::{Imposed, Periodic, Side, SteadyOutflow, Wall};
use monoflux::cartesian::{Advection, Builder, ForSolver, River, Solver, Source, System};
use monoflux::nalgebra::{Complex, Matrix3, Vector3};
use monoflux::sources::Manning;
use monoflux::{Coefficient, Grid, Real, State};

use crate::support::*;

/// `u_t + ∇·v = 0` and `v_t + ∇u = (au − v)/τ`.
#[derive(Clone, Copy)]
struct Relaxing {
    drift: [f64; 2],
    /// `1/τ` for each of `v`'s components.
    rates: [f64; 2],
}

impl System<3, 2> for Relaxing {
    fn flux<T: Real>(&self, axis: usize, u: &State<T, 3>) -> State<T, 3> {
        let mut flux = State::zeros();
        (flux[0], flux[1 + axis]) = (u[1 + axis], u[0]);
        flux
    }

    fn wave_speed(&self, _: usize, _: &State<f64, 3>) -> Option<f64> {
        Some(1.0)
    }
}

impl Source<3, 2> for Relaxing {
    fn rate<T: Real>(&self, u: &State<T, 3>, _: [f64; 2], _: f64) -> State<T, 3> {
        let rate = |axis: usize| (u[0] * self.drift[axis] - u[1 + axis]) * self.rates[axis];
        [T::zero(), rate(0), rate(1)].into()
    }
}

/// Of the wave `sin 2π(x + y)`, whose amplitudes obey a linear ODE.
#[expect(deprecated, reason = "released programs give their sources so")]
fn relaxation_error(drift: [f64; 2], tau: f64, (cells, end): (usize, f64), by_axis: bool) -> f64 {
    let model = Relaxing { drift, rates: [tau.recip(); 2] };
    let builder = Solver::builder(model, [unit(cells); 2]).boundary(Periodic);
    let parts = [[tau.recip(), 0.0], [0.0, tau.recip()]].map(|rates| Relaxing { drift, rates });
    let builder = if by_axis { builder.sources(parts) } else { builder.source(model) };
    let start = [1.0, drift[0], drift[1]];
    let mut solver =
        builder.initial(|[x, y]| start.map(|size| size * (TAU * (x + y)).sin())).build().unwrap();
    solver.advance_to(end).unwrap();

    let (k, r, zero) = (Complex::new(0.0, -TAU), Complex::from(tau.recip()), Complex::from(0.0));
    let amplitude = if tau < 1e-8 {
        (k * (drift[0] + drift[1]) * end).exp()
    } else {
        let matrix =
            Matrix3::new(zero, k, k, k + r * drift[0], -r, zero, k + r * drift[1], zero, -r);
        ((matrix * Complex::from(end)).exp() * Vector3::from(start).map(Complex::from))[0]
    };
    mean_error(&solver, |[x, y]| (amplitude * Complex::new(0.0, TAU * (x + y)).exp()).im)
}

#[test]
fn an_oblique_relaxation_wave_is_second_order_whether_stiff_or_not() {
    for (tau, by_axis) in [(1.0, false), (1e-10, false), (1e-10, true)] {
        let [coarse, fine] =
            [32, 64].map(|cells| relaxation_error([0.5, 0.3], tau, (cells, 0.45), by_axis));
        assert!((coarse / fine).log2() > 1.9, "{tau}: {coarse}, {fine}");
    }
    // Where τ is near the step, refining also makes the source less stiff, and the order settles later.
    let [coarse, fine] =
        [64, 128].map(|cells| relaxation_error([0.5, 0.3], 1e-2, (cells, 0.45), true));
    assert!(coarse < 6.1e-4 && fine < 1.7e-4, "{coarse}, {fine}");
}

#[test]
fn a_stiff_drag_given_by_axis_lets_pressure_diffuse_at_darcys_rate() {
    // The wave falls to under half.
    let error = relaxation_error([0.0; 2], 4e-3, (24, 2.5), true);
    assert!(error < 0.01, "{error}");
}

#[test]
fn a_thin_sheet_runs_down_an_oblique_slope_at_mannings_speed() {
    let (depth, slope, roughness) = (0.01, [3e-4, 4e-4], 0.1);
    let builder = Solver::builder(plane_river(), [Grid::new(0.0, 200.0, 20).unwrap(); 2]);
    let mut solver = builder
        .source(Manning::new(9.81, roughness).unwrap())
        .boundary(SteadyOutflow)
        .initial(|[x, y]| [depth, 0.0, 0.0, -slope[0] * x - slope[1] * y])
        .build()
        .unwrap();
    solver.advance_to(600.0).unwrap();
    let (u, steepest) = (solver.state([10, 10]).unwrap(), slope[0].hypot(slope[1]));
    let discharge = depth.powf(5.0 / 3.0) * steepest.sqrt() / roughness;
    assert_relative_eq!(u[0], depth, max_relative = 1e-3);
    for axis in 0..2 {
        assert_relative_eq!(u[1 + axis], discharge * slope[axis] / steepest, max_relative = 1e-3);
    }
}

#[test]
#[expect(deprecated, reason = "released programs call it")]
fn frictions_closed_form_solves_its_implicit_equation() {
    let parts = Manning::new(9.81, 0.03).unwrap().by_axis();
    for (case, part) in (0..2000).map(f64::from).zip(parts.iter().cycle()) {
        let size = |seed: f64| 1e4f64.powf(noise(case + seed));
        let u = State::from([size(0.1), size(0.2), -size(0.3), 1.0]);
        let w = Source::<4, 2>::solve_implicit(part, &u, [0.0; 2], 0.0, 2.0).unwrap();
        assert_relative_eq!(
            w - 2.0 * Source::<4, 2>::rate(part, &w, [0.0; 2], 0.0),
            u,
            max_relative = 1e-14
        );
    }
}

/// Of unit strength, down the diagonal.
struct Slanted;

impl Source<4, 2> for Slanted {
    fn rate<T: Real>(&self, u: &State<T, 4>, _: [f64; 2], _: f64) -> State<T, 4> {
        [T::zero(), u[0] * -0.6, u[0] * -0.8, u[1] * -0.6 - u[2] * 0.8].into()
    }
}

#[test]
fn a_balanced_atmosphere_stays_at_rest_and_an_unsteady_one_is_refused() {
    let layers = |scale: f64| {
        move |[x, y]: [f64; 2]| {
            let density = (-scale * (0.6 * x + 0.8 * y)).exp();
            plane_air().conserved(density, [0.0; 2], density)
        }
    };
    let builder = |scale| {
        let builder = Solver::builder(plane_air(), [unit(16), unit(20)]).source(Slanted);
        builder.boundary(Wall).balance(layers(scale)).initial(layers(scale))
    };
    let before = builder(1.0).build().unwrap();
    let mut after = before.clone();
    after.advance_to(10.0).unwrap();
    assert!(apart(&before.field(), &after.field()) < 1e-13);
    assert!(refusal(builder(2.0).build()).contains("not steady"));
}

/// Rain of strength `x + 2y + 4z`, for one unit of time.
struct Shower;

impl Source<1, 3> for Shower {
    fn rate<T: Real>(&self, _: &State<T, 1>, [x, y, z]: [f64; 3], t: f64) -> State<T, 1> {
        [T::from_f64(if (12.0..13.0).contains(&t) { x + 2.0 * y + 4.0 * z } else { 0.0 })].into()
    }
}

#[test]
fn a_source_sees_the_whole_position_and_is_not_stepped_over() {
    let builder = Solver::builder(Advection::new([0.0; 3]).unwrap(), [12, 13, 14].map(unit));
    let mut solver = builder.source(Shower).initial(|_| [0.0]).build().unwrap();
    solver.advance_to(24.0).unwrap();
    let [x, y, z] = [(0, 5), (1, 6), (2, 7)].map(|(axis, cell)| solver.grids()[axis].centre(cell));
    assert_relative_eq!(
        solver.state([5, 6, 7]).unwrap()[0],
        x + 2.0 * y + 4.0 * z,
        max_relative = 1e-3
    );
}

/// A dye in a wind that is given at each cell.
#[derive(Clone)]
struct Carried;

impl System<3, 2> for Carried {
    const COEFFICIENTS: &'static [Coefficient] = &[Coefficient::Height; 2];

    fn flux<T: Real>(&self, axis: usize, u: &State<T, 3>) -> State<T, 3> {
        [u[0] * u[1 + axis], T::zero(), T::zero()].into()
    }
}

#[test]
fn a_wind_given_as_coefficients_turns_a_dye_round() {
    let dye = |[x, y]: [f64; 2]| (-25.0 * ((x - 0.4).powi(2) + y * y)).exp();
    let [coarse, fine] = [40, 80].map(|cells| {
        let builder = Solver::builder(Carried, [Grid::new(-1.2, 1.2, cells).unwrap(); 2]);
        let mut solver = builder.initial(|[x, y]| [dye([x, y]), -y, x]).build().unwrap();
        solver.advance_to(TAU / 4.0).unwrap();
        mean_error(&solver, |[x, y]| dye([y, -x]))
    });
    assert!((coarse / fine).log2() > 1.7 && fine < 3e-4, "{coarse}, {fine}");
}

fn flood_plain(cells: [usize; 2]) -> Builder<River, 4, 2, f64, ForSolver<4, 2>> {
    let grids =
        [Grid::new(0.0, 400.0, cells[0]).unwrap(), Grid::new(-100.0, 100.0, cells[1]).unwrap()];
    let friction = Manning::new(9.81, 0.03).unwrap();
    Solver::builder(plane_river(), grids).source(friction).boundary(Wall)
}

#[test]
fn a_plain_drains_round_a_mound_and_leaves_no_discharge_on_dry_ground() {
    let bed = |x: f64, y: f64| 1e-3 * (400.0 - x) + (-((x - 200.0).powi(2) + y * y) / 1600.0).exp();
    let start = |[x, y]: [f64; 2]| [if x < 100.0 { 0.3 } else { 0.0 }, 0.0, 0.0, bed(x, y)];
    let mut solver = flood_plain([40, 20]).initial(start).build().unwrap();
    solver.advance_to(3000.0).unwrap();
    assert_relative_eq!(solver.integral(|_, u| u[0]).unwrap(), 6000.0, max_relative = 1e-12);
    assert!(solver.steps() < 1000, "{}", solver.steps());
    assert!(solver.iter().all(|(_, u)| u[0] > 0.0 || u[1].hypot(u[2]) == 0.0));
}

#[test]
fn an_inlet_takes_a_discharge_of_zero_along_its_side() {
    for along in [1e-15, 1e-2] {
        let inlet = Imposed::new().flux(0, |_| 0.2).component(2, |_| 0.0);
        let builder = flood_plain([20, 4]).side(0, Side::Left, inlet);
        let mut solver = builder.initial(|_| [1.0, 0.2, along, 0.0]).build().unwrap();
        solver.advance_to(100.0).unwrap();
        assert_relative_eq!(solver.integral(|_, u| u[0]).unwrap(), 84_000.0, max_relative = 1e-12);
    }
}
