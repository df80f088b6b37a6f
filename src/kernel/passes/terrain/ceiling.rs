//! How fast a cell of a layer can be after a step.

use super::{Layer, root};
use crate::{Precision, Real, State};

impl Layer {
    /// The velocities that a cell can reach, from the columns around it and the rise of its surface.
    ///
    /// What a draining cell keeps has not fallen, though it feels the slope. Without this bound, the last film
    /// on a hillside would gain speed for ever.
    #[inline(always)]
    pub(super) fn velocity_range<F: Precision, T: Real<F>, const M: usize>(
        &self,
        [behind, here, ahead]: &[State<T, M>; 3],
        rise: T,
        lambda: F,
    ) -> [T; 2] {
        let waves = [self.waves(behind), self.waves(here), self.waves(ahead)];
        let [[a, a_celerity], [b, b_celerity], [c, c_celerity]] = waves;
        let mirrored = [[-c, c_celerity], [-b, b_celerity], [-a, a_celerity]];
        [-self.top_speed(mirrored, rise, lambda), self.top_speed(waves, -rise, lambda)]
    }

    /// The velocity and the celerity.
    #[inline(always)]
    fn waves<F: Precision, T: Real<F>, const M: usize>(&self, column: &State<T, M>) -> [T; 2] {
        [self.along(column), root(column[0] * self.gravity::<F>())]
    }

    /// Forwards. On a flat bed, `v + 2c` keeps within its range.
    #[inline(always)]
    fn top_speed<F: Precision, T: Real<F>>(
        &self,
        [behind, here, ahead]: [[T; 2]; 3],
        fall: T,
        lambda: F,
    ) -> T {
        let (two, pull) = (F::from_f64(2.0), fall.greater(T::zero()) * self.gravity::<F>());
        let arriving = (behind[0] + behind[1] * two).greater(T::zero());
        // A source such as friction may still take back the pull of a whole step.
        let fallen = root(arriving * arriving + pull * two).greater(arriving + pull * lambda);
        // Of what is ahead, only a flow that is slower than its waves can act on this cell.
        let from_ahead = ahead[0].lesser(ahead[1]) + ahead[1] * two;
        fallen.greater(from_ahead).greater(here[0] + here[1] * two)
    }
}
