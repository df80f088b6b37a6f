//! A boundary's rule on a run of ghost cells.

use std::marker::PhantomData;
use std::ops::Range;

use crate::boundaries::{Ghost, Side};
use crate::{Boundary, Grid, Precision, Real, State};

pub(crate) trait EndPass<T, const M: usize>: Send + Sync {
    /// Fills `ghosts[depth]` for each of the depths.
    fn fill(&self, layer: &Layer<'_, T, M>, depths: Range<usize>, ghosts: &mut [State<T, M>]);
}

/// What the ghost cells of one end have in common.
pub(crate) struct Layer<'a, T, const M: usize> {
    pub side: Side,
    pub grid: &'a Grid,
    pub t: f64,
    pub inside: &'a [State<T, M>],
    pub opposite: &'a [State<T, M>],
    pub reflect: &'a dyn Fn(&State<T, M>) -> State<T, M>,
}

impl Side {
    /// The centre of the ghost cell at this depth.
    #[inline]
    pub(crate) fn ghost_centre(self, grid: &Grid, depth: usize) -> f64 {
        let outwards = depth as f64 + 0.5;
        grid.position(if self == Side::Left { -outwards } else { grid.cells() as f64 + outwards })
    }
}

pub(crate) struct Ending<B, F>(pub B, pub PhantomData<F>);

impl<B, T, F, const M: usize> EndPass<T, M> for Ending<B, F>
where
    B: Boundary<M, F>,
    T: Real<F>,
    F: Precision,
{
    fn fill(&self, layer: &Layer<'_, T, M>, depths: Range<usize>, ghosts: &mut [State<T, M>]) {
        let Layer { side, grid, t, inside, opposite, reflect } = *layer;
        for depth in depths {
            let x = side.ghost_centre(grid, depth);
            ghosts[depth] = self.0.ghost(&Ghost { side, depth, x, t, inside, opposite, reflect });
        }
    }
}
