//! Lax–Friedrichs, Nessyahu–Tadmor, and Borisov and Mond's COS1 and COS2; and the staged [`Cos4`].
//!
//! Each of the first four supplies the `g` of [`TimeStepper`]'s formula, where `A = ∂f/∂u`.

mod cos4;
pub(crate) mod frozen;

use crate::error::fraction;
use crate::state::state;
pub use crate::traits::staged::StagedKind;
pub use crate::traits::stepper::{Node, StepperKind};
use crate::{Error, FluxSystem, FluxSystemExt, Precision, Real, State, TimeStepper};
pub use cos4::Cos4;

/// `g = f(v)` with no slopes. First order, and monotone up to a Courant number of 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LaxFriedrichs;

impl<F: Precision> TimeStepper<F> for LaxFriedrichs {
    fn kind(&self) -> StepperKind {
        StepperKind::LaxFriedrichs
    }

    #[inline(always)]
    fn flux<T: Real<F>, const M: usize>(
        &self,
        system: &impl FluxSystem<M, F>,
        value: &State<T, M>,
        _slope: &State<T, M>,
        _lambda: F,
    ) -> State<T, M> {
        system.flux(value)
    }

    #[inline(always)]
    fn kappa(&self) -> f64 {
        0.0
    }
}

/// `g = f(v − (λ/2) A s)` with ϰ = 1. Second order. Its slopes are minmod unless you choose others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NessyahuTadmor;

impl<F: Precision> TimeStepper<F> for NessyahuTadmor {
    fn kind(&self) -> StepperKind {
        StepperKind::NessyahuTadmor
    }

    #[inline(always)]
    fn flux<T: Real<F>, const M: usize>(
        &self,
        system: &impl FluxSystem<M, F>,
        value: &State<T, M>,
        slope: &State<T, M>,
        lambda: F,
    ) -> State<T, M> {
        let a_s = system.derivative(value, slope);
        system.flux(&state!(|k| value[k] - a_s[k] * (lambda * F::from_f64(0.5))))
    }
}

/// `g = f(v)` with slopes. First order, and anti-diffusive unless `Cr² < 1 − ϰ`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cos1 {
    kappa: f64,
}

impl Cos1 {
    /// Takes ϰ: 1 gives the cubic's midpoint, and ⅔ its mean.
    ///
    /// # Errors
    /// If ϰ is outside [0, 1].
    pub fn new(kappa: f64) -> Result<Self, Error> {
        Ok(Self { kappa: fraction("kappa", kappa)? })
    }
}

impl<F: Precision> TimeStepper<F> for Cos1 {
    fn kind(&self) -> StepperKind {
        StepperKind::Cos1
    }

    #[inline(always)]
    fn flux<T: Real<F>, const M: usize>(
        &self,
        system: &impl FluxSystem<M, F>,
        value: &State<T, M>,
        slope: &State<T, M>,
        lambda: F,
    ) -> State<T, M> {
        LaxFriedrichs.flux(system, value, slope, lambda)
    }

    #[inline(always)]
    fn kappa(&self) -> f64 {
        self.kappa
    }
}

/// `g = f(v) − (λ/2) A (A s)`. Second order with ϰ = 1, which the default scheme uses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cos2 {
    kappa: f64,
}

impl Cos2 {
    /// Takes ϰ. Below 1 the scheme is more dissipative, and first order.
    ///
    /// # Errors
    /// If ϰ is outside [0, 1].
    pub fn new(kappa: f64) -> Result<Self, Error> {
        Ok(Self { kappa: fraction("kappa", kappa)? })
    }
}

impl Default for Cos2 {
    fn default() -> Self {
        Self { kappa: 1.0 }
    }
}

impl<F: Precision> TimeStepper<F> for Cos2 {
    fn kind(&self) -> StepperKind {
        StepperKind::Cos2
    }

    #[inline(always)]
    fn flux<T: Real<F>, const M: usize>(
        &self,
        system: &impl FluxSystem<M, F>,
        value: &State<T, M>,
        slope: &State<T, M>,
        lambda: F,
    ) -> State<T, M> {
        let (f, a_s) = system.flux_and_derivative(value, slope);
        let a_a_s = system.derivative(value, &a_s);
        state!(|k| f[k] - a_a_s[k] * (lambda * F::from_f64(0.5)))
    }

    #[inline(always)]
    fn kappa(&self) -> f64 {
        self.kappa
    }
}
