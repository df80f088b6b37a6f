use super::cartesian::{existing, no_flux};
use crate::error::{non_negative, require};
use crate::simd::Parameter;
use crate::state::{array_from_fn, block, state};
use crate::traits::cartesian::System;
use crate::{Eigenvectors, Error, FluxSystem, Precision, Real, State};

/// An ideal gas, or a liquid as a stiffened one: `p = (γ − 1)ρε − γπ`, where `ε` is the internal energy of a unit of mass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gas {
    pub(crate) gamma: f64,
    pub(crate) stiffness: f64,
}

impl Gas {
    /// Takes `γ`, which is 1.4 for air.
    ///
    /// # Errors
    /// If it is not finite and greater than 1.
    pub fn ideal(gamma: f64) -> Result<Self, Error> {
        Self::stiffened(gamma, 0.0)
    }

    /// Takes `γ` and the pressure `π`. Water has about 4.4 and 6e8 Pa.
    ///
    /// # Errors
    /// If either is not finite, `γ` is not greater than 1, or `π` is negative.
    pub fn stiffened(gamma: f64, stiffness: f64) -> Result<Self, Error> {
        require(gamma > 1.0 && gamma.is_finite(), "gamma", gamma, "finite and greater than 1")?;
        Ok(Self { gamma, stiffness: non_negative("the stiffness", stiffness)? })
    }

    /// `Γ` and `Π` in `ρε = Γp + Π`.
    fn energy_law(self) -> [f64; 2] {
        [1.0, self.gamma * self.stiffness].map(|term| term / (self.gamma - 1.0))
    }
}

/// Two gases with an interface between them, in `D` dimensions. The first fills a share `α` of the volume:
///
/// ```text
/// u = (ρ, ρv, e, α),   α_t + v·∇α = 0,   e − ρ|v|²/2 = Γp + Π
/// ```
///
/// The other equations are [Euler's](super::Euler). `Γ = 1/(γ − 1)` and `Π = γπΓ` are the means of the two
/// [gases'](Gas), weighted by their shares. So a cell that holds both has the same pressure as its neighbours, and
/// a moving interface makes no waves (Abgrall, 1996; Shyue, 1998). It has `D + 3` components. For the mass of one gas,
/// add a [tracer](crate::Builder::tracers).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TwoGases<const D: usize = 1> {
    pub(crate) gases: [Gas; 2],
    /// `Γ` and `Π`, of the second gas, and what the first has more.
    laws: [[Parameter; 2]; 2],
}

/// What a state holds, but for its velocity.
struct Mixture<T> {
    inverse_density: T,
    /// Half of the square of the speed.
    kinetic: T,
    pressure: T,
    /// `1/Γ`.
    springiness: T,
    sound_squared: T,
}

impl<const D: usize> TwoGases<D> {
    /// Takes the gas whose share is `α`, and the other.
    pub fn new(first: Gas, second: Gas) -> Self {
        let (own, other) = (first.energy_law(), second.energy_law());
        let laws =
            [other, [own[0] - other[0], own[1] - other[1]]].map(|law| law.map(Parameter::new));
        Self { gases: [first, second], laws }
    }

    #[inline(always)]
    fn energy_law<F: Precision, T: Real<F>>(&self, share: T) -> [T; 2] {
        let [base, change] = &self.laws;
        [
            share * change[0].get::<F>() + base[0].get::<F>(),
            share * change[1].get::<F>() + base[1].get::<F>(),
        ]
    }

    fn state<const M: usize>(
        &self,
        density: f64,
        velocity: [f64; D],
        pressure: f64,
        share: f64,
    ) -> State<f64, M> {
        let [per_pressure, at_no_pressure] = self.energy_law(share);
        let energy =
            per_pressure * pressure + at_no_pressure + density * super::half_square(velocity);
        state!(|k| match k {
            0 => density,
            _ if k <= D => density * velocity[k - 1],
            _ if k == D + 1 => energy,
            _ => share,
        })
    }

    #[inline(always)]
    fn mixture<F: Precision, T: Real<F>, const M: usize>(&self, u: &State<T, M>) -> Mixture<T> {
        let (inverse_density, [per_pressure, at_no_pressure]) =
            (u[0].recip(), self.energy_law(u[D + 2]));
        let mut square = T::zero();
        for k in 1..=D {
            square += (u[k] * inverse_density) * (u[k] * inverse_density);
        }
        let (kinetic, springiness) = (square * F::from_f64(0.5), per_pressure.recip());
        let internal = u[D + 1] - u[0] * kinetic;
        let pressure = (internal - at_no_pressure) * springiness;
        let sound_squared = (internal + pressure) * springiness * inverse_density;
        Mixture { inverse_density, kinetic, pressure, springiness, sound_squared }
    }

    #[inline(always)]
    fn flux_along<F: Precision, T: Real<F>, const M: usize>(
        &self,
        axis: usize,
        u: &State<T, M>,
    ) -> State<T, M> {
        let Mixture { inverse_density, pressure, .. } = self.mixture(u);
        let velocity = u[1 + axis] * inverse_density;
        state!(|k| match k {
            0 => u[1 + axis],
            _ if k == 1 + axis => u[k] * velocity + pressure,
            _ if k <= D => u[k] * velocity,
            _ if k == D + 1 => (u[k] + pressure) * velocity,
            _ => T::zero(),
        })
    }

    /// The sound waves come first and last but one. The others have the index of the component that they change: the
    /// density in that of the axis's own momentum, then shear and the share.
    #[inline(always)]
    fn waves_along<F: Precision, T: Real<F>, const M: usize>(
        &self,
        axis: usize,
        u: &State<T, M>,
    ) -> Eigenvectors<T, M> {
        let Mixture { inverse_density, kinetic, pressure, springiness, sound_squared } =
            self.mixture(u);
        let (zero, one, along, energy) = (T::zero(), T::one(), 1 + axis, D + 1);
        let (sound, velocity): (T, State<T, M>) =
            (sound_squared.sqrt(), state!(|k| u[k] * inverse_density));
        let per_share = pressure * self.laws[1][0].get::<F>() + self.laws[1][1].get::<F>();
        let right = block!(|k, wave| {
            let (is_sound, speed) =
                ((wave == 0) | (wave == energy), if wave == 0 { -sound } else { sound });
            match k {
                _ if wave == M - 1 => {
                    if k == energy {
                        per_share
                    } else if k == wave {
                        one
                    } else {
                        zero
                    }
                }
                _ if k == M - 1 => zero,
                _ if !is_sound && wave != along => {
                    if k == energy {
                        velocity[wave]
                    } else if k == wave {
                        one
                    } else {
                        zero
                    }
                }
                0 => one,
                _ if k == energy && is_sound => {
                    (u[k] + pressure) * inverse_density + speed * velocity[along]
                }
                _ if k == energy => kinetic,
                _ if k == along && is_sound => velocity[k] + speed,
                _ => velocity[k],
            }
        });
        // The changes in the pressure over `c²`, and in the velocity along an axis times the density.
        let scale = springiness / sound_squared;
        let compression: State<T, M> = state!(|k| scale
            * match k {
                0 => kinetic,
                _ if k <= D => -velocity[k],
                _ if k == energy => one,
                _ => -per_share,
            });
        let (half, slowness) = (F::from_f64(0.5), sound.recip());
        let left = block!(|wave, k| {
            let pushed = if (wave == 0) | (wave == energy) { along } else { wave };
            let push = if k == 0 {
                -velocity[pushed]
            } else if k == pushed {
                one
            } else {
                zero
            };
            match wave {
                0 => (compression[k] - push * slowness) * half,
                _ if wave == energy => (compression[k] + push * slowness) * half,
                _ if wave == along => {
                    if k == 0 {
                        one - compression[k]
                    } else {
                        -compression[k]
                    }
                }
                _ if wave == M - 1 => {
                    if k == wave {
                        one
                    } else {
                        zero
                    }
                }
                _ => push,
            }
        });
        // Only contacts are steepened. Across a jump in stiffness, that would feed sound without bound.
        let is_sharp = self.gases[0].stiffness == self.gases[1].stiffness;
        Eigenvectors::from_blocks(right, left)
            .with_contacts(array_from_fn(
                #[inline(always)]
                |wave| {
                    (wave != 0) & (wave != energy) & (is_sharp | (wave != along) & (wave != M - 1))
                },
            ))
            .with_shear(array_from_fn(
                #[inline(always)]
                |wave| (1..=D).contains(&wave) & (wave != along),
            ))
    }
}

impl TwoGases {
    /// The state with this density, velocity and pressure, in which the first gas has this share of the volume.
    pub fn conserved(
        &self,
        density: f64,
        velocity: f64,
        pressure: f64,
        share: f64,
    ) -> State<f64, 4> {
        self.state(density, [velocity], pressure, share)
    }

    /// Those four numbers of a state.
    pub fn primitive<F: Precision, T: Real<F>>(&self, u: &State<T, 4>) -> [T; 4] {
        [u[0], u[1] / u[0], self.mixture(u).pressure, u[3]]
    }
}

/// `$existing` is the axis, unless the system lacks it.
macro_rules! methods {
    ($m:literal, $($axis:ident)?, $existing:expr) => {
        const NON_CONSERVATIVE: bool = true;

        #[inline(always)]
        fn flux<T: Real<F>>(&self, $($axis: usize,)? u: &State<T, $m>) -> State<T, $m> {
            let Some(axis) = $existing else { return no_flux() };
            self.flux_along(axis, u)
        }

        #[inline(always)]
        fn product<T: Real<F>>(&self, $($axis: usize,)? u: &State<T, $m>, change: &State<T, $m>) -> Option<State<T, $m>> {
            let velocity = u[1 + $existing?] * u[0].recip();
            Some(state!(|k| if k == $m - 1 { velocity * change[k] } else { T::zero() }))
        }

        #[inline(always)]
        fn wave_speed(&self, $($axis: usize,)? u: &State<F, $m>) -> Option<F> {
            let Mixture { inverse_density, sound_squared, .. } = self.mixture(u);
            Some((u[1 + $existing?] * inverse_density).abs() + sound_squared.sqrt())
        }

        #[inline(always)]
        fn admissible(&self, u: &State<F, $m>) -> bool {
            let Mixture { springiness, sound_squared, .. } = self.mixture(u);
            (u[0] > F::zero()) & (springiness > F::zero()) & (sound_squared > F::zero())
        }

        #[inline(always)]
        fn eigenvectors<T: Real<F>>(&self, $($axis: usize,)? u: &State<T, $m>) -> Option<Eigenvectors<T, $m>> {
            Some(self.waves_along($existing?, u))
        }

        #[inline(always)]
        fn reflect<T: Real<F>>(&self, $($axis: usize,)? u: &State<T, $m>) -> Option<State<T, $m>> {
            let axis = $existing?;
            Some(state!(|k| if k == 1 + axis { -u[k] } else { u[k] }))
        }
    };
}

impl<F: Precision> FluxSystem<4, F> for TwoGases {
    methods!(4, , existing::<1>(0));
}

macro_rules! in_dimensions {
    ($($d:literal: $m:literal),*) => {$(
        impl TwoGases<$d> {
            /// The state with this density, velocity and pressure, in which the first gas has this share of the volume.
            pub fn conserved(&self, density: f64, velocity: [f64; $d], pressure: f64, share: f64) -> State<f64, $m> {
                self.state(density, velocity, pressure, share)
            }

            /// Those four of a state.
            #[inline(always)]
            pub fn primitive<F: Precision, T: Real<F>>(&self, u: &State<T, $m>) -> (T, [T; $d], T, T) {
                (u[0], array_from_fn(#[inline(always)] |axis| u[1 + axis] / u[0]), self.mixture(u).pressure, u[$m - 1])
            }
        }

        impl<F: Precision> System<$m, $d, F> for TwoGases<$d> {
            methods!($m, axis, existing::<$d>(axis));
        }
    )*};
}

in_dimensions!(2: 5, 3: 6);
