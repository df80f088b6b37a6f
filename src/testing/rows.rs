//! Each row of an audit, for a [`Scheme`].

use super::failure::{applies, ensure};
use super::findings::UNGUARDED;
use super::model::{Claims, contacts};
use super::properties::{self, start};
use super::{Failure, Property, coefficients, ends, entropy, limiter, runs, sources, transpose};
use crate::boundaries::Outflow;
use crate::{Error, Scheme, State};

/// At this Courant number a sound limiter is TVD by itself.
const UNGUARDED_COURANT: f64 = 0.5;
/// A step this short stays so near to the data that only a flaw can make it fail.
const VERY_SHORT: f64 = 1e-6;

#[derive(Clone)]
pub(super) struct Claimed {
    pub order: Option<f64>,
    pub closed: Vec<usize>,
    /// Whether a function's states are cell averages.
    pub averages: bool,
    /// The positions and the times at which the source is used.
    pub domain: [(f64, f64); 2],
}

impl Default for Claimed {
    fn default() -> Self {
        Self { order: None, closed: Vec::new(), averages: false, domain: [(0.0, 1.0); 2] }
    }
}

type RowCheck<const M: usize> = fn(&Scheme<M>, &[[f64; M]]) -> Result<(), Failure>;

pub(super) fn check<const M: usize>(
    scheme: &Scheme<M>,
    claimed: &Claimed,
    property: Property,
    data: &[[f64; M]],
) -> Result<(), Failure> {
    let is_sound = |&u: &[f64; M]| scheme.kernel().points.is_sound(&u.into());
    applies(data.iter().all(is_sound), "the data are not admissible")?;
    let u = data[0].into();
    let claims = || Claims::of(scheme.model(), &u);
    let also_unguarded = |row: RowCheck<M>| with_and_without_guard(row, scheme, data);
    match property {
        Property::Hyperbolic => claims().check_hyperbolic(),
        Property::JacobianAgrees => claims().check_jacobian(),
        Property::WaveSpeedAgrees => claims().check_wave_speed(),
        Property::EigenvectorsAgree => claims().check_eigenvectors(),
        Property::Dissipative => sources::dissipative(scheme, &u, claimed.domain),
        Property::AlephAgrees => also_unguarded(properties::aleph_agrees),
        Property::Conservation => properties::conservation(scheme, data),
        Property::ConstantStates => properties::constant_states(scheme, data),
        Property::ShiftSymmetry => properties::shift_symmetry(scheme, data),
        Property::MirrorSymmetry => properties::mirror_symmetry(scheme, data),
        Property::Admissibility => properties::admissibility(scheme, data),
        Property::JacobianMatchesDifferences => {
            properties::jacobian_matches_differences(scheme, data)
        }
        Property::MaximumPrinciple => also_unguarded(properties::maximum_principle),
        Property::Tvd => also_unguarded(properties::tvd),
        Property::GMonotone => also_unguarded(properties::g_monotone),
        Property::GoMonotone => also_unguarded(properties::go_monotone),
        Property::SMonotone => also_unguarded(properties::s_monotone),
        Property::HMonotone => properties::h_monotone(scheme, data),
        Property::Order => applies(false, "it is measured, not searched for"),
        Property::Convexity => convexity(scheme, data),
        Property::FiniteSlopes => finite_slopes(scheme, data),
        Property::Rescaling => limiter::rescaling(scheme, data),
        Property::MixedScales => limiter::mixed_scales(scheme, data),
        Property::Entropy => also_unguarded(runs::entropy),
        Property::Wiggles => runs::wiggles(scheme, &u),
        Property::Growth => runs::growth(scheme, &u),
        Property::ClosedEnds => ends::closed(scheme, &claimed.closed, data),
        Property::ImplicitSolution => sources::implicit_solution(scheme, &u),
        Property::SourceOrder => sources::order(scheme, &u, claimed.order.unwrap_or(1.0)),
        Property::StiffDecay => sources::stiff_decay(scheme, &u),
        Property::EntropyAgrees => entropy::agrees(scheme, &u),
        Property::Contacts => contacts(scheme, &u),
        Property::StatesAtRest => coefficients::rest(scheme, data),
        Property::ProductAgrees => coefficients::product_agrees(scheme, data),
        Property::FixedCoefficients => coefficients::are_left_alone(scheme, &u, claimed.domain),
        Property::EndKinds => ends::kinds(scheme, data),
        Property::OpenEnds => ends::keep_a_state(scheme, &u),
        Property::LinearRelations => super::relations::are_kept(scheme, data),
        Property::Transpose => transpose::agrees(&mut start(scheme, data)?.0),
        Property::SecondLaw | Property::BoundedVariations | Property::AxisSymmetry => {
            applies(false, "it needs a `ProblemAudit`")
        }
    }
}

fn with_and_without_guard<const M: usize>(
    row: RowCheck<M>,
    scheme: &Scheme<M>,
    data: &[[f64; M]],
) -> Result<(), Failure> {
    row(scheme, data)?;
    if !(scheme.has_own_part() && scheme.method().guard) {
        return Ok(());
    }
    let unguarded = scheme.unguarded(UNGUARDED_COURANT);
    match row(&unguarded, data) {
        Err(Failure::Violated(reason)) => Err(Failure::Violated(format!(
            "{UNGUARDED} and Cr = {}, {reason}",
            unguarded.courant()
        ))),
        // A step that fails without the guard is what the guard is for.
        _ => Ok(()),
    }
}

fn convexity<const M: usize>(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<(), Failure> {
    let pairs =
        (0..data.len()).flat_map(|last| (0..last).map(move |first| (data[first], data[last])));
    for ((first, last), eighths) in
        pairs.flat_map(|pair| [4, 2, 6, 1, 3, 5, 7].map(|eighths| (pair, eighths)))
    {
        let between = State::from(first)
            + (State::from(last) - State::from(first)) * (f64::from(eighths) / 8.0);
        ensure(scheme.kernel().points.is_sound(&between), || {
            format!(
                "{:?} is not admissible, but lies between {first:?} and {last:?}",
                between.as_slice()
            )
        })?;
    }
    Ok(())
}

fn finite_slopes<const M: usize>(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<(), Failure> {
    limiter::is_finite(scheme, data)?;
    let mut solver =
        start(&scheme.without_source().with_boundary(Outflow).unguarded(VERY_SHORT), data)?;
    match solver.step(solver.stable_step()?.min(1.0)) {
        Err(Error::NotFinite { at, state }) if state.iter().any(|number| !number.is_finite()) => {
            Err(Failure::Violated(format!(
                "{UNGUARDED}, a very short step gives {state:?} at node {}",
                at.node
            )))
        }
        _ => Ok(()),
    }
}
