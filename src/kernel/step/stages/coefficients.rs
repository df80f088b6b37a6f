//! Slopes for a system with coefficients, or one that is balanced about a steady state.
//!
//! Slopes are limited in the level variables, which are constant at rest, and turned back into the
//! state's. On the faces a coefficient's slope is not limited: it is the one with which the second
//! half-step gives each cell its own value back, `2((a − s/4)[i+1] − (a + s/4)[i])`.

use super::curved::Curved;
use super::stage::Stage;
use crate::kernel::passes::{CoefficientPass, Middles, NodeRows};
use crate::kernel::setup::Method;
use crate::kernel::setup::Term;
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Buffer, Level, Row, Rows, Span, checked, new_row, store};
use crate::simd::vectorised;
use crate::state::state;
use crate::{Error, Precision, Real};

#[derive(Clone)]
pub(super) struct Coefficients<T, F, const M: usize> {
    /// The level variables, less those of a steady state: what the limiter sees.
    levels: Buffer<T, M>,
    /// The coefficients at the centres.
    originals: Buffer<T, M>,
    /// Their slopes on the faces. With curved states at rest, the unknowns' too.
    restoring_slopes: Buffer<T, M>,
    /// The states at which the faces' fluxes are taken, their slopes, and how open they are.
    middles: Buffer<T, M>,
    middle_slopes: Buffer<T, M>,
    openings: Box<Row<T>>,
    curved: Option<Curved<T, F, M>>,
}

impl<T: Real<F>, F: Precision, const M: usize> Stage<F> for Coefficients<T, F, M> {
    fn is_used(method: &Method) -> bool {
        method.limits_levels
    }

    fn new(method: &Method) -> Result<Self, Error> {
        Ok(Self {
            levels: Buffer::new()?,
            originals: Buffer::new()?,
            restoring_slopes: Buffer::new()?,
            middles: Buffer::new()?,
            middle_slopes: Buffer::new()?,
            openings: new_row(T::one()),
            curved: Stage::new(method)?,
        })
    }
}

impl<T: Real<F>, F: Precision, const M: usize> Coefficients<T, F, M> {
    pub fn levels(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        v: &Rows<T, M>,
        nodes: Span,
    ) -> &Rows<T, M> {
        let v = match self.curved.as_mut().zip(frame.kernel.curved.as_deref()) {
            Some((curved, pass)) if nodes.level == Level::Faces => {
                curved.share(pass, [v, &self.restoring_slopes], nodes, &mut self.middles);
                &self.middles
            }
            Some(_) => {
                copy(v, nodes, 0, &mut self.middles);
                v
            }
            None => v,
        };
        match &frame.kernel.coefficients {
            Some(coefficients) => coefficients.levels(v, nodes.indices(), &mut self.levels),
            None => copy(v, nodes, 0, &mut self.levels),
        }
        frame.add_steady(Term::Levels, -1.0, nodes, &mut self.levels);
        &self.levels
    }

    /// Turns the limited slopes of the levels into the states'.
    pub fn finish_slopes(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        v: &Rows<T, M>,
        nodes: Span,
        s: &mut Rows<T, M>,
    ) {
        match &frame.kernel.coefficients {
            Some(coefficients) if frame.reference.is_some() => {
                coefficients.state_slopes(v, nodes.indices(), s)
            }
            Some(coefficients) if self.curved.is_some() => {
                self.curved_slopes(frame, &**coefficients, nodes, s)
            }
            Some(coefficients) if nodes.level == Level::Centres => {
                coefficients.centre_slopes(v, nodes.indices(), s)
            }
            Some(coefficients) => {
                copy(&self.restoring_slopes, nodes, frame.kernel.method.unknowns, s);
                let middles = Middles {
                    states: &mut self.middles,
                    slopes: &mut self.middle_slopes,
                    openings: &mut self.openings,
                };
                coefficients.face_slopes(v, nodes.indices(), s, middles);
            }
            None => {}
        }
        frame.add_steady(Term::Slope, 1.0, nodes, s);
    }

    /// The halves take the levels' slopes alone. The predictor sees the coefficients' too.
    fn curved_slopes(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        pass: &dyn CoefficientPass<T, F, M>,
        nodes: Span,
        s: &mut Rows<T, M>,
    ) {
        copy(s, nodes, 0, &mut self.middle_slopes);
        s[frame.kernel.method.unknowns..]
            .iter_mut()
            .for_each(|row| row[nodes.indices()].fill(T::zero()));
        for slopes in [&mut *s, &mut self.middle_slopes] {
            pass.centre_slopes(&self.middles, nodes.indices(), slopes);
        }
        if let Some(curved) = self.curved.as_ref().filter(|_| nodes.level == Level::Faces) {
            curved.add_sharing(nodes, s);
        }
    }

    /// Makes the children of parents that have been predicted.
    pub fn update(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        pass: &dyn CoefficientPass<T, F, M>,
        (parents, predicted): (NodeRows<'_, T, M>, &Rows<T, M>),
        children: Span,
        next: &mut Rows<T, M>,
    ) {
        match self.curved.as_mut().zip(frame.kernel.curved.as_deref()) {
            Some((curved, pass)) => {
                curved.update(pass, (parents, predicted), frame.lambda(), children, next)
            }
            None => pass.update(parents, predicted, frame.lambda(), children, next),
        }
    }

    /// The states and slopes from which the nodes' fluxes are predicted, if they are not the nodes' own.
    pub fn middles(&self, frame: &Frame<'_, T, F, M>, level: Level) -> Option<[&Rows<T, M>; 2]> {
        (self.curved.is_some() || level == Level::Faces && frame.reference.is_none())
            .then_some([&self.middles, &self.middle_slopes])
    }

    /// Takes the slope of a node's levels away. A face keeps what restores its coefficients.
    pub fn flatten(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        v: &Rows<T, M>,
        node: Span,
        s: &mut Rows<T, M>,
    ) {
        store(s, node.start, &state!(|_| T::zero()));
        if self.middles(frame, node.level).is_some() {
            self.finish_slopes(frame, v, node, s);
        }
    }

    /// Whether nothing passes this face, as at a shore.
    pub fn is_shut(&self, face: usize) -> bool {
        self.openings[face] == F::zero()
    }

    /// After the first half-step, which made these faces from `v` and `s`.
    pub fn remember(
        &mut self,
        frame: &Frame<'_, T, F, M>,
        NodeRows { values: v, slopes: s, .. }: NodeRows<'_, T, M>,
        faces: Span,
    ) {
        let unknowns = frame.kernel.method.unknowns;
        copy(v, faces.parents(), unknowns, &mut self.originals);
        for k in if self.curved.is_some() { 0 } else { unknowns }..M {
            let (v, s, restoring) = (&v[k], &s[k], &mut self.restoring_slopes[k]);
            vectorised!({
                for i in checked(faces.indices()) {
                    restoring[i] =
                        (v[i] - v[i - 1]) * F::from_f64(2.0) - (s[i] + s[i - 1]) * F::from_f64(0.5);
                }
            });
        }
    }

    /// Gives these cells their coefficients to the bit, which the half-step has to round-off.
    pub fn restore(&self, frame: &Frame<'_, T, F, M>, next: &mut Rows<T, M>, cells: Span) {
        copy(&self.originals, cells, frame.kernel.method.unknowns, next);
    }
}

/// The components from `first` on.
fn copy<T: Copy, const M: usize>(
    from: &Rows<T, M>,
    nodes: Span,
    first: usize,
    to: &mut Rows<T, M>,
) {
    for k in first..M {
        to[k][nodes.indices()].copy_from_slice(&from[k][nodes.indices()]);
    }
}
