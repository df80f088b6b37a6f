//! A full step as a list of operations, made once for a scheme.

use super::method::Method;
use crate::kernel::passes::Interval;
use crate::kernel::tile::MAX_HALO;
use crate::sources::coupling::CouplingKind;

/// A child reads half a cell to each side, which takes a whole node of the halo.
const STAGGER_REACH: usize = 1;

/// How many nodes on each side a stage reads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reach {
    pub nodes: usize,
    /// Those of them that its result has a derivative by.
    in_derivative: usize,
}

impl Reach {
    pub const NONE: Self = Self::of_formula(0);

    /// Of a stage that computes with its neighbours.
    pub const fn of_formula(nodes: usize) -> Self {
        Self { nodes, in_derivative: nodes }
    }

    /// Of one that reads them only to make a choice, which counts as a constant.
    pub const fn of_choice(nodes: usize) -> Self {
        Self { nodes, in_derivative: 0 }
    }

    pub fn then(self, next: Self) -> Self {
        Self {
            nodes: self.nodes + next.nodes,
            in_derivative: self.in_derivative + next.in_derivative,
        }
    }
}

/// One step, as its caller asks for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Job {
    pub t: f64,
    pub dt: f64,
    /// How many steps came before. It decides the order of the axes.
    pub steps: u64,
    pub extent: Extent,
    /// Whether the given states and their Courant number are still to be checked.
    pub check_input: bool,
}

impl Job {
    pub fn step(t: f64, dt: f64, steps: u64) -> Self {
        Self { t, dt, steps, extent: Extent::FullStep, check_input: true }
    }

    pub fn survey(t: f64, dt: f64) -> Self {
        Self { extent: Extent::Survey, ..Self::step(t, dt, 0) }
    }

    pub fn interval(&self) -> Interval {
        Interval { t: self.t, dt: self.dt }
    }

    /// The last time before the step's end, however that end was rounded.
    pub(crate) fn latest(&self) -> f64 {
        (self.t + self.dt).next_down().next_down().max(self.t)
    }
}

/// How much of the plan to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    /// None of it: only measure the given states.
    Survey,
    /// As far as the faces.
    FirstHalf,
    FullStep,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    /// Checks the Courant number of the given states, unless the caller has.
    CheckInputCourant,
    /// Checks that of the states that the last operation made.
    CheckCourant,
    /// The source alone, for a time that is given in half-steps.
    Source {
        length: f64,
    },
    HalfStep,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Operation {
    pub action: Action,
    /// It starts after this many whole half-steps, and this share of another.
    halves: u8,
    share: f64,
}

impl Operation {
    /// Whether it is a source that has finished by the middle of the step.
    pub fn is_early_source(&self) -> bool {
        matches!(self.action, Action::Source { length } if f64::from(self.halves) + self.share + length <= 1.0)
    }

    pub fn start(&self, job: &Job) -> f64 {
        let h = 0.5 * job.dt;
        (job.t + f64::from(self.halves) * h) + self.share * h
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    operations: Vec<Operation>,
    /// How many of them it takes to reach the faces.
    first_half: usize,
    /// Of the stages of one half-step.
    reach: Reach,
    /// How much further a derivative reaches, through what follows the half-steps.
    afterwards: usize,
}

impl Plan {
    pub fn new(method: &Method, reach: Reach) -> Self {
        let mut operations = half(method.coupling, 0);
        let first_half = operations.len();
        operations.extend(half(method.coupling, 1));
        if method.coupling == Some(CouplingKind::Lie) {
            let action = Action::Source { length: 2.0 };
            operations.push(Operation { action, halves: 0, share: 0.0 });
        }
        if operations[0].action == Action::CheckCourant {
            operations[0].action = Action::CheckInputCourant;
        }
        let plan = Self { operations, first_half, reach, afterwards: 0 };
        debug_assert!(plan.halo() < MAX_HALO);
        plan
    }

    /// The same with a last stage that reads so many of the new nodes on each side.
    pub fn followed_by(&self, reach: usize) -> Self {
        Self { afterwards: reach, ..self.clone() }
    }

    pub(crate) fn operations(&self, extent: Extent) -> &[Operation] {
        match extent {
            Extent::Survey => &[],
            Extent::FirstHalf => &self.operations[..self.first_half],
            Extent::FullStep => &self.operations,
        }
    }

    /// The nodes on each side of a tile that a full step reads.
    pub fn halo(&self) -> usize {
        2 * (self.reach.nodes + STAGGER_REACH)
    }

    /// The nodes on each side that a result has a derivative by.
    pub fn derivative_reach(&self, extent: Extent) -> usize {
        let reach = self.half_steps(extent) * self.reach.in_derivative + STAGGER_REACH;
        self.halo().min(reach + self.afterwards)
    }

    fn half_steps(&self, extent: Extent) -> usize {
        self.operations(extent).iter().filter(|step| step.action == Action::HalfStep).count()
    }
}

/// The operations of the half-step that follows `halves` others.
fn half(coupling: Option<CouplingKind>, halves: u8) -> Vec<Operation> {
    let at = |share, action| Operation { action, halves, share };
    let source = |share, length| at(share, Action::Source { length });
    let (check, half_step) = (at(0.0, Action::CheckCourant), at(0.0, Action::HalfStep));
    match coupling {
        Some(CouplingKind::Interleaved) => vec![source(0.0, 1.0), check, half_step],
        Some(CouplingKind::Strang) => vec![source(0.0, 0.5), check, half_step, source(0.5, 0.5)],
        Some(CouplingKind::Lie | CouplingKind::Unsplit) | None => vec![check, half_step],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::boundaries::BoundaryKind;
    use crate::kernel::{Limiting, half_step_reach};
    use crate::reconstructions::Estimate;
    use crate::steppers::StepperKind;

    const PLAIN: Method = Method {
        estimate: Estimate::Central,
        limiting: Limiting::Component,
        aleph: None,
        needs_courant: false,
        staging: None,
        stepper: StepperKind::Cos2,
        kappa: 1.0,
        coupling: None,
        ends: [BoundaryKind::Outflow; 2],
        unknowns: 1,
        limits_levels: false,
        has_curved_rest: false,
        radius: None,
        has_terrain: false,
        budget: false,
        carries: false,
        symmetric: false,
        averages: false,
        guard: false,
        short_steps: false,
        tvd: false,
        bounds: None,
        tracing: None,
    };

    #[test]
    fn the_halo_is_the_sum_of_the_stages_reaches() {
        let halo = |method| Plan::new(&method, half_step_reach::<f64, 1>(&method)).halo();
        assert_eq!(halo(PLAIN), 2 * (2 + 1));
        assert_eq!(halo(Method { guard: true, ..PLAIN }), 2 * (8 + 1 + 7));
        let limiting = Limiting::TwoStage { least: 0.0, most: 1.0 };
        let widest = halo(Method { guard: true, estimate: Estimate::Spline, limiting, ..PLAIN });
        assert!(widest == 2 * (32 + 22 + 1 + 7) && widest < MAX_HALO);
    }

    #[test]
    fn each_splitting_takes_the_source_over_the_whole_step_once() {
        for coupling in [CouplingKind::Lie, CouplingKind::Interleaved, CouplingKind::Strang] {
            let plan = Plan::new(&Method { coupling: Some(coupling), ..PLAIN }, Reach::NONE);
            let job = Job::step(8.0, 4.0, 0);
            let mut t = job.t;
            for operation in plan.operations(job.extent) {
                if let Action::Source { length } = operation.action {
                    assert_eq!(operation.start(&job), t);
                    t += length * 0.5 * job.dt;
                }
            }
            assert_eq!((t, plan.half_steps(Extent::FirstHalf)), (12.0, 1));
        }
    }
}
