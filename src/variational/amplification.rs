//! Von Neumann's analysis about a constant state.

use std::f64::consts::PI;

use nalgebra::{Complex, DMatrix};

use crate::boundaries::Periodic;
use crate::eigen::radius;
use crate::error::{finite, positive, setup};
use crate::reconstructions::Stencil;
use crate::{Block, Error, Grid, Precision, Real, Scheme, Solver, State};

/// How far a ramp is bent to see whether a limiter has a kink there.
const BEND: f64 = 1e-4;
/// A limiter whose derivatives change by more than this, over that bend, has one.
const KINK: f64 = 1e-2;

/// What a full step does to the Fourier mode `δv[j] = exp(i·j·θ)` about a constant state.
///
/// A limiter has a kink there, so it has two linear schemes: one for each side of the kink.
///
/// ```
/// use monoflux::prelude::*;
/// use monoflux::{systems::Burgers, variational::Amplification};
///
/// let scheme = Scheme::builder(Burgers).build()?;
/// let factor = Amplification::unlimited(&scheme, &[1.0].into(), 0.9, 1.0)?;
/// assert!(factor.largest_radius()? < 1.0 + 1e-12);
/// # Ok::<(), monoflux::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Amplification<const M: usize> {
    /// The weight of each neighbour, with its offset.
    stencil: Vec<(f64, Block<f64, M>)>,
}

impl<const M: usize> Amplification<M> {
    /// Of the step's exact derivative at `state`. A limiter gives zero slopes there, but a system's
    /// [`Hybrid`](crate::reconstructions::Hybrid) slopes are not limited on flat data.
    ///
    /// A source is taken about `x = 0` and `t = 0`.
    ///
    /// # Errors
    /// If `dt` or `dx` is not positive and finite, or the step would fail. Or if a limiter of your own
    /// is not linear, and yet has a derivative on flat data: that is of one branch among several.
    pub fn limited<F: Precision>(
        scheme: &Scheme<M, F>,
        state: &State<F, M>,
        dt: f64,
        dx: f64,
    ) -> Result<Self, Error> {
        if scheme.has_own_limiter() && limits_smooth_data(scheme) {
            let flat = limiter_weights(scheme, state, dt, dx, [0.0; 4]);
            setup(
                flat == [0.0; 5]
                    || [[1.0, -2.0, 3.0, 1.0], [-1.0, 1.0, 9.0, 2.0], [2.0, -9.0, -1.0, 1.0]]
                        .into_iter()
                        .all(|rough| limiter_weights(scheme, state, dt, dx, rough) == flat),
                "on flat data this limiter's derivative is that of an arbitrary branch; make it return a plain zero there",
            )?;
        }
        Self::of_step(scheme, state, dt, dx)
    }

    fn of_step<F: Precision>(
        scheme: &Scheme<M, F>,
        state: &State<F, M>,
        dt: f64,
        dx: f64,
    ) -> Result<Self, Error> {
        scheme.refuse_tracers_and_solids()?;
        let cells = 2 * scheme.ghost_cells() + 1;
        let half_length = 0.5 * cells as f64 * positive("dx", dx)?;
        let grid = Grid::new(-half_length, half_length, cells)?;
        let jacobian =
            Solver::from_values(&scheme.with_boundary(Periodic), grid, 0.0, vec![*state; cells])?
                .jacobian(dt)?;
        let middle = cells / 2;
        Ok(Self {
            stencil: jacobian
                .row(middle)
                .map(|(column, block)| (column as f64 - middle as f64, *block))
                .collect(),
        })
    }

    /// Of the step with a built-in limiter switched off, so that slopes are left at their estimate. A
    /// limiter of your own is taken as it acts on a smooth ramp.
    ///
    /// # Errors
    /// If `dt` or `dx` is not positive and finite, the step would fail, or your limiter has a kink on a
    /// ramp, as superbee has.
    pub fn unlimited<F: Precision>(
        scheme: &Scheme<M, F>,
        state: &State<F, M>,
        dt: f64,
        dx: f64,
    ) -> Result<Self, Error> {
        if scheme.method().shows_roughness() {
            return Self::of_step(scheme, state, dt, dx);
        }
        let mut weights = [0.0, 0.0, 0.0, 0.0, 1.0];
        if scheme.has_own_limiter() && limits_smooth_data(scheme) {
            let on_ramp = |slope: f64, bend: f64| {
                limiter_weights(
                    scheme,
                    state,
                    dt,
                    dx,
                    [-3.0, -1.0, 1.0, 3.0].map(|x| slope + bend * x),
                )
            };
            weights = on_ramp(1.0, 0.0);
            let is_near = |other: [f64; 5]| (0..5).all(|k| (other[k] - weights[k]).abs() <= KINK);
            setup(
                [on_ramp(1.0, BEND), on_ramp(1.0, -BEND), on_ramp(-1.0, 0.0)]
                    .into_iter()
                    .all(is_near),
                "this limiter has a kink on smooth data, so no one linear scheme stands for it there",
            )?;
        }
        Self::of_step(&scheme.with_linear_slopes(weights), state, dt, dx)
    }

    /// The amplification matrix at `θ` radians per cell.
    ///
    /// # Errors
    /// If `θ` is not finite.
    pub fn matrix(&self, theta: f64) -> Result<Block<Complex<f64>, M>, Error> {
        let theta = finite("theta", theta)? % (2.0 * PI);
        Ok(self
            .stencil
            .iter()
            .map(|(offset, block)| block.map(|weight| Complex::from_polar(weight, offset * theta)))
            .sum())
    }

    /// The amplification factor at `θ`: the spectral radius of that matrix.
    ///
    /// # Errors
    /// If `θ` is not finite, or the search for eigenvalues stalls.
    pub fn radius(&self, theta: f64) -> Result<f64, Error> {
        let matrix = self.matrix(theta)?;
        // The real form has the same eigenvalues, and their conjugates.
        radius(&DMatrix::from_fn(2 * M, 2 * M, |i, j| {
            let entry = matrix[(i % M, j % M)];
            [[entry.re, -entry.im], [entry.im, entry.re]][i / M][j / M]
        }))
    }

    /// The largest factor at 257 evenly spaced `θ` in `[0, π]`.
    ///
    /// # Errors
    /// If the search for eigenvalues stalls.
    pub fn largest_radius(&self) -> Result<f64, Error> {
        (0..=256)
            .try_fold(0.0, |most: f64, k| Ok(most.max(self.radius(PI * f64::from(k) / 256.0)?)))
    }
}

fn limits_smooth_data<F: Precision, const M: usize>(scheme: &Scheme<M, F>) -> bool {
    !(scheme.method().senses_roughness::<M>() || scheme.method().shows_roughness())
}

/// The slope's derivatives by each of these differences, and by the estimate.
fn limiter_weights<F: Precision, const M: usize>(
    scheme: &Scheme<M, F>,
    state: &State<F, M>,
    dt: f64,
    dx: f64,
    differences: [f64; 4],
) -> [f64; 5] {
    let courant =
        scheme.kernel().system.examine(state).map_or(0.0, |waves| waves.fastest * dt / dx);
    std::array::from_fn(|varied| {
        let dual = |term: usize, value: f64| {
            F::from_f64(value).with_tangent(F::from_f64(f64::from(term == varied)))
        };
        let estimate = dual(4, f64::midpoint(differences[1], differences[2]));
        let stencil = Stencil::of_differences(
            F::Dual::from_f64(0.0),
            std::array::from_fn(|term| dual(term, differences[term])),
            estimate,
        );
        F::split(
            scheme.dual_kernel().slopes.slope(&stencil.with_step(dx, F::Dual::from_f64(courant))),
        )
        .1
        .to_f64()
    })
}
