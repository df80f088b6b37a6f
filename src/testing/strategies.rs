//! Strategies for states, grid functions and parameters. They shrink to short data in round numbers.
//!
//! A grid function is built from a strategy for states, and has 3 to 12 nodes.

use std::f64::consts::TAU;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngAlgorithm, RngSeed, TestRunner};

pub use super::problems::{problems, with_solid_cells};
use crate::error::{finite, require, setup};
use crate::stability::{cos1_condition, cos2_condition, cos2_condition_as_printed};
use crate::systems::{Euler, IdealMhd, Pember, ShallowWater};
use crate::{Error, FluxSystem, State};

/// One state for each node.
pub type Data<const M: usize> = Vec<[f64; M]>;

const NODES: std::ops::RangeInclusive<usize> = 3..=12;
const LEVELS: i32 = 40;

/// It draws data, and is never run. All that a strategy reads of it is set here, and so does not come
/// from the environment.
pub(super) fn seeded_runner(seed: u64) -> TestRunner {
    TestRunner::new(Config {
        rng_seed: RngSeed::Fixed(seed),
        rng_algorithm: RngAlgorithm::ChaCha,
        cases: 256,
        max_local_rejects: 1 << 16,
        max_flat_map_regens: 1 << 20,
        failure_persistence: None,
        ..Config::default()
    })
}

/// 41 evenly spaced numbers. They shrink towards the one nearest to zero.
fn levels(low: f64, high: f64) -> SBoxedStrategy<f64> {
    let share = if high > low { -low / (high - low) } else { 0.0 };
    let origin = (share * f64::from(LEVELS)).round().clamp(0.0, f64::from(LEVELS)) as i32;
    let level = move |offset: i32| {
        let share = f64::from(origin + offset) / f64::from(LEVELS);
        rounded(low * (1.0 - share) + high * share, high - low).clamp(low, high)
    };
    (-origin..=LEVELS - origin).prop_map(level).sboxed()
}

/// Drops the digits below a billionth of `scale`, so that the number prints short.
fn rounded(value: f64, scale: f64) -> f64 {
    if value.abs() < 1e-9 * scale { 0.0 } else { format!("{value:.11e}").parse().unwrap_or(value) }
}

/// States of a scalar law, from `low` to `high`.
///
/// # Errors
/// If the range is reversed or not finite.
pub fn scalars(low: f64, high: f64) -> Result<SBoxedStrategy<[f64; 1]>, Error> {
    states([(low, high)])
}

/// States with each component in its own `(low, high)`.
///
/// # Errors
/// If a range is reversed or not finite.
pub fn states<const M: usize>(ranges: [(f64, f64); M]) -> Result<SBoxedStrategy<[f64; M]>, Error> {
    for (low, high) in ranges {
        require(
            finite("a range's length", high - low)? >= 0.0,
            "a range's upper end",
            high,
            "at least its lower end",
        )?;
    }
    Ok(in_box(ranges))
}

fn in_box<const M: usize>(ranges: [(f64, f64); M]) -> SBoxedStrategy<[f64; M]> {
    ranges.map(|(low, high)| levels(low, high)).sboxed()
}

/// Those [`states`] that your system finds admissible.
///
/// # Errors
/// If a range is reversed or not finite, or fewer than one state in 20 is admissible.
pub fn admissible<const M: usize>(
    system: impl FluxSystem<M>,
    ranges: [(f64, f64); M],
) -> Result<SBoxedStrategy<[f64; M]>, Error> {
    let (all, mut runner) = (states(ranges)?, seeded_runner(0));
    let passes = move |u: &[f64; M]| system.admissible(&(*u).into());
    let found = (0..400)
        .filter(|_| all.new_tree(&mut runner).is_ok_and(|tree| passes(&tree.current())))
        .count();
    setup(found >= 20, "too few states in these ranges are admissible; narrow them")?;
    Ok(all.prop_filter("admissible", passes).sboxed())
}

fn readable<const M: usize>(u: State<f64, M>) -> [f64; M] {
    u.map(|value| rounded(value, 1e-6)).into()
}

/// Density and pressure from 0.1 to 4.1, and velocity up to ±2.
pub fn euler(gas: Euler) -> SBoxedStrategy<[f64; 3]> {
    in_box([(0.1, 4.1), (-2.0, 2.0), (0.1, 4.1)])
        .prop_map(move |[density, v, p]| readable(gas.conserved(density, v, p)))
        .sboxed()
}

/// Depth from 0.1 to 4.1, and velocity up to ±2.
pub fn shallow_water(water: ShallowWater) -> SBoxedStrategy<[f64; 2]> {
    in_box([(0.1, 4.1), (-2.0, 2.0)])
        .prop_map(move |[h, v]| readable(water.conserved(h, v)))
        .sboxed()
}

/// Density and pressure from 0.1 to 4.1, and velocities and transverse fields up to ±1.
pub fn ideal_mhd(plasma: IdealMhd) -> SBoxedStrategy<[f64; 7]> {
    let state = move |([density, p], [vx, vy, vz, by, bz]): ([f64; 2], [f64; 5])| {
        readable(plasma.conserved(density, [vx, vy, vz], [by, bz], p))
    };
    (in_box([(0.1, 4.1); 2]), in_box([(-1.0, 1.0); 5])).prop_map(state).sboxed()
}

/// Broadwell states in which each of the three kinds of particle has a density from 0.1 to 2.1.
pub fn broadwell() -> SBoxedStrategy<[f64; 3]> {
    let state = |[right, still, left]: [f64; 3]| {
        readable([right + 2.0 * still + left, right - left, right + left].into())
    };
    in_box([(0.1, 2.1); 3]).prop_map(state).sboxed()
}

/// `u` from 1 to 5 in equilibrium, and then `z` moved off it by up to ±0.2.
pub fn pember(model: Pember) -> SBoxedStrategy<[f64; 2]> {
    in_box([(1.0, 5.0), (-0.2, 0.2)])
        .prop_map(move |[u, off]| readable(model.equilibrium(u) + State::from([0.0, off])))
        .sboxed()
}

/// Any states, side by side.
pub fn arbitrary<const M: usize>(states: SBoxedStrategy<[f64; M]>) -> SBoxedStrategy<Data<M>> {
    vec(states, NODES).sboxed()
}

/// Riemann data: one jump between two constant states, which may be equal.
pub fn riemann<const M: usize>(states: SBoxedStrategy<[f64; M]>) -> SBoxedStrategy<Data<M>> {
    let join = |(left, right, before, after)| [vec![left; before], vec![right; after]].concat();
    (states.clone(), states, 1..=6usize, 2..=6usize).prop_map(join).sboxed()
}

/// Two to four flat stretches.
pub fn plateaus<const M: usize>(states: SBoxedStrategy<[f64; M]>) -> SBoxedStrategy<Data<M>> {
    let join = |stretches: Vec<([f64; M], usize)>| {
        stretches.into_iter().flat_map(|(u, length)| vec![u; length]).collect()
    };
    vec((states, 2..=3usize), 2..=4).prop_map(join).sboxed()
}

/// One period of a sine wave between two states, on 8 to 12 nodes.
pub fn smooth_periodic<const M: usize>(
    states: SBoxedStrategy<[f64; M]>,
) -> SBoxedStrategy<Data<M>> {
    let wave = |(low, high, nodes, shift): ([f64; M], [f64; M], u8, u8)| {
        let phases =
            (0..nodes).map(|node| (f64::from(node) + 0.25 * f64::from(shift)) / f64::from(nodes));
        phases.map(|phase| readable(sine_between(&low, &high, 0.4, phase))).collect()
    };
    (states.clone(), states, 8..=12u8, 0..4u8).prop_map(wave).sboxed()
}

/// Its amplitude is a share of the way from one state to the other.
pub(super) fn sine_between<const M: usize>(
    low: &[f64; M],
    high: &[f64; M],
    amplitude: f64,
    phase: f64,
) -> State<f64, M> {
    State::from(*low).lerp(&State::from(*high), 0.5 + amplitude * (TAU * phase).sin())
}

/// Scalar data that never fall, or never rise.
pub fn monotone(states: SBoxedStrategy<[f64; 1]>) -> SBoxedStrategy<Data<1>> {
    sorted(states)
}

/// Scalar data that rise and then fall: ∧-functions.
pub fn peak(states: SBoxedStrategy<[f64; 1]>) -> SBoxedStrategy<Data<1>> {
    turning(states, 1.0)
}

/// Scalar data that fall and then rise: ∨-functions.
pub fn valley(states: SBoxedStrategy<[f64; 1]>) -> SBoxedStrategy<Data<1>> {
    turning(states, -1.0)
}

/// In order of the first component, one way or the other.
pub(super) fn sorted<const M: usize>(states: SBoxedStrategy<[f64; M]>) -> SBoxedStrategy<Data<M>> {
    (arbitrary(states), any::<bool>())
        .prop_map(|(data, falling)| in_order(data, if falling { -1.0 } else { 1.0 }))
        .sboxed()
}

fn in_order<const M: usize>(mut data: Data<M>, sign: f64) -> Data<M> {
    data.sort_by(|a, b| (sign * a[0]).total_cmp(&(sign * b[0])));
    data
}

pub(super) fn turning<const M: usize>(
    states: SBoxedStrategy<[f64; M]>,
    sign: f64,
) -> SBoxedStrategy<Data<M>> {
    let side = move || vec(states.clone(), 1..=6);
    let join = move |(first, second)| [in_order(first, sign), in_order(second, -sign)].concat();
    let turns = move |data: &Data<M>| {
        data.iter().any(|u| sign * u[0] > (sign * data[0][0]).max(sign * data[data.len() - 1][0]))
    };
    (side(), side()).prop_map(join).prop_filter("an inner extremum", turns).sboxed()
}

/// ℵ, ϰ and the Courant number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameters {
    /// ℵ.
    pub aleph: f64,
    /// ϰ.
    pub kappa: f64,
    /// The Courant number.
    pub courant: f64,
}

/// A condition from [`stability`](crate::stability) that marks out a stable region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Condition {
    /// [`cos1_condition`].
    Cos1,
    /// [`cos2_condition`].
    Cos2,
    /// [`cos2_condition_as_printed`].
    Cos2AsPrinted,
}

/// Parameters that meet the condition, in steps of 0.05. They shrink towards 1.
pub fn inside(condition: Condition) -> SBoxedStrategy<Parameters> {
    parameters(condition, true)
}

/// Parameters that are in range but break the condition.
pub fn outside(condition: Condition) -> SBoxedStrategy<Parameters> {
    parameters(condition, false)
}

fn parameters(condition: Condition, wanted: bool) -> SBoxedStrategy<Parameters> {
    let check = match condition {
        Condition::Cos1 => cos1_condition,
        Condition::Cos2 => cos2_condition,
        Condition::Cos2AsPrinted => cos2_condition_as_printed,
    };
    let fraction = |least: u8| (0..=20 - least).prop_map(|less| f64::from(20 - less) / 20.0);
    (fraction(0), fraction(0), fraction(1))
        .prop_map(|(aleph, kappa, courant)| Parameters { aleph, kappa, courant })
        .prop_filter("the condition", move |p| {
            check(p.aleph, p.kappa, p.courant).is_ok_and(|verdict| verdict.passed() == wanted)
        })
        .sboxed()
}
