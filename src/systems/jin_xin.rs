use crate::error::positive;
use crate::simd::Parameter;
use crate::{Eigenvectors, Error, FluxSystem, Precision, Real, Source, State};

/// Jin and Xin's (1995) relaxation of a scalar law `u_t + f(u)_x = 0`, for the state `(u, v)`:
///
/// ```text
/// u_t + v_x    = 0
/// v_t + a² u_x = (f(u) − v)/τ
/// ```
///
/// It tends to the scalar law as `τ → 0`, provided that `|f′(u)| ≤ a`.
///
/// It is its own [`Source`], which acts only if you also pass it to [`source`](crate::Builder::source).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct JinXin<S> {
    law: S,
    speed: Parameter,
    tau: f64,
}

impl<S> JinXin<S> {
    /// Takes the scalar law, the speed `a`, and `τ`.
    ///
    /// # Errors
    /// If `a` or `τ` is not positive and finite.
    pub fn new(law: S, speed: f64, tau: f64) -> Result<Self, Error> {
        Ok(Self {
            law,
            speed: Parameter::new(positive("the relaxation speed", speed)?),
            tau: positive("tau", tau)?,
        })
    }
}

impl<S: FluxSystem<1>> JinXin<S> {
    /// The state `(u, f(u))`.
    pub fn equilibrium(&self, u: f64) -> State<f64, 2> {
        [u, self.law.flux(&[u].into())[0]].into()
    }
}

impl<F: Precision, S: FluxSystem<1, F>> FluxSystem<2, F> for JinXin<S> {
    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, 2>) -> State<T, 2> {
        [u[1], u[0] * self.speed.get::<F>().powi(2)].into()
    }

    /// `(a²u² + v²)/2`, which the source may raise.
    fn entropy<T: Real<F>>(&self, u: &State<T, 2>) -> Option<T> {
        Some(super::half_square([u[0] * self.speed.get::<F>(), u[1]]))
    }

    #[inline(always)]
    fn wave_speed(&self, _u: &State<F, 2>) -> Option<F> {
        Some(self.speed.get::<F>())
    }

    #[inline(always)]
    fn eigenvectors<T: Real<F>>(&self, _u: &State<T, 2>) -> Option<Eigenvectors<T, 2>> {
        let [one, a, half] = [T::one(), self.speed.get::<F>().into(), T::from_f64(0.5)];
        let b = half / a;
        Some(
            Eigenvectors::new([[one, -a], [one, a]], [[half, -b], [half, b]])
                .with_contacts([true; 2]),
        )
    }
}

impl<F: Precision, S: FluxSystem<1, F>> Source<2, F> for JinXin<S> {
    #[inline(always)]
    fn rate<T: Real<F>>(&self, u: &State<T, 2>, _x: f64, _t: f64) -> State<T, 2> {
        let gap = self.law.flux(&[u[0]].into())[0] - u[1];
        [T::zero(), gap * F::from_f64(self.tau.recip())].into()
    }

    #[inline(always)]
    fn solve_implicit<T: Real<F>>(
        &self,
        u: &State<T, 2>,
        _x: f64,
        _t: f64,
        dt: f64,
    ) -> Option<State<T, 2>> {
        let gap = self.law.flux(&[u[0]].into())[0] - u[1];
        Some([u[0], u[1] + gap * F::from_f64(dt / (self.tau + dt))].into())
    }
}
