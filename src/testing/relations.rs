//! Linear relations among the components, which the equations keep and so a scheme should.

use nalgebra::DMatrix;

use super::failure::{Failure, applies, ensure};
use crate::boundaries::Periodic;
use crate::state::unlike_components;
use crate::{Grid, Scheme, Solver, State};

/// Data have a direction if its singular value passes this share of the greatest.
const PRESENT: f64 = 1e-6;
/// They lack it if that is under this. Between the two, the case is not tried.
const ABSENT: f64 = 1e-13;
/// How far from the data's mean the flux is tried, as a share of each component's size.
const NEARBY: f64 = 0.01;
const STEPS: usize = 16;
/// Of the components' sizes. A wave this faint is below what the default scheme tells from round-off.
const MOST_DRIFT: f64 = 1e-10;
const NONE: &str = "the data and the flux keep no linear relation";

pub(super) fn are_kept<const M: usize>(
    scheme: &Scheme<M>,
    data: &[[f64; M]],
) -> Result<(), Failure> {
    applies(M > 1 && !scheme.method().limits_levels, "for systems without coefficients only")?;
    let states = || data.iter().map(|&u| State::from(u));
    let mean = states().sum::<State<f64, M>>() / data.len() as f64;
    let sizes = states().fold(State::<f64, M>::zeros(), |most, u| most.sup(&u.abs()));
    applies(sizes.iter().all(|size| size.is_normal()), NONE)?;
    let scaled = |change: State<f64, M>| change.component_div(&sizes);

    // The directions that the data have, and all that the waves make of those near the data.
    let (points, weights) = (&scheme.kernel().points, unlike_components::<M>());
    let mut changes: Vec<_> = states().map(|u| scaled(u - mean)).collect();
    applies(changes.iter().any(|change| change.amax() > PRESENT), NONE)?;
    let mut found = Directions::of(&changes)?;
    loop {
        let generic = found.present.iter().zip(&weights).map(|(along, &weight)| along * weight);
        let nearby =
            mean + generic.sum::<State<f64, M>>().normalize().component_mul(&sizes) * NEARBY;
        applies(points.is_sound(&nearby), NONE)?;
        for u in states().take(M).chain([mean, nearby]) {
            let speed = points.fastest(&u).max(f64::MIN_POSITIVE);
            changes.extend(
                found.present.iter().map(|along| {
                    scaled(points.transport(&u, &along.component_mul(&sizes))) / speed
                }),
            );
        }
        let before = std::mem::replace(&mut found, Directions::of(&changes)?);
        if found.present.len() <= before.present.len() {
            break;
        }
    }

    let grid = Grid::new(0.0, 1.0, data.len().max(3))?;
    let ring = scheme.without_source().with_boundary(Periodic);
    let mut solver = Solver::from_values(&ring, grid, 0.0, states().cycle().take(grid.cells()))?;
    applies(solver.stable_step()?.is_finite(), "no wave moves")?;
    for step in 1..=STEPS {
        solver.advance()?;
        for relation in &found.absent {
            let drift =
                solver.states().map(|u| scaled(u - mean).dot(relation).abs()).fold(0.0, f64::max);
            ensure(drift <= MOST_DRIFT, || {
                let weights = scaled(*relation);
                let weights = weights / weights[weights.iamax()];
                format!(
                    "the sum of the components with the weights {:.3?} should be constant, and in step {step} it is off by {drift:.1e} of their sizes",
                    weights.as_slice()
                )
            })?;
        }
    }
    Ok(())
}

/// Orthonormal vectors that span some changes, and those that are at right angles to them all.
struct Directions<const M: usize> {
    present: Vec<State<f64, M>>,
    absent: Vec<State<f64, M>>,
}

impl<const M: usize> Directions<M> {
    fn of(changes: &[State<f64, M>]) -> Result<Self, Failure> {
        let rows = DMatrix::from_fn(changes.len().max(M), M, |i, k| {
            changes.get(i).map_or(0.0, |change| change[k])
        });
        applies(rows.iter().all(|entry| entry.is_finite()), NONE)?;
        let svd = rows
            .try_svd(false, true, f64::EPSILON, 1000 * M)
            .ok_or(Failure::NotApplicable(NONE))?;
        let (vectors, values) = (svd.v_t.ok_or(Failure::NotApplicable(NONE))?, svd.singular_values);
        let those = |test: &dyn Fn(f64) -> bool| -> Vec<_> {
            (0..M)
                .filter(|&i| test(values[i] / values.max()))
                .map(|i| State::from_fn(|k, _| vectors[(i, k)]))
                .collect()
        };
        let (present, absent) = (those(&|value| value > PRESENT), those(&|value| value < ABSENT));
        applies(!absent.is_empty() && present.len() + absent.len() == M, NONE)?;
        Ok(Self { present, absent })
    }
}
