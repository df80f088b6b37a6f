//! Slopes beside an axis of symmetry, for a system with a [`Radius`](Coefficient::Radius) `r`.
//!
//! Its unknowns are `r·u`. With these slopes a step is exact where `u` is linear in `r`, which is what keeps it second
//! order in the first cell. A wall's mirror puts a kink in `r`, and a limiter would flatten that.

use crate::kernel::tile::Rows;
use crate::state::state;
use crate::traits::levels::Levels;
use crate::{Coefficient, FluxSystem, Precision, Real, State};

/// Its component, or `M` if the system has none.
pub(crate) const fn radius_of<S: FluxSystem<M, F>, const M: usize, F: Precision>() -> usize {
    let mut k = S::UNKNOWNS;
    while k < M && !matches!(S::COEFFICIENTS[k - S::UNKNOWNS], Coefficient::Radius) {
        k += 1;
    }
    k
}

/// The limited slopes of a centre's levels, with the radius's own. At a kink that is the difference on its one side.
#[inline(always)]
pub(super) fn with_radial_slope<S: FluxSystem<M, F>, T: Real<F>, F: Precision, const M: usize>(
    v: &Rows<T, M>,
    i: usize,
    slope: &State<T, M>,
) -> State<T, M> {
    let radius = const { radius_of::<S, M, F>() };
    let Some(r) = v.get(radius) else { return *slope };
    let [behind, ahead] = [r[i] - r[i - 1], r[i + 1] - r[i]];
    let is_straight = behind.value() * ahead.value() > F::zero();
    let own = (behind + ahead) * if is_straight { F::from_f64(0.5) } else { F::one() };
    state!(|k| if k == radius { own } else { slope[k] })
}

/// A state's slope without what the radius adds. The edges that it gives are sound on the axis too.
#[inline(always)]
pub(super) fn at_fixed_radius<S: FluxSystem<M, F>, F: Precision, const M: usize>(
    u: &State<F, M>,
    slope: &State<F, M>,
) -> State<F, M> {
    let radius = const { radius_of::<S, M, F>() };
    let Some((&r, &widening)) = u.get(radius).zip(slope.get(radius)) else { return *slope };
    let share = widening / r;
    state!(|k| if k < S::UNKNOWNS || k == radius { slope[k] - u[k] * share } else { slope[k] })
}

/// A face's slope, and the state and the slope that its flux is predicted from. Only an inner wall's are changed.
///
/// That holds the mean radius `r + Δr/4` of a half-cell, while the next face has `r + Δr`. All three are taken back to the
/// wall's own `r`. The flow out of the half-cell passes at `r + Δr/2`, which on the axis doubles the predictor's divergence.
#[inline(always)]
pub(super) fn on_inner_wall<S: FluxSystem<M, F>, T: Real<F>, F: Precision, const M: usize>(
    v: &Rows<T, M>,
    i: usize,
    given @ [slope, middle, middle_slope]: [State<T, M>; 3],
) -> [State<T, M>; 3] {
    let Some(mean) = v.get(const { radius_of::<S, M, F>() }) else { return given };
    let quarter = (mean[i - 1].lesser(mean[i + 1]) - mean[i]).greater(T::zero()) / F::from_f64(3.0);
    // A trace of the radius is left, so that the state can still be divided by it.
    let share = (T::one() - quarter / mean[i]).greater(F::EPSILON.sqrt().into());
    let diverging = share * (-share + F::from_f64(2.0));
    [
        state!(|k| slope[k] * share),
        state!(|k| middle[k] * share),
        state!(|k| middle_slope[k] * diverging),
    ]
}
