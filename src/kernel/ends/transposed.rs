//! The transpose of filling ghost cells: from weights on them, to weights on the cells that they are made of.
//!
//! Most ghost cells are copies, some with a sign. One filling on dual numbers shows that, if each number that is
//! read has a **tag** of its own as its tangent. Where the tags come out mixed, half as many numbers are tried.

use std::ops::Range;

use super::ghosts::{Beyond, Ends, Ghosts};
use crate::error::{allocate, reserve};
use crate::kernel::cells::{Interleaved, Line};
use crate::kernel::outcome::Fault;
use crate::kernel::setup::Kernel;
use crate::state::state;
use crate::{Error, Precision, State};

/// What a ghost cell may be made of.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    /// As the stretch counts them. A host's ghost cells and the far end of a ring lie outside it.
    Cell(isize),
    /// A cell of the process past this end.
    Rank { end: usize, depth: usize },
    /// The edge cell at this end, before the step's earlier sweeps.
    BeforeSweeps(usize),
}

/// Where a filling reads a state: each but the last is an end and a depth.
#[derive(Clone, Copy)]
enum Slot {
    Inside(usize, usize),
    Given(usize, usize),
    BeforeSweeps(usize),
}

/// Weights on all that the ends give a step.
pub(crate) struct GhostWeights<F, const M: usize> {
    /// From each end outwards.
    pub outside: [Vec<State<F, M>>; 2],
    /// On the wave that carries each end's imposed flux.
    pub carriers: [State<F, M>; 2],
}

pub(crate) struct TransposedEnds<F: Precision, const M: usize> {
    pub weights: GhostWeights<F, M>,
    dual: Ghosts<Vec<State<F::Dual, M>>, F::Dual, M>,
    slots: Vec<Slot>,
    /// For each component of each slot in turn. The whole part of a tag is one more than its place here.
    tags: Vec<F>,
}

type FilledGhosts<F, const M: usize> = Ghosts<Vec<State<F, M>>, F, M>;

impl<F: Precision, const M: usize> TransposedEnds<F, M> {
    /// For ghost cells that are filled to the depth `halo`, and have weights to the depth `reach`.
    pub fn new(halo: usize, reach: usize) -> Result<Self, Error> {
        let most_slots = 2 * (halo + reach + 1);
        // No short sum of these fractions is another of them.
        let tag = |place: f64| F::from_f64(place + 0.5 + 0.25 * (place * place).sin());
        let mut tags = reserve(most_slots * M)?;
        tags.extend((1..=most_slots * M).map(|place| tag(place as f64)));
        let outside = allocate(State::zeros(), reach)?;
        Ok(Self {
            weights: GhostWeights {
                outside: [outside.clone(), outside],
                carriers: [State::zeros(); 2],
            },
            dual: Ghosts::new(allocate(State::zeros(), halo)?),
            slots: reserve(most_slots)?,
            tags,
        })
    }

    /// Shows `credit` each origin with a component and its share of the weights, and clears those.
    pub fn pull_back(
        &mut self,
        ends: &Ends<'_, F, F, M>,
        filled: &FilledGhosts<F, M>,
        kernel: &Kernel<F::Dual, F, M>,
        dt: f64,
        credit: &mut dyn FnMut(Origin, usize, F),
    ) -> Result<(), Fault<M>> {
        self.list_slots(ends, filled.inside[0].len());
        // Between components in very different units, rounding might hide that two tags were mixed.
        let group = self.slots.len() * if ends.kernel.method.has_open_end() { 1 } else { M };
        let mut trial = Trial { ends, filled, kernel, dt, credit };
        let pulled = (0..self.slots.len() * M)
            .step_by(group.max(1))
            .try_for_each(|first| self.resolve(&mut trial, first..first + group));
        self.weights.outside.iter_mut().for_each(|weights| weights.fill(State::zeros()));
        self.weights.carriers = [State::zeros(); 2];
        pulled
    }

    fn list_slots(&mut self, ends: &Ends<'_, F, F, M>, halo: usize) {
        let (slots, reach) = (&mut self.slots, self.weights.outside[0].len());
        slots.clear();
        for end in 0..2 {
            if ends.reads_inwards() {
                let known = halo.min(ends.grid.cells());
                slots.extend((0..known).map(|depth| Slot::Inside(end, depth)));
            }
            if !matches!(ends.beyond[end], Beyond::Boundary | Beyond::Solid) {
                let given = ends.walls[end].map_or(reach, |cells| cells.min(reach));
                slots.extend((0..given).map(|depth| Slot::Given(end, depth)));
            }
            if ends.before_sweeps.is_some() && ends.has_boundary(end) {
                slots.push(Slot::BeforeSweeps(end));
            }
        }
    }

    /// Finds the weights on the numbers that have these tags.
    fn resolve(
        &mut self,
        trial: &mut Trial<'_, F, M>,
        tagged: Range<usize>,
    ) -> Result<(), Fault<M>> {
        self.fill(trial, tagged.clone())?;
        let slot = |place: usize| (self.slots[place % self.slots.len()], place / self.slots.len());
        if tagged.len() == 1 {
            let (slot, k) = slot(tagged.start);
            let sum: F = self.weighted().map(|(weight, [_, tangent])| weight * tangent).sum();
            (trial.credit)(origin(slot, trial.ends), k, sum / self.tags[tagged.start]);
            return Ok(());
        }
        let original = |[value, tangent]: [F; 2]| {
            let place = (tangent.abs().to_f64() as usize).checked_sub(1)?;
            let (slot, k) = tagged.contains(&place).then(|| slot(place))?;
            let is_copy = tangent.abs() == self.tags[place]
                && value == trial.state(slot)[k] * tangent.signum();
            is_copy.then_some((slot, k))
        };
        if self.weighted().any(|(_, number)| original(number).is_none()) {
            let middle = tagged.start.midpoint(tagged.end);
            self.resolve(trial, tagged.start..middle)?;
            return self.resolve(trial, middle..tagged.end);
        }
        for (weight, [_, tangent]) in self.weighted() {
            let (slot, k) = slot(tangent.abs().to_f64() as usize - 1);
            (trial.credit)(origin(slot, trial.ends), k, weight * tangent.signum());
        }
        Ok(())
    }

    /// Each weight whose number has a tangent, with that number's value and tangent.
    fn weighted(&self) -> impl Iterator<Item = (F, [F; 2])> {
        let (GhostWeights { outside, carriers }, dual) = (&self.weights, &self.dual);
        let of_end = move |end: usize| {
            let carrier = dual.imposed[end].carrier.as_ref().map(|wave| (&carriers[end], wave));
            outside[end].iter().zip(&dual.outside[end]).chain(carrier)
        };
        (0..2)
            .flat_map(of_end)
            .flat_map(|(weights, u)| (0..M).map(|k| (weights[k], F::split(u[k]).into())))
            .filter(|&(weight, [_, tangent]): &(F, [F; 2])| {
                weight != F::zero() && tangent != F::zero()
            })
    }

    fn fill(&mut self, trial: &Trial<'_, F, M>, tagged: Range<usize>) -> Result<(), Fault<M>> {
        let (&Trial { ends, kernel, dt, .. }, count) = (trial, self.slots.len());
        let mut edges = [State::zeros(); 2];
        for (number, &slot) in self.slots.iter().enumerate() {
            let u = trial.state(slot);
            let tag = |place| if tagged.contains(&place) { self.tags[place] } else { F::zero() };
            *match slot {
                Slot::Inside(end, depth) => &mut self.dual.inside[end][depth],
                Slot::Given(end, depth) => &mut self.dual.outside[end][depth],
                Slot::BeforeSweeps(end) => &mut edges[end],
            } = state!(|k| u[k].with_tangent(tag(k * count + number)));
        }
        let dual = Ends {
            kernel,
            line: Line { cells: &Interleaved(&[]), first: 0, stride: 1 },
            beyond: ends.beyond.map(|beyond| match beyond {
                Beyond::Boundary => Beyond::Boundary,
                Beyond::Solid => Beyond::Solid,
                // The cells that they give are in place.
                Beyond::Host | Beyond::Rank(_) | Beyond::Ring(_) => Beyond::Host,
            }),
            before_sweeps: ends.before_sweeps.map(|(_, elapsed)| (&edges, elapsed)),
            walls: ends.walls,
            solid_sides: ends.solid_sides,
            grid: ends.grid,
            whole: ends.whole,
            wholes: ends.wholes,
            place: ends.place,
            t: ends.t,
        };
        dual.apply_boundaries(&mut self.dual, self.weights.outside[0].len(), dt)
    }
}

/// What all the fillings for one line have in common.
struct Trial<'a, F: Precision, const M: usize> {
    ends: &'a Ends<'a, F, F, M>,
    filled: &'a FilledGhosts<F, M>,
    kernel: &'a Kernel<F::Dual, F, M>,
    dt: f64,
    credit: &'a mut dyn FnMut(Origin, usize, F),
}

impl<F: Precision, const M: usize> Trial<'_, F, M> {
    fn state(&self, slot: Slot) -> State<F, M> {
        match slot {
            Slot::Inside(end, depth) => self.filled.inside[end][depth],
            Slot::Given(end, depth) => self.filled.outside[end][depth],
            Slot::BeforeSweeps(end) => {
                self.ends.before_sweeps.map_or_else(State::zeros, |(edges, _)| edges[end])
            }
        }
    }
}

fn origin<F, const M: usize>(slot: Slot, ends: &Ends<'_, F, F, M>) -> Origin {
    let last = ends.grid.cells() as isize - 1;
    match slot {
        Slot::Inside(end, depth) => Origin::Cell([depth as isize, last - depth as isize][end]),
        Slot::Given(end, depth) => {
            let first = match ends.beyond[end] {
                Beyond::Rank(_) => return Origin::Rank { end, depth },
                Beyond::Ring(first) => first,
                _ => [-1, last + 1][end],
            };
            Origin::Cell(first + [-1, 1][end] * depth as isize)
        }
        Slot::BeforeSweeps(end) => Origin::BeforeSweeps(end),
    }
}
