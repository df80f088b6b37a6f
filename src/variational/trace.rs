//! A record of the parents of both half-steps.

use std::sync::{Mutex, PoisonError};

use crate::error::allocate;
use crate::kernel::{Alone, Interleaved, Job, Level, Parent, Transfer};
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
        scheme.refuse_tracers_and_solids()?;
        check_step(t, dt)?;
        let blank = |count| {
            allocate(Record { node: Frozen::zero(), returned: State::zeros(), aleph: None }, count)
        };
        let trace =
            Mutex::new(Self { centres: blank(grid.cells() + 2)?, faces: blank(grid.cells() + 1)? });
        let record = |Parent { level, node, value, slope, returned, aleph }| {
            let jacobian = scheme.model().jacobian(&value);
            let Self { centres, faces } =
                &mut *trace.lock().unwrap_or_else(PoisonError::into_inner);
            let place = match level {
                Level::Centres => &mut centres[(node + 1) as usize],
                Level::Faces => &mut faces[node as usize],
            };
            *place = Record { node: Frozen { value, slope, jacobian }, returned, aleph };
        };
        let (given, mut result) =
            (Interleaved(&solver.0.states), allocate([F::zero(); M], grid.cells())?);
        let transfer = Transfer { observer: Some(&record), ..Transfer::new(&given, &mut result) };
        let mut schedule = solver.0.driver.schedule.with_kernels([scheme.kernel()])?;
        schedule
            .step(Job::step(t, dt, 0), transfer, &Alone)
            .map_err(|failed| failed.into_error(dt))?;
        Ok(trace.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}
