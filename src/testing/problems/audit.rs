//! Trying each law on random problems.

use std::fmt;

use proptest::strategy::SBoxedStrategy;

use super::{Problem, laws, symmetries};
use crate::Error;
use crate::cartesian::Scheme;
use crate::error::{require, setup};
use crate::testing::findings::Finding;
use crate::testing::search::search;
use crate::testing::{Counterexample, Failure, Findings, Property};

/// Each attempt is a whole run.
const MAX_SHRINKS: usize = 128;

/// Holds a scheme to laws over whole runs, with its own ends and source, in one to three dimensions.
///
/// A fault that adds a little energy in each step passes every test of one step, and most examples. Long
/// runs on coarse grids show it. The rows are [`Conservation`](Property::Conservation),
/// [`SecondLaw`](Property::SecondLaw), [`BoundedVariations`](Property::BoundedVariations),
/// [`MirrorSymmetry`](Property::MirrorSymmetry), [`AxisSymmetry`](Property::AxisSymmetry) and
/// [`Transpose`](Property::Transpose). A run that ends in an error fails its row.
///
/// ```no_run
/// use monoflux::testing::{ProblemAudit, strategies};
/// use monoflux::{prelude::*, systems::Euler};
///
/// let air = Euler::new(1.4)?;
/// let problems = strategies::problems([(0.0, 1.0)], strategies::arbitrary(strategies::euler(air)))?;
/// let scheme = Scheme::builder(air).boundary(Wall).build()?;
/// println!("{}", ProblemAudit::new(scheme, problems).run()?);
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone)]
#[must_use = "an audit does nothing until `run` is called"]
pub struct ProblemAudit<const M: usize, const D: usize> {
    scheme: Scheme<M, D>,
    problems: SBoxedStrategy<Problem<M, D>>,
    cases: u32,
    seed: u64,
    conserved: Vec<usize>,
    is_dissipative: bool,
    rows: Vec<Property>,
}

impl<const M: usize, const D: usize> ProblemAudit<M, D> {
    /// Takes a scheme of a line or of several dimensions, and a strategy such as
    /// [`problems`](crate::testing::strategies::problems).
    pub fn new(scheme: impl Into<Scheme<M, D>>, problems: SBoxedStrategy<Problem<M, D>>) -> Self {
        use Property::*;
        let rows = vec![
            Conservation,
            SecondLaw,
            BoundedVariations,
            MirrorSymmetry,
            AxisSymmetry,
            Transpose,
        ];
        Self {
            scheme: scheme.into(),
            problems,
            cases: 64,
            seed: 0,
            conserved: Vec::new(),
            is_dissipative: false,
            rows,
        }
    }

    /// Sets how many problems each row gets. The default is 64.
    pub fn cases(self, cases: u32) -> Self {
        Self { cases, ..self }
    }

    /// Sets the seed, which is otherwise 0. Every row gets the same problems.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Also checks that the source adds nothing to these components.
    pub fn claimed_conserved(self, components: impl IntoIterator<Item = usize>) -> Self {
        Self { conserved: components.into_iter().collect(), ..self }
    }

    /// Says that the source never raises the [excess of entropy](crate::Solver::entropy_excess), as friction between
    /// walls does not. The second law is then tried with it.
    pub fn claimed_dissipative(self) -> Self {
        Self { is_dissipative: true, ..self }
    }

    /// Tries these rows alone.
    pub fn only(self, rows: impl IntoIterator<Item = Property>) -> Self {
        Self { rows: rows.into_iter().collect(), ..self }
    }

    /// Runs the audit.
    ///
    /// # Errors
    /// If there are no cases, or a component that is claimed conserved does not exist.
    pub fn run(&self) -> Result<Findings<M>, Error> {
        require(self.cases > 0, "the number of cases", 0.0, "at least 1")?;
        setup(
            self.conserved.iter().all(|&k| k < M),
            "a component that is claimed conserved does not exist",
        )?;
        let rows = self.rows.iter().map(|&row| (row, self.find(row))).collect();
        Ok(Findings { scheme: self.scheme.to_string(), is_function: false, seed: self.seed, rows })
    }

    /// Tries one row on one problem, as the audit does. It repeats a [`Counterexample`].
    ///
    /// # Errors
    /// If the property is broken or does not apply, or the run fails.
    pub fn check(&self, property: Property, problem: &Problem<M, D>) -> Result<(), Failure> {
        let scheme = &self.scheme;
        match property {
            Property::Conservation => laws::conservation(scheme, problem, &self.conserved),
            Property::SecondLaw => laws::second_law(scheme, problem, self.is_dissipative),
            Property::BoundedVariations => laws::bounded_variations(scheme, problem),
            Property::MirrorSymmetry => symmetries::mirrors(scheme, problem),
            Property::AxisSymmetry => symmetries::exchanges(scheme, problem),
            Property::Transpose => laws::transposes(scheme, problem),
            _ => Err(Failure::NotApplicable("it is not about whole problems; use an `Audit`")),
        }
    }

    fn find(&self, property: Property) -> Finding<M> {
        let check = |problem: &Problem<M, D>| self.check(property, problem);
        search(&self.problems, self.seed, self.cases, MAX_SHRINKS, &check).unwrap_or_else(
            |(problem, reason)| {
                let code = Some(format!("{problem:?}"));
                Finding::Failed(Counterexample { data: problem.states, reason, problem: code })
            },
        )
    }
}

impl<const M: usize, const D: usize> fmt::Debug for ProblemAudit<M, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ProblemAudit")
            .field("of", &format_args!("{}", self.scheme))
            .field("cases", &self.cases)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
