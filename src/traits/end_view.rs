//! What the ghost cells of one end have in common, and what its boundary leaves for the kernel.

use std::any::TypeId;
use std::cell::{Cell, RefCell};

use super::boundary::{BoundaryKind, Side};
use super::pointwise::Pointwise;
use crate::grid::{LinePlace, SolidSide};
use crate::{Block, Grid, State};

pub(crate) const WHOLE_SIDE: [[f64; 2]; 2] = [[0.0, f64::INFINITY]; 2];

type Gradient<'a, T, const M: usize> = dyn Fn(&State<T, M>, f64) -> Block<T, M> + 'a;

#[derive(Clone, Copy)]
pub(crate) struct EndView<'a, T, const M: usize> {
    pub side: Side,
    pub grid: &'a Grid,
    /// The whole grid along each axis.
    pub whole: &'a [Grid],
    pub place: &'a LinePlace,
    pub t: f64,
    /// Of the step that starts at `t`, or 0 if the end is only probed.
    pub dt: f64,
    /// The cells from this end inwards.
    pub inside: &'a [State<T, M>],
    /// The cells from the other end inwards.
    pub opposite: &'a [State<T, M>],
    /// If the step has had other sweeps: the edge cell before them, and their lengths added up.
    pub before_sweeps: Option<(State<T, M>, f64)>,
    /// If the boundary covers only a part of the side.
    pub cover: Option<Cover>,
    /// If the grid has solid cells.
    pub solid_side: Option<&'a SolidSide>,
    pub system: &'a dyn Pointwise<T, M>,
    pub reflect: &'a dyn Fn(&State<T, M>) -> State<T, M>,
    pub rate: &'a dyn Fn(&State<T, M>, f64) -> State<T, M>,
    /// The rate's Jacobian, if there is a source.
    pub gradient: Option<&'a Gradient<'a, T, M>>,
    pub notes: &'a EndNotes<T, M>,
}

impl<T, const M: usize> EndView<'_, T, M> {
    /// Where the end is along its axis.
    pub fn x(&self) -> f64 {
        self.grid.position((self.side.index() * self.grid.cells()) as f64)
    }

    /// The axes that run along the side.
    pub fn other_axes(&self) -> impl Iterator<Item = usize> {
        (0..self.place.dimensions).filter(|&axis| axis != self.place.axis)
    }

    pub fn cover(&self) -> Cover {
        self.cover.unwrap_or_else(|| {
            let lengths = self.other_axes().map(|axis| &self.whole[axis]);
            let area: f64 = lengths.map(|grid| grid.right() - grid.left()).product();
            Cover { share: 1.0, area: area * self.fluid_share(WHOLE_SIDE) }
        })
    }

    /// The share of a part of the side that is not solid. Its edges are in cells, along each of the other axes.
    pub fn fluid_share(&self, edges: [[f64; 2]; 2]) -> f64 {
        self.solid_side.map_or(1.0, |side| side.fluid_share(edges))
    }
}

/// The part of a side that a boundary covers.
#[derive(Clone, Copy)]
pub(crate) struct Cover {
    /// Of this line's face.
    pub share: f64,
    /// Of the whole part, but for solid cells. It is a length in two dimensions, and 1 in one.
    pub area: f64,
}

/// What an end lets pass in a step.
#[derive(Clone, Copy)]
pub(crate) struct Passing<T, const M: usize> {
    pub fluxes: [Option<f64>; M],
    /// If there is one flux: the wave that brings in a unit of its component. What the ghost cells fall short by comes
    /// as that. A gas's mass that came without its momentum and energy would feed a mode in a fast stream.
    pub carrier: Option<State<T, M>>,
}

impl<T: Copy, const M: usize> Passing<T, M> {
    pub const FREELY: Self = Self { fluxes: [None; M], carrier: None };
}

/// A boundary's type and address. One of a user's may forward to several.
pub(crate) type Owner = (TypeId, usize);

/// They last for one filling of an end's ghost cells.
pub(crate) struct EndNotes<T, const M: usize> {
    /// `Wall` and `Periodic` sign here, which shows up a wrapper that hides their kind.
    pub forwarded_to: Cell<Option<BoundaryKind>>,
    pub refusal: Cell<Option<&'static str>>,
    /// The fluxes that are to pass this line's face in the step.
    pub fluxes: Cell<[Option<f64>; M]>,
    /// See [`Passing::carrier`].
    pub carrier: Cell<Option<State<T, M>>>,
    /// The conditions that no wave could carry in.
    pub left_out: Cell<u64>,
    /// What a boundary worked out for its first ghost cell.
    pub course: RefCell<Option<(Owner, Course<T, M>)>>,
}

impl<T, const M: usize> EndNotes<T, M> {
    pub fn new() -> Self {
        Self {
            forwarded_to: Cell::new(None),
            refusal: Cell::new(None),
            fluxes: Cell::new([None; M]),
            carrier: Cell::new(None),
            left_out: Cell::new(0),
            course: RefCell::new(None),
        }
    }
}

/// The ghost cell that is `x` cells past the end holds its [`Base`], and `x·trend`.
pub(crate) struct Course<T, const M: usize> {
    pub on_end: State<T, M>,
    pub base: Base<T, M>,
    pub trend: State<T, M>,
    /// The speed of the fastest wave on the end, or in the edge cell.
    pub fastest: f64,
    /// Whether a ghost cell could not follow it. All from there on are level.
    pub has_ended: bool,
}

/// What a ghost cell takes from its image, which is the cell as far inside the end.
pub(crate) enum Base<T, const M: usize> {
    /// Nothing: it is the state on the end.
    Level,
    /// That state, and this matrix times the image's difference from it.
    Mirror(Block<T, M>),
    /// The system's own reflection.
    Wall,
}
