//! The loops of an unstaggered step: slopes, a predictor over half the step, the faces, and the update.

use std::ops::Range;
use std::sync::Arc;

use super::face::{Edge, Passage};
use super::slopes::{Detail, limited_slope};
use super::{Layer, bed_of};
use crate::cubic::minmod;
use crate::kernel::tile::{Row, Rows, checked, load, store};
use crate::simd::vectorised;
use crate::state::state;
use crate::traits::levels::Levels;
use crate::{FluxSystem, FluxSystemExt, Precision, Real, State};

/// A face may be staggered if both of its cells are deeper than this many of the bed's steps. Each half of a
/// cell that lay across it would then be within an eighth of their mean depth.
/// Test: `terrain::laws::a_slow_stream_gains_no_energy_over_spikes_of_any_height`.
const DEPTH_IN_STEPS: f64 = 4.0;

/// What lies on both sides of a face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ground {
    Dry,
    /// A shore, a step or a film.
    Shallow,
    Deep,
}

/// The rows of the faces.
pub(crate) struct FaceRows<'a, T, const M: usize> {
    pub fluxes: &'a mut Rows<T, M>,
    /// What the cell behind each face adds to its flux, and what the cell ahead does.
    pub pushes: [&'a mut Rows<T, M>; 2],
}

/// A cell's slopes are those of its column, and in the bed's row, of the bed on which that lies.
pub(crate) trait TerrainPass<T, F, const M: usize>: Send + Sync {
    /// Says whether all the faces are deep.
    fn survey(&self, v: &Rows<T, M>, faces: Range<usize>, ground: &mut Row<Ground>) -> bool;

    /// Stops the flow in cells that are dry.
    fn still(&self, v: &mut Rows<T, M>, cells: Range<usize>);

    fn columns(&self, v: &Rows<T, M>, cells: Range<usize>, columns: &mut Rows<T, M>);

    /// The slopes, and each state halfway through the step.
    fn predict(
        &self,
        cells: [&Rows<T, M>; 2],
        lambda: F,
        detail: Detail,
        nodes: Range<usize>,
        results: [&mut Rows<T, M>; 2],
    );

    /// Turns the predicted states into columns, and keeps their edges from going below the bed.
    fn fit(&self, columns: &Rows<T, M>, cells: Range<usize>, rows: [&mut Rows<T, M>; 2]);

    fn faces(
        &self,
        cells: [&Rows<T, M>; 2],
        detail: Detail,
        faces: Range<usize>,
        to: FaceRows<'_, T, M>,
    );

    /// Scales down the fluxes that would overdraw a cell, and adds what they carry.
    fn draw(
        &self,
        cells: [&Rows<T, M>; 3],
        lambda: F,
        faces: Range<usize>,
        shares: &mut Row<T>,
        fluxes: &mut Rows<T, M>,
    );

    /// What a cell adds to the flux of a staggered face, on which the second half-step predicted `middle`.
    /// `outwards` is 1 if the cell lies behind the face.
    fn seam_push(
        &self,
        cells: [&Rows<T, M>; 2],
        face: usize,
        middle: &State<T, M>,
        outwards: f64,
    ) -> State<T, M>;

    /// From the states, their columns, the predicted columns and the slopes.
    fn update(
        &self,
        cells: [&Rows<T, M>; 4],
        faces: [&Rows<T, M>; 3],
        lambda: F,
        nodes: Range<usize>,
        next: &mut Rows<T, M>,
    );
}

pub(crate) struct LayerLoops<S> {
    pub system: Arc<S>,
    pub layer: Layer,
}

impl<S: FluxSystem<M, F>, T: Real<F>, F: Precision, const M: usize> TerrainPass<T, F, M>
    for LayerLoops<S>
{
    fn survey(&self, v: &Rows<T, M>, faces: Range<usize>, ground: &mut Row<Ground>) -> bool {
        let (depths, beds, searched) = (&v[0], &v[bed_of::<S, M, F>()], faces.clone());
        let all_deep = vectorised!({
            let mut shallow = 0;
            for i in checked(searched) {
                shallow += u64::from(!is_deep(depths, beds, i));
            }
            shallow == 0
        });
        vectorised!({
            for i in checked(if all_deep { faces.start..faces.start } else { faces }) {
                let is_wet = Layer::is_wet(depths[i - 1]) | Layer::is_wet(depths[i]);
                let unless_deep = if is_wet { Ground::Shallow } else { Ground::Dry };
                ground[i] = if is_deep(depths, beds, i) { Ground::Deep } else { unless_deep };
            }
        });
        all_deep
    }

    fn still(&self, v: &mut Rows<T, M>, cells: Range<usize>) {
        let [depths, discharges] = v
            .get_disjoint_mut([0, self.layer.discharge])
            .unwrap_or_else(|_| unreachable!("the discharge is not the depth"));
        vectorised!({
            for i in checked(cells) {
                discharges[i] = if Layer::is_wet(depths[i]) { discharges[i] } else { T::zero() };
            }
        });
    }

    fn columns(&self, v: &Rows<T, M>, cells: Range<usize>, columns: &mut Rows<T, M>) {
        let system = &*self.system;
        vectorised!({
            for i in checked(cells) {
                store(columns, i, &Layer::column(system, &load(v, i)));
            }
        });
    }

    fn predict(
        &self,
        [v, columns]: [&Rows<T, M>; 2],
        lambda: F,
        detail: Detail,
        cells: Range<usize>,
        [slopes, predicted]: [&mut Rows<T, M>; 2],
    ) {
        let (system, layer, lead) = (&*self.system, self.layer, lambda * F::from_f64(0.5));
        vectorised!({
            for i in checked(cells) {
                let (u, column) = (load(v, i), load(columns, i));
                let slope = limited_slope::<S, T, F, M>(columns, i, detail);
                let of_state = state!(|k| match k {
                    _ if (k == 0) | (k >= S::UNKNOWNS) => slope[k],
                    _ => column[k] * slope[0] + column[0] * slope[k],
                });
                // The velocity is advanced by itself, since the depth may fall to nothing.
                let (change, velocity) = (system.transport(&u, &of_state), layer.along(&column));
                let slowing = (layer.along(&change) - velocity * change[0]) / column[0];
                let depth = (column[0] - change[0] * lead).greater(T::zero());
                let bed = u[bed_of::<S, M, F>()];
                let later = layer.state(system, &column, depth, velocity - slowing * lead, bed);
                let is_wet = Layer::is_wet(u[0]);
                store(slopes, i, &slope);
                store(predicted, i, &state!(|k| if is_wet { later[k] } else { u[k] }));
            }
        });
    }

    fn fit(
        &self,
        columns: &Rows<T, M>,
        cells: Range<usize>,
        [slopes, predicted]: [&mut Rows<T, M>; 2],
    ) {
        let system = &*self.system;
        vectorised!({
            let bed = const { bed_of::<S, M, F>() };
            for i in checked(cells) {
                let mut u = load(predicted, i);
                // What a source adds to a dry cell flows from the next step on.
                u[0] = if columns[0][i] > F::zero() { u[0] } else { T::zero() };
                let column = Layer::column(system, &u);
                let most = column[0] + column[0];
                let (wanted, fitted) = (slopes[0][i], slopes[0][i].lesser(most).greater(-most));
                slopes[0][i] = fitted;
                slopes[bed][i] += wanted - fitted;
                store(predicted, i, &column);
            }
        });
    }

    fn faces(
        &self,
        [columns, slopes]: [&Rows<T, M>; 2],
        detail: Detail,
        faces: Range<usize>,
        FaceRows { fluxes, pushes: [behind, ahead] }: FaceRows<'_, T, M>,
    ) {
        let (system, layer, half) = (&*self.system, self.layer, F::from_f64(0.5));
        let own_share = if detail == Detail::None { F::zero() } else { half };
        let (beds, bed_slopes) = (&columns[bed_of::<S, M, F>()], &slopes[bed_of::<S, M, F>()]);
        vectorised!({
            for i in checked(faces) {
                let [before, step, after] =
                    [beds[i - 1] - beds[i - 2], beds[i] - beds[i - 1], beds[i + 1] - beds[i]];
                let rise = step - (bed_slopes[i - 1] + bed_slopes[i]) * half;
                let cliff = step - (minmod(before, step) + minmod(step, after)) * own_share;
                let (left, right) = (
                    layer.edge(&load(columns, i - 1), &load(slopes, i - 1), half),
                    layer.edge(&load(columns, i), &load(slopes, i), -half),
                );
                let edges = [
                    Edge { column: left, rise, cliff, outwards: 1.0 },
                    Edge { column: right, rise: -rise, cliff: -cliff, outwards: -1.0 },
                ];
                let Passage { flux, pushes } = layer.passage(system, &edges);
                store(fluxes, i, &S::in_unknowns(&flux));
                store(behind, i, &pushes[0]);
                store(ahead, i, &pushes[1]);
            }
        });
    }

    fn draw(
        &self,
        [columns, predicted, slopes]: [&Rows<T, M>; 3],
        lambda: F,
        faces: Range<usize>,
        shares: &mut Row<T>,
        fluxes: &mut Rows<T, M>,
    ) {
        let (layer, cells, zero) = (self.layer, faces.start - 1..faces.end, T::zero());
        let (wanted, discharges) = (&mut *shares, &fluxes[0]);
        vectorised!({
            for i in checked(cells) {
                let out = (discharges[i + 1].greater(zero) - discharges[i].lesser(zero)) * lambda;
                wanted[i] = if columns[0][i] > F::zero() { out / columns[0][i] } else { zero };
            }
        });
        // What is left keeps half of its digits, and so a sound velocity.
        let most = F::one() - F::EPSILON.sqrt();
        vectorised!({
            for i in checked(faces) {
                let flux = load(fluxes, i);
                let is_forwards = flux[0] > F::zero();
                let half = if is_forwards { F::from_f64(0.5) } else { F::from_f64(-0.5) };
                let share = if is_forwards { shares[i - 1] } else { shares[i] };
                let discharge =
                    if share > most { flux[0] * (share.recip() * most) } else { flux[0] };
                // What leaves lay nearest to the face. So what stays is within its neighbours' range too.
                let offset = (T::one() - share.lesser(most.into())) * half;
                for k in 1..S::UNKNOWNS {
                    let [now, later, slope] = if is_forwards {
                        [columns[k][i - 1], predicted[k][i - 1], slopes[k][i - 1]]
                    } else {
                        [columns[k][i], predicted[k][i], slopes[k][i]]
                    };
                    fluxes[k][i] += if k == layer.discharge {
                        (discharge - flux[0]) * (later + slope * half)
                    } else {
                        discharge * (now + slope * offset)
                    };
                }
                fluxes[0][i] = discharge;
            }
        });
    }

    fn seam_push(
        &self,
        [columns, slopes]: [&Rows<T, M>; 2],
        face: usize,
        middle: &State<T, M>,
        outwards: f64,
    ) -> State<T, M> {
        let (system, layer, bed) = (&*self.system, self.layer, bed_of::<S, M, F>());
        let (cell, half) = (face - usize::from(outwards > 0.0), F::from_f64(0.5 * outwards));
        let state_of = |column: State<T, M>, bed: T| {
            layer.state(system, &column, column[0], layer.along(&column), bed)
        };
        let on_edge = layer.edge(&load(columns, cell), &load(slopes, cell), half);
        let edge = state_of(on_edge, columns[bed][cell] + slopes[bed][cell] * half);
        // The staggered flux is a mean over these three states, so the product is taken to each.
        let [left, right] = [face - 1, face].map(|i| state_of(load(columns, i), columns[bed][i]));
        let [left, middle, right] = [left, *middle, right]
            .map(|u| system.product_between(&edge, &u).unwrap_or_else(State::zeros));
        state!(|k| (left[k] + right[k]) * F::from_f64(0.25) + middle[k] * F::from_f64(0.5))
    }

    fn update(
        &self,
        [v, columns, predicted, slopes]: [&Rows<T, M>; 4],
        [fluxes, behind, ahead]: [&Rows<T, M>; 3],
        lambda: F,
        cells: Range<usize>,
        next: &mut Rows<T, M>,
    ) {
        let (system, layer, half) = (&*self.system, self.layer, F::from_f64(0.5));
        vectorised!({
            let bed = const { bed_of::<S, M, F>() };
            for i in checked(cells) {
                let (column, slope) = (load(predicted, i), load(slopes, i));
                let (left, right) =
                    (layer.edge(&column, &slope, -half), layer.edge(&column, &slope, half));
                // Beds are measured from the cell's own, so that their datum adds no round-off.
                let within = system.product_between(
                    &layer.state(system, &left, left[0], layer.along(&left), -slope[bed] * half),
                    &layer.state(system, &right, right[0], layer.along(&right), slope[bed] * half),
                );
                let within = within.unwrap_or(state!(|_| T::zero()));
                let u: State<T, M> = state!(|k| if k < S::UNKNOWNS {
                    let through =
                        (fluxes[k][i + 1] + behind[k][i + 1]) - (fluxes[k][i] + ahead[k][i]);
                    v[k][i] - (through + within[k]) * lambda
                } else {
                    v[k][i]
                });

                let around = [load(columns, i - 1), load(columns, i), load(columns, i + 1)];
                let [least, most] =
                    layer.velocity_range(&around, bed, slope[0] + slope[bed], lambda);
                let (depth, wanted) = (Layer::if_wet(u[0]), layer.along(&u));
                let kept = if wanted.is_finite() {
                    wanted.lesser(depth * most).greater(depth * least)
                } else {
                    wanted
                };
                store(next, i, &state!(|k| if k == layer.discharge { kept } else { u[k] }));
            }
        });
    }
}

#[inline(always)]
fn is_deep<F: Precision, T: Real<F>>(depths: &Row<T>, beds: &Row<T>, face: usize) -> bool {
    let depth = depths[face - 1].value().lesser(depths[face].value());
    let step = (beds[face].value() - beds[face - 1].value()).abs();
    (depth > step * F::from_f64(DEPTH_IN_STEPS)) & Layer::is_wet(depth)
}
