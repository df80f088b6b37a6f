//! A scheme with tracers, made from the scheme that carries them.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::Scheme;
use super::pace::Pace;
use super::parts::{AnyCoefficients, BoundaryPart, Parts, SlopePart, Stepper};
use crate::boundaries::{BoundaryKind, Outflow, Periodic, Wall};
use crate::kernel::passes::{OnStates, SystemLoops};
use crate::kernel::{
    CarriedEnd, Fractions, Kernel, MASS_REACH, Method, Steady, Tolerance, TracerParts, Tracing,
};
use crate::real::Differentiable;
use crate::reconstructions::{PiecewiseConstant, ReconstructionKind};
use crate::steppers::LaxFriedrichs;
use crate::systems::traced::{Layout, Traced};
use crate::traits::levels::Levels;
use crate::{FluxSystem, Precision, Real};

type Kernels<F, const N: usize> = (Kernel<F, F, N>, Kernel<<F as Differentiable<F>>::Dual, F, N>);

#[derive(Clone)]
pub(super) struct TracerPart<const N: usize, F: Precision> {
    pub carrier: Arc<dyn CarrierScheme<F, N>>,
    pub entering: Option<Fractions>,
    pub supplied: Option<Fractions>,
}

/// A scheme of fewer than `N` components.
pub(super) trait CarrierScheme<F: Precision, const N: usize>:
    fmt::Display + Send + Sync
{
    /// Has this scheme take the step of those kernels.
    fn carry(&self, kernels: Kernels<F, N>, part: &TracerPart<N, F>) -> Kernels<F, N>;

    fn first_order(&self) -> Arc<dyn CarrierScheme<F, N>>;

    fn without_source(&self) -> Arc<dyn CarrierScheme<F, N>>;

    #[cfg(feature = "mpi")]
    fn types(&self) -> String;
}

impl<const N: usize, F: Precision> TracerPart<N, F> {
    pub fn carry(&self, kernels: Kernels<F, N>) -> Kernels<F, N> {
        self.carrier.carry(kernels, self)
    }
}

impl<const M: usize, const N: usize, F: Precision> CarrierScheme<F, N> for Scheme<M, F> {
    fn carry(
        &self,
        (on_floats, on_duals): Kernels<F, N>,
        part: &TracerPart<N, F>,
    ) -> Kernels<F, N> {
        // A host may have changed what lies past an end.
        let mut parts = Parts { budget: on_floats.method.budget, ..self.parts.clone() };
        (0..2).for_each(|end| parts.ends[end].kind = on_floats.method.ends[end]);
        let carriers = parts.kernels();
        (self.join(carriers.0, on_floats, part), self.join(carriers.1, on_duals, part))
    }

    fn first_order(&self) -> Arc<dyn CarrierScheme<F, N>> {
        Arc::new(self.first_order())
    }

    fn without_source(&self) -> Arc<dyn CarrierScheme<F, N>> {
        Arc::new(self.without_source())
    }

    #[cfg(feature = "mpi")]
    fn types(&self) -> String {
        self.parts.types()
    }
}

impl<const M: usize, F: Precision> Scheme<M, F> {
    /// With `N − M` tracers. `system` is its own.
    ///
    /// Its slopes and its stepper never run. They stand for the carrier's, which take the step.
    pub(super) fn with_tracers<S: FluxSystem<M, F>, const N: usize>(
        self,
        system: Arc<S>,
    ) -> Scheme<N, F> {
        const { assert!(N > M, "with tracers, a state has more components than the system's own") };
        let (layout, traced) =
            (Layout::<M, N> { unknowns: S::UNKNOWNS }, Arc::new(Traced::<S, M>(system)));
        let loops = Arc::new(SystemLoops(traced.clone()));
        let coefficients: Option<Arc<dyn AnyCoefficients<F, N>>> =
            if const { S::IS_PLAIN } { None } else { Some(loops.clone()) };
        let Pace { courant, max_step, stops, source_tolerance, threads } = self.pace.clone();
        let source_tolerance = source_tolerance.map(|Tolerance { relative, absolute }| Tolerance {
            relative,
            absolute: layout.widen(absolute, f64::MAX),
        });
        let steady = self.parts.steady.clone().map(|steady| -> Steady<N> {
            Arc::new(move |place, x| layout.join(&steady(place, x), |_| 0.0))
        });
        let mut slopes = SlopePart::by_component(PiecewiseConstant);
        slopes.kind = self.parts.slopes.kind;
        let Parts { budget, symmetric, averages, guard, bounds, .. } = self.parts;
        let parts = Parts {
            model: traced.clone(),
            system: loops,
            points: Arc::new(OnStates(traced.clone(), PhantomData::<F>)),
            coefficients,
            curved: None,
            terrain: None,
            unknowns: S::UNKNOWNS + (N - M),
            steady,
            solid: self.parts.solid.clone(),
            budget,
            symmetric,
            averages,
            slopes,
            stepper: Stepper::new(traced, Arc::new(LaxFriedrichs)),
            staged: None,
            source: None,
            ends: self.parts.ends.each_ref().map(|end| BoundaryPart::of_kind(end.kind)),
            guard,
            short_steps: false,
            tvd: false,
            bounds,
            tracers: Some(TracerPart { carrier: Arc::new(self), entering: None, supplied: None }),
        };
        Scheme::new(parts, Pace { courant, max_step, stops, source_tolerance, threads })
    }

    /// `whole` takes over the supplies, which add to the tracers too, and the carrier's open ends serve it.
    fn join<T: Real<F>, const N: usize>(
        &self,
        mut carrier: Kernel<T, F, M>,
        mut whole: Kernel<T, F, N>,
        part: &TracerPart<N, F>,
    ) -> Kernel<T, F, N> {
        whole.supplies =
            std::mem::take(&mut carrier.supplies).iter().chain(&*whole.supplies).cloned().collect();
        for end in (0..2).filter(|&end| {
            [self.method().ends[end], whole.method.ends[end]] == [BoundaryKind::Open; 2]
        }) {
            whole.ends[end] = Arc::new(CarriedEnd { carrier: carrier.clone(), end });
        }
        // A layer finds all its fluxes anyway, and keeps them for a budget.
        carrier.method.carries = true;
        carrier.method.budget |= carrier.method.has_terrain;
        let tracing = Some(Tracing {
            count: N - M,
            has_slopes: self.parts.slopes.kind != ReconstructionKind::PiecewiseConstant,
            carrier_has_source: carrier.method.has_source(),
        });
        let Method { coupling, unknowns, budget, symmetric, radius, .. } = whole.method;
        whole.method = Method {
            coupling,
            unknowns,
            budget,
            symmetric,
            radius,
            has_terrain: false,
            tracing,
            ..carrier.method
        };
        whole.plan = carrier.plan.followed_by(MASS_REACH);
        let (entering, supplied) = (part.entering.clone(), part.supplied.clone());
        whole.tracers = Some(TracerParts { carrier: Arc::new(carrier), entering, supplied });
        whole
    }
}

impl<const M: usize, F: Precision> BoundaryPart<M, F> {
    /// The built-in end of a kind. An open one has none, and holds `Outflow` in its place.
    pub(super) fn of_kind(kind: BoundaryKind) -> Self {
        let mut end = match kind {
            BoundaryKind::Periodic => Self::new(Periodic),
            BoundaryKind::Wall => Self::new(Wall),
            BoundaryKind::Outflow | BoundaryKind::Open => Self::new(Outflow),
        };
        end.kind = kind;
        end
    }
}
