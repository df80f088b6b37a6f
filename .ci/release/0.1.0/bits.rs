//! Prints a hash of the result of every named scheme, limiter, coupling and boundary on every
//! problem of `solve`, in both precisions. It uses only what release 0.1.0 has.

use std::f64::consts::TAU;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::ControlFlow;

use monoflux::Error;
use monoflux::exact::RelaxationWave;
use monoflux::prelude::*;
use monoflux::systems::{Burgers, Euler, IdealMhd, Pember, ShallowWater};
use monoflux::variational::Derivative;

/// Cells, and the most steps: a grid shorter than the halo, one tile, and two.
const SIZES: [(usize, u64); 3] = [(5, 5), (48, 60), (2100, 4)];

type Named<T> = Vec<(String, T)>;

#[derive(Clone)]
struct Problem<const M: usize> {
    name: &'static str,
    interval: [f64; 2],
    end: f64,
    start: std::sync::Arc<dyn Fn(f64) -> State<f64, M> + Send + Sync>,
}

fn problem<const M: usize>(
    name: &'static str,
    interval: [f64; 2],
    end: f64,
    start: impl Fn(f64) -> State<f64, M> + Send + Sync + 'static,
) -> Problem<M> {
    Problem { name, interval, end, start: std::sync::Arc::new(start) }
}

fn hash<const M: usize, F: Precision>(
    scheme: &Scheme<M, F>,
    problem: &Problem<M>,
    (cells, steps): (usize, u64),
) -> Result<u64, Error> {
    let grid = Grid::new(problem.interval[0], problem.interval[1], cells)?;
    let states = grid.centres().map(|x| (problem.start)(x).map(F::from_f64));
    let mut solver = Solver::from_values(scheme, grid, 0.0, states)?;
    solver.advance_with(problem.end, |solver| {
        if solver.steps() < steps { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    let mut numbers: Vec<f64> =
        solver.states().flat_map(Into::<[F; M]>::into).map(F::to_f64).collect();
    let dt = 0.5 * solver.stable_step()?;
    numbers.extend([solver.time(), dt]);
    let direction: Vec<f64> = (0..cells * M).map(|i| (i as f64).sin()).collect();
    numbers.extend(Derivative::of_step(&solver, dt)?.apply(&direction).unwrap_or_default());
    numbers.extend(solver.aleph_field(dt).unwrap_or_default().into_iter().map(|point| point.1));
    let mut hasher = DefaultHasher::new();
    numbers.iter().for_each(|number| number.to_bits().hash(&mut hasher));
    (solver.steps(), solver.retakes(), solver.guarded_nodes()).hash(&mut hasher);
    Ok(hasher.finish())
}

/// Each of the builders with each of the choices.
fn vary<B: Clone>(builders: Named<B>, choices: &[(&str, &dyn Fn(B) -> B)]) -> Named<B> {
    let pairs = builders.iter().flat_map(|builder| choices.iter().map(move |c| (builder, c)));
    pairs.map(|((name, b), (choice, make))| (format!("{name} {choice}"), make(b.clone()))).collect()
}

fn print_all<S: FluxSystem<M, F>, const M: usize, F: Precision, Q>(
    builders: Named<Builder<S, M, F, Q>>,
    problems: &[Problem<M>],
) {
    let (cubic, cos1) = (MonotoneCubic::default(), Cos1::new(0.8).unwrap());
    let builders = vary(
        builders,
        &[
            ("lxf", &|b| b.stepper(LaxFriedrichs)),
            ("nt", &|b| b.stepper(NessyahuTadmor)),
            ("cos1", &|b| b.stepper(cos1).courant(0.5)),
            ("cos2", &|b| b.stepper(Cos2::default())),
        ],
    );
    let builders = vary(
        builders,
        &[
            ("own", &|b| b),
            ("fourth", &|b| b.reconstruction(cubic.with_estimate(Estimate::FourthOrder))),
            ("central", &|b| b.reconstruction(cubic.with_estimate(Estimate::Central)).courant(1.0)),
            ("characteristic", &|b| b.characteristic(cubic)),
            ("two-stage", &|b| b.two_stage(0.3, 1.0)),
        ],
    );
    let builders = vary(builders, &[("guard", &|b| b), ("no-guard", &|b| b.guard(false))]);
    for problem in problems {
        let start = problem.start.clone();
        let given = Prescribed::new(move |x, t| start(x - t));
        let ends = vary(
            builders.clone(),
            &[
                ("outflow", &|b| b),
                ("periodic", &|b| b.boundary(Periodic)),
                ("wall", &|b| b.boundary(Wall)),
                ("prescribed", &|b| b.left(given.clone())),
            ],
        );
        for (name, builder) in ends {
            let Ok(scheme) = builder.build() else { continue };
            let results = SIZES.map(|size| match hash(&scheme, problem, size) {
                Ok(hash) => format!("{hash:016x}"),
                Err(Error::InvalidSetup { .. }) => "refused".into(),
                Err(_) => "failed".into(),
            });
            println!("{} {} {name}: {}", problem.name, size_of::<F>(), results.join(" "));
        }
    }
}

fn without_source<S: FluxSystem<M, F>, const M: usize, F: Precision>(
    system: S,
) -> Named<Builder<S, M, F>> {
    vec![("no-source".into(), Scheme::builder_with_precision(system))]
}

fn with_source<S: FluxSystem<M, F>, Q: Source<M, F>, const M: usize, F: Precision>(
    name: &str,
    system: S,
    source: Q,
) -> Named<Builder<S, M, F, Q>> {
    vary(
        vec![(name.into(), Scheme::builder_with_precision(system).source(source))],
        &[
            ("unsplit", &|b| b),
            ("lie-euler", &|b| b.coupling(Lie(BackwardEuler))),
            ("lie", &|b| b.coupling(Lie(ImplicitRungeKutta))),
            ("interleaved", &|b| b.coupling(Interleaved(TrapezoidalRungeKutta))),
            ("strang", &|b| b.coupling(Strang(ImplicitRungeKutta))),
            ("strang-explicit", &|b| b.coupling(Strang(ExplicitMidpoint))),
        ],
    )
}

/// No problem of `solve` has a source beside a wall, or one that is far from linear.
struct Bistable;

impl<F: Precision> Source<1, F> for Bistable {
    fn rate<T: Real<F>>(&self, u: &State<T, 1>, x: f64, t: f64) -> State<T, 1> {
        [(u[0] - u[0].powi(3)) * F::from_f64(1e3) + F::from_f64(x - t)].into()
    }
}

fn gas_problems(air: Euler) -> Vec<Problem<3>> {
    let gas = move |[density, v, p]: [f64; 3]| air.conserved(density, v, p);
    let tube = |name, left, right, jump, end| {
        problem(name, [0.0, 1.0], end, move |x| gas(if x < jump { left } else { right }))
    };
    vec![
        tube("sod", [1.0, 0.0, 1.0], [0.125, 0.0, 0.1], 0.5, 0.16),
        tube("lax", [0.445, 0.69888, 3.52773], [0.5, 0.0, 0.571], 0.5, 0.16),
        tube("toro2", [1.0, -2.0, 0.4], [1.0, 2.0, 0.4], 0.5, 0.15),
        tube("toro3", [1.0, 0.0, 1000.0], [1.0, 0.0, 0.01], 0.5, 0.012),
        tube("toro4", [1.0, 0.0, 0.01], [1.0, 0.0, 100.0], 0.5, 0.035),
        tube("toro5", [5.99924, 19.5975, 460.894], [5.99242, -6.19633, 46.095], 0.4, 0.035),
        tube("stationary-contact", [1.0, -19.59745, 1000.0], [1.0, -19.59745, 0.01], 0.8, 0.012),
        problem("density-wave", [0.0, 1.0], 1.0, move |x| {
            gas([1.0 + 0.2 * (TAU * x).sin(), 1.0, 1.0])
        }),
        problem("blast", [0.0, 1.0], 0.038, move |x| {
            gas([1.0, 0.0, [1000.0, 0.01, 100.0][usize::from(x >= 0.1) + usize::from(x >= 0.9)]])
        }),
        problem("shu-osher", [-5.0, 5.0], 1.8, move |x| {
            let ahead = [1.0 + 0.2 * (5.0 * x).sin(), 0.0, 1.0];
            gas(if x < -4.0 { [3.857143, 2.629369, 10.33333] } else { ahead })
        }),
    ]
}

fn in_precision<F: Precision>() -> Result<(), Error> {
    let air = Euler::new(1.4)?;
    print_all(without_source::<_, 3, F>(air), &gas_problems(air));

    let pulse = |x| [f64::from((0.2..1.0).contains(&x))].into();
    let pulse = [problem("burgers-box", [0.0, 3.0], 2.0, pulse)];
    let bounded =
        [("free", &(|b| b) as _), ("bounded", &(|b: Builder<_, 1, F>| b.bounds(0.0, 1.0)) as _)];
    print_all(vary(without_source::<_, 1, F>(Burgers), &bounded), &pulse);
    let fronts = problem("fronts", [0.0, 1.0], 0.3, |x| [2.0 * (9.0 * x).sin()].into());
    print_all(with_source::<_, _, 1, F>("bistable", Burgers, Bistable), &[fronts]);

    let dam = |x| [if x < 5.0 { 0.005 } else { 0.0 }, 0.0].into();
    let dam = problem("dry-dam-break", [0.0, 10.0], 6.0, dam);
    print_all(without_source::<_, 2, F>(ShallowWater::new(9.81)?), &[dam]);

    let plasma = IdealMhd::new(2.0, 0.75)?;
    let brio_wu = problem("brio-wu", [0.0, 1.0], 0.1, move |x| {
        let (density, by, pressure) = if x < 0.5 { (1.0, 1.0, 1.0) } else { (0.125, -1.0, 0.1) };
        plasma.conserved(density, [0.0; 3], [by, 0.0], pressure)
    });
    print_all(without_source::<_, 7, F>(plasma), &[brio_wu]);

    for (name, a) in [("pember", 1.0), ("pember-left", -1.0)] {
        let (model, jump) = (Pember::new(a, 1e-8)?, 0.85 - (1.5 + a) * 0.3);
        let start = move |x| model.equilibrium(if x < jump { 2.0 } else { 3.0 });
        let fan = problem(name, [0.0, 1.0], 0.3, start);
        print_all(with_source::<_, _, 2, F>("1e-8", model, model), &[fan]);
    }
    for (name, tau) in [("1e-2", 1e-2), ("1e-8", 1e-8)] {
        let exact = RelaxationWave::new(tau, 0.5)?;
        let wave = problem("relaxation-wave", [0.0, 1.0], 0.5, move |x| exact.at(x, 0.0));
        print_all(with_source::<_, _, 2, F>(name, exact.system(), exact.system()), &[wave]);
    }
    Ok(())
}

fn main() -> Result<(), Error> {
    in_precision::<f64>()?;
    in_precision::<f32>()
}
