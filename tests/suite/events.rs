//! Steps that are chosen for the source's sake.

use std::ops::ControlFlow;

use approx::assert_abs_diff_eq;
use monoflux::prelude::*;
use monoflux::systems::{Advection, Linear, Pember};

use crate::support::*;

/// It rains between two times.
struct Shower([f64; 2]);

impl Source<2> for Shower {
    fn rate<T: Real>(&self, _: &State<T, 2>, _: f64, t: f64) -> State<T, 2> {
        [T::from(if self.0[0] <= t && t < self.0[1] { 1e-5 } else { 0.0 }), T::zero()].into()
    }
}

fn depth_after_a_day(scheme: &Scheme<2>, length: f64, t: f64) -> f64 {
    let mut solver =
        Solver::from_values(scheme, Grid::new(0.0, length, 5).unwrap(), t, [[0.0; 2]; 5]).unwrap();
    solver.advance_to(t + 86_400.0).unwrap();
    assert!(solver.steps() < 2000);
    solver.state(2).unwrap()[0]
}

#[test]
fn a_shower_on_a_dry_basin_is_not_stepped_over() {
    for (length, t) in [(500.0, 0.0), (1e6, 0.0), (1e4, 1.7e9)] {
        for [from, to] in
            [[1500.0, 3300.0], [0.0, 10.0], [70_000.0, 70_400.0], [86_000.0, 86_400.0]]
        {
            for builder in each_coupling(
                Scheme::builder(water()).boundary(Wall).source(Shower([t + from, t + to])),
            ) {
                let scheme = builder.build().unwrap();
                assert_within(
                    0.02,
                    depth_after_a_day(&scheme, length, t),
                    1e-5 * (to - from),
                    (length, from, scheme.to_string()),
                );
            }
        }
    }
}

#[test]
fn stop_times_catch_an_event_however_brief() {
    let times = [40_000.3, 40_000.1];
    let builder = Scheme::builder(water())
        .boundary(Wall)
        .stop_times(times)
        .source(Shower([times[1], times[0]]));
    for builder in each_coupling(builder.clone()) {
        assert_within(
            1e-9,
            depth_after_a_day(&builder.build().unwrap(), 500.0, 0.0),
            2e-6,
            "the depth",
        );
    }
    let mut solver = start(&builder.clone().build().unwrap(), 3, |_| [0.0; 2]);
    assert_eq!((solver.stable_step().unwrap(), solver.advance().unwrap()), (times[1], times[1]));
    assert!(refusal(builder.stop_times([f64::NAN]).build()).contains("stop time"));
}

#[test]
fn a_smooth_pulse_is_followed_at_rest() {
    struct Pulse;
    impl Source<1> for Pulse {
        fn rate<T: Real>(&self, _: &State<T, 1>, x: f64, t: f64) -> State<T, 1> {
            [T::from(f64::from(x > 0.9) * (-(t - 30.0) * (t - 30.0)).exp())].into()
        }
    }
    let mut solver = start(
        &Scheme::builder(Advection::new(0.0).unwrap()).source(Pulse).build().unwrap(),
        4000,
        |_| 0.0,
    );
    solver.advance_to(100.0).unwrap();
    assert_within(0.002, flat(&solver)[3900], std::f64::consts::PI.sqrt(), "the integral");
    assert!(solver.steps() < 120, "{}", solver.steps());
}

/// A bell-shaped burst of rain, with its time and its width.
struct Burst(f64, f64);

impl<const M: usize> Source<M> for Burst {
    fn rate<T: Real>(&self, _: &State<T, M>, _: f64, t: f64) -> State<T, M> {
        let rate = 1e-5 * (-((t - self.0) / self.1).powi(2)).exp();
        State::from_fn(|k, _| T::from(if k == 0 { rate } else { 0.0 }))
    }
}

#[test]
fn a_smooth_burst_is_integrated_when_nothing_else_limits_the_step() {
    for case in (0..40).map(f64::from) {
        let (time, width) =
            (55_000.0 + 20_000.0 * noise(case), 600.0 * 3f64.powf(noise(case + 0.5)));
        let total = 1e-5 * width * std::f64::consts::PI.sqrt();
        let flat = Scheme::builder(water()).boundary(Wall).source(Burst(time, width));
        for builder in [flat.clone(), flat.coupling(Strang(ImplicitRungeKutta))] {
            assert_within(
                0.002,
                depth_after_a_day(&builder.build().unwrap(), 1e6, 0.0),
                total,
                case,
            );
        }
        let scheme = Scheme::builder(river()).boundary(Wall).source(Burst(time, width));
        let mut hilly =
            on(&scheme.build().unwrap(), [0.0, 1e6], 5, |x| [0.0, 0.0, noise(x)].into());
        hilly.advance_to(86_400.0).unwrap();
        assert_within(0.002, totals(&hilly)[0], 1e6 * total, (case, "on hills"));
    }
}

struct Robertson;

impl Source<3> for Robertson {
    fn rate<T: Real>(&self, u: &State<T, 3>, _: f64, _: f64) -> State<T, 3> {
        let (first, second) = (u[0] * 0.04 - u[1] * u[2] * 1e4, u[1] * u[1] * 3e7);
        [-first, first - second, second].into()
    }
}

fn reactor() -> Builder<Linear<3>, 3, f64, Robertson> {
    Scheme::builder(Linear::new([[0.0; 3]; 3]).unwrap()).source(Robertson)
}

#[test]
fn robertsons_kinetics_take_huge_steps_from_the_start() {
    for (builder, share) in each_coupling(reactor().max_step(4.5e8))
        .into_iter()
        .zip([0.02, 0.02, 0.045, 0.02, 0.025, 0.02])
    {
        let mut solver = start(&builder.build().unwrap(), 3, |_| [1.0, 0.0, 0.0]);
        let observer = |solver: &Solver<3>| {
            assert!(flat(solver).iter().all(|&y| y >= 0.0), "{}", solver.scheme());
            ControlFlow::Continue(())
        };
        solver.advance_with(1e11, observer).unwrap();
        assert_within(share, flat(&solver)[0], 2.083e-8, solver.scheme().to_string());
        assert!(solver.steps() < 260, "{}", solver.steps());
        assert_abs_diff_eq!(totals(&solver).sum(), 1.0, epsilon = 1e-9);
    }
}

#[test]
fn a_tolerance_sets_the_accuracy() {
    for tolerance in [1e-3, 1e-5] {
        let scheme = reactor().source_tolerance(tolerance, [1e-12; 3]).build().unwrap();
        let mut solver = start(&scheme, 3, |_| [1.0, 0.0, 0.0]);
        solver.advance_to(40.0).unwrap();
        assert_within(tolerance, flat(&solver)[0], 0.7158270687, "Robertson's first species");
        assert!((solver.steps() as f64) < 10.0 / tolerance.sqrt(), "{}", solver.steps());

        let builder = Scheme::builder(Advection::new(0.0).unwrap()).source(Affine::decay(1.0));
        let scheme = builder.source_tolerance(tolerance, [1e-12]).max_step(1.0).build().unwrap();
        let (mut workspace, mut u, mut t) =
            (Workspace::new(&scheme, unit(3)).unwrap(), [[1.0]; 3], 0.0);
        let mut dt = workspace.stable_step_interleaved(&u, t).unwrap();
        while t < 3.0 {
            (t, dt) = (t + dt, workspace.step_interleaved(&mut u, t, dt).unwrap());
        }
        assert_within(tolerance, u[1][0], (-t).exp(), "a host's decay");
    }
    assert!(refusal(reactor().source_tolerance(1e-3, [0.0; 3]).build()).contains("absolute"));
    assert!(
        refusal(Scheme::builder(air()).source_tolerance(1e-3, [1.0; 3]).build())
            .contains("needs a source")
    );
}

#[test]
fn a_stiff_source_near_equilibrium_keeps_the_waves_step() {
    let model = Pember::new(1.0, 1e-9).unwrap();
    let builder = Scheme::builder(model).source(model);
    let [plain, followed] =
        [builder.clone(), builder.source_tolerance(1e-6, [1e-7; 2])].map(|builder| {
            let mut solver =
                start(&builder.build().unwrap(), 100, |x| model.equilibrium(2.0 + x * x));
            solver.advance_to(0.3).unwrap();
            bits(&solver)
        });
    assert!(plain == followed);
}

#[test]
fn a_step_is_cut_as_far_as_a_source_needs_and_grows_back() {
    /// It has no solution for a step above a millionth of a millionth, until the time is 1e-11.
    struct Fussy;
    impl SourceStep<Affine, 1> for Fussy {
        fn advance<T: Real>(
            &self,
            _: &Affine,
            u: &State<T, 1>,
            _: f64,
            t: f64,
            dt: f64,
        ) -> Option<State<T, 1>> {
            (t > 1e-11 || dt < 1e-12).then_some(*u)
        }
    }
    let builder =
        Scheme::builder(Advection::new(1.0).unwrap()).guard(false).source(Affine::default());
    let mut solver = start(&builder.coupling(Lie(Fussy)).build().unwrap(), 10, |_| 1.0);
    solver.advance_to(1.0).unwrap();
    assert!(solver.steps() < 1000 && solver.retakes() > 10, "{}", solver.steps());
}
