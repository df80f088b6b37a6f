//! What passes each face in a full step: to record it, or to impose it at an end.
//!
//! With `G = ϰs/8 + λg` at the centres in the first half-step, and `H` the same at the faces in the
//! second, it is this many cells' worth of the state, less what a short step returns:
//!
//! ```text
//! F[i+½] = (G[i] + G[i+1])/2 + H[i+½] − (v[i+1] − v[i])/4
//! ```

use super::parents::Parents;
use super::stage::Stage;
use crate::kernel::passes::NodeRows;
use crate::kernel::setup::Method;
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Buffer, Level, Rows, Span, checked};
use crate::simd::vectorised;
use crate::traits::end_view::Passing;
use crate::{Error, Precision, Real, State};

#[derive(Clone)]
pub(super) struct FaceFlux<T, const M: usize> {
    /// The terms of `F` that the first half-step knows.
    first_terms: Buffer<T, M>,
    pub passed: Buffer<T, M>,
}

impl<T: Real<F>, F: Precision, const M: usize> Stage<F> for FaceFlux<T, M> {
    fn is_used(method: &Method) -> bool {
        method.budget || method.carries || method.has_open_end() || method.has_terrain
    }

    fn new(_: &Method) -> Result<Self, Error> {
        Ok(Self { first_terms: Buffer::new()?, passed: Buffer::new()? })
    }
}

impl<T, const M: usize> FaceFlux<T, M> {
    /// After the first half-step, which made these faces.
    pub fn remember<F: Precision>(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        centres: NodeRows<'_, T, M>,
        faces: Span,
    ) where
        T: Real<F>,
    {
        let [slope_weight, flux_weight] = weights(frame).map(|weight| weight * F::from_f64(0.5));
        for k in 0..M {
            for faces in wanted(frame, faces, k) {
                let (v, s, g, first_terms) = (
                    &centres.values[k],
                    &centres.slopes[k],
                    &centres.fluxes[k],
                    &mut self.first_terms[k],
                );
                vectorised!({
                    for i in checked(faces.indices()) {
                        first_terms[i] = (s[i - 1] + s[i]) * slope_weight
                            + (g[i - 1] + g[i]) * flux_weight
                            - (v[i] - v[i - 1]) * F::from_f64(0.25);
                    }
                });
            }
        }
    }

    /// In the second half-step, finds what passes the faces of these cells. Where an end imposes a
    /// flux, its cell gets that instead.
    pub fn complete<F: Precision>(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        parents: &Parents<T, M>,
        returned: Option<&Rows<T, M>>,
        next: &mut Rows<T, M>,
        cells: Span,
    ) where
        T: Real<F>,
    {
        let [slope_weight, flux_weight] = weights(frame);
        for k in 0..M {
            for faces in wanted(frame, cells.parents(), k) {
                let (s, g, first_terms, passed) = (
                    &parents.slopes[k],
                    &parents.fluxes[k],
                    &self.first_terms[k],
                    &mut self.passed[k],
                );
                let returned = returned.map(|returned| &returned[k]);
                vectorised!({
                    for i in checked(faces.indices()) {
                        passed[i] = first_terms[i] + (s[i] * slope_weight + g[i] * flux_weight);
                    }
                    if let Some(returned) = returned {
                        for i in checked(faces.indices()) {
                            passed[i] -= returned[i];
                        }
                    }
                });
            }
        }
        let cells_worth = 2.0 * frame.h / frame.tile.grid.dx();
        impose(frame, cells.parents(), cells_worth, &mut self.passed, |cell, gain| {
            (0..M).filter(|_| cells.contains(cell)).for_each(|k| next[k][cell] += gain[k]);
        });
    }
}

/// Gives each of these faces that is an end the fluxes that it imposes, times `scale`. Shows `credit` that
/// end's cell, and what it gains by the change.
pub(super) fn impose<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    faces: Span,
    scale: f64,
    passed: &mut Rows<T, M>,
    mut credit: impl FnMut(usize, State<T, M>),
) {
    for (end, face) in frame.imposing_ends().filter(|&(_, face)| faces.contains(face)) {
        let (Passing { fluxes, carrier }, mut shortfall) =
            (&frame.imposed[end], State::<T, M>::zeros());
        for (k, flux) in fluxes.iter().enumerate() {
            let Some(flux) = *flux else { continue };
            let wanted = T::from_f64(flux * scale);
            let own = wanted - passed[k][face];
            if let Some(carrier) = carrier {
                shortfall = carrier * own;
                (0..M).for_each(|k| passed[k][face] += shortfall[k]);
            }
            (shortfall[k], passed[k][face]) = (own, wanted);
        }
        credit(face - end, if end == 0 { shortfall } else { -shortfall });
    }
}

fn weights<F: Precision, T: Real<F>, const M: usize>(frame: &Frame<'_, T, F, M>) -> [F; 2] {
    [F::from_f64(frame.kernel.method.kappa / 8.0), frame.lambda()]
}

/// All of these faces if a budget is kept, the tile has seams or the component carries tracers, and otherwise those on an end that imposes a flux.
fn wanted<T, F, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    faces: Span,
    component: usize,
) -> impl Iterator<Item = Span> {
    let Method { budget, carries, .. } = frame.kernel.method;
    let all = (budget || frame.has_seams || carries && component == 0).then_some(faces);
    let ends =
        frame.imposing_ends().filter(move |&(_, face)| all.is_none() && faces.contains(face));
    all.into_iter().chain(ends.map(|(_, face)| Span::new(Level::Faces, face..face + 1)))
}
