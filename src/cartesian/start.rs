//! Giving a solver its first field.

use std::fmt;

use ndarray::{ArrayRef, Dimension};

use super::arrays::{centres, check_shape, count_cells, view_mut};
use super::processes::Alone;
use super::solver::Crew;
use super::{Builder, Scheme, Solver, System};
use crate::error::{allocate, reserve};
use crate::grid::Subdomain;
use crate::state::{narrow, to_state};
use crate::{Error, Grid, IntoState, Precision};

/// Marks a [`Builder`] that builds a [`Solver`].
#[derive(Clone)]
pub struct ForSolver<const M: usize, const D: usize, F = f64, R = Alone> {
    pub(crate) grids: [Grid; D],
    /// The block that this process is to hold.
    pub(crate) subdomain: Result<Subdomain<D>, Error>,
    pub(crate) processes: R,
    pub(crate) t: f64,
    pub(crate) steps: u64,
    pub(crate) states: Option<Result<Vec<[F; M]>, Error>>,
}

impl<const M: usize, const D: usize, F: Precision, R> ForSolver<M, D, F, R> {
    pub(crate) fn sample<U: IntoState<M>>(&mut self, mut state: impl FnMut([f64; D]) -> U) {
        self.states =
            Some(self.subdomain.clone().and_then(|Subdomain { parts: grids, .. }| {
                let mut states = blank(&grids)?;
                for (u, position) in states.iter_mut().zip(centres(grids)) {
                    *u = narrow::<F, F, M>(&to_state(state(position))).into();
                }
                Ok(states)
            }));
    }

    pub(crate) fn copy(&mut self, field: &ArrayRef<F, impl Dimension>) {
        self.states = Some(self.subdomain.clone().and_then(|block| copied(&block.parts, field)));
    }

    /// `check` sees the parts once every process has them.
    pub(crate) fn start(
        self,
        scheme: Result<Scheme<M, D, F>, Error>,
        check: impl FnOnce(&R, &Start<M, D, F>) -> Result<(), Error>,
    ) -> Result<Solver<M, D, F, R>, Error>
    where
        R: Crew,
    {
        let problem = "the solver has no initial data; call `.initial(..)` or `.field(..)`";
        let start = scheme.and_then(|scheme| {
            let subdomain = self.subdomain?;
            let states = self.states.ok_or(Error::InvalidSetup { problem })??;
            Ok(Start { scheme, subdomain, clock: (self.t, self.steps), states })
        });
        let start = self.processes.agree(start)?;
        check(&self.processes, &start)?;
        Solver::new(start.scheme, (start.subdomain, self.processes), start.clock, start.states)
    }
}

pub(crate) struct Start<const M: usize, const D: usize, F: Precision> {
    pub scheme: Scheme<M, D, F>,
    pub subdomain: Subdomain<D>,
    /// The time, and the steps before it.
    pub clock: (f64, u64),
    pub states: Vec<[F; M]>,
}

impl<const M: usize, const D: usize, F, R> fmt::Debug for ForSolver<M, D, F, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ForSolver").field("grids", &self.grids).finish_non_exhaustive()
    }
}

impl<const M: usize, const D: usize> Solver<M, D> {
    /// Starts from the default scheme for `system`, with a grid for each axis, in `f64`.
    pub fn builder<S: System<M, D>>(
        system: S,
        grids: [Grid; D],
    ) -> Builder<S, M, D, f64, ForSolver<M, D>> {
        Self::builder_with_precision(system, grids)
    }
}

impl<const M: usize, const D: usize, F: Precision> Solver<M, D, F> {
    /// [`Solver::builder`] in any precision.
    pub fn builder_with_precision<S: System<M, D, F>>(
        system: S,
        grids: [Grid; D],
    ) -> Builder<S, M, D, F, ForSolver<M, D, F>> {
        let subdomain = Ok(Subdomain::all_of(grids));
        Builder::new(
            system,
            ForSolver { grids, subdomain, processes: Alone, t: 0.0, steps: 0, states: None },
        )
    }

    /// A solver for a scheme that is already built, from a field at time `t` after so many steps. Given
    /// another solver's [`field`](Self::field), [`time`](Self::time) and [`steps`](Self::steps), it goes on
    /// with that one's bits.
    ///
    /// # Errors
    /// If the field's shape is wrong, a state is not finite and admissible, or memory runs out.
    pub fn from_field(
        scheme: &Scheme<M, D, F>,
        grids: [Grid; D],
        t: f64,
        steps: u64,
        field: &ArrayRef<F, impl Dimension>,
    ) -> Result<Self, Error> {
        Self::new(
            scheme.clone(),
            (Subdomain::all_of(grids), Alone),
            (t, steps),
            copied(&grids, field)?,
        )
    }
}

impl<S: System<M, D, F>, const M: usize, const D: usize, F: Precision, R>
    Builder<S, M, D, F, ForSolver<M, D, F, R>>
{
    /// Samples the initial state at each cell centre. It is given in `f64` whatever the precision.
    pub fn initial<U: IntoState<M>>(mut self, state: impl FnMut([f64; D]) -> U) -> Self {
        self.target.sample(state);
        self
    }

    /// Copies the initial states from an array of any layout, whose last axis holds the components. With a
    /// communicator, it is this process's block.
    pub fn field(mut self, field: &ArrayRef<F, impl Dimension>) -> Self {
        self.target.copy(field);
        self
    }

    /// Sets the time of the initial states, which is otherwise 0.
    pub fn start_time(mut self, t: f64) -> Self {
        self.target.t = t;
        self
    }

    /// Sets how many [`steps`](Solver::steps) came before, which is otherwise 0. A restart needs that to
    /// have the same bits.
    pub fn start_step(mut self, steps: u64) -> Self {
        self.target.steps = steps;
        self
    }
}

impl<S: System<M, D, F>, const M: usize, const D: usize, F: Precision>
    Builder<S, M, D, F, ForSolver<M, D, F>>
{
    /// Checks the settings and the data, and builds the solver.
    ///
    /// # Errors
    /// If a setting is out of range or does not suit the system, the data are missing or of the wrong
    /// shape, a state is not finite and admissible, or there are too many cells.
    pub fn build(self) -> Result<Solver<M, D, F>, Error> {
        let (scheme, target) = self.finish();
        target.start(scheme, |_, _| Ok(()))
    }
}

fn blank<F: Precision, const M: usize>(grids: &[Grid]) -> Result<Vec<[F; M]>, Error> {
    let cells = count_cells(grids)?;
    // Asking for both copies at once lets the system refuse before any page is touched.
    std::hint::black_box(reserve::<[[F; M]; 2]>(cells)?);
    allocate([F::zero(); M], cells)
}

fn copied<F: Precision, const M: usize>(
    grids: &[Grid],
    field: &ArrayRef<F, impl Dimension>,
) -> Result<Vec<[F; M]>, Error> {
    check_shape(grids, M, field)?;
    let mut states = blank(grids)?;
    view_mut(grids, &mut states).assign(field);
    Ok(states)
}
