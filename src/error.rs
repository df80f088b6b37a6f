//! The one error type, and the checks that raise it.

use std::fmt;

/// A place and time on the grid.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Location {
    /// The nearest cell, counted from zero along the first axis.
    pub node: usize,
    /// The position along it: a cell centre, a face after the first half-step, or a ghost cell's centre.
    pub x: f64,
    /// The time.
    pub t: f64,
    /// Whether it is a ghost cell past that cell.
    pub ghost: bool,
    pub(crate) dimensions: u8,
    pub(crate) cell: [usize; 3],
    pub(crate) position: [f64; 3],
}

impl Location {
    /// On a grid of one dimension.
    pub(crate) fn new(node: usize, x: f64, t: f64, ghost: bool) -> Self {
        Self { node, x, t, ghost, dimensions: 1, cell: [node, 0, 0], position: [x, 0.0, 0.0] }
    }

    /// The nearest cell's index along each axis.
    pub fn cell(&self) -> &[usize] {
        &self.cell[..self.dimensions.into()]
    }

    /// The position along each axis.
    pub fn position(&self) -> &[f64] {
        &self.position[..self.dimensions.into()]
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let past = if self.ghost { "a ghost cell past " } else { "" };
        if self.dimensions > 1 {
            return write!(
                f,
                "{past}cell {:?} (x = {:?}, t = {:?})",
                self.cell(),
                self.position(),
                self.t
            );
        }
        write!(f, "{past}node {} (x = {:?}, t = {:?})", self.node, self.x, self.t)
    }
}

/// Why a source stage found no solution. `Display` says what to change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum SourceFailure {
    /// The rate is NaN or infinite, at the state or where the source takes it.
    #[error(
        "the rate is not finite, there or where the source takes the state; look for a division by zero, or a root or logarithm of a negative number, and give the rate a finite value there"
    )]
    RateNotFinite,
    /// The rate is finite, but its derivative by the state is not.
    #[error(
        "the rate is finite but its derivative is not; keep the argument of that function off its singular point, or give `Source::solve_implicit`"
    )]
    DerivativeNotFinite,
    /// The implicit equation has no root that the source's flow leads to.
    #[error(
        "its implicit equation has no root; take a shorter step if you chose this one, and otherwise check that the source does not blow up there, and that the guard is on if it jumps"
    )]
    NoRoot,
    /// A [`SourceStep`](crate::SourceStep) gave `None`.
    #[error(
        "the coupling's step declined it; take a shorter step, or switch the guard on to fall back on backward Euler"
    )]
    StepDeclined,
}

/// What went wrong, where, and what to change.
///
/// `Debug` prints the same sentence as `Display`, so `fn main() -> Result<(), Error>` reads well.
#[derive(Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number is outside its range.
    #[error("{name} is {value:?}, but must be {expected}")]
    #[non_exhaustive]
    InvalidParameter {
        /// The parameter.
        name: &'static str,
        /// The number that was given.
        value: f64,
        /// Its range, in words.
        expected: &'static str,
    },

    /// One entry of an array is unusable.
    #[error("{name}[{index}] is {value:?}, but must be {expected}")]
    #[non_exhaustive]
    InvalidEntry {
        /// The array.
        name: &'static str,
        /// The entry's index.
        index: usize,
        /// The number that was given.
        value: f64,
        /// Its range, in words.
        expected: &'static str,
    },

    /// An array is too long or too short.
    #[error(
        "{name} has length {found}, but must have length {expected}: index {} is {}",
        .found.min(.expected),
        if .found < .expected { "missing" } else { "one too many" }
    )]
    #[non_exhaustive]
    WrongLength {
        /// The array.
        name: &'static str,
        /// The length it must have.
        expected: usize,
        /// The length it has. An iterator is read only one item past `expected`.
        found: usize,
    },

    /// Settings are missing, or do not go together.
    #[error("{problem}")]
    #[non_exhaustive]
    InvalidSetup {
        /// What is wrong and how to mend it.
        problem: &'static str,
    },

    /// A size is past a stated limit.
    #[error("{name} is {requested}, past the limit of {limit}")]
    #[non_exhaustive]
    TooLarge {
        /// What was counted.
        name: &'static str,
        /// The size that was asked for.
        requested: usize,
        /// The largest size that is accepted.
        limit: usize,
    },

    /// The memory could not be had.
    #[error("cannot allocate {bytes} bytes; use fewer cells")]
    #[non_exhaustive]
    OutOfMemory {
        /// The size of the request.
        bytes: usize,
    },

    /// A state, or its wave speed, is NaN or infinite.
    #[error(
        "the state {state:?} at {at}, or its wave speed, is not finite; check the data, and that \
         the flux, source and boundaries are defined there"
    )]
    #[non_exhaustive]
    NotFinite {
        /// Where it was found.
        at: Location,
        /// The state's components.
        state: Vec<f64>,
    },

    /// A state fails the system's admissibility test, or is outside the bounds that were set.
    #[error(
        "the state {state:?} at {at} is not admissible; if you gave it, check your data; if a step \
         made it, check the source, and use the default slopes with the guard on: limiting by component \
         can spoil more of a cold, fast flow than the guard can mend"
    )]
    #[non_exhaustive]
    Inadmissible {
        /// Where it was found.
        at: Location,
        /// The state's components.
        state: Vec<f64>,
    },

    /// A step is too long for the waves in one of its halves.
    #[error("the Courant number is {courant:?} at {at}, above 1; take a step below {max_step:?}")]
    #[non_exhaustive]
    CourantExceeded {
        /// Where the limit was passed.
        at: Location,
        /// The largest Courant number that was met.
        courant: f64,
        /// The step that gives those waves a Courant number of 1.
        max_step: f64,
    },

    /// A source stage found no solution.
    #[error("the source step found no solution at {at}: {cause}")]
    #[non_exhaustive]
    SourceUnsolved {
        /// Where it failed.
        at: Location,
        /// Why it failed.
        cause: SourceFailure,
        /// The largest component of the stage equation's residual. NaN if there is none to give.
        residual: f64,
    },

    /// A boundary cannot be met by the flow at its end.
    #[error("the boundary cannot be applied at {at}: {reason}")]
    #[non_exhaustive]
    EndRefused {
        /// The first ghost cell of that end.
        at: Location,
        /// What is wrong and how to mend it.
        reason: &'static str,
    },

    /// Adding the step to the time would not change it.
    #[error("a step of {dt:?} is too small to change the time {t:?}; {}rescale or shift the time", limited_at(.at))]
    #[non_exhaustive]
    StepTooSmall {
        /// The step.
        dt: f64,
        /// The time that it fails to change.
        t: f64,
        /// Where the waves are that limit the step, if any do.
        at: Option<Location>,
    },

    /// The end time is more than 1e12 steps away.
    #[error(
        "steps of {dt:?} would take more than 1e12 to reach {end:?}; {}check the units, the end time, and any limit or tolerance that you set on the step", limited_at(.at)
    )]
    #[non_exhaustive]
    TooManySteps {
        /// The present step.
        dt: f64,
        /// The end time.
        end: f64,
        /// Where the waves are that limit the step, if any do.
        at: Option<Location>,
    },

    /// An iteration of the analysis reached its limit.
    #[error("{task} did not converge")]
    #[non_exhaustive]
    NotConverged {
        /// What was being computed.
        task: &'static str,
    },

    /// The eigenvalues of a matrix that is far from normal are lost in round-off.
    #[error(
        "the spectral radius is ill-conditioned: it came out as {estimate:.4}, and as {other:.4} after a change of the size of round-off; use fewer cells, a ring, or the growth of variations"
    )]
    #[non_exhaustive]
    IllConditioned {
        /// What was found.
        estimate: f64,
        /// What was found for a matrix that differs by round-off.
        other: f64,
    },
}

/// Advice on the place that limits a step, which leads on to the advice that holds without one.
fn limited_at(at: &Option<Location>) -> String {
    at.map_or_else(String::new, |at| {
        let advice = if at.ghost {
            "check what that boundary gives"
        } else {
            "check the data and the source there: the solution may have blown up"
        };
        format!("the waves at {at} limit it; if they should not be so fast, {advice}; otherwise ")
    })
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Passes `value` on if `valid`. Write `valid` so that NaN makes it false.
pub(crate) fn require(
    valid: bool,
    name: &'static str,
    value: f64,
    expected: &'static str,
) -> Result<f64, Error> {
    if valid { Ok(value) } else { Err(Error::InvalidParameter { name, value, expected }) }
}

pub(crate) fn finite(name: &'static str, value: f64) -> Result<f64, Error> {
    require(value.is_finite(), name, value, "finite")
}

pub(crate) fn positive(name: &'static str, value: f64) -> Result<f64, Error> {
    require(value > 0.0 && value.is_finite(), name, value, "positive and finite")
}

pub(crate) fn non_negative(name: &'static str, value: f64) -> Result<f64, Error> {
    require(value >= 0.0 && value.is_finite(), name, value, "finite and not negative")
}

pub(crate) fn fraction(name: &'static str, value: f64) -> Result<f64, Error> {
    require((0.0..=1.0).contains(&value), name, value, "in [0, 1]")
}

pub(crate) fn all_finite(
    name: &'static str,
    entries: impl IntoIterator<Item = f64>,
) -> Result<(), Error> {
    match entries.into_iter().enumerate().find(|(_, value)| !value.is_finite()) {
        Some((index, value)) => Err(Error::InvalidEntry { name, index, value, expected: "finite" }),
        None => Ok(()),
    }
}

pub(crate) fn length(name: &'static str, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::WrongLength { name, expected, found }) }
}

pub(crate) fn at_most(name: &'static str, requested: usize, limit: usize) -> Result<(), Error> {
    if requested <= limit { Ok(()) } else { Err(Error::TooLarge { name, requested, limit }) }
}

pub(crate) fn setup(valid: bool, problem: &'static str) -> Result<(), Error> {
    if valid { Ok(()) } else { Err(Error::InvalidSetup { problem }) }
}

/// An empty vector with room for `capacity` items, or an error where `Vec` would abort.
pub(crate) fn reserve<T>(capacity: usize) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    match items.try_reserve_exact(capacity) {
        Ok(()) => Ok(items),
        Err(_) => Err(Error::OutOfMemory { bytes: capacity.saturating_mul(size_of::<T>()) }),
    }
}

pub(crate) fn allocate<T: Clone>(fill: T, count: usize) -> Result<Vec<T>, Error> {
    let mut items = reserve(count)?;
    items.resize(count, fill);
    Ok(items)
}
