//! A system with its type erased, for the layers that ask about one state at a time.

use crate::traits::levels::Levels;
use crate::{Block, Eigenvectors, FluxSystem, FluxSystemExt, Precision, State};

#[cfg_attr(not(feature = "testing"), expect(dead_code, reason = "only an audit asks all this"))]
pub(crate) trait Model<F: Precision, const M: usize>: Send + Sync {
    fn dual_flux(&self, u: &State<F::Dual, M>) -> State<F::Dual, M>;

    /// The matrix whose waves a step uses.
    fn jacobian(&self, u: &State<F, M>) -> Block<F, M>;

    fn given_jacobian(&self, u: &State<F, M>) -> Option<Block<F, M>>;

    /// Whether it has neither coefficients nor a product.
    fn is_plain(&self) -> bool;

    fn has_product(&self, u: &State<F, M>) -> bool;

    fn given_wave_speed(&self, u: &State<F, M>) -> Option<F>;

    fn given_eigenvectors(&self, u: &State<F, M>) -> Option<Eigenvectors<F, M>>;

    fn mirror_image(&self, u: &State<F, M>) -> Option<State<F, M>>;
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
}
