//! Rain, infiltration and inflow at a point.

use super::map::Map;
use super::series::Series;
use super::supply::{Spread, Supply};
use crate::error::require;
use crate::grid::MAX_DIMENSIONS;
use crate::state::state;
use crate::traits::cartesian;
use crate::{Error, Grid, Precision, Real, Source, State};

/// Rain in `D` dimensions. It adds to the depth, the first component, and brings no momentum.
///
/// Each cell gets the exact integral of the series, times the map's number at its centre. So does it from
/// [`Infiltration`] and [`Inflow`].
///
/// ```
/// use monoflux::cartesian::{River, Solver};
/// use monoflux::sources::{Manning, Rain, Series};
/// use monoflux::{Grid, boundaries::Wall};
///
/// let storm = Rain::new(Series::steps([(0.0, 0.05 / 3600.0), (600.0, 0.0)])?);
/// let mut solver = Solver::builder(River::new(9.81)?, [Grid::new(0.0, 100.0, 10)?; 2])
///     .boundary(Wall)
///     .source((storm, Manning::new(9.81, 0.03)?))
///     .initial(|[x, y]| [0.0, 0.0, 0.0, 0.01 * (x + y)])
///     .build()?;
/// solver.advance_to(900.0)?;
/// let mean_depth = solver.iter().map(|(_, u)| u[0]).sum::<f64>() / 100.0;
/// assert!((mean_depth - 0.05 / 6.0).abs() < 1e-15);
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Rain<const D: usize>(Supply);

/// Water that soaks into the ground, or evaporates, wherever there is any. It stops at dry ground, and takes
/// with it its share of the discharge and of whatever else the water carries.
#[derive(Clone, Debug, PartialEq)]
pub struct Infiltration<const D: usize>(Supply);

/// A discharge into one cell, as from a pipe. It brings no momentum.
#[derive(Clone, Debug, PartialEq)]
pub struct Inflow<const D: usize>(Supply);

macro_rules! over_an_area {
    ($($name:ident: $drains:literal,)*) => {$(
        impl<const D: usize> $name<D> {
            /// The same everywhere. The series is a depth for each unit of time.
            pub fn new(rate: Series) -> Self {
                Self(Supply { series: rate, spread: Spread::Evenly, drains: $drains })
            }

            /// The series times a factor for each cell.
            pub fn over(rate: Series, factors: Map<D>) -> Self {
                Self(Supply { series: rate, spread: Spread::Over(factors.0), drains: $drains })
            }
        }
    )*};
}

over_an_area! {
    Rain: false,
    Infiltration: true,
}

impl<const D: usize> Inflow<D> {
    /// Into the cell of the solver's `grids` that holds a point. The series is a volume for each unit of time,
    /// or on a line, an area.
    ///
    /// # Errors
    /// If the point is not on the grids.
    pub fn new(grids: [Grid; D], point: [f64; D], discharge: Series) -> Result<Self, Error> {
        const { assert!(D > 0 && D <= MAX_DIMENSIONS, "there may be one, two or three dimensions") };
        let (mut corner, mut widths) = ([0.0; MAX_DIMENSIONS], [1.0; MAX_DIMENSIONS]);
        for (axis, (grid, x)) in grids.into_iter().zip(point).enumerate() {
            require(
                (grid.left()..=grid.right()).contains(&x),
                "an inflow's place",
                x,
                "on the grid",
            )?;
            let cell = ((x - grid.left()) / grid.dx()).floor().min((grid.cells() - 1) as f64);
            (corner[axis], widths[axis]) = (grid.position(cell), grid.dx());
        }
        Ok(Self(Supply {
            series: discharge,
            spread: Spread::InCell { corner, widths },
            drains: false,
        }))
    }
}

impl Supply {
    /// As a rate at a point, for whatever asks for one. The discharges follow the depth.
    fn rate<F: Precision, T: Real<F>, const M: usize>(
        &self,
        u: &State<T, M>,
        point: &[f64],
        t: f64,
    ) -> State<T, M> {
        let rate = T::from_f64(self.series.at(t) * self.spread.at(point));
        state!(|k| match self.drains {
            false if k == 0 => rate,
            true if k <= point.len() && u[0] > F::zero() => -rate * (u[k] / u[0]),
            _ => T::zero(),
        })
    }

    fn solve_implicit<F: Precision, T: Real<F>, const M: usize>(
        &self,
        u: &State<T, M>,
        point: &[f64],
        t: f64,
        dt: f64,
    ) -> State<T, M> {
        let amount = F::from_f64(dt * self.series.at(t) * self.spread.at(point));
        if self.drains {
            let kept = kept_share(u[0], amount);
            return state!(|k| if k <= point.len() { u[k] * kept } else { u[k] });
        }
        state!(|k| if k == 0 { u[k] + amount } else { u[k] })
    }
}

/// What is left of a depth that is drained by up to this amount.
#[inline(always)]
pub(crate) fn kept_share<F: Precision, T: Real<F>>(depth: T, amount: F) -> T {
    let emptied = if amount > F::zero() { T::zero() } else { T::one() };
    if depth > amount { (depth - amount) / depth } else { emptied }
}

macro_rules! as_sources {
    ($($name:ident),*) => {$(
        impl<const M: usize, F: Precision> Source<M, F> for $name<1> {
            #[inline(always)]
            fn is_supply(&self) -> bool {
                true
            }

            fn rate<T: Real<F>>(&self, u: &State<T, M>, x: f64, t: f64) -> State<T, M> {
                self.0.rate(u, &[x], t)
            }

            fn solve_implicit<T: Real<F>>(&self, u: &State<T, M>, x: f64, t: f64, dt: f64) -> Option<State<T, M>> {
                Some(self.0.solve_implicit(u, &[x], t, dt))
            }

            fn list_supplies(&self, supplies: &mut Vec<Supply>) {
                supplies.push(self.0.clone());
            }
        }

        impl<const M: usize, const D: usize, F: Precision> cartesian::Source<M, D, F> for $name<D> {
            #[inline(always)]
            fn is_supply(&self) -> bool {
                true
            }

            fn rate<T: Real<F>>(&self, u: &State<T, M>, x: [f64; D], t: f64) -> State<T, M> {
                self.0.rate(u, &x, t)
            }

            fn solve_implicit<T: Real<F>>(&self, u: &State<T, M>, x: [f64; D], t: f64, dt: f64) -> Option<State<T, M>> {
                Some(self.0.solve_implicit(u, &x, t, dt))
            }

            fn list_supplies(&self, supplies: &mut Vec<Supply>) {
                supplies.push(self.0.clone());
            }
        }
    )*};
}

as_sources!(Rain, Infiltration, Inflow);
