//! Passes for a system with coefficients or a non-conservative product.

use std::ops::Range;

use super::radius::{at_fixed_radius, on_inner_wall, with_radial_slope};
use super::stepper::NodeRows;
use super::system::SystemLoops;
use crate::kernel::tile::{Row, Rows, Span, checked, load, store};
use crate::simd::vectorised;
use crate::state::{state, values};
use crate::traits::levels::Levels;
use crate::{Coefficient, FluxSystem, FluxSystemExt, Precision, Real, State, Straddle};

/// The ratio of a factor's neighbouring values from which level variables get no slope. Beyond it, a
/// slope that is slight on one side is violent on the other.
const CONTRAST: f64 = 1.5;

/// The rows of the states at which fluxes are taken, on the faces.
pub(crate) struct Middles<'a, T, const M: usize> {
    pub states: &'a mut Rows<T, M>,
    pub slopes: &'a mut Rows<T, M>,
    pub openings: &'a mut Row<T>,
}

pub(crate) trait CoefficientPass<T, F, const M: usize>: Send + Sync {
    fn levels(&self, v: &Rows<T, M>, nodes: Range<usize>, levels: &mut Rows<T, M>);

    /// Turns the slopes of the level variables into those of the states.
    fn state_slopes(&self, v: &Rows<T, M>, nodes: Range<usize>, s: &mut Rows<T, M>);

    /// The same at the centres, where a cell whose edges would not be admissible gets no slope.
    fn centre_slopes(&self, v: &Rows<T, M>, nodes: Range<usize>, s: &mut Rows<T, M>);

    /// The same at the faces, whose coefficients' slopes are those that restore the centres' values.
    fn face_slopes(
        &self,
        v: &Rows<T, M>,
        nodes: Range<usize>,
        s: &mut Rows<T, M>,
        middles: Middles<'_, T, M>,
    );

    /// `v − (λ/2)(A + B)s`, and its flux.
    fn predict(
        &self,
        parents: [&Rows<T, M>; 2],
        lambda: F,
        nodes: Range<usize>,
        results: [&mut Rows<T, M>; 2],
    );

    fn settle(&self, v: &mut Rows<T, M>, nodes: Range<usize>);

    /// Each child, from its parents' halves, their fluxes, and the product between them.
    fn update(
        &self,
        parents: NodeRows<'_, T, M>,
        predicted: &Rows<T, M>,
        lambda: F,
        children: Span,
        next: &mut Rows<T, M>,
    );
}

impl<S: FluxSystem<M, F>, T: Real<F>, F: Precision, const M: usize> CoefficientPass<T, F, M>
    for SystemLoops<S>
{
    fn levels(&self, v: &Rows<T, M>, nodes: Range<usize>, levels: &mut Rows<T, M>) {
        let system = &*self.0;
        vectorised!({
            for i in checked(nodes) {
                store(levels, i, &system.levels(&load(v, i)));
            }
        });
    }

    fn state_slopes(&self, v: &Rows<T, M>, nodes: Range<usize>, s: &mut Rows<T, M>) {
        let system = &*self.0;
        vectorised!({
            for i in checked(nodes) {
                store(s, i, &system.state_change(&load(v, i), &load(s, i)));
            }
        });
    }

    fn settle(&self, v: &mut Rows<T, M>, nodes: Range<usize>) {
        let system = &*self.0;
        vectorised!({
            for i in checked(nodes) {
                if let Some(settled) = system.settle(&load(v, i)) {
                    store(v, i, &settled);
                }
            }
        });
    }

    fn centre_slopes(&self, v: &Rows<T, M>, nodes: Range<usize>, s: &mut Rows<T, M>) {
        let (system, half) = (&*self.0, F::from_f64(0.5));
        vectorised!({
            for i in checked(nodes) {
                let slope =
                    state_slope(system, v, i, &with_radial_slope::<S, T, F, M>(v, i, &load(s, i)));
                let slope = system.fit_slope(&load(v, i), &slope).unwrap_or(slope);
                let u = values(&load(v, i));
                let plain = at_fixed_radius::<S, F, M>(&u, &values(&slope));
                let mut fits = system.admissible(&state!(|k| u[k] - plain[k] * half))
                    & system.admissible(&state!(|k| u[k] + plain[k] * half));
                for k in S::UNKNOWNS..M {
                    fits &= (S::COEFFICIENTS[k - S::UNKNOWNS] != Coefficient::Factor)
                        | (plain[k].abs() * half < u[k]);
                }
                store(s, i, &state!(|k| if fits { slope[k] } else { T::zero() }));
            }
        });
    }

    fn face_slopes(
        &self,
        v: &Rows<T, M>,
        nodes: Range<usize>,
        s: &mut Rows<T, M>,
        middles: Middles<'_, T, M>,
    ) {
        let (system, Middles { states, slopes, openings }) = (&*self.0, middles);
        vectorised!({
            for i in checked(nodes) {
                let (u, slope) = (load(v, i), state_slope(system, v, i, &load(s, i)));
                let Straddle { slope, middle, opening, .. } = match system.straddle(&u, &slope) {
                    Some(straddle) => straddle,
                    None => Straddle::new(slope, u, T::one()),
                };
                let middle_slope = state!(|k| slope[k] * opening);
                let [slope, middle, middle_slope] =
                    on_inner_wall::<S, T, F, M>(v, i, [slope, middle, middle_slope]);
                store(s, i, &slope);
                store(states, i, &middle);
                store(slopes, i, &middle_slope);
                openings[i] = opening;
            }
        });
    }

    fn predict(
        &self,
        [v, s]: [&Rows<T, M>; 2],
        lambda: F,
        nodes: Range<usize>,
        [predicted, g]: [&mut Rows<T, M>; 2],
    ) {
        let (system, weight) = (&*self.0, lambda * F::from_f64(0.5));
        vectorised!({
            for i in checked(nodes) {
                let (u, change) = (load(v, i), system.transport(&load(v, i), &load(s, i)));
                let later =
                    state!(|k| if k < S::UNKNOWNS { u[k] - change[k] * weight } else { u[k] });
                let flux = S::in_unknowns(&system.flux(&later));
                store(predicted, i, &later);
                store(g, i, &flux);
            }
        });
    }

    fn update(
        &self,
        parents @ NodeRows { fluxes: g, .. }: NodeRows<'_, T, M>,
        predicted: &Rows<T, M>,
        lambda: F,
        children: Span,
        next: &mut Rows<T, M>,
    ) {
        let (system, lefts) = (&*self.0, children.parents().without_last());
        vectorised!({
            for i in checked(lefts.indices()) {
                let product = system.product_between(&load(predicted, i), &load(predicted, i + 1));
                let child = state!(|k| {
                    let mean = parents.mean_of_halves(k, i);
                    match product {
                        _ if k >= S::UNKNOWNS => mean,
                        Some(product) => mean - (g[k][i + 1] - g[k][i] + product[k]) * lambda,
                        None => mean - (g[k][i + 1] - g[k][i]) * lambda,
                    }
                });
                store(next, lefts.level.child_after(i), &child);
            }
        });
    }
}

impl<T, const M: usize> NodeRows<'_, T, M> {
    /// Of one component, between a node and the next. It goes half by half, so that an empty one leaves no round-off in a
    /// thin neighbour.
    #[inline(always)]
    pub fn mean_of_halves<F: Precision>(&self, k: usize, left: usize) -> T
    where
        T: Real<F>,
    {
        let (v, s, quarter) = (&self.values[k], &self.slopes[k], F::from_f64(0.25));
        ((v[left] + s[left] * quarter) + (v[left + 1] - s[left + 1] * quarter)) * F::from_f64(0.5)
    }
}

/// The state's slope at node `i`, from that of its level variables and coefficients.
#[inline(always)]
fn state_slope<S: FluxSystem<M, F>, T: Real<F>, F: Precision, const M: usize>(
    system: &S,
    v: &Rows<T, M>,
    i: usize,
    level_slope: &State<T, M>,
) -> State<T, M> {
    let [behind, here, ahead] =
        [values(&load(v, i - 1)), values(&load(v, i)), values(&load(v, i + 1))];
    let mut is_sharp = system.is_abrupt(&here, &behind) | system.is_abrupt(&here, &ahead);
    for k in S::UNKNOWNS..M {
        if S::COEFFICIENTS[k - S::UNKNOWNS] == Coefficient::Factor {
            let [behind, here, ahead] = [behind[k], here[k], ahead[k]];
            let (least, most) = (behind.lesser(ahead), behind.greater(ahead));
            let quarter = level_slope[k].value().abs() * F::from_f64(0.25);
            let contrast = F::from_f64(CONTRAST);
            is_sharp |= (most >= here * contrast)
                | (here >= least * contrast)
                | (here + quarter >= (here - quarter) * contrast);
        }
    }
    let level_slope =
        state!(|k| if is_sharp & (k < S::UNKNOWNS) { T::zero() } else { level_slope[k] });
    system.state_change(&load(v, i), &level_slope)
}
