//! What a step reports.

use std::cmp::Ordering;

use crate::grid::LinePlace;
use crate::kernel::tile::Health;
use crate::sources::failure::Unsolved;
use crate::{Error, Grid, Location, Precision, State};

/// The units of round-off by which a Courant number may pass 1.
const COURANT_ROUND_OFF: f64 = 8.0;

/// Whether waves of this speed cross more than a cell in a full step.
pub(crate) fn past_courant_limit<F: Precision>(speed: f64, dt: f64, dx: f64) -> bool {
    speed * (dt / dx) > 1.0 + COURANT_ROUND_OFF * F::EPSILON.to_f64()
}

/// What some states ask of the next step's length.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Waves {
    pub fastest: f64,
    /// Whether any state has a speed ceiling, which marks one that a step might drain.
    pub may_drain: bool,
    /// Whether the gaps between the states had to be probed too.
    pub has_gaps: bool,
}

impl Waves {
    pub const NONE: Self = Self { fastest: 0.0, may_drain: false, has_gaps: false };

    pub fn merge(self, other: Self) -> Self {
        Self {
            fastest: self.fastest.max(other.fastest),
            may_drain: self.may_drain | other.may_drain,
            has_gaps: self.has_gaps | other.has_gaps,
        }
    }
}

/// When a fault was found, from earliest to latest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Phase {
    /// In the given states or their ghost cells, so that no step is short enough.
    Input,
    /// In the plan's operation of this index.
    Operation(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum FaultKind<const M: usize> {
    NotFinite(State<f64, M>),
    Inadmissible(State<f64, M>),
    Courant {
        speed: f64,
    },
    Unsolved(Unsolved),
    /// The parts do not go together, in a way that shows only on real states.
    Setup(&'static str),
    EndRefused(&'static str),
}

impl<const M: usize> FaultKind<M> {
    /// Of a state that is not sound.
    pub(super) fn of_state(u: State<f64, M>, health: Health) -> Self {
        if health == Health::NotFinite || u.iter().any(|u| !u.is_finite()) {
            Self::NotFinite(u)
        } else {
            Self::Inadmissible(u)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fault<const M: usize> {
    pub phase: Phase,
    pub at: Location,
    pub kind: FaultKind<M>,
}

/// A fault, with the width of a cell along the axis that found it.
pub(crate) struct Failed<const M: usize> {
    pub fault: Fault<M>,
    pub dx: f64,
}

impl<const M: usize> Failed<M> {
    /// In a step of this length.
    pub fn into_error(self, dt: f64) -> Error {
        let Self { fault: Fault { at, kind, .. }, dx } = self;
        match kind {
            FaultKind::NotFinite(u) => Error::NotFinite { at, state: u.as_slice().to_vec() },
            FaultKind::Inadmissible(u) => Error::Inadmissible { at, state: u.as_slice().to_vec() },
            FaultKind::Courant { speed } => {
                Error::CourantExceeded { at, courant: speed * (dt / dx), max_step: dx / speed }
            }
            FaultKind::Unsolved(Unsolved { cause, residual }) => {
                Error::SourceUnsolved { at, cause, residual }
            }
            FaultKind::EndRefused(reason) => Error::EndRefused { at, reason },
            FaultKind::Setup(problem) => Error::InvalidSetup { problem },
        }
    }
}

impl<const M: usize> Fault<M> {
    /// The fault to report comes first: the earliest, then a cause before the bad states that it
    /// leaves, then the fastest wave, then a cell before a ghost that may copy it, then the leftmost.
    fn priority(&self, other: &Self) -> Ordering {
        let key = |fault: &Self| {
            let (is_effect, speed) = match fault.kind {
                FaultKind::Courant { speed } => (false, speed),
                FaultKind::Unsolved { .. } | FaultKind::Setup(_) | FaultKind::EndRefused(_) => {
                    (false, 0.0)
                }
                FaultKind::NotFinite(_) | FaultKind::Inadmissible(_) => (true, 0.0),
            };
            (fault.phase, is_effect, -speed, fault.at.ghost, fault.at.position)
        };
        key(self).partial_cmp(&key(other)).unwrap_or(Ordering::Equal)
    }
}

/// How often a step did less than it was asked to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tally {
    /// The nodes at which the guard acted.
    pub guarded: u64,
    /// The ends' conditions that no wave could carry in.
    pub left_out: u64,
}

impl Tally {
    pub fn merge(self, other: Self) -> Self {
        Self { guarded: self.guarded + other.guarded, left_out: self.left_out + other.left_out }
    }
}

/// Of cells that have no fault.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Findings {
    /// Those of the result.
    pub waves: Waves,
    pub tally: Tally,
}

impl Findings {
    pub fn merge(self, other: Self) -> Self {
        Self { waves: self.waves.merge(other.waves), tally: self.tally.merge(other.tally) }
    }
}

/// Merging is commutative and associative, so the thread that ran a tile makes no difference.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outcome<const M: usize> {
    pub found: Findings,
    pub fault: Option<Fault<M>>,
}

impl<const M: usize> Outcome<M> {
    /// `grid` is along the axis that it was found on.
    #[inline]
    pub fn unless_failed(&self, grid: &Grid) -> Result<Findings, Failed<M>> {
        match &self.fault {
            None => Ok(self.found),
            Some(fault) => Err(Failed { fault: *fault, dx: grid.dx() }),
        }
    }

    /// Adds what was found on a line. Of one among a host's ghost cells, only a fault counts.
    ///
    /// A fault is large and rare, so outcomes are added up in place.
    #[inline]
    pub fn add(&mut self, place: &LinePlace, found: Result<Findings, Fault<M>>) {
        match found {
            Ok(found) if place.is_own() => self.found = self.found.merge(found),
            Ok(_) => {}
            Err(fault) => *self = self.merge(Fault { at: place.locate(fault.at), ..fault }.into()),
        }
    }

    /// Adds a part of one tile: how often the guard acted on it, or its fault.
    pub fn add_guarded(&mut self, guarded: Result<u64, Fault<M>>) {
        match guarded {
            Ok(guarded) => self.found.tally.guarded += guarded,
            Err(fault) => *self = self.merge(fault.into()),
        }
    }

    /// The same of all those parts.
    pub fn guarded(&self) -> Result<u64, Fault<M>> {
        self.fault.map_or(Ok(self.found.tally.guarded), Err)
    }

    pub fn merge(self, other: Self) -> Self {
        Self {
            found: self.found.merge(other.found),
            fault: self.fault.into_iter().chain(other.fault).min_by(Fault::priority),
        }
    }
}

impl<const M: usize> From<Fault<M>> for Outcome<M> {
    fn from(fault: Fault<M>) -> Self {
        Self { fault: Some(fault), ..Self::default() }
    }
}
