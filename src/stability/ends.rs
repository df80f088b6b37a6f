//! Whether a mode grows under the ends.
//!
//! An end that adds energy does so at each reflection, by an amount that falls with the square of the cell's width.
//! On the run's own grid that may take too long to show. So this follows a small variation on a coarse one, with no
//! source or solid cell, and with the ends held as they are now.

use ndarray::ArrayD;

use super::verdict::Check;
use super::{Strength, Verdict};
use crate::grid::MAX_DIMENSIONS;
use crate::solver::Solver;
use crate::state::widen;
use crate::{Error, Grid, Precision, State};

/// Along an axis, in each number of dimensions.
const CELLS: [usize; MAX_DIMENSIONS] = [12, 6, 4];
/// How often the fastest wave crosses the grid in each half of the run.
/// Test: `ends::reflections::a_report_fails_for_an_end_under_which_a_mode_grows`.
const CROSSINGS: usize = 128;
/// At a small Courant number, it gets no further than this many pairs of steps take it.
const MOST_PAIRS_TO_CROSS: usize = 32;
/// From the first half of the run to the second. A variation that grows only as a power of the time, up to its
/// square, stays below this.
const MOST_GROWTH: f64 = 5.0;
/// The means over so many runs lead to the steady state, each over this many crossings.
const SETTLING_RUNS: usize = 12;
const SETTLING_CROSSINGS: usize = 8;
/// A state is steady if a crossing would change it by less than this share.
/// Test: `ends::reflections::a_report_fails_for_an_end_under_which_a_mode_grows`.
const STEADY: f64 = 1e-3;
/// A change that grows by this on the way has a mode that is too fast for the means to damp. No filling does that.
const DIVERGED: f64 = 1e6;

const ENDS: Check = Check {
    name: "stable ends",
    strength: Strength::Necessary,
    property: "no mode to grow between these ends",
    inequality: "a variation on a coarse grid grows ≤ 5 times in 128 crossings",
    advice: "An end reflects more than reaches it. Mirror the grid in its ghost cells, and do not continue its slope. In a stream, the conditions themselves may feed a mode: give the discharge upstream, and the level or pressure downstream.",
};

impl<const M: usize, const D: usize, F: Precision> Solver<M, D, F> {
    /// `None` if no end is open, or the ends hold no steady state.
    pub(super) fn judge_ends(&self, notes: &mut Vec<String>) -> Result<Option<Verdict>, Error> {
        if self.driver.open_axes().next().is_none() {
            return Ok(None);
        }
        let mut held = Held::new(self)?;
        let growth = match held.settle()? {
            Settling::Steady(steady) => held.growth_about(&steady)?,
            Settling::Diverged(growth) => growth,
            Settling::Drifting => {
                notes.push("The ends hold no steady state, so their modes are not judged.".into());
                return Ok(None);
            }
        };
        notes.push(format!(
            "Between these ends, a variation on a coarse grid grew by {growth:.2e}."
        ));
        Ok(Some(ENDS.judge(MOST_GROWTH - growth, 0.0)))
    }
}

type States<const M: usize> = Vec<State<f64, M>>;

enum Settling<const M: usize> {
    Steady(States<M>),
    /// The change in a step grew by this much.
    Diverged(f64),
    /// As in a tank that fills.
    Drifting,
}

/// A coarse copy of a problem, at a time that does not pass.
struct Held<const M: usize, const D: usize, F: Precision> {
    solver: Solver<M, D, F>,
    units: State<f64, M>,
    dt: f64,
}

impl<const M: usize, const D: usize, F: Precision> Held<M, D, F> {
    /// It starts from the mean state.
    fn new(fine: &Solver<M, D, F>) -> Result<Self, Error> {
        let mut grids = *fine.grids();
        for grid in &mut grids {
            *grid = Grid::new(grid.left(), grid.right(), grid.cells().min(CELLS[D - 1]))?;
        }
        let mean =
            fine.iter().map(|(_, u)| widen(&u)).sum::<State<f64, M>>() / fine.iter().len() as f64;
        let shape: Vec<_> = grids.iter().map(Grid::cells).chain([M]).collect();
        let field = ArrayD::from_shape_fn(shape, |index| F::from_f64(mean[index[D]]));
        let scheme = fine
            .scheme()
            .changed(|axis| fine.scheme().axes()[axis].without_source().with_mask(None));
        let solver = Solver::from_field(&scheme, grids, fine.time(), 0, &field)?;
        Ok(Self { solver, units: fine.units(), dt: 0.0 })
    }

    fn states(&self) -> States<M> {
        self.solver.iter().map(|(_, u)| widen(&u)).collect()
    }

    /// Two steps, so that the axes take both of their orders.
    fn stepped(&mut self, states: &[State<f64, M>]) -> Result<States<M>, Error> {
        self.solver.set_states(states)?;
        (0..2).try_for_each(|_| self.solver.step_in_place(self.dt))?;
        Ok(self.states())
    }

    fn pairs_to_cross(&self) -> usize {
        let pairs = 0.5 * CELLS[D - 1] as f64 / self.solver.scheme().courant();
        (pairs.ceil() as usize).min(MOST_PAIRS_TO_CROSS)
    }

    fn size(&self, change: impl Iterator<Item = State<f64, M>>) -> f64 {
        change.fold(0.0, |most, change| change.component_div(&self.units).amax().max(most))
    }

    /// A mean over time damps every wave, even one that slowly grows.
    fn settle(&mut self) -> Result<Settling<M>, Error> {
        let (mut states, pairs) = (self.states(), SETTLING_CROSSINGS * self.pairs_to_cross());
        let mut least = f64::INFINITY;
        for _ in 0..SETTLING_RUNS {
            self.solver.set_states(&states)?;
            self.dt = self.solver.step_for_waves()?;
            let next = self.stepped(&states)?;
            let change = self.size(next.iter().zip(&states).map(|(next, now)| next - now));
            if change * self.pairs_to_cross() as f64 <= STEADY {
                return Ok(Settling::Steady(states));
            }
            least = change.min(least);
            if change > DIVERGED * least {
                return Ok(Settling::Diverged(change / least));
            }
            let mut sum = vec![State::zeros(); states.len()];
            for _ in 0..2 * pairs {
                let dt = self.solver.step_for_waves()?;
                self.solver.step_in_place(dt)?;
                sum.iter_mut().zip(self.states()).for_each(|(sum, u)| *sum += u);
            }
            states = sum.into_iter().map(|sum| sum / (2 * pairs) as f64).collect();
        }
        Ok(Settling::Drifting)
    }

    /// The greatest size of a variation in the second half of a run, over that in the first.
    ///
    /// It is small but finite. A derivative would miss an end that limits its slope, which is zero on level data.
    fn growth_about(&mut self, steady: &[State<f64, M>]) -> Result<f64, Error> {
        let (unmoved, small) = (self.stepped(steady)?, F::EPSILON.to_f64().cbrt());
        let unknowns = self.solver.scheme().any_axis().method().unknowns;
        let noise = |cell: usize, k: usize| ((cell * M + k + 1) as f64).powi(2).sin();
        let first =
            |cell| State::from_fn(|k, _| f64::from(k < unknowns) * noise(cell, k) * self.units[k]);
        let mut variation: States<M> = (0..steady.len()).map(first).collect();
        let (mut logarithm, mut greatest) = (0.0, [f64::NEG_INFINITY; 2]);
        for greatest in &mut greatest {
            for _ in 0..CROSSINGS * self.pairs_to_cross() {
                let size = self.size(variation.iter().copied());
                if size == 0.0 {
                    return Ok(0.0);
                }
                logarithm += size.ln();
                *greatest = greatest.max(logarithm);
                let moved: States<M> = steady
                    .iter()
                    .zip(&variation)
                    .map(|(u, change)| u + change * (small / size))
                    .collect();
                let next = self.stepped(&moved)?;
                variation = next.iter().zip(&unmoved).map(|(next, u)| (next - u) / small).collect();
            }
        }
        Ok((greatest[1] - greatest[0]).exp())
    }
}
