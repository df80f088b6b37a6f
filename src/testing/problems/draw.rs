//! Random problems, which shrink to few cells, plain patterns and short runs.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::sample::select;

use super::Problem;
use crate::grid::{MAX_DIMENSIONS, Subdomain};
use crate::testing::strategies::Data;
use crate::{Error, Grid, State};

const FEWEST_CELLS: usize = 4;
/// Along an axis, in each number of dimensions. Faults show soonest on coarse grids, which are quick too.
const MOST_CELLS: [usize; MAX_DIMENSIONS] = [48, 16, 8];
const COURANTS: &[f64] = &[0.9, 1.0, 0.7, 0.5, 0.3, 0.2, 0.1, 0.03, 0.01];
/// Of the way from the first state to the others.
const CONTRASTS: &[f64] = &[1.0, 1.0, 1.0, 0.1, 1e-3];
/// A cell is solid where a pattern's weight is above one of these.
const SOLID_ONSETS: &[f64] = &[0.98, 0.9, 0.7, 0.4];

#[derive(Clone, Copy, Debug)]
enum Shape {
    Bands,
    Waves,
    Boxes,
    Humps,
    Noise,
}

/// Where one state is laid over those before it.
#[derive(Clone, Copy, Debug)]
struct Pattern<const D: usize> {
    shape: Shape,
    periods: [i8; D],
    /// In eighths of a period.
    shift: u8,
}

impl<const D: usize> Pattern<D> {
    fn any() -> impl Strategy<Value = Self> {
        use Shape::*;
        let periods = [(); D].map(|()| select(&[1, 0, -1, 1, -1, 2]));
        (select(&[Bands, Waves, Boxes, Humps, Noise]), periods, 0..8u8)
            .prop_map(|(shape, periods, shift)| Self { shape, periods, shift })
    }

    /// From 0 to 1, in the cell of this index. Each coordinate is a share of its side.
    fn weight(&self, position: [f64; D], index: usize) -> f64 {
        let phases = (0..D).map(|axis| f64::from(self.periods[axis]) * position[axis]);
        // The small offset keeps an edge off the cells' centres.
        let sine = |phase: f64| (TAU * (phase + f64::from(self.shift) / 8.0 + 1e-3)).sin();
        let (plane, product) = (sine(phases.clone().sum()), phases.map(sine).product::<f64>());
        let signed = match self.shape {
            Shape::Bands => plane.signum(),
            Shape::Waves => plane,
            Shape::Boxes => product.signum(),
            Shape::Humps => product,
            Shape::Noise => ((index + 1) as f64 + plane).powi(3).sin(),
        };
        0.5 + 0.5 * signed
    }
}

/// Whole problems on a domain with these `(low, high)` ends along each axis, for a
/// [`ProblemAudit`](crate::testing::ProblemAudit).
///
/// Each field is a blend of up to four states from one list of `states`, such as [`arbitrary`] gives. They
/// are laid in smooth waves, in bands and boxes at several angles, and as noise. Coefficients are blended
/// like any component. A side has from 4 to 48, 16 or 8 cells in one, two or three dimensions. Courant
/// numbers run from 0.01 to 1, and runs from 16 to 4,096 steps.
///
/// [`arbitrary`]: crate::testing::strategies::arbitrary
///
/// # Errors
/// If an axis's ends are not finite and in order.
pub fn problems<const M: usize, const D: usize>(
    domain: [(f64, f64); D],
    states: SBoxedStrategy<Data<M>>,
) -> Result<SBoxedStrategy<Problem<M, D>>, Error> {
    const { assert!(D > 0 && D <= MAX_DIMENSIONS, "there may be one, two or three dimensions") };
    let mut sides = Vec::new();
    for (low, high) in domain {
        let grids = (FEWEST_CELLS..=MOST_CELLS[D - 1]).map(|cells| Grid::new(low, high, cells));
        sides.push(select(grids.collect::<Result<Vec<_>, _>>()?));
    }
    let grids: [_; D] = std::array::from_fn(|axis| sides[axis].clone());
    let (patterns, doublings) = ([(); 3].map(|()| Pattern::any()), 4..=12u32);
    // They shrink in this order. A short run would leave the others no time to fail.
    let parts = (grids, states, patterns, select(CONTRASTS), select(COURANTS), doublings);
    let problem =
        |(grids, states, patterns, contrast, courant, doublings): (_, Data<M>, _, _, _, _)| {
            Problem::new(grids, blend(grids, &states, patterns, contrast))
                .courant(courant)
                .steps(1u32 << doublings)
        };
    Ok(parts.prop_map(problem).sboxed())
}

/// The same problems with solid cells, for a system that gives `reflect`. They lie in bands, boxes and humps, or are
/// scattered, so that there are gaps, pockets and walls of a single cell.
pub fn with_solid_cells<const M: usize, const D: usize>(
    problems: SBoxedStrategy<Problem<M, D>>,
) -> SBoxedStrategy<Problem<M, D>> {
    let masked = |(problem, pattern, onset): (Problem<M, D>, Pattern<D>, f64)| {
        let mut solid: Vec<_> =
            positions(problem.grids).map(|(index, x)| pattern.weight(x, index) > onset).collect();
        // Some cell must be fluid.
        solid[0] &= solid.contains(&false);
        problem.solid(solid)
    };
    (problems, Pattern::any(), select(SOLID_ONSETS)).prop_map(masked).sboxed()
}

/// Each cell's index, and its centre as a share of each side.
fn positions<const D: usize>(grids: [Grid; D]) -> impl Iterator<Item = (usize, [f64; D])> {
    let position = move |cell: [usize; D]| {
        std::array::from_fn(|axis| (cell[axis] as f64 + 0.5) / grids[axis].cells() as f64)
    };
    Subdomain::all_of(grids).indices().map(position).enumerate()
}

fn blend<const M: usize, const D: usize>(
    grids: [Grid; D],
    states: &[[f64; M]],
    patterns: [Pattern<D>; 3],
    contrast: f64,
) -> Data<M> {
    let Some((&first, others)) = states.split_first() else { return Vec::new() };
    // In this form, both ends and what the two states share are exact.
    let towards = |from: State<f64, M>, to: State<f64, M>, share: f64| {
        if share == 1.0 { to } else { from + (to - from) * share }
    };
    let state = |(index, position): (usize, [f64; D])| {
        let layered = others.iter().zip(patterns).fold(first.into(), |u, (&other, pattern)| {
            towards(u, other.into(), pattern.weight(position, index))
        });
        towards(first.into(), layered, contrast).into()
    };
    positions(grids).map(state).collect()
}
