use super::{existing, no_flux};
use crate::state::{array_from_fn, block, state};
use crate::traits::cartesian::System;
use crate::{Eigenvectors, Error, FluxSystem, Precision, Real, State, systems};

/// The Euler equations of an ideal gas in two or three dimensions, with the velocity `v`:
///
/// ```text
/// u = (ρ, ρv, e),   f_i = (ρv_i, ρv·v_i + p·1_i, (e + p)v_i),   p = (γ − 1)(e − ρ|v|²/2)
/// ```
///
/// It has `D + 2` components. The other symbols are those of [one dimension](systems::Euler).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Euler<const D: usize> {
    line: systems::Euler,
}

impl<const D: usize> Euler<D> {
    /// Takes `γ`, which is 1.4 for air.
    ///
    /// # Errors
    /// If it is not finite and greater than 1.
    pub fn new(gamma: f64) -> Result<Self, Error> {
        Ok(Self { line: systems::Euler::new(gamma)? })
    }
}

/// A gas as seen by an observer who moves with it across an axis.
struct AlongAxis<T, const M: usize> {
    /// Density, momentum and energy.
    state: State<T, 3>,
    /// The velocity across the axis, in the places of those momenta. The rest are zero.
    across: State<T, M>,
    /// Half of its square.
    kinetic: T,
}

#[inline(always)]
fn is_across<const M: usize>(axis: usize, component: usize) -> bool {
    component != 0 && component != 1 + axis && component != M - 1
}

/// Which of the three waves along a line a wave moves with.
#[inline(always)]
fn wave_in_line<const M: usize>(wave: usize) -> usize {
    usize::from(wave > 0) + usize::from(wave == M - 1)
}

#[inline(always)]
fn unit<F: Precision, T: Real<F>>(is_one: bool) -> T {
    if is_one { T::one() } else { T::zero() }
}

#[inline(always)]
fn along<F: Precision, T: Real<F>, const M: usize>(
    axis: usize,
    u: &State<T, M>,
) -> AlongAxis<T, M> {
    let across: State<T, M> =
        state!(|k| if is_across::<M>(axis, k) { u[k] * u[0].recip() } else { T::zero() });
    let [first, second] = [1 + (axis + 1) % (M - 2), 1 + (axis + 2) % (M - 2)];
    let mut square = across[first] * across[first];
    if M > 4 {
        square += across[second] * across[second];
    }
    let kinetic = square * F::from_f64(0.5);
    AlongAxis { state: [u[0], u[1 + axis], u[M - 1] - u[0] * kinetic].into(), across, kinetic }
}

impl<T: Copy, const M: usize> AlongAxis<T, M> {
    /// A flux or a wave of the gas along the axis, with what its mass carries across.
    #[inline(always)]
    fn carrying<F: Precision>(&self, axis: usize, [mass, momentum, energy]: [T; 3]) -> State<T, M>
    where
        T: Real<F>,
    {
        state!(|k| match k {
            0 => mass,
            _ if k == 1 + axis => momentum,
            _ if k == M - 1 => energy + mass * self.kinetic,
            _ => mass * self.across[k],
        })
    }

    /// The sound waves come first and last. Between them, the contact has the index of the axis's own
    /// momentum, and each shear wave that of the momentum which it changes.
    #[inline(always)]
    fn eigenvectors<F: Precision>(
        &self,
        axis: usize,
        line: &Eigenvectors<T, 3>,
    ) -> Eigenvectors<T, M>
    where
        T: Real<F>,
    {
        let in_line = wave_in_line::<M>;
        let right = block!(|k, wave| match (is_across::<M>(axis, wave), in_line(wave)) {
            (true, _) if k == M - 1 => self.across[wave],
            (true, _) => unit(k == wave),
            (false, wave) => self.carrying(
                axis,
                [line.right[(0, wave)], line.right[(1, wave)], line.right[(2, wave)]]
            )[k],
        });
        let left = block!(|wave, k| match (is_across::<M>(axis, wave), in_line(wave)) {
            (true, _) if k == 0 => -self.across[wave],
            (true, _) => unit(k == wave),
            (false, wave) if k == 0 => line.left[(wave, 0)] + line.left[(wave, 2)] * self.kinetic,
            (false, wave) if is_across::<M>(axis, k) => -line.left[(wave, 2)] * self.across[k],
            (false, wave) => line.left[(wave, in_line(k))],
        });
        Eigenvectors::from_blocks(right, left)
            .with_contacts(array_from_fn(
                #[inline(always)]
                |wave| in_line(wave) == 1,
            ))
            .with_shear(array_from_fn(
                #[inline(always)]
                |wave| is_across::<M>(axis, wave),
            ))
    }
}

macro_rules! in_dimensions {
    ($($d:literal: $m:literal),*) => {$(
        impl Euler<$d> {
            /// The state of a gas with this density, velocity and pressure.
            pub fn conserved(&self, density: f64, velocity: [f64; $d], pressure: f64) -> State<f64, $m> {
                let speed = velocity.iter().map(|v| v * v).sum::<f64>().sqrt();
                let energy = self.line.conserved(density, speed, pressure)[2];
                state!(|k| if k == 0 { density } else { velocity.get(k - 1).map_or(energy, |v| density * v) })
            }

            /// The density, velocity and pressure of a state.
            #[inline(always)]
            pub fn primitive<F: Precision, T: Real<F>>(&self, u: &State<T, $m>) -> (T, [T; $d], T) {
                let velocity = array_from_fn(#[inline(always)] |axis| u[1 + axis] * u[0].recip());
                (u[0], velocity, self.line.primitive(&along(0, u).state)[2])
            }
        }

        impl<F: Precision> System<$m, $d, F> for Euler<$d> {
            #[inline(always)]
            fn flux<T: Real<F>>(&self, axis: usize, u: &State<T, $m>) -> State<T, $m> {
                let Some(axis) = existing::<$d>(axis) else { return no_flux() };
                let gas = along(axis, u);
                let flux = self.line.flux(&gas.state);
                gas.carrying(axis, [flux[0], flux[1], flux[2]])
            }

            fn entropy<T: Real<F>>(&self, u: &State<T, $m>) -> Option<T> {
                self.line.entropy(&along(0, u).state)
            }

            #[inline(always)]
            fn wave_speed(&self, axis: usize, u: &State<F, $m>) -> Option<F> {
                self.line.wave_speed(&along(existing::<$d>(axis)?, u).state)
            }

            #[inline(always)]
            fn admissible(&self, u: &State<F, $m>) -> bool {
                self.line.admissible(&along(0, u).state)
            }

            #[inline(always)]
            fn eigenvectors<T: Real<F>>(&self, axis: usize, u: &State<T, $m>) -> Option<Eigenvectors<T, $m>> {
                let gas = along(existing::<$d>(axis)?, u);
                Some(gas.eigenvectors(axis, &self.line.eigenvectors(&gas.state)?))
            }

            #[inline(always)]
            fn reflect<T: Real<F>>(&self, axis: usize, u: &State<T, $m>) -> Option<State<T, $m>> {
                let axis = existing::<$d>(axis)?;
                Some(state!(|k| if k == 1 + axis { -u[k] } else { u[k] }))
            }
        }
    )*};
}

in_dimensions!(2: 4, 3: 5);
