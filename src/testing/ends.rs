//! Properties of a scheme's own ends, without the source.

use super::Failure;
use super::failure::{applies, ensure};
use super::properties::{Trial, expect};
use crate::boundaries::{BoundaryKind, Side};
use crate::state::unlike_components;
use crate::{Scheme, State};

const SIDES: [Side; 2] = [Side::Left, Side::Right];
/// The share of the states that may pass a closed end in a step, or by which an open one may move them.
const ROUND_OFF: f64 = 1e-10;
/// In so many steps, an end that brings in data of its own has at least halved the distance to them.
const SETTLING_STEPS: usize = 64;

pub(super) fn closed<const M: usize>(
    scheme: &Scheme<M>,
    claimed: &[usize],
    data: &[[f64; M]],
) -> Result<(), Failure> {
    let is_wall = scheme.method().ends.map(|end| end == BoundaryKind::Wall);
    applies(
        is_wall.contains(&true) || !claimed.is_empty(),
        "no end is a wall, or is claimed closed",
    )?;
    let trial = Trial::new(&scheme.without_source().with_budget(), data)?;
    let (Some(budget), generic) = (trial.end.budget(), unlike_components()) else {
        return Ok(());
    };
    let image = scheme.model().mirror_image(&generic);
    for (is_wall, side) in is_wall.into_iter().zip(SIDES) {
        let is_closed = |k: &usize| {
            claimed.contains(k) || is_wall && image.is_some_and(|image| image[*k] == generic[*k])
        };
        for k in (0..scheme.method().unknowns).filter(is_closed) {
            let passed = budget.through(side)[k];
            ensure(passed.abs() <= ROUND_OFF * trial.size(), || {
                format!("{passed:.2e} of component {k} passes the {side:?} end in a step")
            })?;
        }
    }
    Ok(())
}

/// A step is the one that the built-in ends of the same kinds give.
pub(super) fn kinds<const M: usize>(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<(), Failure> {
    let (scheme, kinds) = (scheme.without_source(), scheme.method().ends);
    applies(kinds != [BoundaryKind::Open; 2], "no end claims a kind")?;
    let built_in = Trial::new(&scheme.with_built_in_ends(), data);
    let built_in = built_in.map_err(|_| Failure::NotApplicable("an open end refuses the data"))?;
    let context = format!("against built-in ends of the kinds {kinds:?}");
    expect(&built_in.repeat_with(&scheme)?, &built_in.after, &context)
}

/// An open end keeps a constant state, or else moves it towards one that it does keep.
pub(super) fn keep_a_state<const M: usize>(
    scheme: &Scheme<M>,
    u: &State<f64, M>,
) -> Result<(), Failure> {
    let mut open = (0..2).filter(|&end| scheme.method().ends[end] == BoundaryKind::Open).peekable();
    applies(open.peek().is_some(), "no end is open")?;
    open.try_for_each(|end| {
        let scheme = scheme.without_source().with_only_end(end);
        let (mut u, mut pushes) = (*u, Vec::new());
        for _ in 0..SETTLING_STEPS {
            let trial = Trial::new(&scheme, &[u.into(); 3]);
            let trial = trial.map_err(|_| Failure::NotApplicable("the end refuses the state"))?;
            let push = (trial.after[2 * end] - u).amax();
            pushes.push(push);
            if push <= (ROUND_OFF * trial.size()).max(0.5 * pushes[0]) {
                return Ok(());
            }
            u = trial.after[2 * end];
        }
        Err(Failure::Violated(format!(
            "the {:?} end moves this constant state by {:.2e} in a step, and has not found one that it keeps after {SETTLING_STEPS}",
            SIDES[end], pushes[0]
        )))
    })
}
