use crate::error::positive;
use crate::simd::Parameter;
use crate::{Eigenvectors, Error, FluxSystem, Precision, Real, State};

/// Shallow water on a flat bed, for depth `h`, velocity `v` and gravity `g`:
///
/// ```text
/// u = (h, hv),   f = (hv, hv² + gh²/2)
/// ```
///
/// A state is admissible if `h ≥ 0`, so the bed may be dry. Water too thin for `h²` to be a normal
/// number (below 1.5e-154 in `f64`, 1.1e-19 in `f32`) keeps its mass, but is taken to be at rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShallowWater {
    gravity: Parameter,
}

impl ShallowWater {
    /// Takes `g`.
    ///
    /// # Errors
    /// If it is not positive and finite.
    pub fn new(gravity: f64) -> Result<Self, Error> {
        Ok(Self { gravity: Parameter::new(positive("gravity", gravity)?) })
    }

    /// `g`.
    pub fn gravity(&self) -> f64 {
        self.gravity.get()
    }

    #[inline(always)]
    pub(super) fn gravity_in<F: Precision>(&self) -> F {
        self.gravity.get()
    }

    /// The state of water with this depth and velocity.
    pub fn conserved(&self, depth: f64, velocity: f64) -> State<f64, 2> {
        [depth, depth * velocity].into()
    }

    /// The depth and velocity of a state.
    #[inline(always)]
    pub fn primitive<F: Precision, T: Real<F>>(&self, u: &State<T, 2>) -> [T; 2] {
        [u[0], velocity(u[0], u[1])]
    }
}

#[inline(always)]
pub(super) fn velocity<F: Precision, T: Real<F>>(depth: T, discharge: T) -> T {
    if is_wet(depth) { discharge / depth } else { T::zero() }
}

#[inline(always)]
pub(super) fn is_wet<F: Precision, T: Real<F>>(depth: T) -> bool {
    depth.value() > F::MIN_POSITIVE.sqrt()
}

impl<F: Precision> FluxSystem<2, F> for ShallowWater {
    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, 2>) -> State<T, 2> {
        let [h, v] = self.primitive(u);
        let discharge = if is_wet(h) { u[1] } else { T::zero() };
        [discharge, discharge * v + h * h * (self.gravity.get::<F>() * F::from_f64(0.5))].into()
    }

    /// The energy, `(hv² + gh²)/2`.
    fn entropy<T: Real<F>>(&self, u: &State<T, 2>) -> Option<T> {
        let [h, v] = self.primitive(u);
        Some((u[1] * v + h * h * self.gravity.get::<F>()) * F::from_f64(0.5))
    }

    #[inline(always)]
    fn wave_speed(&self, u: &State<F, 2>) -> Option<F> {
        let [h, v] = self.primitive(u);
        Some(v.abs() + (h * self.gravity.get::<F>()).sqrt())
    }

    /// The Riemann invariants `v ± 2√(gh)` never leave their range.
    #[inline(always)]
    fn speed_ceiling(&self, u: &State<F, 2>) -> Option<F> {
        let [h, v] = self.primitive(u);
        Some(v.abs() + (h * self.gravity.get::<F>()).sqrt() * F::from_f64(2.0))
    }

    #[inline(always)]
    fn admissible(&self, u: &State<F, 2>) -> bool {
        u[0] >= F::zero()
    }

    #[inline(always)]
    fn eigenvectors<T: Real<F>>(&self, u: &State<T, 2>) -> Option<Eigenvectors<T, 2>> {
        let one = T::one();
        let [h, v] = self.primitive(u);
        let c = (h * self.gravity.get::<F>()).sqrt();
        let scale = (c + c).recip();
        // The two waves merge as the bed dries, and projecting on them would amplify round-off.
        let vectors = if is_wet(h) & (c.value() > v.value().abs() * F::EPSILON.sqrt()) {
            Eigenvectors::new(
                [[one, v - c], [one, v + c]],
                [[(v + c) * scale, -scale], [(c - v) * scale, scale]],
            )
        } else {
            Eigenvectors::identity()
        };
        Some(vectors.with_contacts([false; 2]))
    }

    #[inline(always)]
    fn reflect<T: Real<F>>(&self, u: &State<T, 2>) -> Option<State<T, 2>> {
        Some([u[0], -u[1]].into())
    }
}
