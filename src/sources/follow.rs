//! Following a source's own flow to the root of a stage, by steps on which a linear model holds.
//!
//! A stiff stage can have several roots, and the flow stops at the first. Where the rate jumps it
//! may have none: the flow on each side leads to the other, and the state stays at the switch.

use std::array::from_fn;

use super::course::Course;
use super::elimination::{Stages, each_row};
use super::failure::Unsolved;
use super::local_model::{LocalModel, Problem, Reach};
use super::newton::is_small;
use crate::real::largest;
use crate::{Precision, SourceFailure, State};

/// An exponential rate gives up a factor of about 1.6 in each.
const MAX_ITERATIONS: usize = 3000;
/// Those in which a mode grows. With no root to come to, it would go on for ever.
const MAX_GROWING: usize = 1000;
/// The whole steps that are taken on trust where the rate's own round-off holds a search up, before the root counts as found.
const MAX_TRUSTED: usize = 4;
/// A step that ends this near to a jump just crossed, in units of the search's resolution, may have
/// come back across it.
const NEAR_JUMP: f64 = 1e3;
const MAX_SLIDES: usize = 30;

pub(super) struct FlowEnd<F, const M: usize, const K: usize> {
    pub stages: Stages<F, M, K>,
    pub at_switch: bool,
}

/// One side of a switch.
#[derive(Clone, Copy)]
struct SwitchSide<F, const M: usize, const K: usize> {
    point: Stages<F, M, K>,
    residual: Stages<F, M, K>,
    /// To where the root would be, if the rate went on as it is on this side.
    step: Stages<F, M, K>,
}

impl<F: Precision, const M: usize, const K: usize> SwitchSide<F, M, K> {
    fn of(model: &LocalModel<'_, F, M, K>) -> Self {
        Self { point: model.point, residual: model.residual, step: model.step }
    }
}

pub(super) fn follow<F: Precision, const M: usize, const K: usize>(
    problem: &dyn Problem<F, M, K>,
    start: Stages<F, M, K>,
) -> Result<FlowEnd<F, M, K>, Unsolved> {
    let (mut point, mut course) = (start, Course::default());
    let [mut growing, mut trusted, mut returns, mut slides] = [0; 4];
    let mut behind_jump: Option<SwitchSide<F, M, K>> = None;
    let fail = |cause, point: &Stages<F, M, K>| {
        let residual = largest(problem.residual(point).iter().flatten().map(|r| r.to_f64().abs()));
        Unsolved { cause, residual }
    };
    for _ in 0..MAX_ITERATIONS {
        // A state that runs away overflows in the end, for want of a root.
        let ran_away = |cause| if growing > 0 { SourceFailure::NoRoot } else { cause };
        let mut here = LocalModel::at(problem, point, course.stride())
            .map_err(|cause| fail(ran_away(cause), &point))?;
        let scales = here.matrix.scales(problem.start(), &point);
        let may_end = is_small(&here.step, &scales) || trusted == MAX_TRUSTED;
        if growing > 0 && may_end && here.is_noise() {
            break;
        }
        if let Some(growth) =
            here.growth().filter(|_| here.are_within(1.0, [&point, &here.moved(1.0)]))
        {
            // A root that the flow leaves is the answer only if the state was there, or on the one way to it.
            if here.are_within(1.0, [&point, &[*problem.start(); K]])
                || K == 1 && !growth.oscillates
            {
                return Ok(FlowEnd { stages: point, at_switch: false });
            }
            break;
        }
        if course.starts_again(&here) {
            (point, behind_jump) = (start, None);
            continue;
        }
        growing += usize::from(here.growth().is_some());

        let behind = behind_jump.take();
        let mut next = match course.reach(&mut here, &scales) {
            Some(Reach::Holds(1.0, root)) if here.is_whole() && is_small(&here.step, &scales) => {
                return Ok(FlowEnd { stages: root, at_switch: false });
            }
            Some(Reach::Holds(_, next)) => next,
            Some(Reach::Jump([before, after])) => {
                behind_jump =
                    LocalModel::at(problem, before, 1.0).ok().map(|model| SwitchSide::of(&model));
                after
            }
            None if trusted == MAX_TRUSTED => {
                return Ok(FlowEnd { stages: point, at_switch: false });
            }
            None => {
                trusted += 1;
                here.moved(1.0)
            }
        };

        // One return may be the way back to a root that the search had passed. Two are a switch.
        let is_near = here.are_within(NEAR_JUMP, [&point, &next]);
        let behind = behind.filter(|behind| {
            is_near && is_nearer(&problem.residual(&next), [&behind.residual, &here.residual])
        });
        returns = if is_near { returns + usize::from(behind.is_some()) } else { 0 };
        if let Some(behind) = behind.filter(|_| returns > 1) {
            if K > 1 {
                // Coupled stages have no meaning at a switch.
                break;
            }
            let sides = [behind, SwitchSide::of(&here)];
            if let Some(side) = sides.iter().find(|side| is_small(&side.step, &scales)) {
                return Ok(FlowEnd { stages: side.point, at_switch: true });
            }
            let (stages, slide) = slide(&sides, &scales);
            slides += 1;
            if is_small(&slide, &scales) || slides > MAX_SLIDES {
                return if slides > MAX_SLIDES {
                    Err(fail(SourceFailure::NoRoot, &point))
                } else {
                    Ok(FlowEnd { stages, at_switch: true })
                };
            }
            (next, behind_jump) = (from_fn(|j| stages[j] + slide[j]), None);
        }
        if growing > MAX_GROWING {
            break;
        }
        point = next;
    }
    Err(fail(SourceFailure::NoRoot, &point))
}

/// Whether a residual is nearer to the first of two, in the row where they differ most.
fn is_nearer<F: Precision, const M: usize, const K: usize>(
    residual: &Stages<F, M, K>,
    [first, second]: [&Stages<F, M, K>; 2],
) -> bool {
    let contrast = |(j, k): (usize, usize)| {
        let (a, b) = (first[j][k].to_f64(), second[j][k].to_f64());
        (a - b).abs() / (a.abs() + b.abs() + f64::MIN_POSITIVE)
    };
    let row = each_row::<M, K>().max_by(|&a, &b| contrast(a).total_cmp(&contrast(b)));
    row.is_some_and(|(j, k)| {
        (residual[j][k] - first[j][k]).abs() < (residual[j][k] - second[j][k]).abs()
    })
}

/// The point on the quieter side of a switch, and the step along the switch from there.
///
/// The state that stays at the switch lies between the roots of the two sides. This step goes to a
/// point on that line, from which following the flow again leads to it.
fn slide<F: Precision, const M: usize, const K: usize>(
    [first, second]: &[SwitchSide<F, M, K>; 2],
    scales: &Stages<F, M, K>,
) -> (Stages<F, M, K>, Stages<F, M, K>) {
    let steps = |(j, k): (usize, usize)| (first.step[j][k].to_f64(), second.step[j][k].to_f64());
    let opposed = each_row::<M, K>().filter(|&row| {
        steps(row).0.signum() != steps(row).1.signum() && steps(row).0 != steps(row).1
    });
    let weight =
        |row @ (j, k): (usize, usize)| (steps(row).0 - steps(row).1).abs() / scales[j][k].to_f64();
    let pivot = opposed.max_by(|&a, &b| weight(a).total_cmp(&weight(b)));
    // The shares of the two sides that hold the pivot still.
    let (a, b) = pivot.map_or((-1.0, 1.0), steps);
    let shares = [b / (b - a), a / (a - b)];
    let along = from_fn(|j| {
        State::from_fn(|k, _| {
            let terms = [shares[0] * steps((j, k)).0, shares[1] * steps((j, k)).1];
            let round_off = 16.0 * F::EPSILON.to_f64() * terms[0].abs();
            F::from_f64(if (terms[0] + terms[1]).abs() > round_off {
                terms[0] + terms[1]
            } else {
                0.0
            })
        })
    });
    (if shares[0] > shares[1] { first.point } else { second.point }, along)
}
