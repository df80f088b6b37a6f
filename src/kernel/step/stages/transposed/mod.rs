//! The transposes of both half-steps of a **plain** scheme: one with no source, coefficients or tracers, whose stages
//! are the slopes, a built-in stepper, the short step and the guard.
//!
//! The step is first taken on floats, to learn its slopes and its choices. Linear stencils are then mirrored, and
//! what calls the user's types is differentiated on dual numbers. A name that starts with `on_` holds weights.

mod fluxes;
mod slopes;

use std::mem::swap;

use fluxes::TransposedFluxes;
use slopes::TransposedSlopes;

use super::half_step::HalfStep;
use super::inspect::Made;
use super::parents::Treatment;
use super::short_step::Returning;
use crate::error::reserve;
use crate::kernel::setup::Kernel;
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Buffer, CAPACITY, Level, Rows, Span, any, store};
use crate::steppers::StepperKind;
use crate::{Error, Precision, State};

/// What one half-step made of its parents.
struct Tape<F, const M: usize> {
    slopes: Buffer<F, M>,
    /// By the guard.
    flattened: Vec<usize>,
    /// Those whose slopes are not the fourth-order estimate.
    limited: Vec<usize>,
}

pub(crate) struct TransposedHalves<F: Precision, const M: usize> {
    tapes: [Tape<F, M>; 2],
    fluxes: TransposedFluxes<F, M>,
    slopes: TransposedSlopes<F, M>,
    on_faces: Buffer<F, M>,
    on_slopes: Buffer<F, M>,
}

impl<F: Precision, const M: usize> TransposedHalves<F, M> {
    /// `None` unless the scheme is plain.
    pub fn new(kernel: &Kernel<F::Dual, F, M>) -> Result<Option<Self>, Error> {
        let method = &kernel.method;
        let adds = method.has_source() || !kernel.supplies.is_empty();
        let has_other_step = method.limits_levels || method.has_terrain || kernel.tracers.is_some();
        let has_other_stage = method.staging.is_some()
            || method.varies_aleph()
            || method.needs_courant
            || M == 1 && method.guard;
        if adds || has_other_step || has_other_stage || method.stepper == StepperKind::Custom {
            return Ok(None);
        }
        let tape = || -> Result<_, Error> {
            let (flattened, limited) = (reserve(CAPACITY)?, reserve(CAPACITY)?);
            Ok(Tape { slopes: Buffer::new()?, flattened, limited })
        };
        Ok(Some(Self {
            tapes: [tape()?, tape()?],
            fluxes: TransposedFluxes::new()?,
            slopes: TransposedSlopes::new(kernel)?,
            on_faces: Buffer::new()?,
            on_slopes: Buffer::new()?,
        }))
    }

    /// The nodes that the weights on a tile's cells reach as parents, in each half-step.
    fn parents(&self, frame: &Frame<'_, F, F, M>) -> [Span; 2] {
        let faces = frame.tile.owned(Level::Faces);
        [faces.grow(self.slopes.reach).parents(), faces]
    }

    /// Takes both half-steps from the states of these cells, and keeps the faces.
    pub fn take(
        &mut self,
        frame: &Frame<'_, F, F, M>,
        half_step: &mut HalfStep<F, F, M>,
        states: &Rows<F, M>,
        cells: Span,
        Made { states: faces, inspection }: Made<'_, F, F, M>,
    ) {
        let parents = self.parents(frame);
        let (nodes, _) =
            half_step.take(frame, states, cells, None, Made { states: faces, inspection });
        self.tapes[0].note(frame, half_step, parents[0]);
        half_step.take(frame, faces, nodes, None, Made { states: &mut self.on_faces, inspection });
        self.tapes[1].note(frame, half_step, parents[1]);
    }

    /// After [`take`](Self::take), which read the `centres` and made the `faces`. It spoils the weights on the result.
    pub fn pull_back(
        &mut self,
        frame: &Frame<'_, F, F, M>,
        kernel: &Kernel<F::Dual, F, M>,
        half_step: &HalfStep<F, F, M>,
        [centres, faces]: [&Rows<F, M>; 2],
        [on_result, on_centres]: [&mut Rows<F, M>; 2],
    ) {
        let [early, late] = self.parents(frame);
        let Self { tapes: [first, second], fluxes, slopes, on_faces, on_slopes } = self;
        let short_step = half_step.short_step.as_ref().filter(|stage| stage.is_active());

        fluxes.pull_back(
            frame,
            kernel,
            [faces, &second.slopes],
            late,
            on_result,
            [on_faces, on_slopes],
        );
        clear_around(on_faces, late, slopes.reach);
        if let Some(short_step) = short_step {
            let returning =
                Returning { faces, slopes: &second.slopes, flattened: &second.flattened };
            let spare = fluxes.spare();
            short_step.pull_back_late(
                frame,
                kernel,
                returning,
                spare,
                [on_result, on_faces, on_slopes],
            );
        }
        second.drop_flattened(on_slopes);
        slopes.pull_back(frame, kernel, faces, late, &second.limited, [on_slopes, on_faces]);

        fluxes.pull_back(
            frame,
            kernel,
            [centres, &first.slopes],
            early,
            on_faces,
            [on_centres, on_slopes],
        );
        clear_around(on_centres, early, slopes.reach);
        if let Some(short_step) = short_step {
            short_step.pull_back_early(frame, on_result, [on_centres, on_slopes]);
        }
        first.drop_flattened(on_slopes);
        slopes.pull_back(frame, kernel, centres, early, &first.limited, [on_slopes, on_centres]);
    }
}

impl<F: Precision, const M: usize> Tape<F, M> {
    fn note(
        &mut self,
        frame: &Frame<'_, F, F, M>,
        half_step: &mut HalfStep<F, F, M>,
        parents: Span,
    ) {
        swap(&mut self.slopes, &mut half_step.parents.slopes);
        let treatments = &half_step.parents.treatments;
        self.flattened.clear();
        if any(&treatments[parents.indices()], |treatment| treatment == Treatment::Flattened) {
            self.flattened
                .extend(parents.indices().filter(|&i| treatments[i] == Treatment::Flattened));
        }
        let rows = &half_step.reconstruct.limit.rows;
        rows.list_limited(&frame.kernel.method, parents.indices(), &mut self.limited);
    }

    /// Their slopes are zero, whatever the states.
    fn drop_flattened(&self, on_slopes: &mut Rows<F, M>) {
        self.flattened.iter().for_each(|&i| store(on_slopes, i, &State::zeros()));
    }
}

/// Sets so many nodes on each side of a span to zero.
fn clear_around<F: Precision, const M: usize>(rows: &mut Rows<F, M>, nodes: Span, reach: usize) {
    for row in rows {
        row[nodes.start - reach..nodes.start].fill(F::zero());
        row[nodes.end..nodes.end + reach].fill(F::zero());
    }
}
