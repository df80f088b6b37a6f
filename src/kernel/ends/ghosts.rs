//! The ghost cells of both ends.

use std::cell::Cell;

use crate::boundaries::{BoundaryKind, Side};
use crate::grid::LinePlace;
use crate::kernel::cells::{Line, Lines};
use crate::kernel::outcome::{Fault, FaultKind, Phase};
use crate::kernel::setup::Kernel;
use crate::kernel::tile::Health;
use crate::state::{state, widen};
use crate::traits::boundary::EndView;
use crate::{Grid, Location, Precision, Real, State};

pub(crate) const SIDES: [Side; 2] = [Side::Left, Side::Right];

/// A source counts as symmetric about an end if its rates agree to this power of the precision.
const SYMMETRY_EXPONENT: f64 = 0.5;

const NO_REFLECTION: &str =
    "a wall needs the system's `reflect` to give `Some` for every state, and it gave `None`";
const HIDDEN_KIND: &str = "a boundary forwards `ghost` to `Wall` or `Periodic` but not `kind`, so \
    the source would make it leak; implement `Boundary::kind` too";
const HIDDEN_RING: &str = "a boundary forwards `ghost` to `Periodic` but not `kind`, and the other \
    end belongs to another block; implement `Boundary::kind` too";

/// Who gives the ghost cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GhostsFrom {
    /// For each end, whether the line holds a halo there. If not, its boundary does.
    pub line: [bool; 2],
}

impl GhostsFrom {
    pub const BOUNDARIES: Self = Self { line: [false; 2] };

    /// How many cells the line holds past each end.
    pub fn held(self, halo: usize) -> [usize; 2] {
        self.line.map(|held| if held { halo } else { 0 })
    }

    /// Where in the line the grid's first cell is.
    pub fn first_cell(self, halo: usize) -> usize {
        self.held(halo)[0]
    }
}

/// The cells beside the left end and the right, in lists of type `L`. All four have one length.
#[derive(Clone)]
pub(crate) struct Ghosts<L> {
    /// From each end outwards.
    pub outside: [L; 2],
    /// From each end inwards.
    pub inside: [L; 2],
    /// The built-in boundary that each end forwarded to without saying so.
    pub hidden: [Option<BoundaryKind>; 2],
}

/// A line with all that its ghost cells depend on.
pub(crate) struct Ends<'a, T, F, const M: usize> {
    pub kernel: &'a Kernel<T, F, M>,
    pub line: &'a dyn Line<T, M>,
    pub from: GhostsFrom,
    /// What the line covers of the `whole` grid along its axis.
    pub grid: &'a Grid,
    pub whole: &'a Grid,
    /// For each end that has another block past it, that one's cells from the end outwards, as far as
    /// they have been sent.
    pub neighbours: [Option<&'a [[f64; M]]>; 2],
    pub place: LinePlace,
    pub t: f64,
    /// If the step has had other sweeps: both edge cells before them, and their lengths added up.
    pub before_sweeps: Option<(&'a [State<T, M>; 2], f64)>,
}

impl<L: Clone> Ghosts<L> {
    pub fn new(list: L) -> Self {
        let lists = [list.clone(), list];
        Self { outside: lists.clone(), inside: lists, hidden: [None; 2] }
    }
}

impl<'a, T: Real<F>, F: Precision, const M: usize> Ends<'a, T, F, M> {
    /// Of a grid of one dimension.
    pub fn alone(
        kernel: &'a Kernel<T, F, M>,
        (line, from): (&'a dyn Line<T, M>, GhostsFrom),
        grid: &'a Grid,
        t: f64,
    ) -> Self {
        let (place, neighbours) = (LinePlace::ALONE, [None; 2]);
        Self { kernel, line, from, grid, whole: grid, neighbours, place, t, before_sweeps: None }
    }

    /// Of a line of this number in a rows.
    pub(crate) fn in_field<const D: usize>(
        kernel: &'a Kernel<T, F, M>,
        (lines, number, line): (&'a Lines<D>, usize, &'a dyn Line<T, M>),
        neighbours: [Option<&'a [[f64; M]]>; 2],
        t: f64,
    ) -> Self {
        let alone = Self::alone(kernel, (line, GhostsFrom::BOUNDARIES), lines.grid(), t);
        Self { whole: lines.whole(), neighbours, place: lines.place(number), ..alone }
    }

    /// Whether this is also an end of the whole grid.
    pub(crate) fn is_outer(&self, end: usize) -> bool {
        self.place.first_cell() + end * self.grid.cells() == end * self.whole.cells()
    }

    fn has_boundary(&self, end: usize) -> bool {
        !self.from.line[end] && self.neighbours[end].is_none()
    }

    /// Copies the neighbours' cells to this depth. The edge cell stands in for any that were not sent.
    pub(crate) fn take_neighbours<L: AsMut<[State<T, M>]>>(
        &self,
        ghosts: &mut Ghosts<L>,
        depth: usize,
    ) {
        for (end, sent) in self.neighbours.iter().enumerate() {
            let Some(sent) = sent else { continue };
            for (depth, ghost) in ghosts.outside[end].as_mut()[..depth].iter_mut().enumerate() {
                *ghost = match sent.get(depth) {
                    Some(u) => state!(|k| T::from_f64(u[k])),
                    None => self.line.get(end * (self.grid.cells() - 1)),
                };
            }
        }
    }

    /// Fills the ghost cells to this depth, and checks those that are not images of the grid's.
    pub(crate) fn fill<L>(&self, ghosts: &mut Ghosts<L>, depth: usize) -> Result<(), Fault<M>>
    where
        L: AsRef<[State<T, M>]> + AsMut<[State<T, M>]>,
    {
        let held = self.from.held(self.kernel.plan.halo());
        let edges = [held[0], held[0] + self.grid.cells() - 1];
        for end in 0..2 {
            let inside = ghosts.inside[end].as_mut();
            // Only a boundary reads past the edge cell.
            let wanted =
                if self.has_boundary(0) || self.has_boundary(1) { inside.len() } else { 1 };
            let known = wanted.min(self.grid.cells() + held[1 - end]);
            self.line.gather(edges[end], end == 0, &mut inside[..known]);
            if self.from.line[end] {
                self.line.gather(
                    edges[end] + 2 * end - 1,
                    end == 1,
                    &mut ghosts.outside[end].as_mut()[..depth],
                );
            }
        }
        self.take_neighbours(ghosts, depth);
        self.apply_boundaries(ghosts, depth)?;
        let is_open = |end: usize| self.kernel.method.ends[end] == BoundaryKind::Open;
        for end in (0..2).filter(|&end| is_open(end) && self.neighbours[end].is_none()) {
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
    fn apply_boundaries<L>(&self, ghosts: &mut Ghosts<L>, depth: usize) -> Result<(), Fault<M>>
    where
        L: AsRef<[State<T, M>]> + AsMut<[State<T, M>]>,
    {
        let (Ghosts { outside, inside, hidden }, cells) = (ghosts, self.grid.cells());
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
        let (forwarded_to, refusal) = ([Cell::new(None), Cell::new(None)], Cell::new(None));
        for start in (0..depth).step_by(cells) {
            let depths = start..depth.min(start + cells);
            for end in (0..2).filter(|_| start > 0) {
                let beyond = &outside[1 - end].as_ref()[start - cells..][..depths.len()];
                inside[end].as_mut()[depths.clone()].copy_from_slice(beyond);
            }
            for (end, side) in
                SIDES.into_iter().enumerate().filter(|&(end, _)| self.has_boundary(end))
            {
                let context = EndView {
                    side,
                    grid: self.grid,
                    place: &self.place,
                    t: self.t,
                    inside: inside[end].as_ref(),
                    opposite: inside[1 - end].as_ref(),
                    before_sweeps: self
                        .before_sweeps
                        .map(|(edges, duration)| (edges[end], duration)),
                    system: &*self.kernel.points,
                    reflect: &reflect,
                    rate: &rate,
                    forwarded_to: &forwarded_to[end],
                    refusal: &refusal,
                };
                self.kernel.ends[end].fill(&context, depths.clone(), outside[end].as_mut());
                if let Some(reason) = refusal.get() {
                    return Err(self.fault(end, 0, FaultKind::EndRefused(reason)));
                }
            }
        }
        for end in 0..2 {
            hidden[end] = forwarded_to[end].get().filter(|&k| k != self.kernel.method.ends[end]);
        }
        if lacks_reflection.get() {
            return Err(self.fault(0, 0, FaultKind::Setup(NO_REFLECTION)));
        }
        Ok(())
    }

    /// Whether the ghost cells of an end that hides its kind are images of the grid's, while their
    /// sources are not. Only then does the kernel need to know the kind.
    fn leaks<L: AsRef<[State<T, M>]>>(&self, ghosts: &Ghosts<L>, end: usize, depth: usize) -> bool {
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
            let found = widen(&rate(&ghost, SIDES[end].ghost_centre(self.grid, depth)));
            let wanted = image_of(rate(&original, self.grid.centre(cell)));
            match wanted.filter(|_| image_of(original) == Some(ghost)) {
                Some(wanted) => mismatch = mismatch.sup(&(found - widen(&wanted)).abs()),
                None => return false,
            }
            size = size.sup(&found.abs());
        }
        (0..M).any(|k| mismatch[k] > size[k] * F::EPSILON.to_f64().powf(SYMMETRY_EXPONENT))
    }

    pub(crate) fn fault(&self, end: usize, depth: usize, kind: FaultKind<M>) -> Fault<M> {
        let node = self.place.first_cell() + end * (self.grid.cells() - 1);
        let x = SIDES[end].ghost_centre(self.grid, depth);
        Fault { phase: Phase::Input, at: Location::new(node, x, self.t, true), kind }
    }
}
