use crate::state::state;
use crate::{Coefficient, Eigenvectors, FluxSystem, Precision, Real, State};

/// Sound in a medium whose density `ρ` and modulus `K` vary, smoothly or in layers:
///
/// ```text
/// u = (ε, ρv, ρ, 1/K),   ε_t − v_x = 0,   (ρv)_t − σ_x = 0,   σ = Kε
/// ```
///
/// `ε` is the strain, `v` the velocity and `σ` the stress, which is minus the pressure. The
/// compliance `1/K` is the coefficient, since that is what two layers in series average.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LayeredAcoustics;

impl LayeredAcoustics {
    /// The state with this stress and velocity, where the medium has this density and modulus.
    pub fn conserved(
        &self,
        stress: f64,
        velocity: f64,
        density: f64,
        modulus: f64,
    ) -> State<f64, 4> {
        [stress / modulus, density * velocity, density, modulus.recip()].into()
    }

    /// The stress and velocity of a state.
    #[inline(always)]
    pub fn primitive<F: Precision, T: Real<F>>(&self, u: &State<T, 4>) -> [T; 2] {
        [u[0] * u[3].recip(), u[1] * u[2].recip()]
    }
}

impl<F: Precision> FluxSystem<4, F> for LayeredAcoustics {
    const COEFFICIENTS: &'static [Coefficient] = &[Coefficient::Factor; 2];

    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, 4>) -> State<T, 4> {
        let [stress, velocity] = self.primitive(u);
        [-velocity, -stress, T::zero(), T::zero()].into()
    }

    /// The energy, `(σε + ρv²)/2`.
    fn entropy<T: Real<F>>(&self, u: &State<T, 4>) -> Option<T> {
        let [stress, velocity] = self.primitive(u);
        Some((stress * u[0] + velocity * u[1]) * F::from_f64(0.5))
    }

    #[inline(always)]
    fn level<T: Real<F>>(&self, u: &State<T, 4>) -> Option<State<T, 4>> {
        let [stress, velocity] = self.primitive(u);
        Some([stress, velocity, u[2], u[3]].into())
    }

    #[inline(always)]
    fn wave_speed(&self, u: &State<F, 4>) -> Option<F> {
        Some((u[2] * u[3]).sqrt().recip())
    }

    #[inline(always)]
    fn admissible(&self, u: &State<F, 4>) -> bool {
        (u[2] > F::zero()) & (u[3] > F::zero())
    }

    #[inline(always)]
    fn eigenvectors<T: Real<F>>(&self, u: &State<T, 4>) -> Option<Eigenvectors<T, 4>> {
        let (one, half, impedance) = (T::one(), T::from_f64(0.5), (u[2] / u[3]).sqrt());
        let weight = half / impedance;
        let waves = Eigenvectors::new(
            [[one, impedance], [one, -impedance]],
            [[half, weight], [half, -weight]],
        );
        Some(waves.with_contacts([true; 2]).with_coefficients())
    }

    #[inline(always)]
    fn reflect<T: Real<F>>(&self, u: &State<T, 4>) -> Option<State<T, 4>> {
        Some(state!(|k| if k == 1 { -u[k] } else { u[k] }))
    }
}
