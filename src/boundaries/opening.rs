//! A boundary on a part of a side.

use std::ops::Range;

use super::BoundaryKind;
use super::continuation::stopped_by_a_wall;
use crate::traits::boundary::Ghost;
use crate::traits::end_view::{Cover, EndView, WHOLE_SIDE};
use crate::{Boundary, Precision, Real, State};

/// An edge of an opening that is within this share of a cell from a face lies on it.
const ROUND_OFF: f64 = 1e-9;

const WRONG_RANGES: &str = "an opening needs one range for each axis that runs along its side";
const MISSES: &str = "an opening must cover some of its side that is not solid; check its ranges";
const PERIODIC: &str = "an opening cannot be periodic";

/// A boundary on a part of a side, with a wall on the rest. The system must give `reflect`.
///
/// A cell that the opening covers in part is open, and takes that share of any flux that [`Imposed`](super::Imposed)
/// gives. So what passes is exact wherever the opening's edges lie.
///
/// ```
/// use monoflux::boundaries::{Imposed, Opening, Side};
/// use monoflux::{cartesian, prelude::*};
///
/// // 5 m³/s through 20 m of a dry basin's side.
/// let breach = Opening::new([33.0..53.0], Imposed::new().total_flux(0, |_t| 5.0));
/// let water = cartesian::River::new(9.81)?;
/// let mut solver = cartesian::Solver::builder(water, [Grid::new(0.0, 100.0, 10)?; 2])
///     .boundary(Wall)
///     .side(0, Side::Left, breach)
///     .initial(|_| water.at_rest(0.0, 0.0))
///     .build()?;
/// solver.advance_to(60.0)?;
/// assert!((solver.integral(|_, u| u[0])? - 300.0).abs() < 1e-9);
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Opening<B> {
    ranges: Vec<Range<f64>>,
    boundary: B,
}

impl<B> Opening<B> {
    /// Takes the range that is open along each of the other axes, in their order. Only its part on the side counts.
    pub fn new<const N: usize>(ranges: [Range<f64>; N], boundary: B) -> Self {
        Self { ranges: ranges.into(), boundary }
    }
}

impl<const M: usize, F: Precision, B: Boundary<M, F>> Boundary<M, F> for Opening<B> {
    fn ghost<T: Real<F>>(&self, ghost: &Ghost<'_, T, M>) -> State<T, M> {
        let cover = match (self.boundary.kind(), cover(&self.ranges, ghost.end)) {
            (BoundaryKind::Periodic, _) => return ghost.refuse(PERIODIC),
            (_, Err(reason)) => return ghost.refuse(reason),
            (BoundaryKind::Wall, _) => return shut(ghost),
            (_, Ok(cover)) if cover.share == 0.0 => return shut(ghost),
            (_, Ok(cover)) => cover,
        };
        if ghost.depth() == 0 {
            let fluxes = self.boundary.imposed_flux(ghost.t() + 0.5 * ghost.end.dt);
            ghost.end.notes.fluxes.set(fluxes.map(|flux| flux.map(|flux| flux * cover.share)));
        }
        let end = EndView { cover: Some(cover), ..*ghost.end };
        self.boundary.ghost(&Ghost { end: &end, earlier: ghost.earlier })
    }
}

fn cover<T, const M: usize>(
    ranges: &[Range<f64>],
    end: &EndView<'_, T, M>,
) -> Result<Cover, &'static str> {
    if ranges.len() + 1 != end.place.dimensions {
        return Err(WRONG_RANGES);
    }
    let (mut cover, mut edges) = (Cover { share: 1.0, area: 1.0 }, WHOLE_SIDE);
    for ((axis, range), edges) in end.other_axes().zip(ranges).zip(&mut edges) {
        // In cells from the grid's start.
        let grid = &end.whole[axis];
        let [low, high] = [range.start, range.end].map(|x| {
            let edge = ((x - grid.left()) / grid.dx()).clamp(0.0, grid.cells() as f64);
            if (edge - edge.round()).abs() < ROUND_OFF { edge.round() } else { edge }
        });
        if low.partial_cmp(&high) != Some(std::cmp::Ordering::Less) {
            return Err(MISSES);
        }
        let cell = end.place.cell[axis] as f64;
        cover.share *= (high.min(cell + 1.0) - low.max(cell)).max(0.0);
        cover.area *= (high - low) * grid.dx();
        *edges = [low, high];
    }
    let fluid = end.fluid_share(edges);
    if fluid > ROUND_OFF { Ok(Cover { area: cover.area * fluid, ..cover }) } else { Err(MISSES) }
}

/// A mirror. The kernel mirrors a source only along a whole side, so the fluxes that a wall stops are set to zero.
fn shut<F: Precision, T: Real<F>, const M: usize>(ghost: &Ghost<'_, T, M>) -> State<T, M> {
    if ghost.depth() == 0 {
        ghost.end.notes.fluxes.set(stopped_by_a_wall(ghost).map(|stops| stops.then_some(0.0)));
    }
    (ghost.end.reflect)(&ghost.mirror())
}
