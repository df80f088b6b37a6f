//! Ends that let waves out.

use std::fmt;

use super::continuation::{EndWaves, state_on_end, straight_on, through};
use super::stiff::Stiff;
use crate::cubic::minmod;
use crate::state::{narrow, state, to_state};
use crate::traits::boundary::Ghost;
use crate::{Boundary, IntoState, Precision, Real, State};

/// The ghost cells that follow the steady flow. The rest go straight on.
const STEADY_DEPTH: usize = 4;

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
    for (wave, inwards) in waves.inwards.iter().enumerate() {
        let Some(inwards) = *inwards else { continue };
        let speed = inwards * F::from_f64(-ghost.side().outwards());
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
pub struct FarField<G>(G);

impl<G> FarField<G> {
    /// Takes the state at time `t`, in `f64` whatever the precision. Its coefficients are not used.
    pub fn new<U>(state: G) -> Self
    where
        G: Fn(f64) -> U,
    {
        Self(state)
    }
}

impl<const M: usize, F, G, U> Boundary<M, F> for FarField<G>
where
    F: Precision,
    G: Fn(f64) -> U + Send + Sync + 'static,
    U: IntoState<M>,
{
    fn ghost<T: Real<F>>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
        through(ghost, || meet(ghost, &narrow(&to_state((self.0)(ghost.t())))))
    }
}

/// The state on the end, where the grid's meets the one outside.
fn meet<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    far: &State<T, M>,
) -> State<T, M> {
    let near = state_on_end(ghost);
    let far = state!(|k| if k < ghost.unknowns() { far[k] } else { near[k] });
    let mean = state!(|k| (near[k] + far[k]) * F::from_f64(0.5));
    // A state that is not admissible is handed on, to be refused.
    let Some(waves) = EndWaves::at(ghost, &mean).filter(|_| ghost.is_admissible(&far)) else {
        return far;
    };
    let Some(stiff) = Stiff::at(ghost, [&near, &far], &waves) else {
        return upwind(ghost, &waves, near, far);
    };
    let state =
        upwind(ghost, waves.under(stiff, ghost, &mean).as_ref().unwrap_or(&waves), near, far);
    let ways = std::array::from_fn(|wave| {
        waves.inwards[wave].filter(|&speed| speed <= F::zero()).map(|_| waves.right(wave))
    });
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
    for (wave, inwards) in waves.inwards.iter().enumerate() {
        let Some(inwards) = *inwards else { continue };
        let (inside, outside) =
            (waves.inwards_at(ghost, &near, wave), waves.inwards_at(ghost, &far, wave));
        let share = if outside < F::zero() && inside > F::zero() {
            // A fan opens across the end, and only its part that moves inwards comes in.
            inside / (inside - outside)
        } else {
            T::from_f64(f64::from(inwards > F::zero()))
        };
        state += waves.right(wave) * (waves.strength(wave, &(far - near)) * share);
    }
    if ghost.is_admissible(&state) { state } else { far }
}

impl<G> fmt::Debug for FarField<G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FarField").finish_non_exhaustive()
    }
}
