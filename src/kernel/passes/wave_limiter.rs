//! Limiting the waves of one node, once its eigenvectors are known.

use super::slopes::SlopeInput;
use crate::cubic::minmod;
use crate::eigen::in_step::{contacts, inflections};
use crate::kernel::tile::{Rows, load};
use crate::reconstructions::Stencil;
use crate::state::{apply, array_from_fn, state, values};
use crate::traits::levels::Levels;
use crate::{Eigenvectors, FluxSystem, Precision, Real, Reconstruction, State};

/// A wave is weak if it changes by less than this share of its own part of the state, across a node.
const WEAK_WAVE: f64 = 0.25;

/// One node of what is to have slopes.
#[derive(Clone, Copy)]
pub(super) struct RoughNode<'a, T, const M: usize> {
    pub data: SlopeInput<'a, T, M>,
    pub i: usize,
    /// Its unlimited slope.
    pub estimate: &'a State<T, M>,
}

/// A scheme's limiter, with how far it steepens contacts: 1 or 0.
pub(super) struct WaveLimiter<'a, R, F> {
    pub limiter: &'a R,
    pub steepening: F,
}

/// The waves that get more than the plain limiter.
#[derive(Clone, Copy)]
pub(super) struct Kinds<T, const M: usize> {
    contacts: [bool; M],
    /// From 0 to 1, how clearly each flux changes from convex to concave here. A steep slope could
    /// then hold up a shock that should break into a fan. `None` if none ever does.
    inflections: Option<[T; M]>,
    /// How much of the state itself each wave is. Infinite for a coefficient, which is never strong.
    parts: State<T, M>,
}

impl<T: Copy, const M: usize> Kinds<T, M> {
    #[inline(always)]
    pub fn stated<S: FluxSystem<M, F>, F: Precision>(
        vectors: &Eigenvectors<T, M>,
        u: &State<T, M>,
    ) -> Self
    where
        T: Real<F>,
    {
        let parts = apply(&vectors.left, u);
        Self {
            contacts: vectors.contacts.unwrap_or([false; M]),
            inflections: None,
            parts: state!(|wave| if S::is_coefficient(vectors, wave) {
                F::INFINITY.into()
            } else {
                parts[wave]
            }),
        }
    }

    /// As the system states them, or else as its flux shows at node `i`.
    #[inline(always)]
    pub fn of<S: FluxSystem<M, F>, F: Precision>(
        system: &S,
        vectors: &Eigenvectors<T, M>,
        v: &Rows<T, M>,
        i: usize,
    ) -> Self
    where
        T: Real<F>,
    {
        let stated = Self::stated::<S, F>(vectors, &load(v, i));
        // The flux alone says nothing of a wave that a product carries.
        if vectors.contacts.is_some() || S::NON_CONSERVATIVE {
            return stated;
        }
        let near = [load(v, i - 1), load(v, i), load(v, i + 1)];
        let found = contacts(
            system,
            &[values(&near[0]), values(&near[1]), values(&near[2])],
            &vectors.values(),
        );
        Self {
            contacts: array_from_fn(
                #[inline(always)]
                |wave| found[wave] & !S::is_coefficient(vectors, wave),
            ),
            inflections: Some(inflections(system, &near, vectors)),
            ..stated
        }
    }
}

/// Each wave's stencil.
#[inline(always)]
fn project<F: Precision, T: Real<F>, const M: usize>(
    vectors: &Eigenvectors<T, M>,
    RoughNode { data: data @ SlopeInput { levels: v, .. }, i, estimate }: RoughNode<'_, T, M>,
) -> [Stencil<T>; M] {
    let (value, estimate) = (apply(&vectors.left, &load(v, i)), apply(&vectors.left, estimate));
    // Spelt out, since the bounds checks of a loop over them would keep the last vector scalar.
    let near = [load(v, i - 2), load(v, i - 1), load(v, i), load(v, i + 1), load(v, i + 2)];
    let [a, b, c, d] = array_from_fn(
        #[inline(always)]
        |j| apply(&vectors.left, &state!(|k| near[j + 1][k] - near[j][k])),
    );
    array_from_fn(
        #[inline(always)]
        |k| data.place(i, Stencil::of_differences(value[k], [a[k], b[k], c[k], d[k]], estimate[k])),
    )
}

/// The limiter on each wave alike.
#[inline(always)]
pub(super) fn limit_plainly<F: Precision, T: Real<F>, const M: usize>(
    limiter: &impl Reconstruction<F>,
    vectors: &Eigenvectors<T, M>,
    node: RoughNode<'_, T, M>,
) -> State<T, M> {
    let stencils = project(vectors, node);
    apply(&vectors.right, &state!(|k| limiter.slope(&stencils[k])))
}

/// The limiter on each wave as its kind needs.
#[inline(always)]
pub(super) fn limit_by_kind<F: Precision, T: Real<F>, const M: usize>(
    WaveLimiter { limiter, steepening }: WaveLimiter<'_, impl Reconstruction<F>, F>,
    vectors: &Eigenvectors<T, M>,
    kinds: &Kinds<T, M>,
    node: RoughNode<'_, T, M>,
) -> State<T, M> {
    let stencils = project(vectors, node);
    let steepening = calmness(&stencils, kinds).lesser(steepening.into()).greater(T::zero());
    let waves: State<T, M> = state!(|k| {
        let mut stencil = stencils[k];
        let (backward, forward, estimate) =
            (stencil.backward(), stencil.forward(), stencil.estimate);
        if kinds.contacts[k] {
            let steepest = if backward > F::zero() {
                backward.greater(forward).greater(estimate)
            } else {
                backward.lesser(forward).lesser(estimate)
            };
            stencil.estimate += (steepest - estimate) * steepening;
        }
        let slope = limiter.slope(&stencil);
        match kinds.inflections {
            Some(shares) => {
                let cut = slope + (minmod(slope, minmod(backward, forward)) - slope) * shares[k];
                if kinds.contacts[k] { slope } else { cut }
            }
            None => slope,
        }
    });
    // Summed from both ends inwards, so that waves in order of speed give a mirror image the same bits.
    state!(|k| {
        let mut sum = if M % 2 == 1 { vectors.right[(k, M / 2)] * waves[M / 2] } else { T::zero() };
        for first in 0..M / 2 {
            let last = M - 1 - first;
            sum +=
                vectors.right[(k, first)] * waves[first] + vectors.right[(k, last)] * waves[last];
        }
        sum
    })
}

/// At least 1 where the waves that are not contacts are weak beside the state itself, and at most 0
/// where they are strong.
///
/// A strong shock has a false share of the contact wave, which must not be steepened. All contacts
/// get the one factor, so that a dye stays in proportion to its gas.
#[inline(always)]
fn calmness<F: Precision, T: Real<F>, const M: usize>(
    stencils: &[Stencil<T>; M],
    kinds: &Kinds<T, M>,
) -> T {
    let mut strength = T::zero();
    for k in 0..M {
        let wave = &stencils[k];
        let own = (wave.backward().abs() + wave.forward().abs())
            / (kinds.parts[k].abs() + F::MIN_POSITIVE / F::EPSILON);
        strength = if kinds.contacts[k] { strength } else { own.greater(strength) };
    }
    T::from_f64(2.0) - strength * F::from_f64(WEAK_WAVE.recip())
}
