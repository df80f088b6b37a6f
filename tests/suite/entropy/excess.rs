//! The excess of entropy over the state of rest, where it is known.

use std::f64::consts::TAU;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use monoflux::prelude::*;
use monoflux::systems::{Duct, LayeredAcoustics};
use monoflux::{Coefficient, IntoState, cartesian};

use crate::support::*;

fn excess<S: FluxSystem<M>, U: IntoState<M>, const M: usize>(
    builder: Builder<S, M>,
    state: impl Fn(f64) -> U,
) -> f64 {
    start(&builder.build().unwrap(), 200, state).entropy_excess().unwrap()
}

#[test]
fn a_gas_comes_to_rest_between_walls_but_keeps_its_drift_on_a_ring() {
    let of = |density: f64, pressure: f64| -2.5 * density * (pressure / density.powf(1.4)).ln();
    let expected = 0.5 * (of(1.0, 1.0) + of(0.125, 0.1)) - of(0.5625, 0.55);
    assert_relative_eq!(excess(Scheme::builder(air()), sod), expected, max_relative = 1e-13);

    let wind = |_| air().conserved(2.0, 3.0, 1.0);
    assert_abs_diff_eq!(
        excess(Scheme::builder(air()).boundary(Periodic), wind),
        0.0,
        epsilon = 1e-25
    );
    let stopped = of(2.0, 1.0) - of(2.0, 1.0 + 0.4 * 9.0);
    assert_relative_eq!(
        excess(Scheme::builder(air()).left(Wall), wind),
        stopped,
        max_relative = 1e-13
    );
}

/// At a uniform pressure, a slow flow's excess is its kinetic energy times `ρ/p`.
#[test]
fn round_off_does_not_hide_a_slow_flow() {
    let (density, pressure, grids) = (1.2, 1e5, [Grid::new(0.0, 3.0, 12).unwrap(), unit(16)]);
    let shear = |speed: f64| {
        move |[_, y]: [f64; 2]| {
            plane_air().conserved(density, [speed * (TAU * y).sin(), 0.0], pressure)
        }
    };
    let expected = |speed: f64| 3.0 * 0.25 * density * speed * speed * density / pressure;
    for mach in [1e-4, 1e-6, 1e-9] {
        let builder = cartesian::Solver::builder(plane_air(), grids).sides(0, Periodic);
        let solver = builder.initial(shear(340.0 * mach)).build().unwrap();
        assert_relative_eq!(
            solver.entropy_excess().unwrap(),
            expected(340.0 * mach),
            epsilon = 0.0,
            max_relative = 1e-7
        );
    }
    let single = Solver::<3, f32>::builder_with_precision(air(), grids[0]);
    let sound = |x: f64| air().conserved(density, 0.34 * (TAU * x / 3.0).sin(), pressure);
    let excess = single.initial(sound).build().unwrap().entropy_excess().unwrap();
    assert_relative_eq!(excess, expected(0.34), max_relative = 1e-3);
}

/// The height at which so much water stands on these beds, each of width 1.
fn surface_of(volume: f64, beds: &[f64]) -> f64 {
    let mut beds = beds.to_vec();
    beds.sort_by(f64::total_cmp);
    let on_lowest = |wet: usize| (volume + beds[..wet].iter().sum::<f64>()) / wet as f64;
    (1..=beds.len()).map(on_lowest).fold(f64::INFINITY, f64::min)
}

#[test]
fn water_on_a_rough_bed_comes_to_one_level_whatever_the_datum() {
    let scheme = Scheme::builder(river()).boundary(Wall).build().unwrap();
    for seed in 0..60 {
        let random = |x: f64, offset: f64| noise(x + offset + f64::from(seed));
        // From a flood to a puddle.
        let (amount, datum) = (10f64.powi(1 - seed % 6), [0.0, -1.0, 1e3][seed as usize / 20]);
        let water = |x| {
            let depth = amount * random(x, 0.1).max(0.0);
            [depth, depth * random(x, 0.2), datum + random(x, 0.3)]
        };
        let solver = start(&scheme, 30, water);
        let beds: Vec<f64> = solver.states().map(|u| u[2] - datum).collect();
        let surface = surface_of(solver.states().map(|u| u[0]).sum(), &beds);
        let energy = |depth: f64, bed: f64| 9.81 * depth * (0.5 * depth + bed);
        let freed = solver.integral(|x, u| {
            let bed = u[2] - datum;
            0.5 * u[1] * random(x, 0.2) + energy(u[0], bed) - energy((surface - bed).max(0.0), bed)
        });
        assert_relative_eq!(solver.entropy_excess().unwrap(), freed.unwrap(), max_relative = 1e-9);
    }
    let dry = start(&scheme, 30, |x| [0.0, 0.0, noise(x)]);
    assert_eq!(dry.entropy_excess().unwrap(), 0.0);
}

#[test]
fn a_lake_with_islands_has_just_the_energy_of_its_slow_current() {
    let lake = |[x, y]: [f64; 2]| {
        let mut u = plane_river().at_rest(0.25, (4.0 * noise(x + 7.0 * y)).round() / 4.0 + 0.125);
        (u[1], u[2]) = (3e-9 * u[0], -4e-9 * u[0]);
        u
    };
    let builder = cartesian::Solver::builder(plane_river(), [unit(13), unit(9)]);
    let solver = builder.boundary(Periodic).initial(lake).build().unwrap();
    let kinetic = solver.integral(|_, u| 12.5e-18 * u[0]).unwrap();
    assert_relative_eq!(
        solver.entropy_excess().unwrap(),
        kinetic,
        epsilon = 0.0,
        max_relative = 1e-7
    );
}

#[test]
fn a_duct_and_layers_have_their_known_excess_at_any_contrast() {
    let duct = Duct::new(1.4).unwrap();
    for area in [1.0, 3.0, 1e-9] {
        let of = |density: f64, pressure: f64| -2.5 * density * (pressure / density.powf(1.4)).ln();
        let [density, pressure] = [0.125, 0.1].map(|right| (area + right) / (area + 1.0));
        let expected = area * of(1.0, 1.0) + of(0.125, 0.1) - (area + 1.0) * of(density, pressure);
        let tube = |x| match x < 0.5 {
            true => duct.conserved(1.0, 0.0, 1.0, area),
            false => duct.conserved(0.125, 0.0, 0.1, 1.0),
        };
        assert_relative_eq!(
            excess(Scheme::builder(duct), tube),
            0.5 * expected,
            max_relative = 1e-5
        );
    }

    // Steel and air. Their energy is that of the stress and velocity of one against the other.
    let ([stiff, soft], [heavy, light]) = ([2e11, 1.4e5], [7800.0, 1.2]);
    let layers = |x| match x < 0.5 {
        true => LayeredAcoustics.conserved(3e3, 0.0, heavy, stiff),
        false => LayeredAcoustics.conserved(1e3, 2e-3, light, soft),
    };
    let strained = 0.25 * 4e6 / (stiff + soft);
    let builder = || Scheme::builder(LayeredAcoustics);
    let moving = 0.25 * 4e-6 * heavy * light / (heavy + light);
    let found =
        [builder().boundary(Periodic), builder().boundary(Wall)].map(|ends| excess(ends, layers));
    assert_relative_eq!(found[0], strained + moving, max_relative = 1e-10);
    assert_relative_eq!(found[1], strained + 0.25 * 4e-6 * light, max_relative = 1e-10);
}

/// The depths of two liquids at rest, one on the other, and a bed. The upper has 0.8 of the lower's density.
struct TwoLiquids;

impl FluxSystem<3> for TwoLiquids {
    const COEFFICIENTS: &'static [Coefficient] = &[Coefficient::Height];

    fn flux<T: Real>(&self, _: &State<T, 3>) -> State<T, 3> {
        State::zeros()
    }

    fn admissible(&self, u: &State<f64, 3>) -> bool {
        u[0] >= 0.0 && u[1] >= 0.0
    }

    fn entropy<T: Real>(&self, u: &State<T, 3>) -> Option<T> {
        Some(u[0] * (u[0] * 0.5 + u[2]) + u[1] * (u[1] * 0.5 + u[0] + u[2]) * 0.8)
    }
}

#[test]
fn either_of_two_liquids_may_run_dry() {
    let scheme = Scheme::builder(TwoLiquids).build().unwrap();
    for seed in 0..40 {
        let random = |x: f64, offset: f64| noise(x + offset + f64::from(seed));
        let amounts = [0.4, 0.5].map(|offset| 10f64.powf(random(0.0, offset) - 0.7));
        let liquids = |x| {
            [amounts[0] * random(x, 0.1).abs(), amounts[1] * random(x, 0.2).abs(), random(x, 0.3)]
        };
        let solver = start(&scheme, 20, liquids);
        let (total, beds) =
            (totals(&solver) * 20.0, solver.states().map(|u| u[2]).collect::<Vec<_>>());
        let [interface, surface] =
            [total[0], total[0] + total[1]].map(|volume| surface_of(volume, &beds));
        let freed = solver.integral(|_, u| {
            let [lower, both] = [interface, surface].map(|top| (top - u[2]).max(0.0));
            let [now, rest] =
                [u, [lower, both - lower, u[2]].into()].map(|u| TwoLiquids.entropy(&u));
            now.unwrap() - rest.unwrap()
        });
        assert_relative_eq!(solver.entropy_excess().unwrap(), freed.unwrap(), max_relative = 1e-10);
    }
}
