use crate::state::state;
use crate::traits::cartesian::System;
use crate::{Coefficient, Eigenvectors, FluxSystem, Precision, Real, State};

/// A given velocity field `v`, to carry [tracers](crate::Builder::tracers) in one, two or three dimensions:
///
/// ```text
/// u = (ρ, v),   ρ_t + ∇·(ρv) = 0
/// ```
///
/// The velocity's components are coefficients. Start the density `ρ` at 1, and read a tracer's fraction as its amount
/// over `ρ`. A sweep along one axis compresses even a flow that has no divergence. The density takes that up, so that a
/// constant fraction stays constant and totals are exact (Easter, 1993).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Wind;

/// `$along` is the component of the velocity along the line.
macro_rules! blowing {
    ($m:literal, $($axis:ident)?, $along:expr) => {
        const COEFFICIENTS: &'static [Coefficient] = &[Coefficient::Height; $m - 1];

        #[inline(always)]
        fn flux<T: Real<F>>(&self, $($axis: usize,)? u: &State<T, $m>) -> State<T, $m> {
            let velocity = u.get($along).copied().unwrap_or(T::from_f64(f64::NAN));
            state!(|k| if k == 0 { u[0] * velocity } else { T::zero() })
        }

        #[inline(always)]
        fn wave_speed(&self, $($axis: usize,)? u: &State<F, $m>) -> Option<F> {
            u.get($along).copied()
        }

        #[inline(always)]
        fn admissible(&self, u: &State<F, $m>) -> bool {
            u[0] >= F::zero()
        }

        #[inline(always)]
        fn eigenvectors<T: Real<F>>(&self, $($axis: usize,)? _: &State<T, $m>) -> Option<Eigenvectors<T, $m>> {
            // It is not called a contact, since that would steepen what the sweeps leave of the density.
            ($along < $m).then(|| Eigenvectors::identity().with_contacts([false; $m]).with_shear([false; $m]))
        }

        #[inline(always)]
        fn reflect<T: Real<F>>(&self, $($axis: usize,)? u: &State<T, $m>) -> Option<State<T, $m>> {
            ($along < $m).then(|| state!(|k| if k == $along { -u[k] } else { u[k] }))
        }
    };
}

impl<F: Precision> FluxSystem<2, F> for Wind {
    blowing!(2, , 1);
}

impl<F: Precision> System<3, 2, F> for Wind {
    blowing!(3, axis, axis.saturating_add(1));
}

impl<F: Precision> System<4, 3, F> for Wind {
    blowing!(4, axis, axis.saturating_add(1));
}
