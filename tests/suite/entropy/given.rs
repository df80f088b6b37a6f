//! The entropies that systems give, against their fluxes.

use monoflux::cartesian::Along;
use monoflux::prelude::*;
use monoflux::reconstructions::PiecewiseConstant;
use monoflux::systems::*;
use monoflux::testing::proptest::prelude::*;
use monoflux::testing::{Audit, Property, strategies};

use crate::support::*;

/// Audits the entropy, and runs the first-order scheme on rough data, which must lower it in every step.
#[track_caller]
fn assert_is_an_entropy<S: FluxSystem<M>, const M: usize>(
    system: S,
    states: SBoxedStrategy<[f64; M]>,
) {
    let has_walls = system.reflect(&State::<f64, M>::zeros()).is_some();
    let ring = Scheme::builder(system).reconstruction(PiecewiseConstant).boundary(Periodic);
    let walled = has_walls.then(|| ring.clone().boundary(Wall));
    for scheme in walled.into_iter().chain([ring]).map(|builder| builder.build().unwrap()) {
        let findings =
            Audit::new(&scheme, states.clone()).only([Property::EntropyAgrees]).run().unwrap();
        assert!(findings.survived(Property::EntropyAgrees), "{findings}");
        proptest!(seeded(8), |(data in prop::collection::vec(states.clone(), 12))| {
            let mut solver = Solver::from_values(&scheme, unit(12), 0.0, data).unwrap();
            let first = solver.entropy_excess().unwrap();
            let mut last = first;
            for _ in 0..40 {
                solver.advance().unwrap();
                let next = solver.entropy_excess().unwrap();
                prop_assert!(next >= 0.0 && next <= last + 1e-14 * first, "{} after {}", next, last);
                last = next;
            }
        });
    }
}

#[test]
fn each_built_in_system_gives_an_entropy() {
    fn within<const M: usize>(ranges: [(f64, f64); M]) -> SBoxedStrategy<[f64; M]> {
        strategies::states(ranges).unwrap()
    }
    let (signed, positive) = ((-1.0, 1.0), (0.2, 2.0));
    assert_is_an_entropy(Advection::new(-2.0).unwrap(), within([signed]));
    assert_is_an_entropy(Burgers, within([signed]));
    assert_is_an_entropy(BuckleyLeverett::new(0.5).unwrap(), within([(0.0, 1.0)]));
    let sound = Linear::new([[0.0, 4.0], [1.0, 0.0]]).unwrap();
    assert_is_an_entropy(sound.with_odd_components([false, true]).unwrap(), within([signed; 2]));
    assert_is_an_entropy(Linear::new([[1.0, 4.0], [0.5, -2.0]]).unwrap(), within([signed; 2]));
    assert_is_an_entropy(JinXin::new(Burgers, 2.0, 1.0).unwrap(), within([signed; 2]));
    assert_is_an_entropy(Broadwell::new(1.0).unwrap(), within([(4.0, 5.0), signed, signed]));
    let (model, plasma) = (Pember::new(1.0, 1.0).unwrap(), IdealMhd::new(2.0, 0.75).unwrap());
    assert_is_an_entropy(model, strategies::pember(model));
    assert_is_an_entropy(plasma, strategies::ideal_mhd(plasma));
    assert_is_an_entropy(air(), strategies::euler(air()));
    assert_is_an_entropy(water(), strategies::shallow_water(water()));
    assert_is_an_entropy(river(), within([positive, signed, (-0.1, 0.1)]));
    assert_is_an_entropy(Duct::new(1.4).unwrap(), within([positive, signed, (3.0, 9.0), positive]));
    assert_is_an_entropy(LayeredAcoustics, within([signed, signed, positive, positive]));
    assert_is_an_entropy(Along::y(plane_air()), within([positive, signed, signed, (6.0, 9.0)]));
    assert_is_an_entropy(Along::y(plane_river()), within([positive, signed, signed, (-0.1, 0.1)]));
}

/// Water's energy, with a weight on each of `hv²/2`, `h²/2` and `hv`.
struct Weighted([f64; 3]);

impl FluxSystem<2> for Weighted {
    fn flux<T: Real>(&self, u: &State<T, 2>) -> State<T, 2> {
        water().flux(u)
    }

    fn reflect<T: Real>(&self, u: &State<T, 2>) -> Option<State<T, 2>> {
        water().reflect(u)
    }

    fn entropy<T: Real>(&self, u: &State<T, 2>) -> Option<T> {
        let [kinetic, potential, odd] = self.0;
        Some((u[1] * u[1] / u[0] * kinetic + u[0] * u[0] * potential) * 0.5 + u[1] * odd)
    }
}

#[test]
fn an_audit_finds_each_way_in_which_an_entropy_is_wrong() {
    let complaint = |weights| {
        let scheme = Scheme::builder(Weighted(weights)).boundary(Wall).build().unwrap();
        let audit = Audit::new(&scheme, strategies::shallow_water(water()));
        let result = audit.check(Property::EntropyAgrees, &[[2.0, 1.0]]);
        result.err().map(|failure| failure.to_string()).unwrap_or_default()
    };
    assert_eq!(complaint([1.0, 9.81, 0.0]), "");
    assert!(complaint([-1.0, -9.81, 0.0]).contains("not convex"));
    assert!(complaint([1.0, 9.8, 0.0]).contains("do not conserve"));
    assert!(complaint([1.0, 9.81, 1.0]).contains("mirror"));
    assert!(complaint([f64::NAN, 9.81, 0.0]).contains("not finite"));

    let broken = Scheme::builder(Weighted([f64::NAN; 3])).build().unwrap();
    assert!(refusal(start(&broken, 9, |x| [x, 0.0]).entropy_excess()).contains("finite"));
    assert!(refusal(start(&rings(air())[1], 9, sod).entropy_excess()).contains("no entropy"));
}
