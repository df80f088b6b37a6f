//! Tracers in random floods and violent gases, between every kind of end. A fifth of them have solid cells.

use std::f64::consts::TAU;

use monoflux::boundaries::{FarField, Imposed, Periodic, Side, Wall};
use monoflux::cartesian::{self, Scheme, Solver};
use monoflux::ndarray::ArrayD;
use monoflux::sources::{Infiltration, Manning, Rain, Series};
use monoflux::{Error, Grid, State, systems};

use super::family::transposition_in;
use super::floods::{flood, uniform};
use super::states::{GAMMA, GRAVITY};

/// The components of each state, with its tracers.
const N: usize = 7;
const ROUND_OFF: f64 = 1e-13;

/// The fractions of all that comes in. They add up to 1.
fn incoming<const K: usize>() -> [f64; K] {
    std::array::from_fn(|k| if k == 0 { 0.25 } else { 0.75 / (K - 1) as f64 })
}

/// Runs the problem of this seed, and says which law it breaks.
pub fn breach(seed: u64, steps: usize) -> Option<String> {
    let draw = &mut uniform(seed);
    let courant = if draw() < 0.5 { 0.9 } else { 0.02 + 0.98 * draw() };
    let (ends, is_fourth, is_symmetric) = ((5.0 * draw()) as u8, draw() < 0.2, draw() < 0.2);
    let friction = Manning::new(GRAVITY, 0.1 * draw()).unwrap();
    let (rain, is_rained_on) = (Series::constant(1e-3 * draw()).unwrap(), draw() < 0.3);
    let mut cells = |least: f64, most: f64| (least * (most / least).powf(draw())) as usize;
    let (line, plane) = ([cells(3.0, 120.0)], [cells(3.0, 32.0), cells(3.0, 12.0)]);
    let mask = |shape: &[usize]| {
        let mut draw = uniform(!seed);
        let mut mask = ArrayD::from_shape_simple_fn(shape, || draw() < 0.15);
        *mask.first_mut().unwrap() = false;
        mask
    };
    macro_rules! both {
        ($builder:expr, $shape:expr, $open:expr, $tracers:literal) => {{
            let builder = $builder.courant(courant).budget(true);
            let builder = if is_fourth { builder.fourth_order() } else { builder };
            let builder = if seed % 5 == 4 { builder.solid_cells(&mask(&$shape)) } else { builder };
            let builder = match ends {
                0 | 1 => builder.boundary(Periodic),
                2 => builder.boundary(Wall),
                3 => builder,
                _ => builder.boundary($open),
            };
            let traced = builder.clone().tracers::<N>();
            let traced = traced
                .entering(|_, _| incoming::<$tracers>())
                .supplied(|_, _| incoming::<$tracers>());
            (builder.build().unwrap().into(), traced.build().unwrap().into())
        }};
    }
    macro_rules! in_a_river {
        ($builder:expr, $shape:expr, $tracers:literal) => {{
            let rain = if is_rained_on { rain } else { Series::constant(0.0).unwrap() };
            let soil = Infiltration::new(Series::constant(0.3 * rain.at(0.0)).unwrap());
            let builder = $builder.source((Rain::new(rain), soil, friction)).max_step(10.0);
            both!(builder, $shape, Imposed::new().flux(0, |t| 1e-2 * t.min(1.0)), $tracers)
        }};
    }
    let (air, plane_air) =
        (systems::Euler::new(GAMMA).unwrap(), cartesian::Euler::<2>::new(GAMMA).unwrap());
    let found = match seed % 8 {
        0 => {
            let builder = Scheme::builder(cartesian::River::new(GRAVITY).unwrap());
            let schemes = in_a_river!(builder.symmetric(is_symmetric), plane, 3);
            run::<4, 2>(schemes, (plane, 3), flood(plane, draw).0, draw, (seed, steps / 2))
        }
        1 => {
            let far = FarField::new(move |_| plane_air.conserved(1.0, [0.3, 0.1], 1.0));
            let schemes = both!(Scheme::builder(plane_air).symmetric(is_symmetric), plane, far, 3);
            run::<4, 2>(schemes, (plane, 4), gas(plane, draw), draw, (seed, steps / 2))
        }
        2..5 => {
            let schemes = in_a_river!(
                monoflux::Scheme::builder(systems::River::new(GRAVITY).unwrap()),
                line,
                4
            );
            run::<3, 1>(schemes, (line, 2), flood(line, draw).0, draw, (seed, steps))
        }
        _ => {
            let far = FarField::new(move |_| air.conserved(1.0, 0.3, 1.0));
            run::<3, 1>(
                both!(monoflux::Scheme::builder(air), line, far, 4),
                (line, 3),
                gas(line, draw),
                draw,
                (seed, steps),
            )
        }
    };
    let reason = found.unwrap_or_else(|error| Some(error.to_string()))?;
    Some(format!("{reason}; Courant {courant:.2}, ends {ends}, fourth order {is_fourth}"))
}

/// Patches of gas, which may part fast enough to open a vacuum.
fn gas<const M: usize, const D: usize>(
    shape: [usize; D],
    draw: &mut impl FnMut() -> f64,
) -> Vec<State<f64, M>> {
    let (contrast, mach) = (10f64.powf(8.0 * draw().powi(2)), 10f64.powf(3.5 * draw() - 2.0));
    let (change, mut u) = (draw().powi(3), State::<f64, M>::zeros());
    let cell = |index| {
        if index == 0 || draw() < change {
            let density = contrast.powf(-draw());
            u = State::from_fn(|k, _| {
                density * if k == 0 { 1.0 } else { mach * (2.0 * draw() - 1.0) }
            });
            u[M - 1] = density * (0.1 + draw()) + 0.5 * u.rows(1, D).norm_squared() / density;
        }
        u
    };
    (0..shape.iter().product()).map(cell).collect()
}

/// For each cell: a mixture, or else a constant and tracers in units of their own.
fn fractions(
    cells: usize,
    count: usize,
    is_mixture: bool,
    draw: &mut impl FnMut() -> f64,
) -> Vec<Vec<f64>> {
    let mut list = vec![Vec::<f64>::new(); cells];
    for k in 0..count {
        let (pattern, waves, unit) =
            ((3.0 * draw()) as u8, 3.0 * draw(), 10f64.powf(20.0 * draw() - 14.0));
        for (index, fractions) in list.iter_mut().enumerate() {
            let wave = (TAU * waves * index as f64 / cells as f64 + k as f64).sin();
            let share = [0.5 + 0.5 * wave, f64::from(wave > 0.0), draw()][usize::from(pattern)];
            let rest = 1.0 - fractions.iter().sum::<f64>();
            fractions.push(match k {
                _ if is_mixture => rest.max(0.0) * if k + 1 == count { 1.0 } else { share },
                0 => 0.25,
                _ => unit * (share - 0.5 * (k - 1) as f64),
            });
        }
    }
    list
}

fn run<const M: usize, const D: usize>(
    (carrier, traced): (Scheme<M, D>, Scheme<N, D>),
    (shape, unknowns): ([usize; D], usize),
    cells: Vec<State<f64, M>>,
    draw: &mut impl FnMut() -> f64,
    (seed, steps): (u64, usize),
) -> Result<Option<String>, Error> {
    let (tracers, is_mixture) = (unknowns..unknowns + N - M, draw() < 0.5);
    let fractions = fractions(cells.len(), N - M, is_mixture, draw);
    let joined = cells.iter().zip(&fractions).flat_map(|(u, fractions)| {
        let (own, coefficients) = u.as_slice().split_at(unknowns);
        [own, &fractions.iter().map(|y| u[0] * y).collect::<Vec<_>>(), coefficients].concat()
    });
    let grids = shape.map(|cells| Grid::new(0.0, cells as f64, cells).unwrap());
    let field = |width: usize, numbers| {
        ArrayD::from_shape_vec([&shape[..], &[width]].concat(), numbers).unwrap()
    };
    let alone = field(M, cells.iter().flatten().copied().collect());
    let (alone, solver) = (
        Solver::from_field(&carrier, grids, 0.0, 0, &alone),
        Solver::from_field(&traced, grids, 0.0, 0, &field(N, joined.collect())),
    );
    let Ok(mut alone) = alone else {
        return Ok(solver.is_ok().then(|| "only the carrier is refused".into()));
    };
    let mut solver = solver?;
    let total = |solver: &Solver<N, D>| solver.iter().map(|(_, u)| u).sum::<State<f64, N>>();
    let (start, incoming) =
        (total(&solver), |k| if k == unknowns { 0.25 } else { 0.75 / (N - M - 1) as f64 });

    for step in 0..steps {
        let (before, held): (Vec<_>, _) = (solver.iter().collect(), total(&solver));
        if alone.advance().is_err() {
            return Ok(solver.advance().is_ok().then(|| "only the carrier fails".into()));
        }
        solver.advance()?;
        if let Some(reason) = transposition_in(seed, step, &solver) {
            return Ok(Some(reason));
        }
        let own = solver.iter().flat_map(|(_, u)| {
            (0..N).filter(|k| !tracers.contains(k)).map(move |k| u[k].to_bits())
        });
        if solver.time() != alone.time()
            || !own.eq(alone.iter().flat_map(|(_, u)| <[f64; M]>::from(u).map(f64::to_bits)))
        {
            return Ok(Some(format!("the carrier has other bits in step {step}")));
        }

        let budget = solver.budget().unwrap();
        let [left, right] = [Side::Left, Side::Right].map(|side| budget.total_through(side));
        let entered = (0..D).map(|axis| left[axis] - right[axis]).sum::<State<f64, N>>();
        let is_supplied = budget.total_added()[0].abs() > 1e3 * ROUND_OFF * start[0].max(held[0]);
        let is_fed = is_supplied || left.iter().chain(&right).any(|passed| passed[0] != 0.0);
        for k in tracers.clone() {
            let wet = before.iter().filter(|(_, u)| u[0] > 1e-100);
            let size = fractions
                .iter()
                .map(|list| list[k - unknowns].abs())
                .fold(if is_fed { incoming(k) } else { 0.0 }, f64::max);
            let lost = (total(&solver)[k] - start[k] - entered[k]).abs();
            if !is_supplied && lost > 1e3 * ROUND_OFF * size * start[0].max(held[0]) {
                return Ok(Some(format!("{lost:e} of tracer {k} is lost by step {step}")));
            }
            for (x, u) in solver.iter().filter(|(_, u)| u[0] > 1e-100) {
                // Across an end, any cell may be a neighbour.
                let is_near = |y: &[f64; D]| {
                    (0..D).all(|a| {
                        (x[a] - y[a]).abs().min(shape[a] as f64 - (x[a] - y[a]).abs()) < 3.5
                    })
                };
                let near = wet.clone().filter(|(y, _)| is_near(y)).map(|(_, u)| u[k] / u[0]);
                let near = near.chain(is_fed.then_some(incoming(k)));
                let (least, most) =
                    near.fold((f64::MAX, f64::MIN), |(a, b), y| (a.min(y), b.max(y)));
                let (found, slack) = (u[k] / u[0], ROUND_OFF * size);
                if u[0] > 1e-80
                    && (found < least - slack
                        || found > most + slack
                        || least >= 0.0 && found < 0.0)
                {
                    return Ok(Some(format!(
                        "tracer {k} is {found:e} at {x:?} in step {step}, outside [{least:e}, {most:e}]"
                    )));
                }
            }
        }
        for (x, u) in solver.iter().filter(|(_, u)| is_mixture && u[0] > 1e-100) {
            let gap = tracers.clone().map(|k| u[k] / u[0]).sum::<f64>() - 1.0;
            if gap.abs() > ROUND_OFF {
                return Ok(Some(format!(
                    "the fractions' sum is off by {gap:e} at {x:?} in step {step}"
                )));
            }
        }
    }
    Ok(None)
}
