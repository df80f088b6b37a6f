//! A variation carried through a whole run.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use crate::error::{all_finite, allocate};
use crate::kernel::{Job, Tangents};
use crate::solver::{DualStep, Launch, Solver, advance_with};
use crate::state::widen;
use crate::{Error, Precision, State};

/// What became of a variation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Growth {
    /// Its greatest size, over its first.
    pub factor: f64,
    /// When the run ended.
    pub end: f64,
    pub steps: u64,
}

impl<const M: usize, F: Precision> crate::Solver<M, F> {
    /// The most that a small variation of the present states grows on the way to `end`. The solver is not
    /// changed. It costs about five runs.
    ///
    /// The variation is a fixed sum of a long wave and noise, scaled down where a state is near the edge
    /// of the admissible ones. It is carried by each step's exact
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
        self.0.growth_of_variations(end)
    }
}

impl<const M: usize, const D: usize, F: Precision> Solver<M, D, F> {
    /// The growth in about so many steps, but no more than `most_steps`. With it comes the first-order
    /// scheme's over the same time, which is the flow's own as far as that can be told.
    pub(crate) fn growth_and_yardstick(
        &self,
        steps: f64,
        most_steps: u64,
    ) -> Result<(Growth, f64), Error> {
        let dt = self.trial()?.advance()?;
        let growth = self.growth(self.time() + steps * dt, most_steps)?;
        let (scheme, grids) = (self.scheme().first_order(), *self.grids());
        let first_order =
            Self::from_field(&scheme, grids, self.time(), self.steps(), &self.field())?;
        Ok((growth, first_order.growth(growth.end, 2 * most_steps)?.factor))
    }
}

#[expect(private_bounds, reason = "only this crate says how processes work together")]
impl<const M: usize, const D: usize, F: Precision, R: Launch> Solver<M, D, F, R> {
    /// The most that a small variation of the present states grows on the way to `end`, as
    /// [on a line](crate::Solver::growth_of_variations). The solver is not changed.
    ///
    /// # Errors
    /// As for [`advance_to`](Self::advance_to), or if a step's derivative is not finite.
    pub fn growth_of_variations(&self, end: f64) -> Result<f64, Error> {
        self.driver.processes.check_call("growth_of_variations", [end, 0.0])?;
        Ok(self.growth(end, u64::MAX)?.factor)
    }

    pub(crate) fn growth(&self, end: f64, most_steps: u64) -> Result<Growth, Error> {
        let (processes, units) = (&self.driver.processes, self.units());
        let mut step = DualStep::new(&self.driver, self.states.len())?;
        let mut variation = processes.agree(self.first_variation(&units))?;
        self.normalise(&mut variation, &units);

        let (mut run, mut before, mut size, mut failure) =
            (self.trial()?, self.copy_states()?, 1.0, Ok(()));
        let mut growth = Growth { factor: 1.0, end: self.time(), steps: 0 };
        let carry = |run: &Self, dt| {
            let job = Job::step(growth.end, dt, self.steps().wrapping_add(growth.steps));
            let taken =
                step.take(Tangents { values: &before, tangents: &variation }, job, processes);
            step.write_product(&mut variation);
            let is_finite = all_finite("the variation", variation.iter().flatten().copied());
            failure = processes.agree(taken.and(is_finite));
            size *= self.normalise(&mut variation, &units);
            growth = Growth {
                factor: growth.factor.max(size),
                end: run.time(),
                steps: growth.steps + 1,
            };
            before.copy_from_slice(&run.states);
            let goes_on = failure.is_ok() && growth.steps < most_steps && size.is_normal();
            if processes.any(!goes_on) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        advance_with(&mut run, |run| run, end, carry)?;
        failure.map(|()| growth)
    }

    /// Noise, and the longest wave along the grid's diagonal. It does not depend on how ranks share the grid.
    fn first_variation(&self, units: &State<f64, M>) -> Result<Vec<[f64; M]>, Error> {
        let (mut variation, cells) =
            (allocate([0.0; M], self.states.len())?, self.grids().map(|grid| grid.cells()));
        let indices = self.driver.subdomain().indices();
        for ((cell, place), &u) in
            self.in_fluid(indices.zip(0..self.states.len()).zip(&self.states))
        {
            let index = (0..D).fold(0, |index, axis| index * cells[axis] + cell[axis]);
            let phase: f64 = (0..D).map(|axis| TAU * cell[axis] as f64 / cells[axis] as f64).sum();
            let room = self.room(&u.into(), units);
            for k in 0..self.scheme().any_axis().method().unknowns {
                let noise = ((index * M + k) as f64).powi(2).sin();
                variation[place][k] = room[k] * (noise + (phase + k as f64).sin());
            }
        }
        Ok(variation)
    }

    /// How far each component of a state can move both ways, up to its unit, and leave it admissible.
    ///
    /// Without this, a variation the size of a hot gas would swamp a cold one beside it. The true flow magnifies
    /// that, the more so on a finer grid. A state that is at an edge and has no waves, as dry land, gets no room.
    fn room(&self, u: &State<F, M>, units: &State<f64, M>) -> State<f64, M> {
        let system = &self.scheme().any_axis().kernel().system;
        let room = State::<f64, M>::from_fn(|k, _| {
            let fits = |reach: &f64| {
                [*reach, -reach].into_iter().all(|change| {
                    let mut moved = *u;
                    moved[k] += F::from_f64(change);
                    system.admissible(&moved)
                })
            };
            let halves = std::iter::successors(Some(units[k]), |reach| Some(reach * 0.5));
            halves.take(f64::MANTISSA_DIGITS as usize).find(fits).unwrap_or(0.0)
        });
        let is_still = || system.examine(u).is_ok_and(|waves| waves.fastest == 0.0);
        if room.min() == 0.0 && is_still() { State::zeros() } else { room }
    }

    /// The size of each component. One that is zero, as a momentum may be, takes it from its flux.
    pub(crate) fn units(&self) -> State<f64, M> {
        let mut sizes = State::<f64, M>::zeros();
        for kernel in self.scheme().axes().iter().map(|axis| axis.kernel()) {
            for u in self.fluid_states() {
                let fastest = kernel.system.examine(&u).map_or(0.0, |waves| waves.fastest);
                let carried = if fastest > 0.0 {
                    widen(&kernel.points.flux(&u)) / fastest
                } else {
                    State::zeros()
                };
                sizes = sizes.sup(&widen(&u).abs()).sup(&carried.abs());
            }
        }
        self.driver.processes.greatest(sizes.as_mut_slice());
        sizes.map(|size| {
            [size, sizes.max()].into_iter().find(|size| size.is_normal()).unwrap_or(1.0)
        })
    }

    /// Gives the variation a mean size of one unit, and returns the size that it had.
    fn normalise(&self, variation: &mut [[f64; M]], units: &State<f64, M>) -> f64 {
        let sizes =
            variation.iter().flat_map(|change| (0..M).map(move |k| change[k].abs() / units[k]));
        let (mut sum, cells) = ([sizes.sum::<f64>()], self.grids().map(|grid| grid.cells() as f64));
        self.driver.processes.add_up(&mut sum);
        let size = sum[0] / (cells.iter().product::<f64>() * M as f64);
        variation.iter_mut().flatten().for_each(|change| *change /= size.max(f64::MIN_POSITIVE));
        size
    }
}
