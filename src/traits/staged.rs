//! A half-step whose nodes read their neighbours.

use crate::{FluxSystem, Precision, Real, State};

/// The most stages that a [`StagedStepper`] may have before its last.
pub(crate) const MAX_STAGES: usize = 6;
/// The most nodes that one may read on each side.
pub(crate) const MAX_STAGE_REACH: usize = 4;
/// The most that all may read together.
pub(crate) const MAX_TOTAL_REACH: usize = 16;

/// Gives each node its slope `s` and flux `g` for [`TimeStepper`](crate::TimeStepper)'s formula, in
/// stages that read their neighbours. Schemes of third order and higher need that.
///
/// Each stage is run at every node before the next begins, and makes one state. There may be up to six,
/// each reading up to four nodes to a side, and sixteen in all. The scheme's reconstruction and stepper run
/// first, so their results are at hand to blend with. Pass it to [`Builder::staged`](crate::Builder::staged).
///
/// ```
/// use monoflux::prelude::*;
///
/// /// Nessyahu and Tadmor's predictor, from the differences of the flux in place of its Jacobian.
/// struct JacobianFree;
///
/// impl<const M: usize> StagedStepper<M> for JacobianFree {
///     const STAGES: &'static [usize] = &[0];
///     const REACH: usize = 1;
///
///     fn stage<T: Real>(&self, _: usize, system: &impl FluxSystem<M>, near: &impl Neighbours<T, M>) -> State<T, M> {
///         system.flux(&near.value(0))
///     }
///
///     fn slope_and_flux<T: Real>(&self, system: &impl FluxSystem<M>, near: &impl Neighbours<T, M>) -> [State<T, M>; 2] {
///         let [left, here, right] = [-1, 0, 1].map(|offset| near.stage(0, offset));
///         let change = (here - left).zip_map(&(right - here), monoflux::cubic::minmod);
///         [near.slope(0), system.flux(&(near.value(0) - change * T::from(near.lambda() / 2.0)))]
///     }
/// }
/// ```
///
/// As with a flux, mark long methods `#[inline(always)]`, so that they are vectorised.
pub trait StagedStepper<const M: usize, F: Precision = f64>: Send + Sync + 'static {
    /// For each stage, how many nodes it reads on each side.
    const STAGES: &'static [usize] = &[];

    /// The same for [`slope_and_flux`](Self::slope_and_flux).
    const REACH: usize;

    /// The stage of this index at one node. It may read the stages before it.
    #[inline(always)]
    fn stage<T: Real<F>>(
        &self,
        _stage: usize,
        _system: &impl FluxSystem<M, F>,
        near: &impl Neighbours<T, M, F>,
    ) -> State<T, M> {
        near.value(0)
    }

    /// `[s, g]` at one node. It may read every stage.
    fn slope_and_flux<T: Real<F>>(
        &self,
        system: &impl FluxSystem<M, F>,
        near: &impl Neighbours<T, M, F>,
    ) -> [State<T, M>; 2];

    /// Which of the built-in steppers this is. A type that forwards to one should return its kind. An audit
    /// also tries any other without the guard.
    fn kind(&self) -> StagedKind {
        StagedKind::Custom
    }
}

/// What [`StagedStepper::kind`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StagedKind {
    /// [`Cos4`](crate::steppers::Cos4).
    Cos4,
    /// Any other.
    Custom,
}

/// What a stage may read, at an offset from its own node. This trait is sealed.
///
/// Reading past the stated reach, or a stage that is not yet made, fails the step with an error.
pub trait Neighbours<T, const M: usize, F = f64>: Sealed {
    /// The state. Under the unsplit coupling, it includes the source's change over `h/2`.
    fn value(&self, offset: isize) -> State<T, M>;

    /// The limited slope times `Δx`, from the scheme's reconstruction.
    fn slope(&self, offset: isize) -> State<T, M>;

    /// The flux `g`, from the scheme's stepper.
    fn flux(&self, offset: isize) -> State<T, M>;

    /// From 0 where the data are smooth to 1 where they are rough. With [`Hybrid`](crate::reconstructions::Hybrid)
    /// slopes it is `c / tolerance − 1`, for the roughest of the node and its two neighbours, and for scalar laws
    /// too. With any other slopes it is 1.
    fn roughness(&self, offset: isize) -> T;

    /// What an earlier stage made.
    fn stage(&self, stage: usize, offset: isize) -> State<T, M>;

    /// `λ = h/Δx`, where `h` is half of the step.
    fn lambda(&self) -> F;

    /// The width of a cell.
    fn dx(&self) -> f64;
}

/// It cannot be named from outside.
pub trait Sealed {}
