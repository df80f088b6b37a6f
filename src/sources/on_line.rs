//! A source as one line of cells sees it.

use std::sync::Arc;

use super::newton::{RightSide, SourceRate};
use crate::grid::LinePlace;
use crate::simd::Parameter;
use crate::state::state;
use crate::traits::cartesian;
use crate::{Precision, Real, Source, State};

pub(crate) trait OnLine<const M: usize, F: Precision>: Send + Sync + 'static {
    fn on(&self, place: LinePlace) -> impl RightSide<M, F> + Copy;
}

/// A source in one dimension.
pub(crate) struct Whole<Q>(pub Arc<Q>);

impl<Q: Source<M, F>, const M: usize, F: Precision> OnLine<M, F> for Whole<Q> {
    #[inline(always)]
    fn on(&self, _: LinePlace) -> impl RightSide<M, F> + Copy {
        SourceRate(&*self.0)
    }
}

/// The share of a source that one of `D` sweeps takes.
pub(crate) struct Share<Q, const D: usize> {
    pub source: Arc<Q>,
    pub share: Parameter,
}

impl<Q: cartesian::Source<M, D, F>, const M: usize, const D: usize, F: Precision> OnLine<M, F>
    for Share<Q, D>
{
    #[inline(always)]
    fn on(&self, place: LinePlace) -> impl RightSide<M, F> + Copy {
        ShareOnLine::<&Q, D> { source: &*self.source, share: self.share, place }
    }
}

#[derive(Clone, Copy)]
struct ShareOnLine<R, const D: usize> {
    source: R,
    share: Parameter,
    place: LinePlace,
}

impl<Q: cartesian::Source<M, D, F>, const M: usize, const D: usize, F: Precision> RightSide<M, F>
    for ShareOnLine<&Q, D>
{
    #[inline(always)]
    fn rate_at<T: Real<F>>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M> {
        let rate = self.source.rate(u, self.place.point(x), t);
        state!(|k| rate[k] * self.share.get::<F>())
    }

    #[inline(always)]
    fn closed_form<T: Real<F>>(
        &self,
        u: &State<T, M>,
        x: f64,
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        self.source.solve_implicit(u, self.place.point(x), t, dt * self.share.get::<f64>())
    }
}
