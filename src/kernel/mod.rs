//! The one kernel, which composes the traits into a full step.
//!
//! The grid is cut into tiles. A tile is loaded with a halo, goes through both half-steps while it
//! is in cache, and is stored. Each stage is a [`passes`] loop over the tile, compiled for the
//! user's types and called through a pointer, once per tile. A node's result does not depend on
//! where the tile's edges are. Nothing here allocates during a step or raises an error: a tile
//! reports a [`Fault`], and the layers above decide what to do.

mod cells;
mod engine;
mod field;
mod ghosts;
mod guard;
mod mirror;
mod outcome;
pub(crate) mod passes;
pub(crate) mod reduced;
mod source_stages;
mod tile;
mod trace;
mod two_stage;

use std::sync::Arc;

pub(crate) use cells::{Cells, Components, Interleaved, Storage, Tangents};
pub(crate) use engine::{Engine, Job, within_pool};
pub(crate) use outcome::{Fault, FaultKind, Outcome, past_courant_limit};
pub(crate) use trace::Trace;

use crate::reconstructions::Estimate;
use crate::sources::coupling::Order;
use crate::traits::boundary::EndKind;
use crate::traits::stepper::Family;
use passes::{EndPass, SlopePass, SourcePass, StepperPass, SystemPass};

/// A scheme's passes on numbers of type `T`, and its settings.
#[derive(Clone)]
pub(crate) struct Kernel<T, F, const M: usize> {
    pub system: Arc<dyn SystemPass<T, F, M>>,
    pub slopes: Arc<dyn SlopePass<T, M>>,
    pub stepper: Arc<dyn StepperPass<T, F, M>>,
    pub source: Option<SourcePasses<T, M>>,
    pub ends: [Arc<dyn EndPass<T, M>>; 2],
    pub settings: Settings,
}

#[derive(Clone)]
pub(crate) struct SourcePasses<T, const M: usize> {
    /// The step that the coupling names.
    pub chosen: Arc<dyn SourcePass<T, M>>,
    pub backward_euler: Arc<dyn SourcePass<T, M>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    /// How many nodes on either side a slope is computed from.
    pub reach: usize,
    pub estimate: Estimate,
    /// The reconstruction's type.
    pub limiter: &'static str,
    pub limiting: Limiting,
    /// The reconstruction's ℵ, if it states one.
    pub aleph: Option<f64>,
    pub kappa: f64,
    pub family: Family,
    /// `None` without a source.
    pub order: Option<Order>,
    pub ends: [EndKind; 2],
    pub guard: bool,
    pub bounds: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Limiting {
    Component,
    Characteristic,
    TwoStage { least: f64, most: f64 },
}

impl Settings {
    fn is_two_stage(&self) -> bool {
        matches!(self.limiting, Limiting::TwoStage { .. })
    }

    /// Each round of the guard can spread its effect by a node.
    fn guard_margin(&self) -> usize {
        if self.guard { guard::ROUNDS } else { 0 }
    }

    /// The nodes on each side of a tile that its full step reads: for each half, the slopes, the
    /// guard and the stagger.
    pub fn halo(&self) -> usize {
        let lowering = if self.is_two_stage() { two_stage::MARGIN } else { 0 };
        2 * (self.reach + lowering + self.guard_margin() + 1)
    }

    /// Whether an end may bring in states that the grid does not hold.
    pub fn has_inflow(&self) -> bool {
        self.ends.iter().any(|end| matches!(end, EndKind::Open | EndKind::Wall))
    }

    pub fn is_periodic(&self) -> bool {
        self.ends[0] == EndKind::Periodic
    }
}
