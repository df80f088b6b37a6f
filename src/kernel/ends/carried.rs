//! A carrier's open end, in a scheme with tracers.

use std::ops::Range;

use crate::boundaries::BoundaryKind;
use crate::kernel::passes::BoundaryPass;
use crate::kernel::setup::Kernel;
use crate::kernel::tile::MAX_HALO;
use crate::state::state;
use crate::systems::traced::{Layout, fraction_of};
use crate::traits::end_view::{EndNotes, EndView};
use crate::{Precision, Real, State};

const HIDDEN_KIND: &str = "it forwards `ghost` to `Wall` or `Periodic` but not `kind`, which tracers need; \
    implement `Boundary::kind` too";

/// The boundary sees the carrier alone, and so gives it the same bits. The ghost cells have the edge cell's fractions.
pub(crate) struct CarriedEnd<T, F, const M: usize> {
    pub carrier: Kernel<T, F, M>,
    pub end: usize,
}

impl<T: Real<F>, F: Precision, const M: usize, const N: usize> BoundaryPass<T, N>
    for CarriedEnd<T, F, M>
{
    fn fill(&self, view: &EndView<'_, T, N>, depths: Range<usize>, ghosts: &mut [State<T, N>]) {
        let (kernel, layout) = (&self.carrier, Layout { unknowns: self.carrier.method.unknowns });
        let mut lists = [[State::<T, M>::zeros(); MAX_HALO]; 3];
        for (list, given) in lists.iter_mut().zip([view.inside, view.opposite]) {
            list.iter_mut().zip(given).for_each(|(copy, u)| *copy = layout.carrier(u));
        }
        let ([inside, opposite, made], notes) = (&mut lists, EndNotes::new());
        let source = kernel.source.as_ref().map(|source| &source.backward_euler);
        let gradient =
            source.map(|source| |u: &State<T, M>, x| source.gradient(u, *view.place, x, view.t));
        let of_carrier = EndView {
            side: view.side,
            grid: view.grid,
            whole: view.whole,
            place: view.place,
            t: view.t,
            dt: view.dt,
            cover: view.cover,
            solid_side: view.solid_side,
            inside: &inside[..view.inside.len()],
            opposite: &opposite[..view.opposite.len()],
            before_sweeps: view
                .before_sweeps
                .map(|(edge, duration)| (layout.carrier(&edge), duration)),
            system: &*kernel.points,
            reflect: &|u| layout.carrier(&(view.reflect)(&layout.join(u, |_| T::zero()))),
            rate: &|u, x| {
                source
                    .map_or(state!(|_| T::zero()), |source| source.rate(u, *view.place, x, view.t))
            },
            gradient: gradient.as_ref().map(|gradient| gradient as _),
            notes: &notes,
        };
        // A boundary keeps its course in the notes, so it starts again from the first ghost cell.
        kernel.ends[self.end].fill(&of_carrier, 0..depths.end, made);

        let edge = &view.inside[0];
        let fractions: State<T, N> = state!(|k| fraction_of(edge[k], edge[0]));
        for (ghost, u) in ghosts[depths.clone()].iter_mut().zip(&made[depths]) {
            *ghost = layout.join(u, |k| u[0] * fractions[k]);
        }
        let is_hidden = notes
            .forwarded_to
            .get()
            .is_some_and(|kind| kind == BoundaryKind::Periodic || source.is_some());
        view.notes.refusal.set(notes.refusal.get().or(is_hidden.then_some(HIDDEN_KIND)));
        view.notes.fluxes.set(layout.widen(notes.fluxes.get(), None));
        view.notes.carrier.set(notes.carrier.get().map(|wave| layout.join(&wave, |_| T::zero())));
        view.notes.left_out.set(notes.left_out.get());
    }

    fn imposed_flux(&self, t: f64) -> [Option<f64>; N] {
        let layout = Layout { unknowns: self.carrier.method.unknowns };
        layout.widen(self.carrier.ends[self.end].imposed_flux(t), None)
    }
}
