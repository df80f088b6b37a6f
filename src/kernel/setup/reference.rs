//! The terms of a steady state that a balanced step takes off, along one line.

use crate::error::allocate;
use crate::grid::LinePlace;
use crate::kernel::tile::{Level, Rows, Span, Tile};
use crate::simd::vectorised;
use crate::{Error, Grid, Precision, Real, State};

#[derive(Clone, Copy)]
pub(crate) enum Term {
    /// Its level variables.
    Levels,
    Slope,
    /// `(A + B)s`.
    Transport,
    /// `q/τ`.
    Rate,
    /// The difference of its parents' fluxes, and the product between them.
    Divergence,
}

const TERMS: usize = 5;

#[derive(Clone)]
pub(crate) struct Reference<F> {
    /// For each level, term and component, a row of `length` nodes.
    numbers: Vec<F>,
    length: usize,
    /// The node that each row starts at.
    first: isize,
}

/// A line's cells, or a stretch of them.
#[derive(Clone, Copy)]
pub(crate) struct SteadyLine<'a> {
    /// The whole one along its axis.
    pub grid: &'a Grid,
    pub place: LinePlace,
    pub cells: usize,
    pub solid_faces: [Option<isize>; 2],
}

/// What one axis adds to a cell's balance.
pub(crate) struct Balance<const M: usize> {
    /// Of the flux, the product and the source.
    pub terms: [State<f64, M>; 3],
    /// The flux's size, over the grid's length.
    pub typical: State<f64, M>,
}

impl<F: Precision> Reference<F> {
    /// With room for so many nodes from the `first`.
    pub fn blank<const M: usize>(first: isize, length: usize) -> Result<Self, Error> {
        let numbers = allocate(F::zero(), length.saturating_mul(2 * TERMS * M))?;
        Ok(Self { numbers, length, first })
    }

    /// Sets a node's terms, which are given in the order of [`Term`].
    pub fn set<const M: usize>(&mut self, level: Level, node: isize, terms: [State<F, M>; TERMS]) {
        let index = (node - self.first) as usize;
        for (row, &number) in (level as usize * TERMS * M..).zip(terms.iter().flatten()) {
            self.numbers[row * self.length + index] = number;
        }
    }

    /// Adds `weight` times a term to these nodes of a tile.
    #[inline(never)]
    pub fn add<T: Real<F>, const M: usize>(
        &self,
        term: Term,
        weight: f64,
        tile: &Tile,
        nodes: Span,
        rows: &mut Rows<T, M>,
    ) {
        let (first, weight) = ((tile.node(nodes.start) - self.first) as usize, F::from_f64(weight));
        for (k, row) in rows.iter_mut().enumerate() {
            let terms = &self.numbers
                [((nodes.level as usize * TERMS + term as usize) * M + k) * self.length + first..];
            vectorised!({
                for (number, &term) in row[nodes.indices()].iter_mut().zip(terms) {
                    *number += term * weight;
                }
            });
        }
    }
}
