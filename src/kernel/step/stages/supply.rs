//! Water that is given to whole cells or taken from them, over part of a step.

use crate::kernel::step::frame::{Frame, Parity};
use crate::kernel::tile::{Row, Rows, Span, checked};
use crate::simd::vectorised;
use crate::sources::rain::kept_share;
use crate::{Precision, Real};

/// This sweep's share of the scheme's supplies, from the frame's time on for half a step. `x` holds the cells'
/// centres, and `factors` is scratch.
pub(crate) fn supply<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    states: &mut Rows<T, M>,
    cells: Span,
    x: &Row<f64>,
    factors: &mut Row<f64>,
) {
    let (&Frame { kernel, place, t, h, .. }, unknowns) = (frame, frame.kernel.method.unknowns);
    // Sinks go last, so that rain which the ground can take leaves none behind.
    let supplies = [false, true]
        .map(|drains| kernel.supplies.iter().filter(move |found| found.drains == drains));
    for supply in supplies.into_iter().flatten() {
        let total = supply.series.total(t, t + h) / place.dimensions as f64;
        if total == 0.0 {
            continue;
        }
        supply.spread.along(place, &x[cells.indices()], &mut factors[cells.indices()]);
        if let Some(supplied) = kernel
            .tracers
            .as_ref()
            .and_then(|parts| parts.supplied.as_ref())
            .filter(|_| !supply.drains)
        {
            let (mut fractions, tracers) = ([0.0; M], kernel.method.tracers());
            for i in cells.indices().filter(|&i| factors[i] != 0.0) {
                supplied(*place, x[i], t + 0.5 * h, &mut fractions[tracers.clone()]);
                tracers
                    .clone()
                    .for_each(|k| states[k][i] += F::from_f64(total * factors[i] * fractions[k]));
            }
        }
        let (states, factors, drains) = (&mut *states, &*factors, supply.drains);
        vectorised!({
            if !drains {
                for i in checked(cells.indices()) {
                    states[0][i] += F::from_f64(total * factors[i]);
                }
                return;
            }
            for i in checked(cells.indices()) {
                let kept = kept_share(states[0][i], F::from_f64(total * factors[i]));
                for k in 0..M {
                    states[k][i] = if k < unknowns { states[k][i] * kept } else { states[k][i] };
                }
            }
        });
    }
    frame.mirror_walls(states, cells, Parity::Even);
}
