//! Searching for a counterexample, and shrinking it.
//!
//! Proptest draws and shrinks the data. The loop is ours, since its own reads environment variables.

use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};

use proptest::prelude::*;
use proptest::strategy::ValueTree;

use super::findings::Finding;
use super::strategies::{Data, seeded_runner};
use super::{Counterexample, Failure};
use crate::Error;
use crate::error::setup;

const SAMPLES: usize = 256;
const MAX_SHRINKS: usize = 4096;
/// A number that needs more significant digits than this is left as it is.
const MAX_DIGITS: usize = 4;
/// A row is given up if it applies to none of its first so many cases.
const PATIENCE: u32 = 64;

pub(super) struct Search<const M: usize> {
    seed: u64,
    /// States from the strategy. There are at least three.
    pub samples: Data<M>,
}

impl<const M: usize> Search<M> {
    pub fn new(states: &SBoxedStrategy<[f64; M]>, seed: u64) -> Result<Self, Error> {
        let mut runner = seeded_runner(seed);
        let samples: Data<M> = (0..SAMPLES)
            .map_while(|_| Some(states.new_tree(&mut runner).ok()?.current()))
            .collect();
        setup(samples.len() >= 3, "the strategy rejects nearly every state")?;
        Ok(Self { seed, samples })
    }

    /// The samples, from the least by this measure to the greatest.
    pub fn in_order_of(&self, measure: impl Fn(&[f64; M]) -> f64) -> Data<M> {
        let mut measured: Vec<_> = self.samples.iter().map(|u| (measure(u), *u)).collect();
        measured.sort_by(|a, b| a.0.total_cmp(&b.0));
        measured.into_iter().map(|(_, u)| u).collect()
    }

    /// The samples that are least and greatest in one component.
    pub fn extremes(&self, component: usize) -> [[f64; M]; 2] {
        let sorted = self.in_order_of(|u| u[component]);
        [sorted[0], sorted[sorted.len() - 1]]
    }

    /// The extreme pair both ways round, and then other pairs.
    pub fn pairs(&self) -> impl Iterator<Item = Data<M>> {
        let [least, greatest] = self.extremes(0);
        [vec![least, greatest], vec![greatest, least]]
            .into_iter()
            .chain(self.samples.chunks_exact(2).map(Vec::from))
    }

    /// Tries given cases, which are short already.
    pub fn among(
        &self,
        cases: impl Iterator<Item = Data<M>>,
        check: impl CaseCheck<M>,
    ) -> Finding<M> {
        let mut tally = CaseCount::default();
        for data in cases {
            if let Some(reason) = tally.record(attempt(&check, &data)) {
                return Finding::Failed(Counterexample::new(data, reason));
            }
        }
        tally.finding()
    }

    pub fn at_random(
        &self,
        strategy: &SBoxedStrategy<Data<M>>,
        cases: u32,
        check: impl CaseCheck<M>,
    ) -> Finding<M> {
        let attempt = |data: &Data<M>| check(data);
        match search(strategy, self.seed, cases, MAX_SHRINKS, &attempt) {
            Ok(finding) => finding,
            Err((data, reason)) => {
                Finding::Failed(self.tidy(Counterexample::new(data, reason), &check))
            }
        }
    }

    /// Drops nodes and digits for as long as the data still fail. A sine wave does not shrink otherwise.
    fn tidy(&self, mut best: Counterexample<M>, check: &impl CaseCheck<M>) -> Counterexample<M> {
        let ranges: [_; M] = std::array::from_fn(|k| self.extremes(k).map(|u| u[k]));
        let offer = |best: &mut Counterexample<M>, data: Data<M>| {
            let reason = CaseCount::default().record(attempt(check, &data));
            reason.map(|reason| *best = Counterexample::new(data, reason)).is_some()
        };
        for node in (0..best.data.len()).rev() {
            if best.data.len() > 3 {
                let fewer = [&best.data[..node], &best.data[node + 1..]].concat();
                offer(&mut best, fewer);
            }
        }
        for digits in (1..=MAX_DIGITS).rev() {
            let round = |value: f64, k: usize| {
                let rounded = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
                if (ranges[k][0]..=ranges[k][1]).contains(&rounded) { rounded } else { value }
            };
            // All at once keeps equal values equal.
            let all = best.data.iter().map(|u| std::array::from_fn(|k| round(u[k], k))).collect();
            if !offer(&mut best, all) {
                for (node, k) in (0..best.data.len() * M).map(|index| (index / M, index % M)) {
                    let mut data = best.data.clone();
                    data[node][k] = round(data[node][k], k);
                    if data != best.data {
                        offer(&mut best, data);
                    }
                }
            }
        }
        best
    }
}

pub(super) trait CaseCheck<const M: usize>: Fn(&[[f64; M]]) -> Result<(), Failure> {}

impl<C: Fn(&[[f64; M]]) -> Result<(), Failure>, const M: usize> CaseCheck<M> for C {}

/// A panic in the code under test is a failure.
fn attempt<const M: usize>(check: &impl CaseCheck<M>, data: &[[f64; M]]) -> Result<(), Failure> {
    unless_it_panics(|| check(data))
}

pub(super) fn unless_it_panics<R>(work: impl FnOnce() -> Result<R, Failure>) -> Result<R, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Err(Failure::Violated(format!("it panics: {}", message.unwrap_or("with no message"))))
    })
}

type Check<'a, Case> = &'a dyn Fn(&Case) -> Result<(), Failure>;

/// Draws so many cases. The error is the first that fails, shrunk in so many attempts, with the reason.
pub(super) fn search<Case: Debug, const M: usize>(
    strategy: &SBoxedStrategy<Case>,
    seed: u64,
    cases: u32,
    shrinks: usize,
    check: Check<'_, Case>,
) -> Result<Finding<M>, (Case, String)> {
    let (mut runner, mut tally) = (seeded_runner(seed), CaseCount::default());
    for case in 0..cases {
        if case == PATIENCE && tally.tried == 0 {
            break;
        }
        let Ok(tree) = strategy.new_tree(&mut runner) else {
            return Ok(Finding::CutShort(tally.tried));
        };
        if let Some(reason) = tally.record(unless_it_panics(|| check(&tree.current()))) {
            return Err(shrink(tree, reason, shrinks, check));
        }
    }
    Ok(tally.finding())
}

fn shrink<Case>(
    mut tree: impl ValueTree<Value = Case>,
    reason: String,
    attempts: usize,
    check: Check<'_, Case>,
) -> (Case, String) {
    let (mut best, mut fails) = ((tree.current(), reason), true);
    for _ in 0..attempts {
        if !(if fails { tree.simplify() } else { tree.complicate() }) {
            break;
        }
        let case = tree.current();
        let reason = CaseCount::default().record(unless_it_panics(|| check(&case)));
        fails = reason.map(|reason| best = (case, reason)).is_some();
    }
    best
}

#[derive(Default)]
struct CaseCount {
    tried: u32,
    skipped_because: Option<&'static str>,
}

impl CaseCount {
    /// Gives the reason if the case failed.
    fn record(&mut self, outcome: Result<(), Failure>) -> Option<String> {
        match outcome {
            Ok(()) => self.tried += 1,
            Err(Failure::NotApplicable(reason)) => self.skipped_because = Some(reason),
            Err(failure) => return Some(failure.to_string()),
        }
        None
    }

    fn finding<const M: usize>(self) -> Finding<M> {
        match self.tried {
            0 => Finding::Skipped(self.skipped_because.unwrap_or("the strategy gave no data")),
            tried => Finding::Survived(tried),
        }
    }
}
