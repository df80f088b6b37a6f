//! The flux `f(u)`, and what is derived from it.

use super::coefficient::{Coefficient, Straddle};
use super::spectral_bound::spectral_bound;
use crate::state::{apply, array_from_fn, block, differentiate, directional, matrix_work, state};
use crate::{Block, Eigenvectors, Precision, Real, State};

/// A hyperbolic system `u_t + f(u)_x = 0` of `M` components.
///
/// Only [`flux`](Self::flux) is required: the Jacobian and a wave speed are derived from it. Each
/// other method says what overriding it gains.
///
/// ```
/// use monoflux::prelude::*;
///
/// struct Traffic { top_speed: f64 }
///
/// impl FluxSystem<1> for Traffic {
///     fn flux<T: Real>(&self, u: &State<T, 1>) -> State<T, 1> {
///         [u[0] * (T::one() - u[0]) * self.top_speed].into()
///     }
/// }
/// assert_eq!(Traffic { top_speed: 2.0 }.max_speed(&[0.25].into()), 1.0);
/// ```
///
/// The methods are also called on trial states that are not admissible, or not finite. They must not
/// panic there: return NaN, and the guard or an error takes over.
///
/// The solver calls these methods in loops that the compiler vectorises if it inlines them. Short
/// ones are inlined unasked; mark longer ones, and what they call, `#[inline(always)]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a flux system of {M} components in `{F}`",
    note = "implement `FluxSystem<M>` with `fn flux<T: Real>(&self, u: &State<T, M>) -> State<T, M>`",
    note = "if it is a `Result`, add `?`; a closure goes in `monoflux::plain::Flux::new(..)`",
    note = "for `f32`, start from `Solver::<M, f32>::builder_with_precision`"
)]
pub trait FluxSystem<const M: usize, F: Precision = f64>: Send + Sync + 'static {
    /// What the last components are, if they are coefficients that vary in `x` and never change.
    ///
    /// Give their values with the initial states. Their flux is not used, and a source must leave
    /// them alone. A step can be differentiated by them, as by any component.
    const COEFFICIENTS: &'static [Coefficient] = &[];

    /// Set this to use a [`product`](Self::product) in a system that has no coefficients.
    const NON_CONSERVATIVE: bool = false;

    /// The flux `f(u)`.
    fn flux<T: Real<F>>(&self, u: &State<T, M>) -> State<T, M>;

    /// The speed of the fastest wave at `u`, in either direction, or a bound on it.
    ///
    /// Giving it makes a step faster. With `None` it is bounded from the Jacobian, at the nodes
    /// and halfway between them. If a system's flux is not convex, give a bound that also covers
    /// the states between two neighbours. Scalar laws are always probed between the nodes.
    #[inline(always)]
    fn wave_speed(&self, _u: &State<F, M>) -> Option<F> {
        None
    }

    /// Whether `u` is physical, such as a gas state with positive density and pressure.
    ///
    /// The guard keeps the solution in this set, which should be convex. States that are not
    /// finite are refused in any case.
    #[inline(always)]
    fn admissible(&self, _u: &State<F, M>) -> bool {
        true
    }

    /// A speed that no wave between `u` and a slower neighbour can pass.
    ///
    /// The guard also acts where a new state is faster than this for both of its parents. That
    /// stops a velocity from running away where it is the ratio of two vanishing components, as in
    /// a film of water, which would be admissible but would shorten every step. While any state
    /// has one, automatic steps stay just under a Courant number of 1.
    #[inline(always)]
    fn speed_ceiling(&self, _u: &State<F, M>) -> Option<F> {
        None
    }

    /// A hand-written Jacobian `∂f/∂u`, to be used in place of dual numbers.
    #[inline(always)]
    fn jacobian<T: Real<F>>(&self, _u: &State<T, M>) -> Option<Block<T, M>> {
        None
    }

    /// The Jacobian's eigenvectors, for limiting by wave.
    ///
    /// With `None` they are computed, which is slower, and much slower for more than three
    /// components. Where they degenerate, as in a dry state, return the identity: that node is then
    /// limited by component. With coefficients, give the waves at fixed coefficients, through
    /// [`with_coefficients`](Eigenvectors::with_coefficients).
    #[inline(always)]
    fn eigenvectors<T: Real<F>>(&self, _u: &State<T, M>) -> Option<Eigenvectors<T, M>> {
        None
    }

    /// A convex entropy `η(u)`: a quantity that smooth solutions conserve, and whose total no shock raises.
    /// The energy of shallow water is one, and so is minus the physical entropy of a gas.
    ///
    /// No step uses it. With it, a solver can [tell](crate::Solver::entropy_excess) whether its scheme keeps
    /// the second law. It must be finite on every admissible state, and the same in a wall's mirror. With
    /// coefficients, it must be strictly convex in the other components.
    fn entropy<T: Real<F>>(&self, _u: &State<T, M>) -> Option<T> {
        None
    }

    /// `B(u)·change`, for a system `u_t + f(u)_x + B(u) u_x = q/τ`.
    #[inline(always)]
    fn product<T: Real<F>>(&self, _u: &State<T, M>, _change: &State<T, M>) -> Option<State<T, M>> {
        None
    }

    /// The product's integral from one state to another. By default `B` is taken at their mean.
    ///
    /// Between two states at rest, it must cancel the difference of their fluxes.
    #[inline(always)]
    fn product_between<T: Real<F>>(
        &self,
        left: &State<T, M>,
        right: &State<T, M>,
    ) -> Option<State<T, M>> {
        let [mean, difference] = mean_and_difference(left, right);
        self.product(&mean, &difference)
    }

    /// For a system with coefficients, variables that are the same everywhere in a state at rest,
    /// such as the height of the water's surface. Those states are then kept to round-off.
    ///
    /// Variable `k` must depend on component `k`, and those of the coefficients are not used. A
    /// step is quicker if the mean of two states at rest is at rest too, and a system that gives
    /// [`straddle`](Self::straddle) or [`fit_slope`](Self::fit_slope) must see to that.
    #[inline(always)]
    fn level<T: Real<F>>(&self, _u: &State<T, M>) -> Option<State<T, M>> {
        None
    }

    /// For a system with coefficients, a cell's slope in place of the one that its level variables give.
    ///
    /// A cell whose edges `u ∓ slope/2` are not admissible gets no slope. Override this to keep more
    /// of it, as at a shore. At rest, the level variables must stay without one.
    #[inline(always)]
    fn fit_slope<T: Real<F>>(&self, _u: &State<T, M>, _slope: &State<T, M>) -> Option<State<T, M>> {
        None
    }

    /// How a cell of mean state `u` that lies across a face is shared between its halves.
    ///
    /// `slope` would share it by the level variables, and its coefficients must be kept. Override
    /// this if a half could then be inadmissible, or be drained by the mean state's flux, as at a
    /// shore or a narrow throat.
    #[inline(always)]
    fn straddle<T: Real<F>>(
        &self,
        _u: &State<T, M>,
        _slope: &State<T, M>,
    ) -> Option<Straddle<T, M>> {
        None
    }

    /// A new state without what it cannot hold, such as the discharge of a dry cell. That would lie there
    /// unseen, and give the first thin water to arrive an absurd speed. Only a system with coefficients or
    /// a product is asked.
    #[inline(always)]
    fn settle<T: Real<F>>(&self, _u: &State<T, M>) -> Option<State<T, M>> {
        None
    }

    /// Whether a coefficient makes two neighbouring states so unlike that the [`level`](Self::level)
    /// variables of both should get no slope. A slope that is slight in deep water is violent in the
    /// shallows beside it. A [`Factor`](Coefficient::Factor) that jumps is seen to without this.
    #[inline(always)]
    fn is_abrupt(&self, _left: &State<F, M>, _right: &State<F, M>) -> bool {
        false
    }

    /// For a layer of fluid on a bed, such as a river, the gravity `g` that gives its waves the speed `√(gh)`.
    ///
    /// Its shores, steps and films are then stepped without staggering, by a method that holds them to the
    /// second law. The first component must be the depth `h`, and the first [`Height`](Coefficient::Height) the
    /// bed `b`. The first that [`reflect`](Self::reflect) reverses is the discharge, and the other unknowns are
    /// carried along. The [`level`](Self::level) must be `h + b`.
    ///
    /// A system that forwards [`straddle`](Self::straddle) to a `River` has that river's by default.
    fn layer_gravity(&self) -> Option<F> {
        self.straddle(&State::repeat(F::one()), &State::zeros())?.layer_gravity
    }

    /// The state as seen in a mirror, which a [`Wall`](crate::boundaries::Wall) needs.
    ///
    /// It must be linear in `u`, and so give `Some` for every `u`, admissible or not. Usually it
    /// negates the momentum.
    #[inline(always)]
    fn reflect<T: Real<F>>(&self, _u: &State<T, M>) -> Option<State<T, M>> {
        None
    }

    /// How many other axes there are, for a system that is one axis of several.
    #[doc(hidden)]
    const OTHER_AXES: usize = 0;

    /// [`transport`](FluxSystemExt::transport) along one of those.
    #[doc(hidden)]
    #[inline(always)]
    fn transport_across<T: Real<F>>(
        &self,
        _other_axis: usize,
        _u: &State<T, M>,
        _change: &State<T, M>,
    ) -> State<T, M> {
        state!(|_| T::zero())
    }
}

#[inline(always)]
pub(super) fn mean_and_difference<F: Precision, T: Real<F>, const M: usize>(
    left: &State<T, M>,
    right: &State<T, M>,
) -> [State<T, M>; 2] {
    [state!(|k| (left[k] + right[k]) * F::from_f64(0.5)), state!(|k| right[k] - left[k])]
}

/// The sum of the two, with nothing in the last components, which are coefficients.
#[inline(always)]
pub(super) fn with_product<F: Precision, T: Real<F>, const M: usize>(
    by_flux: State<T, M>,
    product: Option<State<T, M>>,
    coefficients: usize,
) -> State<T, M> {
    state!(|k| match product {
        _ if k >= M - coefficients => T::zero(),
        Some(product) => by_flux[k] + product[k],
        None => by_flux[k],
    })
}

/// What every [`FluxSystem`] can compute, from its overrides or else from its flux.
pub trait FluxSystemExt<const M: usize, F: Precision = f64>: FluxSystem<M, F> {
    /// The flux `f(u)` and the product `A·direction`, where `A = ∂f/∂u`. No matrix is formed.
    #[inline(always)]
    fn flux_and_derivative<T: Real<F>>(
        &self,
        u: &State<T, M>,
        direction: &State<T, M>,
    ) -> (State<T, M>, State<T, M>) {
        matrix_work!(M, {
            match self.jacobian(u) {
                Some(jacobian) => (self.flux(u), apply(&jacobian, direction)),
                None => directional(
                    #[inline(always)]
                    |u| self.flux(u),
                    u,
                    direction,
                ),
            }
        })
    }

    /// The product `A·direction`.
    #[inline(always)]
    fn derivative<T: Real<F>>(&self, u: &State<T, M>, direction: &State<T, M>) -> State<T, M> {
        self.flux_and_derivative(u, direction).1
    }

    /// The matrix `A = ∂f/∂u`.
    #[inline(always)]
    fn jacobian_matrix<T: Real<F>>(&self, u: &State<T, M>) -> Block<T, M> {
        matrix_work!(M, {
            match self.jacobian(u) {
                Some(jacobian) => jacobian,
                None => differentiate(
                    #[inline(always)]
                    |u| self.flux(u),
                    u,
                ),
            }
        })
    }

    /// `(A + B)·change`, where `B` is the system's [`product`](FluxSystem::product), if it has one.
    #[inline(always)]
    fn transport<T: Real<F>>(&self, u: &State<T, M>, change: &State<T, M>) -> State<T, M> {
        with_product(self.derivative(u, change), self.product(u, change), Self::COEFFICIENTS.len())
    }

    /// `A + B` at fixed coefficients, whose eigenvalues are the speeds of the waves.
    #[inline(always)]
    fn wave_matrix<T: Real<F>>(&self, u: &State<T, M>) -> Block<T, M> {
        if const { Self::COEFFICIENTS.is_empty() && !Self::NON_CONSERVATIVE } {
            return self.jacobian_matrix(u);
        }
        matrix_work!(M, {
            let columns: [_; M] = array_from_fn(
                #[inline(always)]
                |j| self.transport(u, &state!(|k| if k == j { T::one() } else { T::zero() })),
            );
            block!(|i, j| if j < M - Self::COEFFICIENTS.len() { columns[j][i] } else { T::zero() })
        })
    }

    /// The wave speed that the solver uses at `u`.
    ///
    /// Without an override it is a bound on the size of the Jacobian's eigenvalues: exact for one
    /// or two components, and at most 10% high for up to 16.
    #[inline(always)]
    fn max_speed(&self, u: &State<F, M>) -> F {
        match self.wave_speed(u) {
            Some(speed) => speed.abs(),
            None => matrix_work!(M, { spectral_bound(&self.wave_matrix(u)) }),
        }
    }
}

impl<const M: usize, F: Precision, S: FluxSystem<M, F>> FluxSystemExt<M, F> for S {}
