//! What a study of convergence compares: a run's last states, as point values or as cell averages.

use crate::error::{at_most, length, require, reserve, setup};
use crate::grid::cell_average;
use crate::norms::l1;
use crate::{Error, Grid, Solver, State};

/// Of a function, on one grid.
const MAX_STEPS: usize = 1 << 30;

/// Takes the states on a ring one step on.
pub(super) type Step<'a, const M: usize> = dyn FnMut(&[[f64; M]]) -> Vec<[f64; M]> + 'a;
pub(super) type Profile<'a, const M: usize> = dyn Fn(f64) -> State<f64, M> + 'a;

/// A profile's values at the centres, or its averages over the cells.
pub(super) fn sampled<'a, const M: usize>(
    profile: &'a Profile<'a, M>,
    grid: Grid,
    averages: bool,
) -> impl Iterator<Item = State<f64, M>> {
    let average = move |x| cell_average([x], [grid.dx()], |[x]| profile(x));
    grid.centres().map(move |x| if averages { average(x) } else { profile(x) })
}

pub(super) struct Solution<const M: usize> {
    grid: Grid,
    states: Vec<State<f64, M>>,
    averages: bool,
}

impl<const M: usize> Solution<M> {
    pub fn of_solver(mut solver: Solver<M>, cells: usize, end: f64) -> Result<Self, Error> {
        let (grid, averages) = (*solver.grid(), solver.scheme().method().averages);
        require(
            grid.cells() == cells,
            "the solver's number of cells",
            grid.cells() as f64,
            "the number that the study asked for",
        )?;
        setup(solver.solid_cells().is_none(), "a study of convergence does not cover solid cells")?;
        solver.advance_to(end)?;
        Ok(Self { grid, states: solver.states().collect(), averages })
    }

    /// On [0, 1].
    pub fn of_function(
        initial: &Profile<'_, M>,
        averages: bool,
        [cells, steps]: [usize; 2],
        step: &mut Step<'_, M>,
    ) -> Result<Self, Error> {
        at_most("the number of steps", steps, MAX_STEPS)?;
        let (grid, mut states) = (Grid::new(0.0, 1.0, cells)?, reserve(cells)?);
        states.extend(sampled(initial, grid, averages).map(<[f64; M]>::from));
        for _ in 0..steps {
            states = step(&states);
            length("the function's result", states.len(), cells)?;
        }
        Ok(Self { grid, states: states.into_iter().map(Into::into).collect(), averages })
    }

    /// With the number of cells.
    pub fn error_against(&self, exact: &Profile<'_, M>) -> (usize, f64) {
        self.distance(&self.states, sampled(exact, self.grid, self.averages))
    }

    /// The same, against a solution on twice the cells.
    pub fn error_beside(&self, finer: &Self) -> (usize, f64) {
        if self.averages {
            return self
                .distance(&self.states, finer.states.chunks_exact(2).map(|v| (v[0] + v[1]) * 0.5));
        }
        let halfway = |v: &[State<f64, M>]| {
            ((v[2] + v[3]) * 150.0 - (v[1] + v[4]) * 25.0 + (v[0] + v[5]) * 3.0) / 256.0
        };
        self.distance(&self.states[1..], finer.states.windows(6).step_by(2).map(halfway))
    }

    fn distance(
        &self,
        own: &[State<f64, M>],
        others: impl Iterator<Item = State<f64, M>>,
    ) -> (usize, f64) {
        let gaps = own.iter().zip(others).map(|(u, other)| (u - other).abs().sum());
        (self.grid.cells(), l1(self.grid.dx(), gaps))
    }
}
