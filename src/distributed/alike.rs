//! Whether the ranks have built one and the same solver.

use mpi::environment::{Threading, threading_support};
use mpi::traits::Root;

use super::Ranks;
use super::cut::TOO_THIN;
use crate::error::setup;
use crate::kernel::Processes;
use crate::solver::Start;
use crate::state::{narrow, widen};
use crate::{Error, Precision, State};

/// The units of round-off by which two machines' mathematical libraries may make a flux differ.
const FLUX_ROUND_OFF: f64 = 256.0;

pub(super) fn check<const M: usize, const D: usize, F: Precision>(
    ranks: &Ranks,
    Start { scheme, subdomain, t, steps, states }: &Start<M, D, F>,
) -> Result<(), Error> {
    let (axes, sizes) = (scheme.axes(), [M, D, size_of::<F>()]);
    let settings = axes.each_ref().map(|axis| axis.settings());
    setup(
        ranks.are_alike((sizes, settings)),
        "the ranks' schemes differ; give each the same settings",
    )?;
    setup(
        ranks.are_alike(format!("{:?}", subdomain.whole)),
        "the ranks' grids differ; give each the whole grid",
    )?;
    setup(
        ranks.are_alike((t.to_bits(), steps)),
        "the ranks' start times or counts of steps differ",
    )?;

    // A system's parameters cannot be read, but they show in its flux.
    let mut sample: [f64; M] = widen(&State::from(states[0])).into();
    ranks.process(0).broadcast_into(&mut sample[..]);
    let sample: State<F, M> = narrow(&sample.into());
    // A state that is not sound has an error of its own to come.
    let flux_along = |axis: &crate::Scheme<M, F>| -> [f64; M] {
        let points = &axis.kernel().points;
        if points.is_sound(&sample) { widen(&points.flux(&sample)).into() } else { [0.0; M] }
    };
    let own = axes.each_ref().map(flux_along);
    let mut first = own;
    ranks.process(0).broadcast_into(first.as_flattened_mut());
    let differs = own.as_flattened().iter().zip(first.as_flattened()).any(|(own, first)| {
        (own - first).abs() > FLUX_ROUND_OFF * F::EPSILON.to_f64() * first.abs()
    });
    setup(!ranks.any(differs), "the ranks' systems differ; give each the same parameters")?;

    let is_thin = |axis: usize| {
        ranks.counts[axis] > 1 && subdomain.parts[axis].cells() < axes[axis].ghost_cells()
    };
    setup(!ranks.any((0..D).any(is_thin)), TOO_THIN)?;
    let has_threads = axes[0].threads().is_some_and(|threads| threads > 1);
    setup(
        !ranks.any(has_threads && threading_support() == Threading::Single),
        "threads need MPI to be started by `initialize_with_threading(Threading::Funneled)`",
    )
}
