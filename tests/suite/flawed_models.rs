//! Flaws that are planted in a system, an end or a source. The whole audit must catch each.

use monoflux::boundaries::{BoundaryKind, FarField, Imposed};
use monoflux::prelude::*;
use monoflux::testing::{Audit, Property, strategies};
use monoflux::{Coefficient, Eigenvectors};

use crate::support::*;

/// Each is a river, an end and a friction, of which at most one is wrong.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Flaw {
    None,
    ProductsSign,
    ProductsGravity,
    LevelsSign,
    SoundAsContacts,
    EndMagnifies,
    EndShrinks,
    FalseOutflow,
    AmplifiesOnTheRight,
    // No row was first written for those from here on.
    MirrorKeepsTheFlow,
    CeilingTooLow,
    ProductBetweenDrags,
    SettlingLosesWater,
    SourceErodesTheBed,
    FluxHidesItsDerivative,
    RateHidesItsDerivative,
    FitTiltsTheSurface,
    AmplifiesLater,
    EndLeaksByItsFlux,
}

impl Flaw {
    /// The wrong thing under this flaw, and else the right one.
    fn gives<V>(self, flaw: Self, wrong: V, right: V) -> V {
        if self == flaw { wrong } else { right }
    }
}

impl FluxSystem<3> for Flaw {
    const COEFFICIENTS: &'static [Coefficient] = &[Coefficient::Height];

    fn flux<T: Real>(&self, u: &State<T, 3>) -> State<T, 3> {
        let depth = self.gives(Self::FluxHidesItsDerivative, u[0].value().into(), u[0]);
        [u[1], u[1] * u[1] / depth + u[0] * u[0] * 4.905, T::zero()].into()
    }

    fn product<T: Real>(&self, u: &State<T, 3>, change: &State<T, 3>) -> Option<State<T, 3>> {
        let gravity =
            self.gives(Self::ProductsSign, -9.81, self.gives(Self::ProductsGravity, 9.8, 9.81));
        Some([T::zero(), u[0] * change[2] * gravity, T::zero()].into())
    }

    fn product_between<T: Real>(
        &self,
        left: &State<T, 3>,
        right: &State<T, 3>,
    ) -> Option<State<T, 3>> {
        let mut product = self.product(&((left + right) * T::from(0.5)), &(right - left))?;
        product[1] +=
            left[1] * (right[2] - left[2]).abs() * self.gives(Self::ProductBetweenDrags, 0.5, 0.0);
        Some(product)
    }

    fn level<T: Real>(&self, u: &State<T, 3>) -> Option<State<T, 3>> {
        Some([u[0] + self.gives(Self::LevelsSign, -u[2], u[2]), u[1], u[2]].into())
    }

    fn fit_slope<T: Real>(&self, _: &State<T, 3>, slope: &State<T, 3>) -> Option<State<T, 3>> {
        (*self == Self::FitTiltsTheSurface).then(|| [slope[0] * 0.9, slope[1], slope[2]].into())
    }

    fn settle<T: Real>(&self, u: &State<T, 3>) -> Option<State<T, 3>> {
        let is_lost = *self == Self::SettlingLosesWater && u[1].abs() > 1.0;
        is_lost.then(|| [u[0] * 0.999, u[1], u[2]].into())
    }

    fn speed_ceiling(&self, _: &State<f64, 3>) -> Option<f64> {
        (*self == Self::CeilingTooLow).then_some(1.0)
    }

    fn admissible(&self, u: &State<f64, 3>) -> bool {
        u[0] > 0.0
    }

    fn eigenvectors<T: Real>(&self, u: &State<T, 3>) -> Option<Eigenvectors<T, 3>> {
        let marked = *self == Self::SoundAsContacts;
        Some(river().eigenvectors(u)?.with_contacts([marked, marked, false]))
    }

    fn reflect<T: Real>(&self, u: &State<T, 3>) -> Option<State<T, 3>> {
        Some([u[0], self.gives(Self::MirrorKeepsTheFlow, u[1], -u[1]), u[2]].into())
    }
}

impl Boundary<3> for Flaw {
    fn ghost<T: Real>(&self, ghost: &Ghost<'_, T, 3>) -> State<T, 3> {
        let factor = match self {
            Self::EndMagnifies | Self::FalseOutflow => 1.01,
            Self::EndShrinks => 0.99,
            _ => 1.0,
        };
        let [edge, ..] = ghost.nearest();
        [edge[0] * factor, edge[1] * factor, edge[2]].into()
    }

    fn kind(&self) -> BoundaryKind {
        self.gives(Self::FalseOutflow, BoundaryKind::Outflow, BoundaryKind::Open)
    }

    fn imposed_flux(&self, _: f64) -> [Option<f64>; 3] {
        [None, (*self == Self::EndLeaksByItsFlux).then_some(0.0), None]
    }
}

impl Source<3> for Flaw {
    fn rate<T: Real>(&self, u: &State<T, 3>, x: f64, t: f64) -> State<T, 3> {
        let amplifies = *self == Self::AmplifiesOnTheRight && x > 0.5
            || *self == Self::AmplifiesLater && t > 0.5;
        let discharge = self.gives(Self::RateHidesItsDerivative, u[1].value().into(), u[1]);
        let erosion = self.gives(Self::SourceErodesTheBed, -1e-3, 0.0);
        [T::zero(), discharge * if amplifies { 0.5 } else { -0.5 }, erosion.into()].into()
    }
}

fn builder(flaw: Flaw) -> Builder<Flaw, 3, f64, Flaw> {
    Scheme::builder(flaw).left(flaw).source(flaw)
}

fn failures(builder: Builder<Flaw, 3, f64, Flaw>, seed: u64) -> Vec<Property> {
    let states = strategies::states([(1.0, 3.0), (-2.0, 2.0), (0.0, 0.5)]).unwrap();
    let findings = Audit::new(&builder.build().unwrap(), states)
        .claimed_order(2.0)
        .cases(32)
        .seed(seed)
        .run()
        .unwrap();
    // No second-order scheme is H-monotone.
    findings.failures().map(|(row, _)| row).filter(|&row| row != Property::HMonotone).collect()
}

#[test]
fn each_flaw_fails_the_row_that_it_should() {
    use Property::*;
    let flaws = [
        (Flaw::ProductsSign, StatesAtRest),
        (Flaw::ProductsGravity, StatesAtRest),
        (Flaw::LevelsSign, StatesAtRest),
        (Flaw::SoundAsContacts, Contacts),
        (Flaw::EndMagnifies, OpenEnds),
        (Flaw::EndShrinks, OpenEnds),
        (Flaw::FalseOutflow, EndKinds),
        (Flaw::AmplifiesOnTheRight, Dissipative),
        (Flaw::MirrorKeepsTheFlow, MirrorSymmetry),
        (Flaw::CeilingTooLow, Order),
        (Flaw::ProductBetweenDrags, ProductAgrees),
        (Flaw::SettlingLosesWater, Conservation),
        (Flaw::SourceErodesTheBed, FixedCoefficients),
        (Flaw::FluxHidesItsDerivative, JacobianMatchesDifferences),
        (Flaw::RateHidesItsDerivative, JacobianMatchesDifferences),
        (Flaw::FitTiltsTheSurface, StatesAtRest),
        (Flaw::AmplifiesLater, Dissipative),
        (Flaw::EndLeaksByItsFlux, OpenEnds),
    ];
    let mut missed = Vec::new();
    for ((flaw, row), seed) in flaws.into_iter().zip(0..) {
        let found = failures(builder(flaw), seed);
        println!("{flaw:?}: {found:?}");
        missed.extend((!found.contains(&row)).then_some(flaw));
    }
    assert_eq!(missed, []);
}

#[test]
fn sound_ends_raise_no_alarm_though_they_bring_in_data() {
    let sound = builder(Flaw::None);
    for (seed, builder) in (0..).zip([
        sound.clone().right(Wall),
        sound.clone().right(Prescribed::new(|_, _| [2.0, -1.0, 0.2])),
        sound.clone().right(FarField::new(|_| [2.0, 1.0, 0.0])),
        sound.clone().right(Imposed::new().component(0, |_| 2.0)),
        sound.left(Imposed::new().flux(0, |_| 1.0)),
    ]) {
        assert_eq!(failures(builder, seed), [], "{seed}");
    }
}
