//! A step from a field's image is the image of its step.
//!
//! Each step is compared alone, since over a run an unstable flow would magnify round-off. A source and an
//! open end need not be symmetric, so they are left out.

use super::Problem;
use crate::cartesian::{Scheme, Solver};
use crate::grid::Subdomain;
use crate::state::unlike_components;
use crate::testing::Failure;
use crate::testing::failure::{applies, ensure};
use crate::{Grid, State};

/// The share of a component's size by which the two may differ. Projecting a fast stream on its waves
/// magnifies round-off by the square of its Mach number.
const TOLERANCE: f64 = 1e-9;
/// Steps are compared whenever their count has grown by this share.
const GAP: f64 = 3.0;

const NO_MIRROR: Failure = Failure::NotApplicable("the system has no `reflect`");

/// A map that is its own inverse.
struct Image<'a, const M: usize, const D: usize> {
    name: String,
    scheme: Scheme<M, D>,
    grids: [Grid; D],
    cell: &'a dyn Fn([usize; D]) -> [usize; D],
    state: &'a dyn Fn(&State<f64, M>) -> State<f64, M>,
}

pub(super) fn mirrors<const M: usize, const D: usize>(
    scheme: &Scheme<M, D>,
    problem: &Problem<M, D>,
) -> Result<(), Failure> {
    let scheme = stripped(scheme);
    (0..D).try_for_each(|axis| {
        let (along, last) = (&scheme.axes()[axis], problem.grids[axis].cells() - 1);
        along.model().mirror_image(&unlike_components()).ok_or(NO_MIRROR)?;
        let ends = |each| if each == axis { [1, 0] } else { [0, 1] };
        let image = Image {
            name: format!("in a mirror along axis {axis}"),
            scheme: scheme
                .changed(|each| scheme.axes()[each].with_ends_of(&scheme.axes()[each], ends(each))),
            grids: problem.grids,
            cell: &|mut cell| {
                cell[axis] = last - cell[axis];
                cell
            },
            state: &|u| along.model().mirror_image(u).unwrap_or(*u),
        };
        image.compare(&scheme, problem)
    })
}

/// Only the mean over the orders of the axes can be symmetric in them, so that is what is tried.
pub(super) fn exchanges<const M: usize, const D: usize>(
    scheme: &Scheme<M, D>,
    problem: &Problem<M, D>,
) -> Result<(), Failure> {
    applies(D > 1, "there is one axis")?;
    let scheme = stripped(scheme);
    let scheme = scheme.changed(|axis| scheme.axes()[axis].symmetric());
    (1..D).try_for_each(|other| {
        let swap = |axis| {
            if axis == 0 {
                other
            } else if axis == other {
                0
            } else {
                axis
            }
        };
        let [first, second] = [0, other].map(|axis| &scheme.axes()[axis]);
        let places = exchanged_components(first, second)?;
        let state = |u: &State<f64, M>| State::from_fn(|k, _| u[places[k]]);
        let is_alike = problem.start(scheme.clone())?.fluid_states().all(|u| {
            let flux = first.kernel().points.flux(&u);
            let image = state(&second.kernel().points.flux(&state(&u)));
            (flux - image).amax() <= TOLERANCE * flux.amax()
        });
        applies(is_alike, "the flux is not the same along each axis")?;
        let image = Image {
            name: format!("with axes 0 and {other} exchanged"),
            scheme: scheme.changed(|axis| {
                scheme.axes()[axis].with_ends_of(&scheme.axes()[swap(axis)], [0, 1])
            }),
            grids: std::array::from_fn(|axis| problem.grids[swap(axis)]),
            cell: &|cell| std::array::from_fn(|axis| cell[swap(axis)]),
            state: &state,
        };
        image.compare(&scheme, problem)
    })
}

fn stripped<const M: usize, const D: usize>(scheme: &Scheme<M, D>) -> Scheme<M, D> {
    scheme.changed(|axis| {
        let along = &scheme.axes()[axis];
        along.without_source().with_ends_of(along, [0, 1])
    })
}

/// Where each component goes. Those that only the first mirror negates change places with the second's.
fn exchanged_components<const M: usize>(
    first: &crate::Scheme<M>,
    second: &crate::Scheme<M>,
) -> Result<[usize; M], Failure> {
    let probe = unlike_components();
    let first = first.model().mirror_image(&probe).ok_or(NO_MIRROR)?;
    let second = second.model().mirror_image(&probe).ok_or(NO_MIRROR)?;
    let mut places = std::array::from_fn(|k| k);
    let of_second = (0..M).filter(|&k| second[k] < first[k]);
    for (k, other) in (0..M).filter(|&k| first[k] < second[k]).zip(of_second) {
        places.swap(k, other);
    }
    Ok(places)
}

impl<const M: usize, const D: usize> Image<'_, M, D> {
    /// Of each cell's state, unless that is solid.
    fn of(&self, solver: &Solver<M, D>) -> impl Iterator<Item = Option<[f64; M]>> {
        let cells = Subdomain::all_of(self.grids).indices().map(self.cell);
        cells.map(|cell| Some((self.state)(&solver.state(cell)?).into()))
    }

    fn compare(&self, scheme: &Scheme<M, D>, problem: &Problem<M, D>) -> Result<(), Failure> {
        let mut solver = problem.start(scheme.clone())?;
        self.compare_step(&solver, problem)?;
        problem.run(&mut solver, GAP, &mut |solver| self.compare_step(solver, problem))
    }

    fn compare_step(&self, solver: &Solver<M, D>, problem: &Problem<M, D>) -> Result<(), Failure> {
        if solver.stable_step()? == f64::INFINITY {
            return Ok(());
        }
        // Both start afresh, and so sweep in the same order.
        let mut own = Problem { states: solver.states.clone(), ..problem.clone() }
            .start(solver.scheme().clone())?;
        let states = self.of(solver).map(|u| u.unwrap_or([f64::NAN; M])).collect();
        let solid = self
            .of(solver)
            .map(|u| u.is_none())
            .filter(|_| solver.solid_cells().is_some())
            .collect();
        let mut image =
            Problem { grids: self.grids, states, solid, ..*problem }.start(self.scheme.clone())?;
        image.step(own.advance()?)?;
        let (units, step) = (image.units(), solver.steps() + 1);
        let cells = Subdomain::all_of(self.grids).indices();
        cells.zip(&image.states).zip(self.of(&own)).try_for_each(|((cell, found), expected)| {
            let Some(expected) = expected else { return Ok(()) };
            (0..M).try_for_each(|k| {
                let (name, found, expected) = (&self.name, found[k], expected[k]);
                ensure((found - expected).abs() <= TOLERANCE * units[k], || {
                    format!("{name}, step {step} gives component {k} of cell {cell:?} as {found}, not {expected}")
                })
            })
        })
    }
}
