//! The slopes of tracers' fractions. Each fraction stays within its neighbours' range across its cell.

use super::remap::least_mass;
use crate::cubic::uniform::fourth_order;
use crate::cubic::{limit, minmod};
use crate::error::allocate;
use crate::kernel::passes::{excess, fraction, noise};
use crate::kernel::tile::{Row, Span, checked, new_row};
use crate::simd::vectorised;
use crate::tuning::{FRONT, TOLERANCE, WHOLE_MIXTURE};
use crate::{Error, Precision, Real};

/// The cells that a slope reads on each side.
pub(super) const SLOPE_REACH: usize = 2;

#[derive(Clone)]
pub(super) struct Slopes<T, F> {
    /// For each tracer.
    pub rows: Vec<Row<T>>,
    /// 1 where a cell and both its neighbours hold enough mass to have sound fractions, and otherwise 0.
    wanted: Box<Row<F>>,
    /// Of the fractions, of the slopes that rise, and of those that fall.
    sums: [Box<Row<T>>; 3],
}

impl<T: Real<F>, F: Precision> Slopes<T, F> {
    /// They are zero until they are found.
    pub fn new(tracers: usize) -> Result<Self, Error> {
        let zeros = || new_row(T::zero());
        Ok(Self {
            rows: allocate(*zeros(), tracers)?,
            wanted: new_row(F::zero()),
            sums: [zeros(), zeros(), zeros()],
        })
    }

    pub fn find(&mut self, fractions: &[Row<T>], masses: &Row<T>, cells: Span) {
        let wanted = &mut **self.wanted;
        vectorised!({
            for i in checked(cells.padded()) {
                let least = masses[i - 1].lesser(masses[i]).lesser(masses[i + 1]);
                wanted[i] = if least > least_mass::<F>() { F::one() } else { F::zero() };
            }
        });
        for (fractions, slopes) in fractions.iter().zip(&mut self.rows) {
            steepen_and_limit(fractions, &self.wanted, cells, slopes);
        }
        if fractions.len() > 1 && self.add_up(fractions, cells) {
            self.limit_sum(cells);
        }
    }

    /// Adds up the fractions, and says whether any of these cells is in a whole mixture.
    fn add_up(&mut self, fractions: &[Row<T>], cells: Span) -> bool {
        let (sums, read) = (&mut *self.sums[0], cells.grow(1));
        vectorised!({
            sums[read.padded()].fill(T::zero());
            for fractions in fractions {
                for i in checked(read.padded()) {
                    sums[i] += fractions[i];
                }
            }
            let mut count = 0;
            for i in checked(cells.indices()) {
                count += u64::from(is_whole(sums, i));
            }
            count > 0
        })
    }

    /// In a whole mixture, keeps the sum within its neighbours' range too. Whichever of the rising and the falling
    /// slopes are too much are scaled down, so each fraction keeps its own bounds.
    fn limit_sum(&mut self, cells: Span) {
        let (Self { rows, sums: [sums, rises, falls], .. }, zero) = (self, T::zero());
        let (sums, rises, falls) = (&**sums, &mut **rises, &mut **falls);
        vectorised!({
            rises[cells.padded()].fill(zero);
            falls[cells.padded()].fill(zero);
            for slopes in rows.iter() {
                for i in checked(cells.padded()) {
                    let is_rising = slopes[i] > F::zero();
                    rises[i] += if is_rising { slopes[i] } else { zero };
                    falls[i] += if is_rising { zero } else { slopes[i] };
                }
            }
            for i in checked(cells.padded()) {
                let (rise, fall) = (rises[i], falls[i]);
                let steepest =
                    minmod(sums[i] - sums[i - 1], sums[i + 1] - sums[i]) * F::from_f64(2.0);
                let allowed = minmod(rise + fall, steepest);
                let surplus = if is_whole(sums, i) { (rise + fall) - allowed } else { zero };
                let is_over = surplus > F::zero();
                let share = if is_over { allowed - fall } else { allowed - rise }
                    / if is_over { rise } else { fall };
                let share = if surplus.abs() > F::MIN_POSITIVE.sqrt() { share } else { T::one() };
                (rises[i], falls[i]) = if is_over { (share, T::one()) } else { (T::one(), share) };
            }
            for slopes in rows.iter_mut() {
                for i in checked(cells.padded()) {
                    let share = if slopes[i] > F::zero() { rises[i] } else { falls[i] };
                    slopes[i] *= share;
                }
            }
        });
    }
}

/// Whether the fractions of a cell and of its neighbours add up to 1. Other tracers are unrelated, and may be in any
/// units, so their sum means nothing.
#[inline(always)]
fn is_whole<F: Precision, T: Real<F>>(sums: &Row<T>, i: usize) -> bool {
    let [a, b, c] = [sums[i - 1].value(), sums[i].value(), sums[i + 1].value()];
    (a.greater(b).greater(c) < F::from_f64(1.0 + WHOLE_MIXTURE))
        & (a.lesser(b).lesser(c) > F::from_f64(1.0 - WHOLE_MIXTURE))
}

/// Fourth order where the fractions are smooth. Where they are rough it is a little steeper than superbee. That blends in by
/// the square of the roughness, or the flanks of a plume and of a clipped crest would grow into fronts.
#[inline(never)]
fn steepen_and_limit<F: Precision, T: Real<F>>(
    v: &Row<T>,
    wanted: &Row<F>,
    cells: Span,
    slopes: &mut Row<T>,
) {
    vectorised!({
        for i in checked(cells.padded()) {
            let [a, b, c, d, e] = [v[i - 2], v[i - 1], v[i], v[i + 1], v[i + 2]];
            let (backward, forward, estimate) = (c - b, d - c, fourth_order([a, b, d, e]));
            let roughness = fraction(excess(
                [b - a, backward, forward, e - d],
                noise(c.value()),
                F::from_f64(TOLERANCE),
            ));
            let steepest = if backward > F::zero() {
                backward.greater(forward)
            } else {
                backward.lesser(forward)
            };
            let slope = limit(
                estimate + (steepest * F::from_f64(FRONT) - estimate) * (roughness * roughness),
                backward,
                forward,
                F::from_f64(0.5),
            );
            slopes[i] = slope * wanted[i];
        }
    });
}
