//! The fourth-order stepper. It uses public traits alone.

use super::StagedKind;
use crate::cubic::uniform::fourth_order;
use crate::state::state;
use crate::{FluxSystem, FluxSystemExt, Neighbours, Precision, Real, StagedStepper, State};

/// Fourth order in space and time where the flow is smooth, from the flux alone.
/// [`Builder::fourth_order`](crate::Builder::fourth_order) sets it up.
///
/// Two evaluations of COS2's `A A s` stand in for the flux's higher derivatives. With `D` the
/// fourth-order difference times `Δx`, and states that are point values:
///
/// ```text
/// φ  = f(v) − (λ/4) A(v) A(v) D v
/// v* = v − (λ/2) D φ
/// f̄  = (f(v) + 2φ − λ A(v*) A(v*) D v*)/3
/// s  = (22(v[i+1] − v[i−1]) − 3(v[i+2] − v[i−2]))/32
/// g  = f̄ − (f̄[i+2] − 2f̄[i] + f̄[i−2])/96
/// ```
///
/// It is linearly stable up to a Courant number of 1. Where the data are rough, `s` and `g` blend into
/// those of the scheme's own reconstruction and stepper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cos4;

/// The indices of the stages.
const PHI: usize = 0;
const HALFWAY: usize = 1;
const MEAN_FLUX: usize = 2;

impl<const M: usize, F: Precision> StagedStepper<M, F> for Cos4 {
    const STAGES: &'static [usize] = &[2, 2, 2];
    const REACH: usize = 2;

    fn kind(&self) -> StagedKind {
        StagedKind::Cos4
    }

    #[inline(always)]
    fn stage<T: Real<F>>(
        &self,
        stage: usize,
        system: &impl FluxSystem<M, F>,
        near: &impl Neighbours<T, M, F>,
    ) -> State<T, M> {
        let (v, lambda) = (near.value(0), near.lambda());
        match stage {
            PHI => {
                let slope =
                    difference([near.value(-2), near.value(-1), near.value(1), near.value(2)]);
                let (f, a_s) = system.flux_and_derivative(&v, &slope);
                let a_a_s = system.derivative(&v, &a_s);
                state!(|k| f[k] - a_a_s[k] * (lambda * F::from_f64(0.25)))
            }
            HALFWAY => {
                let change = difference_of_stage(near, PHI);
                state!(|k| v[k] - change[k] * (lambda * F::from_f64(0.5)))
            }
            _ => {
                let (f, phi, halfway) =
                    (system.flux(&v), near.stage(PHI, 0), near.stage(HALFWAY, 0));
                let a_s = system.derivative(&halfway, &difference_of_stage(near, HALFWAY));
                let a_a_s = system.derivative(&halfway, &a_s);
                let third = F::from_f64(1.0 / 3.0);
                state!(|k| phi[k] + (f[k] - phi[k] - a_a_s[k] * lambda) * third)
            }
        }
    }

    #[inline(always)]
    fn slope_and_flux<T: Real<F>>(
        &self,
        _: &impl FluxSystem<M, F>,
        near: &impl Neighbours<T, M, F>,
    ) -> [State<T, M>; 2] {
        let [a, b, d, e] = [near.value(-2), near.value(-1), near.value(1), near.value(2)];
        let slope =
            state!(|k| (d[k] - b[k]) * F::from_f64(22.0 / 32.0)
                - (e[k] - a[k]) * F::from_f64(3.0 / 32.0));
        // The nearest neighbours would be more accurate, but stable only up to a Courant number of 6/7.
        let [behind, here, ahead] =
            [near.stage(MEAN_FLUX, -2), near.stage(MEAN_FLUX, 0), near.stage(MEAN_FLUX, 2)];
        let flux =
            state!(|k| here[k]
                - ((ahead[k] + behind[k]) - (here[k] + here[k])) * F::from_f64(1.0 / 96.0));
        [
            blend(&slope, &near.slope(0), near.roughness(0)),
            blend(&flux, &near.flux(0), near.roughness(0)),
        ]
    }
}

#[inline(always)]
fn difference<F: Precision, T: Real<F>, const M: usize>(
    [a, b, d, e]: [State<T, M>; 4],
) -> State<T, M> {
    state!(|k| fourth_order([a[k], b[k], d[k], e[k]]))
}

#[inline(always)]
fn difference_of_stage<F: Precision, T: Real<F>, const M: usize>(
    near: &impl Neighbours<T, M, F>,
    stage: usize,
) -> State<T, M> {
    difference([
        near.stage(stage, -2),
        near.stage(stage, -1),
        near.stage(stage, 1),
        near.stage(stage, 2),
    ])
}

/// At a jump the smooth result may be NaN, and must then have no part.
#[inline(always)]
fn blend<F: Precision, T: Real<F>, const M: usize>(
    smooth: &State<T, M>,
    rough: &State<T, M>,
    roughness: T,
) -> State<T, M> {
    state!(|k| if roughness < F::one() {
        smooth[k] + (rough[k] - smooth[k]) * roughness
    } else {
        rough[k]
    })
}
