//! Waves of one speed whose differences obey a linear relation, as partial densities that add up to the density do.
//!
//! Limited one by one, their slopes would break it. One combination of the differences for them all keeps it.

use super::limited::Limited;
use super::sensor::noise;
use super::wave_kinds::Kinds;
use crate::state::array_from_fn;
use crate::tuning::NOISE;
use crate::{Eigenvectors, Precision, Real, State};

/// A wave that varies by under this share of the noise has no say in whether there is a relation. What limiting it
/// alone adds to one is then too little to hide that.
const QUIET: f64 = 1e-3;

/// Which waves they are.
pub(super) struct Related<const M: usize>([bool; M]);

impl<const M: usize> Related<M> {
    /// The sets of them at a node, from the first wave of each one's speed and their differences `near` it. Shear goes alone.
    pub fn among<F: Precision, T: Real<F>>(
        firsts: &[usize; M],
        kinds: &Kinds<T, M>,
        vectors: &Eigenvectors<T, M>,
        u: &State<T, M>,
        near: &[State<T, M>; 6],
    ) -> impl Iterator<Item = Self> {
        let repeated = firsts.chunk_by(|a, b| a == b).filter(|alike| alike.len() > 1);
        let sets = repeated.map(|alike| {
            Self(array_from_fn(|wave| firsts[wave] == alike[0] && !kinds.shear[wave]))
        });
        sets.filter(move |set| {
            // Each wave's differences, as shares of the terms that they were rounded from.
            has_relation(
                set.waves().map(|wave| {
                    let differences = near.each_ref().map(|difference| difference[wave].value());
                    let terms = (0..M).map(|k| (vectors.left[(wave, k)] * u[k]).value().abs());
                    let size = terms.sum::<F>() + largest(&differences) + noise(F::zero());
                    differences.map(|difference| difference / size)
                }),
                &mut [[F::zero(); 6]; M],
            )
        })
    }

    pub fn waves(&self) -> impl Iterator<Item = usize> {
        (0..M).filter(|&wave| self.0[wave])
    }
}

fn largest<F: Precision>(numbers: &[F]) -> F {
    numbers.iter().fold(F::zero(), |most, number| number.abs().greater(most))
}

/// Whether elimination, with complete pivoting, leaves nothing but noise of a row that is not quiet.
fn has_relation<F: Precision>(given: impl Iterator<Item = [F; 6]>, room: &mut [[F; 6]]) -> bool {
    let floor = NOISE.get::<F>();
    let loud = given.filter(|row| largest(row) > floor * F::from_f64(QUIET));
    let count = room.iter_mut().zip(loud).map(|(place, row)| *place = row).count();
    let mut rows = if count > 1 { &mut room[..count] } else { return false };
    while !rows.is_empty() {
        let size = largest(rows.as_flattened());
        let at = rows.as_flattened().iter().position(|entry| entry.abs() == size);
        let Some(at) = at.filter(|_| size > floor) else { return true };
        rows.swap(0, at / 6);
        let (pivot, column) = (rows[0], at % 6);
        rows = &mut rows[1..];
        for row in rows.iter_mut() {
            let factor = row[column] / pivot[column];
            *row = array_from_fn(|j| row[j] - pivot[j] * factor);
        }
    }
    false
}

/// Gives the waves one share of their estimates, and one multiple of their two nearest differences. Those are the means
/// of what each would have had, weighted by the square of its size, so that a faint wave does not move a large one's slope.
/// The least of the multiples would keep each wave within its bounds, but lets variations grow without any.
pub(super) fn limit_together<F: Precision, T: Real<F>, const M: usize>(
    related: &Related<M>,
    vectors: &Eigenvectors<T, M>,
    Limited { near: [_, b, c, d, e, _], estimates, slopes, shares, .. }: &Limited<T, M>,
    waves: &mut State<T, M>,
) {
    let size = |wave: usize| {
        let unit = (0..M).fold(T::zero(), |most, k| vectors.right[(k, wave)].abs().greater(most));
        ((b[wave].abs() + e[wave].abs()) + (c[wave].abs() + d[wave].abs())) * unit
    };
    let greatest =
        related.waves().fold(noise(F::zero()), |most, wave| size(wave).value().greater(most));
    let (mut total, mut share, mut multiple) = (T::from(noise(F::zero())), T::zero(), T::zero());
    for wave in related.waves() {
        let weight = (size(wave) / greatest).powi(2);
        let own = slopes[wave].abs() / (c[wave].abs() + d[wave].abs() + noise(F::zero()).sqrt());
        total += weight;
        share += weight * shares[wave];
        multiple += weight * shares[wave] * own;
    }
    for wave in related.waves() {
        waves[wave] = (estimates[wave] * (total - share) + (c[wave] + d[wave]) * multiple) / total;
    }
}
