//! From weights on the slopes to weights on the states.

use super::clear_around;
use crate::cubic::uniform::fourth_order;
use crate::error::reserve;
use crate::kernel::passes::{SlopeInput, SlopeRows};
use crate::kernel::setup::Kernel;
use crate::kernel::step::frame::Frame;
use crate::kernel::step::stages::limit::Limit;
use crate::kernel::step::stages::reconstruct::has_mirrored_slope;
use crate::kernel::step::stages::stage::Stage;
use crate::kernel::tile::{Buffer, CAPACITY, Rows, STENCIL_REACH, Span, checked, load, store};
use crate::simd::vectorised;
use crate::state::state;
use crate::{Error, Precision, Real, State};

pub(super) struct TransposedSlopes<F: Precision, const M: usize> {
    /// The nodes on each side that a slope reads.
    pub reach: usize,
    /// What a wall makes of a unit of each component.
    images: Vec<State<F, M>>,
    /// Nodes behind a wall, with their originals.
    mirrored: Vec<[usize; 2]>,
    /// The limited nodes and their neighbours are packed side by side, so that they fill vectors. These are their
    /// indices in the tile.
    packed: Vec<usize>,
    /// The limited ones' places in that list, and the weights on their slopes.
    limited: Vec<(usize, State<F, M>)>,
    states: Buffer<F::Dual, M>,
    slopes: Buffer<F::Dual, M>,
    rows: SlopeRows<F::Dual, F, M>,
}

impl<F: Precision, const M: usize> TransposedSlopes<F, M> {
    pub fn new(kernel: &Kernel<F::Dual, F, M>) -> Result<Self, Error> {
        let image = |unit: usize| {
            let change = state!(|k| F::zero().with_tangent(F::from_f64((k == unit).into())));
            kernel
                .system
                .reflect(&change)
                .map_or_else(State::zeros, |u| state!(|k| F::split(u[k]).1))
        };
        Ok(Self {
            reach: <Limit<F, F, M> as Stage<F>>::reach(&kernel.method).nodes,
            images: (0..M).map(image).collect(),
            mirrored: reserve(CAPACITY)?,
            packed: reserve(CAPACITY)?,
            limited: reserve(CAPACITY)?,
            states: Buffer::new()?,
            slopes: Buffer::new()?,
            rows: SlopeRows::new(&kernel.method)?,
        })
    }

    /// Adds to the weights on the states, and spoils those on the slopes of these nodes.
    pub fn pull_back(
        &mut self,
        frame: &Frame<'_, F, F, M>,
        kernel: &Kernel<F::Dual, F, M>,
        states: &Rows<F, M>,
        nodes: Span,
        limited: &[usize],
        [on_slopes, on_states]: [&mut Rows<F, M>; 2],
    ) {
        clear_around(on_slopes, nodes, 2 * STENCIL_REACH);
        self.fold_walls(frame, states, nodes, on_slopes);
        self.pack(limited, on_slopes);
        if !self.limited.is_empty() {
            self.colour(frame, kernel, states, on_states);
        }
        for (s, on_states) in on_slopes.iter().zip(on_states) {
            vectorised!({
                for i in checked(nodes.grow(STENCIL_REACH).indices()) {
                    on_states[i] -= fourth_order([s[i - 2], s[i - 1], s[i + 1], s[i + 2]]);
                }
            });
        }
    }

    /// Moves the weight on each slope that is a mirror image to its original.
    fn fold_walls(
        &mut self,
        frame: &Frame<'_, F, F, M>,
        states: &Rows<F, M>,
        nodes: Span,
        on_slopes: &mut Rows<F, M>,
    ) {
        if !frame.kernel.method.limits_by_wave::<M>() {
            return;
        }
        self.mirrored.clear();
        // Each image that has a weight lies within the span, and so does its original.
        frame.each_image(nodes, |ghost, original| {
            if has_mirrored_slope(frame, states, original) {
                self.mirrored.push([ghost, original]);
            }
        });
        for &[ghost, original] in self.mirrored.iter().rev() {
            let weight = load(on_slopes, ghost);
            let folded: State<F, M> = state!(|k| -self.images[k].dot(&weight));
            if ghost == original {
                store(on_slopes, ghost, &((weight + folded) * F::from_f64(0.5)));
            } else {
                store(on_slopes, ghost, &State::zeros());
                store(on_slopes, original, &(load(on_slopes, original) + folded));
            }
        }
    }

    /// Takes the weights of the limited nodes out of their rows.
    fn pack(&mut self, limited: &[usize], on_slopes: &mut Rows<F, M>) {
        self.packed.clear();
        self.limited.clear();
        for &node in limited {
            let weight = load(on_slopes, node);
            if weight == State::<F, M>::zeros() {
                continue;
            }
            store(on_slopes, node, &State::zeros());
            let done = self.packed.last().map_or(0, |last| last + 1);
            self.packed.extend(done.max(node - self.reach)..=node + self.reach);
            self.limited.push((self.packed.len() - 1 - self.reach, weight));
        }
    }

    /// Differentiates the limited slopes, by nodes that are too far apart to share one.
    fn colour(
        &mut self,
        frame: &Frame<'_, F, F, M>,
        kernel: &Kernel<F::Dual, F, M>,
        states: &Rows<F, M>,
        on_states: &mut Rows<F, M>,
    ) {
        let Self { reach, packed, limited, states: duals, slopes, rows, .. } = self;
        let (reach, colours, first) = (*reach, 2 * *reach + 1, packed[0]);
        for (i, &node) in (first..).zip(&*packed) {
            store(duals, i, &state!(|k| states[k][node].into()));
        }
        let (dx, end) = (frame.tile.grid.dx(), first + packed.len());
        for (k, colour) in (0..M).flat_map(|k| (0..colours).map(move |colour| (k, colour))) {
            let seed = |duals: &mut Rows<F::Dual, M>, tangent| {
                for number in duals[k][first + colour..end].iter_mut().step_by(colours) {
                    *number = number.value().with_tangent(tangent);
                }
            };
            seed(duals, F::one());
            let input =
                SlopeInput { states: duals, levels: duals, dx, courants: None, feeding: None };
            kernel.slopes.slopes(input, first + reach..end - reach, slopes, rows);
            seed(duals, F::zero());
            let mut seeded = colour;
            for (place, weight) in &*limited {
                while seeded + reach < *place {
                    seeded += colours;
                }
                let terms = (0..M).map(|m| weight[m] * F::split(slopes[m][first + place]).1);
                on_states[k][packed[seeded]] += terms.sum::<F>();
            }
        }
    }
}
