//! What must hold throughout a run.

use super::Problem;
use crate::State;
use crate::boundaries::{BoundaryKind, Side};
use crate::cartesian::{Scheme, Solver};
use crate::stability::{MOST_GAIN, MOST_GROWTH};
use crate::state::unlike_components;
use crate::testing::failure::{applies, ensure};
use crate::testing::{Failure, transpose};

/// The units of a component's round-off that one step may add to its mean.
const ROUND_OFF: f64 = 16.0;
/// An excess costs several steps, so it is taken whenever the count of steps has grown by this share.
const EXCESS_GAP: f64 = 1.0 / 16.0;

/// `claimed` are the components that the source leaves alone.
pub(super) fn conservation<const M: usize, const D: usize>(
    scheme: &Scheme<M, D>,
    problem: &Problem<M, D>,
    claimed: &[usize],
) -> Result<(), Failure> {
    let mut solver = problem.start(scheme.changed(|axis| scheme.axes()[axis].with_budget()))?;
    let (start, mut units) = (mean(&solver), solver.units());
    let has_source = scheme.any_axis().method().has_source();
    let mut is_fed: [bool; M] = std::array::from_fn(|k| has_source && !claimed.contains(&k));
    let volume = solver.integral(|_, _| 1.0)?;
    for axis in solver.scheme().axes().iter().filter(|axis| axis.mask().is_some()) {
        (0..M).for_each(|k| is_fed[k] |= is_reflected(axis, k));
    }
    problem.run(&mut solver, 1.0, &mut |solver| {
        let Some(budget) = solver.budget() else { return Ok(()) };
        let pushes = product_pushes(solver);
        units = units.sup(&solver.units());
        let [left, right] = [Side::Left, Side::Right].map(|side| budget.total_through(side));
        let (change, added) = (mean(solver) - start, budget.total_added());
        (0..M).try_for_each(|k| {
            // The budget's `added` is whatever is left over, so it counts only where something can add.
            is_fed[k] |= pushes[k] != 0.0;
            let mut came = if is_fed[k] { added[k] } else { 0.0 };
            for (axis, scheme) in scheme.axes().iter().enumerate() {
                came += if can_pass(scheme, 0, k) { left[axis][k] } else { 0.0 };
                came -= if can_pass(scheme, 1, k) { right[axis][k] } else { 0.0 };
            }
            let (gap, steps) = (change[k] - came / volume, solver.steps());
            ensure(gap.abs() <= ROUND_OFF * f64::EPSILON * units[k] * (steps + 1) as f64, || {
                format!(
                    "by step {steps}, the mean of component {k} has gained {gap:.2e} from nowhere"
                )
            })
        })
    })
}

fn mean<const M: usize, const D: usize>(solver: &Solver<M, D>) -> State<f64, M> {
    // About one of the states, so that round-off does not grow with the number of cells.
    let base = solver.fluid_states().next().unwrap_or_else(State::zeros);
    base + solver.iter().map(|(_, u)| u - base).sum::<State<f64, M>>() / solver.iter().len() as f64
}

/// It is zero in each component that no product changes.
fn product_pushes<const M: usize, const D: usize>(solver: &Solver<M, D>) -> State<f64, M> {
    let pushes = solver.scheme().axes().iter().flat_map(|axis| {
        solver.iter().filter_map(|(_, u)| axis.model().given_product(&u, &unlike_components()))
    });
    pushes.map(|push| push.abs()).sum()
}

/// Whether a component can come or go through an end. At a wall, only one that its mirror changes can.
fn can_pass<const M: usize>(scheme: &crate::Scheme<M>, end: usize, k: usize) -> bool {
    match scheme.method().ends[end] {
        BoundaryKind::Periodic => false,
        BoundaryKind::Wall => is_reflected(scheme, k),
        _ => true,
    }
}

fn is_reflected<const M: usize>(scheme: &crate::Scheme<M>, k: usize) -> bool {
    let probe = unlike_components();
    scheme.model().mirror_image(&probe).is_none_or(|image| image[k] != probe[k])
}

pub(super) fn second_law<const M: usize, const D: usize>(
    scheme: &Scheme<M, D>,
    problem: &Problem<M, D>,
    is_dissipative: bool,
) -> Result<(), Failure> {
    let is_closed =
        scheme.axes().iter().all(|axis| axis.is_closed() || is_dissipative && axis.is_shut());
    applies(is_closed, "an open end, a source or balance can feed the flow")?;
    let mut solver = problem.start(scheme.clone())?;
    let entropy = solver.fluid_states().next().and_then(|u| scheme.any_axis().entropy(&u));
    applies(entropy.is_some(), "the system gives no entropy")?;
    let start = solver.excess()?;
    // An excess is a square, so it is resolved to half as many digits again as the entropy itself.
    let allowed = MOST_GAIN * start.total + start.round_off * f64::EPSILON.sqrt();
    let (mut most, mut when) = (start.total, 0);
    let ending = problem.run(&mut solver, EXCESS_GAP, &mut |solver| {
        let excess = solver.entropy_excess()?;
        if excess > most {
            (most, when) = (excess, solver.steps());
        }
        Ok(())
    });
    ensure(most <= allowed, || {
        let factor = most / start.total;
        format!("by step {when}, the excess of entropy is {factor:.3e} times its start")
    })?;
    ending
}

pub(super) fn bounded_variations<const M: usize, const D: usize>(
    scheme: &Scheme<M, D>,
    problem: &Problem<M, D>,
) -> Result<(), Failure> {
    let solver = problem.start(scheme.clone())?;
    applies(solver.stable_step()?.is_finite(), "no wave moves")?;
    let (growth, yardstick) =
        solver.growth_and_yardstick(problem.steps.into(), problem.steps.into())?;
    ensure(growth.factor <= MOST_GROWTH * yardstick, || {
        let (steps, factor) = (growth.steps, growth.factor);
        format!(
            "in {steps} steps a variation grows by {factor:.2e}, and at first order by {yardstick:.2e}"
        )
    })
}

/// In the first step, and then whenever the count has doubled.
pub(super) fn transposes<const M: usize, const D: usize>(
    scheme: &Scheme<M, D>,
    problem: &Problem<M, D>,
) -> Result<(), Failure> {
    let mut solver = problem.start(scheme.clone())?;
    transpose::agrees(&mut solver)?;
    problem.run(&mut solver, 1.0, &mut |solver| match transpose::agrees(&mut solver.trial()?) {
        Err(Failure::NotApplicable(_)) => Ok(()),
        found => found,
    })
}
