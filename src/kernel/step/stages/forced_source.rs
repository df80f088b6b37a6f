//! A source over a whole step, beside a change `Δ` by the flux that is spread evenly over it.
//!
//! With `B(u, γ)` a backward Euler step, and the source taken at the middle of the step:
//!
//! ```text
//! m = B(v + Δ/2, Δt/2),   e = B(v + Δ, Δt),   w = B(2m − e + Δ, Δt)
//! ```
//!
//! That is second order, and keeps a balance of the source and the flux. A decay of any stiffness `z` is
//! multiplied by `(1 + 3z/2)/((1 + z)²(1 + z/2))`, so it never passes its equilibrium. Where `w` is not
//! sound, `e` takes its place.

use super::inspect::{Made, inspect};
use super::source_work::SourceWork;
use crate::kernel::passes::Interval;
use crate::kernel::step::frame::Frame;
use crate::kernel::tile::{Health, Rows, Span, combine, load, store};
use crate::{Precision, Real};

/// Takes the cells on from `v + Δ`, and inspects them. Returns how many took the first-order step.
pub(super) fn forced_source<F: Precision, T: Real<F>, const M: usize>(
    frame: &Frame<'_, T, F, M>,
    v: &Rows<T, M>,
    cells: Span,
    source: &mut SourceWork<'_, T, M>,
    [start, middle, end]: [&mut Rows<T, M>; 3],
    Made { states: w, inspection }: Made<'_, T, F, M>,
) -> u64 {
    let (&Frame { t, h, .. }, nodes) = (frame, cells.indices());
    let whole = Interval { t: t - h, dt: 2.0 * h };
    combine(start, nodes.clone(), 0.5, v, 1.0, w);
    source
        .attempt(true, |source| source.backward_euler(start, cells, Interval { t, dt: h }, middle));
    source.backward_euler(w, cells, whole, end);
    for k in 0..M {
        for i in nodes.clone() {
            // As increments, which are exactly zero in a component that the source leaves alone.
            let half = middle[k][i] - start[k][i];
            start[k][i] = w[k][i] + ((half + half) - (end[k][i] - w[k][i]));
        }
    }
    source.attempt(true, |source| source.backward_euler(start, cells, whole, w));
    inspect(frame, w, cells, inspection);
    if inspection.health.all_sound(cells) {
        return 0;
    }
    let mut guarded = 0;
    for i in nodes.filter(|&i| inspection.health[i] != Health::Sound) {
        store(w, i, &load(end, i));
        guarded += frame.tile.share_of(i);
    }
    inspect(frame, w, cells, inspection);
    guarded
}
