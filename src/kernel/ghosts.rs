//! The ghost cells of both ends.

use super::passes::Layer;
use super::{Cells, Fault, FaultKind, Kernel};
use crate::boundaries::Side;
use crate::error::allocate;
use crate::state::{state, widen};
use crate::traits::boundary::EndKind;
use crate::{Error, Grid, Location, Precision, Real, State};

const SIDES: [Side; 2] = [Side::Left, Side::Right];

#[derive(Clone)]
pub(super) struct Ghosts<T, const M: usize> {
    /// For the left end and the right, by depth.
    pub outside: [Vec<State<T, M>>; 2],
    /// The cells from each end inwards.
    pub inside: [Vec<State<T, M>>; 2],
    /// How many ghost cells the host's arrays hold at each end. With none, the boundaries fill them.
    pub from_host: usize,
}

impl<T: Copy, const M: usize> Ghosts<T, M> {
    pub fn new(zero: T, halo: usize, from_host: bool) -> Result<Self, Error> {
        let layer = || allocate(state!(|_| zero), halo);
        Ok(Self {
            outside: [layer()?, layer()?],
            inside: [layer()?, layer()?],
            from_host: if from_host { halo } else { 0 },
        })
    }

    /// Fills the first `depth` ghost cells of each end, and checks those that come from outside.
    pub fn fill<F: Precision>(
        &mut self,
        kernel: &Kernel<T, F, M>,
        cells: &dyn Cells<T, M>,
        grid: &Grid,
        t: f64,
        depth: usize,
    ) -> Result<(), Fault<M>>
    where
        T: Real<F>,
    {
        let (first, end) = (self.from_host, self.from_host + grid.cells());
        let known = depth.max(3).min(grid.cells());
        cells.gather(first, &mut self.inside[0][..known]);
        cells.gather(end - known, &mut self.inside[1][..known]);
        self.inside[1][..known].reverse();
        if self.from_host > 0 {
            cells.gather(first - depth, &mut self.outside[0][..depth]);
            self.outside[0][..depth].reverse();
            cells.gather(end, &mut self.outside[1][..depth]);
        } else {
            self.apply_boundaries(kernel, grid, t, depth);
        }
        for end in 0..2 {
            if self.from_host > 0 || kernel.settings.ends[end] == EndKind::Open {
                let usable = |u: &State<T, M>| {
                    u.iter().all(|u| u.is_finite()) && kernel.system.admissible(u)
                };
                if let Some(depth) = self.outside[end][..depth].iter().position(|u| !usable(u)) {
                    return Err(self.fault(kernel, grid, t, end, depth));
                }
            }
        }
        Ok(())
    }

    /// On a grid shorter than the halo, one end's ghost cells are the next cells in from the other.
    fn apply_boundaries<F>(&mut self, kernel: &Kernel<T, F, M>, grid: &Grid, t: f64, depth: usize) {
        let reflect = |u: &State<T, M>| kernel.system.reflect(u);
        for start in (0..depth).step_by(grid.cells()) {
            let depths = start..depth.min(start + grid.cells());
            if start > 0 {
                for end in 0..2 {
                    let beyond = &self.outside[1 - end][start - grid.cells()..][..depths.len()];
                    self.inside[end][depths.clone()].copy_from_slice(beyond);
                }
            }
            for (end, side) in SIDES.into_iter().enumerate() {
                let (inside, opposite) = (&self.inside[end], &self.inside[1 - end]);
                let layer = Layer { side, grid, t, inside, opposite, reflect: &reflect };
                kernel.ends[end].fill(&layer, depths.clone(), &mut self.outside[end]);
            }
        }
    }

    pub fn location(grid: &Grid, t: f64, end: usize, depth: usize) -> Location {
        Location {
            node: end * (grid.cells() - 1),
            x: SIDES[end].ghost_centre(grid, depth),
            t,
            ghost: true,
        }
    }

    pub fn fault<F: Precision>(
        &self,
        kernel: &Kernel<T, F, M>,
        grid: &Grid,
        t: f64,
        end: usize,
        depth: usize,
    ) -> Fault<M>
    where
        T: Real<F>,
    {
        let u = &self.outside[end][depth];
        let kind = FaultKind::of_state(widen(u), kernel.system.admissible(u));
        Fault { stage: 0, at: Self::location(grid, t, end, depth), kind }
    }
}
