//! The report's verdict on the second law.

use std::f64::consts::TAU;

use monoflux::boundaries::Side;
use monoflux::cartesian;
use monoflux::prelude::*;
use monoflux::reconstructions::Stencil;
use monoflux::stability::{Report, Verdict};
use monoflux::systems::Advection;

use crate::support::*;

/// Slopes that are too steep undo more than a step's smearing.
struct Steep(f64);

impl Reconstruction for Steep {
    fn slope<T: Real>(&self, stencil: &Stencil<T>) -> T {
        stencil.estimate() * self.0
    }
}

fn second_law(report: &Report) -> Option<&Verdict> {
    report.verdicts().find(|verdict| verdict.name() == "second law")
}

#[test]
fn a_report_finds_energy_that_a_scheme_adds_however_faint_the_flow() {
    for mach in [1e-2, 1e-5] {
        let sound = |[x, y]: [f64; 2]| {
            plane_air().conserved(1.2, [0.0, 340.0 * mach * (TAU * x).cos() * (TAU * y).sin()], 1e5)
        };
        let builder = cartesian::Solver::builder(plane_air(), [unit(16); 2]);
        let builder = builder.sides(0, Periodic).sides(1, Wall).initial(sound);
        let with = |steepness| builder.clone().reconstruction(Steep(steepness)).build().unwrap();
        assert!(second_law(&with(0.9).report().unwrap()).unwrap().passed());
        assert!(!second_law(&with(1.5).report().unwrap()).unwrap().passed());
    }
}

#[test]
fn a_report_remembers_the_start() {
    // The wave gains under 2% in the run ahead, but more than that since the start.
    let ring = Scheme::builder(Advection::new(1.0).unwrap()).boundary(Periodic).guard(false);
    let scheme = ring.reconstruction(Steep(1.03)).build().unwrap();
    let mut solver = start(&scheme, 50, |x| 1e3 + (TAU * x).sin());
    assert!(second_law(&solver.report().unwrap()).unwrap().passed());
    solver.advance_to(40.0).unwrap();
    let report = solver.report().unwrap();
    assert!(!second_law(&report).unwrap().passed(), "{report}");
    assert!(report.to_string().contains("was 2.500e-1 at the start"), "{report}");
}

#[test]
fn the_second_law_is_judged_only_where_nothing_can_feed_the_flow() {
    let verdict = |scheme: Result<Scheme<3>, _>| {
        second_law(&start(&scheme.unwrap(), 20, sod).report().unwrap()).map(Verdict::passed)
    };
    let closed = || Scheme::builder(air()).boundary(Wall);
    assert_eq!(verdict(closed().build()), Some(true));
    assert_eq!(verdict(Scheme::builder(air()).left(Wall).build()), None);
    assert_eq!(verdict(closed().source(Gravity).build()), None);
    assert_eq!(verdict(Ok(rings(air())[1].clone())), None);

    let builder = cartesian::Solver::builder(plane_air(), [unit(6); 2]).boundary(Wall);
    let still = builder.initial(|_| plane_air().conserved(1.0, [0.0; 2], 1.0));
    assert!(second_law(&still.clone().build().unwrap().report().unwrap()).unwrap().passed());
    assert!(
        second_law(&still.side(1, Side::Right, Outflow).build().unwrap().report().unwrap())
            .is_none()
    );
}
