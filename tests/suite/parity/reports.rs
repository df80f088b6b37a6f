//! Reports and the growth of variations in a plane.

use std::f64::consts::TAU;

use approx::assert_relative_eq;
use monoflux::boundaries::Periodic;
use monoflux::cartesian::{Advection, Solver, Source, System};
use monoflux::reconstructions::MonotoneCubic;
use monoflux::{Real, State};

use super::Unlimited;
use crate::support::*;

#[test]
fn variations_in_a_plane_grow_only_under_an_unstable_scheme_along_either_axis() {
    for axis in 0..2 {
        let grids = [0, 1].map(|other| if other == axis { unit(50) } else { unit(4) });
        let stream = Solver::builder(plane_air(), grids).boundary(Periodic).initial(|x| {
            let (sin, cos) = (TAU * x[axis]).sin_cos();
            let velocity = [0, 1].map(|other| if other == axis { 5.0 } else { 0.0 });
            plane_air().conserved(1.0 + 0.01 * sin, velocity, 1.0 + 0.01 * cos)
        });
        let sound = stream.clone().build().unwrap();
        assert!((1.0..100.0).contains(&sound.growth_of_variations(1.0).unwrap()));
        let report = sound.report().unwrap();
        assert!(report.failures().count() == 0 && report.to_string().contains(" × "), "{report}");

        let unstable = stream.reconstruction(MonotoneCubic::default()).build().unwrap();
        assert!(unstable.growth_of_variations(1.0).unwrap() > 1e3);
        let report = unstable.report().unwrap();
        assert!(
            report.failures().any(|verdict| verdict.name() == "growth of variations"),
            "{report}"
        );
    }
}

/// Sound along `x`. Along `y` its speed is imaginary where the third component is negative.
#[derive(Clone)]
struct Unsound;

impl System<3, 2> for Unsound {
    fn flux<T: Real>(&self, axis: usize, u: &State<T, 3>) -> State<T, 3> {
        [u[1], if axis == 0 { u[0] } else { u[0] * u[2] }, T::zero()].into()
    }
}

/// It amplifies where `y` is above ¾.
impl Source<3, 2> for Unsound {
    fn rate<T: Real>(&self, u: &State<T, 3>, [_, y]: [f64; 2], _: f64) -> State<T, 3> {
        [u[0] * (y - 0.75), T::zero(), T::zero()].into()
    }
}

#[test]
fn a_report_names_the_cell_and_the_axis_of_a_fault() {
    let flawed =
        |[x, y]: [f64; 2]| [0.0, 0.0, if (x - 0.5).hypot(y - 0.375) < 0.01 { -1.0 } else { 1.0 }];
    let builder = Solver::builder(Unsound, [unit(5), unit(4)]).source(Unsound);
    let report = builder.initial(flawed).build().unwrap().report().unwrap();
    let failure = |name| report.failures().find(|verdict| verdict.name() == name).unwrap();
    assert_eq!(failure("hyperbolic").cell(), [2, 1]);
    assert!(failure("hyperbolic").to_string().contains("at cell [2, 1] along axis 1"));
    assert_eq!(failure("dissipative source").cell()[1], 3);
    assert_relative_eq!(failure("dissipative source").margin(), -0.125, max_relative = 1e-12);

    let disc =
        |[x, y]: [f64; 2]| f64::from((x - 0.5).hypot(y - 0.5) < 0.3) + 0.1 * noise(x + 7.0 * y);
    let dye = Solver::builder(Advection::new([1.0, -0.5]).unwrap(), [unit(12); 2]).initial(disc);
    let keeps_its_range = |solver: Solver<1, 2>| {
        let report = solver.report().unwrap();
        report.verdicts().find(|verdict| verdict.name() == "maximum principle").unwrap().passed()
    };
    assert!(keeps_its_range(dye.clone().build().unwrap()));
    assert!(!keeps_its_range(dye.reconstruction(Unlimited).guard(false).build().unwrap()));
}
