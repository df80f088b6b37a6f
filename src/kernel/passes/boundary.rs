//! A boundary's rule on a run of ghost cells.

use std::marker::PhantomData;
use std::ops::Range;

use crate::traits::boundary::Ghost;
use crate::traits::end_view::EndView;
use crate::{Boundary, Precision, Real, State};

pub(crate) trait BoundaryPass<T, const M: usize>: Send + Sync {
    /// Fills `ghosts[depth]` for each of the depths.
    fn fill(&self, end: &EndView<'_, T, M>, depths: Range<usize>, ghosts: &mut [State<T, M>]);

    fn imposed_flux(&self, t: f64) -> [Option<f64>; M];
}

pub(crate) struct BoundaryLoop<B, F>(pub B, pub PhantomData<F>);

impl<B, T, F, const M: usize> BoundaryPass<T, M> for BoundaryLoop<B, F>
where
    B: Boundary<M, F>,
    T: Real<F>,
    F: Precision,
{
    fn fill(&self, end: &EndView<'_, T, M>, depths: Range<usize>, ghosts: &mut [State<T, M>]) {
        for depth in depths {
            ghosts[depth] = self.0.ghost(&Ghost { end, earlier: &ghosts[..depth] });
        }
    }

    fn imposed_flux(&self, t: f64) -> [Option<f64>; M] {
        self.0.imposed_flux(t)
    }
}
