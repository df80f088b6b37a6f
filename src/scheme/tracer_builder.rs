//! Choosing what a scheme's tracers do.

use std::fmt;
use std::sync::Arc;

use super::axes::Scheme as Axes;
use super::parts::{Parts, SourcePart};
use super::tracers::TracerPart;
use super::{ForScheme, Scheme};
use crate::error::length;
use crate::kernel::{Fractions, Tolerance};
use crate::sources::on_line::{OnLine, Share, Whole};
use crate::sources::{ImplicitRungeKutta, Strang};
use crate::traits::cartesian;
use crate::{Error, Precision, Source};

/// What a builder builds, for a number of components that changes. It cannot be named from outside.
pub trait Retarget {
    /// The same for `N` of them.
    type To<const N: usize>;

    /// Any data that it had are refused.
    fn retarget<const N: usize>(self) -> Self::To<N>;
}

impl Retarget for ForScheme {
    type To<const N: usize> = Self;

    fn retarget<const N: usize>(self) -> Self {
        self
    }
}

/// Finishes a scheme or a solver that has tracers, and `M` components in all. It comes from
/// [`Builder::tracers`](crate::cartesian::Builder::tracers).
#[derive(Clone)]
#[must_use = "a builder does nothing until `build` is called"]
pub struct TracerBuilder<const M: usize, const D: usize, F: Precision = f64, Target = ForScheme> {
    scheme: Result<Axes<M, D, F>, Error>,
    pub(crate) target: Target,
}

/// Finishes a scheme or a solver that has tracers, and `M` components in all. It comes from
/// [`Builder::tracers`](crate::Builder::tracers).
#[derive(Clone)]
#[must_use = "a builder does nothing until `build` is called"]
pub struct LineTracerBuilder<const M: usize, F: Precision = f64, Target = ForScheme> {
    scheme: Result<Axes<M, 1, F>, Error>,
    pub(crate) target: Target,
}

/// `$position` turns an array of coordinates into what the user's function takes.
macro_rules! tracer_settings {
    ($dimensions:expr, $type:ty, $position:expr) => {
        pub(super) fn new(scheme: Result<Axes<M, $dimensions, F>, Error>, target: Target) -> Self {
            Self { scheme, target }
        }

        /// Sets each tracer's fraction in the mass that comes in through an end, by the position on it and the time.
        /// Otherwise that mass has the fractions of the cell that it enters, and none if that is empty.
        pub fn entering<const K: usize>(
            self,
            fractions: impl Fn($type, f64) -> [f64; K] + Send + Sync + 'static,
        ) -> Self {
            let scheme = self.scheme.and_then(|scheme| {
                scheme.with_fractions(
                    |part| &mut part.entering,
                    move |x, t| fractions($position(x), t),
                )
            });
            Self { scheme, ..self }
        }

        /// Sets each tracer's fraction in the water that [`Rain`](crate::sources::Rain) and
        /// [`Inflow`](crate::sources::Inflow) add, by the cell's centre and the time. Otherwise that water is clean.
        pub fn supplied<const K: usize>(
            self,
            fractions: impl Fn($type, f64) -> [f64; K] + Send + Sync + 'static,
        ) -> Self {
            let scheme = self.scheme.and_then(|scheme| {
                scheme.with_fractions(
                    |part| &mut part.supplied,
                    move |x, t| fractions($position(x), t),
                )
            });
            Self { scheme, ..self }
        }

        /// Shortens automatic steps to follow this source and the system's own, to about `relative·|u| + absolute` in
        /// each component. It replaces a tolerance that was given before the tracers.
        pub fn source_tolerance(self, relative: f64, absolute: [f64; M]) -> Self {
            let source_tolerance = Some(Tolerance { relative, absolute });
            let scheme = self.scheme.map(|scheme| {
                scheme.changed(|axis| {
                    let mut along = scheme.axes()[axis].clone();
                    along.pace.source_tolerance = source_tolerance;
                    along
                })
            });
            Self { scheme, ..self }
        }

        pub(crate) fn has_averages(&self) -> bool {
            self.scheme.as_ref().is_ok_and(|scheme| scheme.any_axis().method().averages)
        }

        pub(crate) fn assemble(&self) -> Result<Axes<M, $dimensions, F>, Error> {
            let scheme = self.scheme.clone()?;
            scheme.any_axis().pace.check(scheme.any_axis().method().has_source()).map(|()| scheme)
        }
    };
}

impl<const M: usize, const D: usize, F: Precision, Target> TracerBuilder<M, D, F, Target> {
    tracer_settings!(D, [f64; D], std::convert::identity);

    /// Sets a source of all the components, as [on a line](crate::TracerBuilder::source). Each sweep takes its share.
    pub fn source(self, source: impl cartesian::Source<M, D, F>) -> Self {
        Self {
            scheme: self.scheme.map(|scheme| scheme.with_split_source(Share::<_, D>::new(source))),
            ..self
        }
    }
}

impl<const M: usize, F: Precision, Target> LineTracerBuilder<M, F, Target> {
    tracer_settings!(1, f64, |[x]: [f64; 1]| x);

    /// Sets a source of all the components, such as a reaction. It may be stiff, and may change the carrier too.
    ///
    /// It acts for half of each step before the flux and for half after, by [`ImplicitRungeKutta`]. A source that
    /// was given before the tracers stays, with its own coupling.
    pub fn source(self, source: impl Source<M, F>) -> Self {
        Self {
            scheme: self.scheme.map(|scheme| scheme.with_split_source(Whole(Arc::new(source)))),
            ..self
        }
    }
}

impl<const M: usize, const D: usize, F: Precision> TracerBuilder<M, D, F> {
    /// Checks the settings and builds the scheme.
    ///
    /// # Errors
    /// As for [`Builder::build`](crate::cartesian::Builder::build), or if a list of fractions has the wrong length.
    pub fn build(self) -> Result<Axes<M, D, F>, Error> {
        self.assemble()
    }
}

impl<const M: usize, F: Precision> LineTracerBuilder<M, F> {
    /// Checks the settings and builds the scheme.
    ///
    /// # Errors
    /// As for [`Builder::build`](crate::Builder::build), or if a list of fractions has the wrong length.
    pub fn build(self) -> Result<Scheme<M, F>, Error> {
        self.assemble().map(|axes| axes.any_axis().clone())
    }
}

impl<const M: usize, const D: usize, F: Precision> Axes<M, D, F> {
    fn with_parts(&self, change: impl Fn(&mut Parts<M, F>)) -> Self {
        self.changed(|axis| self.axes()[axis].changed(&change))
    }

    fn with_split_source(&self, source: impl OnLine<M, F>) -> Self {
        let part = SourcePart::coupled(source, Strang(ImplicitRungeKutta));
        self.with_parts(|parts| parts.source = Some(part.clone()))
    }

    fn with_fractions<const K: usize>(
        &self,
        which: fn(&mut TracerPart<M, F>) -> &mut Option<Fractions>,
        given: impl Fn([f64; D], f64) -> [f64; K] + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        length("the list of fractions", K, self.any_axis().method().tracers().len())?;
        let fractions: Fractions =
            Arc::new(move |place, x, t, list| list.copy_from_slice(&given(place.point(x), t)));
        Ok(self.with_parts(|parts| {
            parts.tracers.iter_mut().for_each(|part| *which(part) = Some(fractions.clone()))
        }))
    }
}

impl<const M: usize, const D: usize, F: Precision, Target> fmt::Debug
    for TracerBuilder<M, D, F, Target>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TracerBuilder").field("scheme", &self.scheme).finish_non_exhaustive()
    }
}

impl<const M: usize, F: Precision, Target> fmt::Debug for LineTracerBuilder<M, F, Target> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TracerBuilder").field("scheme", &self.scheme).finish_non_exhaustive()
    }
}
