//! What holds on any terrain, for our rivers and for a user's.

use monoflux::Coefficient;
use monoflux::prelude::*;
use rayon::prelude::*;

use crate::random::floods;
use crate::support::*;

fn take_steps(solver: &mut Solver<3>, steps: usize) {
    for _ in 0..steps {
        solver.advance().unwrap();
    }
}

#[test]
fn random_floods_keep_the_laws() {
    let breach = |seed| Some((seed, floods::breach(seed, 300, seed >= 100)?.reason));
    assert_eq!((0..120).into_par_iter().filter_map(breach).collect::<Vec<_>>(), []);
}

#[test]
fn a_slight_stir_dies_out_over_steps_of_any_height() {
    for (height, courant) in (1..20).flat_map(|k| [0.9, 0.3].map(|c| (0.05 * f64::from(k), c))) {
        let scheme = Scheme::builder(river()).boundary(Periodic).courant(courant).build().unwrap();
        let bed = |x: f64| height * f64::from(noise((12.0 * x).floor()) > 0.0);
        let mut solver = start(&scheme, 36, |x| [1.0 - bed(x) + 1e-7 * noise(x), 0.0, bed(x)]);
        let start = solver.entropy_excess().unwrap();
        for _ in 0..10 {
            take_steps(&mut solver, 200);
            assert!(solver.entropy_excess().unwrap() < start, "{height} at {courant}");
        }
    }
}

#[test]
fn a_slow_stream_gains_no_energy_over_spikes_of_any_height() {
    let scheme = Scheme::builder(river()).boundary(Periodic).build().unwrap();
    for height in (1..20).map(|k| 0.05 * f64::from(k)) {
        let bed = |x: f64| height * f64::from((9.0 * x) as u32 % 6 == 2);
        let mut solver = start(&scheme, 9, |x| [1.0 - bed(x), 1e-5 * (1.0 - bed(x)), bed(x)]);
        let energy = |solver: &Solver<3>| {
            solver.integral(|_, u| u[1] * u[1] / u[0] + 9.81 * (u[0] + u[2] - 1.0).powi(2)).unwrap()
        };
        let start = energy(&solver);
        for _ in 0..50 {
            solver.advance().unwrap();
            assert!(energy(&solver) < 1.02 * start, "{height}: {}", energy(&solver) / start);
        }
    }
}

/// Water that carries salt, with the least that a layer must give.
#[derive(Clone, Copy)]
struct Estuary;

impl FluxSystem<4> for Estuary {
    const COEFFICIENTS: &'static [Coefficient] = &[Coefficient::Height];

    fn flux<T: Real>(&self, u: &State<T, 4>) -> State<T, 4> {
        let v = if u[0] > 0.0 { u[2] / u[0] } else { T::zero() };
        [u[2], u[1] * v, u[2] * v + u[0] * u[0] * 4.905, T::zero()].into()
    }

    fn product<T: Real>(&self, u: &State<T, 4>, change: &State<T, 4>) -> Option<State<T, 4>> {
        Some([T::zero(), T::zero(), u[0] * change[3] * 9.81, T::zero()].into())
    }

    fn level<T: Real>(&self, u: &State<T, 4>) -> Option<State<T, 4>> {
        Some([u[0] + u[3], u[1], u[2], u[3]].into())
    }

    fn wave_speed(&self, u: &State<f64, 4>) -> Option<f64> {
        Some(if u[0] > 0.0 { (u[2] / u[0]).abs() + (9.81 * u[0]).sqrt() } else { 0.0 })
    }

    fn admissible(&self, u: &State<f64, 4>) -> bool {
        u[0] >= 0.0
    }

    fn reflect<T: Real>(&self, u: &State<T, 4>) -> Option<State<T, 4>> {
        Some([u[0], u[1], -u[2], u[3]].into())
    }

    fn layer_gravity(&self) -> Option<f64> {
        Some(9.81)
    }
}

#[test]
fn a_users_layer_floods_rough_ground_as_a_river_does() {
    let state = |x: f64| river().at_rest(if x < 0.3 { 1.0 } else { 0.0 }, 0.3 + 0.3 * noise(x));
    let mut ours = start(&Scheme::builder(river()).boundary(Wall).build().unwrap(), 60, state);
    let mut theirs = start(&Scheme::builder(Estuary).boundary(Wall).build().unwrap(), 60, |x| {
        [state(x)[0], state(x)[0] * (0.5 + 0.5 * noise(x + 1.0)), 0.0, state(x)[2]]
    });
    let salt = totals(&theirs)[1];
    for _ in 0..300 {
        theirs.step(ours.advance().unwrap()).unwrap();
        assert!(theirs.states().all(|u| (0.0..=u[0]).contains(&u[1])));
    }
    assert!(ours.state(25).unwrap()[0] > 0.0);
    assert!(ours.states().zip(theirs.states()).all(|(a, b)| (a[0] - b[0]).abs() < 1e-9));
    assert_within(1e-13, totals(&theirs)[1], salt, "the salt");
}

/// Pools, shores and dry land, each longer than a tile and shorter.
fn landscape(x: f64) -> State<f64, 3> {
    let bed = (20.0 * x).sin() + 0.5 * (300.0 * x * x).sin() + 0.1 * f64::from(noise(x) > 0.99);
    river().at_rest(0.3 + 0.2 * (50.0 * x).sin(), bed)
}

#[test]
fn a_flood_has_the_same_bits_wherever_the_tiles_end() {
    let scheme = Scheme::builder(river()).boundary(Periodic).build().unwrap();
    let states: Vec<_> = unit(4096).centres().map(landscape).collect();
    let [plain, shifted] = [0, 777].map(|shift| {
        let turned = states.iter().cycle().skip(shift).take(4096).copied();
        let mut solver = Solver::from_values(&scheme, unit(4096), 0.0, turned).unwrap();
        take_steps(&mut solver, 100);
        let mut bits = bits(&solver);
        bits.rotate_right(3 * shift);
        bits
    });
    assert!(plain == shifted);
}

#[test]
fn a_floods_jacobian_agrees_with_differences_across_its_seams() {
    let scheme = Scheme::builder(river()).source(super::friction(0.03)).boundary(Wall);
    let solver = start(&scheme.build().unwrap(), 50, |x| {
        let bed = if x < 0.6 { 0.02 * noise(x) } else { 0.5 + 0.3 * noise(x) };
        [1.0 - bed + 0.02 * noise(x + 1.0), 0.1 * noise(x + 2.0), bed]
    });
    let dt = 0.5 * solver.stable_step().unwrap();
    let gap = dense(&solver.jacobian(dt).unwrap()) - by_differences_of(1e-7, &solver, dt);
    assert!(gap.amax() < 1e-6, "{}", gap.amax());
}
