use super::euler::{gas_entropy, heat_ratio};
use crate::error::finite;
use crate::simd::Parameter;
use crate::state::{array_from_fn, state};
use crate::{Eigenvectors, Error, FluxSystem, Precision, Real, State};

/// Ideal magnetohydrodynamics, in units where the magnetic pressure is `|B|²/2`:
///
/// ```text
/// u = (ρ, ρvx, ρvy, ρvz, By, Bz, e)
/// f = (ρvx, ρvx² + P − Bx², ρvx·vy − Bx·By, ρvx·vz − Bx·Bz,
///      By·vx − Bx·vy, Bz·vx − Bx·vz, (e + P)vx − Bx(v·B))
/// P = p + |B|²/2,   p = (γ − 1)(e − ρ|v|²/2 − |B|²/2)
/// ```
///
/// `ρ` is the density, `v` the velocity, `B` the magnetic field, `e` the total energy and `p` the
/// gas pressure. `Bx` is constant. A state is admissible if `ρ` and `p` are positive.
///
/// A wall is a perfect conductor. If `Bx` is not zero, the field ties the gas to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct IdealMhd {
    gamma: Parameter,
    bx: Parameter,
}

impl IdealMhd {
    /// Takes `γ` and `Bx`.
    ///
    /// # Errors
    /// If either is not finite, or `γ` is not greater than 1.
    pub fn new(gamma: f64, bx: f64) -> Result<Self, Error> {
        Ok(Self {
            gamma: Parameter::new(heat_ratio(gamma)?),
            bx: Parameter::new(finite("bx", bx)?),
        })
    }

    /// The state with this density, velocity, transverse field `[By, Bz]` and gas pressure.
    pub fn conserved(
        &self,
        density: f64,
        velocity: [f64; 3],
        field: [f64; 2],
        pressure: f64,
    ) -> State<f64, 7> {
        let ([vx, vy, vz], [by, bz]) = (velocity, field);
        let kinetic = 0.5 * density * (vx * vx + vy * vy + vz * vz);
        let energy =
            pressure / (self.gamma.get::<f64>() - 1.0) + kinetic + self.magnetic_pressure(by, bz);
        [density, density * vx, density * vy, density * vz, by, bz, energy].into()
    }

    /// The gas pressure of a state.
    #[inline(always)]
    pub fn pressure<F: Precision, T: Real<F>>(&self, u: &State<T, 7>) -> T {
        let kinetic = (u[1] * u[1] + u[2] * u[2] + u[3] * u[3]) * u[0].recip() * F::from_f64(0.5);
        (u[6] - kinetic - self.magnetic_pressure(u[4], u[5])) * (self.gamma.get::<F>() - F::one())
    }

    #[inline(always)]
    fn magnetic_pressure<F: Precision, T: Real<F>>(&self, by: T, bz: T) -> T {
        (by * by + bz * bz + self.bx.get::<F>().powi(2)) * F::from_f64(0.5)
    }

    /// The fast speed's square and its excess over the slow one's, from the squares of the sound
    /// speed and of the Alfvén speeds along and across x.
    #[inline(always)]
    fn fast_square<F: Precision, T: Real<F>>(sound: T, along: T, across: T) -> (T, T) {
        // A sum of squares, so that round-off cannot make it negative.
        let gap = along + across - sound;
        let root = (gap * gap + sound * across * F::from_f64(4.0)).sqrt();
        ((sound + along + across + root) * F::from_f64(0.5), root)
    }

    /// The right and left vectors in `(ρ, v, By, Bz, p)`: two fast waves, two slow, two Alfvén
    /// waves, and the entropy wave.
    #[inline(always)]
    fn primitive_waves<F: Precision, T: Real<F>>(
        &self,
        u: &State<T, 7>,
    ) -> ([[T; 7]; 7], [[T; 7]; 7]) {
        let (zero, one, half) = (T::zero(), T::one(), F::from_f64(0.5));
        let (density, volume, bx) = (u[0], u[0].recip(), self.bx.get::<F>());
        let sound = self.pressure(u) * volume * self.gamma.get::<F>();
        let (along, field_square) = (volume * bx.powi(2), u[4] * u[4] + u[5] * u[5]);
        let (fast_square, excess) = Self::fast_square(sound, along, field_square * volume);
        let (fast, slow) = (fast_square.sqrt(), (sound * along / fast_square).sqrt());
        let (a, root_density, field) = (sound.sqrt(), density.sqrt(), field_square.sqrt());
        let has_direction = field_square > F::MIN_POSITIVE;
        let (y, z) = if has_direction { (u[4] / field, u[5] / field) } else { (one, zero) };

        // How much of the fast wave is sound, and of the slow. Their squares add up to 1.
        let gap = along + field_square * volume - sound;
        let larger = ((gap.abs() / excess + F::one()) * half).sqrt();
        let smaller = a * field / (root_density * excess * larger);
        let (larger, smaller) =
            if excess > F::MIN_POSITIVE { (larger, smaller) } else { (one, zero) };
        let (in_fast, in_slow) =
            if gap > F::zero() { (smaller, larger) } else { (larger, smaller) };

        let (sign, weight) = (bx.signum(), sound.recip() * half);
        let waves: [_; 7] = array_from_fn(
            #[inline(always)]
            |wave| {
                let direction = if wave % 2 == 0 { -F::one() } else { F::one() };
                let (own, speed, other, other_speed) = if wave < 2 {
                    (in_fast, fast, in_slow, slow)
                } else {
                    (in_slow, slow, -in_fast, fast)
                };
                let (vx, shear) =
                    (own * speed * direction, -other * other_speed * (direction * sign));
                let (b, twist) = (other * a * root_density, root_density * (direction * sign));
                let (r, weight) = match wave {
                    0..4 => (
                        [
                            density * own,
                            vx,
                            shear * y,
                            shear * z,
                            b * y,
                            b * z,
                            density * sound * own,
                        ],
                        weight,
                    ),
                    4..6 => ([zero, zero, -z, y, twist * z, -twist * y, zero], half.into()),
                    _ => {
                        return (
                            [one, zero, zero, zero, zero, zero, zero],
                            [one, zero, zero, zero, zero, zero, -sound.recip()],
                        );
                    }
                };
                let (per_mass, p) = (weight * volume, if wave < 4 { own } else { zero });
                (
                    r,
                    [
                        zero,
                        r[1] * weight,
                        r[2] * weight,
                        r[3] * weight,
                        r[4] * per_mass,
                        r[5] * per_mass,
                        p * per_mass,
                    ],
                )
            },
        );
        (
            array_from_fn(
                #[inline(always)]
                |wave| waves[wave].0,
            ),
            array_from_fn(
                #[inline(always)]
                |wave| waves[wave].1,
            ),
        )
    }
}

impl<F: Precision> FluxSystem<7, F> for IdealMhd {
    #[inline(always)]
    fn flux<T: Real<F>>(&self, u: &State<T, 7>) -> State<T, 7> {
        let volume = u[0].recip();
        let (vx, vy, vz) = (u[1] * volume, u[2] * volume, u[3] * volume);
        let (bx, by, bz) = (self.bx.get::<F>(), u[4], u[5]);
        let total = self.pressure(u) + self.magnetic_pressure(by, bz);
        [
            u[1],
            u[1] * vx + total - bx * bx,
            u[1] * vy - by * bx,
            u[1] * vz - bz * bx,
            by * vx - vy * bx,
            bz * vx - vz * bx,
            (u[6] + total) * vx - (vx * bx + vy * by + vz * bz) * bx,
        ]
        .into()
    }

    /// `−ρ ln(p/ρ^γ)/(γ − 1)`.
    fn entropy<T: Real<F>>(&self, u: &State<T, 7>) -> Option<T> {
        Some(gas_entropy(self.gamma.get(), u[0], self.pressure(u)))
    }

    #[inline(always)]
    fn wave_speed(&self, u: &State<F, 7>) -> Option<F> {
        let volume = u[0].recip();
        let sound = self.pressure(u) * volume * self.gamma.get::<F>();
        let along = volume * self.bx.get::<F>().powi(2);
        let across = (u[4] * u[4] + u[5] * u[5]) * volume;
        Some((u[1] * volume).abs() + Self::fast_square::<F, F>(sound, along, across).0.sqrt())
    }

    #[inline(always)]
    fn admissible(&self, u: &State<F, 7>) -> bool {
        (u[0] > F::zero()) & (self.pressure(u) > F::zero())
    }

    /// Scaled as by Roe and Balsara (1996), so that they stay independent where speeds coincide.
    #[inline(always)]
    fn eigenvectors<T: Real<F>>(&self, u: &State<T, 7>) -> Option<Eigenvectors<T, 7>> {
        let (right, left) = self.primitive_waves(u);
        let (volume, heat) = (u[0].recip(), self.gamma.get::<F>() - F::one());
        let (v, by, bz) = ([u[1] * volume, u[2] * volume, u[3] * volume], u[4], u[5]);
        let kinetic = (v[0] * v[0] + v[1] * v[1] + v[2] * v[2]) * F::from_f64(0.5);
        let right = array_from_fn(
            #[inline(always)]
            |wave| {
                let r = &right[wave];
                let work = u[1] * r[1] + u[2] * r[2] + u[3] * r[3] + by * r[4] + bz * r[5];
                let energy = r[6] * heat.recip() + kinetic * r[0] + work;
                let (x, y, z) = (u[0] * r[1], u[0] * r[2], u[0] * r[3]);
                [r[0], v[0] * r[0] + x, v[1] * r[0] + y, v[2] * r[0] + z, r[4], r[5], energy]
            },
        );
        let left = array_from_fn(
            #[inline(always)]
            |wave| {
                let l = &left[wave];
                let (x, y, z, e) = (l[1] * volume, l[2] * volume, l[3] * volume, l[6] * heat);
                let density = l[0] - (x * v[0] + y * v[1] + z * v[2]) + e * kinetic;
                [density, x - e * v[0], y - e * v[1], z - e * v[2], l[4] - e * by, l[5] - e * bz, e]
            },
        );
        Some(Eigenvectors::new(right, left))
    }

    #[inline(always)]
    fn reflect<T: Real<F>>(&self, u: &State<T, 7>) -> Option<State<T, 7>> {
        let tied = self.bx.get::<F>() != F::zero();
        Some(state!(|k| if k == 1 || tied && (k == 2 || k == 3) { -u[k] } else { u[k] }))
    }
}
