//! The faces' slopes in a step of length zero, for the correction of a short step.
//!
//! At second order the real step's slopes serve. A staged stepper may be of a higher order, which the
//! half-step between them and the centres' would spoil.

use super::parents::Parents;
use super::predict::predict;
use super::reconstruct::Reconstruct;
use super::refine::Refiner;
use super::stage::Stage;
use crate::kernel::passes::NodeRows;
use crate::kernel::setup::Method;
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Buffer, Rows, Span};
use crate::{Error, Precision, Real};

#[derive(Clone)]
pub(super) struct ZeroStep<T, const M: usize> {
    states: Buffer<T, M>,
    faces: Parents<T, M>,
}

impl<T: Real<F>, F: Precision, const M: usize> Stage<F> for ZeroStep<T, M> {
    fn is_used(method: &Method) -> bool {
        method.short_steps && method.staging.is_some()
    }

    fn new(method: &Method) -> Result<Self, Error> {
        Ok(Self {
            states: Buffer::new()?,
            faces: Parents { sourced: None, ..Parents::new(method)? },
        })
    }
}

impl<T, const M: usize> ZeroStep<T, M> {
    /// Makes these faces from the centres with no flux, and gives them slopes.
    pub fn take<F: Precision>(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        centres: NodeRows<'_, T, M>,
        faces: Span,
        reconstruction: &mut Reconstruct<T, F, M>,
        refiner: &mut Refiner<T, M>,
    ) where
        T: Real<F>,
    {
        frame.kernel.stepper.update(centres, F::zero(), faces, &mut self.states);
        let (nodes, _) =
            reconstruction.slopes(frame, &self.states, faces, None, None, &mut self.faces.slopes);
        predict(frame, &self.states, nodes, None, None, &mut self.faces);
        refiner.refine(frame, &self.states, nodes, reconstruction.roughness(), &mut self.faces);
    }

    pub fn slopes(&self) -> &Rows<T, M> {
        &self.faces.slopes
    }
}
