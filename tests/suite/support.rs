use approx::abs_diff_eq;
use monoflux::cubic::minmod;
use monoflux::nalgebra::{DMatrix, DVector};
use monoflux::prelude::*;
use monoflux::systems::{Euler, ShallowWater};
use monoflux::testing::proptest::test_runner::{Config, RngSeed};
use monoflux::variational::BlockMatrix;
use monoflux::{Error, IntoState};

use crate::catalogue::{Measures, Problem, SchemeName, Settings, Simulation};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn air() -> Euler {
    Euler::new(1.4).unwrap()
}

pub fn unit(cells: usize) -> Grid {
    Grid::new(0.0, 1.0, cells).unwrap()
}

pub fn sod(x: f64) -> State<f64, 3> {
    if x < 0.5 { air().conserved(1.0, 0.0, 1.0) } else { air().conserved(0.125, 0.0, 0.1) }
}

/// Irregular numbers in [−1, 1], with no ties.
pub fn noise(seed: f64) -> f64 {
    (1e4 * (seed + 0.37).sin()).sin()
}

pub fn rough_gas(x: f64) -> State<f64, 3> {
    air().conserved(1.0 + 0.3 * noise(x), 0.5 * noise(x + 1.0), 1.0 + 0.3 * noise(x + 2.0))
}

pub fn start<const M: usize, U: IntoState<M>>(
    scheme: &Scheme<M>,
    cells: usize,
    state: impl Fn(f64) -> U,
) -> Solver<M> {
    Solver::from_values(scheme, unit(cells), 0.0, unit(cells).centres().map(state)).unwrap()
}

pub fn flat<const M: usize, F: Precision>(solver: &Solver<M, F>) -> Vec<f64> {
    solver.states().flat_map(Into::<[F; M]>::into).map(F::to_f64).collect()
}

pub fn bits<const M: usize, F: Precision>(solver: &Solver<M, F>) -> Vec<u64> {
    flat(solver).into_iter().map(f64::to_bits).collect()
}

pub fn field_bits<'a>(field: impl IntoIterator<Item = &'a f64>) -> Vec<u64> {
    field.into_iter().map(|number| number.to_bits()).collect()
}

pub fn totals<const M: usize>(solver: &Solver<M>) -> State<f64, M> {
    solver.states().sum::<State<f64, M>>() * solver.grid().dx()
}

pub fn solved(problem: Problem, cells: usize, settings: Settings) -> Box<dyn Simulation> {
    let mut simulation = problem.start(cells, &settings).unwrap();
    simulation.finish(&mut |_| ()).unwrap();
    simulation
}

pub fn measured(problem: Problem, cells: usize, settings: Settings) -> (f64, f64) {
    let Measures { l1_error, tv_excess, .. } = solved(problem, cells, settings).measures();
    (l1_error.unwrap(), tv_excess.unwrap())
}

#[track_caller]
pub fn assert_within(share: f64, found: f64, expected: f64, what: impl std::fmt::Debug) {
    assert!(
        abs_diff_eq!(found, expected, epsilon = share * expected.abs()),
        "{what:?}: {found:e}, not {expected:e}"
    );
}

/// The error's message.
#[track_caller]
pub fn refusal<T>(result: Result<T, Error>) -> String {
    result.err().expect("it was accepted").to_string()
}

/// Lax–Friedrichs, Nessyahu–Tadmor, COS1, COS2 and the default.
pub fn each_stepper<S: FluxSystem<M>, const M: usize, Q>(
    builder: Builder<S, M, f64, Q>,
) -> [Builder<S, M, f64, Q>; 5] {
    [
        builder.clone().stepper(LaxFriedrichs),
        builder.clone().stepper(NessyahuTadmor),
        builder.clone().stepper(Cos1::new(0.7).unwrap()),
        builder.clone().stepper(Cos2::default()),
        builder,
    ]
}

/// Unsplit comes first, and Strang's splitting second.
pub fn each_coupling<S: FluxSystem<M>, const M: usize, Q: Source<M>>(
    builder: Builder<S, M, f64, Q>,
) -> [Builder<S, M, f64, Q>; 6] {
    [
        builder.clone(),
        builder.clone().coupling(Strang(ImplicitRungeKutta)),
        builder.clone().coupling(Lie(BackwardEuler)),
        builder.clone().coupling(Lie(ImplicitRungeKutta)),
        builder.clone().coupling(Interleaved(BackwardEuler)),
        builder.coupling(Interleaved(TrapezoidalRungeKutta)),
    ]
}

pub fn each_scheme<S: FluxSystem<M>, const M: usize, Q: Source<M>>(
    builder: Builder<S, M, f64, Q>,
) -> Vec<Scheme<M>> {
    each_stepper(builder)
        .into_iter()
        .flat_map(each_coupling)
        .map(|builder| builder.build().unwrap())
        .collect()
}

/// `q/τ = rate·u + drift·t + slope·x`, in every component.
#[derive(Clone, Copy, Default)]
pub struct Affine {
    pub rate: f64,
    pub drift: f64,
    pub slope: f64,
}

impl Affine {
    pub fn decay(tau: f64) -> Self {
        Self { rate: -1.0 / tau, ..Self::default() }
    }
}

impl<const M: usize> Source<M> for Affine {
    fn rate<T: Real>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M> {
        u.map(|u| u * self.rate + (self.drift * t + self.slope * x))
    }
}

/// A system with nothing but its flux.
#[derive(Clone, Copy)]
pub struct FluxAlone<S>(pub S);

impl<S: FluxSystem<M, F>, const M: usize, F: Precision> FluxSystem<M, F> for FluxAlone<S> {
    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, M>) -> State<T, M> {
        self.0.flux(u)
    }
}

/// The default scheme on a ring: for the system, and for its flux alone.
pub fn rings<S: FluxSystem<M> + Copy, const M: usize>(system: S) -> [Scheme<M>; 2] {
    [
        Scheme::builder(system).boundary(Periodic).build().unwrap(),
        Scheme::builder(FluxAlone(system)).boundary(Periodic).build().unwrap(),
    ]
}

pub fn l1_error<const M: usize>(solver: &Solver<M>, exact: impl Fn(f64) -> f64) -> f64 {
    monoflux::norms::l1(solver.grid().dx(), solver.iter().map(|(x, u)| u[0] - exact(x)))
}

/// The paper's COS2, as `solve` runs it.
pub fn spline() -> Settings {
    Settings { scheme: Some(SchemeName::Cos2), ..Settings::default() }
}

pub fn water() -> ShallowWater {
    ShallowWater::new(9.81).unwrap()
}

pub struct Superbee;

impl Reconstruction for Superbee {
    fn slope<T: Real>(&self, stencil: &Stencil<T>) -> T {
        let (a, b) = (stencil.backward(), stencil.forward());
        let (first, second) = (minmod(a * 2.0, b), minmod(a, b * 2.0));
        if first.abs() > second.abs() { first } else { second }
    }
}

pub fn dense<const M: usize>(matrix: &BlockMatrix<M>) -> DMatrix<f64> {
    matrix.to_dense().to_matrix().unwrap()
}

pub fn by_differences<const M: usize>(solver: &Solver<M>, dt: f64) -> DMatrix<f64> {
    by_differences_of(1e-6, solver, dt)
}

pub fn by_differences_of<const M: usize>(h: f64, solver: &Solver<M>, dt: f64) -> DMatrix<f64> {
    let u = flat(solver);
    let moved = |column: usize, by: f64| {
        let mut u = u.clone();
        u[column] += by;
        let mut other = Solver::from_values(
            solver.scheme(),
            *solver.grid(),
            0.0,
            u.as_chunks::<M>().0.iter().copied(),
        )
        .unwrap();
        other.step(dt).unwrap();
        DVector::from(flat(&other))
    };
    DMatrix::from_columns(
        &(0..u.len()).map(|j| (moved(j, h) - moved(j, -h)) / (2.0 * h)).collect::<Vec<_>>(),
    )
}

pub fn river() -> monoflux::systems::River {
    monoflux::systems::River::new(9.81).unwrap()
}

pub fn on<const M: usize>(
    scheme: &Scheme<M>,
    [left, right]: [f64; 2],
    cells: usize,
    state: impl Fn(f64) -> State<f64, M>,
) -> Solver<M> {
    let grid = Grid::new(left, right, cells).unwrap();
    Solver::from_values(scheme, grid, 0.0, grid.centres().map(state)).unwrap()
}

pub fn drift<const M: usize>(mut solver: Solver<M>, end: f64) -> f64 {
    let before = flat(&solver);
    solver.advance_to(end).unwrap();
    monoflux::norms::linf(flat(&solver).iter().zip(before).map(|(after, before)| after - before))
}

pub fn relative_error<const M: usize>(
    solver: &Solver<M>,
    found: impl Fn(&State<f64, M>) -> f64,
    exact: impl Fn(f64) -> f64,
) -> f64 {
    solver.iter().map(|(x, u)| (found(&u) - exact(x)).abs()).sum::<f64>()
        / solver.iter().map(|(x, _)| exact(x).abs()).sum::<f64>()
}

/// Of unit strength, towards the left.
pub struct Gravity;

impl Source<3> for Gravity {
    fn rate<T: Real>(&self, u: &State<T, 3>, _: f64, _: f64) -> State<T, 3> {
        [T::zero(), -u[0], -u[1]].into()
    }
}

/// A depth per unit of time.
pub struct Rain(pub f64);

impl Source<3> for Rain {
    fn rate<T: Real>(&self, _: &State<T, 3>, _: f64, _: f64) -> State<T, 3> {
        [T::from(self.0), T::zero(), T::zero()].into()
    }
}

/// The largest difference between two fields.
pub fn apart<F: Precision>(
    first: &monoflux::ndarray::ArrayViewD<'_, F>,
    second: &monoflux::ndarray::ArrayViewD<'_, F>,
) -> f64 {
    assert_eq!(first.shape(), second.shape());
    monoflux::norms::linf(first.iter().zip(second).map(|(a, b)| a.to_f64() - b.to_f64()))
}

/// Of the first component, over the whole area.
pub fn mean_error<const M: usize>(
    solver: &monoflux::cartesian::Solver<M, 2>,
    exact: impl Fn([f64; 2]) -> f64,
) -> f64 {
    solver.iter().map(|(x, u)| (u[0] - exact(x)).abs()).sum::<f64>() / solver.iter().len() as f64
}

pub fn plane_air() -> monoflux::cartesian::Euler<2> {
    monoflux::cartesian::Euler::new(1.4).unwrap()
}

pub fn plane_river() -> monoflux::cartesian::River {
    monoflux::cartesian::River::new(9.81).unwrap()
}
