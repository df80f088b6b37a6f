//! A gas in (r, z).

use monoflux::boundaries::{FarField, Periodic, Prescribed, Side, Wall};
use monoflux::cartesian::{Axisymmetric, Builder, Euler, ForSolver, Solver};
use monoflux::{Grid, State};

use crate::catalogue::{FieldProblem, Settings};
use crate::support::*;

type Revolved = Axisymmetric<Euler<2>, 4>;

fn revolved() -> Revolved {
    Axisymmetric::new(plane_air())
}

fn can(cells: [usize; 2]) -> Builder<Revolved, 5, 2, f64, ForSolver<5, 2>> {
    Solver::builder(revolved(), cells.map(unit)).boundary(Wall)
}

fn gas(r: f64, density: f64, velocity: [f64; 2], pressure: f64) -> State<f64, 5> {
    revolved().at_radius(r, plane_air().conserved(density, velocity, pressure))
}

#[test]
fn a_gas_at_rest_stays_so_around_a_body_and_between_open_ends() {
    let far = FarField::new(|_| gas(1.0, 1.2, [0.0; 2], 1e5));
    let open = can([12, 9]).sides(1, far).side(0, Side::Right, far).courant(0.1);
    let given =
        can([12, 9]).side(1, Side::Left, Prescribed::new(|_, _| gas(7.0, 1.2, [0.0; 2], 1e5)));
    for builder in [can([12, 9]).solid(|[r, z]| r.hypot(z - 0.5) < 0.3), open, given] {
        let mut solver = builder.initial(|[r, _]| gas(r, 1.2, [0.0; 2], 1e5)).build().unwrap();
        solver.advance_to(0.01).unwrap();
        assert!(solver.greatest(|_, u| u[1].hypot(u[2]) / u[0]).unwrap() < 1e-11);
    }
}

#[test]
fn the_lowest_mode_of_a_cylinder_is_second_order_up_to_the_axis() {
    // Bessel's functions, and the first zero of J₁.
    let bessel = |order: f64, x: f64| {
        let angles = (0..32).map(|j| std::f64::consts::PI * (f64::from(j) + 0.5) / 32.0);
        angles.map(|angle| (order * angle - x * angle.sin()).cos()).sum::<f64>() / 32.0
    };
    let (k, size) = (3.831_705_970_207_512, 1e-7);
    let exact =
        |r: f64, t: f64| [bessel(0.0, k * r) * (k * t).cos(), bessel(1.0, k * r) * (k * t).sin()];
    for courant in [0.9, 0.15] {
        let [coarse, fine] = [30, 120].map(|cells| {
            let start = |[r, _]: [f64; 2]| {
                let rise = size * exact(r, 0.0)[0];
                gas(r, 1.0 + rise, [0.0; 2], 1.0 / 1.4 + rise)
            };
            let mut solver = can([cells, 3]).courant(courant).initial(start).build().unwrap();
            solver.advance_to(0.6).unwrap();
            let error = |[r, _]: [f64; 2], u: State<f64, 5>| {
                let [density, velocity] = exact(r, 0.6);
                ((u[0] / r - 1.0) / size - density).hypot(u[1] / u[0] / size - velocity)
            };
            solver.greatest(error).unwrap()
        });
        assert!(coarse < 5e-3 && coarse / fine > 4f64.powf(1.8), "{coarse:e} {fine:e}");
    }
}

#[test]
fn sound_beside_the_axis_does_not_grow() {
    for cells in [3, 4, 16] {
        let noisy =
            |[r, _]: [f64; 2]| gas(r, 1.0, [1e-6 * noise(r), 0.0], 1.0 + 1e-6 * noise(r + 0.3));
        let mut solver = can([cells, 3]).initial(noisy).build().unwrap();
        let excess = solver.entropy_excess().unwrap();
        solver.advance_to(1000.0 / cells as f64).unwrap();
        assert!(solver.entropy_excess().unwrap() < excess);
    }
}

#[test]
fn sedovs_blast_is_round_and_keeps_its_energy() {
    let mut blast = FieldProblem::SedovRz.start(48, &Settings::default()).unwrap();
    let side = blast.grids()[0];
    let total = |field: monoflux::ndarray::ArrayD<f64>| {
        let rings = field.indexed_iter().map(|(cell, number)| number * side.centre(cell[0]));
        rings.sum::<f64>() * 2.0 * std::f64::consts::TAU * side.dx() * side.dx()
    };
    let start = [0, 3].map(|k| total(blast.component(k)));
    assert_within(1e-4, start[1], 0.851072, "the energy");
    blast.finish(&mut |_| ()).unwrap();
    assert_within(1e-12, total(blast.component(0)), start[0], "the mass");
    assert_within(1e-12, total(blast.component(3)), start[1], "the energy");
    let density = blast.component(0);
    for [along_r, along_z] in [[1, 0], [0, 1], [1, 1]] {
        let cells = (0..48).map(|i| [i * along_r, i * along_z]);
        let [i, j] = cells.max_by(|&a, &b| density[a].total_cmp(&density[b])).unwrap();
        assert_within(0.03, side.centre(i).hypot(side.centre(j)), 1.0, [along_r, along_z]);
    }
}

#[test]
fn the_radius_may_run_along_either_axis() {
    let puff = |r: f64, z: f64| 1.0 + 3.0 * f64::from((r - 0.2).hypot(z - 0.4) < 0.3);
    let mut upright =
        can([10, 8]).initial(|[r, z]| gas(r, 1.0, [0.0; 2], puff(r, z))).build().unwrap();
    let mut lying = can([8, 10])
        .start_step(1)
        .initial(|[z, r]| gas(r, 1.0, [0.0; 2], puff(r, z)))
        .build()
        .unwrap();
    (0..10).for_each(|_| lying.step(upright.advance().unwrap()).unwrap());
    for [i, j] in (0..80).map(|index| [index / 8, index % 8]) {
        let (u, v) = (upright.state([i, j]).unwrap(), lying.state([j, i]).unwrap());
        assert!((u - State::from([v[0], v[2], v[1], v[3], v[4]])).amax() < 1e-12);
    }
}

#[test]
fn what_would_be_wrong_beside_an_axis_is_refused() {
    let still = |[r, _]: [f64; 2]| gas(r, 1.0, [0.0; 2], 1.0);
    let open = |from| {
        Solver::builder(revolved(), [Grid::new(from, 1.0, 8).unwrap(), unit(4)]).initial(still)
    };
    assert!(open(0.5).build().is_ok());
    for (builder, reason) in [
        (open(0.0), "must be a `Wall`"),
        (open(-1.0), "not admissible"),
        (open(0.5).boundary(Periodic), "cannot be periodic"),
        (can([8, 4]).initial(|[r, z]| still([r * r, z])), "must be linear"),
        (can([8, 4]).initial(still).courant(0.95), "at most 0.9"),
        (can([8, 4]).initial(still).balance(still), "does not go with a radius"),
    ] {
        let found = refusal(builder.build());
        assert!(found.contains(reason), "{found}");
    }
}
