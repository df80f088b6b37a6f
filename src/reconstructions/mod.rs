//! Piecewise constant, minmod and monotone cubic slopes, and the default scheme's [`Hybrid`].

mod hybrid;

use crate::cubic::{limit, minmod};
use crate::error::fraction;
use crate::simd::Parameter;
pub use crate::traits::reconstruction::{Estimate, ReconstructionKind, Stencil};
use crate::{Error, Precision, Real, Reconstruction};
pub use hybrid::Hybrid;

/// No slope at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PiecewiseConstant;

impl<F: Precision> Reconstruction<F> for PiecewiseConstant {
    fn kind(&self) -> ReconstructionKind {
        ReconstructionKind::PiecewiseConstant
    }

    #[inline(always)]
    fn slope<T: Real<F>>(&self, _stencil: &Stencil<T>) -> T {
        T::zero()
    }

    fn aleph(&self) -> Option<f64> {
        Some(0.0)
    }
}

/// The smaller of the two differences, or zero at an extremum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Minmod;

impl<F: Precision> Reconstruction<F> for Minmod {
    fn kind(&self) -> ReconstructionKind {
        ReconstructionKind::Minmod
    }

    #[inline(always)]
    fn slope<T: Real<F>>(&self, stencil: &Stencil<T>) -> T {
        minmod(stencil.backward(), stencil.forward())
    }

    fn aleph(&self) -> Option<f64> {
        Some(0.25)
    }
}

/// Fritsch and Carlson's monotone cubic: `s = minmod(p, 4ℵ·minmod(backward, forward))`.
///
/// The default has ℵ = 0.5, and takes `p` from the cubic spline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MonotoneCubic {
    aleph: Parameter,
    estimate: Estimate,
}

impl MonotoneCubic {
    /// Takes ℵ. A larger one is sharper. Up to 0.5, COS2 is stable up to a Courant number of 1,
    /// though it may overshoot rough data.
    ///
    /// # Errors
    /// If ℵ is outside [0, 1].
    pub fn new(aleph: f64) -> Result<Self, Error> {
        Ok(Self { aleph: Parameter::new(fraction("aleph", aleph)?), ..Self::default() })
    }

    /// Chooses the unlimited slope `p`.
    #[must_use]
    pub fn with_estimate(self, estimate: Estimate) -> Self {
        Self { estimate, ..self }
    }
}

impl Default for MonotoneCubic {
    fn default() -> Self {
        Self { aleph: Parameter::new(0.5), estimate: Estimate::Spline }
    }
}

impl<F: Precision> Reconstruction<F> for MonotoneCubic {
    fn kind(&self) -> ReconstructionKind {
        ReconstructionKind::MonotoneCubic
    }

    #[inline(always)]
    fn slope<T: Real<F>>(&self, stencil: &Stencil<T>) -> T {
        limit(stencil.estimate(), stencil.backward(), stencil.forward(), self.aleph.get::<F>())
    }

    fn estimate(&self) -> Estimate {
        self.estimate
    }

    fn aleph(&self) -> Option<f64> {
        Some(self.aleph.get())
    }
}
