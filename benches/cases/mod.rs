//! The work that both benchmarks time. Unless named otherwise it is one default step on a smooth
//! periodic wave of 16,384 cells, on one thread.

#![allow(dead_code, reason = "each benchmark uses a part of this")]

#[path = "../../tests/random_problems/shared/artery.rs"]
mod artery;
mod basin;
mod bodies;

use std::f64::consts::TAU;
use std::hint::black_box;

use basin::{DEEP, DRY, FILM, SHORES, basin};
use monoflux::Error;
use monoflux::cubic::{Interpolant, Options, Slopes};
use monoflux::prelude::*;
use monoflux::sources::{Manning, Rain, Series};
use monoflux::systems::{Burgers, Euler, Pember, River, ShallowWater};
use monoflux::variational::Derivative;

const CELLS: usize = 16_384;
const KNOTS: usize = 1_000_000;

pub struct Case {
    /// The cells, knots or queries in one run.
    pub items: usize,
    pub run: Box<dyn FnMut() -> Result<(), Error>>,
}

pub type Make = fn() -> Result<Case, Error>;

pub const CASES: &[(&str, Make)] = &[
    ("euler", || gas_wave(euler()?, CELLS)),
    ("euler-200", || gas_wave(euler()?, 200)),
    ("euler-4m", || gas_wave(euler()?, 4_000_000)),
    ("euler-f32", || gas_wave(Scheme::<3, f32>::builder_with_precision(air()?), CELLS)),
    ("euler-own", || gas_wave(Scheme::builder(OwnEuler { gamma: 1.4 }), CELLS)),
    ("euler-flux-only", || gas_wave(Scheme::builder(FluxOnly(OwnEuler { gamma: 1.4 })), CELLS)),
    ("euler-rough", || one_step_from(|x| 0.1 * (1e7 * x.sin()).sin())),
    ("euler-smooth", || one_step_from(|x| 0.1 * (TAU * x).sin())),
    ("euler-cos4", || gas_wave(euler()?.fourth_order(), CELLS)),
    ("sod-cos4", || sod(euler()?.fourth_order())),
    ("euler-short", || gas_wave(euler()?.courant(0.1), CELLS)),
    ("euler-spline", || gas_wave(euler()?.reconstruction(MonotoneCubic::default()), CELLS)),
    ("euler-no-guard", || gas_wave(euler()?.guard(false), CELLS)),
    ("euler-characteristic", || gas_wave(euler()?.characteristic(MonotoneCubic::default()), CELLS)),
    ("euler-two-stage", || gas_wave(euler()?.two_stage(0.3, 1.0), CELLS)),
    ("euler-host", host_step),
    ("euler-product", product),
    ("jacobian-10k", || assembly(10_000)),
    ("jacobian-100k", || assembly(100_000)),
    ("sod", || sod(euler()?)),
    ("sod-flux-only", || sod(Scheme::builder(FluxOnly(OwnEuler { gamma: 1.4 })))),
    ("burgers", || burgers_wave(true)),
    ("burgers-no-guard", || burgers_wave(false)),
    ("traffic", || traffic(true)),
    ("traffic-no-guard", || traffic(false)),
    ("burgers-box", || {
        developed(solver(Scheme::builder(Burgers), CELLS, |x| {
            [f64::from((0.2..1.0).contains(&(3.0 * x)))]
        })?)
    }),
    ("pember-no-source", || pember(1.0, |builder, _| builder.build())),
    ("pember-mild", || pember(1e-2, |builder, model| builder.source(model).build())),
    ("pember-stiff", || pember(1e-12, |builder, model| builder.source(model).build())),
    ("water", || {
        let flat = Scheme::builder(ShallowWater::new(9.81)?).boundary(Periodic);
        developed(solver(flat, CELLS, |x| [1.0 + 0.01 * (TAU * x).sin(), 0.5])?)
    }),
    ("river", || {
        let builder = Scheme::builder(River::new(9.81)?).boundary(Periodic);
        developed(solver(builder, CELLS, |x| {
            [1.0 + 0.01 * (TAU * x).sin(), 0.5, 0.01 * (TAU * x).cos()]
        })?)
    }),
    ("artery", || {
        let builder = Scheme::builder(artery::ARTERY).boundary(Periodic);
        developed(solver(builder, CELLS, |x| {
            let (sine, cosine) = (TAU * x).sin_cos();
            artery::vessel(1e4 + 1e2 * sine, 1e-5, 5e-3 + 5e-4 * cosine, 1e7)
        })?)
    }),
    ("box", || bodies::sound_in_a_box(false)),
    ("box-bodies", || bodies::sound_in_a_box(true)),
    ("basin-deep", || basin(DEEP, |builder| builder)),
    ("basin-shores", || basin(SHORES, |builder| builder)),
    ("basin-film", || basin(FILM, |builder| builder)),
    ("basin-dry", || basin(DRY, |builder| builder)),
    ("basin-friction", || {
        let friction = Manning::new(9.81, 0.03)?;
        basin(FILM, |builder| builder.source(friction))
    }),
    ("basin-rain-friction", || {
        let sources = (Rain::new(Series::constant(1e-5)?), Manning::new(9.81, 0.03)?);
        basin(FILM, |builder| builder.source(sources))
    }),
    ("tracers-1", dyed_wave::<4, false>),
    ("tracers-4", dyed_wave::<7, false>),
    ("tracers-32", dyed_wave::<35, false>),
    ("mixture-4", dyed_wave::<7, true>),
    ("mixture-32", dyed_wave::<35, true>),
    ("atmosphere", || atmosphere(false)),
    ("atmosphere-balanced", || atmosphere(true)),
    ("build-spline", || build(Slopes::Spline)),
    ("build-harmonic", || build(Slopes::Harmonic)),
    ("evaluate", evaluate),
];

/// Euler as a user would write it, with no attributes.
struct OwnEuler {
    gamma: f64,
}

impl OwnEuler {
    fn pressure<T: Real>(&self, u: &State<T, 3>) -> T {
        (u[2] - u[1] * (u[1] / u[0]) * 0.5) * (self.gamma - 1.0)
    }
}

impl FluxSystem<3> for OwnEuler {
    fn flux<T: Real>(&self, u: &State<T, 3>) -> State<T, 3> {
        let (v, p) = (u[1] / u[0], self.pressure(u));
        [u[1], u[1] * v + p, (u[2] + p) * v].into()
    }

    fn wave_speed(&self, u: &State<f64, 3>) -> Option<f64> {
        Some((u[1] / u[0]).abs() + (self.gamma * self.pressure(u) / u[0]).sqrt())
    }

    fn admissible(&self, u: &State<f64, 3>) -> bool {
        u[0] > 0.0 && self.pressure(u) > 0.0
    }
}

struct FluxOnly(OwnEuler);

impl FluxSystem<3> for FluxOnly {
    fn flux<T: Real>(&self, u: &State<T, 3>) -> State<T, 3> {
        self.0.flux(u)
    }
}

fn air() -> Result<Euler, Error> {
    Euler::new(1.4)
}

fn euler() -> Result<Builder<Euler, 3>, Error> {
    Ok(Scheme::builder(air()?))
}

fn solver<S: FluxSystem<M, F>, const M: usize, F: Precision, U: Into<State<f64, M>>>(
    builder: Builder<S, M, F>,
    cells: usize,
    start: impl Fn(f64) -> U,
) -> Result<Solver<M, F>, Error> {
    let grid = Grid::new(0.0, 1.0, cells)?;
    Solver::from_values(
        &builder.threads(1).build()?,
        grid,
        0.0,
        grid.centres().map(|x| start(x).into().map(F::from_f64)),
    )
}

fn wave_solver<S: FluxSystem<3, F>, F: Precision>(
    builder: Builder<S, 3, F>,
    cells: usize,
) -> Result<Solver<3, F>, Error> {
    let air = air()?;
    solver(builder.boundary(Periodic), cells, |x| {
        air.conserved(1.0 + 0.2 * (TAU * x).sin(), 1.0, 1.0)
    })
}

fn stepping<const M: usize, F: Precision>(mut solver: Solver<M, F>) -> Result<Case, Error> {
    Ok(Case { items: solver.grid().cells(), run: Box::new(move || solver.advance().map(drop)) })
}

fn gas_wave<S: FluxSystem<3, F>, F: Precision>(
    builder: Builder<S, 3, F>,
    cells: usize,
) -> Result<Case, Error> {
    stepping(wave_solver(builder, cells)?)
}

/// The `euler` case with `N − 3` tracers, whose fractions add up to 1 if they are a `MIXTURE`.
fn dyed_wave<const N: usize, const MIXTURE: bool>() -> Result<Case, Error> {
    let gas = wave_solver(euler()?, CELLS)?;
    let states = gas.iter().map(|(x, u)| {
        let parts: State<f64, N> = State::from_fn(|k, _| 1.5 + (TAU * x + k as f64).sin());
        let whole = if MIXTURE { parts.rows(3, N - 3).sum() } else { 1.0 };
        State::<f64, N>::from_fn(|k, _| if k < 3 { u[k] } else { u[0] * parts[k] / whole })
    });
    let scheme = euler()?.boundary(Periodic).threads(1).tracers().build()?;
    stepping(Solver::from_values(&scheme, *gas.grid(), 0.0, states)?)
}

/// Takes the same forty steps over and over.
fn repeated<const M: usize>(start: monoflux::cartesian::Solver<M, 2>, items: usize) -> Case {
    let mut solver = start.clone();
    let run = move || {
        if solver.steps() == start.steps() + 40 {
            solver = start.clone();
        }
        solver.advance().map(drop)
    };
    Case { items, run: Box::new(run) }
}

/// Steps from a state whose waves have spread, and goes back to it before they reach the ends.
fn developed<const M: usize>(mut start: Solver<M>) -> Result<Case, Error> {
    (0..2000).try_for_each(|_| start.advance().map(drop))?;
    let mut solver = start.clone();
    let run = move || {
        if solver.steps() == 4000 {
            solver = start.clone();
        }
        solver.advance().map(drop)
    };
    Ok(Case { items: CELLS, run: Box::new(run) })
}

fn burgers_wave(guard: bool) -> Result<Case, Error> {
    developed(solver(Scheme::builder(Burgers).boundary(Periodic).guard(guard), CELLS, |x| {
        [1.0 + 0.02 * (TAU * x).sin()]
    })?)
}

fn traffic(guard: bool) -> Result<Case, Error> {
    struct Traffic;
    impl FluxSystem<1> for Traffic {
        fn flux<T: Real>(&self, u: &State<T, 1>) -> State<T, 1> {
            [u[0] - u[0] * u[0]].into()
        }
    }
    developed(solver(Scheme::builder(Traffic).boundary(Periodic).guard(guard), CELLS, |x| {
        [0.2 + 0.02 * (TAU * x).sin()]
    })?)
}

/// It goes back to the start after each step, so that noise is not smoothed away.
fn one_step_from(shape: fn(f64) -> f64) -> Result<Case, Error> {
    let air = air()?;
    let start = solver(euler()?.boundary(Periodic), CELLS, |x| {
        air.conserved(1.0 + shape(x), 1.0 + shape(x + 1.1), 1.0 + shape(x + 2.3))
    })?;
    let (states, dt): (Vec<[f64; 3]>, _) =
        (start.states().map(Into::into).collect(), start.stable_step()?);
    let (mut workspace, mut stepped) =
        (Workspace::new(start.scheme(), *start.grid())?, states.clone());
    let run = move || {
        stepped.copy_from_slice(&states);
        workspace.step_interleaved(&mut stepped, 0.0, dt).map(drop)
    };
    Ok(Case { items: CELLS, run: Box::new(run) })
}

fn sod(builder: Builder<impl FluxSystem<3>, 3>) -> Result<Case, Error> {
    developed(solver(
        builder,
        CELLS,
        |x| if x < 0.5 { [1.0, 0.0, 2.5] } else { [0.125, 0.0, 0.25] },
    )?)
}

fn pember(
    tau: f64,
    finish: fn(Builder<Pember, 2>, Pember) -> Result<Scheme<2>, Error>,
) -> Result<Case, Error> {
    let (model, grid) = (Pember::new(1.0, tau)?, Grid::new(0.0, 1.0, CELLS)?);
    let states = grid.centres().map(|x| model.equilibrium(if x < 0.1 { 2.0 } else { 3.0 }));
    developed(Solver::from_values(
        &finish(Scheme::builder(model).threads(1), model)?,
        grid,
        0.0,
        states,
    )?)
}

/// A wave in a gas under gravity, between walls.
fn atmosphere(is_balanced: bool) -> Result<Case, Error> {
    struct Gravity;
    impl Source<3> for Gravity {
        fn rate<T: Real>(&self, u: &State<T, 3>, _x: f64, _t: f64) -> State<T, 3> {
            [T::zero(), -u[0], -u[1]].into()
        }
    }
    let (air, grid) = (air()?, Grid::new(0.0, 1.0, CELLS)?);
    let steady = move |x: f64| air.conserved((-x).exp(), 0.0, (-x).exp());
    let builder = Solver::builder(air, grid).boundary(Wall).threads(1).source(Gravity);
    let builder = if is_balanced { builder.balance(steady) } else { builder };
    developed(builder.initial(|x| steady(x) * (1.0 + 0.01 * (TAU * x).cos())).build()?)
}

fn host_step() -> Result<Case, Error> {
    let solver = wave_solver(euler()?, CELLS)?;
    let mut states: Vec<[f64; 3]> = solver.states().map(Into::into).collect();
    let (mut workspace, mut dt) =
        (Workspace::new(solver.scheme(), *solver.grid())?, solver.stable_step()?);
    Ok(Case {
        items: CELLS,
        run: Box::new(move || {
            workspace.step_interleaved(&mut states, 0.0, dt).map(|next| dt = next)
        }),
    })
}

fn product() -> Result<Case, Error> {
    let solver = Box::leak(Box::new(wave_solver(euler()?, CELLS)?));
    let mut derivative = Derivative::of_step(solver, solver.stable_step()?)?;
    let direction: Vec<f64> = (0..3 * CELLS).map(|i| (i as f64).sin()).collect();
    Ok(Case { items: CELLS, run: Box::new(move || derivative.apply(&direction).map(consume)) })
}

fn assembly(cells: usize) -> Result<Case, Error> {
    let solver = wave_solver(euler()?, cells)?;
    Ok(Case {
        items: cells,
        run: Box::new(move || solver.jacobian(solver.stable_step()?).map(consume)),
    })
}

/// Increasing numbers with irregular gaps between 0.1 and 1.1. `peer.py` makes the same ones.
fn irregular(seed: f64) -> Vec<f64> {
    let gaps = (0..KNOTS).map(|i| 0.1 + ((i as f64 + seed).sin().abs() * 1e4).fract());
    gaps.scan(0.0, |sum, gap| Some(std::mem::replace(sum, *sum + gap))).collect()
}

fn build(slopes: Slopes) -> Result<Case, Error> {
    let (x, y) = (irregular(0.1), irregular(0.2));
    Ok(Case {
        items: KNOTS,
        run: Box::new(move || Options::new().slopes(slopes).build(&x, &y).map(consume)),
    })
}

fn evaluate() -> Result<Case, Error> {
    let curve = Interpolant::new(&irregular(0.1), &irregular(0.2))?;
    let queries: Vec<f64> = irregular(0.3).iter().map(|query| 0.99 * query).collect();
    let run = move || {
        // SciPy allocates its result too.
        let mut out = vec![0.0; KNOTS];
        curve.eval_sorted(&queries, &mut out).map(|()| consume(out))
    };
    Ok(Case { items: KNOTS, run: Box::new(run) })
}

fn consume<T>(result: T) {
    black_box(result);
}
