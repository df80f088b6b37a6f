//! A record of the parents of both half-steps.

use crate::error::allocate;
use crate::kernel::{Extent, GhostsFrom, Job, Level, Parent, Sweep};
use crate::solver::check_step;
use crate::steppers::frozen::Frozen;
use crate::{Error, Precision, Solver, State};

#[derive(Clone, Copy)]
pub(crate) struct Record<F, const M: usize> {
    pub node: Frozen<F, M>,
    /// What a short step returns through a face.
    pub returned: State<F, M>,
    /// ℵ as the two stages and the guard left it.
    pub aleph: Option<f64>,
}

pub(crate) struct Trace<F, const M: usize> {
    /// The cells, with one ghost cell at each end.
    pub centres: Vec<Record<F, M>>,
    pub faces: Vec<Record<F, M>>,
}

impl<F: Precision, const M: usize> Trace<F, M> {
    pub fn of_step(solver: &Solver<M, F>, dt: f64) -> Result<Self, Error> {
        let (scheme, grid, t) = (solver.scheme(), solver.grid(), solver.time());
        check_step(t, dt)?;
        let blank = |count| {
            allocate(Record { node: Frozen::zero(), returned: State::zeros(), aleph: None }, count)
        };
        let (mut centres, mut faces) = (blank(grid.cells() + 2)?, blank(grid.cells() + 1)?);
        let mut record = |Parent { level, node, value, slope, returned, aleph }| {
            let place = match level {
                Level::Centres => &mut centres[(node + 1) as usize],
                Level::Faces => &mut faces[node as usize],
            };
            let jacobian = scheme.model().jacobian(&value);
            *place = Record { node: Frozen { value, slope, jacobian }, returned, aleph };
        };
        let job = Job { t, dt, extent: Extent::FullStep, check_input: true };
        Sweep::new(scheme.kernel(), *grid, 1, GhostsFrom::BOUNDARIES)?
            .observe(scheme.kernel(), solver.storage(), job, &mut record)
            .into_result(dt, grid)?;
        Ok(Self { centres, faces })
    }
}
