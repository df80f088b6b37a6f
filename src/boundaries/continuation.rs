//! What the ends that work by waves share: the grid's state on the end, and ghost cells that go on from there.

use std::any::TypeId;

use super::waves::{EndWaves, NEARLY_AT_REST};
use crate::cubic::minmod;
use crate::state::{apply, narrow, state, unlike_components};
use crate::traits::boundary::Ghost;
use crate::traits::end_view::{Base, Course, Owner};
use crate::{Precision, Real, State};

/// A state that is made from others by their linear waves may be this many times as fast as they are. Past that,
/// the waves were too large to be linear, as where they leave almost no depth to carry a discharge.
/// Test: `ends::kinds::a_level_below_the_critical_depth_is_a_free_overfall`.
pub(super) const MOST_SPEEDING: f64 = 1.25;

/// The grid's change over one cell outwards, at its end. There is none if a cell there is as good as dry.
pub(super) fn outward_slope<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
) -> State<T, M> {
    let [edge, inner, next] = ghost.nearest();
    let slope = state!(|k| minmod(edge[k] - inner[k], inner[k] - next[k]));
    let on_end = edge + slope * T::from_f64(0.5);
    let speeds = [edge, inner, next].map(|u| ghost.fastest(&u));
    let fastest = speeds[0].max(speeds[1]).max(speeds[2]);
    // A dry cell's coefficients say nothing of the level beside it.
    let meets_a_bank = ghost.unknowns() < M && speeds.iter().any(|&speed| is_dry(speed, fastest));
    if is_sound(ghost, &on_end, fastest) && !meets_a_bank { slope } else { State::zeros() }
}

/// Of a state that was made from some whose waves are no faster than this.
pub(super) fn is_sound<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    u: &State<T, M>,
    fastest: f64,
) -> bool {
    ghost.is_admissible(u) && ghost.fastest(u) <= MOST_SPEEDING * fastest
}

/// Whether a state with waves of this speed is as good as dry, beside one with these.
fn is_dry(speed: f64, beside: f64) -> bool {
    speed <= NEARLY_AT_REST * beside
}

/// The grid's own state on its end.
pub(super) fn state_on_end<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
) -> State<T, M> {
    ghost.nearest()[0] + outward_slope(ghost) * T::from_f64(0.5)
}

/// Nothing but a state's coefficients.
pub(super) fn emptied<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    u: &State<T, M>,
) -> State<T, M> {
    state!(|k| if k < ghost.unknowns() { T::zero() } else { u[k] })
}

/// The part of a change at `u` that its coefficients make at a constant level, and the waves in the rest.
pub(super) fn level_and_waves<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    u: &State<T, M>,
    waves: &EndWaves<T, M>,
    change: &State<T, M>,
) -> (State<T, M>, State<T, M>) {
    let level = ghost.end.system.state_change(u, &emptied(ghost, change));
    (level, waves.strengths(&(change - level)))
}

/// A line through the state on the end. It is level at a jump.
pub(super) fn line_through<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    on_end: State<T, M>,
) -> Course<T, M> {
    let [edge, inner, _] = ghost.nearest();
    let trend = state!(|k| minmod((on_end[k] - edge[k]) * F::from_f64(2.0), edge[k] - inner[k]));
    let fastest = ghost.fastest(&on_end).max(ghost.fastest(&edge));
    Course { on_end, trend, base: Base::Level, fastest, has_ended: false }
}

/// A ghost cell on a boundary's course, which is worked out once for all of them.
pub(super) fn follow<B: 'static, F: Precision, T: Real<F>, const M: usize>(
    boundary: &B,
    ghost: &Ghost<'_, T, M>,
    work_out: &dyn Fn() -> Course<T, M>,
) -> State<T, M> {
    on_course((TypeId::of::<B>(), std::ptr::from_ref(boundary).addr()), ghost, work_out)
}

fn on_course<F: Precision, T: Real<F>, const M: usize>(
    owner: Owner,
    ghost: &Ghost<'_, T, M>,
    work_out: &dyn Fn() -> Course<T, M>,
) -> State<T, M> {
    let mut kept = ghost.end.notes.course.borrow_mut();
    let course = match &mut *kept {
        Some((whose, course)) if *whose == owner && ghost.depth() > 0 => course,
        kept => &mut kept.insert((owner, work_out())).1,
    };
    let next = if course.has_ended { None } else { next_on(course, ghost) };
    course.has_ended = next.is_none();
    next.or(ghost.earlier().last().copied()).unwrap_or(course.on_end)
}

fn next_on<F: Precision, T: Real<F>, const M: usize>(
    course: &Course<T, M>,
    ghost: &Ghost<'_, T, M>,
) -> Option<State<T, M>> {
    let (base, fastest) = match &course.base {
        Base::Level => (course.on_end, course.fastest),
        Base::Mirror(mirror) => {
            let (image, speed) = (ghost.mirror(), ghost.fastest(&ghost.mirror()));
            if ghost.unknowns() < M && is_dry(speed, course.fastest) {
                return None;
            }
            (course.on_end + apply(mirror, &(image - course.on_end)), speed.max(course.fastest))
        }
        Base::Wall => ((ghost.end.reflect)(&ghost.mirror()), ghost.fastest(&ghost.mirror())),
    };
    let state = base + course.trend * T::from_f64(ghost.depth() as f64 + 0.5);
    is_sound(ghost, &state, fastest)
        .then_some(state)
        .or(matches!(course.base, Base::Wall).then_some(base))
}

/// The components that a wall lets none of pass. They are those that its mirror leaves as they are.
pub(super) fn stopped_by_a_wall<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
) -> [bool; M] {
    let generic: State<T, M> = narrow(&unlike_components());
    let image = ghost.end.system.reflect(&generic);
    std::array::from_fn(|k| {
        k < ghost.unknowns() && image.is_some_and(|image| image[k] == generic[k])
    })
}

/// Continues the last two ghost cells, for as long as that is admissible.
pub(super) fn straight_on<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
) -> State<T, M> {
    let &[.., before, last] = ghost.earlier() else { return ghost.nearest()[0] };
    let state = state!(|k| last[k] + (last[k] - before[k]));
    if ghost.is_admissible(&state) { state } else { last }
}
