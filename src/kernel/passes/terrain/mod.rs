//! Passes for a layer of fluid on a bed, where its faces are not staggered.
//!
//! They work on **columns**: the depth, then the other unknowns for each unit of depth, then the coefficients.

mod ceiling;
mod face;
mod loops;
mod slopes;

pub(crate) use loops::{FaceRows, Ground, LayerLoops, TerrainPass};
pub(crate) use slopes::Detail;

use crate::error::{positive, setup};
use crate::simd::Parameter;
use crate::state::state;
use crate::traits::levels::Levels;
use crate::{Coefficient, Error, FluxSystem, Precision, Real, State};

/// What a system's [`layer_gravity`](FluxSystem::layer_gravity) and its mirror say of it.
#[derive(Clone, Copy)]
pub(crate) struct Layer {
    gravity: Parameter,
    /// The component that is the discharge along the line.
    pub discharge: usize,
}

/// The component that is a system's bed, if one can be.
pub(crate) const fn bed_of<S: FluxSystem<M, F>, const M: usize, F: Precision>() -> usize {
    let mut k = S::UNKNOWNS;
    while k < M && !matches!(S::COEFFICIENTS[k - S::UNKNOWNS], Coefficient::Height) {
        k += 1;
    }
    k
}

impl Layer {
    /// `None` for a system that is not one.
    pub fn of<S: FluxSystem<M, F>, const M: usize, F: Precision>(
        system: &S,
    ) -> Result<Option<Self>, Error> {
        let Some(gravity) = system.layer_gravity() else { return Ok(None) };
        let gravity = Parameter::new(positive("a layer's gravity", gravity.to_f64())?);
        let image = system.reflect(&State::repeat(F::one()));
        let discharge = image.and_then(|image| image.iter().position(|&u| u < F::zero()));
        let discharge = discharge.unwrap_or(0);
        setup(
            (1..S::UNKNOWNS).contains(&discharge) && bed_of::<S, M, F>() < M,
            "`layer_gravity` needs the depth first, a discharge that `reflect` reverses, and a bed that is a `Height`",
        )?;
        Ok(Some(Self { gravity, discharge }))
    }

    #[inline(always)]
    fn gravity<F: Precision>(&self) -> F {
        self.gravity.get()
    }

    /// Thinner fluid keeps its mass and lies still, so that its products stay within the normal numbers.
    #[inline(always)]
    fn is_wet<F: Precision, T: Real<F>>(depth: T) -> bool {
        depth.value() > F::MIN_POSITIVE.sqrt().sqrt()
    }

    #[inline(always)]
    fn if_wet<F: Precision, T: Real<F>>(depth: T) -> T {
        if Self::is_wet(depth) { depth } else { T::zero() }
    }

    /// The discharge's place in a state, a column or a flux. It is chosen and not indexed, so that it is vectorised.
    #[inline(always)]
    fn along<T: Copy, const M: usize>(&self, u: &State<T, M>) -> T {
        let mut found = u[0];
        for k in 1..M {
            found = if k == self.discharge { u[k] } else { found };
        }
        found
    }

    #[inline(always)]
    fn column<S: FluxSystem<M, F>, F: Precision, T: Real<F>, const M: usize>(
        _: &S,
        u: &State<T, M>,
    ) -> State<T, M> {
        let (is_wet, inverse) = (Self::is_wet(u[0]), u[0].recip());
        state!(|k| match k {
            _ if k >= S::UNKNOWNS => u[k],
            _ if !is_wet => T::zero(),
            0 => u[0],
            _ => u[k] * inverse,
        })
    }

    /// The state of a column that is given this depth, velocity and bed.
    #[inline(always)]
    fn state<S: FluxSystem<M, F>, F: Precision, T: Real<F>, const M: usize>(
        &self,
        _: &S,
        column: &State<T, M>,
        depth: T,
        velocity: T,
        bed: T,
    ) -> State<T, M> {
        state!(|k| match k {
            0 => depth,
            _ if k == const { bed_of::<S, M, F>() } => bed,
            _ if k >= S::UNKNOWNS => column[k],
            _ => depth * if k == self.discharge { velocity } else { column[k] },
        })
    }
}

/// A square root that has a finite derivative at zero.
#[inline(always)]
fn root<F: Precision, T: Real<F>>(square: T) -> T {
    if square > F::zero() { square.sqrt() } else { T::zero() }
}
