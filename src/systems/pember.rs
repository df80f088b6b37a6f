use crate::error::{finite, positive};
use crate::simd::Parameter;
use crate::{Error, FluxSystem, Precision, Real, Source, State};

/// Pember's (1993) model of stiff relaxation, for the state `(w, z)`:
///
/// ```text
/// w_t + (u²/2 + a w)_x = 0
/// z_t + (a z)_x        = −(z − m(u − u0))/τ,    u = w − q0 z
/// ```
///
/// The frozen wave speeds are `a` and `u + a`. In equilibrium the speed is `u/(1 + m q0) + a`.
/// Borisov and Mond print the source with the opposite sign, which is unstable.
///
/// It is its own [`Source`], which acts only if you also pass it to [`source`](crate::Builder::source).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pember {
    pub(crate) a: Parameter,
    /// `1/τ`.
    frequency: Parameter,
    q0: Parameter,
    m: Parameter,
    u0: Parameter,
}

impl Pember {
    /// Takes `a` and `τ`, with the rarefaction test's `q0 = m = −1` and `u0 = 3`.
    ///
    /// # Errors
    /// If either is not finite, or `τ` is not positive.
    pub fn new(a: f64, tau: f64) -> Result<Self, Error> {
        Ok(Self {
            a: Parameter::new(finite("a", a)?),
            frequency: Parameter::new(positive("tau", tau)?.recip()),
            q0: Parameter::new(-1.0),
            m: Parameter::new(-1.0),
            u0: Parameter::new(3.0),
        })
    }

    /// Sets the other constants.
    ///
    /// # Errors
    /// If one is not finite, or `1 + m q0` is not positive, so that `z` would not relax.
    pub fn with_constants(self, q0: f64, m: f64, u0: f64) -> Result<Self, Error> {
        let model = Self {
            q0: Parameter::new(finite("q0", q0)?),
            m: Parameter::new(finite("m", m)?),
            u0: Parameter::new(finite("u0", u0)?),
            ..self
        };
        positive("1 + m·q0", model.relaxation_factor())?;
        Ok(model)
    }

    /// The state in equilibrium that has this `u`.
    pub fn equilibrium(&self, u: f64) -> State<f64, 2> {
        let z = self.m.get::<f64>() * (u - self.u0.get::<f64>());
        [u + self.q0.get::<f64>() * z, z].into()
    }

    /// `u = w − q0 z`.
    #[inline(always)]
    pub fn u<F: Precision, T: Real<F>>(&self, state: &State<T, 2>) -> T {
        state[0] - state[1] * self.q0.get::<F>()
    }

    pub(crate) fn relaxation_factor(&self) -> f64 {
        1.0 + self.m.get::<f64>() * self.q0.get::<f64>()
    }
}

impl<F: Precision> FluxSystem<2, F> for Pember {
    #[inline(always)]
    fn flux<T: Real<F>>(&self, state: &State<T, 2>) -> State<T, 2> {
        let (u, a) = (self.u(state), self.a.get::<F>());
        [u * u * F::from_f64(0.5) + state[0] * a, state[1] * a].into()
    }

    /// `(u² + z²)/2`, which the source may raise.
    fn entropy<T: Real<F>>(&self, state: &State<T, 2>) -> Option<T> {
        Some(super::half_square([self.u(state), state[1]]))
    }

    #[inline(always)]
    fn wave_speed(&self, state: &State<F, 2>) -> Option<F> {
        let a = self.a.get::<F>();
        Some(a.abs().greater((self.u(state) + a).abs()))
    }
}

impl<F: Precision> Source<2, F> for Pember {
    #[inline(always)]
    fn rate<T: Real<F>>(&self, state: &State<T, 2>, _x: f64, _t: f64) -> State<T, 2> {
        let target = (self.u(state) - self.u0.get::<F>()) * self.m.get::<F>();
        [T::zero(), (target - state[1]) * self.frequency.get::<F>()].into()
    }
}
