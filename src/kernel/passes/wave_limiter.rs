//! Limiting the waves of one node, once its eigenvectors are known.

use super::cold::{Pool, coldness};
use super::limited::Limited;
use super::related::{Related, limit_together};
use super::sensor::{excess, fraction, noise};
use super::slopes::SlopeInput;
use super::wave_kinds::Kinds;
use crate::cubic::minmod;
use crate::eigen::in_step::MAX_COMPONENTS;
use crate::kernel::tile::load;
use crate::reconstructions::Stencil;
use crate::state::{apply, apply_in_pairs, array_from_fn, state};
use crate::tuning::{BACKWARDS, WEAK_WAVE};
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

impl<R, F: Precision> WaveLimiter<'_, R, F> {
    /// How far a contact is steepened beside waves this loud. A strong shock has a false share of the contact.
    #[inline(always)]
    fn steepening_beside<T: Real<F>>(self, loudness: T) -> T {
        let strength = fraction(loudness * F::from_f64(WEAK_WAVE.recip()) - F::one());
        (T::one() - strength).lesser(self.steepening.into())
    }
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

/// The slope of each wave, limited as far as that wave is rough and as its kind needs.
///
/// If one wave's roughness limited the others, a tiny change in a faint wave would move the slope of a large
/// one by its whole size, and variations would grow without bound.
#[inline(always)]
fn limit_each<F: Precision, T: Real<F>, const M: usize>(
    all @ WaveLimiter { limiter, tolerance, .. }: WaveLimiter<'_, impl Reconstruction<F>, F>,
    vectors: &Eigenvectors<T, M>,
    kinds: &Kinds<T, M>,
    RoughNode { data: data @ SlopeInput { levels: v, .. }, i, estimate, share }: RoughNode<
        '_,
        T,
        M,
    >,
) -> Limited<T, M> {
    let (behind, u, ahead) = (load(v, i - 1), load(v, i), load(v, i + 1));
    let near = [load(v, i - 3), load(v, i - 2), behind, u, ahead, load(v, i + 2), load(v, i + 3)];
    // Spelt out. A loop this large is unrolled too late to get `near` into registers, and then nothing is vectorised.
    macro_rules! across {
        ($($gap:literal)*) => {
            [$(apply_in_pairs(&vectors.left, &state!(|k| near[$gap + 1][k] - near[$gap][k]))),*]
        };
    }
    let [a, b, c, d, e, f] = across!(0 1 2 3 4 5);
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

    let loudness = loudness(&c, &d, kinds);
    let steepening = all.steepening_beside(loudness);
    let slopes = state!(|k| {
        let (backward, forward, estimate) = (c[k], d[k], estimates[k]);
        let wanted = if kinds.steepened[k] {
            steepened([a[k], b[k], backward, forward, e[k], f[k]], estimate, steepening)
        } else {
            estimate
        };
        let stencil = Stencil::of_differences(values[k], [b[k], backward, forward, e[k]], wanted);
        let slope = limiter.slope(&data.place(i, stencil));
        match kinds.inflections {
            Some(shares) if kinds.nonlinear[k] => {
                slope + (minmod(slope, minmod(backward, forward)) - slope) * shares[k]
            }
            _ => slope,
        }
    });
    Limited { near: [a, b, c, d, e, f], estimates, slopes, shares, loudness }
}

/// The slope from each wave's own, and whether that will do, which it does unless the flow is cold.
#[inline(always)]
pub(super) fn limit_if_warm<F: Precision, T: Real<F>, const M: usize>(
    limiter: WaveLimiter<'_, impl Reconstruction<F>, F>,
    vectors: &Eigenvectors<T, M>,
    kinds: &Kinds<T, M>,
    node: RoughNode<'_, T, M>,
) -> (State<T, M>, bool) {
    let waves = limit_each(limiter, vectors, kinds, node).waves();
    (apply_in_pairs(&vectors.right, &waves), coldness(vectors) == F::zero())
}

/// The slope from each wave's own, or from their [`Pool`] as far as the flow is cold. `firsts` has the first wave of
/// each one's speed, among which some may be [`Related`].
///
/// It is not inlined, so that systems of one size share it.
#[inline(never)]
pub(super) fn limit_by_kind<F: Precision, T: Real<F>, const M: usize>(
    all @ WaveLimiter { limiter, tolerance, .. }: WaveLimiter<'_, impl Reconstruction<F>, F>,
    vectors: &Eigenvectors<T, M>,
    kinds: &Kinds<T, M>,
    firsts: &[usize; M],
    node @ RoughNode { data, i, estimate, share }: RoughNode<'_, T, M>,
) -> State<T, M> {
    let limited = limit_each(all, vectors, kinds, node);
    let (mut waves, loudness, mut is_related) = (limited.waves(), limited.loudness, [false; M]);
    for related in Related::among(firsts, kinds, vectors, &load(data.levels, i), &limited.near) {
        limit_together(&related, vectors, &limited, &mut waves);
        related.waves().for_each(|wave| is_related[wave] = true);
    }
    let (by_wave, coldness) = (apply_in_pairs(&vectors.right, &waves), coldness(vectors));
    if coldness == F::zero() {
        return by_wave;
    }
    let limit_bulk = |near @ [_, b, c, d, e, _]: [T; 6], estimate| {
        // Sound compresses the bulk too, and must not be steepened.
        let of_contact = fraction(T::one() - loudness / (c.abs() + d.abs() + noise(F::one())));
        let wanted = steepened(near, estimate, all.steepening_beside(loudness) * of_contact);
        limiter.slope(&data.place(i, Stencil::of_differences(T::one(), [b, c, d, e], wanted)))
    };
    let near = array_from_fn(|j| load(data.levels, i + j - 2) - load(data.levels, i + j - 3));
    let pool = Pool::of(vectors, kinds, is_related, &load(data.levels, i));
    let pooled = pool.slope(&near, estimate, &waves, (share, tolerance), limit_bulk);
    state!(|k| by_wave[k] * (T::one() - coldness) + pooled[k] * coldness)
}

/// A contact's estimate, moved by this share towards the steeper of its nearest two of six differences.
#[inline(always)]
fn steepened<F: Precision, T: Real<F>>(near: [T; 6], estimate: T, share: T) -> T {
    let [_, _, backward, forward, _, _] = near;
    let steepest = if backward > F::zero() {
        backward.greater(forward).greater(estimate)
    } else {
        backward.lesser(forward).lesser(estimate)
    };
    estimate + (steepest - estimate) * (share * monotonicity(near))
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

/// The most that a nonlinear wave changes across a node, as a share of its own part of the state.
#[inline(always)]
fn loudness<F: Precision, T: Real<F>, const M: usize>(
    backward: &State<T, M>,
    forward: &State<T, M>,
    kinds: &Kinds<T, M>,
) -> T {
    let mut most = T::zero();
    for k in 0..M {
        if kinds.nonlinear[k] {
            let weight = (kinds.parts[k].abs() + F::MIN_POSITIVE / F::EPSILON).recip();
            most = ((backward[k].abs() + forward[k].abs()) * weight).greater(most);
        }
    }
    most
}
