//! A system with its type erased, for the layers that ask about one state at a time.

use crate::real::Differentiable;
use crate::state::state;
use crate::traits::levels::Levels;
use crate::{Block, Coefficient, Eigenvectors, FluxSystem, FluxSystemExt, Precision, State};

#[cfg_attr(not(feature = "testing"), expect(dead_code, reason = "only an audit asks all this"))]
pub(crate) trait Model<F: Precision, const M: usize>: Send + Sync {
    fn dual_flux(&self, u: &State<F::Dual, M>) -> State<F::Dual, M>;

    /// The matrix whose waves a step uses.
    fn jacobian(&self, u: &State<F, M>) -> Block<F, M>;

    fn given_jacobian(&self, u: &State<F, M>) -> Option<Block<F, M>>;

    /// Whether it has neither coefficients nor a product.
    fn is_plain(&self) -> bool;

    fn coefficients(&self) -> &'static [Coefficient];

    fn has_level(&self, u: &State<F, M>) -> bool;

    /// Whether it says for itself how a cell is shared between its halves.
    fn shares_cells(&self, u: &State<F, M>) -> bool;

    fn has_product(&self, u: &State<F, M>) -> bool;

    fn given_wave_speed(&self, u: &State<F, M>) -> Option<F>;

    fn given_eigenvectors(&self, u: &State<F, M>) -> Option<Eigenvectors<F, M>>;

    fn mirror_image(&self, u: &State<F, M>) -> Option<State<F, M>>;

    fn given_product(&self, u: &State<F, M>, change: &State<F, M>) -> Option<State<F, M>>;

    fn given_entropy(&self, u: &State<F, M>) -> Option<F>;

    /// Its derivative along a direction.
    fn entropy_slope(&self, u: &State<F, M>, along: &State<F, M>) -> Option<F>;

    /// Its second derivative by two components.
    fn entropy_curvature(&self, u: &State<F, M>, by: [usize; 2]) -> Option<F>;
}

impl<S: FluxSystem<M, F>, F: Precision, const M: usize> Model<F, M> for S {
    fn dual_flux(&self, u: &State<F::Dual, M>) -> State<F::Dual, M> {
        self.flux(u)
    }

    fn jacobian(&self, u: &State<F, M>) -> Block<F, M> {
        self.wave_matrix(u)
    }

    fn given_jacobian(&self, u: &State<F, M>) -> Option<Block<F, M>> {
        FluxSystem::jacobian(self, u)
    }

    fn is_plain(&self) -> bool {
        S::IS_PLAIN
    }

    fn coefficients(&self) -> &'static [Coefficient] {
        S::COEFFICIENTS
    }

    fn shares_cells(&self, u: &State<F, M>) -> bool {
        self.straddle(u, &State::zeros()).is_some() || self.fit_slope(u, &State::zeros()).is_some()
    }

    fn has_level(&self, u: &State<F, M>) -> bool {
        self.level(u).is_some()
    }

    fn has_product(&self, u: &State<F, M>) -> bool {
        self.product(u, u).is_some() || self.product_between(u, u).is_some()
    }

    fn given_wave_speed(&self, u: &State<F, M>) -> Option<F> {
        self.wave_speed(u)
    }

    fn given_eigenvectors(&self, u: &State<F, M>) -> Option<Eigenvectors<F, M>> {
        self.eigenvectors(u)
    }

    fn mirror_image(&self, u: &State<F, M>) -> Option<State<F, M>> {
        self.reflect(u)
    }

    fn given_product(&self, u: &State<F, M>, change: &State<F, M>) -> Option<State<F, M>> {
        self.product(u, change)
    }

    fn given_entropy(&self, u: &State<F, M>) -> Option<F> {
        self.entropy(u)
    }

    fn entropy_slope(&self, u: &State<F, M>, along: &State<F, M>) -> Option<F> {
        Some(F::split(self.entropy(&state!(|k| u[k].with_tangent(along[k])))?).1)
    }

    fn entropy_curvature(&self, u: &State<F, M>, [i, j]: [usize; 2]) -> Option<F> {
        let unit = |is_one: bool| F::from_f64(is_one.into());
        let u = state!(|k| u[k].with_tangent(unit(k == i)).with_tangent(unit(k == j).into()));
        Some(F::split(F::Dual::split(self.entropy(&u)?).1).1)
    }
}
