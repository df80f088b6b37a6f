//! Trying every property that applies.

use std::fmt;
use std::sync::Arc;

use proptest::prelude::*;

use super::failure::applies;
use super::findings::Finding;
use super::function::Function;
use super::search::{Search, unless_it_panics};
use super::strategies::{Data, arbitrary, plateaus, riemann, smooth_periodic, sorted, turning};
use super::{Counterexample, Failure, Findings, Property, order, rows};
use crate::boundaries::Periodic;
use crate::error::{all_finite, positive, require, setup};
use crate::{Error, Grid, Scheme, Solver};

/// A row whose cases are whole runs has one for each so many of the others'.
const CASES_PER_RUN: u32 = 32;

#[derive(Clone)]
enum Subject<const M: usize> {
    Scheme(Box<Scheme<M>>),
    Function(Function<M>),
}

/// Tries every property that applies to a scheme, on random data. See [`testing`](super).
#[derive(Clone)]
#[must_use = "an audit does nothing until `run` is called"]
pub struct Audit<const M: usize> {
    subject: Subject<M>,
    states: SBoxedStrategy<[f64; M]>,
    cases: u32,
    seed: u64,
    claims: rows::Claimed,
    rows: Vec<Property>,
}

impl<const M: usize> Audit<M> {
    /// Takes the scheme, and a strategy for admissible states from [`strategies`](super::strategies).
    ///
    /// The guard could hide a flaw in a limiter or a stepper of your own. So the rows that it acts on are
    /// also tried without it, at a Courant number of at most 0.5.
    pub fn new(scheme: &Scheme<M>, states: SBoxedStrategy<[f64; M]>) -> Self {
        Self::of(Subject::Scheme(Box::new(scheme.clone())), states)
    }

    /// Audits any code that takes the states on a ring of cells one step on, with a fixed `Δt/Δx`.
    ///
    /// The ring has 32 cells or more. Rows that need the flux, a derivative, an end or a source are not
    /// tried.
    ///
    /// ```
    /// use monoflux::testing::{Audit, Property, strategies};
    ///
    /// let lax_wendroff = |u: &[[f64; 1]]| {
    ///     let at = |i: usize| u[i % u.len()][0];
    ///     (u.len()..2 * u.len()).map(|i| [0.375 * at(i - 1) + 0.75 * at(i) - 0.125 * at(i + 1)]).collect()
    /// };
    /// let findings = Audit::of_function(lax_wendroff, strategies::scalars(0.0, 1.0)?).claimed_order(2.0).run()?;
    /// assert!(findings.survived(Property::Order) && findings.counterexample(Property::Tvd).is_some());
    /// # Ok::<(), monoflux::Error>(())
    /// ```
    pub fn of_function(
        step: impl Fn(&[[f64; M]]) -> Vec<[f64; M]> + Send + Sync + 'static,
        states: SBoxedStrategy<[f64; M]>,
    ) -> Self {
        Self::of(Subject::Function(Function(Arc::new(step))), states)
    }

    fn of(subject: Subject<M>, states: SBoxedStrategy<[f64; M]>) -> Self {
        Self {
            subject,
            states,
            cases: 256,
            seed: 0,
            claims: rows::Claimed::default(),
            rows: Property::ALL.iter().copied().filter(|row| !row.needs_problems()).collect(),
        }
    }

    /// Sets how many cases each property gets. The default is 256. Those that take whole runs get one in 32.
    pub fn cases(self, cases: u32) -> Self {
        Self { cases, ..self }
    }

    /// Sets the seed, which is otherwise 0. The same seed gives the same findings, in any environment.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Also measures the order on a smooth wave and without the source, by refining until it has settled. A
    /// splitting's source step must have it too. An order that is ¼ short of the claim still passes.
    pub fn claimed_order(mut self, order: f64) -> Self {
        self.claims.order = Some(order);
        self
    }

    /// Also checks that none of these components passes either end. An end whose
    /// [`kind`](crate::Boundary::kind) is a wall is checked in any case, for those that a mirror keeps.
    pub fn claimed_closed(mut self, components: impl IntoIterator<Item = usize>) -> Self {
        self.claims.closed = components.into_iter().collect();
        self
    }

    /// Says that the states of a [function](Self::of_function) are cell averages, which matters to an order above
    /// the second. A scheme says that [for itself](crate::Builder::cell_averages).
    pub fn cell_averages(mut self) -> Self {
        self.claims.averages = true;
        self
    }

    /// Sets the ranges of `x` and `t` over which the source is tried. By default each is from 0 to 1.
    pub fn domain(mut self, x: (f64, f64), t: (f64, f64)) -> Self {
        self.claims.domain = [x, t];
        self
    }

    /// Tries these rows alone.
    pub fn only(self, rows: impl IntoIterator<Item = Property>) -> Self {
        Self { rows: rows.into_iter().collect(), ..self }
    }

    /// Runs the audit.
    ///
    /// # Errors
    /// If there are no cases, a claim is out of range, or the strategy gives a state that is not
    /// admissible.
    pub fn run(&self) -> Result<Findings<M>, Error> {
        require(self.cases > 0, "the number of cases", 0.0, "at least 1")?;
        self.claims.order.map(|order| positive("the claimed order", order)).transpose()?;
        setup(
            self.claims.closed.iter().all(|&k| k < M),
            "a component that is claimed closed does not exist",
        )?;
        all_finite(
            "the domain",
            self.claims.domain.into_iter().flat_map(|(from, to)| [from, to - from]),
        )?;
        setup(
            !self.claims.averages
                || !matches!(&self.subject, Subject::Scheme(scheme) if !scheme.method().averages),
            "a scheme itself says that its states are averages; call its builder's `cell_averages`",
        )?;
        let search = Search::new(&self.states, self.seed)?;
        if let Subject::Scheme(scheme) = &self.subject {
            scheme.refuse_tracers_and_solids()?;
            let grid = Grid::new(0.0, 1.0, search.samples.len())?;
            Solver::from_values(
                &scheme.with_boundary(Periodic),
                grid,
                0.0,
                search.samples.iter().copied(),
            )?;
        }
        let rows =
            self.rows.iter().map(|&property| (property, self.find(property, &search))).collect();
        let is_function = matches!(self.subject, Subject::Function(_));
        Ok(Findings { scheme: self.subject.to_string(), is_function, seed: self.seed, rows })
    }

    /// Tries one row on these data, as the audit does. It repeats a [`Counterexample`].
    ///
    /// # Errors
    /// If the property is broken or does not apply.
    pub fn check(&self, property: Property, data: &[[f64; M]]) -> Result<(), Failure> {
        applies(!data.is_empty(), "there are no data")?;
        if let Subject::Scheme(scheme) = &self.subject {
            scheme.refuse_tracers_and_solids()?;
        }
        applies(M == 1 || !property.is_scalar(), "for scalar laws only")?;
        match &self.subject {
            _ if property == Property::Order => self.measure_order(data).map(drop),
            Subject::Scheme(scheme) => rows::check(scheme, &self.claims, property, data),
            Subject::Function(function) => function.check(property, data),
        }
    }

    fn find(&self, property: Property, search: &Search<M>) -> Finding<M> {
        let check = |data: &[[f64; M]]| self.check(property, data);
        let [least, greatest] = search.extremes(0);
        let runs = self.cases.div_ceil(CASES_PER_RUN);
        match (property, &self.subject) {
            (Property::Order, _) => {
                match unless_it_panics(|| self.measure_order(&[least, greatest])) {
                    Ok(order) => Finding::Measured(order),
                    Err(Failure::NotApplicable(reason)) => Finding::Skipped(reason),
                    Err(failure) => Finding::Failed(Counterexample::new(
                        vec![least, greatest],
                        failure.to_string(),
                    )),
                }
            }
            (Property::Entropy, _) => {
                search.among(search.pairs().take(runs.max(2) as usize), check)
            }
            (Property::Growth | Property::Wiggles, Subject::Scheme(scheme)) => {
                let streams =
                    search.in_order_of(|u| super::runs::distance_from_test_stream(scheme, u));
                search.among(
                    streams.into_iter().map(|u| vec![u]).take(runs.div_ceil(2) as usize),
                    check,
                )
            }
            _ => search.at_random(&self.data_for(property), self.cases, check),
        }
    }

    fn measure_order(&self, data: &[[f64; M]]) -> Result<f64, Failure> {
        let claimed = self.claims.order.ok_or(Failure::NotApplicable("no order was claimed"))?;
        let ends = [data[0], data[data.len() - 1]];
        match &self.subject {
            Subject::Scheme(scheme) => order::of_scheme(scheme, ends, claimed),
            Subject::Function(function) => {
                order::of_function(function, ends, claimed, self.claims.averages)
            }
        }
    }

    fn data_for(&self, property: Property) -> SBoxedStrategy<Data<M>> {
        use Property::*;
        let states = || self.states.clone();
        match property {
            Hyperbolic | JacobianAgrees | WaveSpeedAgrees | EigenvectorsAgree | Dissipative
            | ConstantStates | ImplicitSolution | SourceOrder | StiffDecay | EntropyAgrees
            | Contacts | FixedCoefficients | OpenEnds => states().prop_map(|u| vec![u]).sboxed(),
            ProductAgrees => proptest::collection::vec(states(), 2).sboxed(),
            Convexity => proptest::collection::vec(states(), 2..=8).sboxed(),
            GMonotone | MixedScales => sorted(states()),
            GoMonotone => {
                prop_oneof![sorted(states()), turning(states(), 1.0), turning(states(), -1.0)]
                    .sboxed()
            }
            // A case shrinks towards the earlier kinds, which shrink best.
            _ => prop_oneof![
                3 => arbitrary(states()),
                2 => sorted(states()),
                1 => riemann(states()),
                1 => plateaus(states()),
                1 => smooth_periodic(states()),
            ]
            .sboxed(),
        }
    }
}

impl<const M: usize> fmt::Display for Subject<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scheme(scheme) => scheme.fmt(f),
            Self::Function(_) => f.write_str("a function"),
        }
    }
}

impl<const M: usize> fmt::Debug for Audit<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Audit")
            .field("of", &format_args!("{}", self.subject))
            .field("cases", &self.cases)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
