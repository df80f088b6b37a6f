//! What an audit found.

use std::fmt;

use super::Property;

/// How a reason starts if the property holds with the guard on.
pub(super) const UNGUARDED: &str = "with the guard off";

/// Shrunken data on which a property fails.
#[derive(Clone, Debug, PartialEq)]
pub struct Counterexample<const M: usize> {
    pub(super) data: Vec<[f64; M]>,
    pub(super) reason: String,
    /// Code that makes the whole problem, if it is one.
    pub(super) problem: Option<String>,
}

impl<const M: usize> Counterexample<M> {
    pub(super) fn new(data: Vec<[f64; M]>, reason: String) -> Self {
        Self { data, reason, problem: None }
    }

    /// One state for each node. For a property of a system or a source, just one state. For a whole
    /// problem, its first states, with the last axis fastest.
    pub fn data(&self) -> &[[f64; M]] {
        &self.data
    }

    /// What went wrong.
    pub fn reason(&self) -> &str {
        &self.reason
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Finding<const M: usize> {
    /// The number of cases that applied.
    Survived(u32),
    /// An order that meets its claim.
    Measured(f64),
    Failed(Counterexample<M>),
    /// The strategy gave out after so many cases.
    CutShort(u32),
    Skipped(&'static str),
}

/// An audit's verdicts. Print it for a table, and each counterexample as lines to paste into a test.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Findings<const M: usize> {
    pub(super) scheme: String,
    pub(super) is_function: bool,
    pub(super) seed: u64,
    pub(super) rows: Vec<(Property, Finding<M>)>,
}

impl<const M: usize> Findings<M> {
    /// Whether the property was tried in full and no counterexample was found. That is no proof.
    pub fn survived(&self, property: Property) -> bool {
        self.rows.iter().any(|(row, finding)| {
            *row == property && matches!(finding, Finding::Survived(_) | Finding::Measured(_))
        })
    }

    /// The property's counterexample, if one was found.
    pub fn counterexample(&self, property: Property) -> Option<&Counterexample<M>> {
        self.failures().find(|&(row, _)| row == property).map(|(_, counterexample)| counterexample)
    }

    /// Every property that failed, with its counterexample.
    pub fn failures(&self) -> impl Iterator<Item = (Property, &Counterexample<M>)> {
        self.rows.iter().filter_map(|(property, finding)| match finding {
            Finding::Failed(counterexample) => Some((*property, counterexample)),
            _ => None,
        })
    }
}

impl<const M: usize> fmt::Display for Findings<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Audit of {}; seed {}", self.scheme, self.seed)?;
        for (property, finding) in &self.rows {
            write!(f, "\n  {:22} ", property.name())?;
            match finding {
                Finding::Survived(cases) => write!(f, "no counterexample in {cases} cases"),
                Finding::Measured(order) => write!(f, "measured {order:.2}, without any source"),
                Finding::CutShort(cases) => write!(
                    f,
                    "cut short after {cases} cases: the strategy rejects too many; narrow its ranges"
                ),
                Finding::Failed(counterexample) => write!(f, "FAILS: {}", counterexample.reason),
                Finding::Skipped(reason) => write!(f, "not tried: {reason}"),
            }?;
        }
        for (property, Counterexample { data, reason, problem }) in self.failures() {
            write!(f, "\n\n// {} fails for {}; seed {}", property.name(), self.scheme, self.seed)?;
            if let Some(problem) = problem {
                write!(f, "\nlet problem = {problem};")?;
                write!(f, "\naudit.check(Property::{property:?}, &problem)?;")?;
                continue;
            }
            write!(f, "\nlet data = {data:?};")?;
            match call(property).filter(|_| !self.is_function && !reason.starts_with(UNGUARDED)) {
                Some(call) => write!(f, "\nproperties::{call}?;")?,
                None => write!(f, "\naudit.check(Property::{property:?}, &data)?;")?,
            }
        }
        Ok(())
    }
}

/// The call that tries a property on `data`, if it has a function of its own.
fn call(property: Property) -> Option<String> {
    let mut function = String::new();
    for letter in format!("{property:?}").chars() {
        if letter.is_uppercase() && !function.is_empty() {
            function.push('_');
        }
        function.push(letter.to_ascii_lowercase());
    }
    let arguments = match property {
        _ if property as usize >= Property::Order as usize => return None,
        Property::Dissipative => return None,
        Property::Hyperbolic
        | Property::JacobianAgrees
        | Property::WaveSpeedAgrees
        | Property::EigenvectorsAgree => "&system, &data[0]",
        _ => "&scheme, &data",
    };
    Some(format!("{function}({arguments})"))
}
