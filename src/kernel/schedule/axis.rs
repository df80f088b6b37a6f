//! What a schedule keeps for each axis.

use crate::error::allocate;
use crate::kernel::cells::{Cells, Line, Lines};
use crate::kernel::ends::{Beyond, Ends, Halos};
use crate::kernel::setup::Kernel;
use crate::{Error, Precision, Real, State};

#[derive(Clone)]
pub(super) struct Axis<T, F, const M: usize, const D: usize> {
    pub kernel: Kernel<T, F, M>,
    pub lines: Lines<D>,
    pub halos: Halos<T, M>,
    /// Each line's edge cells at the step's start, if an open end may meet them after another sweep.
    pub first_edges: Vec<[State<T, M>; 2]>,
}

impl<T: Real<F>, F: Precision, const M: usize, const D: usize> Axis<T, F, M, D> {
    pub fn new(kernel: &Kernel<T, F, M>, lines: Lines<D>) -> Result<Self, Error> {
        let has_neighbours =
            lines.subdomain.has_neighbours(lines.axis, kernel.method.is_periodic());
        let edges = if D > 1 && kernel.method.has_open_end() { lines.count } else { 0 };
        Ok(Self {
            kernel: kernel.clone(),
            lines,
            halos: Halos::new(lines.count, kernel.plan.halo(), has_neighbours)?,
            first_edges: allocate([State::zeros(); 2], edges)?,
        })
    }

    /// The line of this number, with what lies past its ends.
    pub fn ends<'a>(&'a self, number: usize, line: Line<'a, T, M>, t: f64) -> Ends<'a, T, F, M> {
        let Self { kernel, lines, halos, .. } = self;
        let beyond = |end| match halos.of_line(number, end) {
            Some(sent) => Beyond::Rank(sent),
            None if lines.subdomain.host_ghosts[lines.axis][end] > 0 => Beyond::Host,
            None => Beyond::Boundary,
        };
        let (grid, whole, place) = (lines.grid(), lines.whole(), lines.place(number));
        Ends {
            kernel,
            line,
            beyond: [beyond(0), beyond(1)],
            grid,
            whole,
            wholes: &lines.subdomain.whole,
            place,
            t,
            before_sweeps: None,
        }
    }

    /// The same for each of the grid's own lines, where it lies.
    pub fn own_lines<'a>(
        &'a self,
        cells: &'a dyn Cells<T, M>,
        t: f64,
    ) -> impl Iterator<Item = Ends<'a, T, F, M>> {
        let ends = move |number| self.ends(number, self.lines.line(cells, number), t);
        (0..self.lines.count).map(ends).filter(|ends| ends.place.is_own())
    }
}
