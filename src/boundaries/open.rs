//! Ends that let waves out.

use std::fmt;

use super::continuation::{
    emptied, follow, is_sound, level_and_waves, line_through, state_on_end, straight_on,
};
use super::stiff::Stiff;
use super::waves::EndWaves;
use crate::cubic::minmod;
use crate::state::{narrow, state, to_state};
use crate::traits::boundary::Ghost;
use crate::traits::end_view::Course;
use crate::{Boundary, IntoState, Precision, Real, State};

/// The ghost cells that follow the steady flow. The rest go straight on.
const STEADY_DEPTH: usize = 4;

/// Of Newton's method for a state with given levels. As a rule they are linear in it, and one is enough.
/// Test: `ends::sides::a_still_sea_leaves_a_bay_still`.
const LEVEL_ITERATIONS: usize = 4;

/// An open end that lets waves out, and holds a steady flow that has a source or a sloping bed.
///
/// Its ghost cells go on as a steady flow would, `(A + B) u_x = q/τ`, but in no wave by more than
/// twice what the grid's last cells do. Without a source or coefficients, it is
/// [`Outflow`](super::Outflow). It holds any steady flow, and so does not choose among them: to say
/// what lies downstream, use [`FarField`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SteadyOutflow;

impl<const M: usize, F: Precision> Boundary<M, F> for SteadyOutflow {
    fn ghost<T: Real<F>>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
        if ghost.depth() >= STEADY_DEPTH {
            return straight_on(ghost);
        }
        let last = ghost.earlier().last().copied().unwrap_or(ghost.nearest()[0]);
        let first_guess = steady_change(ghost, &last);
        let halfway = state!(|k| last[k] + first_guess[k] * F::from_f64(0.5));
        let state = last
            + if ghost.is_admissible(&halfway) {
                steady_change(ghost, &halfway)
            } else {
                first_guess
            };
        if ghost.is_admissible(&state) { state } else { last }
    }
}

/// From the cell before this ghost to it, with the state `u` between them.
fn steady_change<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    u: &State<T, M>,
) -> State<T, M> {
    let Some(waves) = EndWaves::at(ghost, u) else { return State::zeros() };
    let ([edge, inner, next], outwards) = (ghost.nearest(), ghost.side().outwards() * ghost.dx());
    let mut change = state!(|k| if k < ghost.unknowns() {
        T::zero()
    } else {
        minmod(edge[k] - inner[k], inner[k] - next[k])
    });
    let forcing = ghost.rate(u, ghost.x() - 0.5 * outwards) * T::from_f64(outwards)
        - ghost.transport(u, &change);
    for &wave in waves.in_order() {
        let speed = waves.inwards[wave] * F::from_f64(-ghost.side().outwards());
        let (force, most) = (
            waves.strength(wave, &forcing),
            waves.strength(wave, &(edge - inner)) * F::from_f64(2.0),
        );
        // A wave at rest has no steady change of its own.
        let strength = if speed == F::zero() { T::zero() } else { minmod(force / speed, most) };
        change += waves.right(wave) * strength;
    }
    change
}

/// The state far outside, as a function of `t`. Only its waves that run into the grid are imposed,
/// and the grid's own pass out. Under a stiff source, those are the waves of its equilibrium.
///
/// ```
/// use monoflux::boundaries::FarField;
/// use monoflux::{prelude::*, systems::Burgers};
///
/// // A flow away from the grid cannot enter it.
/// let mut solver = Solver::builder(Burgers, Grid::new(0.0, 1.0, 50)?)
///     .left(FarField::new(|_t| -0.5))
///     .initial(|_| 0.0)
///     .build()?;
/// solver.advance_to(1.0)?;
/// assert!(solver.states().all(|u| u[0] == 0.0));
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct FarField<G> {
    state: G,
    has_own_coefficients: bool,
}

impl<G> FarField<G> {
    /// Takes the state at time `t`, in `f64` whatever the precision. Its coefficients are not used: it is taken to
    /// lie on those of the cell that it meets. An axisymmetric state may be given at any positive radius.
    pub fn new<U>(state: G) -> Self
    where
        G: Fn(f64) -> U,
    {
        Self { state, has_own_coefficients: false }
    }

    /// Takes the state to lie on its own coefficients. It then meets each cell at the same
    /// [level](crate::FluxSystem::level), so a still sea leaves a bay of any depth still, and its banks dry.
    #[must_use]
    pub fn with_own_coefficients(self) -> Self {
        Self { has_own_coefficients: true, ..self }
    }
}

impl<const M: usize, F, G, U> Boundary<M, F> for FarField<G>
where
    F: Precision,
    G: Fn(f64) -> U + Send + Sync + 'static,
    U: IntoState<M>,
{
    fn ghost<T: Real<F>>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
        follow(self, ghost, &|| {
            towards(ghost, &narrow(&to_state((self.state)(ghost.t()))), self.has_own_coefficients)
        })
    }
}

/// The course of ghost cells that lie between the grid and a far state.
pub(super) fn towards<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    far: &State<T, M>,
    has_own_coefficients: bool,
) -> Course<T, M> {
    let near = without_still_slopes(ghost, state_on_end(ghost));
    let far = if !has_own_coefficients {
        laid_on(ghost, far, &near)
    } else if ghost.is_admissible(far) {
        brought_to(ghost, far, &near)
    } else {
        *far
    };
    line_through(ghost, meet(ghost, near, far))
}

/// The grid's state on the end, but the edge cell's in each wave that stands still. Its slope would feed itself.
fn without_still_slopes<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    near: State<T, M>,
) -> State<T, M> {
    let edge = ghost.nearest()[0];
    // A stiff source ties such a wave to those that move.
    let is_free = |waves: &_| Stiff::at(ghost, [&edge, &near], waves).is_none();
    let Some(waves) = EndWaves::at(ghost, &edge).filter(is_free) else { return near };
    let ((_, strengths), mut state) = (level_and_waves(ghost, &edge, &waves, &(near - edge)), near);
    for &wave in waves.in_order().iter().filter(|&&w| !waves.enters(w) && !waves.leaves(w)) {
        state -= waves.right(wave) * strengths[wave];
    }
    if is_sound(ghost, &state, ghost.fastest(&near)) { state } else { near }
}

/// The far state's unknowns, with the near one's coefficients. A radius only weights them, so they are scaled with it.
fn laid_on<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    far: &State<T, M>,
    near: &State<T, M>,
) -> State<T, M> {
    let far = ghost.end.system.radius().map_or(*far, |k| far * (near[k] / far[k]));
    state!(|k| if k < ghost.unknowns() { far[k] } else { near[k] })
}

/// The state that has the far one's levels, on the near one's coefficients. If there is none, as on a bank that is
/// above the sea, it is empty.
fn brought_to<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    far: &State<T, M>,
    near: &State<T, M>,
) -> State<T, M> {
    let (system, is_unknown) = (ghost.end.system, |k| k < ghost.unknowns());
    let (wanted, mut u) = (system.levels(far), laid_on(ghost, far, near));
    for _ in 0..LEVEL_ITERATIONS {
        let missing = wanted - system.levels(&u);
        u += system
            .state_change(&u, &state!(|k| if is_unknown(k) { missing[k] } else { T::zero() }));
    }
    if ghost.is_admissible(&u) { u } else { emptied(ghost, near) }
}

/// The state on the end, where the grid's meets the one outside.
fn meet<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    near: State<T, M>,
    far: State<T, M>,
) -> State<T, M> {
    let mean = state!(|k| (near[k] + far[k]) * F::from_f64(0.5));
    // A state that is not admissible is handed on, to be refused.
    let Some(waves) = EndWaves::at(ghost, &mean).filter(|_| ghost.is_admissible(&far)) else {
        return far;
    };
    let Some(stiff) = Stiff::at(ghost, [&near, &far], &waves) else {
        return upwind(ghost, &waves, near, far);
    };
    let state = upwind(ghost, waves.under(stiff, ghost).as_ref().unwrap_or(&waves), near, far);
    let mut ways = [None; M];
    for &wave in waves.in_order().iter().filter(|&&wave| waves.inwards[wave] <= F::zero()) {
        ways[wave] = Some(waves.right(wave));
    }
    stiff.settle(ghost, &state, &waves, ways).unwrap_or(state)
}

/// The near state, with the waves that come in from the far one.
fn upwind<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    waves: &EndWaves<T, M>,
    near: State<T, M>,
    far: State<T, M>,
) -> State<T, M> {
    let mut state = near;
    for &wave in waves.in_order() {
        let (inside, outside) =
            (waves.inwards_at(ghost, &near, wave), waves.inwards_at(ghost, &far, wave));
        let share = if outside < F::zero() && inside > F::zero() {
            // A fan opens across the end, and only its part that moves inwards comes in.
            inside / (inside - outside)
        } else {
            T::from_f64(f64::from(waves.inwards[wave] > F::zero()))
        };
        state += waves.right(wave) * (waves.strength(wave, &(far - near)) * share);
    }
    // If the jump is too large for its linear waves, the scheme can resolve it.
    if is_sound(ghost, &state, ghost.fastest(&near).max(ghost.fastest(&far))) { state } else { far }
}

impl<G> fmt::Debug for FarField<G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FarField").finish_non_exhaustive()
    }
}
