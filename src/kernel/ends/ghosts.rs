//! The ghost cells of both ends.

use std::cell::Cell;

use super::radius::continue_radius;
use crate::boundaries::{BoundaryKind, Side};
use crate::grid::{LinePlace, SolidSide};
use crate::kernel::cells::Line;
use crate::kernel::outcome::{Fault, FaultKind, Phase};
use crate::kernel::setup::Kernel;
use crate::kernel::tile::Health;
use crate::state::{state, widen};
use crate::traits::end_view::{EndNotes, EndView, Passing};
use crate::{Grid, Location, Precision, Real, State};

pub(crate) const SIDES: [Side; 2] = [Side::Left, Side::Right];

/// A source counts as symmetric about an end if its rates agree to this power of the precision.
const SYMMETRY_EXPONENT: f64 = 0.5;

const NO_REFLECTION: &str =
    "a wall needs the system's `reflect` to give `Some` for every state, and it gave `None`";
const HIDDEN_KIND: &str = "a boundary forwards `ghost` to `Wall` or `Periodic` but not `kind`, so \
    the source would make it leak; implement `Boundary::kind` too";
const HIDDEN_RING: &str = "a boundary forwards `ghost` to `Periodic` but not `kind`, and the other \
    end belongs to another process or lies behind solid cells; implement `Boundary::kind` too";

/// What lies past one end of a line, and so gives its ghost cells.
#[derive(Clone, Copy)]
pub(crate) enum Beyond<'a, T, const M: usize> {
    /// The scheme's boundary.
    Boundary,
    /// More of the host's array, which the line can read.
    Host,
    /// Another process, with the cells that it last sent, from the end outwards.
    Rank(&'a [State<T, M>]),
    /// The far end of a ring that solid cells have cut, with its first cell as the line counts it.
    Ring(isize),
    /// A solid cell.
    Solid,
}

/// The cells beside the left end and the right, in lists of type `L`. All four have one length.
#[derive(Clone)]
pub(crate) struct Ghosts<L, T, const M: usize> {
    /// From each end outwards.
    pub outside: [L; 2],
    /// From each end inwards.
    pub inside: [L; 2],
    /// The built-in boundary that each end forwarded to without saying so.
    pub hidden: [Option<BoundaryKind>; 2],
    pub imposed: [Passing<T, M>; 2],
    /// The conditions of each end that no wave could carry in.
    pub left_out: [u64; 2],
}

/// A line, or a stretch of one between solid cells, with all that its ghost cells depend on.
pub(crate) struct Ends<'a, T, F, const M: usize> {
    pub kernel: &'a Kernel<T, F, M>,
    pub line: Line<'a, T, M>,
    pub beyond: [Beyond<'a, T, M>; 2],
    /// The cells from each end to a solid one, if a step can reach that.
    pub walls: [Option<usize>; 2],
    /// The solid cells along each open side of the whole grid.
    pub solid_sides: &'a [Option<SolidSide>; 2],
    /// What the line covers of the `whole` grid along its axis.
    pub grid: Grid,
    pub whole: &'a Grid,
    /// The whole grid along each axis.
    pub wholes: &'a [Grid],
    pub place: LinePlace,
    pub t: f64,
    /// If the step has had other sweeps: both edge cells before them, and their lengths added up.
    pub before_sweeps: Option<(&'a [State<T, M>; 2], f64)>,
}

impl<L: Clone, T: Copy, const M: usize> Ghosts<L, T, M> {
    pub fn new(list: L) -> Self {
        let lists = [list.clone(), list];
        Self {
            outside: lists.clone(),
            inside: lists,
            hidden: [None; 2],
            imposed: [Passing::FREELY; 2],
            left_out: [0; 2],
        }
    }
}

impl<T, F, const M: usize> Ends<'_, T, F, M> {
    pub fn has_boundary(&self, end: usize) -> bool {
        matches!(self.beyond[end], Beyond::Boundary)
    }

    pub fn is_solid(&self, end: usize) -> bool {
        matches!(self.beyond[end], Beyond::Solid)
    }

    /// Whether any ghost cell is made from the line's own cells.
    pub(super) fn reads_inwards(&self) -> bool {
        (0..2).any(|end| self.has_boundary(end) || self.walls[end].is_some())
    }

    fn has_open_boundary(&self, end: usize) -> bool {
        self.has_boundary(end) && self.kernel.method.ends[end] == BoundaryKind::Open
    }
}

impl<T: Real<F>, F: Precision, const M: usize> Ends<'_, T, F, M> {
    /// Whether this is also an end of the whole grid, with no solid cell past it.
    pub fn is_outer(&self, end: usize) -> bool {
        self.place.first_cell() + end * self.grid.cells() == end * self.whole.cells()
            && !self.is_solid(end)
    }

    /// The grid's own cells on this line.
    pub fn states(&self) -> impl Iterator<Item = State<T, M>> {
        (0..self.grid.cells()).map(|cell| self.line.get(cell))
    }

    /// The cell after them, if another process holds one.
    pub fn next_state(&self) -> Option<State<T, M>> {
        match self.beyond[1] {
            Beyond::Rank(sent) if !self.is_outer(1) => Some(sent[0]),
            _ => None,
        }
    }

    /// Copies to this depth the ghost cells that are another part of the fluid, as a host or a rank gives them.
    pub fn take_given<L: AsMut<[State<T, M>]>>(&self, ghosts: &mut Ghosts<L, T, M>, depth: usize) {
        for (end, outside) in ghosts.outside.iter_mut().enumerate() {
            let depth = self.walls[end].map_or(depth, |cells| cells.min(depth));
            let outside = &mut outside.as_mut()[..depth];
            match self.beyond[end] {
                Beyond::Boundary | Beyond::Solid => {}
                Beyond::Ring(first) => self.line.gather(first, [-1, 1][end], outside),
                Beyond::Host if end == 0 => self.line.gather(-1, -1, outside),
                Beyond::Host => self.line.gather(self.grid.cells() as isize, 1, outside),
                Beyond::Rank(sent) => outside.copy_from_slice(&sent[..depth]),
            }
        }
    }

    /// Fills the ghost cells to this depth for a step of `dt`, and checks those that are not images of the grid's.
    pub fn fill<L>(
        &self,
        ghosts: &mut Ghosts<L, T, M>,
        depth: usize,
        dt: f64,
    ) -> Result<(), Fault<M>>
    where
        L: AsRef<[State<T, M>]> + AsMut<[State<T, M>]>,
    {
        let cells = self.grid.cells();
        for (end, edge, inwards) in [(0, 0, 1), (1, cells as isize - 1, -1)] {
            let inside = ghosts.inside[end].as_mut();
            let known = if self.reads_inwards() { inside.len().min(cells) } else { 1 };
            self.line.gather(edge, inwards, &mut inside[..known]);
        }
        self.take_given(ghosts, depth);
        self.apply_boundaries(ghosts, depth, dt)?;
        let is_open = |end: usize| self.kernel.method.ends[end] == BoundaryKind::Open;
        for end in (0..2).filter(|&end| {
            is_open(end) && matches!(self.beyond[end], Beyond::Boundary | Beyond::Host)
        }) {
            if ghosts.hidden[end] == Some(BoundaryKind::Periodic) && !self.has_boundary(1 - end) {
                return Err(self.fault(end, 0, FaultKind::Setup(HIDDEN_RING)));
            }
            for (depth, u) in ghosts.outside[end].as_ref()[..depth].iter().enumerate() {
                if !(u.iter().all(|u| u.is_finite()) && self.kernel.system.admissible(u)) {
                    let kind = FaultKind::of_state(widen(u), Health::Inadmissible);
                    return Err(self.fault(end, depth, kind));
                }
            }
            if self.leaks(ghosts, end, depth) {
                return Err(self.fault(end, 0, FaultKind::Setup(HIDDEN_KIND)));
            }
        }
        Ok(())
    }

    /// On a grid shorter than the halo, one end's ghost cells are the next cells in from the other.
    pub(super) fn apply_boundaries<L>(
        &self,
        ghosts: &mut Ghosts<L, T, M>,
        depth: usize,
        dt: f64,
    ) -> Result<(), Fault<M>>
    where
        L: AsRef<[State<T, M>]> + AsMut<[State<T, M>]>,
    {
        let (Ghosts { outside, inside, hidden, imposed, left_out }, cells) =
            (ghosts, self.grid.cells());
        let lacks_reflection = Cell::new(false);
        let reflect = |u: &State<T, M>| {
            self.kernel.system.reflect(u).unwrap_or_else(|| {
                lacks_reflection.set(true);
                state!(|_| T::from_f64(f64::NAN))
            })
        };
        let rate = |u: &State<T, M>, x| {
            self.kernel.source.as_ref().map_or_else(State::zeros, |source| {
                source.backward_euler.rate(u, self.place, x, self.t)
            })
        };
        let gradient = self.kernel.source.as_ref().map(|source| {
            |u: &State<T, M>, x| source.backward_euler.gradient(u, self.place, x, self.t)
        });
        let notes = [EndNotes::new(), EndNotes::new()];
        for start in (0..depth).step_by(cells) {
            let depths = start..depth.min(start + cells);
            for end in (0..2).filter(|_| start > 0) {
                let beyond = &outside[1 - end].as_ref()[start - cells..][..depths.len()];
                inside[end].as_mut()[depths.clone()].copy_from_slice(beyond);
            }
            for (end, wall) in (0..2).filter_map(|end| Some((end, self.walls[end]?))) {
                let (inside, outside) = (inside[end].as_ref(), outside[end].as_mut());
                for depth in depths.start.max(wall)..depths.end {
                    let original = if depth < 2 * wall {
                        outside[2 * wall - 1 - depth]
                    } else {
                        inside[depth - 2 * wall]
                    };
                    outside[depth] = reflect(&original);
                }
            }
            for (end, side) in
                SIDES.into_iter().enumerate().filter(|&(end, _)| self.has_boundary(end))
            {
                let context = EndView {
                    side,
                    grid: &self.grid,
                    solid_side: self.solid_sides[end].as_ref(),
                    place: &self.place,
                    whole: self.wholes,
                    t: self.t,
                    dt,
                    cover: None,
                    inside: inside[end].as_ref(),
                    opposite: inside[1 - end].as_ref(),
                    before_sweeps: self
                        .before_sweeps
                        .map(|(edges, duration)| (edges[end], duration)),
                    system: &*self.kernel.points,
                    reflect: &reflect,
                    rate: &rate,
                    gradient: gradient.as_ref().map(|gradient| gradient as _),
                    notes: &notes[end],
                };
                self.kernel.ends[end].fill(&context, depths.clone(), outside[end].as_mut());
                if let Some(reason) = notes[end].refusal.get() {
                    return Err(self.fault(end, 0, FaultKind::EndRefused(reason)));
                }
                if let Some(radius) =
                    self.kernel.method.radius.filter(|_| self.has_open_boundary(end))
                {
                    continue_radius(
                        radius,
                        inside[end].as_ref(),
                        &mut outside[end].as_mut()[..depths.end],
                        depths.start,
                    );
                }
            }
        }
        for (end, notes) in notes.iter().enumerate() {
            let kind = self.kernel.method.ends[end];
            hidden[end] = notes.forwarded_to.get().filter(|&found| found != kind);
            (imposed[end], left_out[end]) = (Passing::FREELY, notes.left_out.get());
            if dt > 0.0 && self.has_open_boundary(end) {
                let (stated, noted) =
                    (self.kernel.ends[end].imposed_flux(self.t + 0.5 * dt), notes.fluxes.get());
                let fluxes: [_; M] = std::array::from_fn(|k| stated[k].or(noted[k]));
                let is_alone = fluxes.iter().flatten().count() == 1;
                imposed[end] =
                    Passing { fluxes, carrier: notes.carrier.get().filter(|_| is_alone) };
            }
        }
        if lacks_reflection.get() {
            return Err(self.fault(0, 0, FaultKind::Setup(NO_REFLECTION)));
        }
        Ok(())
    }

    /// Whether the ghost cells of an end that hides its kind are images of the grid's, while their
    /// sources are not. Only then does the kernel need to know the kind.
    fn leaks<L: AsRef<[State<T, M>]>>(
        &self,
        ghosts: &Ghosts<L, T, M>,
        end: usize,
        depth: usize,
    ) -> bool {
        let (Some(kind), Some(source)) = (ghosts.hidden[end], &self.kernel.source) else {
            return false;
        };
        let is_wall = kind == BoundaryKind::Wall;
        let image_of =
            |u: State<T, M>| if is_wall { self.kernel.system.reflect(&u) } else { Some(u) };
        let original_end = if is_wall { end } else { 1 - end };
        let (mut mismatch, mut size) = (State::<f64, M>::zeros(), State::<f64, M>::zeros());
        for depth in 0..depth.min(self.grid.cells()) {
            let ghost = ghosts.outside[end].as_ref()[depth];
            let original = ghosts.inside[original_end].as_ref()[depth];
            let cell = [depth, self.grid.cells() - 1 - depth][original_end];
            let rate = |u, x| source.backward_euler.rate(u, self.place, x, self.t);
            let found = widen(&rate(&ghost, SIDES[end].ghost_centre(&self.grid, depth)));
            let wanted = image_of(rate(&original, self.grid.centre(cell)));
            match wanted.filter(|_| image_of(original) == Some(ghost)) {
                Some(wanted) => mismatch = mismatch.sup(&(found - widen(&wanted)).abs()),
                None => return false,
            }
            size = size.sup(&found.abs());
        }
        (0..M).any(|k| mismatch[k] > size[k] * F::EPSILON.to_f64().powf(SYMMETRY_EXPONENT))
    }

    pub fn fault(&self, end: usize, depth: usize, kind: FaultKind<M>) -> Fault<M> {
        let node = self.place.first_cell() + end * (self.grid.cells() - 1);
        let x = SIDES[end].ghost_centre(&self.grid, depth);
        Fault { phase: Phase::Input, at: Location::new(node, x, self.t, true), kind }
    }
}
