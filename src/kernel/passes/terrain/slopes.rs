//! The slopes of a layer's columns, and their values at a cell's edges.

use super::{Layer, bed_of, root};
use crate::cubic::minmod;
use crate::kernel::tile::{Rows, load};
use crate::state::state;
use crate::traits::levels::Levels;
use crate::{FluxSystem, Precision, Real, State};

/// The share of its celerity by which a cell's velocity may be changed, so that its discharge is monotone too.
/// In slow water the discharge is what is smooth, and in fast films the velocity is.
/// Test: `rivers::no_rough_bed_makes_an_open_end_unstable`.
const VELOCITY_LEEWAY: f64 = 0.25;

impl Layer {
    /// The surface has a minmod slope. The depth has that less the bed's, as far as it stays monotone, and past
    /// that the bed gives way.
    #[inline(always)]
    pub(super) fn limited_slope<S: FluxSystem<M, F>, T: Real<F>, F: Precision, const M: usize>(
        &self,
        columns: &Rows<T, M>,
        i: usize,
        weight: F,
    ) -> State<T, M> {
        let [behind, here, ahead] = [load(columns, i - 1), load(columns, i), load(columns, i + 1)];
        let [back, forth]: [State<T, M>; 2] =
            [state!(|k| here[k] - behind[k]), state!(|k| ahead[k] - here[k])];
        let (bed, two) = (bed_of::<S, M, F>(), F::from_f64(2.0));
        let surface = minmod(back[0] + back[bed], forth[0] + forth[bed]);
        let depth =
            minmod(surface - minmod(back[bed], forth[bed]), minmod(back[0], forth[0]) * two);
        // A velocity that is slight in deep water is violent in the shallows beside it, and no guide to a slope.
        let back_likeness = behind[0].lesser(here[0]) / behind[0].greater(here[0]);
        let forth_likeness = ahead[0].lesser(here[0]) / ahead[0].greater(here[0]);
        let carried: State<T, M> =
            state!(|k| minmod(back[k] * back_likeness, forth[k] * forth_likeness));

        let (velocity, discharge) = (self.along(&here), here[0] * self.along(&here));
        let steepest = minmod(
            discharge - behind[0] * self.along(&behind),
            ahead[0] * self.along(&ahead) - discharge,
        ) * two;
        let implied = velocity * depth + here[0] * self.along(&carried);
        let correction = self.within_leeway((minmod(implied, steepest) - implied) / here[0], here[0]);
        let slope: State<T, M> = state!(|k| match k {
            0 => depth,
            _ if k == bed => surface - depth,
            _ if k >= S::UNKNOWNS => T::zero(),
            _ => carried[k] + if k == self.discharge { correction } else { T::zero() },
        });
        state!(|k| if here[0] > F::zero() { slope[k] * weight } else { T::zero() })
    }

    /// A column's depth and velocity at a share of its cell from the centre. The discharge varies linearly.
    #[inline(always)]
    pub(super) fn edge<F: Precision, T: Real<F>, const M: usize>(
        &self,
        column: &State<T, M>,
        slope: &State<T, M>,
        offset: F,
    ) -> State<T, M> {
        let (deepening, speeding) = (slope[0] * offset, self.along(slope) * offset);
        let depth = column[0] + deepening;
        let correction = self.within_leeway(-speeding * deepening / depth, depth);
        let change = speeding + if Self::is_wet(depth) { correction } else { T::zero() };
        state!(|k| match k {
            0 => depth,
            _ => if k == self.discharge { column[k] + change } else { column[k] },
        })
    }

    #[inline(always)]
    fn within_leeway<F: Precision, T: Real<F>>(&self, change: T, depth: T) -> T {
        let most = root(depth * self.gravity::<F>()) * F::from_f64(VELOCITY_LEEWAY);
        change.lesser(most).greater(-most)
    }
}
