//! What passed each face, and what was added.

use std::fmt;

use crate::boundaries::Side;
use crate::grid::Subdomain;
use crate::kernel::{Ledger, Lines, Processes, cut_into};
use crate::state::{state, widen};
use crate::{Error, Precision, State};

/// A long line is added up in runs of so many cells, which gathers less round-off.
const SUMMED_TOGETHER: usize = 1536;

/// What the last step moved and added, and the totals of all steps so far.
///
/// Each is an amount: a state times a length. What passes a face counts as positive in the direction
/// of `x`. So `Δx·Σu` changes by what passed the left end, less what passed the right, plus what was
/// added, to round-off. Ask for one with [`Builder::budget`](crate::Builder::budget).
///
/// ```
/// use monoflux::boundaries::Side;
/// use monoflux::{prelude::*, systems::Advection};
///
/// let mut solver = Solver::builder(Advection::new(2.0)?, Grid::new(0.0, 1.0, 50)?)
///     .budget(true)
///     .initial(|_| 3.0)
///     .build()?;
/// solver.advance_to(0.5)?;
/// let outflow = solver.budget().unwrap().total_through(Side::Right);
/// assert!((outflow[0] - 2.0 * 3.0 * 0.5).abs() < 1e-13);
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone)]
pub struct Budget<const M: usize, F: Precision = f64> {
    /// Of a cell.
    volume: f64,
    /// For each axis.
    last: Vec<Ledger<F, M>>,
    /// Where a step is written, so that a failure leaves the last one whole.
    pending: Vec<Ledger<F, M>>,
    /// For each axis and end, in the last step and in all.
    through: Vec<[State<f64, M>; 2]>,
    total_through: Vec<[State<f64, M>; 2]>,
    added: State<f64, M>,
    total_added: State<f64, M>,
}

impl<const M: usize, F: Precision> Budget<M, F> {
    /// What passed a face in the last step. Face `i` is the left one of cell `i`. `None` past the
    /// grid's right end.
    pub fn through_face(&self, face: usize) -> Option<State<f64, M>> {
        let cells = self.last[0].passed.len();
        (face <= cells).then(|| self.last[0].passed_at(0, face) * self.volume)
    }

    /// What passed an end in the last step.
    pub fn through(&self, end: Side) -> State<f64, M> {
        self.through[0][end.index()]
    }

    /// What the source, and any non-conservative product, added to a cell in the last step. `None`
    /// past the last cell.
    pub fn added_to(&self, cell: usize) -> Option<State<f64, M>> {
        self.last[0].added.get(cell).map(|&added| widen(&added.into()) * self.volume)
    }

    /// What they added to the whole grid in the last step.
    pub fn added(&self) -> State<f64, M> {
        self.added
    }

    /// What has passed an end in all steps.
    pub fn total_through(&self, end: Side) -> State<f64, M> {
        self.total_through[0][end.index()]
    }

    /// What has been added to the whole grid in all steps.
    pub fn total_added(&self) -> State<f64, M> {
        self.total_added
    }

    pub(super) fn new<const D: usize>(subdomain: &Subdomain<D>) -> Result<Self, Error> {
        let ledgers = || {
            (0..D).map(|axis| Ledger::new(&Lines::new(*subdomain, axis))).collect::<Result<_, _>>()
        };
        Ok(Self {
            volume: subdomain.cell_volume(),
            last: ledgers()?,
            pending: ledgers()?,
            through: vec![[State::zeros(); 2]; D],
            total_through: vec![[State::zeros(); 2]; D],
            added: State::zeros(),
            total_added: State::zeros(),
        })
    }

    pub(super) fn pending(&mut self) -> &mut [Ledger<F, M>] {
        &mut self.pending
    }

    /// The pending step stands.
    pub(super) fn accept<const D: usize>(
        &mut self,
        subdomain: &Subdomain<D>,
        processes: &impl Processes,
    ) {
        std::mem::swap(&mut self.last, &mut self.pending);
        self.added = State::zeros();
        for (axis, ledger) in self.last.iter().enumerate() {
            let (lines, cells) = (Lines::new(*subdomain, axis), subdomain.parts[axis].cells());
            // What passed the two ends, and what was added. Adding to a negative zero changes no bit.
            let mut sums = [-State::<f64, M>::zeros(); 3];
            for line in (0..lines.count).filter(|&line| lines.place(line).is_own()) {
                for end in (0..2).filter(|&end| subdomain.is_outer(axis, end)) {
                    sums[end] += ledger.passed_at(line, end * cells);
                }
                for run in
                    cut_into(cells, SUMMED_TOGETHER).map(|run| &ledger.added[line * cells..][run])
                {
                    sums[2] += state!(|k| run.iter().map(|u| u[k].to_f64()).sum::<f64>());
                }
            }
            let mut sums = sums.map(<[f64; M]>::from);
            processes.add_up(sums.as_flattened_mut());
            let [left, right, added] = sums.map(|sum| State::from(sum) * self.volume);
            self.through[axis] = [left, right];
            (0..2).for_each(|end| self.total_through[axis][end] += self.through[axis][end]);
            self.added += added;
        }
        self.total_added += self.added;
    }
}

/// A [`Budget`](crate::Budget) in `D` dimensions, borrowed from a solver or a workspace.
///
/// Each figure is an amount: a state times a volume. What passes a face counts as positive along its
/// axis. So the [`integral`](super::Solver::integral) of the states changes by what passed the left sides,
/// less what passed the right ones, plus what was added, to round-off.
///
/// On ranks, the figures of sides and of the whole grid cover all of them. Each rank has those of its own
/// faces and cells.
///
/// ```
/// use monoflux::cartesian::{Advection, Solver};
/// use monoflux::{Grid, boundaries::Side};
///
/// let builder = Solver::builder(Advection::new([2.0, -1.0])?, [Grid::new(0.0, 1.0, 10)?; 2]);
/// let mut solver = builder.budget(true).initial(|_| 3.0).build()?;
/// solver.advance_to(0.5)?;
/// let [along_x, along_y] = solver.budget().unwrap().total_through(Side::Right);
/// assert!((along_x[0] - 3.0).abs() < 1e-13 && (along_y[0] + 1.5).abs() < 1e-13);
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct FieldBudget<'a, const M: usize, const D: usize, F: Precision = f64> {
    pub(super) budget: &'a Budget<M, F>,
    pub(super) subdomain: &'a Subdomain<D>,
}

impl<const M: usize, const D: usize, F: Precision> FieldBudget<'_, M, D, F> {
    /// What passed a cell's left face along an axis in the last step. Along that axis, the index may be one
    /// past the last cell's, for its right face. `None` for any other face, or an axis that the grid lacks.
    pub fn through_face(&self, axis: usize, face: [usize; D]) -> Option<State<f64, M>> {
        let (cells, mut cell) = (self.subdomain.cells().into_iter().nth(axis)?, face);
        cell[axis] -= usize::from(face[axis] == cells.end);
        let line = Lines::new(*self.subdomain, axis).through(cell)?;
        Some(self.budget.last[axis].passed_at(line, face[axis] - cells.start) * self.budget.volume)
    }

    /// For each axis, what passed its side at this end in the last step.
    pub fn through(&self, end: Side) -> [State<f64, M>; D] {
        std::array::from_fn(|axis| self.budget.through[axis][end.index()])
    }

    /// What the source, and any non-conservative product, added to a cell in the last step. `None` if this
    /// process does not hold it.
    pub fn added_to(&self, cell: [usize; D]) -> Option<State<f64, M>> {
        let in_sweeps = self.budget.last.iter().zip(self.subdomain.cells()).enumerate().map(
            |(axis, (ledger, cells))| {
                let line = Lines::new(*self.subdomain, axis).through(cell)?;
                Some(widen(&ledger.added[line * cells.len() + (cell[axis] - cells.start)].into()))
            },
        );
        in_sweeps.sum::<Option<State<f64, M>>>().map(|added| added * self.budget.volume)
    }

    /// What they added to the whole grid in the last step.
    pub fn added(&self) -> State<f64, M> {
        self.budget.added
    }

    /// For each axis, what has passed its side at this end in all steps.
    pub fn total_through(&self, end: Side) -> [State<f64, M>; D] {
        std::array::from_fn(|axis| self.budget.total_through[axis][end.index()])
    }

    /// What has been added to the whole grid in all steps.
    pub fn total_added(&self) -> State<f64, M> {
        self.budget.total_added
    }
}

impl<const M: usize, F: Precision> fmt::Debug for Budget<M, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget")
            .field("total_through", &self.total_through)
            .field("total_added", &self.total_added)
            .finish_non_exhaustive()
    }
}
