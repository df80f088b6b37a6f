//! The tracers' fractions in a block, and their slopes. Each fraction stays within its neighbours' range across its cell.

use std::ops::Range;

use super::remap::{MASS_REACH, least_mass};
use super::window::{Block, Scratch, Window, checked, padded};
use crate::cubic::uniform::fourth_order;
use crate::cubic::{limit, minmod};
use crate::error::allocate;
use crate::kernel::passes::{excess, fraction, noise, screening_threshold, suspicion_across};
use crate::kernel::tile::{LANES, Row, Span};
use crate::simd::vectorised;
use crate::systems::traced::fraction_of;
use crate::tuning::{FRONT, TOLERANCE, WHOLE_MIXTURE};
use crate::{Error, Precision, Real};

/// The cells that a slope reads on each side.
pub(super) const SLOPE_REACH: usize = 2;
const _: () = assert!(MASS_REACH + SLOPE_REACH <= LANES);

#[derive(Clone)]
pub(super) struct Profiles<T, F> {
    /// Of each tracer: its fractions, and their slopes.
    pub tracers: Vec<[Scratch<T>; 2]>,
    /// 1 where a cell and both its neighbours hold enough mass to have sound fractions, and otherwise 0.
    wanted: Scratch<F>,
    /// Of one tracer, positive where it may be rough.
    suspicion: Scratch<F>,
    /// Of the fractions, of the slopes that rise, and of those that fall.
    sums: [Scratch<T>; 3],
}

impl<T: Real<F>, F: Precision> Profiles<T, F> {
    /// The slopes are zero until they are found.
    pub fn new(tracers: usize) -> Result<Self, Error> {
        let zeros = || Scratch::new(T::zero());
        Ok(Self {
            tracers: allocate([zeros(), zeros()], tracers)?,
            wanted: Scratch::new(F::zero()),
            suspicion: Scratch::new(F::zero()),
            sums: [zeros(), zeros(), zeros()],
        })
    }

    /// Finds the fractions and their sum. The amounts in the `last` block are new by now, so its fractions are kept.
    pub fn read(
        &mut self,
        amounts: &[Row<T>],
        masses: &Window<T>,
        block: Block,
        last: Option<Block>,
    ) {
        let (Self { tracers, sums: [sums, ..], .. }, start) = (self, block.cells.start);
        // A whole vector more, since stale numbers at its edge would look rough.
        let wanted = block.cells.grow(LANES);
        let fresh = if last.is_some() { Span { start, ..wanted } } else { wanted };
        vectorised!({
            if let Some(Block { cells: Span { end, .. }, .. }) = last {
                for kept in tracers.iter_mut().map(|[fractions, _]| fractions).chain([&mut *sums]) {
                    kept.copy_within(end - LANES..end, start - LANES);
                }
            }
            padded::<F>(fresh).for_each(|i| sums[i] = T::zero());
            for ([fractions, _], amounts) in tracers.iter_mut().zip(amounts) {
                let amounts = block.of(amounts);
                for i in padded::<F>(fresh) {
                    let fraction = fraction_of(amounts[i], masses[i]);
                    (fractions[i], sums[i]) = (fraction, sums[i] + fraction);
                }
            }
        });
    }

    pub fn find_slopes(&mut self, masses: &Window<T>, cells: Span) {
        let (Self { tracers, wanted, suspicion, sums: [sums, ..] }, cells) =
            (&mut *self, cells.grow(MASS_REACH));
        let any_mixture = vectorised!({
            for i in padded::<F>(cells) {
                let least = masses[i - 1].lesser(masses[i]).lesser(masses[i + 1]);
                wanted[i] = if least > least_mass::<F>() { F::one() } else { F::zero() };
            }
            for [fractions, slopes] in tracers.iter_mut() {
                if !limit_and_screen(fractions, wanted, cells, slopes, suspicion) {
                    continue;
                }
                for start in cells.padded().step_by(LANES) {
                    let gaps = &suspicion[start - 1..start + LANES];
                    if gaps.iter().fold(false, |any, &gap| any | (gap > F::zero())) {
                        // If the compiler knew a run's length, it would unroll that into scalar code.
                        let run = start..start + std::hint::black_box(LANES);
                        steepen_and_limit(fractions, wanted, run, slopes);
                    }
                }
            }
            let mut count = 0;
            for i in checked(if tracers.len() > 1 { cells.indices() } else { cells.start..0 }) {
                count += u64::from(is_whole(sums, i));
            }
            count > 0
        });
        if any_mixture {
            self.limit_sum(cells);
        }
    }

    /// In a whole mixture, keeps the sum within its neighbours' range too. Whichever of the rising and the falling
    /// slopes are too much are scaled down, so each fraction keeps its own bounds.
    fn limit_sum(&mut self, cells: Span) {
        vectorised!({
            let (Self { tracers, sums: [sums, rises, falls], .. }, zero) = (self, T::zero());
            padded::<F>(cells).for_each(|i| (rises[i], falls[i]) = (zero, zero));
            for [_, slopes] in tracers.iter() {
                for i in padded::<F>(cells) {
                    let is_rising = slopes[i] > F::zero();
                    rises[i] += if is_rising { slopes[i] } else { zero };
                    falls[i] += if is_rising { zero } else { slopes[i] };
                }
            }
            for i in padded::<F>(cells) {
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
            for [_, slopes] in tracers.iter_mut() {
                for i in padded::<F>(cells) {
                    // A choice between the two shares would be compiled as a slow choice between addresses.
                    let [rising, falling] = [slopes[i] * rises[i], slopes[i] * falls[i]];
                    slopes[i] = if slopes[i] > F::zero() { rising } else { falling };
                }
            }
        });
    }
}

/// Whether the fractions of a cell and of its neighbours add up to 1. Other tracers are unrelated, and may be in any
/// units, so their sum means nothing.
#[inline(always)]
fn is_whole<F: Precision, T: Real<F>>(sums: &Window<T>, i: usize) -> bool {
    let [a, b, c] = [sums[i - 1].value(), sums[i].value(), sums[i + 1].value()];
    (a.greater(b).greater(c) < F::from_f64(1.0 + WHOLE_MIXTURE))
        & (a.lesser(b).lesser(c) > F::from_f64(1.0 - WHOLE_MIXTURE))
}

/// A short cut for [`steepen_and_limit`]: its slopes where the fractions are smooth. Says whether any may not be.
#[inline(always)]
fn limit_and_screen<F: Precision, T: Real<F>>(
    v: &Window<T>,
    wanted: &Window<F>,
    cells: Span,
    slopes: &mut Window<T>,
    suspicion: &mut Window<F>,
) -> bool {
    let (threshold, mut suspects) = (screening_threshold(F::from_f64(TOLERANCE)), 0);
    for i in padded::<F>(cells.grow(1)) {
        let [a, b, c, d, e] = [v[i - 2], v[i - 1], v[i], v[i + 1], v[i + 2]];
        slopes[i] = limit(fourth_order([a, b, d, e]), c - b, d - c, F::from_f64(0.5)) * wanted[i];
        let found = suspicion_across([b.value(), c.value(), d.value(), e.value()], threshold);
        suspicion[i] = found;
        suspects += u64::from(found > F::zero());
    }
    suspects > 0
}

/// Fourth order where the fractions are smooth. Where they are rough it is a little steeper than superbee. That blends in by
/// the square of the roughness, or the flanks of a plume and of a clipped crest would grow into fronts.
#[inline(always)]
fn steepen_and_limit<F: Precision, T: Real<F>>(
    v: &Window<T>,
    wanted: &Window<F>,
    cells: Range<usize>,
    slopes: &mut Window<T>,
) {
    for i in checked(cells) {
        let [a, b, c, d, e] = [v[i - 2], v[i - 1], v[i], v[i + 1], v[i + 2]];
        let (backward, forward, estimate) = (c - b, d - c, fourth_order([a, b, d, e]));
        let roughness = fraction(excess(
            [b - a, backward, forward, e - d],
            noise(c.value()),
            F::from_f64(TOLERANCE),
        ));
        let steepest =
            if backward > F::zero() { backward.greater(forward) } else { backward.lesser(forward) };
        let steepened =
            estimate + (steepest * F::from_f64(FRONT) - estimate) * (roughness * roughness);
        let estimate = if roughness > F::zero() { steepened } else { estimate };
        slopes[i] = limit(estimate, backward, forward, F::from_f64(0.5)) * wanted[i];
    }
}
