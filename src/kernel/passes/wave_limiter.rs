//! Limiting the waves of one node, once its eigenvectors are known.

use super::sensor::{excess, fraction, noise};
use super::slopes::SlopeInput;
use super::wave_kinds::Kinds;
use crate::cubic::minmod;
use crate::eigen::in_step::MAX_COMPONENTS;
use crate::kernel::tile::load;
use crate::reconstructions::Stencil;
use crate::state::{apply, apply_in_pairs, array_from_fn, state, sum_in_pairs};
use crate::tuning::{BACKWARDS, COLD, WEAK_WAVE};
use crate::{Eigenvectors, Precision, Real, Reconstruction, State};

/// One node of what is to have slopes.
#[derive(Clone, Copy)]
pub(super) struct RoughNode<'a, T, const M: usize> {
    pub data: SlopeInput<'a, T, M>,
    pub i: usize,
    /// Its unlimited slope.
    pub estimate: &'a State<T, M>,
    /// How rough its components are. No wave is limited further than that.
    pub share: T,
}

/// A scheme's limiter and its settings.
pub(super) struct WaveLimiter<'a, R, F> {
    pub limiter: &'a R,
    /// How far it steepens contacts: 1 or 0.
    pub steepening: F,
    pub tolerance: F,
}

impl<R, F: Copy> Clone for WaveLimiter<'_, R, F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, F: Copy> Copy for WaveLimiter<'_, R, F> {}

/// The limiter on each wave alike.
#[inline(always)]
pub(super) fn limit_plainly<F: Precision, T: Real<F>, const M: usize>(
    limiter: &impl Reconstruction<F>,
    vectors: &Eigenvectors<T, M>,
    RoughNode { data: data @ SlopeInput { levels: v, .. }, i, estimate, .. }: RoughNode<'_, T, M>,
) -> State<T, M> {
    let (value, estimate) = (apply(&vectors.left, &load(v, i)), apply(&vectors.left, estimate));
    // Spelt out, since the bounds checks of a loop over them would keep the last vector scalar.
    let near = [load(v, i - 2), load(v, i - 1), load(v, i), load(v, i + 1), load(v, i + 2)];
    let [a, b, c, d] = array_from_fn(
        #[inline(always)]
        |j| apply(&vectors.left, &state!(|k| near[j + 1][k] - near[j][k])),
    );
    let waves = state!(|k| {
        let stencil = Stencil::of_differences(value[k], [a[k], b[k], c[k], d[k]], estimate[k]);
        limiter.slope(&data.place(i, stencil))
    });
    apply(&vectors.right, &waves)
}

/// The limiter on each wave as far as that wave is rough, and as its kind needs.
///
/// If one wave's roughness limited the others, a tiny change in a faint wave would move the slope of a large
/// one by its whole size, and variations would grow without bound.
#[inline(always)]
pub(super) fn limit_by_kind<F: Precision, T: Real<F>, const M: usize>(
    WaveLimiter { limiter, steepening, tolerance }: WaveLimiter<'_, impl Reconstruction<F>, F>,
    vectors: &Eigenvectors<T, M>,
    kinds: &Kinds<T, M>,
    RoughNode { data: data @ SlopeInput { levels: v, .. }, i, estimate, share }: RoughNode<
        '_,
        T,
        M,
    >,
) -> State<T, M> {
    let (behind, u, ahead) = (load(v, i - 1), load(v, i), load(v, i + 1));
    let near = [load(v, i - 3), load(v, i - 2), behind, u, ahead, load(v, i + 2), load(v, i + 3)];
    let [a, b, c, d, e, f] = array_from_fn(
        #[inline(always)]
        |j| apply_in_pairs(&vectors.left, &state!(|k| near[j + 1][k] - near[j][k])),
    );
    let (values, estimates) =
        (apply_in_pairs(&vectors.left, &u), apply_in_pairs(&vectors.left, estimate));
    let excesses: State<T, M> =
        state!(|k| excess([b[k], c[k], d[k], e[k]], noise(kinds.parts[k].value()), tolerance));
    // Over a rough coefficient, unlimited slopes are unstable however smooth a wave is.
    let mut least = T::zero();
    for k in 0..M {
        least = if kinds.coefficients[k] { excesses[k].greater(least) } else { least };
    }
    let shares: State<T, M> = state!(|k| excesses[k].greater(least).lesser(share));
    let Strong { strength, evenness } = Strong::of(&c, &d, kinds);

    // A strong shock has a false share of the contact wave, which must not be steepened.
    let steepening = (T::one() - strength).lesser(steepening.into());
    let waves = state!(|k| {
        let (backward, forward, estimate) = (c[k], d[k], estimates[k]);
        let steepest = if backward > F::zero() {
            backward.greater(forward).greater(estimate)
        } else {
            backward.lesser(forward).lesser(estimate)
        };
        let wanted = if kinds.steepened[k] {
            let one_way = monotonicity([a[k], b[k], backward, forward, e[k], f[k]]);
            estimate + (steepest - estimate) * (steepening * one_way)
        } else {
            estimate
        };
        let stencil = Stencil::of_differences(values[k], [b[k], backward, forward, e[k]], wanted);
        let slope = limiter.slope(&data.place(i, stencil));
        let slope = match kinds.inflections {
            Some(shares) if kinds.nonlinear[k] => {
                slope + (minmod(slope, minmod(backward, forward)) - slope) * shares[k]
            }
            _ => slope,
        };
        estimate * (T::one() - shares[k]) + slope * shares[k]
    });
    let by_wave = apply_in_pairs(&vectors.right, &waves);

    // In a cold, fast gas, a wave that is strong beside the heat projects into large waves that nearly cancel.
    // Limited apart, they no longer would. So one factor scales the whole of the central difference.
    let (together, factor) =
        (strength * coldness(vectors) * share, evenness * evenness * F::from_f64(0.5));
    state!(|k| if together > F::zero() {
        by_wave[k] * (T::one() - together) + (ahead[k] - behind[k]) * factor * together
    } else {
        by_wave[k]
    })
}

/// 1 where six differences have one sign, and 0 near an extremum. Steepening the flanks of a short wave would feed it
/// without bound, since its crests are smooth enough to be left alone.
#[inline(always)]
fn monotonicity<F: Precision, T: Real<F>>([a, b, c, d, e, f]: [T; 6]) -> T {
    let net = (((b + e) + (c + d)) + (a + f)).abs();
    let all = ((b.abs() + e.abs() + noise(F::zero())) + (c.abs() + d.abs())) + (a.abs() + f.abs());
    let gain = 0.5 / BACKWARDS;
    (net / all * F::from_f64(gain) - F::from_f64(gain - 1.0)).greater(T::zero())
}

/// Minmod's slopes, for a node that has no sound eigenvectors.
///
/// As a rule that is because its waves are all but parallel. Components that were limited apart would then add
/// energy, so all get the least factor that any needs. That would flatten too much where they are only too many.
pub(super) fn limit_without_waves<F: Precision, T: Real<F>, const M: usize>(
    stencils: &[Stencil<T>; M],
) -> State<T, M> {
    let apart: State<T, M> = state!(|k| minmod(stencils[k].backward(), stencils[k].forward()));
    if const { M > MAX_COMPONENTS } {
        return apart;
    }
    let factor = stencils.iter().zip(&apart).fold(T::one(), |least, (stencil, slope)| {
        let mean = (stencil.backward().abs() + stencil.forward().abs()) * F::from_f64(0.5);
        let floor = noise(stencil.value().value());
        ((slope.abs() + floor) / (mean + floor)).lesser(least)
    });
    state!(|k| (stencils[k].backward() + stencils[k].forward()) * F::from_f64(0.5) * factor)
}

/// The nonlinear waves at a node, each measured by its own part of the state.
struct Strong<T> {
    /// 0 where all are weak, and 1 where one is strong.
    strength: T,
    /// Minmod's slopes over the central ones, where any is not weak: 1 on a straight line, and 0 at a corner.
    evenness: T,
}

impl<T> Strong<T> {
    #[inline(always)]
    fn of<F: Precision, const M: usize>(
        backward: &State<T, M>,
        forward: &State<T, M>,
        kinds: &Kinds<T, M>,
    ) -> Self
    where
        T: Real<F>,
    {
        let [mut most, mut all, mut even] = [T::zero(); 3];
        for k in 0..M {
            if kinds.nonlinear[k] {
                let weight = (kinds.parts[k].abs() + F::MIN_POSITIVE / F::EPSILON).recip();
                let change = (backward[k].abs() + forward[k].abs()) * weight;
                (most, all) = (change.greater(most), all + change);
                even += minmod(backward[k], forward[k]).abs() * weight;
            }
        }
        Self {
            strength: fraction(most * F::from_f64(WEAK_WAVE.recip()) - F::one()),
            evenness: (even + even) / all.greater(T::from_f64(WEAK_WAVE)),
        }
    }
}

/// From 0 to 1, how nearly parallel the waves are, by how much a projection on one magnifies the components.
/// That has no units, and in a gas it grows with the square of the Mach number.
#[inline(always)]
fn coldness<F: Precision, T: Real<F>, const M: usize>(vectors: &Eigenvectors<T, M>) -> T {
    let mut most = T::zero();
    for wave in 0..M {
        let terms = state!(|k| (vectors.left[(wave, k)] * vectors.right[(k, wave)]).abs());
        most = sum_in_pairs::<F, T, M>(&terms).greater(most);
    }
    fraction(most * F::from_f64(COLD.recip()) - F::one())
}
