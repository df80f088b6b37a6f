//! Whether the ranks have built one and the same solver.

use mpi::environment::{Threading, threading_support};
use mpi::traits::Root;

use super::Ranks;
use crate::error::setup;
use crate::kernel::Processes;
use crate::solver::Start;
use crate::state::{narrow, state, widen};
use crate::{Error, Precision, State};

/// The units of round-off by which two machines' mathematical libraries may make a flux differ.
const FLUX_ROUND_OFF: f64 = 256.0;
/// The share of itself by which a sample is moved. It is small, so that as a rule it stays admissible.
const NEARBY: f64 = 0.01;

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

    setup(
        ranks.are_alike(ranks.counts()),
        "the ranks' cuts differ; give each its settings in the same order",
    )?;

    let mut differs = false;
    let is_fluid = |cell: &[usize; D]| {
        axes[0].mask().is_none_or(|mask| !mask.covers(subdomain, cell.map(|cell| cell as isize)))
    };
    let fluid = subdomain.indices().zip(states).filter(|(cell, _)| is_fluid(cell)).map(|(_, u)| u);
    for sample in samples(ranks, fluid) {
        let own = axes.each_ref().map(|axis| fingerprint(axis, &sample));
        let mut first = own;
        ranks.process(0).broadcast_into(first.as_flattened_mut().as_flattened_mut());
        let mut numbers = own.iter().flatten().flatten().zip(first.iter().flatten().flatten());
        differs |= numbers.any(|(own, first)| {
            (own - first).abs() > FLUX_ROUND_OFF * F::EPSILON.to_f64() * first.abs()
        });
    }
    setup(!ranks.any(differs), "the ranks' systems differ; give each the same parameters")?;

    let has_threads = axes[0].threads().is_some_and(|threads| threads > 1);
    setup(
        !ranks.any(has_threads && threading_support() == Threading::Single),
        "threads need MPI to be started by `initialize_with_threading(Threading::Funneled)`",
    )
}

/// For each component, the states of the whole grid in which it is least and greatest.
fn samples<'a, const M: usize, F: Precision>(
    ranks: &Ranks,
    states: impl Iterator<Item = &'a [F; M]> + Clone,
) -> Vec<State<F, M>> {
    let extreme = |k: usize, sign: f64| {
        let height = |u: &[F; M]| (sign * u[k].to_f64()).max(f64::MIN);
        let own = states.clone().copied().max_by(|a, b| height(a).total_cmp(&height(b)));
        let own_height = own.as_ref().map_or(f64::NEG_INFINITY, height);
        let mut greatest = [own_height];
        ranks.greatest(&mut greatest);
        let mut holder = [if own_height == greatest[0] { ranks.rank() as f64 } else { 0.0 }];
        ranks.greatest(&mut holder);
        let mut sample = own.map_or([f64::NAN; M], |own| own.map(F::to_f64));
        ranks.process(holder[0] as usize).broadcast_into(&mut sample[..]);
        narrow(&sample.into())
    };
    (0..M).flat_map(|k| [extreme(k, -1.0), extreme(k, 1.0)]).collect()
}

/// A system's parameters cannot be read, but they show in its flux and its product. Since those may vanish
/// on all the data, they are also taken at a state nearby that has no zero in it.
fn fingerprint<const M: usize, F: Precision>(
    scheme: &crate::Scheme<M, F>,
    u: &State<F, M>,
) -> [[f64; M]; 3] {
    let nearby = state!(|k| {
        let size = if u[k] == F::zero() { F::one() } else { u[k] };
        u[k] + size * F::from_f64(NEARBY / (k + 1) as f64)
    });
    // Data that are not sound have an error of their own to come.
    let points = &scheme.kernel().points;
    let mut found = [State::zeros(); 3];
    if points.is_sound(u) {
        found[0] = points.flux(u);
        if points.is_sound(&nearby) {
            (found[1], found[2]) = (points.flux(&nearby), points.product_between(u, &nearby));
        }
    }
    found.map(|found| widen(&found).into())
}
