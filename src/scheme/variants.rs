//! A built scheme with one part changed, for the layers above.

use super::Scheme;
use super::parts::{BoundaryPart, Parts, SlopePart};
use crate::boundaries::BoundaryKind;
use crate::grid::Mask;
use crate::reconstructions::{Estimate, PiecewiseConstant, Stencil};
use crate::{Boundary, Precision, Real, Reconstruction};

impl<const M: usize, F: Precision> Scheme<M, F> {
    /// The kernel assumes nothing of what lies past the ends that are marked.
    pub(crate) fn with_open_ends(&self, open: [bool; 2]) -> Self {
        self.changed(|parts| {
            (0..2)
                .filter(|&end| open[end])
                .for_each(|end| parts.ends[end].kind = BoundaryKind::Open)
        })
    }

    pub(crate) fn with_mask(&self, mask: Option<Mask>) -> Self {
        self.changed(|parts| parts.solid = mask)
    }

    pub(crate) fn with_boundary(&self, boundary: impl Boundary<M, F>) -> Self {
        let end = BoundaryPart::new(boundary);
        self.changed(|parts| parts.ends = [end.clone(), end])
    }

    /// Its slopes are these weights on a stencil's four differences and its estimate.
    pub(crate) fn with_linear_slopes(&self, weights: [f64; 5]) -> Self {
        self.changed(|parts| {
            let slopes = LinearSlopes { estimate: parts.slopes.estimate, weights };
            (parts.slopes, parts.tvd) = (SlopePart::by_component(slopes), false)
        })
    }

    pub(crate) fn first_order(&self) -> Self {
        self.changed(|parts| {
            (parts.slopes, parts.staged, parts.short_steps) =
                (SlopePart::by_component(PiecewiseConstant), None, false);
            parts
                .tracers
                .iter_mut()
                .for_each(|tracers| tracers.carrier = tracers.carrier.first_order());
        })
    }

    pub(crate) fn without_source(&self) -> Self {
        self.changed(|parts| {
            (parts.source, parts.steady) = (None, None);
            parts
                .tracers
                .iter_mut()
                .for_each(|tracers| tracers.carrier = tracers.carrier.without_source());
        })
    }

    /// With no guard, at no more than this Courant number.
    #[cfg(feature = "testing")]
    pub(crate) fn unguarded(&self, courant: f64) -> Self {
        self.changed(|parts| (parts.guard, parts.bounds) = (false, None)).no_faster_than(courant)
    }

    #[cfg(feature = "testing")]
    pub(crate) fn no_faster_than(&self, courant: f64) -> Self {
        let mut scheme = self.clone();
        scheme.pace.courant = courant.min(self.courant());
        scheme
    }

    /// With these ends of a scheme, which may be another axis's. Only a boundary that does not depend on
    /// where it is can be moved, so any other gives way to `Outflow`.
    #[cfg(feature = "testing")]
    pub(crate) fn with_ends_of(&self, other: &Self, ends: [usize; 2]) -> Self {
        let moved = |end: &BoundaryPart<M, F>| match end.kind {
            BoundaryKind::Open => BoundaryPart::new(crate::boundaries::Outflow),
            _ => end.clone(),
        };
        self.changed(|parts| parts.ends = ends.map(|end| moved(&other.parts.ends[end])))
    }

    /// With the built-in end of each kind in place of one that claims it.
    #[cfg(feature = "testing")]
    pub(crate) fn with_built_in_ends(&self) -> Self {
        let built_in = |end: BoundaryPart<M, F>| match end.kind {
            BoundaryKind::Open => end,
            kind => BoundaryPart::of_kind(kind),
        };
        self.changed(|parts| parts.ends = parts.ends.clone().map(built_in))
    }

    /// With `Outflow` at the other end.
    #[cfg(feature = "testing")]
    pub(crate) fn with_only_end(&self, end: usize) -> Self {
        self.changed(|parts| parts.ends[1 - end] = BoundaryPart::new(crate::boundaries::Outflow))
    }

    #[cfg(feature = "testing")]
    pub(crate) fn symmetric(&self) -> Self {
        self.changed(|parts| parts.symmetric = true)
    }

    #[cfg(feature = "testing")]
    pub(crate) fn with_budget(&self) -> Self {
        self.changed(|parts| parts.budget = true)
    }

    pub(super) fn changed(&self, change: impl FnOnce(&mut Parts<M, F>)) -> Self {
        let mut parts = self.parts.clone();
        change(&mut parts);
        Self::new(parts, self.pace.clone())
    }
}

struct LinearSlopes {
    estimate: Estimate,
    weights: [f64; 5],
}

impl<F: Precision> Reconstruction<F> for LinearSlopes {
    fn slope<T: Real<F>>(&self, stencil: &Stencil<T>) -> T {
        let terms = stencil.differences.into_iter().chain([stencil.estimate]);
        terms.zip(self.weights).map(|(term, weight)| term * F::from_f64(weight)).sum()
    }

    fn estimate(&self) -> Estimate {
        self.estimate
    }
}
