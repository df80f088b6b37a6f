//! What a half-step finds out about each parent.

use super::stage::Stage;
use crate::kernel::setup::Method;
use crate::kernel::tile::{Buffer, Row, new_row};
use crate::{Error, Precision, Real};

/// How much of the scheme a parent keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Treatment {
    Full,
    /// It leaves its share of an unsplit source to its children's implicit stages.
    SourceDeferred,
    /// That, and it has no slope and the flux `f(v)`, as in Lax–Friedrichs's scheme.
    Flattened,
}

#[derive(Clone)]
pub(super) struct Parents<T, const M: usize> {
    /// `s`, the limited slope times `Δx`.
    pub slopes: Buffer<T, M>,
    /// `g`, the flux through the node, averaged over the half-step.
    pub fluxes: Buffer<T, M>,
    /// The state halfway through the half-step, where a product or a steady state needs it.
    pub predicted: Option<Buffer<T, M>>,
    /// The state after the source alone has acted for half of it, where a staged stepper needs that.
    pub sourced: Option<Buffer<T, M>>,
    pub treatments: Box<Row<Treatment>>,
}

impl<T: Real<F>, F: Precision, const M: usize> Stage<F> for Parents<T, M> {
    fn new(method: &Method) -> Result<Self, Error> {
        let treatments = new_row(Treatment::Full);
        Ok(Self {
            slopes: Buffer::new()?,
            fluxes: Buffer::new()?,
            predicted: method.limits_levels.then(Buffer::new).transpose()?,
            sourced: (method.is_unsplit() && method.staging.is_some())
                .then(Buffer::new)
                .transpose()?,
            treatments,
        })
    }
}
