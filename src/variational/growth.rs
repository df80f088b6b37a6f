//! A variation carried through a whole run.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use crate::error::{all_finite, allocate};
use crate::kernel::{Alone, Job, Tangents};
use crate::solver::{DualStep, advance_with};
use crate::state::widen;
use crate::{Error, Precision, Solver, State};

/// What became of a variation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Growth {
    /// Its greatest size, over its first.
    pub factor: f64,
    /// When the run ended.
    pub end: f64,
    pub steps: u64,
}

impl<const M: usize, F: Precision> Solver<M, F> {
    /// The most that a small variation of the present states grows on the way to `end`. The solver is not
    /// changed. It costs about five runs.
    ///
    /// The variation is a fixed sum of a long wave and noise, and is carried by each step's exact
    /// Jacobian. Its size is the 1-norm, with each component in its own units. Under a stable scheme the
    /// factor is about the same on every grid. Under an unstable one it grows exponentially with the
    /// number of steps, and may be infinite.
    ///
    /// ```
    /// use monoflux::{prelude::*, systems::Euler};
    ///
    /// let air = Euler::new(1.4)?;
    /// let stream = Solver::builder(air, Grid::new(0.0, 1.0, 50)?).boundary(Periodic).initial(|x| {
    ///     let (sin, cos) = (std::f64::consts::TAU * x).sin_cos();
    ///     air.conserved(1.0 + 0.01 * sin, 5.0, 1.0 + 0.01 * cos)
    /// });
    /// assert!(stream.clone().build()?.growth_of_variations(1.0)? < 100.0);
    /// let by_component = stream.reconstruction(MonotoneCubic::default()).build()?;
    /// assert!(by_component.growth_of_variations(1.0)? > 1e4);
    /// # Ok::<(), monoflux::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`advance_to`](Self::advance_to), or if a step's derivative is not finite.
    pub fn growth_of_variations(&self, end: f64) -> Result<f64, Error> {
        Ok(self.growth(end, u64::MAX)?.factor)
    }

    pub(crate) fn growth(&self, end: f64, most_steps: u64) -> Result<Growth, Error> {
        let (kernel, grid, units) = (self.scheme().dual_kernel(), *self.grid(), self.units());
        let (mut step, mut variation) =
            (DualStep::new(&self.0.driver, grid.cells())?, allocate([0.0; M], grid.cells())?);
        for (cell, change) in variation.iter_mut().enumerate() {
            for k in 0..kernel.method.unknowns {
                let noise = ((cell * M + k) as f64).powi(2).sin();
                change[k] =
                    units[k] * (noise + (TAU * cell as f64 / grid.cells() as f64 + k as f64).sin());
            }
        }
        normalise(&mut variation, &units);

        let (mut run, mut before, mut size, mut failure) =
            (self.clone(), self.0.states.clone(), 1.0, Ok(()));
        let mut growth = Growth { factor: 1.0, end: self.time(), steps: 0 };
        advance_with(
            &mut run,
            |run| &mut run.0,
            end,
            |run, dt| {
                let given = Tangents { values: &before, tangents: &variation };
                let taken = step.take(given, Job::step(growth.end, dt, 0), &Alone);
                step.write_product(&mut variation);
                failure = taken
                    .and_then(|_| all_finite("the variation", variation.iter().flatten().copied()));
                size *= normalise(&mut variation, &units);
                growth = Growth {
                    factor: growth.factor.max(size),
                    end: run.time(),
                    steps: growth.steps + 1,
                };
                before.clone_from(&run.0.states);
                let goes_on = failure.is_ok() && growth.steps < most_steps && size.is_normal();
                if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            },
        )?;
        failure.map(|()| growth)
    }

    /// The size of each component. One that is zero, as a momentum may be, takes it from its flux.
    fn units(&self) -> State<f64, M> {
        let kernel = self.scheme().kernel();
        let sizes = self.states().fold(State::zeros(), |sizes: State<f64, M>, u| {
            let fastest = kernel.system.examine(&u).map_or(0.0, |waves| waves.fastest);
            let carried = if fastest > 0.0 {
                widen(&kernel.points.flux(&u)) / fastest
            } else {
                State::zeros()
            };
            sizes.sup(&widen(&u).abs()).sup(&carried.abs())
        });
        sizes.map(|size| {
            [size, sizes.max()].into_iter().find(|size| size.is_normal()).unwrap_or(1.0)
        })
    }
}

/// Gives the variation a mean size of one unit, and returns the size that it had.
fn normalise<const M: usize>(variation: &mut [[f64; M]], units: &State<f64, M>) -> f64 {
    let sizes = variation.iter().flat_map(|change| (0..M).map(move |k| change[k].abs() / units[k]));
    let size = sizes.sum::<f64>() / (variation.len() * M) as f64;
    variation.iter_mut().flatten().for_each(|change| *change /= size);
    size
}
