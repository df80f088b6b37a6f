//! The default scheme's slopes.

use std::sync::Arc;

use crate::Error;
use crate::error::require;
use crate::reconstructions::{Estimate, MonotoneCubic};
use crate::tuning::TOLERANCE;

/// The default scheme's slopes: unlimited where the data are smooth, and limited by wave elsewhere.
///
/// With `p` the limiter's estimate, `δ³` the greater of the node's two third differences, `V` the sum of the
/// four nearest `|Δ|`, and `L` and `R` the node's eigenvectors:
///
/// ```text
/// r[k] = 2|δ³| / (V + round-off), of wave k of L v
/// c    = the largest of the same, over the components of v
/// φ[k] = clamp(2·min(r[k], c) / tolerance − 1, 0, 1)
/// s    = R ((1 − φ)·L p + φ·(L p, limited))
/// ```
///
/// `c` clears most nodes without eigenvectors. No wave counts as smoother than a coefficient. Where a gas is
/// cold and fast and a wave is strong, the waves are limited together.
/// Eigenvectors that the system does not give are computed. Where no sound ones exist, as in a dry
/// state, all components are limited by one factor, the least that minmod gives any. A scalar law is limited everywhere.
///
/// Pass it to [`Builder::hybrid`](crate::Builder::hybrid) to vary the default:
///
/// ```
/// use monoflux::prelude::*;
/// use monoflux::systems::Euler;
///
/// let cautious = Hybrid::new(Minmod).with_tolerance(0.1)?;
/// let scheme = Scheme::builder(Euler::new(1.4)?).hybrid(cautious).build()?;
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hybrid<R = MonotoneCubic> {
    pub(crate) limiter: R,
    pub(crate) tolerance: f64,
    pub(crate) sharp_contacts: bool,
}

impl<R> Hybrid<R> {
    /// Takes the [`Reconstruction`](crate::Reconstruction) that limits each wave.
    pub fn new(limiter: R) -> Self {
        Self { limiter, tolerance: TOLERANCE, sharp_contacts: true }
    }

    /// Sets the roughness `r` from which a wave is wholly limited. The default is 0.4. A sine passes
    /// half of that at eleven cells to a wavelength, and a jump has 4. Above about 0.5, shocks leave wiggles.
    ///
    /// # Errors
    /// If it is outside (0, 1].
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self, Error> {
        require(tolerance > 0.0 && tolerance <= 1.0, "the tolerance", tolerance, "in (0, 1]")?;
        Ok(Self { tolerance, ..self })
    }

    /// Sets whether a contact's estimate is raised to the larger of its two differences before it is
    /// limited, which keeps it a few cells wide. By default it is.
    ///
    /// It may also square off a wave that few cells resolve. A [shear wave](crate::Eigenvectors::with_shear)
    /// is never steepened. It has no effect on a limiter that ignores its estimate.
    #[must_use]
    pub fn with_sharp_contacts(self, sharp_contacts: bool) -> Self {
        Self { sharp_contacts, ..self }
    }

    /// With a limiter that several axes can hold.
    pub(crate) fn shared(self) -> Hybrid<Arc<R>> {
        Hybrid {
            limiter: Arc::new(self.limiter),
            tolerance: self.tolerance,
            sharp_contacts: self.sharp_contacts,
        }
    }
}

/// The monotone cubic with ℵ = 0.5, on the fourth-order estimate.
impl Default for Hybrid {
    fn default() -> Self {
        Self::new(MonotoneCubic::default().with_estimate(Estimate::FourthOrder))
    }
}
