//! A source as one line of cells sees it.

use std::fmt;
use std::sync::Arc;

use super::newton::RightSide;
use super::supply::Supply;
use crate::grid::LinePlace;
use crate::traits::cartesian;
use crate::{Precision, Real, Source, State};

pub(crate) trait OnLine<const M: usize, F: Precision>:
    Clone + Send + Sync + 'static
{
    /// What a user's source step is shown.
    type Shown: Source<M, F>;

    fn on(&self, place: LinePlace) -> impl RightSide<M, F> + Copy;

    fn show<R>(&self, place: LinePlace, work: impl FnOnce(&Self::Shown) -> R) -> R;

    /// What [`on`](Self::on) leaves out.
    fn list_supplies(&self, supplies: &mut Vec<Supply>);
}

/// A source in one dimension.
pub(crate) struct Whole<Q>(pub Arc<Q>);

impl<Q> Clone for Whole<Q> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<Q: Source<M, F>, const M: usize, F: Precision> OnLine<M, F> for Whole<Q> {
    type Shown = Q;

    #[inline(always)]
    fn on(&self, _: LinePlace) -> impl RightSide<M, F> + Copy {
        WholeOnLine(&*self.0)
    }

    fn show<R>(&self, _: LinePlace, work: impl FnOnce(&Q) -> R) -> R {
        work(&self.0)
    }

    fn list_supplies(&self, supplies: &mut Vec<Supply>) {
        self.0.list_supplies(supplies);
    }
}

#[derive(Clone, Copy)]
struct WholeOnLine<R>(R);

impl<Q: Source<M, F>, const M: usize, F: Precision> RightSide<M, F> for WholeOnLine<&Q> {
    #[inline(always)]
    fn rate_at<T: Real<F>>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M> {
        self.0.swept_rate(u, x, t)
    }

    #[inline(always)]
    fn closed_form<T: Real<F>>(
        &self,
        u: &State<T, M>,
        x: f64,
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        self.0.swept_solution(u, x, t, dt)
    }
}

/// The share of a source that one sweep takes, along one line of cells. It is a [`Source`] of one dimension,
/// which is what a [`SourceStep`](crate::SourceStep) is given in several.
///
/// A step that serves any source needs nothing more. One that knows its source's exact flow is written for
/// this type:
///
/// ```
/// use monoflux::cartesian::{Share, Source};
/// use monoflux::{Real, SourceStep, State};
///
/// struct Decay;
/// impl Source<1, 2> for Decay {
///     fn rate<T: Real>(&self, u: &State<T, 1>, [_, y]: [f64; 2], _t: f64) -> State<T, 1> {
///         [-u[0] * y].into()
///     }
/// }
///
/// struct Exact;
/// impl SourceStep<Share<Decay, 2>, 1> for Exact {
///     fn advance<T: Real>(&self, share: &Share<Decay, 2>, u: &State<T, 1>, x: f64, _t: f64, dt: f64) -> Option<State<T, 1>> {
///         Some([u[0] * (-share.position(x)[1] * share.fraction() * dt).exp()].into())
///     }
/// }
/// ```
pub struct Share<Q, const D: usize> {
    source: Arc<Q>,
    place: LinePlace,
}

impl<Q, const D: usize> Share<Q, D> {
    pub(crate) fn new(source: Q) -> Self {
        Self { source: Arc::new(source), place: LinePlace::ALONE }
    }

    /// The whole source.
    pub fn source(&self) -> &Q {
        &self.source
    }

    /// The factor on its rate in this sweep, unless it [divides itself](cartesian::Source::rate_along).
    pub fn fraction(&self) -> f64 {
        1.0 / D as f64
    }

    /// The point on this line that has the coordinate `x` along it.
    #[inline(always)]
    pub fn position(&self, x: f64) -> [f64; D] {
        self.place.point(x)
    }
}

impl<Q, const D: usize> Clone for Share<Q, D> {
    fn clone(&self) -> Self {
        Self { source: self.source.clone(), ..*self }
    }
}

impl<Q, const D: usize> fmt::Debug for Share<Q, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Share").field("fraction", &self.fraction()).finish_non_exhaustive()
    }
}

impl<Q: cartesian::Source<M, D, F>, const M: usize, const D: usize, F: Precision> OnLine<M, F>
    for Share<Q, D>
{
    type Shown = Self;

    #[inline(always)]
    fn on(&self, place: LinePlace) -> impl RightSide<M, F> + Copy {
        ShareOnLine::<&Q, D> { source: &*self.source, place }
    }

    fn show<R>(&self, place: LinePlace, work: impl FnOnce(&Self) -> R) -> R {
        work(&Self { place, ..self.clone() })
    }

    fn list_supplies(&self, supplies: &mut Vec<Supply>) {
        self.source.list_supplies(supplies);
    }
}

impl<Q: cartesian::Source<M, D, F>, const M: usize, const D: usize, F: Precision> Source<M, F>
    for Share<Q, D>
{
    #[inline(always)]
    fn rate<T: Real<F>>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M> {
        self.on(self.place).rate_at(u, x, t)
    }

    #[inline(always)]
    fn solve_implicit<T: Real<F>>(
        &self,
        u: &State<T, M>,
        x: f64,
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        self.on(self.place).closed_form(u, x, t, dt)
    }
}

#[derive(Clone, Copy)]
struct ShareOnLine<R, const D: usize> {
    source: R,
    place: LinePlace,
}

impl<Q: cartesian::Source<M, D, F>, const M: usize, const D: usize, F: Precision> RightSide<M, F>
    for ShareOnLine<&Q, D>
{
    #[inline(always)]
    fn rate_at<T: Real<F>>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M> {
        self.source.swept_rate(self.place.axis, u, self.place.point(x), t)
    }

    #[inline(always)]
    fn closed_form<T: Real<F>>(
        &self,
        u: &State<T, M>,
        x: f64,
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        self.source.swept_solution(self.place.axis, u, self.place.point(x), t, dt)
    }
}

/// A source that belongs to one sweep, which takes all of it.
pub(crate) struct Undivided<Q>(pub Q);

impl<Q: cartesian::Source<M, D, F>, const M: usize, const D: usize, F: Precision>
    cartesian::Source<M, D, F> for Undivided<Q>
{
    #[inline(always)]
    fn rate<T: Real<F>>(&self, u: &State<T, M>, x: [f64; D], t: f64) -> State<T, M> {
        self.0.rate(u, x, t)
    }

    #[inline(always)]
    fn swept_rate<T: Real<F>>(
        &self,
        _: usize,
        u: &State<T, M>,
        x: [f64; D],
        t: f64,
    ) -> State<T, M> {
        self.0.rate(u, x, t)
    }

    #[inline(always)]
    fn swept_solution<T: Real<F>>(
        &self,
        _: usize,
        u: &State<T, M>,
        x: [f64; D],
        t: f64,
        dt: f64,
    ) -> Option<State<T, M>> {
        self.0.solve_implicit(u, x, t, dt)
    }
}
