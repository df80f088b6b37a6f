//! The few states that each random field is blended from, in SI units.

use monoflux::systems::{Duct, Euler, IdealMhd, LayeredAcoustics, TwoGases};
use monoflux::testing::proptest::collection::vec;
use monoflux::testing::proptest::prelude::*;
use monoflux::testing::proptest::sample::select;
use monoflux::{State, cartesian};

use super::artery::vessel;

pub type States<const M: usize> = SBoxedStrategy<Vec<[f64; M]>>;

/// The states of one kind of system, and the Mach or Froude number of any state of it.
pub type Kind<const M: usize> = (States<M>, Mach<M>);
pub type Mach<const M: usize> = fn(&State<f64, M>) -> f64;

pub const GAMMA: f64 = 1.4;
pub const GRAVITY: f64 = 9.81;

/// One state of any system, in numbers without units.
#[derive(Clone, Copy, Debug)]
pub struct Draw {
    /// Over the speed of sound.
    pub velocity: [f64; 3],
    /// Factors on positive quantities, such as density and pressure. Each has its own contrast.
    pub factors: [f64; 3],
    /// From −1 to 1.
    pub signed: [f64; 2],
}

/// Two to four, with one Mach number and one set of contrasts.
pub fn drawn<const M: usize>(
    state: impl Fn(Draw) -> State<f64, M> + Send + Sync + 'static,
) -> States<M> {
    let signed = || (-4..=4).prop_map(|quarters| f64::from(quarters) / 4.0);
    let mach = select(&[0.1, 1.0, 0.3, 3.0, 0.01, 10.0, 1e-3, 30.0, 1e-4, 100.0, 1e-6, 1e3]);
    // Any contrast would hold far more excess than a slow flow does, and hide its growth. So many have none.
    let contrasts = [(); 3].map(|()| select(&[1.0f64, 1.001, 2.0, 10.0, 1e3]));
    let contrasts = prop_oneof![Just([1.0; 3]), contrasts];
    // The velocities are each their own, or close to that of one stream.
    let (stream, spread) = ([(); 3].map(|()| signed()), select(&[1.0, 1.0, 0.1, 1e-3]));
    let each = vec([(); 8].map(|()| signed()), 2..=4);
    let states = move |(each, mach, contrasts, stream, spread): Parts| {
        let draw = |numbers: [f64; 8]| Draw {
            velocity: std::array::from_fn(|k| {
                mach * (stream[k] + (numbers[k] - stream[k]) * spread)
            }),
            factors: std::array::from_fn(|k| contrasts[k].powf(0.5 * numbers[3 + k])),
            signed: [numbers[6], numbers[7]],
        };
        each.into_iter().map(|numbers| state(draw(numbers)).into()).collect()
    };
    (each, mach, contrasts, stream, spread).prop_map(states).sboxed()
}

type Parts = (Vec<[f64; 8]>, f64, [f64; 3], [f64; 3], f64);

impl Draw {
    /// The density, velocity and pressure of air.
    fn air(self) -> (f64, [f64; 3], f64) {
        (1.2 * self.factors[0], self.velocity.map(|v| 340.0 * v), 1e5 * self.factors[1])
    }

    /// The depth, discharges and bed of water. Its surface and its depth each have their own contrast.
    pub fn water(self, has_bed: bool) -> (f64, [f64; 2], f64) {
        let surface = 2.0 * self.factors[0];
        let depth = if has_bed { surface * self.factors[2] } else { surface };
        let speed = (2.0 * GRAVITY).sqrt();
        (depth, [0, 1].map(|k| depth * speed * self.velocity[k]), surface - depth)
    }

    /// For a linear system, which has no scale of its own.
    pub fn numbers<const M: usize>(self) -> State<f64, M> {
        State::from_fn(|k, _| self.velocity[k] + self.factors[k] - 1.0)
    }
}

/// Of a state that starts with its density and so many momenta, and has its total energy in this place.
pub fn gas_mach<const M: usize>(u: &State<f64, M>, momenta: usize, energy: usize) -> f64 {
    let kinetic = 0.5 * u.rows(1, momenta).norm_squared() / u[0];
    (2.0 * kinetic / (GAMMA * (GAMMA - 1.0) * (u[energy] - kinetic))).sqrt()
}

fn froude<const M: usize>(u: &State<f64, M>, discharges: usize) -> f64 {
    u.rows(1, discharges).norm() / (u[0] * (GRAVITY * u[0]).sqrt())
}

/// For a system whose waves do not draw together as it speeds up.
pub fn plain<const M: usize>(state: fn(Draw) -> State<f64, M>) -> Kind<M> {
    (drawn(state), |_| 0.0)
}

pub fn gas(air: Euler) -> Kind<3> {
    let states = drawn(move |draw| {
        let (density, [v, ..], pressure) = draw.air();
        air.conserved(density, v, pressure)
    });
    (states, |u| gas_mach(u, 1, 2))
}

pub fn plane_gas(air: cartesian::Euler<2>) -> Kind<4> {
    let states = drawn(move |draw| {
        let (density, [vx, vy, _], pressure) = draw.air();
        air.conserved(density, [vx, vy], pressure)
    });
    (states, |u| gas_mach(u, 2, 3))
}

pub fn solid_gas(air: cartesian::Euler<3>) -> Kind<5> {
    let states = drawn(move |draw| {
        let (density, velocity, pressure) = draw.air();
        air.conserved(density, velocity, pressure)
    });
    (states, |u| gas_mach(u, 3, 4))
}

/// Each state is air, or the first gas at this density. The Mach number is that of air at the same speed.
pub fn two_gases(gases: TwoGases, first: f64) -> Kind<4> {
    let states = drawn(move |draw| {
        let ((density, [v, ..], pressure), is_first) = (draw.air(), draw.signed[0] > 0.0);
        gases.conserved(
            if is_first { first * draw.factors[2].powf(0.01) } else { density },
            v,
            pressure,
            is_first.into(),
        )
    });
    (states, |u| (u[1] / u[0]).abs() / 340.0)
}

pub fn duct(duct: Duct) -> Kind<4> {
    let states = drawn(move |draw| {
        let (density, [v, ..], pressure) = draw.air();
        duct.conserved(density, v, pressure, 0.01 * draw.factors[2])
    });
    (states, |u| gas_mach(u, 1, 2))
}

/// A field of 300 has about the pressure of the gas.
pub fn plasma(plasma: IdealMhd) -> Kind<7> {
    let states = drawn(move |draw| {
        let (density, velocity, pressure) = draw.air();
        plasma.conserved(density, velocity, draw.signed.map(|b| 300.0 * b), pressure)
    });
    (states, |u| gas_mach(u, 3, 6))
}

pub fn layers() -> Kind<4> {
    plain(|Draw { velocity, factors, .. }| {
        let (density, modulus) = (1e3 * factors[0], 2e9 * factors[2]);
        LayeredAcoustics.conserved(1.4e6 * velocity[1], velocity[0], density, modulus)
    })
}

/// Its radius and its stiffness each have their own contrast. The velocity is in hundredths of that of its waves.
pub fn artery() -> Kind<4> {
    plain(|Draw { velocity, factors, signed }| {
        let (radius, stiffness) = (4e-3 * factors[0].powf(0.25), 7.5e6 * factors[2].sqrt());
        let u = vessel(1e4 + 1e3 * signed[0] * velocity[1].abs().min(1.0), 0.0, radius, stiffness);
        [u[0], u[0] * (0.05 * velocity[0]).clamp(-1.0, 1.0), u[2], u[3]].into()
    })
}

pub fn shallow_water() -> Kind<2> {
    let states = drawn(|draw| {
        let (depth, [discharge, _], _) = draw.water(false);
        [depth, discharge].into()
    });
    (states, |u| froude(u, 1))
}

pub fn river() -> Kind<3> {
    let states = drawn(|draw| {
        let (depth, [discharge, _], bed) = draw.water(true);
        [depth, discharge, bed].into()
    });
    (states, |u| froude(u, 1))
}

pub fn plane_river() -> Kind<4> {
    let states = drawn(|draw| {
        let (depth, [along_x, along_y], bed) = draw.water(true);
        [depth, along_x, along_y, bed].into()
    });
    (states, |u| froude(u, 2))
}
