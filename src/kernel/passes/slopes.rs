//! Limited slopes, component by component.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use super::runs::Runs;
use crate::cubic::uniform;
use crate::kernel::setup::Method;
use crate::kernel::tile::{Buffer, Row, Rows, checked, new_row};
use crate::reconstructions::{Estimate, Stencil};
use crate::simd::vectorised;
use crate::{Error, Precision, Real, Reconstruction};

/// Enough that a slope which is the central difference but for round-off is not oversteep.
const OVERSTEEP_MARGIN: f64 = 1e-5;

/// What slopes are made from.
#[derive(Clone, Copy)]
pub(crate) struct SlopeInput<'a, T, const M: usize> {
    pub states: &'a Rows<T, M>,
    /// What is to have a slope: the states again, or their level variables, less a steady state's.
    pub levels: &'a Rows<T, M>,
    pub dx: f64,
    /// Each node's Courant number, if the limiter asks for it.
    pub courants: Option<&'a Row<T>>,
    pub feeding: Option<&'a Feeding<'a, T, M>>,
}

/// Finds at these nodes how much a source passes to each component from the others.
pub(crate) type Feeding<'a, T, const M: usize> = dyn Fn(Range<usize>, &mut Rows<T, M>) + 'a;

impl<T: Copy, const M: usize> SlopeInput<'_, T, M> {
    /// Tells a stencil about its node.
    #[inline(always)]
    pub(super) fn place(&self, node: usize, stencil: Stencil<T>) -> Stencil<T> {
        Stencil {
            dx: self.dx,
            courant: self.courants.map(
                #[inline(always)]
                |row| row[node],
            ),
            ..stencil
        }
    }
}

pub(crate) trait SlopePass<T, F, const M: usize>: Send + Sync {
    fn slopes(
        &self,
        data: SlopeInput<'_, T, M>,
        nodes: Range<usize>,
        s: &mut Rows<T, M>,
        rows: &mut SlopeRows<T, F, M>,
    );

    /// The limiter alone, on one stencil.
    fn slope(&self, stencil: &Stencil<T>) -> T;
}

/// What the making of slopes notes of each node.
#[derive(Clone)]
pub(crate) struct SlopeRows<T, F, const M: usize> {
    /// A scalar law's unlimited slope.
    pub estimates: Box<Row<T>>,
    /// Whether any of its slopes is [`oversteep`].
    pub any_oversteep: bool,
    /// Positive if it may be rough.
    pub(super) suspicion: Box<Row<F>>,
    /// Positive as far as its components are rough.
    pub(super) excesses: Box<Row<T>>,
    /// The nodes that have a positive suspicion, and those that have a positive excess.
    pub(super) suspect_runs: Runs,
    pub(super) rough_runs: Runs,
    /// What [`Feeding`] found, if a sensor has a source to allow for.
    pub(super) feeds: Option<Buffer<T, M>>,
    /// What a staged stepper is shown of that, if there is one.
    pub roughness: Option<Box<Row<T>>>,
    /// Whether the last span had so many suspects that screening the next is unlikely to pay.
    pub(super) mostly_suspect: bool,
    /// Whether its eigenvectors are left for the slow route.
    pub(super) awaiting_vectors: Box<Row<bool>>,
}

impl<T: Real<F>, F: Precision, const M: usize> SlopeRows<T, F, M> {
    pub fn new(method: &Method) -> Result<Self, Error> {
        let is_fed = method.senses_roughness::<M>() && method.coupling.is_some();
        Ok(Self {
            feeds: is_fed.then(Buffer::new).transpose()?,
            estimates: new_row(T::zero()),
            any_oversteep: false,
            mostly_suspect: false,
            suspicion: new_row(F::zero()),
            excesses: new_row(T::zero()),
            suspect_runs: Runs::new(),
            rough_runs: Runs::new(),
            roughness: method.shows_roughness().then(|| new_row(T::zero())),
            awaiting_vectors: new_row(false),
        })
    }

    /// Lists those of some nodes whose last slopes may be other than the fourth-order estimate.
    pub fn list_limited(&self, method: &Method, nodes: Range<usize>, list: &mut Vec<usize>) {
        list.clear();
        if method.senses_roughness::<M>() && method.estimate == Estimate::FourthOrder {
            let rough = self.rough_runs.iter().cloned().flatten();
            list.extend(rough.filter(|&i| nodes.contains(&i) && self.excesses[i] > F::zero()));
        } else {
            list.extend(nodes);
        }
    }
}

pub(crate) struct ByComponent<R, F> {
    pub(super) reconstruction: Arc<R>,
    pub(super) estimate: Estimate,
    precision: PhantomData<F>,
}

impl<R: Reconstruction<F>, F: Precision> ByComponent<R, F> {
    pub fn new(reconstruction: Arc<R>) -> Self {
        Self { estimate: reconstruction.estimate(), reconstruction, precision: PhantomData }
    }
}

impl<R, T, F, const M: usize> SlopePass<T, F, M> for ByComponent<R, F>
where
    R: Reconstruction<F>,
    T: Real<F>,
    F: Precision,
{
    fn slopes(
        &self,
        data @ SlopeInput { levels: v, .. }: SlopeInput<'_, T, M>,
        nodes: Range<usize>,
        s: &mut Rows<T, M>,
        rows: &mut SlopeRows<T, F, M>,
    ) {
        if const { M == 1 } {
            estimate_row(self.estimate, &v[0], nodes.clone(), &mut rows.estimates);
            rows.any_oversteep =
                limit_scalar(&*self.reconstruction, data, &rows.estimates, nodes, &mut s[0]);
            return;
        }
        for (v, s) in v.iter().zip(s) {
            estimate_row(self.estimate, v, nodes.clone(), s);
            limit_row(&*self.reconstruction, data, v, nodes.clone(), s);
        }
    }

    fn slope(&self, stencil: &Stencil<T>) -> T {
        self.reconstruction.slope(stencil)
    }
}

#[inline(never)]
pub(super) fn estimate_row<F: Precision, T: Real<F>>(
    estimate: Estimate,
    v: &Row<T>,
    nodes: Range<usize>,
    s: &mut Row<T>,
) {
    let reach = uniform::reach::<F>(estimate);
    let values = &v[nodes.start - reach..nodes.end + reach];
    vectorised!({ uniform::estimate(estimate, values, &mut s[nodes.start..]) });
}

#[inline(never)]
fn limit_row<F: Precision, T: Real<F>, const M: usize>(
    reconstruction: &impl Reconstruction<F>,
    data: SlopeInput<'_, T, M>,
    v: &Row<T>,
    nodes: Range<usize>,
    s: &mut Row<T>,
) {
    vectorised!({
        for i in checked(nodes) {
            s[i] = reconstruction.slope(&data.place(i, stencil(v, i, s[i])));
        }
    });
}

/// Says whether any slope is oversteep.
#[inline(never)]
fn limit_scalar<F: Precision, T: Real<F>, const M: usize>(
    reconstruction: &impl Reconstruction<F>,
    data: SlopeInput<'_, T, M>,
    estimates: &Row<T>,
    nodes: Range<usize>,
    s: &mut Row<T>,
) -> bool {
    let v = &data.levels[0];
    vectorised!({
        let mut found = false;
        for i in checked(nodes) {
            s[i] = reconstruction.slope(&data.place(i, stencil(v, i, estimates[i])));
            found |= oversteep(s[i], &stencil(v, i, estimates[i]));
        }
        found
    })
}

/// Whether a slope is steeper than both its estimate and the central difference, as superbee's is.
#[inline(always)]
pub(crate) fn oversteep<F: Precision, T: Real<F>>(slope: T, stencil: &Stencil<T>) -> bool {
    let central = (stencil.backward().value() + stencil.forward().value())
        * F::from_f64(0.5 + OVERSTEEP_MARGIN);
    slope.value().abs() > stencil.estimate().value().abs().greater(central.abs())
}

#[inline(always)]
pub(crate) fn stencil<F, T: Real<F>>(v: &Row<T>, i: usize, estimate: T) -> Stencil<T> {
    Stencil::new([v[i - 2], v[i - 1], v[i], v[i + 1], v[i + 2]], estimate)
}
