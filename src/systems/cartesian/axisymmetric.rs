use super::Euler;
use crate::state::{state, to_state};
use crate::systems::TwoGases;
use crate::traits::cartesian::System;
use crate::{Coefficient, Eigenvectors, IntoState, Precision, Real, State};

/// What a system in a plane must add to be [`Axisymmetric`].
///
/// ```
/// use monoflux::cartesian::{Hoop, System};
/// use monoflux::{Real, State};
///
/// /// Pressure and two velocities.
/// #[derive(Clone)]
/// struct Sound;
///
/// impl System<3, 2> for Sound {
///     fn flux<T: Real>(&self, axis: usize, u: &State<T, 3>) -> State<T, 3> {
///         self.hoop(axis, u) + State::from([u[1 + axis], T::zero(), T::zero()])
///     }
/// }
///
/// impl Hoop<3> for Sound {
///     fn hoop<T: Real>(&self, axis: usize, u: &State<T, 3>) -> State<T, 3> {
///         State::from_fn(|k, _| if k == 1 + axis { u[0] } else { T::zero() })
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say what pushes a ring of it outwards",
    note = "implement `cartesian::Hoop<M>`; for a fluid, `hoop` is the pressure in the momentum along its axis"
)]
pub trait Hoop<const M: usize, F: Precision = f64>: System<M, 2, F> {
    /// The term `g` in `(ru)_t + (r f_r)_r + (r f_z)_z = g`, if the radius `r` runs along this axis.
    ///
    /// For a fluid it is the pressure, in the momentum along that axis. It is zero in a conserved scalar. A swirl `w`
    /// adds `ρw²` to that momentum, and has `−ρvw` in its own, where `v` is the radial velocity.
    fn hoop<T: Real<F>>(&self, axis: usize, u: &State<T, M>) -> State<T, M>;
}

/// A system in a plane, turned about an axis. With the radius `r`, and `z` along that axis:
///
/// ```text
/// U = (ru, r),   (ru)_t + (r f_r)_r + (r f_z)_z = g
/// ```
///
/// `u` and `f` are the system's own, and `g` is its [`Hoop`]. The radius may run along either axis of the grid, and a side
/// at which it is zero must be a [`Wall`](crate::boundaries::Wall). What the system conserves is conserved, a uniform state at
/// rest stays so, and smooth flow is second order up to the axis. An `integral` times 2π is a total, and a source gives `r`
/// times its rate.
///
/// ```
/// use monoflux::cartesian::{Axisymmetric, Euler, Solver};
/// use monoflux::{Grid, boundaries::Wall};
///
/// let air = Euler::<2>::new(1.4)?;
/// let revolved = Axisymmetric::new(air);
/// let ball = |r: f64, z: f64| air.conserved(1.0, [0.0; 2], if r.hypot(z) < 0.3 { 10.0 } else { 1.0 });
/// let mut solver = Solver::builder(revolved, [Grid::new(0.0, 1.0, 20)?; 2])
///     .boundary(Wall)
///     .initial(|[r, z]| revolved.at_radius(r, ball(r, z)))
///     .build()?;
/// solver.advance_to(0.1)?;
/// assert!((solver.integral(|_, u| u[0])? - 0.5).abs() < 1e-14);
/// assert!(solver.greatest(|_, u| air.primitive(&revolved.in_plane(&u)).2)? < 10.0);
/// # Ok::<(), monoflux::Error>(())
/// ```
///
/// The system may have up to 31 components, and no coefficients of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axisymmetric<S, const M: usize>(S);

/// A number of components, as a type. With [`Before`], it lets the compiler infer `M + 1`.
#[derive(Debug)]
pub struct Count<const M: usize>;

/// It cannot be named from outside.
#[diagnostic::on_unimplemented(
    message = "an axisymmetric state has one component more than the system's own, which may have up to 31"
)]
pub trait Before<const N: usize> {}

macro_rules! counts {
    ($($m:literal)*) => {$(impl Before<{ $m + 1 }> for Count<$m> {})*};
}
counts!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31);

impl<S, const M: usize> Axisymmetric<S, M> {
    /// Turns this system.
    pub fn new(system: S) -> Self
    where
        S: Hoop<M>,
    {
        const {
            assert!(
                S::COEFFICIENTS.is_empty(),
                "a system with coefficients cannot be made axisymmetric"
            )
        };
        Self(system)
    }

    /// The state at this radius, from the system's own.
    pub fn at_radius<const N: usize>(&self, radius: f64, u: impl IntoState<M>) -> State<f64, N>
    where
        Count<M>: Before<N>,
    {
        weighted(&to_state(u), radius, radius)
    }

    /// The system's own state. Any tracers are passed over.
    #[inline(always)]
    pub fn in_plane<F: Precision, T: Real<F>, const N: usize>(
        &self,
        u: &State<T, N>,
    ) -> State<T, M> {
        const { assert!(N > M, "an axisymmetric state ends with its radius") };
        let inverse = u[N - 1].recip();
        state!(|k| u[k] * inverse)
    }
}

/// Some numbers times a radius, and then a last one.
#[inline(always)]
fn weighted<F: Precision, T: Real<F>, const M: usize, const N: usize>(
    numbers: &State<T, M>,
    radius: T,
    last: T,
) -> State<T, N> {
    state!(|k| if k < M { numbers[k] * radius } else { last })
}

impl<S: Hoop<M, F>, const M: usize, const N: usize, F: Precision> System<N, 2, F>
    for Axisymmetric<S, M>
where
    Count<M>: Before<N>,
{
    const COEFFICIENTS: &'static [Coefficient] = &[Coefficient::Radius];

    #[inline(always)]
    fn flux<T: Real<F>>(&self, axis: usize, u: &State<T, N>) -> State<T, N> {
        weighted(&self.0.flux(axis, &self.in_plane(u)), u[M], T::zero())
    }

    #[inline(always)]
    fn product<T: Real<F>>(
        &self,
        axis: usize,
        u: &State<T, N>,
        change: &State<T, N>,
    ) -> Option<State<T, N>> {
        let own = self.in_plane(u);
        let push = weighted(&self.0.hoop(axis, &own), -change[M], T::zero());
        Some(match self.0.product(axis, &own, &state!(|k| change[k] - own[k] * change[M])) {
            Some(product) => state!(|k| if k < M { push[k] + product[k] } else { push[k] }),
            None => push,
        })
    }

    #[inline(always)]
    fn product_between<T: Real<F>>(
        &self,
        axis: usize,
        left: &State<T, N>,
        right: &State<T, N>,
    ) -> Option<State<T, N>> {
        let (own, half) = ([self.in_plane(left), self.in_plane(right)], F::from_f64(0.5));
        let hoops = [self.0.hoop(axis, &own[0]), self.0.hoop(axis, &own[1])];
        let sum: State<T, M> = state!(|k| hoops[0][k] + hoops[1][k]);
        let (push, radius) =
            (weighted(&sum, (left[M] - right[M]) * half, T::zero()), (left[M] + right[M]) * half);
        Some(match self.0.product_between(axis, &own[0], &own[1]) {
            Some(product) => {
                state!(|k| if k < M { push[k] + product[k] * radius } else { push[k] })
            }
            None => push,
        })
    }

    #[inline(always)]
    fn level<T: Real<F>>(&self, u: &State<T, N>) -> Option<State<T, N>> {
        let own = self.in_plane(u);
        Some(state!(|k| if k < M { own[k] } else { u[k] }))
    }

    #[inline(always)]
    fn wave_speed(&self, axis: usize, u: &State<F, N>) -> Option<F> {
        self.0.wave_speed(axis, &self.in_plane(u))
    }

    #[inline(always)]
    fn admissible(&self, u: &State<F, N>) -> bool {
        (u[M] > F::zero()) & self.0.admissible(&self.in_plane(u))
    }

    #[inline(always)]
    fn speed_ceiling(&self, axis: usize, u: &State<F, N>) -> Option<F> {
        self.0.speed_ceiling(axis, &self.in_plane(u))
    }

    #[inline(always)]
    fn eigenvectors<T: Real<F>>(&self, axis: usize, u: &State<T, N>) -> Option<Eigenvectors<T, N>> {
        Some(self.0.eigenvectors(axis, &self.in_plane(u))?.with_coefficients())
    }

    fn entropy<T: Real<F>>(&self, u: &State<T, N>) -> Option<T> {
        Some(self.0.entropy(&self.in_plane(u))? * u[M])
    }

    #[inline(always)]
    fn settle<T: Real<F>>(&self, u: &State<T, N>) -> Option<State<T, N>> {
        Some(weighted(&self.0.settle(&self.in_plane(u))?, u[M], u[M]))
    }

    #[inline(always)]
    fn reflect<T: Real<F>>(&self, axis: usize, u: &State<T, N>) -> Option<State<T, N>> {
        let image = self.0.reflect(axis, &state!(|k| u[k]))?;
        Some(state!(|k| if k < M { image[k] } else { u[k] }))
    }
}

macro_rules! pushed_by_pressure {
    ($($system:ty: $m:literal),*) => {$(
        impl<F: Precision> Hoop<$m, F> for $system {
            #[inline(always)]
            fn hoop<T: Real<F>>(&self, axis: usize, u: &State<T, $m>) -> State<T, $m> {
                let pressure = self.primitive(u).2;
                state!(|k| if k == axis.saturating_add(1) { pressure } else { T::zero() })
            }
        }
    )*};
}

pushed_by_pressure!(Euler<2>: 4, TwoGases<2>: 5);
