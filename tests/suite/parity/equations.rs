//! Ways to state an equation in a plane: sums of sources, splittings, closures, and one axis on a line.

use std::f64::consts::TAU;

use monoflux::boundaries::{Periodic, Wall};
use monoflux::cartesian::{Advection, Along, Share, Solver, Source, System, plain};
use monoflux::ndarray::Axis;
use monoflux::sources::{
    BackwardEuler, ExplicitMidpoint, ImplicitRungeKutta, Interleaved, Lie, Strang,
};
use monoflux::testing::proptest::strategy::Strategy;
use monoflux::testing::{Audit, Property};
use monoflux::{Grid, Real, SourceStep, State};

use super::Unlimited;
use crate::support::*;

/// A decay at the rate `mean + swing·cos(2πy)`.
#[derive(Clone, Copy)]
struct Fading {
    mean: f64,
    swing: f64,
}

impl Fading {
    fn frequency(&self, y: f64) -> f64 {
        self.mean + self.swing * (TAU * y).cos()
    }
}

impl Source<1, 2> for Fading {
    fn rate<T: Real>(&self, u: &State<T, 1>, [_, y]: [f64; 2], _: f64) -> State<T, 1> {
        [-u[0] * self.frequency(y)].into()
    }
}

struct ExactFading;

impl SourceStep<Share<Fading, 2>, 1> for ExactFading {
    fn advance<T: Real>(
        &self,
        share: &Share<Fading, 2>,
        u: &State<T, 1>,
        x: f64,
        _: f64,
        dt: f64,
    ) -> Option<State<T, 1>> {
        let frequency = share.source().frequency(share.position(x)[1]) * share.fraction();
        Some([u[0] * (-frequency * dt).exp()].into())
    }
}

#[test]
fn sums_of_sources_and_each_splitting_have_their_order_in_a_plane() {
    type Builder =
        monoflux::cartesian::Builder<Advection<2>, 1, 2, f64, monoflux::cartesian::ForSolver<1, 2>>;
    const WHOLE: Fading = Fading { mean: 3.0, swing: 1.0 };
    let exact = |[x, y]: [f64; 2], t: f64| {
        let along_path = 3.0 * t + ((TAU * y).sin() - (TAU * (y - 0.5 * t)).sin()) / (0.5 * TAU);
        (2.0 + 0.5 * (TAU * (x - t)).sin()) * (-along_path).exp()
    };
    let order = |with_source: fn(Builder) -> Builder| {
        let [coarse, fine] = [32, 64].map(|cells| {
            let builder = Solver::builder(Advection::new([1.0, 0.5]).unwrap(), [unit(cells); 2]);
            let builder = builder.boundary(Periodic).reconstruction(Unlimited).guard(false);
            let mut solver = with_source(builder.initial(|x| exact(x, 0.0))).build().unwrap();
            solver.advance_to(0.5).unwrap();
            mean_error(&solver, |x| exact(x, 0.5))
        });
        (coarse / fine).log2()
    };
    let second = [
        order(|b| b.source((Fading { swing: 0.0, ..WHOLE }, Fading { mean: 0.0, ..WHOLE }))),
        order(|b| b.coupling(WHOLE, Strang(ImplicitRungeKutta))),
        order(|b| b.coupling(WHOLE, Strang(ExplicitMidpoint))),
        order(|b| b.coupling(WHOLE, Strang(ExactFading))),
    ];
    assert!(second.iter().all(|&order| order > 1.9), "{second:?}");
    let first = [
        order(|b| b.coupling(WHOLE, Lie(BackwardEuler))),
        order(|b| b.coupling(WHOLE, Interleaved(BackwardEuler))),
    ];
    assert!(first.iter().all(|order| (0.9..1.2).contains(order)), "{first:?}");
}

/// Shallow water in a plane. With a `flaw`, the wave speed that it states along `y` is too low.
#[derive(Clone, Copy)]
struct Pool {
    flaw: f64,
}

impl System<3, 2> for Pool {
    fn flux<T: Real>(&self, axis: usize, u: &State<T, 3>) -> State<T, 3> {
        let mut flux = u * (u[1 + axis] / u[0]);
        flux[1 + axis] += u[0] * u[0] * 0.5;
        flux
    }

    fn wave_speed(&self, axis: usize, u: &State<f64, 3>) -> Option<f64> {
        Some((u[1 + axis] / u[0]).abs() + u[0].sqrt() * (1.0 - self.flaw * axis as f64))
    }

    fn reflect<T: Real>(&self, axis: usize, u: &State<T, 3>) -> Option<State<T, 3>> {
        Some(State::from_fn(|k, _| if k == 1 + axis { -u[k] } else { u[k] }))
    }
}

#[test]
fn a_planes_system_is_solved_on_a_line_and_audited_there() {
    let (pool, dam) =
        (Pool { flaw: 0.0 }, |y: f64| [if y < 0.5 { 2.0 } else { 1.0 }, 0.3 * y, 0.0]);
    let builder = monoflux::Solver::builder(Along::y(pool), unit(40)).boundary(Wall);
    let mut line = builder.initial(dam).build().unwrap();
    let builder = Solver::builder(pool, [Grid::new(0.0, 9.0, 3).unwrap(), unit(40)]).sides(1, Wall);
    let mut plane = builder.initial(|[_, y]| dam(y)).build().unwrap();
    line.advance_to(0.5).unwrap();
    plane.advance_to(0.5).unwrap();
    assert!(apart(&line.field(), &plane.field().index_axis(Axis(0), 1)) < 1e-12);

    let survives = |scheme: monoflux::Scheme<3>| {
        let states = (0.5..2.0, -1.0..1.0, -1.0..1.0).prop_map(<[f64; 3]>::from).sboxed();
        let findings = Audit::new(&scheme, states).only([Property::WaveSpeedAgrees]).run().unwrap();
        findings.survived(Property::WaveSpeedAgrees)
    };
    let along_y = |flaw| monoflux::Scheme::builder(Along::y(Pool { flaw })).build().unwrap();
    assert!(survives(along_y(0.0)) && !survives(along_y(0.2)));
    assert!(survives(monoflux::Scheme::builder(Along::x(Pool { flaw: 0.2 })).build().unwrap()));
}

/// A stiff drag that grows with `x`.
impl Source<3, 2> for Pool {
    fn rate<T: Real>(&self, u: &State<T, 3>, [x, _]: [f64; 2], _: f64) -> State<T, 3> {
        [T::zero(), u[1] * u[0] * (-1e3 * x.abs()), -u[2]].into()
    }
}

#[test]
fn plain_closures_in_a_plane_follow_the_generic_code() {
    let (pool, grids) = (Pool { flaw: 0.0 }, [unit(14), unit(17)]);
    let flux = plain::Flux::new(move |axis, &u: &[f64; 3]| pool.flux(axis, &u.into()).into())
        .with_wave_speed(move |axis, &u| pool.wave_speed(axis, &u.into()).unwrap())
        .with_admissible(|u| u[0] > 0.0)
        .with_odd_components([[false, true, false], [false, false, true]]);
    let rate = plain::Rate::new(move |&u: &[f64; 3], x, t| pool.rate(&u.into(), x, t).into());
    let hump = |[x, y]: [f64; 2]| [1.0 + 0.3 * (TAU * x).cos() * (0.5 * TAU * y).cos(), 0.0, 0.0];
    // A limiter that reads no eigenvectors, whose differences would hold more round-off.
    let mut generic = Solver::builder(pool, grids)
        .source(pool)
        .reconstruction(Unlimited)
        .boundary(Wall)
        .initial(hump)
        .build()
        .unwrap();
    let mut closures = Solver::builder(flux, grids)
        .source(rate)
        .reconstruction(Unlimited)
        .boundary(Wall)
        .initial(hump)
        .build()
        .unwrap();
    let first = generic.clone();
    generic.advance_to(0.4).unwrap();
    closures.advance_to(0.4).unwrap();
    assert!(
        apart(&generic.field(), &closures.field()) < 1e-8
            && apart(&generic.field(), &first.field()) > 0.05
    );
    let dry = Solver::builder(flux, grids).initial(|_| [-1.0, 0.0, 0.0]).build();
    assert!(refusal(dry).contains("not admissible") && flux.with_scales([0.0; 3]).is_err());
}
