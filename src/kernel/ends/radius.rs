//! The ghost cells of an open end, for a system with a [`Radius`](crate::Coefficient::Radius).

use crate::{Precision, Real, State};

/// Scales the ghost cells from the `first` on, so that their radius goes on as the grid's does. A boundary may give its state at
/// any radius, and a jump in that would act as a nozzle. Towards the axis, they stop at half of the edge cell's.
pub(super) fn continue_radius<F: Precision, T: Real<F>, const M: usize>(
    radius: usize,
    inside: &[State<T, M>],
    ghosts: &mut [State<T, M>],
    first: usize,
) {
    let [edge, inner] = [inside[0][radius], inside[1][radius]];
    for (depth, ghost) in ghosts.iter_mut().enumerate().skip(first) {
        let wanted = (edge + (edge - inner) * F::from_f64((depth + 1) as f64))
            .greater(edge * F::from_f64(0.5));
        // A state that has no positive radius is left to be refused.
        if ghost[radius] > F::zero() {
            *ghost *= wanted / ghost[radius];
            ghost[radius] = wanted;
        }
    }
}
