//! Why a property did not hold.

use std::fmt;

use crate::Error;
use crate::stability::Verdict;

/// A property that does not hold on some data, or could not be tried on them.
///
/// `?` turns it into a failed case inside `proptest!`. `Debug` prints the same as `Display`.
#[derive(Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The property is broken. The text says where, and by how much.
    #[error("{0}")]
    Violated(String),
    /// The property means nothing for this scheme or these data. The text says why.
    #[error("the property does not apply: {0}")]
    NotApplicable(&'static str),
    /// The data were refused, or the step failed.
    #[error(transparent)]
    Error(#[from] Error),
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

pub(super) fn ensure(holds: bool, complaint: impl FnOnce() -> String) -> Result<(), Failure> {
    if holds { Ok(()) } else { Err(Failure::Violated(complaint())) }
}

pub(super) fn applies(applies: bool, otherwise: &'static str) -> Result<(), Failure> {
    if applies { Ok(()) } else { Err(Failure::NotApplicable(otherwise)) }
}

pub(super) fn ensure_verdict(verdict: &Verdict, when: &str) -> Result<(), Failure> {
    ensure(verdict.passed(), || format!("{}{when}", verdict.shortfall()))
}
