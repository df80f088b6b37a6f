//! The settings that can be judged only on real states.

use super::Scheme;
use super::rest::level_round_off;
use crate::boundaries::BoundaryKind;
use crate::eigen::in_step;
use crate::error::setup;
use crate::kernel::{Ends, Limiting};
use crate::state::{state, widen};
use crate::{Coefficient, Error, Precision, State};

impl<const M: usize, F: Precision> Scheme<M, F> {
    /// On one line of sound states.
    pub(crate) fn check_against(&self, line: &Ends<'_, F, F, M>) -> Result<(), Error> {
        let (method, kernel, states) = (self.method(), self.kernel(), || line.states());
        setup(
            M <= in_step::MAX_COMPONENTS
                || method.limiting != Limiting::Characteristic
                || states().any(|u| self.model().given_eigenvectors(&u).is_some()),
            "with over 32 components, characteristic limiting needs the system's `eigenvectors`; give them, or use `.reconstruction(..)`",
        )?;
        setup(
            kernel.coefficients.is_some() || !states().any(|u| self.model().has_product(&u)),
            "the system gives a `product`, but has no coefficients and does not set `NON_CONSERVATIVE`",
        )?;
        setup(
            kernel.supplies.iter().all(|supply| supply.spread.suits(line.wholes)),
            "an `Inflow` was made for cells of another size; give it the solver's grids",
        )?;
        if let Some(tracers) = &kernel.tracers {
            let keeps_mass =
                |(u, x)| tracers.carrier.mass_rate(&u, line.place, x, line.t) == F::zero();
            setup(
                states().zip(line.grid.centres()).all(keeps_mass),
                "a source that changes the mass must say what becomes of the tracers; give it after `.tracers()`",
            )?;
            setup(
                !(0..2).any(|end| self.copies_a_changing_inflow(line, end)),
                "mass comes in through an `Outflow` end where a coefficient changes its flux, as a `Wind`'s velocity does, and so would grow or vanish; use `Wall`, or `FarField`",
            )?;
        }
        if method.unknowns == M {
            return Ok(());
        }
        setup(
            states().all(|u| kernel.points.is_sound(&u)),
            "a coefficient that is a `Factor` must be positive",
        )?;
        method.radius.map_or(Ok(()), |k| check_radius(line, k))?;
        let is_round_off =
            |gap: f64, size: f64| gap.abs() <= size.abs() * F::EPSILON.to_f64().sqrt();
        if let Some(steady) = &kernel.steady {
            let sizes =
                states().fold(State::<f64, M>::zeros(), |most, u| most.sup(&widen(&u).abs()));
            let agrees = |(u, x): (State<F, M>, f64)| {
                // A height has no scale of its own where it passes through its datum.
                let mut kinds = self.model().coefficients().iter().zip(method.unknowns..);
                kinds.all(|(&kind, k)| {
                    let size = if kind == Coefficient::Height { sizes[k] } else { u[k].to_f64() };
                    is_round_off(u[k].to_f64() - steady(line.place, x)[k], size)
                })
            };
            return setup(
                states().zip(line.grid.centres()).all(agrees),
                "the steady state's coefficients must be the states' own",
            );
        }

        if method.has_curved_rest {
            return Ok(());
        }

        // A face holds the mean of its two cells, which must be at rest if they are.
        let stays_level = |(left, right): (State<F, M>, State<F, M>)| {
            let mean = state!(|k| left[k] * F::from_f64(0.5) + right[k] * F::from_f64(0.5));
            let levels = [left, mean, right].map(|u| widen(&kernel.points.levels(&u)));
            let is_level_with = |other: State<f64, M>, slack: f64, round_off: State<f64, M>| {
                (0..method.unknowns).all(|k| {
                    let gap = other[k] - levels[0][k];
                    is_round_off(gap, slack * levels[0][k]) || gap.abs() <= slack * round_off[k]
                })
            };
            is_level_with(levels[1], 2.0, State::zeros()) || {
                let round_off =
                    [left, right].iter().map(|u| level_round_off(&*kernel.points, u)).sum();
                !is_level_with(levels[2], 1.0, round_off)
                    || is_level_with(levels[1], 2.0, round_off)
            }
        };
        setup(
            states().zip(states().skip(1).chain(line.next_state())).all(stays_level),
            "the mean of two states at rest must be at rest, in a system that gives `straddle` or `fit_slope`, or is a layer, or does not admit states of size 1; choose a coefficient in which they are linear, such as a compliance in place of a modulus",
        )
    }

    /// Whether an end feeds the edge cell that cell's own flux of mass, while a coefficient makes the next one's differ.
    fn copies_a_changing_inflow(&self, line: &Ends<'_, F, F, M>, end: usize) -> bool {
        let (method, points, last) = (self.method(), &self.kernel().points, line.grid.cells() - 1);
        if method.ends[end] != BoundaryKind::Outflow || !line.has_boundary(end) || last == 0 {
            return false;
        }
        let [edge, next] = [[0, 1], [last, last - 1]][end].map(|cell| line.line.get(cell));
        let moved = state!(|k| if k < method.unknowns { edge[k] } else { next[k] });
        let [own, other] = [edge, moved].map(|u| points.flux(&u)[0].to_f64() * [1.0, -1.0][end]);
        own > 0.0 && (other - own).abs() > own * F::EPSILON.to_f64().sqrt()
    }
}

/// Whether this component is linear along a line, and reaches zero only at a wall.
fn check_radius<const M: usize, F: Precision>(
    line: &Ends<'_, F, F, M>,
    k: usize,
) -> Result<(), Error> {
    let (radii, last) = (|| line.states().map(|u| u[k].to_f64()), line.grid.cells() - 1);
    let [first, final_one] = [0, last].map(|cell| line.line.get(cell)[k].to_f64());
    let (slope, round_off) = (
        (final_one - first) / last.max(1) as f64,
        first.max(final_one) * F::EPSILON.to_f64().sqrt(),
    );
    setup(
        radii()
            .zip(0..)
            .all(|(radius, cell)| (radius - (first + slope * f64::from(cell))).abs() <= round_off),
        "a radius must be linear along one axis of the grid; give each state that of its cell's centre",
    )?;
    let (ends, is_radial) = (line.kernel.method.ends, slope.abs() * last as f64 > round_off);
    setup(
        !is_radial || ends[0] != BoundaryKind::Periodic,
        "the axis along which the radius grows cannot be periodic",
    )?;
    let (end, least) = (usize::from(slope < 0.0), first.min(final_one));
    setup(
        !is_radial
            || !line.has_boundary(end)
            || ends[end] == BoundaryKind::Wall
            || least > 0.75 * slope.abs(),
        "the side on the axis of symmetry must be a `Wall`",
    )
}
