//! The state on an end that meets its conditions.
//!
//! Newton's method moves the grid's state along the waves that come in, which it finds anew in each step. So it
//! follows a large change along their curves, and sees a wave start or cease to come in on the way.

use super::conditions::{Goal, Quantity};
use super::continuation::{MOST_SPEEDING, emptied, is_sound};
use super::relations::{Equation, Relations};
use super::stiff::Stiff;
use super::waves::EndWaves;
use super::wetting::{Guess, guess};
use crate::state::{state, values};
use crate::traits::boundary::Ghost;
use crate::{Precision, Real, State};

const MAX_ITERATIONS: usize = 60;
/// Of a step that is too long to be linear.
const MAX_HALVINGS: i32 = 30;
/// They leave a shock's speed within about a thousandth of the waves'.
/// Test: `ends::kinds::a_tailwater_drives_a_jump_upstream_only_from_the_sequent_depth`.
const SHOCK_ITERATIONS: usize = 4;
/// Of a wave's largest component, by their sizes. Sound has a half or so in the mass.
/// Test: `ends::modes::no_mode_grows_in_a_sample_of_the_pairs`.
const LEAST_CARRIED: f64 = 0.1;

const TOO_FEW: &str = "more waves come in at this end than it has conditions; give one for each, \
    such as a temperature as well as a mass flux where a gas enters";
const UNREACHABLE: &str = "no admissible state meets this end's conditions by its incoming waves; \
    check their values, and that no more is drawn out than the flow can bring";

type Refusal = &'static str;

pub(super) struct Met<T, const M: usize> {
    pub state: State<T, M>,
    /// At that state, but for the last and least of Newton's steps.
    pub waves: EndWaves<T, M>,
    pub relations: Relations<T, M>,
    pub dropped: Dropped,
    kind: Kind,
}

impl<T: Copy, const M: usize> Met<T, M> {
    /// As much of the fastest wave that comes in as holds a unit of a component, unless it has little of that.
    pub fn carrier_of<F: Precision>(&self, component: usize) -> Option<State<T, M>>
    where
        T: Real<F>,
    {
        let fastest =
            *self.waves.in_order().first().filter(|&&wave| self.relations.is_set[wave])?;
        let wave = self.waves.right(fastest);
        let least = self.waves.sizes[component] * F::from_f64(LEAST_CARRIED);
        (wave[component].abs() > least).then(|| wave / wave[component])
    }
}

/// The conditions that no wave carries.
#[derive(Clone, Copy, Default)]
pub(super) struct Dropped {
    /// These pass the end all the same.
    fluxes: u64,
    pub others: u64,
}

impl Dropped {
    fn count(self) -> usize {
        (self.fluxes + self.others) as usize
    }
}

/// The kind of the flow on the end.
#[derive(Clone, Copy)]
struct Kind {
    /// How many waves may carry a condition in.
    incoming: usize,
    /// Whether the last of them stands still instead.
    is_choked: bool,
}

/// How the search began.
#[derive(Clone, Copy, PartialEq)]
enum Start {
    /// From the grid's state, with the waves that come in there.
    Grid,
    /// From the same, with one more, which would have to come in as a shock.
    Shock,
    /// From a first guess, since the grid is as good as dry, or cannot hold the flow back.
    Guess,
}

/// `None` if the end is dry and stays so. `near` is the grid's own state there.
pub(super) fn meet<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    goals: &[Goal<'_, M>],
    near: &State<T, M>,
) -> Result<Option<Met<T, M>>, Refusal> {
    let search = Search { ghost, goals };
    let met = match search.run(near, Start::Grid, 0) {
        Ok(met) if met.dropped.count() > 0 => search.with_shock(near, &met).unwrap_or(met),
        Ok(met) => met,
        Err(refusal) => {
            let still = stagnant(ghost, near);
            let wet = match guess(ghost, goals, &still.unwrap_or(*near)) {
                Some(Guess::Dry) if ghost.is_admissible(&emptied(ghost, near)) => return Ok(None),
                Some(Guess::Wet(wet)) => Some(wet),
                _ => None,
            };
            let mut starts = wet.into_iter().chain(still);
            starts.find_map(|from| search.run(&from, Start::Guess, M).ok()).ok_or(refusal)?
        }
    };
    // A component that is left out may not hide a value which no state could have.
    let is_absurd = |goal: &Goal<'_, M>| {
        let Quantity::Component(k) = goal.condition.quantity else { return false };
        let given = state!(|j| if j == k { T::from_f64(goal.value) } else { met.state[j] });
        !ghost.is_admissible(&given)
    };
    if met.kind.is_choked && met.dropped.count() == goals.len() && goals.iter().any(is_absurd) {
        return Err(UNREACHABLE);
    }
    Ok(Some(search.settled(&met).unwrap_or(met)))
}

/// The state of a flow that has been stopped, if the system has a mirror.
fn stagnant<F: Precision, T: Real<F>, const M: usize>(
    ghost: &Ghost<'_, T, M>,
    u: &State<T, M>,
) -> Option<State<T, M>> {
    Some((u + ghost.end.system.reflect(u)?) * T::from_f64(0.5))
}

struct Search<'a, T, const M: usize> {
    ghost: &'a Ghost<'a, T, M>,
    goals: &'a [Goal<'a, M>],
}

impl<T: Copy, const M: usize> Search<'_, T, M> {
    /// With at least so many waves coming in at first.
    fn run<F: Precision>(
        &self,
        from: &State<T, M>,
        start: Start,
        incoming: usize,
    ) -> Result<Met<T, M>, Refusal>
    where
        T: Real<F>,
    {
        if !self.ghost.is_admissible(from) {
            return Err(UNREACHABLE);
        }
        let (mut u, mut kind) = (*from, Kind { incoming, is_choked: false });
        let (mut came_in, mut fastest, mut sizes) = (0, 0.0, State::<F, M>::zeros());
        for iteration in 0..MAX_ITERATIONS {
            let waves = EndWaves::at(self.ghost, &u).filter(|waves| waves.fastest() > 0.0);
            let waves = waves.ok_or(UNREACHABLE)?;
            let order = waves.in_order();
            let count = |test: &dyn Fn(usize) -> bool| order.iter().filter(|&&w| test(w)).count();
            let (may, must) =
                (count(&|wave| !waves.leaves(wave)), count(&|wave| waves.enters(wave)));
            let least = if iteration == 0 { may } else { must };
            if least > kind.incoming {
                kind = Kind { incoming: least, is_choked: false };
            }
            kind.incoming = kind.incoming.min(order.len());
            // A wave that turns outwards on the way has been used up, as at an overfall.
            came_in = came_in.max(may);
            if may < kind.incoming && came_in >= kind.incoming && start != Start::Shock {
                kind.is_choked = true;
            }

            let (relations, dropped) = self.relate(&waves, &mut kind, start)?;
            let step = waves.change(&relations.strengths);
            // They never shrink, or a component on its way to zero would never count as found.
            sizes = sizes.zip_map(&values(&waves.sizes), F::greater);
            if !(0..M).all(|k| step[k].value().abs() <= sizes[k] * F::EPSILON.sqrt()) {
                fastest = waves.fastest().max(fastest);
                u = self.advanced(&waves, &step, fastest).ok_or(UNREACHABLE)?;
            } else if may < kind.incoming && !kind.is_choked {
                if start == Start::Shock {
                    return Err(UNREACHABLE);
                }
                came_in = kind.incoming;
            } else {
                self.check_determined(&waves, &relations)?;
                // On the way to a dry state, even that step may leave a discharge with no depth to carry it.
                let fastest = self.ghost.fastest(&u).max(fastest);
                let state =
                    Some(u + step).filter(|u| is_sound(self.ghost, u, fastest)).unwrap_or(u);
                return Ok(Met { state, waves, relations, dropped, kind });
            }
        }
        Err(UNREACHABLE)
    }

    /// The equations for this kind of flow, and the conditions that they leave out.
    fn relate<F: Precision>(
        &self,
        waves: &EndWaves<T, M>,
        kind: &mut Kind,
        start: Start,
    ) -> Result<(Relations<T, M>, Dropped), Refusal>
    where
        T: Real<F>,
    {
        let (ghost, order) = (self.ghost, waves.in_order());
        let carriers = &order[..kind.incoming - usize::from(kind.is_choked)];
        let (mut relations, mut dropped) = (Relations::new(), Dropped::default());
        for &goal in self.goals {
            let equation = Equation::of_goal(ghost, waves, goal, goal.condition.rate(ghost));
            if !relations.add(equation, carriers) {
                *if goal.condition.is_flux() {
                    &mut dropped.fluxes
                } else {
                    &mut dropped.others
                } += 1;
            }
        }
        let kept = self.goals.len() - dropped.count();
        let Some(&last) = order[..kind.incoming].last() else { return Ok((relations, dropped)) };

        // Where the grid cannot hold a flow back, it enters with the least energy that it can have.
        let is_last_of_all = kind.incoming == order.len() && !relations.is_set[last];
        if kind.is_choked || start == Start::Guess && is_last_of_all && kept > 0 {
            let was_choked = kind.is_choked;
            kind.is_choked = Equation::of_standing(ghost, waves, last)
                .is_some_and(|equation| relations.add(equation, &[last]));
            if was_choked && !kind.is_choked {
                // A contact cannot be made to stand. It simply goes out.
                kind.incoming -= 1;
                kind.is_choked =
                    order[..kind.incoming].last().is_some_and(|&wave| waves.leaves(wave));
                return self.relate(waves, kind, start);
            }
            // A flux passes whether or not a wave carries it, so it may not ask for more than a choked flow.
            if kind.is_choked && kept == 0 && dropped.fluxes > 0 {
                return Err(UNREACHABLE);
            }
        }
        Ok((relations, dropped))
    }

    /// Shear that comes in with no condition keeps the edge's own. Any other wave needs one.
    fn check_determined<F: Precision>(
        &self,
        waves: &EndWaves<T, M>,
        relations: &Relations<T, M>,
    ) -> Result<(), Refusal>
    where
        T: Real<F>,
    {
        let is_shear =
            |wave: usize| self.ghost.end.system.shear(&waves.state, &waves.vectors)[wave];
        let is_free =
            |&wave: &usize| waves.enters(wave) && !relations.is_set[wave] && !is_shear(wave);
        if waves.in_order().iter().any(is_free) { Err(TOO_FEW) } else { Ok(()) }
    }

    /// After as much of a step as its linear waves can be trusted for: none may change its speed by much of `fastest`.
    fn advanced<F: Precision>(
        &self,
        waves: &EndWaves<T, M>,
        step: &State<T, M>,
        fastest: f64,
    ) -> Option<State<T, M>>
    where
        T: Real<F>,
    {
        let (ghost, most) = (self.ghost, (MOST_SPEEDING - 1.0) * fastest);
        let is_near = |trial: &State<T, M>| {
            let change =
                |wave| (waves.inwards_at(ghost, trial, wave) - waves.inwards[wave]).to_f64();
            waves.in_order().iter().all(|&wave| change(wave).abs() <= most)
        };
        let shares = (0..MAX_HALVINGS).map(|count| T::from_f64(0.5f64.powi(count)));
        let mut trials = shares.map(|share| waves.state + step * share);
        trials.find(|trial| {
            ghost.is_admissible(trial) && ghost.fastest(trial) > 0.0 && is_near(trial)
        })
    }

    /// With one more condition, if a shock can carry it in against the flow. A high tailwater or a jet does that.
    fn with_shock<F: Precision>(&self, near: &State<T, M>, without: &Met<T, M>) -> Option<Met<T, M>>
    where
        T: Real<F>,
    {
        let (ghost, rank) = (self.ghost, without.kind.incoming);
        let wave = *without.waves.in_order().get(rank).filter(|_| !without.kind.is_choked)?;
        // A contact makes no shock.
        Equation::of_standing(ghost, &without.waves, wave)?;
        // A flux is the same on both sides of a standing shock, so its search must start behind one.
        let from =
            if without.dropped.fluxes > 0 && rank == 0 { stagnant(ghost, near)? } else { *near };
        let (mut met, mut inwards) = (self.run(&from, Start::Shock, rank + 1).ok()?, T::zero());
        if met.dropped.count() >= without.dropped.count() {
            return None;
        }
        // A shock is not quite a wave's curve. Newton's method on the waves that leave makes it Rankine and Hugoniot's.
        for _ in 0..SHOCK_ITERATIONS {
            let Met { state, waves, .. } = &met;
            let flux_jump = ghost.flux(state) - ghost.flux(near)
                + ghost.end.system.product_between(near, state);
            let (jump, push) = (state - near, flux_jump * T::from_f64(-ghost.side().outwards()));
            let between = EndWaves::at(ghost, &((near + state) * T::from_f64(0.5)))?;
            let shock = *between.in_order().get(rank)?;
            inwards = between.strength(shock, &push) / between.strength(shock, &jump);
            let (miss, mut corrected) = (push - jump * inwards, *state);
            for &wave in &waves.in_order()[rank + 1..] {
                corrected -= waves.right(wave)
                    * (waves.strength(wave, &miss) / (waves.inwards[wave] - inwards));
            }
            met = self.run(&corrected, Start::Shock, rank + 1).ok()?;
        }
        (inwards > F::zero()).then_some(met)
    }

    /// Where a stiff source takes the state, while the waves that come in keep the conditions met.
    fn settled<F: Precision>(&self, met: &Met<T, M>) -> Option<Met<T, M>>
    where
        T: Real<F>,
    {
        let (ghost, Met { state, waves, relations, .. }) = (self.ghost, met);
        let stiff = Stiff::at(ghost, [state, &ghost.nearest()[0]], waves)?;
        let mut ways = [None; M];
        for &wave in waves.in_order().iter().filter(|&&wave| !relations.is_set[wave]) {
            ways[wave] = Some(waves.change(&relations.with_reflections(wave)));
        }
        self.run(&stiff.settle(ghost, state, waves, ways)?, Start::Grid, met.kind.incoming).ok()
    }
}
