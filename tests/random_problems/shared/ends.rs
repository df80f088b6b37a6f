//! Random problems between ends that hold a state of rest, and so can feed nothing.

use monoflux::boundaries::{
    BoundaryKind, FarField, FarFieldAlong, Ghost, Imposed, Opening, Side, Wall,
};
use monoflux::cartesian::{self, System};
use monoflux::cubic::minmod;
use monoflux::testing::proptest::strategy::{SBoxedStrategy, Strategy, ValueTree};
use monoflux::testing::proptest::test_runner::{Config, RngSeed, TestRunner};
use monoflux::testing::{Problem, Property, strategies};
use monoflux::{Boundary, Error, FluxSystem, Real, Scheme, State};

use super::family::{Breach, Family, transposition};
use super::remains::Remains;
use super::states::{GAMMA, GRAVITY, Kind, Mach};

/// What a kind of system holds at an end. Its velocities are components 1 to `D`.
#[derive(Clone, Copy)]
pub struct Physics<const M: usize> {
    /// The same fluid at rest, at the same pressure or level.
    rest: fn(&State<f64, M>) -> State<f64, M>,
    /// A reservoir of that fluid, on the side where `x` is least if the number is 1.
    reservoir: fn(State<f64, M>, f64) -> Imposed<M>,
    /// The energy that a state could give up to the reservoir. It is computed so that a slow flow's is not lost.
    available: fn(&State<f64, M>, &State<f64, M>) -> f64,
}

fn kinetic<const M: usize, const D: usize>(u: &State<f64, M>) -> f64 {
    if u[0] > 0.0 { (1..=D).map(|k| 0.5 * u[k] * (u[k] / u[0])).sum() } else { 0.0 }
}

/// Of what comes in. A flow takes its speed from the reservoir's head, and loses it on the way out.
fn dynamic<const M: usize>(u: &State<f64, M>, inwards: f64) -> f64 {
    if u[0] > 0.0 { 0.5 * (inwards * u[1] / u[0]).max(0.0).powi(2) } else { 0.0 }
}

/// With no velocity along the side.
fn head_on<const M: usize, const D: usize>(end: Imposed<M>) -> Imposed<M> {
    (2..=D).fold(end, |end, k| end.component(k, |_| 0.0))
}

pub fn water<const M: usize, const D: usize>() -> Physics<M> {
    fn level<const M: usize, const D: usize>(u: &State<f64, M>) -> f64 {
        u[0] + u.get(D + 1).unwrap_or(&0.0)
    }
    Physics {
        rest: |u| State::from_fn(|k, _| if (1..=D).contains(&k) { 0.0 } else { u[k] }),
        reservoir: |rest, inwards| {
            let head = move |u: &_| level::<M, D>(u) + dynamic(u, inwards) / GRAVITY;
            head_on::<M, D>(Imposed::new().function(head, move |_| level::<M, D>(&rest)))
        },
        available: |u, rest| {
            let above = level::<M, D>(u) - level::<M, D>(rest);
            kinetic::<M, D>(u) + 0.5 * GRAVITY * (above * above - (above - u[0]).max(0.0).powi(2))
        },
    }
}

pub fn gas<const M: usize, const D: usize>() -> Physics<M> {
    fn pressure<const M: usize, const D: usize>(u: &State<f64, M>) -> f64 {
        (GAMMA - 1.0) * (u[D + 1] - kinetic::<M, D>(u))
    }
    Physics {
        rest: |u| {
            let mut rest = State::zeros();
            (rest[0], rest[D + 1]) = (u[0], pressure::<M, D>(u) / (GAMMA - 1.0));
            rest
        },
        reservoir: |rest, inwards| {
            let total = move |u: &State<f64, M>| {
                let p = pressure::<M, D>(u);
                let heating = 1.0 + (GAMMA - 1.0) / GAMMA * u[0] * dynamic(u, inwards) / p;
                p * heating.powf(GAMMA / (GAMMA - 1.0))
            };
            let entropy = |u: &State<f64, M>| pressure::<M, D>(u) / u[0].powf(GAMMA);
            let end = Imposed::new().function(total, move |_| total(&rest));
            head_on::<M, D>(end.function(entropy, move |_| entropy(&rest)))
        },
        available: |u, rest| {
            let (p, density) = (pressure::<M, D>(rest), u[0] / rest[0]);
            let heat = pressure::<M, D>(u) / p / density;
            let convex = |ratio: f64| (ratio - 1.0) - (ratio - 1.0).ln_1p();
            kinetic::<M, D>(u)
                + p * density * (convex(heat) / (GAMMA - 1.0) + convex(density.recip()))
        },
    }
}

/// A faulty left end for sound of unit impedance: it holds the pressure at zero, and continues the grid's slope.
pub struct Continued;

impl Boundary<2> for Continued {
    fn ghost<T: Real>(&self, ghost: &Ghost<'_, T, 2>) -> State<T, 2> {
        let [edge, inner, next] = ghost.nearest();
        let slope = (edge - inner).zip_map(&(inner - next), minmod);
        let near = edge + slope * T::from(0.5);
        let on_end = State::from([T::zero(), near[1] - near[0]]);
        let trend = ((on_end - edge) * T::from(2.0)).zip_map(&(edge - inner), minmod);
        on_end + trend * T::from(ghost.depth() as f64 + 0.5)
    }
}

type Far<const M: usize> = FarField<Box<dyn Fn(f64) -> State<f64, M> + Send + Sync>>;

type FarAlong<const M: usize, const D: usize> =
    FarFieldAlong<Box<dyn Fn([f64; D], f64) -> State<f64, M> + Send + Sync>, D>;

pub enum End<const M: usize, const D: usize> {
    Wall,
    Imposed(Imposed<M>),
    Far(Far<M>),
    FarAlong(FarAlong<M, D>),
    Opening(Opening<Imposed<M>>),
}

impl<const M: usize, const D: usize> Boundary<M> for End<M, D> {
    fn ghost<T: Real>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
        match self {
            Self::Wall => Wall.ghost(ghost),
            Self::Imposed(end) => end.ghost(ghost),
            Self::Far(end) => end.ghost(ghost),
            Self::FarAlong(end) => end.ghost(ghost),
            Self::Opening(end) => end.ghost(ghost),
        }
    }

    fn kind(&self) -> BoundaryKind {
        if matches!(self, Self::Wall) { BoundaryKind::Wall } else { BoundaryKind::Open }
    }
}

const NAMES: [&str; 6] = ["wall", "shut gate", "reservoir", "far field", "trickle", "opening"];

type Build<const M: usize, const D: usize> =
    dyn Fn([End<M, D>; 2], bool) -> Result<cartesian::Scheme<M, D>, Error> + Sync;

struct Ended<const M: usize, const D: usize> {
    build: Box<Build<M, D>>,
    physics: Physics<M>,
    problems: SBoxedStrategy<Problem<M, D>>,
    mach: Mach<M>,
    most_steps: u32,
}

pub fn between_ends<S: FluxSystem<M> + Copy, const M: usize>(
    system: S,
    (kind, physics): (Kind<M>, Physics<M>),
) -> Box<dyn Family> {
    ended(
        kind,
        physics,
        Box::new(move |[left, right], is_fourth_order| {
            let builder = Scheme::builder(system).courant(1.0).budget(true).left(left).right(right);
            Ok(if is_fourth_order { builder.fourth_order() } else { builder }.build()?.into())
        }),
    )
}

pub fn between_sides<S: System<M, D> + Copy, const M: usize, const D: usize>(
    system: S,
    (kind, physics): (Kind<M>, Physics<M>),
) -> Box<dyn Family> {
    ended(
        kind,
        physics,
        Box::new(move |[left, right], is_fourth_order| {
            let builder =
                cartesian::Scheme::builder(system).courant(1.0).budget(true).boundary(Wall);
            let builder = builder.side(0, Side::Left, left).side(0, Side::Right, right);
            if is_fourth_order { builder.fourth_order() } else { builder }.build()
        }),
    )
}

fn ended<const M: usize, const D: usize>(
    (states, mach): Kind<M>,
    physics: Physics<M>,
    build: Box<Build<M, D>>,
) -> Box<dyn Family> {
    let problems = strategies::problems([(0.0, 100.0); D], states).unwrap();
    Box::new(Ended { build, physics, problems, mach, most_steps: 4096 })
}

impl<const M: usize, const D: usize> Ended<M, D> {
    fn end(&self, choice: usize, rest: State<f64, M>, inwards: f64) -> End<M, D> {
        let reservoir = || (self.physics.reservoir)(rest, inwards);
        match choice {
            0 => End::Wall,
            1 => End::Imposed(Imposed::new().flux(0, |_| 0.0)),
            // Too little to count, but no mirror can give it.
            4 => End::Imposed(Imposed::new().total_flux(0, move |_| 1e-30 * inwards)),
            2 => End::Imposed(reservoir()),
            3 if inwards < 0.0 => End::FarAlong(FarAlong::new(Box::new(move |_, _| rest))),
            3 => End::Far(Far::new(Box::new(move |_| rest)).with_own_coefficients()),
            _ if D == 2 => End::Opening(Opening::new([(); 1].map(|()| 20.0..65.0), reservoir())),
            _ => End::Opening(Opening::new([20.0..65.0, 40.0..90.0], reservoir())),
        }
    }

    /// The most that the available energy rises to, over its start.
    fn gain(
        &self,
        problem: &Problem<M, D>,
        scheme: cartesian::Scheme<M, D>,
        rest: &State<f64, M>,
        steps: u32,
    ) -> Result<f64, Error> {
        let mut solver = problem.start(scheme)?;
        let energy = |solver: &cartesian::Solver<M, D>| {
            solver.integral(|_, u| (self.physics.available)(&u, rest))
        };
        let round_off =
            solver.integral(|_, _| (self.physics.available)(&(rest * (1.0 + 1e-11)), rest))?;
        let (start, mut most) = (energy(&solver)? + round_off, 0.0);
        for step in 1..=steps {
            solver.advance()?;
            if step.is_power_of_two() || step % 64 == 0 {
                most = energy(&solver)?.max(most);
            }
        }
        Ok(most / start)
    }
}

impl<const M: usize, const D: usize> Family for Ended<M, D> {
    fn set_steps(&mut self, steps: u32) {
        self.most_steps = steps;
    }

    fn add_solid_cells(&mut self) {
        self.problems = strategies::with_solid_cells(self.problems.clone());
    }

    fn trial(&self, row: Property, seed: u64) -> Result<bool, Breach> {
        if !matches!(row, Property::SecondLaw | Property::Transpose) {
            return Ok(false);
        }
        let config = Config { rng_seed: RngSeed::Fixed(seed), ..Config::default() };
        let problem = self.problems.new_tree(&mut TestRunner::new(config)).unwrap().current();
        let (kinds, seed) = (if D == 1 { 5 } else { 6 }, seed as usize);
        let (choices, is_fourth_order) =
            ([1 + seed % (kinds - 1), seed / (kinds - 1) % kinds], seed % 7 < 2);
        let steps = self.most_steps >> (seed % 3 * 2);
        let start = problem.start((self.build)([End::Wall, End::Wall], false).unwrap()).unwrap();
        let rest = (self.physics.rest)(&start.iter().next().unwrap().1);
        let ends = [self.end(choices[0], rest, 1.0), self.end(choices[1], rest, -1.0)];
        let mach = start.greatest(|_, u| (self.mach)(&u)).unwrap();
        let scheme = (self.build)(ends, is_fourth_order);
        let ends = choices.map(|choice| NAMES[choice]).join(" and ");
        let case = format!("{ends}; fourth order: {is_fourth_order}; {steps} steps\n{problem:?}");
        if row == Property::Transpose {
            let Ok(mut solver) = scheme.and_then(|scheme| problem.start(scheme)) else {
                return Ok(false);
            };
            (0..seed % 5).try_for_each(|_| solver.advance().map(drop)).ok();
            let Some(reason) = transposition(&solver) else { return Ok(true) };
            let known = (mach > 5.0 && reason.contains("far from linear")).then_some(Remains::Fast);
            return Err(Breach { known, reason, case });
        }
        let gain = scheme.and_then(|scheme| self.gain(&problem, scheme, &rest, steps));
        if gain.as_ref().is_ok_and(|&gain| gain <= 1.02) {
            return Ok(true);
        }
        // A random mask may bury the opening.
        if gain.as_ref().is_err_and(|error| error.to_string().contains("an opening must cover")) {
            return Ok(false);
        }
        let known = match gain {
            Ok(gain) if gain <= 2.0 && mach > 5.0 => Some(Remains::Fast),
            Ok(gain) if gain <= 1.1 => Some(Remains::JumpAtAnEnd),
            Err(Error::EndRefused { .. }) if mach > 3.0 => Some(Remains::EndUnmet),
            _ => None,
        };
        let outcome = gain.map_or_else(
            |error| error.to_string(),
            |gain| format!("the available energy rose to {gain:.3} times its start"),
        );
        Err(Breach { known, reason: format!("{ends}: {outcome} (Mach {mach:.1e})"), case })
    }
}
