//! Keeps the ghost nodes behind a wall the mirror image of the grid.
//!
//! The flux does that by itself. A source such as gravity does not, and the wall would leak.

use std::ops::Range;

use super::field::{FIRST, Field, load, store};
use super::passes::SystemPass;
use super::tile::{Level, Tile};
use crate::state::state;
use crate::traits::boundary::EndKind;
use crate::{Precision, Real};

pub(super) struct Walls<'a, T, F, const M: usize> {
    system: &'a dyn SystemPass<T, F, M>,
    /// For each wall, the sum of the indices of any node and its image.
    sums: [Option<isize>; 2],
}

impl<'a, T: Real<F>, F: Precision, const M: usize> Tile<'a, T, F, M> {
    /// `None` unless a source acts and a wall is in reach.
    pub fn walls(&self, level: Level) -> Option<Walls<'a, T, F, M>> {
        let settings = &self.kernel.settings;
        settings.order?;
        let sums = [0, 1].map(|end| {
            let face = (FIRST + end * self.grid.cells()) as isize - self.output.start as isize;
            let in_reach = (self.valid.start as isize..=self.valid.end as isize).contains(&face);
            (settings.ends[end] == EndKind::Wall && in_reach)
                .then(|| 2 * face - level.shift() as isize)
        });
        (sums != [None; 2]).then_some(Walls { system: &*self.kernel.system, sums })
    }
}

impl<T: Real<F>, F: Precision, const M: usize> Walls<'_, T, F, M> {
    /// `parity` is 1 for states, and −1 for fluxes. A node on a wall is averaged with its own image.
    pub fn impose(&self, field: &mut Field<T, M>, nodes: &Range<usize>, parity: F) {
        let within = |i: isize| usize::try_from(i).ok().filter(|i| nodes.contains(i));
        // Outwards from both walls in step, since on a short grid an image may be a ghost of the other.
        for depth in 0..FIRST as isize {
            for (end, sum) in self.sums.into_iter().enumerate() {
                let Some(sum) = sum else { continue };
                let ghost = if end == 0 {
                    sum.div_euclid(2) - depth
                } else {
                    (sum + 1).div_euclid(2) + depth
                };
                if let (Some(ghost), Some(image)) = (within(ghost), within(sum - ghost)) {
                    let u = load(field, image);
                    let reflected = self.system.reflect(&u);
                    let half = F::from_f64(0.5);
                    let mirrored = state!(|k| if ghost == image {
                        (u[k] + reflected[k] * parity) * half
                    } else {
                        reflected[k] * parity
                    });
                    store(field, ghost, &mirrored);
                }
            }
        }
    }
}
