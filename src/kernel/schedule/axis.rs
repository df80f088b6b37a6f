//! What a schedule keeps for each axis.

use crate::error::allocate;
use crate::kernel::cells::{Cells, Line, Lines, Stretch, Stretches};
use crate::kernel::ends::{Beyond, Ends, Halos};
use crate::kernel::setup::Kernel;
use crate::{Error, Precision, Real, State};

#[derive(Clone)]
pub(super) struct Axis<T, F, const M: usize, const D: usize> {
    pub kernel: Kernel<T, F, M>,
    pub lines: Lines<D>,
    pub stretches: Stretches,
    pub halos: Halos<T, M>,
    /// Each line's edge cells at the step's start, if an open end may meet them after another sweep.
    pub first_edges: Vec<[State<T, M>; 2]>,
}

impl<T: Real<F>, F: Precision, const M: usize, const D: usize> Axis<T, F, M, D> {
    pub fn new(
        kernel: &Kernel<T, F, M>,
        lines: Lines<D>,
        stretches: Stretches,
    ) -> Result<Self, Error> {
        let has_neighbours =
            lines.subdomain.has_neighbours(lines.axis, kernel.method.is_periodic());
        let edges = if D > 1 && kernel.method.has_open_end() { lines.count } else { 0 };
        Ok(Self {
            kernel: kernel.clone(),
            lines,
            stretches,
            halos: Halos::new(lines.count, kernel.plan.halo(), has_neighbours)?,
            first_edges: allocate([State::zeros(); 2], edges)?,
        })
    }

    /// A stretch of the line of this number, with what lies past its ends.
    pub fn ends<'a>(
        &'a self,
        number: usize,
        line: Line<'a, T, M>,
        stretch: Stretch,
        t: f64,
    ) -> Ends<'a, T, F, M> {
        let (Self { kernel, lines, halos, .. }, cells, walls) =
            (self, stretch.cells(), stretch.walls());
        let (is_whole, last) =
            (cells.len() == lines.grid().cells(), lines.grid().cells() as isize - 1);
        let beyond = |end| match halos.of_line(number, end) {
            _ if walls[end] == Some(0) => Beyond::Solid,
            Some(sent) => Beyond::Rank(sent),
            None if lines.subdomain.host_ghosts[lines.axis][end] > 0 => Beyond::Host,
            None if kernel.method.is_periodic() && !is_whole => {
                Beyond::Ring([last, -(cells.start as isize)][end])
            }
            None => Beyond::Boundary,
        };
        let mut place = lines.place(number);
        place.cell[lines.axis] += cells.start;
        Ends {
            kernel,
            line: line.from(cells.start),
            beyond: [beyond(0), beyond(1)],
            walls,
            solid_sides: self.stretches.sides(),
            grid: if is_whole { *lines.grid() } else { lines.grid().run(cells) },
            whole: lines.whole(),
            wholes: &lines.subdomain.whole,
            place,
            t,
            before_sweeps: None,
        }
    }

    /// The same for each stretch of the grid's own lines, where it lies.
    pub fn own_lines<'a>(
        &'a self,
        cells: &'a dyn Cells<T, M>,
        t: f64,
    ) -> impl Iterator<Item = Ends<'a, T, F, M>> {
        let on_line = move |number| {
            let stretches = self.stretches.on(number).map(|stretch| self.stretches.get(stretch));
            stretches
                .map(move |stretch| self.ends(number, self.lines.line(cells, number), stretch, t))
        };
        (0..self.lines.count).flat_map(on_line).filter(|ends| ends.place.is_own())
    }
}
