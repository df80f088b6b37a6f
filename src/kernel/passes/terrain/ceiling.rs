//! How fast a cell of a layer can be after a step.
//!
//! What a draining cell keeps has not fallen, though it feels the slope. And the first trace of a front crosses a
//! cell in a step, too soon to feel it. Without a bound, such films would gain speed for ever.

use super::{Layer, root};
use crate::{Precision, Real, State};

/// A cell, as seen along one direction.
#[derive(Clone, Copy)]
struct Flow<T> {
    velocity: T,
    celerity: T,
    bed: T,
}

impl<T: Copy> Flow<T> {
    #[inline(always)]
    fn mirrored<F>(self) -> Self
    where
        T: Real<F>,
    {
        Self { velocity: -self.velocity, ..self }
    }

    /// `v + 2c`, which on a flat bed keeps within its range.
    #[inline(always)]
    fn invariant<F>(self) -> T
    where
        T: Real<F>,
    {
        self.velocity + (self.celerity + self.celerity)
    }
}

impl Layer {
    /// The velocities that a cell can reach, from the columns around it and the rise of its surface.
    #[inline(always)]
    pub(super) fn velocity_range<F: Precision, T: Real<F>, const M: usize>(
        &self,
        [left, here, right]: &[State<T, M>; 3],
        bed: usize,
        rise: T,
        lambda: F,
    ) -> [T; 2] {
        let [left, here, right] =
            [self.flow(left, bed), self.flow(here, bed), self.flow(right, bed)];
        let backwards = [right.mirrored(), here.mirrored(), left.mirrored()];
        [
            -self.top_speed(backwards, rise, lambda),
            self.top_speed([left, here, right], -rise, lambda),
        ]
    }

    #[inline(always)]
    fn flow<F: Precision, T: Real<F>, const M: usize>(
        &self,
        column: &State<T, M>,
        bed: usize,
    ) -> Flow<T> {
        let celerity = root(column[0] * self.gravity::<F>());
        Flow { velocity: self.along(column), celerity, bed: column[bed] }
    }

    /// Forwards, in a cell whose surface falls by so much.
    #[inline(always)]
    fn top_speed<F: Precision, T: Real<F>>(
        &self,
        [behind, here, ahead]: [Flow<T>; 3],
        fall: T,
        lambda: F,
    ) -> T {
        let (gravity, zero) = (self.gravity::<F>(), T::zero());
        let arriving = behind.invariant().greater(zero);
        // With nothing behind it, a cell's own water falls half of its slope on the way out.
        let drop = if behind.celerity > F::zero() {
            behind.bed - here.bed
        } else {
            fall * F::from_f64(0.5)
        };
        let fallen = root(arriving * arriving + (drop + drop) * gravity);
        // A source such as friction may still take back the pull of a whole step.
        let pulled = if fall > F::zero() { arriving + fall * (gravity * lambda) } else { zero };
        // Of what is ahead, only what is above this bed and slower than its waves can act on this cell.
        let below = (here.bed - ahead.bed).greater(zero) * gravity;
        let celerity = root(ahead.celerity * ahead.celerity - below);
        let from_ahead =
            Flow { velocity: ahead.velocity.lesser(celerity), celerity, ..ahead }.invariant();
        fallen.greater(pulled).greater(from_ahead).greater(here.invariant())
    }
}
