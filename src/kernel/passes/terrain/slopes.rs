//! The slopes of a layer's columns, and their values at a cell's edges.

use super::{Layer, bed_of};
use crate::cubic::minmod;
use crate::kernel::tile::{Rows, load};
use crate::state::state;
use crate::traits::levels::Levels;
use crate::{FluxSystem, Precision, Real, State};

/// Which slopes a cell has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    None,
    /// Only the one that drives it.
    Surface,
    All,
}

/// The surface has a minmod slope. The depth has that less the bed's, as far as it stays monotone, and past
/// that the bed gives way. Steeper limiters let a film's edges cross, which dams it and adds energy.
#[inline(always)]
pub(super) fn limited_slope<S: FluxSystem<M, F>, T: Real<F>, F: Precision, const M: usize>(
    columns: &Rows<T, M>,
    i: usize,
    detail: Detail,
) -> State<T, M> {
    let ([behind, here, ahead], bed) =
        ([load(columns, i - 1), load(columns, i), load(columns, i + 1)], bed_of::<S, M, F>());
    let [back, forth]: [State<T, M>; 2] =
        [state!(|k| here[k] - behind[k]), state!(|k| ahead[k] - here[k])];
    let surface = minmod(back[0] + back[bed], forth[0] + forth[bed]);
    let steepest = minmod(back[0], forth[0]) * F::from_f64(2.0);
    let depth = minmod(surface - minmod(back[bed], forth[bed]), steepest);
    // A velocity that is slight in deep water is violent in the shallows beside it, and no guide to a slope.
    let back_likeness = behind[0].lesser(here[0]) / behind[0].greater(here[0]);
    let forth_likeness = ahead[0].lesser(here[0]) / ahead[0].greater(here[0]);
    let is_sloped = (here[0] > F::zero()) & (detail != Detail::None);
    state!(|k| match k {
        _ if !is_sloped => T::zero(),
        _ if detail != Detail::All =>
            if k == bed {
                surface
            } else {
                T::zero()
            },
        0 => depth,
        _ if k == bed => surface - depth,
        _ if k >= S::UNKNOWNS => T::zero(),
        _ => minmod(back[k] * back_likeness, forth[k] * forth_likeness),
    })
}

impl Layer {
    /// A column's depth and velocity at a share of its cell from the centre.
    #[inline(always)]
    pub(super) fn edge<F: Precision, T: Real<F>, const M: usize>(
        &self,
        column: &State<T, M>,
        slope: &State<T, M>,
        offset: F,
    ) -> State<T, M> {
        state!(|k| if (k == 0) | (k == self.discharge) {
            column[k] + slope[k] * offset
        } else {
            column[k]
        })
    }
}
