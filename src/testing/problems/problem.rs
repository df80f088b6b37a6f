//! A run to try a scheme on.

use std::fmt;
use std::sync::Arc;

use ndarray::{ArrayD, ArrayViewD};

use crate::cartesian::{Scheme, Solver};
use crate::error::{require, setup};
use crate::grid::Mask;
use crate::testing::Failure;
use crate::{Error, Grid};

/// A field on a grid, and how to run it. The ends and the source are the scheme's.
///
/// It prints as the code that makes it.
#[derive(Clone, PartialEq)]
#[must_use]
pub struct Problem<const M: usize, const D: usize> {
    pub(super) grids: [Grid; D],
    pub(super) states: Vec<[f64; M]>,
    /// Empty if the scheme has the say.
    pub(super) solid: Vec<bool>,
    pub(super) courant: f64,
    pub(super) steps: u32,
}

impl<const M: usize, const D: usize> Problem<M, D> {
    /// Takes a state for each cell, with the last axis fastest. It runs for 100 automatic steps.
    pub fn new(grids: [Grid; D], states: impl IntoIterator<Item = [f64; M]>) -> Self {
        Self {
            grids,
            states: states.into_iter().collect(),
            solid: Vec::new(),
            courant: 1.0,
            steps: 100,
        }
    }

    /// Says of each cell whether it is solid, in the states' order. That replaces any mask of the scheme's.
    pub fn solid(self, cells: impl IntoIterator<Item = bool>) -> Self {
        Self { solid: cells.into_iter().collect(), ..self }
    }

    /// Sets the Courant number, where that is less than the scheme's own.
    pub fn courant(self, courant: f64) -> Self {
        Self { courant, ..self }
    }

    /// Sets the number of steps.
    pub fn steps(self, steps: u32) -> Self {
        Self { steps, ..self }
    }

    /// A solver at its start, to look into a counterexample.
    ///
    /// # Errors
    /// If the Courant number is outside (0, 1], the states are not one for each cell, or the scheme refuses
    /// them.
    pub fn start(&self, scheme: impl Into<Scheme<M, D>>) -> Result<Solver<M, D>, Error> {
        let (scheme, courant) = (scheme.into(), self.courant);
        require(courant > 0.0 && courant <= 1.0, "the Courant number", courant, "in (0, 1]")?;
        let mut scheme = scheme.changed(|axis| scheme.axes()[axis].no_faster_than(courant));
        if !self.solid.is_empty() {
            let cells = ArrayD::from_shape_vec(
                &self.grids.map(|grid| grid.cells())[..],
                self.solid.clone(),
            );
            let problem = "a problem's mask needs one entry for each cell";
            let mask = Mask::Cells(Arc::new(cells.map_err(|_| Error::InvalidSetup { problem })?));
            scheme = scheme.changed(|axis| scheme.axes()[axis].with_mask(Some(mask.clone())));
        }
        let shape: Vec<_> = self.grids.iter().map(Grid::cells).chain([M]).collect();
        let field = ArrayViewD::from_shape(shape, self.states.as_flattened())
            .ok()
            .filter(|field| field.len() == M * self.states.len());
        let problem = "a problem needs one state for each cell";
        setup(self.steps > 0, "a problem needs at least one step")?;
        let field = field.ok_or(Error::InvalidSetup { problem })?;
        Solver::from_field(&scheme, self.grids, 0.0, 0, &field)
    }

    /// Runs a solver, and shows it to `look` after its first step, after its last, and between them
    /// whenever the count has grown by the share `gap`.
    pub(super) fn run(
        &self,
        solver: &mut Solver<M, D>,
        gap: f64,
        look: &mut dyn FnMut(&Solver<M, D>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut due = 0.0;
        for step in 1..=self.steps {
            // Where no wave moves, there is no automatic step, and nothing more happens.
            if solver.stable_step()? == f64::INFINITY {
                return look(solver);
            }
            solver.advance()?;
            if f64::from(step) >= due || step == self.steps {
                look(solver)?;
                due = f64::from(step) * (1.0 + gap);
            }
        }
        Ok(())
    }
}

impl<const M: usize, const D: usize> fmt::Debug for Problem<M, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { grids, states, solid, courant, steps } = self;
        let grids = grids.map(|grid| {
            format!("Grid::new({:?}, {:?}, {})?", grid.left(), grid.right(), grid.cells())
        });
        let grids = grids.join(", ");
        write!(f, "Problem::new([{grids}], {states:?}).courant({courant:?}).steps({steps})")?;
        if solid.is_empty() { Ok(()) } else { write!(f, ".solid({solid:?})") }
    }
}
