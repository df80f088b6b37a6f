//! What a step reports.

use crate::{Error, Grid, Location, Precision, State};

/// Whether waves of this speed cross more than a cell in a full step. Round-off is let through.
pub(crate) fn past_courant_limit<F: Precision>(speed: f64, dt: f64, dx: f64) -> bool {
    speed * (dt / dx) > 1.0 + 8.0 * F::EPSILON.to_f64()
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum FaultKind<const M: usize> {
    NotFinite(State<f64, M>),
    Inadmissible(State<f64, M>),
    Courant,
    Unsolved { residual: f64 },
}

impl<const M: usize> FaultKind<M> {
    /// Why a state was given an infinite speed.
    pub(super) fn of_state(u: State<f64, M>, admissible: bool) -> Self {
        if admissible || u.iter().any(|u| !u.is_finite()) {
            Self::NotFinite(u)
        } else {
            Self::Inadmissible(u)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fault<const M: usize> {
    /// How many checks were passed first. At zero the input is at fault, and no step is short enough.
    pub stage: u8,
    pub at: Location,
    pub kind: FaultKind<M>,
}

impl<const M: usize> Fault<M> {
    pub fn into_error(self, speed: f64, dt: f64, dx: f64) -> Error {
        let at = self.at;
        match self.kind {
            FaultKind::NotFinite(u) => Error::NotFinite { at, state: u.as_slice().to_vec() },
            FaultKind::Inadmissible(u) => Error::Inadmissible { at, state: u.as_slice().to_vec() },
            FaultKind::Courant => {
                Error::CourantExceeded { at, courant: speed * (dt / dx), max_step: dx / speed }
            }
            FaultKind::Unsolved { residual } => Error::SourceUnsolved { at, residual },
        }
    }
}

/// Merging is commutative and associative, so the thread that ran a tile makes no difference.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outcome<const M: usize> {
    /// The fastest wave that entered a half-step, of those that were measured.
    pub speed_during: f64,
    /// The fastest wave of the result.
    pub speed_after: f64,
    /// The nodes at which the guard acted.
    pub guarded: u64,
    /// The earliest fault, and of those the leftmost.
    pub fault: Option<Fault<M>>,
}

impl<const M: usize> Outcome<M> {
    pub fn into_result(self, dt: f64, grid: &Grid) -> Result<Self, Error> {
        self.fault.map_or(Ok(self), |fault| Err(fault.into_error(self.speed_during, dt, grid.dx())))
    }

    /// A ghost cell often copies a bad cell, which is the better one to name.
    pub fn merge_edges(self, edges: Self) -> Self {
        let inside = self.fault.filter(|fault| fault.stage == 0);
        let merged = self.merge(edges);
        Self { fault: inside.or(merged.fault), ..merged }
    }

    pub(super) fn merge(self, other: Self) -> Self {
        let faults = self.fault.into_iter().chain(other.fault);
        Self {
            speed_during: self.speed_during.max(other.speed_during),
            speed_after: self.speed_after.max(other.speed_after),
            guarded: self.guarded + other.guarded,
            fault: faults.min_by(|a, b| a.stage.cmp(&b.stage).then(a.at.x.total_cmp(&b.at.x))),
        }
    }
}
