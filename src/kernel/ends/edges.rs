//! What the ghost cells next to the grid ask of a step. It needs no memory but the stack.

use super::ghosts::{Ends, Ghosts};
use crate::boundaries::BoundaryKind;
use crate::kernel::outcome::{
    Fault, FaultKind, Findings, Outcome, Phase, Waves, past_courant_limit,
};
use crate::state::{values, widen};
use crate::traits::boundary::NEAREST;
use crate::{Precision, Real, State};

/// A wave from any deeper cannot reach the grid within a step.
const DEPTH: usize = 2;

type Nearest<F, const M: usize> = Ghosts<[State<F, M>; NEAREST], F, M>;

/// Which ends of a line's stretches are meant.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Faces {
    /// Those of the whole grid.
    Outer,
    /// Those that meet a solid cell.
    Solid,
    Both,
}

impl Faces {
    fn include<T: Real<F>, F: Precision, const M: usize>(
        self,
        ends: &Ends<'_, T, F, M>,
        end: usize,
    ) -> bool {
        self != Self::Solid && ends.is_outer(end) || self != Self::Outer && ends.is_solid(end)
    }
}

fn nearest<F: Precision, const M: usize>(
    ends: &Ends<'_, F, F, M>,
) -> Result<Nearest<F, M>, Fault<M>> {
    let mut ghosts = Ghosts::new([State::zeros(); NEAREST]);
    ends.fill(&mut ghosts, DEPTH, 0.0).map(|()| ghosts)
}

/// Adds the waves in the nearest ghost cells, and between them and the grid.
pub(crate) fn edge_waves<F: Precision, const M: usize>(
    ends: &Ends<'_, F, F, M>,
    faces: Faces,
    outcome: &mut Outcome<M>,
) {
    if !(0..2).any(|end| faces.include(ends, end)) {
        return;
    }
    match nearest(ends) {
        Ok(ghosts) => of_ghosts(ends, faces, &ghosts, 0.0, |found| outcome.add(&ends.place, found)),
        Err(fault) => outcome.add(&ends.place, Err(fault)),
    }
}

/// Shows `note` the same for each end, of ghost cells that are already filled. It is a fault if they break
/// the Courant limit for `dt`.
pub(crate) fn of_ghosts<T: Real<F>, F: Precision, const M: usize>(
    ends: &Ends<'_, T, F, M>,
    faces: Faces,
    ghosts: &Ghosts<impl AsRef<[State<T, M>]>, T, M>,
    dt: f64,
    mut note: impl FnMut(Result<Findings, Fault<M>>),
) {
    for end in (0..2).filter(|&end| faces.include(ends, end)) {
        note(at_end(ends, &ghosts.inside[end].as_ref()[0], ghosts.outside[end].as_ref(), end, dt));
    }
}

fn at_end<T: Real<F>, F: Precision, const M: usize>(
    ends: &Ends<'_, T, F, M>,
    edge: &State<T, M>,
    outside: &[State<T, M>],
    end: usize,
    dt: f64,
) -> Result<Findings, Fault<M>> {
    let system = &ends.kernel.system;
    let (edge, ghost) = (&values(edge), &values(&outside[0]));
    let fastest = match &ends.kernel.tracers {
        Some(tracers) => tracers.carrier.gap_speed(edge, ghost).to_f64(),
        None => system.gap_speed(edge, ghost).to_f64(),
    };
    let mut waves = Waves { fastest, ..Waves::NONE };
    for (depth, u) in outside[..DEPTH].iter().enumerate() {
        match system.examine(&values(u)) {
            Ok(at_ghost) => waves = waves.merge(at_ghost),
            Err(health) => {
                return Err(ends.fault(end, depth, FaultKind::of_state(widen(u), health)));
            }
        }
    }
    let speed = waves.fastest;
    if past_courant_limit::<F>(speed, dt, ends.grid.dx()) {
        return Err(Fault {
            phase: Phase::Operation(0),
            ..ends.fault(end, 0, FaultKind::Courant { speed })
        });
    }
    Ok(Findings { waves, ..Findings::default() })
}

/// Whether a boundary takes its ghost cells from the other end, without saying that it is periodic.
pub(crate) fn hides_periodic<F: Precision, const M: usize>(ends: &Ends<'_, F, F, M>) -> bool {
    nearest(ends).is_ok_and(|ghosts| ghosts.hidden.contains(&Some(BoundaryKind::Periodic)))
}
