//! A system with its schemes and its random problems.

use monoflux::boundaries::{Periodic, Wall};
use monoflux::cartesian::{self, System};
use monoflux::reconstructions::Hybrid;
use monoflux::testing::proptest::strategy::{Just, SBoxedStrategy, Strategy, ValueTree};
use monoflux::testing::proptest::test_runner::{Config, RngSeed, TestRunner};
use monoflux::testing::{Failure, Problem, ProblemAudit, Property, strategies};
use monoflux::{Error, FluxSystem, Scheme};

use super::remains::{Circumstances, Remains};
use super::states::{Kind, Mach, States};

/// A problem on which a row does not hold.
pub struct Breach {
    pub reason: String,
    /// The scheme, and the code that makes the problem.
    pub case: String,
    pub known: Option<Remains>,
}

pub trait Family: Sync {
    /// Tries a row on the problem and the scheme of this seed. `Ok(false)` if it does not apply.
    fn trial(&self, row: Property, seed: u64) -> Result<bool, Breach>;

    /// Gives every run so many steps.
    fn set_steps(&mut self, steps: u32);

    /// Gives every problem a random mask.
    fn add_solid_cells(&mut self);
}

pub fn masked(mut family: Box<dyn Family>) -> Box<dyn Family> {
    family.add_solid_cells();
    family
}

/// [`transposition`] within a run, once shores and fronts have formed. It costs hundreds of steps, so most seeds are
/// spared. docs/limits.md owns to films so thin that a derivative is not linear.
pub fn transposition_in<const M: usize, const D: usize>(
    seed: u64,
    step: usize,
    solver: &cartesian::Solver<M, D>,
) -> Option<String> {
    let reason = (seed.is_multiple_of(17) && step == 12).then(|| transposition(solver))??;
    (!reason.contains("far from linear")).then_some(reason)
}

/// How the row [`Property::Transpose`] fails from a solver's present states, if it does.
pub fn transposition<const M: usize, const D: usize>(
    solver: &cartesian::Solver<M, D>,
) -> Option<String> {
    let states = solver.field().to_slice().unwrap().as_chunks::<M>().0;
    let problem = Problem::new(*solver.grids(), states.iter().copied()).steps(1);
    let audit = ProblemAudit::new(solver.scheme().clone(), Just(problem.clone()).sboxed());
    // A run that fails is for other rows to report.
    match audit.check(Property::Transpose, &problem) {
        Err(Failure::Violated(reason)) => Some(reason),
        _ => None,
    }
}

/// A scheme, and the same without sharp contacts.
pub type Pair<const M: usize, const D: usize> = [Result<cartesian::Scheme<M, D>, Error>; 2];

struct Drawn<const M: usize, const D: usize> {
    schemes: Vec<[cartesian::Scheme<M, D>; 2]>,
    problems: SBoxedStrategy<Problem<M, D>>,
    mach: Mach<M>,
    coefficients: usize,
    conserved: &'static [usize],
}

/// The default and the fourth-order scheme, each with and without sharp contacts.
macro_rules! orders {
    ($builder:expr) => {{
        let (builder, blunt) =
            ($builder.courant(1.0), Hybrid::default().with_sharp_contacts(false));
        let fourth = builder.clone().fourth_order();
        [[builder.clone(), builder.hybrid(blunt)], [fourth.clone(), fourth.hybrid(blunt)]]
    }};
}

/// Those that may excuse a breach. A layer's bed is not one.
fn staggered_coefficients(all: &[monoflux::Coefficient], layer_gravity: Option<f64>) -> usize {
    if layer_gravity.is_some() { 0 } else { all.len() }
}

pub fn on_line<S: FluxSystem<M>, const M: usize>(
    system: S,
    (states, mach): Kind<M>,
) -> Box<dyn Family> {
    // The share of two gases counts as one.
    let coefficients = staggered_coefficients(S::COEFFICIENTS, system.layer_gravity())
        + usize::from(S::NON_CONSERVATIVE);
    let mut schemes: Vec<Pair<M, 1>> = Vec::new();
    for pair in orders!(Scheme::builder(system)) {
        schemes.push(pair.clone().map(|builder| Ok(builder.boundary(Periodic).build()?.into())));
        schemes.push(pair.map(|builder| Ok(builder.boundary(Wall).build()?.into())));
    }
    drawn(schemes, states, mach, coefficients, &[])
}

pub fn in_field<S: System<M, D>, const M: usize, const D: usize>(
    system: S,
    (states, mach): Kind<M>,
) -> Box<dyn Family> {
    let coefficients = staggered_coefficients(S::COEFFICIENTS, system.layer_gravity());
    let mut schemes = Vec::new();
    for pair in orders!(cartesian::Scheme::builder(system).boundary(Periodic)) {
        schemes.push(pair.clone().map(|builder| builder.build()));
        schemes.push(pair.clone().map(|builder| builder.sides(0, Wall).build()));
        schemes.push(pair.map(|builder| builder.boundary(Wall).build()));
    }
    drawn(schemes, states, mach, coefficients, &[])
}

/// `conserved` are the components that a source leaves alone. It must lower the excess of entropy.
pub fn drawn<const M: usize, const D: usize>(
    schemes: Vec<Pair<M, D>>,
    states: States<M>,
    mach: Mach<M>,
    coefficients: usize,
    conserved: &'static [usize],
) -> Box<dyn Family> {
    let problems = strategies::problems([(0.0, 100.0); D], states).unwrap();
    of_problems(schemes, problems, mach, coefficients, conserved)
}

/// The same with problems that are drawn another way.
pub fn of_problems<const M: usize, const D: usize>(
    schemes: Vec<Pair<M, D>>,
    problems: SBoxedStrategy<Problem<M, D>>,
    mach: Mach<M>,
    coefficients: usize,
    conserved: &'static [usize],
) -> Box<dyn Family> {
    // A system with no mirror can have no walls.
    let schemes = schemes.into_iter().filter_map(|[sharp, blunt]| Some([sharp.ok()?, blunt.ok()?]));
    Box::new(Drawn { schemes: schemes.collect(), problems, mach, coefficients, conserved })
}

impl<const M: usize, const D: usize> Family for Drawn<M, D> {
    fn set_steps(&mut self, steps: u32) {
        self.problems =
            self.problems.clone().prop_map(move |problem| problem.steps(steps)).sboxed();
    }

    fn add_solid_cells(&mut self) {
        self.problems = strategies::with_solid_cells(self.problems.clone());
    }

    fn trial(&self, row: Property, seed: u64) -> Result<bool, Breach> {
        let config = Config { rng_seed: RngSeed::Fixed(seed), ..Config::default() };
        let problem = self.problems.new_tree(&mut TestRunner::new(config)).unwrap().current();
        let [scheme, blunt] = &self.schemes[seed as usize % self.schemes.len()];
        let check = |scheme: &cartesian::Scheme<M, D>| {
            let audit =
                ProblemAudit::new(scheme.clone(), self.problems.clone()).claimed_dissipative();
            audit.claimed_conserved(self.conserved.iter().copied()).check(row, &problem)
        };
        let failure = match check(scheme) {
            Ok(()) => return Ok(true),
            Err(Failure::NotApplicable(_)) => return Ok(false),
            Err(failure) => failure,
        };
        let start = problem.start(scheme.clone()).unwrap();
        let first = start.iter().next().unwrap().1;
        let circumstances = Circumstances {
            mach: start.greatest(|_, u| (self.mach)(&u)).unwrap(),
            varies_coefficients: start
                .iter()
                .any(|(_, u)| (M - self.coefficients..M).any(|k| u[k] != first[k])),
            dimensions: D,
            is_fourth_order: scheme.to_string().contains("Cos4"),
            holds_if_blunt: check(blunt).is_ok(),
        };
        Err(Breach {
            known: Remains::of(row, &failure, &circumstances),
            reason: format!("{failure} (Mach {:.1e})", circumstances.mach),
            case: format!("{scheme:?}\n{problem:?}"),
        })
    }
}
