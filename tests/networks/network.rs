//! Random reaction networks, with starts on and just past the edge of the physical states.

use monoflux::prelude::*;
use monoflux::testing::proptest::prelude::{Rng, RngExt};
use monoflux::testing::proptest::test_runner::{RngAlgorithm, TestRng};

/// A smaller network leaves the rest inert.
pub const SPECIES: usize = 6;

/// What a rate is proportional to.
#[derive(Clone, Copy, Debug)]
pub enum Factor {
    One,
    Species(usize),
    /// The sites that are free, of this many, once the species from this one on have each taken theirs.
    Sites(f64, usize),
}

/// A reversible reaction, by mass action.
#[derive(Clone, Debug)]
pub struct Reaction {
    /// The two factors on its left, and on its right.
    pub sides: [[Factor; 2]; 2],
    pub constants: [f64; 2],
    /// What it adds to each species.
    pub change: [f64; SPECIES],
}

#[derive(Clone, Debug)]
pub struct Network(pub Vec<Reaction>);

impl<const M: usize> Source<M> for Network {
    fn rate<T: Real>(&self, u: &State<T, M>, _: f64, _: f64) -> State<T, M> {
        let value = |factor| match factor {
            Factor::One => T::one(),
            Factor::Species(k) => u[k],
            Factor::Sites(all, first) => (first..M).fold(T::from(all), |free, k| free - u[k]),
        };
        self.0.iter().fold(State::zeros(), |sum, Reaction { sides, constants, change }| {
            let [forward, back] =
                [0, 1].map(|side| value(sides[side][0]) * value(sides[side][1]) * constants[side]);
            State::from_fn(|k, _| sum[k] + (forward - back) * change[k])
        })
    }
}

#[derive(Clone, Debug)]
pub struct Case {
    pub species: usize,
    pub network: Network,
    pub start: [f64; SPECIES],
}

/// The step is 1, so these are the rates from slow to stiff.
const DECADES: std::ops::Range<f64> = -2.0..10.0;

fn power(random: &mut impl Rng, decades: std::ops::Range<f64>) -> f64 {
    10f64.powf(random.random_range(decades))
}

/// The constants are in detailed balance with these energies, as the second law has them.
fn reaction(sides: [[Factor; 2]; 2], energies: &[f64], random: &mut impl Rng) -> Reaction {
    let mut change = [0.0; SPECIES];
    for (side, sign) in sides.iter().zip([-1.0, 1.0]) {
        for factor in side {
            if let &Factor::Species(k) = factor {
                change[k] += sign;
            }
        }
    }
    let rise: f64 = change.iter().zip(energies).map(|(change, energy)| change * energy).sum();
    let fastest = power(random, DECADES);
    Reaction { sides, constants: [-rise, rise].map(|fall| fastest * fall.min(0.0).exp()), change }
}

impl Case {
    pub fn draw(seed: u64) -> Self {
        use Factor::*;
        let bytes: Vec<u8> = seed.to_le_bytes().into_iter().cycle().take(32).collect();
        let random = &mut TestRng::from_seed(RngAlgorithm::ChaCha, &bytes);
        let binds = seed.is_multiple_of(3);
        let species =
            if binds { 2 * random.random_range(1..=3) } else { random.random_range(2..=SPECIES) };
        let energies: Vec<f64> = (0..species).map(|_| random.random_range(-5.0..5.0)).collect();
        let mut start = [0.0; SPECIES];
        for amount in &mut start[..species] {
            *amount = match random.random_range(0..10) {
                0..2 => 0.0,
                2 => power(random, -20.0..-3.0),
                3 => -power(random, -12.0..-3.0),
                _ => power(random, -2.0..0.5),
            };
        }

        // So that a negative amount is just past the edge, and not all that there is.
        start[random.random_range(0..species)] = power(random, -1.0..0.5);

        let mut all_sides = Vec::new();
        if binds {
            // The first half compete for a surface, on which they are the second half.
            let (solutes, taken) = (species / 2, start[species / 2..].iter().sum::<f64>());
            let sites = [taken, 0.99 * taken, taken + power(random, -2.0..1.0)]
                [random.random_range(0..3)]
            .max(1e-3);
            all_sides.extend(
                (0..solutes)
                    .map(|k| [[Species(k), Sites(sites, solutes)], [Species(solutes + k), One]]),
            );
        }
        for _ in 0..if binds { 0 } else { random.random_range(1..=species + 2) } {
            let [a, b, c, d] = [0; 4].map(|_| Species(random.random_range(0..species)));
            all_sides.push(match random.random_range(0..if seed % 3 == 1 { 3 } else { 5 }) {
                0 => [[a, One], [b, One]],
                1 => [[a, b], [c, One]],
                2 => [[a, b], [c, d]],
                _ => [[a, b], [b, b]],
            });
        }
        let reactions = all_sides.into_iter().map(|sides| reaction(sides, &energies, random));
        Self { species, network: Network(reactions.collect()), start }
    }
}
