//! An end at which some quantities are given.

use std::fmt;
use std::sync::Arc;

use super::continuation::{EndWaves, state_on_end, through};
use super::stiff::Stiff;
use crate::sources::elimination::Linearised;
use crate::state::{block, state, values, widen};
use crate::traits::boundary::Ghost;
use crate::{Block, Boundary, Precision, Real, State};

/// A wave slower than this share of the fastest may count as coming in or as not.
const NEARLY_AT_REST: f64 = 0.02;
const MAX_ITERATIONS: usize = 40;
/// Of a step of Newton's that leaves the admissible states.
const MAX_HALVINGS: i32 = 30;

const TOO_FEW: &str = "more waves come in at this end than it has conditions; give one for each, \
    such as a depth as well as a discharge where the inflow is supercritical, and in several \
    dimensions the discharge along the side";
const TOO_MANY: &str = "this end has more conditions than there are waves coming in; give one for \
    each, which is none where the outflow is supersonic, or use `FarField`";
const UNREACHABLE: &str = "no admissible state meets this end's conditions by its incoming waves; \
    check their values, and give every component where the end is dry or the flow is choked";
const NO_SUCH_COMPONENT: &str =
    "a condition names a component that the system lacks, or a coefficient";

type OfState<const M: usize> = Arc<dyn Fn(&State<f64, M>) -> f64 + Send + Sync>;

#[derive(Clone)]
enum Quantity<const M: usize> {
    Component(usize),
    Flux(usize),
    Function(OfState<M>),
}

#[derive(Clone)]
struct Given<const M: usize> {
    quantity: Quantity<M>,
    value: Arc<dyn Fn(f64) -> f64 + Send + Sync>,
}

/// An end at which fluxes, components or functions of the state are given, as functions of `t`.
///
/// They are met by the incoming waves alone, so there must be one condition for each such wave. A
/// step with too many or too few is an error. If all are fluxes, there may be more.
///
/// ```
/// use monoflux::boundaries::Imposed;
/// use monoflux::{prelude::*, systems::ShallowWater};
///
/// let mut solver = Solver::builder(ShallowWater::new(9.81)?, Grid::new(0.0, 25.0, 16)?)
///     .left(Imposed::new().flux(0, |_t| 4.42)) // the discharge
///     .right(Imposed::new().component(0, |_t| 2.0)) // the depth
///     .initial(|_| [2.0, 0.0])
///     .build()?;
/// solver.advance_to(200.0)?;
/// assert!(solver.states().all(|u| (u[0] - 2.0).abs() + (u[1] - 4.42).abs() < 1e-3));
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Imposed<const M: usize> {
    conditions: Vec<Given<M>>,
}

impl<const M: usize> Imposed<M> {
    /// With no condition yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a component's flux in the direction of `x`: a discharge, or zero for a shut gate.
    ///
    /// What passes in a step is exactly its length times the value at its middle.
    pub fn flux(
        self,
        component: usize,
        value: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.with(Quantity::Flux(component), Arc::new(value))
    }

    /// Gives a component, such as a depth.
    pub fn component(
        self,
        component: usize,
        value: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.with(Quantity::Component(component), Arc::new(value))
    }

    /// Gives a function of the state, such as a pressure.
    pub fn function(
        self,
        function: impl Fn(&State<f64, M>) -> f64 + Send + Sync + 'static,
        value: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.with(Quantity::Function(Arc::new(function)), Arc::new(value))
    }

    fn with(mut self, quantity: Quantity<M>, value: Arc<dyn Fn(f64) -> f64 + Send + Sync>) -> Self {
        self.conditions.push(Given { quantity, value });
        self
    }

    fn state<F: Precision, T: Real<F>>(
        &self,
        ghost: &Ghost<'_, T, M>,
    ) -> Result<State<T, M>, &'static str> {
        let (all, unknowns) = (&self.conditions[..], ghost.unknowns());
        if all.iter().any(
            |c| matches!(c.quantity, Quantity::Component(k) | Quantity::Flux(k) if k >= unknowns),
        ) {
            return Err(NO_SUCH_COMPONENT);
        }
        let mut outcome = if all.len() > unknowns { Err(TOO_MANY) } else { meet(ghost, all) };
        if all.iter().all(|condition| matches!(condition.quantity, Quantity::Flux(_))) {
            // Every flux is imposed on the step itself, so the ghost cells need only meet the first.
            for count in (0..all.len().min(unknowns + 1)).rev() {
                outcome = outcome.or_else(|first| meet(ghost, &all[..count]).map_err(|_| first));
            }
            // A shut gate needs no wave, and may be dry.
            if !all.is_empty() && all.iter().all(|condition| (condition.value)(ghost.t()) == 0.0) {
                return Ok(outcome.unwrap_or(ghost.nearest()[0]));
            }
        }
        outcome
    }
}

impl<const M: usize, F: Precision> Boundary<M, F> for Imposed<M> {
    fn ghost<T: Real<F>>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
        through(ghost, || self.state(ghost).unwrap_or_else(|reason| ghost.refuse(reason)))
    }

    fn imposed_flux(&self, t: f64) -> [Option<f64>; M] {
        std::array::from_fn(|component| {
            let mut conditions = self.conditions.iter();
            conditions
                .rfind(|c| matches!(c.quantity, Quantity::Flux(k) if k == component))
                .map(|c| (c.value)(t))
        })
    }
}

/// Moves the grid's state on the end along its most inward waves, one for each condition, until
/// they are met. Those must then be the waves that come in.
fn meet<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    conditions: &[Given<M>],
) -> Result<State<T, M>, &'static str> {
    let mut start = state_on_end(ghost);
    if conditions.len() == ghost.unknowns() {
        // Nothing of the grid's state is kept, so what is given outright is a better start.
        for condition in conditions {
            if let Quantity::Component(k) = condition.quantity {
                start[k] = T::from_f64((condition.value)(ghost.t()));
            }
        }
    }
    let waves = EndWaves::at(ghost, &start).ok_or(UNREACHABLE)?;
    let mut order: [usize; M] = std::array::from_fn(|wave| wave);
    let inwards = |wave: usize| waves.inwards[wave].map_or(f64::NEG_INFINITY, T::to_f64);
    order.sort_unstable_by(|&a, &b| inwards(b).total_cmp(&inwards(a)));

    let solved = solve(ghost, conditions, start, &waves, &order[..conditions.len()]);
    let met = solved.as_ref().and_then(|state| EndWaves::at(ghost, state));
    let (must, may) = incoming(met.as_ref().unwrap_or(&waves));
    match conditions.len() {
        count if count < must => Err(TOO_FEW),
        // A wave that comes in at the grid's state alone is a fan across the end, as at an overfall.
        count if count > may.max(incoming(&waves).1) => Err(TOO_MANY),
        count => {
            let state = solved.ok_or(UNREACHABLE)?;
            Ok(settled(ghost, conditions, &state, &waves, &order[..count]).unwrap_or(state))
        }
    }
}

/// Where a stiff source takes a state that meets the conditions, while the chosen waves keep them met.
fn settled<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    conditions: &[Given<M>],
    state: &State<T, M>,
    waves: &EndWaves<T, M>,
    chosen: &[usize],
) -> Option<State<T, M>> {
    let stiff = Stiff::at(ghost, [state, &ghost.nearest()[0]], waves)?;
    let (sizes, mut ways) = (sizes_at(ghost, state, waves, &State::zeros()), [None; M]);
    for wave in (0..M).filter(|wave| waves.inwards[*wave].is_some() && !chosen.contains(wave)) {
        let probe = T::from(F::EPSILON.sqrt() / relative(&waves.right(wave), &sizes));
        let moved = solve(ghost, conditions, state + waves.right(wave) * probe, waves, chosen)?;
        ways[wave] = Some((moved - state) / probe);
    }
    solve(ghost, conditions, stiff.settle(ghost, state, waves, ways)?, waves, chosen)
}

/// What each component is measured against, which is no less than it was.
fn sizes_at<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    u: &State<T, M>,
    waves: &EndWaves<T, M>,
    before: &State<F, M>,
) -> State<F, M> {
    let (flux, fastest) = (values(&ghost.flux(u)), waves.fastest());
    state!(|k| {
        let carried = if fastest > F::zero() { flux[k].abs() / fastest } else { F::zero() };
        let size = (u[k].value().abs() + carried).greater(before[k]);
        if size > F::MIN_POSITIVE / F::EPSILON { size } else { F::one() }
    })
}

fn relative<F: Precision, T: Real<F>, const M: usize>(
    change: &State<T, M>,
    sizes: &State<F, M>,
) -> F {
    (0..M).fold(F::zero(), |most, k| (change[k].value().abs() / sizes[k]).greater(most))
}

/// How many waves plainly come in, and how many might.
fn incoming<F: Precision, T: Real<F>, const M: usize>(waves: &EndWaves<T, M>) -> (usize, usize) {
    let (margin, speeds) =
        (waves.fastest() * F::from_f64(NEARLY_AT_REST), waves.inwards.iter().flatten());
    (
        speeds.clone().filter(|&&speed| speed > margin).count(),
        speeds.filter(|&&speed| speed >= -margin).count(),
    )
}

/// By Newton's method for the strengths of these waves, with its matrix from differences.
fn solve<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    conditions: &[Given<M>],
    mut u: State<T, M>,
    waves: &EndWaves<T, M>,
    chosen: &[usize],
) -> Option<State<T, M>> {
    let targets: [f64; M] =
        std::array::from_fn(|j| conditions.get(j).map_or(0.0, |c| (c.value)(ghost.t())));
    let (mut last_size, mut sizes) = (F::INFINITY, State::<F, M>::zeros());
    for _ in 0..MAX_ITERATIONS {
        // They never shrink, or a component on its way to zero would never count as found.
        sizes = sizes_at(ghost, &u, waves, &sizes);
        let misses = |u: &State<T, M>| -> State<T, M> {
            state!(|j| conditions.get(j).map_or(T::zero(), |c| measure(
                ghost,
                &c.quantity,
                u,
                &sizes
            ) - F::from_f64(targets[j])))
        };

        let (here, mut matrix): (_, Block<F, M>) =
            (misses(&u), block!(|i, j| F::from_f64(f64::from(i == j))));
        for (j, &wave) in chosen.iter().enumerate() {
            let probe = F::EPSILON.sqrt() / relative(&waves.right(wave), &sizes);
            let there = misses(&(u + waves.right(wave) * T::from(probe)));
            matrix.set_column(j, &state!(|i| (there[i] - here[i]).value() / probe));
        }
        let ([strengths], _) = Linearised([[matrix]]).solve::<T, true>([here]);
        let step: State<T, M> = chosen
            .iter()
            .zip(&strengths)
            .map(|(&wave, &strength)| waves.right(wave) * strength)
            .sum();
        let mut trials =
            (0..MAX_HALVINGS).map(|halvings| u - step * T::from_f64(0.5f64.powi(halvings)));
        let next = trials.find(|trial| ghost.is_admissible(trial))?;

        // The step before this one also settled the derivatives.
        let size = relative(&step, &sizes);
        if last_size < F::EPSILON.sqrt() || size == F::zero() && !T::IS_DUAL {
            return Some(next);
        }
        (u, last_size) = (next, size);
    }
    None
}

fn measure<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    quantity: &Quantity<M>,
    u: &State<T, M>,
    sizes: &State<F, M>,
) -> T {
    match quantity {
        Quantity::Component(k) => u[*k],
        Quantity::Flux(k) => ghost.flux(u)[*k],
        Quantity::Function(function) => {
            let plain = |u: &[F; M]| [F::from_f64(function(&widen::<F, F, M>(&(*u).into()))); M];
            T::by_differences(&plain, &(*sizes).into(), &(*u).into())[0]
        }
    }
}

impl<const M: usize> fmt::Debug for Imposed<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Imposed").field("conditions", &self.conditions.len()).finish()
    }
}
