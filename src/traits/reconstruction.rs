//! Limited slopes.

use crate::{Precision, Real};

/// A rule for the limited slope at a node, applied to each component or to each wave.
///
/// ```
/// use monoflux::prelude::*;
///
/// struct VanLeer;
///
/// impl Reconstruction for VanLeer {
///     fn slope<T: Real>(&self, stencil: &Stencil<T>) -> T {
///         let (a, b) = (stencil.backward(), stencil.forward());
///         if a * b > 0.0 { a * b / (a + b) * 2.0 } else { T::zero() }
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a reconstruction in `{F}`",
    note = "if it is a `Result`, as `MonotoneCubic::new(..)` returns, add `?`"
)]
pub trait Reconstruction<F: Precision = f64>: Send + Sync + 'static {
    /// The limited slope times `Δx`.
    fn slope<T: Real<F>>(&self, stencil: &Stencil<T>) -> T;

    /// Which unlimited slope [`Stencil::estimate`] holds.
    fn estimate(&self) -> Estimate {
        Estimate::Central
    }

    /// An ℵ for which the slope always lies between 0 and `4ℵ` times either difference.
    ///
    /// The stability report needs it for its conditions. Minmod has ¼, and van Leer's limiter ½.
    fn aleph(&self) -> Option<f64> {
        None
    }

    /// Whether [`Stencil::courant`] is to have a value, which costs a wave speed at each node.
    fn needs_courant(&self) -> bool {
        false
    }

    /// Which of the built-in reconstructions this is. A type that forwards to one should return its kind.
    ///
    /// It changes no step. The report and the analysis say more of a limiter that they know, and an audit
    /// also tries any other without the guard.
    fn kind(&self) -> ReconstructionKind {
        ReconstructionKind::Custom
    }
}

/// What [`Reconstruction::kind`] says. Each but the last names a type in
/// [`reconstructions`](crate::reconstructions).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ReconstructionKind {
    /// No slope.
    PiecewiseConstant,
    /// The smaller of the two differences.
    Minmod,
    /// The estimate, cut to `4ℵ` times that.
    MonotoneCubic,
    /// Any other.
    Custom,
}

/// An unlimited slope `p` (times `Δx`) on a uniform grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Estimate {
    /// The cubic spline's: `p[i−1] + 4p[i] + p[i+1] = 3(v[i+1] − v[i−1])`.
    Spline,
    /// `p[i] = (8(v[i+1] − v[i−1]) − (v[i+2] − v[i−2]))/12`.
    FourthOrder,
    /// `p[i] = (v[i+1] − v[i−1])/2`.
    Central,
}

/// One component, or one wave, at node `i` and two neighbours on each side.
#[derive(Clone, Copy, Debug)]
pub struct Stencil<T> {
    pub(crate) value: T,
    pub(crate) differences: [T; 4],
    pub(crate) estimate: T,
    pub(crate) dx: f64,
    pub(crate) courant: Option<T>,
}

impl<T: Copy> Stencil<T> {
    /// From `v[i−2]` to `v[i+2]` and an unlimited slope, for trying a limiter by hand.
    #[inline(always)]
    pub fn new([a, b, c, d, e]: [T; 5], estimate: T) -> Self
    where
        T: std::ops::Sub<Output = T>,
    {
        Self::of_differences(c, [b - a, c - b, d - c, e - d], estimate)
    }

    #[inline(always)]
    pub(crate) fn of_differences(value: T, differences: [T; 4], estimate: T) -> Self {
        Self { value, differences, estimate, dx: 1.0, courant: None }
    }

    /// Sets [`dx`](Self::dx) and [`courant`](Self::courant), which are otherwise 1 and `None`.
    #[must_use]
    pub fn with_step(self, dx: f64, courant: T) -> Self {
        Self { dx, courant: Some(courant), ..self }
    }

    /// The width of a cell.
    #[inline(always)]
    pub fn dx(&self) -> f64 {
        self.dx
    }

    /// The Courant number of the node's fastest wave, if the limiter
    /// [asks for it](Reconstruction::needs_courant).
    #[inline(always)]
    pub fn courant(&self) -> Option<T> {
        self.courant
    }

    /// `v[i]`.
    #[inline(always)]
    pub fn value(&self) -> T {
        self.value
    }

    /// `v[i−1] − v[i−2]`.
    #[inline(always)]
    pub fn far_backward(&self) -> T {
        self.differences[0]
    }

    /// `v[i] − v[i−1]`.
    #[inline(always)]
    pub fn backward(&self) -> T {
        self.differences[1]
    }

    /// `v[i+1] − v[i]`.
    #[inline(always)]
    pub fn forward(&self) -> T {
        self.differences[2]
    }

    /// `v[i+2] − v[i+1]`.
    #[inline(always)]
    pub fn far_forward(&self) -> T {
        self.differences[3]
    }

    /// The unlimited slope that [`Reconstruction::estimate`] chose.
    #[inline(always)]
    pub fn estimate(&self) -> T {
        self.estimate
    }
}
