//! Giving a solver its first states.

use ndarray::{ArrayRef, Dimension};

use super::Solver;
use crate::error::length;
use crate::grid::Subdomain;
use crate::kernel::Alone;
use crate::scheme::{LineTracerBuilder, NoSource, axes};
use crate::solver::{self, Launch, Start, blank, copied, initial_settings};
use crate::state::{narrow, to_state};
use crate::{Builder, Error, FluxSystem, Grid, IntoState, Precision, Scheme, State};

/// Marks a [`Builder`] that builds a [`Solver`].
pub type ForSolver<const M: usize, F = f64> = solver::ForSolver<M, 1, F>;

impl<const M: usize> Solver<M> {
    /// Starts from the default scheme for `system` on `grid`, in `f64`.
    pub fn builder<S: FluxSystem<M>>(
        system: S,
        grid: Grid,
    ) -> Builder<S, M, f64, NoSource, ForSolver<M>> {
        Self::builder_with_precision(system, grid)
    }
}

impl<const M: usize, F: Precision> Solver<M, F> {
    /// [`Solver::builder`] in any precision: `Solver::<3, f32>::builder_with_precision(gas, grid)`.
    pub fn builder_with_precision<S: FluxSystem<M, F>>(
        system: S,
        grid: Grid,
    ) -> Builder<S, M, F, NoSource, ForSolver<M, F>> {
        Builder::new(system, ForSolver::new([grid]))
    }

    /// A solver for a scheme that is already built, with one state for each cell at time `t`.
    ///
    /// # Errors
    /// If the number of states is wrong, one is not finite and admissible, or memory runs out.
    pub fn from_values<U: IntoState<M, F>>(
        scheme: &Scheme<M, F>,
        grid: Grid,
        t: f64,
        values: impl IntoIterator<Item = U>,
    ) -> Result<Self, Error> {
        let (scheme, subdomain) = (axes::Scheme::from(scheme.clone()), Subdomain::all_of([grid]));
        let states = store(&subdomain, &mut values.into_iter().map(to_state))?;
        Start { scheme, subdomain, t, steps: 0, states }.launch(Alone).map(Self)
    }
}

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<S: FluxSystem<M, F>, const M: usize, F: Precision, Q, R: Launch>
    Builder<S, M, F, Q, solver::ForSolver<M, 1, F, R>>
{
    initial_settings!(1, f64, |[x]: [f64; 1]| x);
}

impl<S: FluxSystem<M, F>, const M: usize, F: Precision, Q> Builder<S, M, F, Q, ForSolver<M, F>> {
    /// Takes the initial states, one for each cell from left to right.
    pub fn values<U: IntoState<M, F>>(self, values: impl IntoIterator<Item = U>) -> Self {
        self.with_states(|subdomain| store(subdomain, &mut values.into_iter().map(to_state)))
    }

    /// Checks the settings and the data, and builds the solver.
    ///
    /// # Errors
    /// If a setting is out of range or does not suit the system, the data are missing or of the
    /// wrong length, a state is not finite and admissible, or memory runs out.
    pub fn build(self) -> Result<Solver<M, F>, Error> {
        ForSolver::start(self.assemble(), self.target).map(Solver)
    }
}

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<const M: usize, F: Precision, R: Launch>
    LineTracerBuilder<M, F, solver::ForSolver<M, 1, F, R>>
{
    initial_settings!(1, f64, |[x]: [f64; 1]| x);
}

impl<const M: usize, F: Precision> LineTracerBuilder<M, F, ForSolver<M, F>> {
    /// Takes the initial states, one for each cell from left to right.
    pub fn values<U: IntoState<M, F>>(self, values: impl IntoIterator<Item = U>) -> Self {
        self.with_states(|subdomain| store(subdomain, &mut values.into_iter().map(to_state)))
    }

    /// Checks the settings and the data, and builds the solver.
    ///
    /// # Errors
    /// As for [`Builder::build`]. Also if a mass is negative, a tracer lies where there is no mass, a list of fractions
    /// has the wrong length, or a source that was given before the tracers changes the mass.
    pub fn build(self) -> Result<Solver<M, F>, Error> {
        ForSolver::start(self.assemble(), self.target).map(Solver)
    }
}

fn store<const M: usize, F: Precision>(
    subdomain: &Subdomain<1>,
    values: &mut dyn Iterator<Item = State<F, M>>,
) -> Result<Vec<[F; M]>, Error> {
    let (grid, mut states) = (subdomain.parts[0], blank(subdomain)?);
    let mut count = 0;
    for u in values.take(grid.cells()) {
        states[count] = u.into();
        count += 1;
    }
    let surplus = usize::from(count == grid.cells() && values.next().is_some());
    let name = if surplus == 0 {
        "the list of states"
    } else {
        "the list of states, as far as it was read,"
    };
    length(name, count + surplus, grid.cells())?;
    Ok(states)
}
