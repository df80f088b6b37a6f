//! Solid cells cut each line into **stretches** of fluid, each of which is stepped as a line of its own.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use super::lines::Lines;
use crate::Error;
use crate::boundaries::BoundaryKind;
use crate::error::{allocate, reserve, setup};
use crate::grid::{Mask, SolidSide, Subdomain};
use crate::kernel::processes::Processes;

/// A longest run of a subdomain's fluid cells on a line.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    cells: [u32; 2],
    /// See [`walls`](Self::walls).
    walls: [Option<u8>; 2],
}

impl Stretch {
    /// Counted from the line's first.
    pub fn cells(self) -> Range<usize> {
        self.cells[0] as usize..self.cells[1] as usize
    }

    /// For each end, the cells from there to a solid one, if a step can reach that. There are none unless the stretch
    /// goes on in another rank, in a host's ghost cells, or round a ring.
    pub fn walls(self) -> [Option<usize>; 2] {
        self.walls.map(|cells| cells.map(usize::from))
    }

    /// Those solid faces as the whole grid counts them, on a line that starts at this cell.
    pub fn solid_faces(self, first: usize) -> [Option<isize>; 2] {
        [0, 1].map(|end| {
            let outwards = isize::from(self.walls[end]?) * [-1, 1][end];
            Some(first as isize + self.cells[end] as isize + outwards)
        })
    }
}

/// Those of all the lines along one axis. They are numbered line by line.
#[derive(Clone)]
pub(crate) struct Stretches {
    /// On each line.
    cells: u32,
    /// Without a mask, each line is one stretch.
    masked: Option<Arc<Masked>>,
}

struct Masked {
    list: Vec<Stretch>,
    /// Where in the list each line's begin, and where the last one's end.
    starts: Vec<u32>,
    /// Of each open end of the whole grid that is held.
    sides: [Option<SolidSide>; 2],
}

impl Stretches {
    /// The numbers of a line's.
    pub fn on(&self, line: usize) -> Range<usize> {
        self.masked.as_ref().map_or(line..line + 1, |masked| {
            masked.starts[line] as usize..masked.starts[line + 1] as usize
        })
    }

    pub fn get(&self, number: usize) -> Stretch {
        let whole = Stretch { cells: [0, self.cells], walls: [None; 2] };
        self.masked.as_ref().map_or(whole, |masked| masked.list[number])
    }

    pub fn sides(&self) -> &[Option<SolidSide>; 2] {
        self.masked.as_ref().map_or(&[None, None], |masked| &masked.sides)
    }
}

/// Of a subdomain. Clones share their lists.
#[derive(Clone)]
pub(crate) struct Solids<const D: usize> {
    /// For each cell of its array, if there is a mask.
    cells: Option<Arc<Vec<bool>>>,
    pub fluid_cells: usize,
    pub along: [Stretches; D],
}

impl<const D: usize> Solids<D> {
    /// `ends` are the boundaries of each axis. Walls are looked for up to `reach` cells past the subdomain.
    pub fn new(
        mask: Option<&Mask>,
        subdomain: Subdomain<D>,
        ends: [[BoundaryKind; 2]; D],
        reach: usize,
        processes: &impl Processes,
    ) -> Result<Self, Error> {
        let mut along =
            subdomain.parts.map(|grid| Stretches { cells: grid.cells() as u32, masked: None });
        let count = processes.agree(subdomain.count())?;
        let Some(mask) = mask else { return Ok(Self { cells: None, fluid_cells: count, along }) };
        let mut cells =
            processes.agree(mask.check(&subdomain).and_then(|()| allocate(false, count)))?;
        for (index, is_solid) in cells.iter_mut().enumerate() {
            *is_solid = mask.covers(&subdomain, subdomain.cell_at(index));
        }
        for (axis, ends) in ends.into_iter().enumerate() {
            let search =
                Search { mask, stored: &cells, lines: Lines::new(subdomain, axis), ends, reach };
            along[axis].masked = Some(Arc::new(processes.agree(search.stretches())?));
            search.compare_with_neighbours(processes)?;
        }
        let fluid_cells = cells.iter().filter(|&&is_solid| !is_solid).count();
        Ok(Self { cells: Some(Arc::new(cells)), fluid_cells, along })
    }

    /// Whether each cell of the array is solid, if there is a mask.
    pub fn cells(&self) -> Option<&[bool]> {
        self.cells.as_ref().map(|cells| &cells[..])
    }

    /// Of the cell at this place in the array.
    pub fn contains(&self, index: usize) -> bool {
        self.cells().is_some_and(|cells| cells[index])
    }
}

/// For the stretches along one axis.
struct Search<'a, const D: usize> {
    mask: &'a Mask,
    stored: &'a [bool],
    lines: Lines<D>,
    ends: [BoundaryKind; 2],
    reach: usize,
}

impl<const D: usize> Search<'_, D> {
    fn stretches(&self) -> Result<Masked, Error> {
        let Self { mask, lines: lines @ Lines { subdomain, axis, .. }, ends, .. } = self;
        let mut starts = allocate(0, lines.count + 1)?;
        for line in 0..lines.count {
            starts[line + 1] = starts[line] + self.fluid_on(line).count() as u32;
        }
        let mut list = reserve(starts[lines.count] as usize)?;
        for line in 0..lines.count {
            list.extend(self.fluid_on(line).map(|cells| {
                let wall = |end| self.outwards(line, &cells, end).position(|is_solid| is_solid);
                let walls = [0, 1].map(|end| wall(end).map(|cells| cells as u8));
                Stretch { cells: [cells.start as u32, cells.end as u32], walls }
            }));
        }
        let [left, right] = [0, 1].map(|end| {
            let is_open = ends[end] == BoundaryKind::Open && subdomain.is_outer(*axis, end);
            is_open.then(|| SolidSide::new(mask, subdomain, *axis, end)).transpose()
        });
        Ok(Masked { list, starts, sides: [left?, right?] })
    }

    fn fluid_on(&self, line: usize) -> impl Iterator<Item = Range<usize>> {
        let (cells, mut end) = (self.lines.grid().cells(), 0);
        let is_solid = move |cell: usize| self.is_solid(line, cell as isize) == Some(true);
        std::iter::from_fn(move || {
            let start = (end..cells).find(|&cell| !is_solid(cell))?;
            end = (start..cells).find(|&cell| is_solid(cell)).unwrap_or(cells);
            Some(start..end)
        })
    }

    /// Whether each cell within reach past one end of some is solid.
    fn outwards(
        &self,
        line: usize,
        cells: &Range<usize>,
        end: usize,
    ) -> impl Iterator<Item = bool> {
        let (first, step) = [(cells.start as isize - 1, -1), (cells.end as isize, 1)][end];
        (0..self.reach as isize).map_while(move |depth| self.is_solid(line, first + step * depth))
    }

    /// Of a cell that is counted from the line's first. `None` past a boundary, or past a host's ghost cells.
    fn is_solid(&self, line: usize, cell: isize) -> Option<bool> {
        let (lines @ Lines { subdomain, axis, .. }, start) = (&self.lines, self.lines.start(line));
        if let Some(index) =
            lines.own().start.checked_add_signed(cell).filter(|&index| index < lines.length)
        {
            return Some(self.stored[start + index * lines.stride]);
        }
        let (mut whole, count) = (subdomain.cell_at(start), lines.whole().cells() as isize);
        whole[*axis] = subdomain.first[*axis] as isize + cell;
        if self.ends[0] == BoundaryKind::Periodic {
            whole[*axis] = whole[*axis].rem_euclid(count);
        }
        (0..count).contains(&whole[*axis]).then(|| self.mask.covers(subdomain, whole))
    }

    /// Each rank asks its own mask about its neighbours' cells, and would leak if they had another.
    fn compare_with_neighbours(&self, processes: &impl Processes) -> Result<(), Error> {
        let (lines, cells) = (&self.lines, self.lines.grid().cells());
        let has_neighbour =
            lines.subdomain.has_neighbours(lines.axis, self.ends[0] == BoundaryKind::Periodic);
        // A few bits are dropped, so that a float holds the rest.
        let digest = |from: Range<usize>, end: usize, is_wanted: bool| {
            let mut hasher = DefaultHasher::new();
            for line in if is_wanted { 0..lines.count } else { 0..0 } {
                self.outwards(line, &from, end).for_each(|is_solid| is_solid.hash(&mut hasher));
            }
            vec![(hasher.finish() >> 12) as f64; is_wanted.into()]
        };
        let mut differs = false;
        for end in 0..2 {
            let own = digest(end * cells..end * cells, 1 - end, has_neighbour[end]);
            let expected = digest(0..cells, 1 - end, has_neighbour[1 - end]);
            let mut received = expected.clone();
            processes.shift(lines.axis, end, &own, &mut received);
            differs |= received != expected;
        }
        setup(
            !processes.any(differs),
            "the ranks' solid cells differ; give each the same mask, for the whole grid",
        )
    }
}
