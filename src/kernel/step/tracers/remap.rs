//! Each cell's new fractions, as the means over the mass that ends the step in it.
//!
//! A fraction is linear in the mass across each cell. The step says how much mass passed each face, and so where the
//! cell's new mass lay before. A mean over that keeps the totals, and cannot leave the range of its parts. As a rule
//! those are what the cell kept and what its two neighbours passed. Beside a vacuum, mass may come from further.

use super::window::{Scratch, Window, padded};
use crate::kernel::passes::fraction;
use crate::kernel::tile::Span;
use crate::simd::vectorised;
use crate::{Precision, Real};

/// The cells that mass may cross in a step.
pub(crate) const MASS_REACH: usize = 2;
/// The units of round-off that a flux may hold, of all the mass within that reach.
const ROUND_OFF: f64 = 64.0;
const IN_REACH: usize = 2 * MASS_REACH + 1;

/// Less is not inverted, and gives a fraction no slope.
#[inline(always)]
pub(super) fn least_mass<F: Precision>() -> F {
    F::MIN_POSITIVE.sqrt()
}

/// How a step moved the mass of a block. All tracers share it.
#[derive(Clone, Copy)]
pub(super) struct Motion<'a, T> {
    pub before: &'a Window<T>,
    pub after: &'a Window<T>,
    /// Through each face, in cells' worth.
    pub passed: &'a Window<T>,
    pub cells: Span,
}

#[derive(Clone)]
pub(super) struct Remap<T> {
    /// The middle of what passed each face, in widths from the centre of the cell that it left.
    face_offsets: Scratch<T>,
    /// The same of what each cell kept.
    own_offsets: Scratch<T>,
    /// The shares of its new mass that came from the left and from the right.
    shares: [Scratch<T>; 2],
    /// Whether those do not describe it. It is written only if that is so of any cell.
    is_far: Scratch<bool>,
    any_far: bool,
    /// Half of one over each old mass.
    inverses: Scratch<T>,
}

/// A tracer's fractions and their slopes.
type Profile<'a, T> = [&'a Window<T>; 2];

impl<T: Copy> Remap<T> {
    pub fn new<F>() -> Self
    where
        T: Real<F>,
    {
        let zeros = || Scratch::new(T::zero());
        Self {
            face_offsets: zeros(),
            own_offsets: zeros(),
            shares: [zeros(), zeros()],
            is_far: Scratch::new(false),
            any_far: false,
            inverses: zeros(),
        }
    }

    /// Finds the parts of each cell.
    pub fn weigh<F: Precision>(&mut self, motion: Motion<'_, T>)
    where
        T: Real<F>,
    {
        let (Motion { before, passed, cells, .. }, half, zero) =
            (motion, F::from_f64(0.5), T::zero());
        let this = &mut *self;
        self.any_far = vectorised!({
            let Self {
                face_offsets, own_offsets, shares: [from_left, from_right], inverses, ..
            } = this;
            for i in padded::<F>(cells.grow(1)) {
                inverses[i] =
                    if before[i] > least_mass::<F>() { before[i].recip() * half } else { zero };
            }
            for i in padded::<F>(cells.parents()) {
                let (passed, [left, right]) = (passed[i], [inverses[i - 1], inverses[i]]);
                let [forwards, backwards] = [-(passed * left) + half, -(passed * right) - half];
                face_offsets[i] = if passed > F::zero() {
                    forwards.greater(zero)
                } else {
                    backwards.lesser(zero)
                };
            }
            let mut count = 0;
            for i in padded::<F>(cells) {
                count += u64::from(motion.is_far(i) & (i >= cells.start) & (i < cells.end));
                let Parts { left_in, right_in, total, .. } = motion.parts(i);
                let scale = if total > least_mass::<F>() { total.recip() } else { zero };
                (from_left[i], from_right[i]) = (left_in * scale, right_in * scale);
                let offset =
                    (by_direction(passed[i])[1] - by_direction(passed[i + 1])[0]) * inverses[i];
                own_offsets[i] = offset.lesser(half.into()).greater((-half).into());
            }
            count > 0
        });
        for i in if self.any_far { cells.indices() } else { 0..0 } {
            self.is_far[i] = motion.is_far(i);
        }
    }

    /// The cells whose mass is negative, or came from out of reach.
    pub fn strays<F: Precision>(&self, motion: Motion<'_, T>) -> impl Iterator<Item = usize>
    where
        T: Real<F>,
    {
        let is_stray = move |&i: &usize| motion.after[i] < F::zero() || !motion.is_within_reach(i);
        self.far_cells(motion.cells).filter(is_stray)
    }

    fn far_cells(&self, cells: Span) -> impl Iterator<Item = usize> + use<'_, T> {
        cells.indices().take(if self.any_far { usize::MAX } else { 0 }).filter(|&i| self.is_far[i])
    }

    /// Makes one tracer's new amounts from its old fractions. Writes how much of it passed each face, if asked.
    pub fn carry<F: Precision>(
        &self,
        motion: Motion<'_, T>,
        [v, slopes]: Profile<'_, T>,
        amounts: &mut Window<T>,
        carried: Option<&mut Window<T>>,
    ) where
        T: Real<F>,
    {
        let Motion { before, after, passed, cells } = motion;
        let (Self { face_offsets, own_offsets, shares, .. }, new) = (self, &mut *amounts);
        vectorised!({
            for i in padded::<F>(cells) {
                let left = motion.on_face([v, slopes], face_offsets, i);
                let right = motion.on_face([v, slopes], face_offsets, i + 1);
                let own = v[i] + slopes[i] * own_offsets[i];
                // By differences, so that a constant keeps its bits however the shares are rounded.
                let mean = own + ((left - own) * shares[0][i] + (right - own) * shares[1][i]);
                let (least, most) =
                    (left.lesser(right).lesser(own), left.greater(right).greater(own));
                new[i] = after[i] * within(mean, least, most);
            }
        });
        for i in self.far_cells(cells) {
            amounts[i] = after[i] * motion.mean([v, slopes], i, motion.origin(i));
        }
        if let Some(carried) = carried {
            for i in cells.parents().indices() {
                let is_overdrawn =
                    passed[i] > before[i - 1].value() || -passed[i] > before[i].value();
                let [forwards, backwards] = by_direction(passed[i]);
                let mean = if is_overdrawn {
                    motion.mean([v, slopes], i, [-forwards, backwards])
                } else {
                    motion.on_face([v, slopes], face_offsets, i)
                };
                carried[i] = passed[i] * mean;
            }
        }
    }
}

/// The mass that a cell kept, that came in on each side, and all three together.
struct Parts<T> {
    kept: T,
    left_in: T,
    right_in: T,
    total: T,
}

impl<T: Copy> Motion<'_, T> {
    #[inline(always)]
    fn parts<F: Precision>(&self, cell: usize) -> Parts<T>
    where
        T: Real<F>,
    {
        let ([left_in, left_out], [right_out, right_in]) =
            (by_direction(self.passed[cell]), by_direction(self.passed[cell + 1]));
        let kept = self.before[cell] - (left_out + right_out);
        Parts { kept, left_in, right_in, total: kept + (left_in + right_in) }
    }

    /// A fraction's mean in what passed a face, whose middle lay at this offset.
    #[inline(always)]
    fn on_face<F: Precision>(
        &self,
        [v, slopes]: Profile<'_, T>,
        offsets: &Window<T>,
        face: usize,
    ) -> T
    where
        T: Real<F>,
    {
        let left = v[face - 1] + slopes[face - 1] * offsets[face];
        let right = v[face] + slopes[face] * offsets[face];
        if self.passed[face] > F::zero() { left } else { right }
    }

    /// Whether its [`Parts`] do not describe a cell's new mass.
    #[inline(always)]
    fn is_far<F: Precision>(&self, cell: usize) -> bool
    where
        T: Real<F>,
    {
        let (Parts { kept, left_in, right_in, total }, after) =
            (self.parts(cell), self.after[cell]);
        let is_overdrawn = (kept < F::zero())
            | (left_in > self.before[cell - 1].value())
            | (right_in > self.before[cell + 1].value());
        is_overdrawn | (after < F::zero()) | (total <= least_mass::<F>()) & (after > F::zero())
    }

    /// Where a cell's new mass lay, as masses from its left face.
    fn origin<F: Precision>(&self, cell: usize) -> [T; 2]
    where
        T: Real<F>,
    {
        [-self.passed[cell], self.before[cell] - self.passed[cell + 1]]
    }

    /// The same for the faces of the cells within its reach.
    fn faces_around<F: Precision>(&self, cell: usize) -> [T; IN_REACH + 1]
    where
        T: Real<F>,
    {
        let mut faces = [T::zero(); IN_REACH + 1];
        for j in MASS_REACH..IN_REACH {
            faces[j + 1] = faces[j] + self.before[cell + j - MASS_REACH];
        }
        for j in (0..MASS_REACH).rev() {
            faces[j] = faces[j + 1] - self.before[cell + j - MASS_REACH];
        }
        faces
    }

    /// But for the round-off of the fluxes.
    fn is_within_reach<F: Precision>(&self, cell: usize) -> bool
    where
        T: Real<F>,
    {
        let ([first, .., last], [from, to]) = (self.faces_around(cell), self.origin(cell));
        let round_off =
            (last - first).value() * F::EPSILON * F::from_f64(ROUND_OFF) + least_mass::<F>();
        (first - from).greater(to - last) <= round_off
    }

    /// A fraction's mean between two masses from a cell's left face. If round-off has left nothing there, it is the
    /// mean over all the cells within reach.
    fn mean<F: Precision>(&self, [v, slopes]: Profile<'_, T>, cell: usize, between: [T; 2]) -> T
    where
        T: Real<F>,
    {
        let faces = self.faces_around(cell);
        let mean_between = |[from, to]: [T; 2]| {
            let (mut mass, mut mean) = (T::zero(), T::zero());
            for (i, (&left, &right)) in (cell - MASS_REACH..).zip(faces.iter().zip(&faces[1..])) {
                let (low, high) = (from.greater(left), to.lesser(right));
                if high > low.value() {
                    let middle = fraction(
                        ((low - left) + (high - left)) / (right - left) * F::from_f64(0.5),
                    );
                    mass += high - low;
                    mean += (v[i] + slopes[i] * (middle - F::from_f64(0.5)) - mean)
                        * ((high - low) / mass);
                }
            }
            (mass > F::zero()).then_some(mean)
        };
        mean_between(between)
            .or_else(|| mean_between([faces[0], faces[IN_REACH]]))
            .unwrap_or(T::zero())
    }
}

/// What passes a face forwards, and what passes it backwards. At zero, only one of them has the derivative.
#[inline(always)]
fn by_direction<F: Precision, T: Real<F>>(passed: T) -> [T; 2] {
    if passed > F::zero() { [passed, T::zero()] } else { [T::zero(), -passed] }
}

/// Takes back the round-off by which a mean left the range of its parts. Its derivative stays.
#[inline(always)]
fn within<F: Precision, T: Real<F>>(mean: T, least: T, greatest: T) -> T {
    let [value, tangent] = mean.to_parts();
    T::from_parts([value.greater(least.value()).lesser(greatest.value()), tangent])
}
