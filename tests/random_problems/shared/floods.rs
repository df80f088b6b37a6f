//! Floods on random terrain: banks at any angle, sills, cliffs, noise and dry land, with and without friction
//! and an outlet.

use std::f64::consts::TAU;

use monoflux::boundaries::{Imposed, Periodic, Side, Wall};
use monoflux::cartesian::{self, Scheme, Solver};
use monoflux::ndarray::ArrayD;
use monoflux::sources::Manning;
use monoflux::testing::proptest::prelude::RngExt;
use monoflux::testing::proptest::test_runner::{Config, RngSeed, TestRunner};
use monoflux::{Error, Grid, State, systems};

use super::family::transposition_in;
use super::states::GRAVITY;

/// The most that the energy above the state of rest may reach, as a share of its start.
const MOST_GAIN: f64 = 1.02;

/// What docs/limits.md owns to: a brief gain of energy, and a thin film's speed over that of its fall.
const OWNED_GAIN: f64 = 1.05;
const OWNED_SPEED: f64 = 1.2;
/// And the water that runs in from an outlet above a slope, in cells' worth.
const OWNED_INFLOW: f64 = 0.05;

pub struct Breach {
    pub reason: String,
    /// Whether docs/limits.md owns to it.
    pub is_known: bool,
}

impl Breach {
    fn unknown(reason: String) -> Self {
        Self { reason, is_known: false }
    }
}

/// Random numbers in [0, 1).
pub fn uniform(seed: u64) -> impl FnMut() -> f64 {
    let mut runner =
        TestRunner::new(Config { rng_seed: RngSeed::Fixed(seed), ..Config::default() });
    move || runner.rng().random()
}

/// Runs the flood of this seed, on a line or for one seed in five in a plane, and says which law it breaks most.
/// If it `drains`, it lies between walls, but for a free overfall on the right.
pub fn breach(seed: u64, steps: usize, drains: bool) -> Option<Breach> {
    let mut draw = uniform(seed);
    let courant = if draw() < 0.6 { 0.9 } else { 0.05 + 0.95 * draw() };
    let (has_walls, has_friction) = (draw() < 0.5 || drains, draw() < 0.3);
    let friction = Manning::new(GRAVITY, 0.1 * draw()).unwrap();
    let mut cells = |least: f64, most: f64| (least * (most / least).powf(draw())) as usize;
    macro_rules! scheme {
        ($builder:expr, $outlet:ident($($place:expr),*)) => {{
            let builder = $builder.courant(courant).boundary(Periodic);
            let builder = if has_walls { builder.boundary(Wall) } else { builder };
            let overfall = Imposed::new().component(0, |_| 0.0);
            let builder = if drains { builder.$outlet($($place,)* overfall).budget(true) } else { builder };
            if has_friction { builder.source(friction).build() } else { builder.build() }.unwrap()
        }};
    }
    let found = if seed.is_multiple_of(5) {
        let scheme =
            scheme!(Scheme::builder(cartesian::River::new(GRAVITY).unwrap()), side(0, Side::Right));
        run(&scheme, [cells(8.0, 64.0), cells(4.0, 16.0)], &mut draw, (seed, steps / 2))
    } else {
        let scheme =
            scheme!(monoflux::Scheme::builder(systems::River::new(GRAVITY).unwrap()), right());
        run(&scheme.into(), [cells(8.0, 160.0)], &mut draw, (seed, steps))
    };
    let mut breach = found.unwrap_or_else(|error| Some(Breach::unknown(error.to_string())))?;
    breach.reason += &format!("; Courant {courant:.2}, walls {has_walls}, friction {has_friction}");
    Some(breach)
}

/// The cells of a random flood, what it is in words, and whether it is a lake at rest.
pub fn flood<const M: usize, const D: usize>(
    shape: [usize; D],
    draw: &mut impl FnMut() -> f64,
) -> (Vec<State<f64, M>>, String, bool) {
    let (terrain, water) = ((7.0 * draw()) as u8, (5.0 * draw()) as u8);
    let (relief, datum) = (10f64.powf(2.5 * draw() - 1.0), if draw() < 0.3 { 100.0 } else { 0.0 });
    let waves: [f64; 2] = [(1.0 + 2.0 * draw()).floor(), (5.0 * draw()).floor() - 2.0];
    let (phase, roughness) = (draw(), if draw() < 0.5 { 0.0 } else { 0.1 * draw().powi(2) });
    let (surface, heading) = (relief * (0.02 + 1.5 * draw()), TAU * draw());
    let froude = 10f64.powf(if draw() < 0.5 { 1.5 * draw() - 1.0 } else { -6.0 * draw() });
    let speed = froude * (GRAVITY * surface).sqrt();
    let cells = (0..shape.iter().product()).map(|index: usize| {
        let across: usize = shape[1..].iter().product();
        let x = (index / across) as f64 / shape[0] as f64;
        let place = (waves[0] * x + waves[1] * (index % across) as f64 / across as f64 + phase)
            .rem_euclid(1.0);
        let noise = draw();
        let height = match terrain {
            0 => f64::from(place > 0.5),
            1 => noise,
            2 => 0.5 + 0.5 * (TAU * place).sin(),
            3 => 0.7 * f64::from(place < 0.12) + 0.3 * f64::from(x > 0.5),
            4 => place,
            5 => noise.powi(20),
            _ => (4.0 * (place - 0.5).abs() - 1.0).max(0.0),
        };
        let bed = datum + relief * (height + roughness * noise);
        let still = (datum + surface - bed).max(0.0);
        let (depth, velocity) = match water {
            0 => (still, [speed * heading.cos(), speed * heading.sin()]),
            1 => (
                still * (1.0 + froude.min(1.0) * (draw() - 0.5)),
                [speed * (draw() - 0.5), speed * (draw() - 0.5)],
            ),
            2 => (if x < 0.33 { still } else { 0.0 }, [0.0; 2]),
            3 => (0.1 * relief * froude.min(1.0), [0.0; 2]),
            _ => (still, [0.0; 2]),
        };
        State::from_fn(|k, _| {
            [depth, depth * velocity[0], depth * velocity[1], bed][if k == M - 1 { 3 } else { k }]
        })
    });
    let words = format!("{shape:?} cells, terrain {terrain}, water {water}, Froude {froude:.0e}");
    (cells.collect(), words, water > 3)
}

fn speed<const M: usize>(u: &State<f64, M>) -> f64 {
    if u[0] > 0.0 { (1..M - 1).map(|k| (u[k] / u[0]).powi(2)).sum::<f64>().sqrt() } else { 0.0 }
}

/// The energy above that of a lake with this surface, as a sum of terms that are never negative.
fn excess<const M: usize>(u: &State<f64, M>, surface: f64) -> f64 {
    let below = surface - u[M - 1];
    let potential = 0.5 * (u[0] - below.max(0.0)).powi(2) + u[0] * (-below).max(0.0);
    0.5 * u[0] * speed(u).powi(2) + GRAVITY * potential
}

/// Of one lake that holds all the water.
fn common_surface<const M: usize>(cells: &[State<f64, M>]) -> f64 {
    let (mut low, mut high) = (-1e3, 1e3);
    for _ in 0..100 {
        let surface = f64::midpoint(low, high);
        let spare: f64 = cells.iter().map(|u| (surface - u[M - 1]).max(0.0) - u[0]).sum();
        *if spare > 0.0 { &mut high } else { &mut low } = surface;
    }
    low
}

fn run<const M: usize, const D: usize>(
    scheme: &Scheme<M, D>,
    shape: [usize; D],
    draw: &mut impl FnMut() -> f64,
    (seed, steps): (u64, usize),
) -> Result<Option<Breach>, Error> {
    let (cells, words, is_lake) = flood::<M, D>(shape, draw);
    let volume: f64 = cells.iter().map(|u| u[0]).sum();
    if volume == 0.0 {
        return Ok(None);
    }
    let lowest = cells.iter().map(|u| u[M - 1]).fold(f64::INFINITY, f64::min);
    let after_its_fall = |u: &State<f64, M>| {
        (speed(u) + 2.0 * (GRAVITY * u[0]).sqrt())
            .hypot((2.0 * GRAVITY * (u[M - 1] - lowest)).sqrt())
    };
    let top_speed = cells.iter().filter(|u| u[0] > 0.0).map(after_its_fall).fold(0.0, f64::max);
    let round_off = 1e-12 * cells.iter().map(|u| u[0] + u[M - 1].abs()).fold(0.0, f64::max);

    let width = 10f64.powf(2.0 * draw() - 1.0);
    let grids = shape.map(|cells| Grid::new(0.0, width * cells as f64, cells).unwrap());
    let numbers = cells.iter().flat_map(|u| u.iter().copied()).collect();
    let field = ArrayD::from_shape_vec([&shape[..], &[M]].concat(), numbers).unwrap();
    let mut solver = Solver::from_field(scheme, grids, 0.0, 0, &field)?;
    // What drains comes to rest when it is dry.
    let drains = solver.budget().is_some();
    let surface = if drains { lowest } else { common_surface(&cells) };
    let energy: f64 = cells.iter().map(|u| excess(u, surface)).sum();
    let cells_worth = volume / shape[0] as f64;
    let mut worst = (1.0, None);
    for step in 0..steps {
        if drains && solver.stable_step().is_ok_and(f64::is_infinite) {
            break;
        }
        if let Err(error) = solver.advance() {
            return Ok(Some(Breach::unknown(format!("{error} in step {step}: {words}"))));
        }
        if let Some(reason) = transposition_in(seed, step, &solver) {
            return Ok(Some(Breach::unknown(format!("{reason}: {words}"))));
        }
        let (mut now, mut held, mut fastest, mut moved) = (0.0, 0.0, 0f64, 0f64);
        for ((_, u), start) in solver.iter().zip(&cells) {
            (now, held) = (now + excess(&u, surface), held + u[0]);
            (fastest, moved) = (fastest.max(speed(&u)), moved.max((u[0] - start[0]).abs()));
        }
        let noise = GRAVITY * round_off.powi(2) * cells.len() as f64;
        let stirred = if is_lake && !drains { moved / round_off } else { 0.0 };
        let left = solver.budget().map_or(0.0, |budget| budget.total_through(Side::Right)[0][0]);
        let left = left / width.powi(D as i32);
        let laws = [
            ("the energy is times", now / (energy + noise), MOST_GAIN, OWNED_GAIN),
            ("the volume is off by", ((held + left) / volume - 1.0).abs(), 1e-12, 0.0),
            (
                "the outlet has let in so many cells' worth:",
                -left / cells_worth,
                0.01,
                OWNED_INFLOW,
            ),
            ("the speed is that of its fall times", fastest / top_speed, 1.0, OWNED_SPEED),
            ("a lake has moved by round-off times", stirred, 1.0, 0.0),
        ];
        for (law, found, most, owned) in laws {
            let reason = || format!("{law} {found:.4} in step {step}: {words}");
            if found > most.max(owned) {
                return Ok(Some(Breach::unknown(reason())));
            }
            if found / most > worst.0 {
                worst = (found / most, Some(Breach { reason: reason(), is_known: true }));
            }
        }
    }
    Ok(worst.1)
}
