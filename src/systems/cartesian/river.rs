use super::{existing, no_flux};
use crate::state::{block, state};
use crate::systems::shallow_water::velocity;
use crate::traits::cartesian::System;
use crate::{
    Coefficient, Eigenvectors, Error, FluxSystem, Precision, Real, State, Straddle, systems,
};

/// Shallow water over a bed in two dimensions, with shores:
///
/// ```text
/// u = (h, hv, b),   h_t + ∇·(hv) = 0,   (hv)_t + ∇·(hv ⊗ v) + gh∇(h + b) = 0
/// ```
///
/// It has four components. The symbols are those of [one dimension](systems::River).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct River {
    line: systems::River,
}

impl River {
    /// Takes `g`.
    ///
    /// # Errors
    /// If it is not positive and finite.
    pub fn new(gravity: f64) -> Result<Self, Error> {
        Ok(Self { line: systems::River::new(gravity)? })
    }

    /// The state of still water whose surface is at this height. It is dry if the bed is higher.
    pub fn at_rest(&self, surface: f64, bed: f64) -> State<f64, 4> {
        joined(0, &self.line.at_rest(surface, bed), 0.0)
    }
}

/// The depth, the discharge along an axis, and the bed.
#[inline(always)]
fn along<T: Copy>(axis: usize, u: &State<T, 4>) -> State<T, 3> {
    state!(|k| u[[0, 1 + axis, 3][k]])
}

/// Those three, with the discharge across the axis.
#[inline(always)]
fn joined<T: Copy>(axis: usize, along: &State<T, 3>, across: T) -> State<T, 4> {
    state!(|k| if k == 2 - axis { across } else { along[[0, 1, 1, 2][k]] })
}

impl<F: Precision> System<4, 2, F> for River {
    const COEFFICIENTS: &'static [Coefficient] = &[Coefficient::Height];

    #[inline(always)]
    fn flux<T: Real<F>>(&self, axis: usize, u: &State<T, 4>) -> State<T, 4> {
        let Some(axis) = existing::<2>(axis) else { return no_flux() };
        let flux = self.line.flux(&along(axis, u));
        joined(axis, &flux, flux[0] * velocity(u[0], u[2 - axis]))
    }

    fn entropy<T: Real<F>>(&self, u: &State<T, 4>) -> Option<T> {
        Some(self.line.entropy(&along(0, u))? + u[2] * velocity(u[0], u[2]) * F::from_f64(0.5))
    }

    #[inline(always)]
    fn product<T: Real<F>>(
        &self,
        axis: usize,
        u: &State<T, 4>,
        change: &State<T, 4>,
    ) -> Option<State<T, 4>> {
        let axis = existing::<2>(axis)?;
        Some(joined(axis, &self.line.product(&along(axis, u), &along(axis, change))?, T::zero()))
    }

    #[inline(always)]
    fn level<T: Real<F>>(&self, u: &State<T, 4>) -> Option<State<T, 4>> {
        Some(joined(0, &self.line.level(&along(0, u))?, u[2]))
    }

    fn layer_gravity(&self) -> Option<F> {
        self.line.layer_gravity()
    }

    #[inline(always)]
    fn straddle<T: Real<F>>(
        &self,
        axis: usize,
        u: &State<T, 4>,
        slope: &State<T, 4>,
    ) -> Option<Straddle<T, 4>> {
        let axis = existing::<2>(axis)?;
        let Straddle { opening, layer_gravity, .. } =
            self.line.straddle(&along(axis, u), &along(axis, slope))?;
        Some(Straddle { slope: *slope, middle: *u, opening, layer_gravity })
    }

    #[inline(always)]
    fn settle<T: Real<F>>(&self, u: &State<T, 4>) -> Option<State<T, 4>> {
        Some(joined(0, &self.line.settle(&along(0, u))?, self.line.settle(&along(1, u))?[1]))
    }

    #[inline(always)]
    fn wave_speed(&self, axis: usize, u: &State<F, 4>) -> Option<F> {
        self.line.wave_speed(&along(existing::<2>(axis)?, u))
    }

    #[inline(always)]
    fn speed_ceiling(&self, axis: usize, u: &State<F, 4>) -> Option<F> {
        self.line.speed_ceiling(&along(existing::<2>(axis)?, u))
    }

    #[inline(always)]
    fn admissible(&self, u: &State<F, 4>) -> bool {
        self.line.admissible(&along(0, u))
    }

    /// The two gravity waves carry the velocity across the axis. Then come the shear wave and the bed.
    #[inline(always)]
    fn eigenvectors<T: Real<F>>(&self, axis: usize, u: &State<T, 4>) -> Option<Eigenvectors<T, 4>> {
        let axis = existing::<2>(axis)?;
        let (line, across) =
            (self.line.eigenvectors(&along(axis, u))?, velocity(u[0], u[2 - axis]));
        let (zero, one, in_line) = (T::zero(), T::one(), [0, 1, 2, 2]);
        let right = block!(|k, wave| match wave {
            2 => joined(axis, &State::zeros(), one)[k],
            _ => joined(
                axis,
                &state!(|j| line.right[(j, in_line[wave])]),
                line.right[(0, in_line[wave])] * across
            )[k],
        });
        let left = block!(|wave, k| match wave {
            2 => joined(axis, &[-across, zero, zero].into(), one)[k],
            _ => joined(axis, &state!(|j| line.left[(in_line[wave], j)]), zero)[k],
        });
        let shear = [false, false, true, false];
        Some(Eigenvectors::from_blocks(right, left).with_contacts(shear).with_shear(shear))
    }

    #[inline(always)]
    fn reflect<T: Real<F>>(&self, axis: usize, u: &State<T, 4>) -> Option<State<T, 4>> {
        let axis = existing::<2>(axis)?;
        Some(joined(axis, &self.line.reflect(&along(axis, u))?, u[2 - axis]))
    }
}
