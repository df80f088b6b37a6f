//! An end at which some quantities are given.

use std::fmt;
use std::sync::Arc;

use super::by_position::WRONG_DIMENSIONS;
use super::conditions::{Condition, Goal, Quantity, Value};
use super::continuation::{emptied, follow, line_through, state_on_end, stopped_by_a_wall};
use super::meeting::meet;
use super::mirror::{mirrored, walled};
use crate::traits::boundary::Ghost;
use crate::traits::end_view::Course;
use crate::{Boundary, Precision, Real, State};

const TOO_MANY: &str = "this end has more conditions than the system has waves";
const NO_SUCH_COMPONENT: &str =
    "a condition names a component that the system lacks, or a coefficient";
const NOT_FINITE: &str = "the value of a condition is not finite";

/// An end at which fluxes, components or functions of the state are given, as functions of `t`.
///
/// Each wave that comes in carries one condition. They go to the fluxes first, and then to the others in the order
/// given. A condition that no wave is left to carry waits until there is one, and
/// [is counted](crate::Solver::conditions_left_out). A flux passes all the same.
///
/// A flow that the grid cannot hold back, as onto dry ground, enters choked unless a further condition says how fast.
/// Shear that has no condition keeps the edge cell's. For any other wave that comes in, the lack of one is an error.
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
    conditions: Vec<Condition<M>>,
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
        self.with(Quantity::Flux(component), Value::Uniform(Arc::new(value)))
    }

    /// Gives a component, such as a depth.
    pub fn component(
        self,
        component: usize,
        value: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.with(Quantity::Component(component), Value::Uniform(Arc::new(value)))
    }

    /// Gives a function of the state, such as a pressure.
    pub fn function(
        self,
        function: impl Fn(&State<f64, M>) -> f64 + Send + Sync + 'static,
        value: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.with(Quantity::Function(Arc::new(function)), Value::Uniform(Arc::new(value)))
    }

    /// Gives a component's flux through the whole side, or through all of an [`Opening`](super::Opening). It is
    /// spread evenly over the cells that are not solid, and is as exact as a [`flux`](Self::flux).
    pub fn total_flux(
        self,
        component: usize,
        value: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.with(Quantity::Flux(component), Value::Total(Arc::new(value)))
    }

    /// A [`flux`](Self::flux) that varies along the side, as a function of the position on it and of `t`.
    pub fn flux_along<const D: usize>(
        self,
        component: usize,
        value: impl Fn([f64; D], f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.with(Quantity::Flux(component), by_position(value))
    }

    /// The same for a [`component`](Self::component).
    pub fn component_along<const D: usize>(
        self,
        component: usize,
        value: impl Fn([f64; D], f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.with(Quantity::Component(component), by_position(value))
    }

    /// The same for a [`function`](Self::function).
    pub fn function_along<const D: usize>(
        self,
        function: impl Fn(&State<f64, M>) -> f64 + Send + Sync + 'static,
        value: impl Fn([f64; D], f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.with(Quantity::Function(Arc::new(function)), by_position(value))
    }

    fn with(mut self, quantity: Quantity<M>, value: Value) -> Self {
        self.conditions.push(Condition { quantity, value });
        self.conditions.sort_by_key(|condition| !condition.is_flux());
        self
    }

    fn course<F: Precision, T: Real<F>>(
        &self,
        ghost: &Ghost<'_, T, M>,
    ) -> Result<Course<T, M>, &'static str> {
        let (all, unknowns, notes) = (&self.conditions[..], ghost.unknowns(), ghost.end.notes);
        if all.iter().any(
            |c| matches!(c.quantity, Quantity::Component(k) | Quantity::Flux(k) if k >= unknowns),
        ) {
            return Err(NO_SUCH_COMPONENT);
        }
        let others = all.iter().filter(|condition| !condition.is_flux()).count();
        if all.len() > unknowns && others > 0 {
            return Err(TOO_MANY);
        }
        let value = |condition: &Condition<M>, share| {
            let value = condition.value(ghost, share).ok_or(WRONG_DIMENSIONS)?;
            if value.is_finite() { Ok(value) } else { Err(NOT_FINITE) }
        };
        let mut fluxes = [None; M];
        for condition in all {
            if let Quantity::Flux(k) = condition.quantity {
                fluxes[k] = Some(value(condition, 0.5)?);
            }
        }
        notes.fluxes.set(fluxes);

        let mut goals = all.first().map(|condition| [Goal { condition, value: 0.0 }; M]);
        let goals = goals.as_mut().map_or(&mut [][..], |goals| &mut goals[..all.len().min(M)]);
        for (goal, condition) in goals.iter_mut().zip(all) {
            *goal = Goal { condition, value: value(condition, 0.0)? };
        }
        let near = state_on_end(ghost);
        let is_shut = others == 0 && !all.is_empty() && goals.iter().all(|goal| goal.value == 0.0);
        let is_wall = |stopped: [bool; M]| (0..M).all(|k| fluxes[k].is_none() || stopped[k]);
        if is_shut && is_wall(stopped_by_a_wall(ghost)) {
            return Ok(walled(ghost, &|| meet(ghost, goals, &near).ok()?));
        }
        match meet(ghost, goals, &near) {
            Ok(Some(met)) => {
                notes.left_out.set(met.dropped.others);
                if let Some(&Condition { quantity: Quantity::Flux(k), .. }) = all.first()
                    && all.len() == others + 1
                {
                    notes.carrier.set(met.carrier_of(k));
                }
                Ok(mirrored(ghost, &met))
            }
            // A shut gate needs no wave, and may be dry.
            _ if is_shut => Ok(line_through(ghost, ghost.nearest()[0])),
            Ok(None) => {
                notes.left_out.set(others as u64);
                Ok(line_through(ghost, emptied(ghost, &near)))
            }
            Err(reason) => Err(reason),
        }
    }
}

fn by_position<const D: usize>(
    value: impl Fn([f64; D], f64) -> f64 + Send + Sync + 'static,
) -> Value {
    Value::ByPosition(Arc::new(move |position, t| Some(value(position.try_into().ok()?, t))))
}

impl<const M: usize, F: Precision> Boundary<M, F> for Imposed<M> {
    fn ghost<T: Real<F>>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
        follow(self, ghost, &|| {
            self.course(ghost).unwrap_or_else(|reason| line_through(ghost, ghost.refuse(reason)))
        })
    }

    fn imposed_flux(&self, t: f64) -> [Option<f64>; M] {
        let mut fluxes = [None; M];
        for Condition { quantity, value } in &self.conditions {
            if let &Quantity::Flux(k) = quantity
                && k < M
            {
                fluxes[k] = if let Value::Uniform(value) = value { Some(value(t)) } else { None };
            }
        }
        fluxes
    }
}

impl<const M: usize> fmt::Debug for Imposed<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Imposed").field("conditions", &self.conditions.len()).finish()
    }
}
