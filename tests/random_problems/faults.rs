//! Faults that add energy slowly. The audit must find each from its random problems alone.

use monoflux::boundaries::{Imposed, Periodic};
use monoflux::cartesian::{self, System};
use monoflux::cubic::limit;
use monoflux::reconstructions::{Hybrid, Stencil};
use monoflux::systems::Linear;
use monoflux::testing::{ProblemAudit, Property, strategies};
use monoflux::{Coefficient, Eigenvectors, Error, Real, Reconstruction, Scheme, State};

use super::shared::ends::Continued;
use super::shared::states::{self, Draw, GAMMA, GRAVITY, drawn};

/// Steepens a wave right up to its extrema. In a slow flow of one density, that is shear.
struct Steepest;

impl Reconstruction for Steepest {
    fn slope<T: Real>(&self, stencil: &Stencil<T>) -> T {
        let (a, b) = (stencil.backward(), stencil.forward());
        limit(if a.abs() > b.abs() { a } else { b }, a, b, 0.5)
    }
}

/// A gas that says it has no shear waves along the first axis, so that they are steepened as its contact is.
#[derive(Clone)]
struct SteepShear(cartesian::Euler<2>);

impl System<4, 2> for SteepShear {
    #[inline(always)]
    fn flux<T: Real>(&self, axis: usize, u: &State<T, 4>) -> State<T, 4> {
        self.0.flux(axis, u)
    }

    #[inline(always)]
    fn wave_speed(&self, axis: usize, u: &State<f64, 4>) -> Option<f64> {
        self.0.wave_speed(axis, u)
    }

    #[inline(always)]
    fn admissible(&self, u: &State<f64, 4>) -> bool {
        System::<4, 2>::admissible(&self.0, u)
    }

    #[inline(always)]
    fn eigenvectors<T: Real>(&self, axis: usize, u: &State<T, 4>) -> Option<Eigenvectors<T, 4>> {
        let vectors = self.0.eigenvectors(axis, u)?;
        Some(if axis == 0 { vectors.with_shear([false; 4]) } else { vectors })
    }

    fn reflect<T: Real>(&self, axis: usize, u: &State<T, 4>) -> Option<State<T, 4>> {
        self.0.reflect(axis, u)
    }

    fn entropy<T: Real>(&self, u: &State<T, 4>) -> Option<T> {
        self.0.entropy(u)
    }
}

/// A river that does not say it is a layer, so that its banks are staggered.
#[derive(Clone)]
struct StaggeredBanks(cartesian::River);

impl System<4, 2> for StaggeredBanks {
    const COEFFICIENTS: &'static [Coefficient] = &[Coefficient::Height];

    #[inline(always)]
    fn flux<T: Real>(&self, axis: usize, u: &State<T, 4>) -> State<T, 4> {
        self.0.flux(axis, u)
    }

    #[inline(always)]
    fn product<T: Real>(
        &self,
        axis: usize,
        u: &State<T, 4>,
        change: &State<T, 4>,
    ) -> Option<State<T, 4>> {
        self.0.product(axis, u, change)
    }

    #[inline(always)]
    fn level<T: Real>(&self, u: &State<T, 4>) -> Option<State<T, 4>> {
        self.0.level(u)
    }

    #[inline(always)]
    fn wave_speed(&self, axis: usize, u: &State<f64, 4>) -> Option<f64> {
        self.0.wave_speed(axis, u)
    }

    #[inline(always)]
    fn eigenvectors<T: Real>(&self, axis: usize, u: &State<T, 4>) -> Option<Eigenvectors<T, 4>> {
        self.0.eigenvectors(axis, u)
    }

    fn entropy<T: Real>(&self, u: &State<T, 4>) -> Option<T> {
        self.0.entropy(u)
    }
}

fn is_caught<const M: usize, const D: usize>(
    name: &str,
    scheme: cartesian::Scheme<M, D>,
    states: states::States<M>,
    row: Property,
) -> Result<bool, Error> {
    let problems = strategies::problems([(0.0, 100.0); D], states)?;
    let findings = ProblemAudit::new(scheme, problems).cases(2000).only([row]).run()?;
    let found = findings.counterexample(row);
    match found {
        Some(found) => {
            println!("{name} is caught on {} cells: {}", found.data().len(), found.reason())
        }
        None => println!("{name} IS NOT CAUGHT"),
    }
    Ok(found.is_some())
}

pub fn are_caught() -> Result<bool, Error> {
    let air = cartesian::Euler::<2>::new(GAMMA)?;
    // On all but the smoothest data, as a sensor that any faint wave can trip would have it.
    let steep = cartesian::Scheme::builder(air)
        .hybrid(Hybrid::new(Steepest).with_tolerance(1e-3)?)
        .boundary(Periodic)
        .build()?;
    let lopsided = cartesian::Scheme::builder(SteepShear(air)).boundary(Periodic).build()?;
    // Slow flows of one density, so that neither a contact nor a cold gas can be the cause.
    let slow = drawn(move |Draw { velocity: [vx, vy, _], .. }| {
        air.conserved(1.2, [vx, vy].map(|v| 34.0 * v.tanh()), 1e5)
    });

    let pipe = Scheme::builder(Linear::new([[0.0, 1.0], [1.0, 0.0]])?)
        .left(Continued)
        .right(Imposed::new().component(1, |_| 0.0));

    let river = cartesian::River::new(GRAVITY)?;
    let terrain = cartesian::Scheme::builder(StaggeredBanks(river)).boundary(Periodic).build()?;
    let deep_or_shallow =
        drawn(move |Draw { velocity: [vx, vy, _], signed: [height, _], .. }| {
            let still = river.at_rest(2.0, if height > 0.0 { 1.8 } else { 0.0 });
            [still[0], 0.2 * still[0] * vx.tanh(), 0.2 * still[0] * vy.tanh(), still[3]].into()
        });
    Ok(is_caught("A steepened shear wave", steep, slow.clone(), Property::SecondLaw)?
        & is_caught(
            "One that is steepened along one axis",
            lopsided,
            slow,
            Property::AxisSymmetry,
        )?
        & is_caught(
            "An end that continues the grid's slope",
            pipe.build()?.into(),
            drawn(Draw::numbers),
            Property::BoundedVariations,
        )?
        & is_caught("A channel between banks", terrain, deep_or_shallow, Property::SecondLaw)?)
}
