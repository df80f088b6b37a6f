//! Every check that applies to a solver.

use std::any::Any;
use std::fmt;

use super::model::{DISSIPATIVE, HYPERBOLIC, judge_gradient, judge_jacobian};
use super::settings::second_order;
use super::verdict::Check;
use super::*;
use crate::eigen::{dynamic, radius};
use crate::solver::Solver;
use crate::state::widen_block;
use crate::steppers::StepperKind;
use crate::variational::Reduced;
use crate::{Error, Precision, Scheme, State};

/// A report follows variations until the fastest wave has crossed the grid this many times.
const CROSSINGS: f64 = 4.0;
/// Or until it has stepped this many numbers, which takes about a second.
const MOST_WORK: usize = 20_000_000;
/// How much more than under the first-order scheme a variation may grow.
pub(crate) const MOST_GROWTH: f64 = 100.0;

const GROWTH: Check = Check {
    name: "growth of variations",
    strength: Strength::Necessary,
    property: "this run's variations to stay within that bound",
    inequality: "growth ≤ 100 times the first-order scheme's, or 100",
    advice: "If it is far larger on a finer grid, the scheme is unstable: limit by wave, or use a less steep limiter.",
};

/// Verdicts on a solver's settings, its present states, its next step and the run ahead. Print it.
#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    heading: String,
    sections: Vec<(&'static str, Vec<Verdict>)>,
    notes: Vec<String>,
}

impl Report {
    /// Every verdict, in the order printed.
    pub fn verdicts(&self) -> impl Iterator<Item = &Verdict> {
        self.sections.iter().flat_map(|(_, verdicts)| verdicts)
    }

    /// The verdicts that did not pass.
    pub fn failures(&self) -> impl Iterator<Item = &Verdict> {
        self.verdicts().filter(|verdict| !verdict.passed())
    }
}

impl<const M: usize, F: Precision> crate::Solver<M, F> {
    /// Checks the settings, the present states, the next automatic step, and the
    /// [growth of variations](Self::growth_of_variations) from here on. The solver is not changed.
    ///
    /// If the system gives an entropy and nothing can feed it, the report also checks that its
    /// [excess](Self::entropy_excess) has not grown since the solver was built, and does not in that run.
    ///
    /// That run goes on until the fastest wave has crossed the grid four times, or for about a second.
    ///
    /// If an end is open, a much longer run on a coarse grid checks that no mode grows between the ends.
    ///
    /// ```
    /// use monoflux::prelude::*;
    /// use monoflux::systems::Burgers;
    ///
    /// let solver = Solver::builder(Burgers, Grid::new(0.0, 1.0, 50)?).initial(|x| [x]).build()?;
    /// let report = solver.report()?;
    /// assert!(report.verdicts().all(|verdict| verdict.passed()), "{report}");
    /// # Ok::<(), monoflux::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a Jacobian or a source's gradient is not finite.
    pub fn report(&self) -> Result<Report, Error> {
        self.0.report()
    }
}

impl<const M: usize, const D: usize, F: Precision> Solver<M, D, F> {
    /// Checks the settings, the present states along each axis, the next automatic step, and the
    /// [growth of variations](Self::growth_of_variations) from here on, as
    /// [on a line](crate::Solver::report). The solver is not changed.
    ///
    /// # Errors
    /// If a Jacobian or a source's gradient is not finite.
    pub fn report(&self) -> Result<Report, Error> {
        let (axes, mut notes) = (self.scheme().axes(), Vec::new());
        let settings = self.judge_settings(&mut notes)?;
        let mut hyperbolic = HYPERBOLIC.worst(None);
        for (axis, scheme) in axes.iter().enumerate() {
            let judge =
                |_, u: &State<F, M>| judge_jacobian(&widen_block(&scheme.model().jacobian(u)));
            let worst = self.worst_cell(HYPERBOLIC, judge)?.along((D > 1).then_some(axis));
            hyperbolic = HYPERBOLIC.worst([hyperbolic, worst]);
        }
        let mut states = vec![hyperbolic];
        if self.settings().method().coupling.is_some() {
            states.push(self.worst_cell(DISSIPATIVE, |x, u| {
                let in_sweeps =
                    axes.iter().filter_map(|axis| axis.source_gradient(u, x, self.time()));
                judge_gradient(&in_sweeps.sum())
            })?);
        }
        notes.extend(self.warn_of_missing_level());
        let next_step = self.judge_next_step(&mut notes).unwrap_or_else(|error| {
            notes.push(format!("The next step could not be judged: {error}."));
            Vec::new()
        });
        let mut run = self.judge_growth(&mut notes).unwrap_or_else(|error| {
            notes.push(format!("The growth of variations could not be followed: {error}."));
            Vec::new()
        });
        let steps = (self.steps_to_cross() as u64).min(self.affordable_steps());
        run.extend(self.judge_second_law(steps, &mut notes).unwrap_or_else(|error| {
            notes.push(format!("The second law could not be judged: {error}."));
            None
        }));
        run.extend(self.judge_ends(&mut notes).unwrap_or_else(|error| {
            notes.push(format!("The ends' modes could not be judged: {error}."));
            None
        }));
        let cells = self.grids().map(|grid| grid.cells().to_string()).join(" × ");
        let heading = format!("{}; {cells} cells at t = {}", self.scheme(), self.time());
        let sections = vec![
            ("Settings", settings),
            ("States", states),
            ("The next step. Monotonicity is what sharp schemes fail near a jump", next_step),
            ("The run ahead", run),
        ];
        Ok(Report { heading, sections, notes })
    }

    /// Without `level`, nothing keeps a state at rest where a coefficient varies.
    fn warn_of_missing_level(&self) -> Option<String> {
        let (scheme, first) = (self.settings(), self.fluid_states().next()?);
        let unknowns = scheme.method().unknowns;
        let varies = self.fluid_states().any(|u| (unknowns..M).any(|k| u[k] != first[k]));
        let can_rest =
            unknowns - scheme.method().tracers().len() > 1 && scheme.kernel().steady.is_none();
        (varies && can_rest && !scheme.model().has_level(&first)).then(|| {
            "Warning: a coefficient varies and the system gives no `level`, so a state at rest will start a false flow. At a jump, no finer grid mends that.".into()
        })
    }

    /// The scheme whose settings every axis shares.
    fn settings(&self) -> &Scheme<M, F> {
        self.scheme().any_axis()
    }

    /// A copy as the line's own type, for the checks that need one dimension.
    fn as_line(&self) -> Result<Option<crate::Solver<M, F>>, Error> {
        let line = (self as &dyn Any).downcast_ref::<Solver<M, 1, F>>();
        line.map(|line| line.trial().map(crate::Solver)).transpose()
    }

    fn worst_cell(
        &self,
        check: Check,
        judge: impl Fn([f64; D], &State<F, M>) -> Result<Verdict, Error>,
    ) -> Result<Verdict, Error> {
        let mut cells = self.in_fluid(self.driver.subdomain().indices()).zip(self.iter());
        cells.try_fold(check.worst(None), |worst, (cell, (x, u))| {
            Ok(check.worst([worst, judge(x, &u)?.at_cell(cell)]))
        })
    }

    fn judge_settings(&self, notes: &mut Vec<String>) -> Result<Vec<Verdict>, Error> {
        let (method, courant) = (self.settings().method(), self.scheme().courant());
        let (kappa, mut verdicts) = (method.kappa, vec![cfl(courant)?]);
        if matches!(method.stepper, StepperKind::LaxFriedrichs | StepperKind::Cos1)
            && method.staging.is_none()
        {
            notes.push("This stepper is first order.".into());
        }
        if method.stepper == StepperKind::LaxFriedrichs {
            return Ok(verdicts);
        }
        verdicts.push(kappa_range(kappa)?);
        if let Some(aleph) = method.aleph {
            verdicts.extend([monotone_midpoint(aleph)?, monotone_cubic(aleph)?]);
        }
        let uncovered =
            |what: &str| format!("The paper's conditions on ℵ, ϰ and Cr do not cover {what}.");
        let guide = |verdict: Verdict| {
            verdict.provided(false, "it is about a single wave's reduced scheme, and not this step")
        };
        match (method.stepper, method.aleph.filter(|aleph| (0.0..=1.0).contains(aleph))) {
            _ if method.staging.is_some() => notes.push(uncovered("a staged stepper")),
            (StepperKind::Custom, _) => notes.push(uncovered("a stepper of your own")),
            _ if method.limits_levels => notes.push(uncovered("coefficients, products or balance")),
            _ if method.senses_roughness::<M>() => {
                notes.push(uncovered("slopes that are unlimited on smooth data"))
            }
            (_, None) => notes.push(uncovered("a reconstruction that states no ℵ in [0, 1]")),
            (StepperKind::Cos1, Some(aleph)) => {
                let is_known = !self.settings().has_own_limiter() && !method.varies_aleph();
                let damping = cos1_damping(aleph, kappa, self.true_courant()?)?
                    .provided(is_known, "the slopes may be less steep than ℵ allows")
                    .provided(
                        !method.has_source() && !method.short_steps,
                        "a source or a short step's correction changes the damping",
                    );
                verdicts.extend([guide(cos1_condition(aleph, kappa, courant)?), damping]);
            }
            (_, Some(aleph)) => verdicts.extend(
                [
                    cos2_condition(aleph, kappa, courant)?,
                    cos2_condition_as_printed(aleph, kappa, courant)?,
                ]
                .map(guide),
            ),
        }
        Ok(verdicts)
    }

    /// Of the fastest true wave in the next step, which may be less than was aimed for.
    fn true_courant(&self) -> Result<f64, Error> {
        let mut greatest: f64 = 0.0;
        for (scheme, grid) in self.scheme().axes().iter().zip(self.grids()) {
            let speed =
                |u: State<F, M>| radius(&dynamic(&widen_block(&scheme.model().jacobian(&u))));
            let fastest =
                self.iter().try_fold(0.0, |most, (_, u)| speed(u).map(|speed| speed.max(most)))?;
            if fastest > 0.0 {
                greatest = greatest.max(fastest * self.stable_step()? / grid.dx());
            }
        }
        Ok(greatest)
    }

    fn judge_next_step(&self, notes: &mut Vec<String>) -> Result<Vec<Verdict>, Error> {
        let (mut next, line) = (self.trial()?, self.as_line()?);
        let (dt, method) = (next.advance()?, self.settings().method());
        let mut verdicts: Vec<_> = self.judge_order(line.as_ref(), dt)?.into_iter().collect();
        if method.senses_roughness::<M>() {
            notes.push(
                "Nor does the reduced scheme say anything of the next step's monotonicity.".into(),
            );
            return Ok(verdicts);
        }
        let no_line =
            Error::InvalidSetup { problem: "the reduced scheme is that of one dimension" };
        let reduced = line.ok_or(no_line).and_then(|line| Reduced::new(&line, dt));
        match reduced.and_then(|reduced| reduced.to_matrix()) {
            Ok(reduced) => {
                let checks = [non_negative_diagonals(&reduced), unimodal_columns(&reduced)];
                verdicts.extend(checks.map(|verdict| {
                    verdict.provided(false, "it is about the reduced scheme, and not this step")
                }));
            }
            Err(error) => notes.push(format!("The next step's weights are not judged: {error}.")),
        }
        let has_inflow = self
            .scheme()
            .axes()
            .iter()
            .any(|axis| axis.method().has_inflow() || axis.mask().is_some());
        if M == 1 && method.coupling.is_none() && !has_inflow && !method.limits_levels {
            let [before, after] =
                [self, &next].map(|solver| solver.iter().map(|(_, u)| u).collect::<Vec<_>>());
            verdicts.push(match D {
                1 if method.is_periodic() => periodic_tvd(&before, &after)?,
                1 => tvd(&before, &after)?,
                // Sweeps that are each TVD along their lines need not be so across them.
                _ => {
                    let verdict = maximum_principle(&before, &after)?;
                    let cell =
                        verdict.node().and_then(|node| self.driver.subdomain().indices().nth(node));
                    cell.into_iter().fold(verdict, Verdict::at_cell)
                }
            });
        }
        Ok(verdicts)
    }

    fn judge_order(
        &self,
        line: Option<&crate::Solver<M, F>>,
        dt: f64,
    ) -> Result<Option<Verdict>, Error> {
        let method = self.settings().method();
        if method.staging.is_some()
            || !matches!(method.stepper, StepperKind::Cos2 | StepperKind::NessyahuTadmor)
        {
            return Ok(None);
        }
        if !method.varies_aleph() {
            let aleph = method.aleph.filter(|_| !method.senses_roughness::<M>());
            return Ok(Some(second_order(aleph.unwrap_or(1.0), method.kappa)));
        }
        let Some(line) = line else { return Ok(None) };
        let field = line.aleph_field(dt)?;
        let verdicts = || {
            field.iter().enumerate().map(|(point, &(_, aleph))| {
                second_order(aleph, method.kappa).at_node((point / 2).min(line.grid().cells() - 1))
            })
        };
        let advice = format!(
            "The step is first order at {} of {} nodes; raise the least ℵ to 0.25.",
            verdicts().filter(|verdict| !verdict.passed()).count(),
            field.len()
        );
        Ok(verdicts()
            .min_by(|a, b| a.margin().total_cmp(&b.margin()))
            .map(|worst| worst.with_remedy(advice)))
    }

    /// In which the fastest wave crosses the grid [`CROSSINGS`] times.
    fn steps_to_cross(&self) -> f64 {
        let longest = self.grids().iter().map(|grid| grid.cells()).fold(0, usize::max);
        CROSSINGS * longest as f64 / self.scheme().courant()
    }

    fn affordable_steps(&self) -> u64 {
        // Each node's work grows with the cube of its components.
        let work = D * self.states.len() * M * (M * M).div_ceil(9);
        (MOST_WORK / work).max(1) as u64
    }

    fn judge_growth(&self, notes: &mut Vec<String>) -> Result<Vec<Verdict>, Error> {
        let steps = self.steps_to_cross();
        let most_steps = self.affordable_steps().min((steps as u64).saturating_mul(10));
        let (growth, yardstick) = self.growth_and_yardstick(steps, most_steps)?;
        notes.push(format!(
            "In {} steps, to t = {:.4e}, a variation grew by up to {:.2e}. At first order it grew by {yardstick:.2e}.",
            growth.steps, growth.end, growth.factor
        ));
        Ok(vec![GROWTH.judge(MOST_GROWTH * yardstick - growth.factor, 0.0)])
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.heading)?;
        for (title, verdicts) in self.sections.iter().filter(|(_, verdicts)| !verdicts.is_empty()) {
            write!(f, "\n{title}")?;
            verdicts.iter().try_for_each(|verdict| write!(f, "\n  {verdict}"))?;
        }
        self.notes.iter().try_for_each(|note| write!(f, "\n{note}"))
    }
}
