//! A record of the parents of both half-steps, for analysis.

use super::Limiting;
use super::field::{FIRST, load};
use super::guard::KICKLESS;
use super::reduced::Frozen;
use super::tile::{Level, Scratch, Tile};
use crate::error::allocate;
use crate::state::values;
use crate::{Block, Error, Precision, Real, State};

#[derive(Clone, Copy)]
pub(crate) struct Parent<F, const M: usize> {
    pub node: Frozen<F, M>,
    /// ℵ as the two stages and the guard left it.
    pub aleph: Option<f64>,
}

#[derive(Clone)]
pub(crate) struct Trace<F, const M: usize> {
    /// The cells, with one ghost cell at each end.
    pub centres: Vec<Parent<F, M>>,
    pub faces: Vec<Parent<F, M>>,
}

impl<F: Precision, const M: usize> Trace<F, M> {
    pub(super) fn new(cells: usize) -> Result<Self, Error> {
        let node =
            Frozen { value: State::zeros(), slope: State::zeros(), jacobian: Block::zeros() };
        let blank = Parent { node, aleph: None };
        Ok(Self { centres: allocate(blank, cells + 2)?, faces: allocate(blank, cells + 1)? })
    }
}

impl<T: Real<F>, F: Precision, const M: usize> Tile<'_, T, F, M> {
    pub fn record_parents(&mut self) {
        let (owned, ghost) = (self.owned(self.level), self.level.shift());
        let Scratch { values: v, slopes, flattened, two_stage, trace: Some(trace), .. } =
            &mut *self.scratch
        else {
            return;
        };
        let parents =
            if self.level == Level::Centres { &mut trace.centres } else { &mut trace.faces };
        for i in owned.start - ghost..owned.end + ghost {
            let value = values(&load(v, i));
            let aleph = match (self.kernel.settings.limiting, &two_stage) {
                _ if !matches!(flattened[0][i], 0 | KICKLESS) => Some(0.0),
                (Limiting::TwoStage { .. }, Some(work)) => Some(work.aleph[i]),
                _ => self.kernel.settings.aleph,
            };
            let node = Frozen {
                value,
                slope: values(&load(slopes, i)),
                jacobian: self.kernel.system.jacobian(&value),
            };
            parents[self.output.start + i + ghost - FIRST] = Parent { node, aleph };
        }
    }
}
