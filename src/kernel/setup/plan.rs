//! A full step as a list of operations, made once for a scheme.

use super::method::{Limiting, Method, Staging};
use crate::Precision;
use crate::cubic::uniform;
use crate::kernel::tile::MAX_HALO;
use crate::sources::coupling::CouplingKind;

/// Mending a child changes its neighbour, which may fail in turn. A longer chain than this is left
/// to a shorter step, so that the halo has a fixed width.
const GUARD_ROUNDS: usize = 7;
/// Enough to take the two-stage ℵ from 1 to 0.
pub(crate) const ALEPH_ROUNDS: usize = 10;
/// Each of those rounds spreads by two nodes, as does the test that starts them.
const ALEPH_REACH: usize = 2 * (ALEPH_ROUNDS + 1);
/// The sensor reads two nodes to each side, and a slope asks the sensor at its neighbours too.
const SENSOR_REACH: usize = 3;
/// A shock's fan begins within this many nodes of an inflection of the flux, if it is not smeared by
/// uncorrected steps at a Courant number under about 0.1.
pub(crate) const INFLECTION_REACH: usize = 8;
/// A child reads half a cell to each side, which takes a whole node of the halo.
const STAGGER_REACH: usize = 1;

/// One step, as its caller asks for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Job {
    pub t: f64,
    pub dt: f64,
    pub extent: Extent,
    /// Whether the given states and their Courant number are still to be checked.
    pub check_input: bool,
}

impl Job {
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
    pub fn start(&self, job: &Job) -> f64 {
        let h = 0.5 * job.dt;
        (job.t + f64::from(self.halves) * h) + self.share * h
    }
}

/// A stage of the reconstruction. Each after the first makes the slopes less steep.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SlopeStage {
    /// The user's reconstruction.
    Limit { reach: usize },
    /// Where a scalar law might otherwise break the entropy condition.
    CutForEntropy { reach: usize },
    /// The two-stage ℵ.
    LowerAleph { least: f64, most: f64 },
}

impl SlopeStage {
    /// How many more nodes on either side it reads than the stages before.
    pub fn reach(self) -> usize {
        match self {
            Self::Limit { reach } | Self::CutForEntropy { reach } => reach,
            Self::LowerAleph { .. } => ALEPH_REACH,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    operations: Vec<Operation>,
    /// How many of them it takes to reach the faces.
    first_half: usize,
    pub(crate) slope_stages: Vec<SlopeStage>,
    pub(crate) needs_courant: bool,
    pub(crate) keeps_roughness: bool,
    pub(crate) staging: Option<Staging>,
    /// Whether the source acts within a half-step.
    pub(crate) unsplit: bool,
    /// Whether each child of a scalar law is kept between its parents. It reads no further than
    /// the slopes do, and nor does the correction of a short step.
    pub(crate) tvd: bool,
    pub(crate) short_steps: bool,
    pub(crate) limits_levels: bool,
    /// Whether what passes some face may be asked for.
    pub(crate) face_flux: bool,
    /// Each round spreads by a node. There are none with the guard off.
    pub(crate) guard_rounds: usize,
}

impl Plan {
    pub fn new<F: Precision, const M: usize>(method: &Method) -> Self {
        let senses = method.senses_roughness::<M>() || method.shows_roughness();
        let reach = uniform::reach::<F>(method.estimate).max(if senses { SENSOR_REACH } else { 0 });
        let mut slope_stages = vec![SlopeStage::Limit { reach }];
        if M == 1 && method.guard && !method.limits_levels {
            slope_stages
                .push(SlopeStage::CutForEntropy { reach: INFLECTION_REACH.saturating_sub(reach) });
        }
        if let Limiting::TwoStage { least, most } = method.limiting {
            slope_stages.push(SlopeStage::LowerAleph { least, most });
        }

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

        let unsplit = method.coupling == Some(CouplingKind::Unsplit);
        let plan = Self {
            operations,
            first_half,
            slope_stages,
            needs_courant: method.needs_courant,
            keeps_roughness: method.shows_roughness(),
            staging: method.staging,
            unsplit,
            tvd: M == 1 && method.tvd && method.guard && !unsplit && !method.limits_levels,
            short_steps: method.short_steps,
            limits_levels: method.limits_levels,
            face_flux: method.budget || method.has_open_end(),
            guard_rounds: if method.guard { GUARD_ROUNDS } else { 0 },
        };
        debug_assert!(plan.halo() < MAX_HALO);
        plan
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
        let slopes: usize = self.slope_stages.iter().map(|stage| stage.reach()).sum();
        self.half_steps(Extent::FullStep)
            * (slopes + self.stage_reach() + STAGGER_REACH + self.guard_rounds)
    }

    /// The nodes on each side that a result has a derivative by. What the guard and the two-stage ℵ
    /// choose counts as a constant.
    pub fn derivative_reach(&self, extent: Extent) -> usize {
        self.half_steps(extent) * (self.slope_stages[0].reach() + self.stage_reach())
            + STAGGER_REACH
    }

    pub fn stage_reach(&self) -> usize {
        self.staging.map_or(0, |staging| staging.reach)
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
        budget: false,
        guard: false,
        short_steps: false,
        tvd: false,
        bounds: None,
    };

    #[test]
    fn the_halo_is_the_sum_of_the_stages_reaches() {
        let halo = |method| Plan::new::<f64, 1>(&method).halo();
        assert_eq!(halo(PLAIN), 2 * (2 + 1));
        assert_eq!(halo(Method { guard: true, ..PLAIN }), 2 * (8 + 1 + 7));
        let limiting = Limiting::TwoStage { least: 0.0, most: 1.0 };
        let widest = halo(Method { guard: true, estimate: Estimate::Spline, limiting, ..PLAIN });
        assert!(widest == 2 * (32 + 22 + 1 + 7) && widest < MAX_HALO);
    }

    #[test]
    fn each_splitting_takes_the_source_over_the_whole_step_once() {
        for coupling in [CouplingKind::Lie, CouplingKind::Interleaved, CouplingKind::Strang] {
            let plan = Plan::new::<f64, 2>(&Method { coupling: Some(coupling), ..PLAIN });
            let job = Job { t: 8.0, dt: 4.0, extent: Extent::FullStep, check_input: true };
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
