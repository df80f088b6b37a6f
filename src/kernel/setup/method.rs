//! What a scheme's parts and settings say of themselves.

use std::ops::Range;

use crate::boundaries::BoundaryKind;
use crate::reconstructions::Estimate;
use crate::sources::coupling::CouplingKind;
use crate::steppers::{StagedKind, StepperKind};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Method {
    pub estimate: Estimate,
    pub limiting: Limiting,
    /// The reconstruction's ℵ, if it states one.
    pub aleph: Option<f64>,
    /// Whether the limiter reads each node's Courant number.
    pub needs_courant: bool,
    pub stepper: StepperKind,
    pub staging: Option<Staging>,
    pub kappa: f64,
    /// `None` without a source.
    pub coupling: Option<CouplingKind>,
    pub ends: [BoundaryKind; 2],
    /// The components that are not coefficients.
    pub unknowns: usize,
    /// Whether slopes are limited in level variables and not in the states: with coefficients, a
    /// product, or a steady state to balance about.
    pub limits_levels: bool,
    /// Whether its states at rest are not linear in its coefficients.
    pub has_curved_rest: bool,
    /// The component that is the distance from an axis of symmetry.
    pub radius: Option<usize>,
    /// Whether the system is a layer of fluid, whose shores, steps and films are not staggered.
    pub has_terrain: bool,
    /// Whether what passes each face is recorded.
    pub budget: bool,
    /// Whether that of the first component is, for tracers to ride on.
    pub carries: bool,
    /// Whether a step is the mean over the orders of the axes.
    pub symmetric: bool,
    /// Whether the states stand for cell averages. No step reads it.
    pub averages: bool,
    pub guard: bool,
    /// Whether the smearing of a short step is taken back.
    pub short_steps: bool,
    /// Whether the guard keeps a scalar law's total variation from growing.
    pub tvd: bool,
    /// A scalar law's least and greatest values.
    pub bounds: Option<[f64; 2]>,
    pub tracing: Option<Tracing>,
}

/// How tracers are carried. They are the last of the unknowns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tracing {
    pub count: usize,
    /// They have none if the carrier has none.
    pub has_slopes: bool,
    pub carrier_has_source: bool,
}

/// What a staged stepper needs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Staging {
    #[cfg_attr(not(feature = "testing"), expect(dead_code, reason = "only an audit asks"))]
    pub kind: StagedKind,
    pub stages: usize,
    /// The nodes on each side that they read, all told.
    pub reach: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Limiting {
    Component,
    Characteristic,
    Hybrid { tolerance: f64, sharp_contacts: bool },
    TwoStage { least: f64, most: f64 },
}

impl Method {
    /// Whether it has one, or its carrier does.
    pub fn has_source(&self) -> bool {
        self.coupling.is_some() || self.tracing.is_some_and(|tracing| tracing.carrier_has_source)
    }

    /// The components that are tracers.
    pub fn tracers(&self) -> Range<usize> {
        self.unknowns - self.tracing.map_or(0, |tracing| tracing.count)..self.unknowns
    }

    pub fn has_open_end(&self) -> bool {
        self.ends.contains(&BoundaryKind::Open)
    }

    /// Whether an end may bring in states that the grid does not hold.
    pub fn has_inflow(&self) -> bool {
        self.ends.iter().any(|end| matches!(end, BoundaryKind::Open | BoundaryKind::Wall))
    }

    /// Whether a system's slopes are left unlimited where the data are smooth.
    pub fn senses_roughness<const M: usize>(&self) -> bool {
        M > 1 && matches!(self.limiting, Limiting::Hybrid { .. })
    }

    /// Whether a staged stepper is told how rough the data are.
    pub fn shows_roughness(&self) -> bool {
        self.staging.is_some() && matches!(self.limiting, Limiting::Hybrid { .. })
    }

    pub fn limits_by_wave<const M: usize>(&self) -> bool {
        self.senses_roughness::<M>() || M > 1 && self.limiting == Limiting::Characteristic
    }

    /// Whether each child of a scalar law is kept between its parents.
    pub fn keeps_tvd<const M: usize>(&self) -> bool {
        M == 1 && self.tvd && self.guard && !self.is_unsplit() && !self.limits_levels
    }

    /// Whether the source acts within a half-step.
    pub fn is_unsplit(&self) -> bool {
        self.coupling == Some(CouplingKind::Unsplit)
    }

    pub fn staged_reach(&self) -> usize {
        self.staging.map_or(0, |staging| staging.reach)
    }

    pub fn varies_aleph(&self) -> bool {
        matches!(self.limiting, Limiting::TwoStage { .. })
    }

    pub fn is_periodic(&self) -> bool {
        self.ends[0] == BoundaryKind::Periodic
    }
}
