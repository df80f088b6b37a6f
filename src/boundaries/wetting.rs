//! A first guess at the state on an end that is as good as dry, and so has no waves to follow.

use super::conditions::{Goal, Quantity};
use super::continuation::emptied;
use crate::state::state;
use crate::traits::boundary::Ghost;
use crate::{Precision, Real, State};

/// Of the range of exponents, which leaves an amount within a few per cent.
const BISECTIONS: usize = 14;

pub(super) enum Guess<T, const M: usize> {
    /// The grid's state, with as much added as the conditions suggest.
    Wet(State<T, M>),
    /// They leave the end dry.
    Dry,
}

/// `None` if the conditions cannot be met.
pub(super) fn guess<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    goals: &[Goal<'_, M>],
    near: &State<T, M>,
) -> Option<Guess<T, M>> {
    let (mut u, mut is_given) = (*near, [false; M]);
    for goal in goals {
        if let Quantity::Component(k) = goal.condition.quantity {
            (u[k], is_given[k]) = (T::from_f64(goal.value), true);
        }
    }
    if !ghost.is_admissible(&u) {
        return None;
    }
    let given = state!(|k| if is_given[k] { u[k] } else { emptied(ghost, near)[k] });
    for &Goal { condition, value } in goals {
        let inflow = -value * ghost.side().outwards();
        match condition.quantity {
            Quantity::Component(_) => {}
            Quantity::Flux(k) if is_given[k] && ghost.fastest(&u) > 0.0 => {}
            Quantity::Flux(k) if inflow > 0.0 => {
                return poured(ghost, &given, k, inflow).map(Guess::Wet);
            }
            Quantity::Flux(_) => return None,
            Quantity::Function(_) => u = raised(ghost, &u, &condition.quantity, value)?,
        }
        if !ghost.is_admissible(&u) {
            // As where a level is below the bed.
            return Some(Guess::Dry);
        }
    }
    Some(if ghost.fastest(&u) > 0.0 { Guess::Wet(u) } else { Guess::Dry })
}

/// With so much of a component that its waves could carry this inflow of it.
fn poured<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    u: &State<T, M>,
    component: usize,
    inflow: f64,
) -> Option<State<T, M>> {
    let with = |amount: f64| state!(|k| if k == component { T::from_f64(amount) } else { u[k] });
    let mut low = F::MIN_POSITIVE.sqrt().to_f64();
    let mut high = low.recip();
    for _ in 0..BISECTIONS {
        let middle = low.sqrt() * high.sqrt();
        let mut still = emptied(ghost, u);
        still[component] = T::from_f64(middle);
        if middle * ghost.fastest(&still) < inflow { low = middle } else { high = middle }
    }
    let wet = with(high);
    ghost.is_admissible(&wet).then_some(wet)
}

/// By one of Newton's steps, in the component that the quantity owes most to. Of an empty state, that is the first.
fn raised<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    u: &State<T, M>,
    quantity: &Quantity<M>,
    value: f64,
) -> Option<State<T, M>> {
    let sizes = state!(|_| T::one());
    let (here, unit) =
        (quantity.at(ghost, u, &sizes), |j| state!(|k| T::from_f64(f64::from(k == j))));
    let slopes =
        (0..ghost.unknowns()).map(|k| (k, quantity.at(ghost, &(u + unit(k)), &sizes) - here));
    let owed = |(k, slope): (usize, T)| (slope * u[k]).abs();
    let (k, slope) = slopes
        .filter(|(_, slope)| slope.is_finite() && *slope != F::zero())
        .reduce(|best, other| if owed(other) > owed(best) { other } else { best })?;
    Some(u + unit(k) * ((T::from_f64(value) - here) / slope))
}
