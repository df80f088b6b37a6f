//! What a kernel with tracers asks of the scheme that carries them.
//!
//! That has fewer components, so it stands behind traits that speak of all `N`.

use std::sync::Arc;

use super::reference::{Balance, Reference, SteadyLine};
use super::task::Task;
use crate::grid::LinePlace;
use crate::kernel::outcome::{Fault, Findings, Waves};
use crate::kernel::outlook::{Tolerance, Variation};
use crate::kernel::tile::{Row, Rows, Span, Tile};
use crate::{Error, State};

/// Writes a fraction for each tracer, at a point of a line and a time.
pub(crate) type Fractions = Arc<dyn Fn(LinePlace, f64, f64, &mut [f64]) + Send + Sync>;

#[derive(Clone)]
pub(crate) struct TracerParts<T, F, const N: usize> {
    pub carrier: Arc<dyn Carrier<T, F, N>>,
    /// In what comes in through an end.
    pub entering: Option<Fractions>,
    /// In what a supply adds.
    pub supplied: Option<Fractions>,
}

pub(crate) trait Carrier<T, F, const N: usize>: Send + Sync {
    fn worker(&self) -> Result<Box<dyn CarrierWorker<T, F, N>>, Error>;

    /// The fastest wave between two states.
    fn gap_speed(&self, left: &State<F, N>, right: &State<F, N>) -> F;

    /// How fast its own source changes the mass.
    fn mass_rate(&self, u: &State<T, N>, place: LinePlace, x: f64, t: f64) -> T;

    /// Its steady state on a line, if it is balanced. Shows `note` each cell's balance.
    fn reference(
        &self,
        line: SteadyLine<'_>,
        note: &mut dyn FnMut(usize, Balance<N>),
    ) -> Option<Result<Reference<F>, Error>>;
}

/// One thread's memory for the carrier. Each call takes the carrier's rows from those of a tile.
pub(crate) trait CarrierWorker<T, F, const N: usize>: Send + Sync {
    fn boxed_clone(&self) -> Box<dyn CarrierWorker<T, F, N>>;

    /// Steps them from the states of these cells. Also returns the cells that it made.
    fn step(
        &mut self,
        task: &Task<'_, T, F, N>,
        tile: &Tile,
        cells: Span,
        states: &Rows<T, N>,
    ) -> Result<(Findings, Span), Fault<N>>;

    /// After a step: the new mass of each cell, and the mass that passed each face.
    fn moved_mass(&mut self) -> [&Row<T>; 2];

    /// After a step, writes the carrier's rows of the cells that it made, and of what passed their faces.
    fn write(&mut self, cells: Span, states: &mut Rows<T, N>, passed: Option<&mut Rows<T, N>>);

    fn survey(
        &mut self,
        task: &Task<'_, T, F, N>,
        tile: &Tile,
        states: &Rows<T, N>,
    ) -> Result<Waves, Fault<N>>;

    fn variation_in_time(
        &mut self,
        task: &Task<'_, T, F, N>,
        tile: &Tile,
        states: &Rows<T, N>,
        parts: usize,
    ) -> Variation<N>;

    fn source_error(
        &mut self,
        task: &Task<'_, T, F, N>,
        tile: &Tile,
        states: &Rows<T, N>,
        tolerance: &Tolerance<N>,
    ) -> f64;
}

impl<T, F, const N: usize> Clone for Box<dyn CarrierWorker<T, F, N>> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}
