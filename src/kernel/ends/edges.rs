//! What the ghost cells next to the grid ask of a step. It needs no memory but the stack.

use super::ghosts::{Ends, Ghosts, GhostsFrom};
use crate::boundaries::BoundaryKind;
use crate::kernel::cells::Line;
use crate::kernel::outcome::{Fault, FaultKind, Outcome, Phase, Waves, past_courant_limit};
use crate::kernel::setup::Kernel;
use crate::state::{values, widen};
use crate::traits::boundary::NEAREST;
use crate::{Grid, Precision, Real, State};

/// A wave from any deeper cannot reach the grid within a step.
const DEPTH: usize = 2;

type Nearest<F, const M: usize> = Ghosts<[State<F, M>; NEAREST]>;

fn nearest<F: Precision, const M: usize>(
    ends: &Ends<'_, F, F, M>,
) -> Result<Nearest<F, M>, Fault<M>> {
    let mut ghosts = Ghosts::new([State::zeros(); NEAREST]);
    ends.fill(&mut ghosts, DEPTH).map(|()| ghosts)
}

/// The waves in the nearest ghost cells, and between them and the grid. It is a fault if they break
/// the Courant limit for `dt`.
pub(crate) fn edge_waves<F: Precision, const M: usize>(
    ends: &Ends<'_, F, F, M>,
    dt: f64,
) -> Outcome<M> {
    if ends.kernel.method.ends == [BoundaryKind::Outflow; 2] {
        return Outcome::default();
    }
    nearest(ends).map_or_else(Outcome::from, |ghosts| of_ghosts(ends, &ghosts, dt))
}

/// The same, of ghost cells that are already filled.
pub(crate) fn of_ghosts<T: Real<F>, F: Precision, const M: usize>(
    ends: &Ends<'_, T, F, M>,
    ghosts: &Ghosts<impl AsRef<[State<T, M>]>>,
    dt: f64,
) -> Outcome<M> {
    let outer = (0..2).filter(|&end| ends.is_outer(end)).map(|end| {
        at_end(ends, (&ghosts.inside[end].as_ref()[0], ghosts.outside[end].as_ref()), end, dt)
    });
    outer.fold(Outcome::default(), Outcome::merge)
}

fn at_end<T: Real<F>, F: Precision, const M: usize>(
    ends: &Ends<'_, T, F, M>,
    (edge, outside): (&State<T, M>, &[State<T, M>]),
    end: usize,
    dt: f64,
) -> Outcome<M> {
    let system = &ends.kernel.system;
    let fastest = system.gap_speed(&values(edge), &values(&outside[0])).to_f64();
    let mut waves = Waves { fastest, ..Waves::NONE };
    for (depth, u) in outside[..DEPTH].iter().enumerate() {
        match system.examine(&values(u)) {
            Ok(at_ghost) => waves = waves.merge(at_ghost),
            Err(health) => {
                return ends.fault(end, depth, FaultKind::of_state(widen(u), health)).into();
            }
        }
    }
    let speed = waves.fastest;
    let fault = past_courant_limit::<F>(speed, dt, ends.grid.dx()).then(|| Fault {
        phase: Phase::Operation(0),
        ..ends.fault(end, 0, FaultKind::Courant { speed })
    });
    Outcome { waves, guarded: 0, fault }
}

/// Whether a boundary takes its ghost cells from the other end, without saying that it is periodic.
pub(crate) fn hides_periodic<F: Precision, const M: usize>(
    kernel: &Kernel<F, F, M>,
    line: &dyn Line<F, M>,
    grid: &Grid,
    t: f64,
) -> bool {
    nearest(&Ends::alone(kernel, (line, GhostsFrom::BOUNDARIES), grid, t))
        .is_ok_and(|ghosts| ghosts.hidden.contains(&Some(BoundaryKind::Periodic)))
}
