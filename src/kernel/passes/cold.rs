//! Slopes for a cold, fast flow, whose waves are all but parallel.
//!
//! There a difference projects into large waves that nearly cancel, and limiting them apart would spoil that.
//! Their sizes also hang on the heat, which is a tiny remainder of the components. If they chose the slopes, a
//! change the size of the heat would move a slope the size of the kinetic energy, and variations would grow
//! without bound. So these waves are pooled, and the pool is split in a way that the heat does not decide.

use super::sensor::{excess, fraction, noise, scaled_excess, third_and_total};
use super::wave_kinds::Kinds;
use crate::state::{apply_in_pairs, array_from_fn, state, sum_in_pairs};
use crate::tuning::COLD;
use crate::{Eigenvectors, Precision, Real, State};

/// For each wave, how much a projection on it magnifies the components. That has no units. In a gas it grows with
/// the square of the Mach number for sound and the contact, and is 1 for shear and tracers.
#[inline(always)]
fn magnifications<F: Precision, T: Real<F>, const M: usize>(
    vectors: &Eigenvectors<T, M>,
) -> (State<T, M>, T) {
    let each: State<T, M> = state!(|wave| {
        let terms = state!(|k| (vectors.left[(wave, k)] * vectors.right[(k, wave)]).abs());
        sum_in_pairs::<F, T, M>(&terms)
    });
    let mut most = each[0];
    for wave in 1..M {
        most = each[wave].greater(most);
    }
    (each, most)
}

/// From 0 to 1, how nearly parallel the waves are.
#[inline(always)]
pub(super) fn coldness<F: Precision, T: Real<F>, const M: usize>(
    vectors: &Eigenvectors<T, M>,
) -> T {
    fraction(magnifications(vectors).1 * F::from_f64(COLD.recip()) - F::one())
}

/// The waves that are all but parallel.
pub(super) struct Pool<'a, T, const M: usize> {
    vectors: &'a Eigenvectors<T, M>,
    members: [bool; M],
    /// Those that are [`Related`](super::related::Related). They are all members, since to part them would break their relation.
    related: [bool; M],
    /// Their common direction, which is more of the same stuff at the same velocity: the contact, if they have one.
    bulk: State<T, M>,
    /// What each component counts for: the size of its term in the nonlinear waves, before the terms cancel.
    weights: State<T, M>,
}

impl<'a, T: Copy, const M: usize> Pool<'a, T, M> {
    pub fn of<F: Precision>(
        vectors: &'a Eigenvectors<T, M>,
        kinds: &Kinds<T, M>,
        related: [bool; M],
        u: &State<T, M>,
    ) -> Self
    where
        T: Real<F>,
    {
        // Nearer to the greatest than to 1, by ratio.
        let (each, most) = magnifications(vectors);
        let members: [bool; M] = array_from_fn(|wave| {
            related[wave] || !kinds.coefficients[wave] && each[wave] * each[wave] > most
        });
        let has_contact = (0..M).any(|wave| members[wave] && !kinds.nonlinear[wave]);
        let is_bulk = |wave: usize| members[wave] && kinds.nonlinear[wave] != has_contact;
        // A component that is not an amount, such as a share of the volume, can cancel the state's part. Only the
        // bulk's direction matters.
        let least = |wave| {
            (0..M).map(|k| (vectors.left[(wave, k)] * u[k]).value().abs()).sum::<F>()
                * F::EPSILON.sqrt()
        };
        let has_cancelled =
            (0..M).all(|wave| !is_bulk(wave) || kinds.parts[wave].abs() < least(wave));
        let part = |wave| if has_cancelled { least(wave).into() } else { kinds.parts[wave] };
        let parts = state!(|wave| if is_bulk(wave) { part(wave) } else { T::zero() });
        let terms: State<T, M> = state!(|k| {
            let term = |wave: usize| {
                let part = kinds.parts[wave].abs() + noise(F::zero()).sqrt();
                let counts = members[wave] && kinds.nonlinear[wave];
                if counts { vectors.left[(wave, k)].abs() / part } else { T::zero() }
            };
            sum_in_pairs::<F, T, M>(&state!(|wave| term(wave)))
        });
        let bulk = apply_in_pairs(&vectors.right, &parts);
        let size = sum_in_pairs::<F, T, M>(&state!(|k| (bulk[k] * terms[k]).abs()));
        let scale = (size + noise(F::zero())).recip();
        Self { vectors, members, related, bulk, weights: state!(|k| terms[k] * scale) }
    }

    /// A node's slope, from its six `differences`, its unlimited `estimate`, and the limited slope of each wave.
    ///
    /// The amount of the bulk is limited as a wave, by `limit`. What is left is the change of velocity and of heat.
    /// One factor scales all of that, so the kinetic energy's slope stays in step with the momentum's.
    pub fn slope<F: Precision>(
        &self,
        differences: &[State<T, M>; 6],
        estimate: &State<T, M>,
        waves: &State<T, M>,
        (most_share, tolerance): (T, F),
        limit: impl FnOnce([T; 6], T) -> T,
    ) -> State<T, M>
    where
        T: Real<F>,
    {
        let split = differences.each_ref().map(|difference| self.split(difference));
        let amounts @ [_, b, c, d, e, _] = split.map(|(amount, _)| amount);
        let [_, rests @ .., _] = split.map(|(_, rest)| rest);
        let (amount, rest) = self.split(estimate);
        let (floor, share) = (noise(F::one()), |excess: T| fraction(excess).lesser(most_share));

        let amount = amount
            + (limit(amounts, amount) - amount) * share(excess([b, c, d, e], floor, tolerance));

        let measures: [_; M] =
            array_from_fn(|k| third_and_total(rests.map(|rest| rest[k] * self.weights[k])));
        let third = sum_in_pairs::<F, T, M>(&state!(|k| measures[k].0));
        let total = sum_in_pairs::<F, T, M>(&state!(|k| measures[k].1));
        let rest_share = share(scaled_excess(third / (total + floor), tolerance));

        // Van Albada's limiter, with the products of vectors for those of numbers.
        let [_, backward, forward, _] = &rests;
        let squares = self.dot(backward, backward) + self.dot(forward, forward);
        let factor = self.dot(backward, forward).greater(T::zero()) / (squares + floor * floor);

        let others = self.of_others(waves);
        let pooled = state!(|k| {
            let limited = (backward[k] + forward[k]) * factor;
            others[k] + self.bulk[k] * amount + (rest[k] + (limited - rest[k]) * rest_share)
        });
        if self.related.contains(&true) { self.with_composition(&pooled, waves) } else { pooled }
    }

    /// What related waves change beside the bulk, as in a mixture's composition, counts for nothing above. So it
    /// keeps the slope that it has in these `waves`.
    fn with_composition<F: Precision>(
        &self,
        pooled: &State<T, M>,
        waves: &State<T, M>,
    ) -> State<T, M>
    where
        T: Real<F>,
    {
        let found = apply_in_pairs(&self.vectors.left, pooled);
        let lacking =
            state!(|wave| if self.related[wave] { waves[wave] - found[wave] } else { T::zero() });
        pooled + self.split(&apply_in_pairs(&self.vectors.right, &lacking)).1
    }

    /// The pool's part of a change: the amount of the bulk that is nearest to it, and the rest.
    fn split<F: Precision>(&self, change: &State<T, M>) -> (T, State<T, M>)
    where
        T: Real<F>,
    {
        let pooled = change - self.of_others(&apply_in_pairs(&self.vectors.left, change));
        let size = self.dot(&self.bulk, &self.bulk) + noise(F::zero());
        let amount = self.dot(&pooled, &self.bulk) / size;
        (amount, state!(|k| pooled[k] - self.bulk[k] * amount))
    }

    /// The sum of those of these waves that are not in the pool.
    fn of_others<F: Precision>(&self, waves: &State<T, M>) -> State<T, M>
    where
        T: Real<F>,
    {
        let others = state!(|wave| if self.members[wave] { T::zero() } else { waves[wave] });
        apply_in_pairs(&self.vectors.right, &others)
    }

    fn dot<F: Precision>(&self, a: &State<T, M>, b: &State<T, M>) -> T
    where
        T: Real<F>,
    {
        let weights = &self.weights;
        sum_in_pairs::<F, T, M>(&state!(|k| (a[k] * weights[k]) * (b[k] * weights[k])))
    }
}
