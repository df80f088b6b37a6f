//! Waves that meet an end keep their size and their order, and `report()` knows an end that feeds them.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::ControlFlow;

use monoflux::boundaries::{FarField, Imposed};
use monoflux::norms::linf;
use monoflux::prelude::*;
use monoflux::systems::{Advection, Broadwell, JinXin, Linear};

use crate::random::ends::Continued;
use crate::support::*;

fn sound(stream: f64) -> Linear<2> {
    Linear::new([[stream, 1.0], [1.0, stream]]).unwrap()
}

fn both_orders<S: FluxSystem<M>, const M: usize>(builder: Builder<S, M>) -> [Scheme<M>; 2] {
    [builder.clone(), builder.fourth_order()].map(|builder| builder.build().unwrap())
}

fn greatest<const M: usize>(
    mut solver: Solver<M>,
    end: f64,
    measure: impl Fn(&Solver<M>) -> f64,
) -> f64 {
    let mut most = 0.0;
    let watch = |solver: &Solver<M>| {
        most = measure(solver).max(most);
        ControlFlow::Continue(())
    };
    solver.advance_with(end, watch).unwrap();
    most
}

fn open_end() -> Imposed<2> {
    Imposed::new().component(0, |_| 0.0)
}

#[test]
fn no_mode_of_a_pipe_that_is_open_at_one_end_grows() {
    let pipe = Scheme::builder(sound(0.0)).left(open_end());
    for scheme in both_orders(pipe.right(Imposed::new().component(1, |_| 0.0))) {
        for (cells, mode) in [(16, 1.0), (32, 1.0), (16, 3.0), (16, 9.0), (32, 5.0)] {
            let solver = start(&scheme, cells, |x| [(mode * FRAC_PI_2 * x).sin(), 0.0]);
            let amplitude =
                |s: &Solver<2>| (2.0 * s.integral(|_, u| u.norm_squared()).unwrap()).sqrt();
            let most = greatest(solver, 400.0, amplitude);
            assert!(most <= 1.0, "{scheme}, {cells} cells, mode {mode}: {most}");
        }
    }
}

#[test]
fn a_valve_that_shuts_at_once_gives_joukowskys_pressure_and_no_more() {
    let pipe = Scheme::builder(sound(0.0)).left(open_end());
    for scheme in both_orders(pipe.right(Imposed::new().flux(0, |_| 0.0))) {
        let solver = start(&scheme, 100, |_| [0.0, 1.0]);
        let peak = greatest(solver, 400.0, |s| linf(s.states().map(|u| u[0])));
        assert!((0.999..=1.03).contains(&peak), "{scheme}: {peak}");
    }
}

#[test]
fn a_bays_seiche_keeps_its_height() {
    let bay = Scheme::builder(water()).left(Imposed::new().component(0, |_| 10.0)).right(Wall);
    for scheme in both_orders(bay) {
        let mut solver = on(&scheme, [0.0, 1e4], 20, |x| {
            [10.0 + 0.01 * (FRAC_PI_2 * x / 1e4).sin(), 0.0].into()
        });
        let energy = |s: &Solver<2>| {
            s.integral(|_, u| 9.81 * (u[0] - 10.0).powi(2) + u[1] * u[1] / u[0]).unwrap()
        };
        let before = energy(&solver);
        solver.advance_to(100.0 * 4e4 / 98.1f64.sqrt()).unwrap();
        let kept = (energy(&solver) / before).sqrt();
        assert!((0.99..=1.0).contains(&kept), "{scheme}: {kept}");
    }
}

#[test]
fn smooth_waves_pass_at_second_order_at_rest_and_in_a_stream() {
    for stream in [0.0, 0.4] {
        let exact = move |x: f64, t: f64| {
            let right = (TAU * (x - (stream + 1.0) * t)).sin();
            let left = 0.5 * (5.0 * (x - (stream - 1.0) * t)).cos();
            State::from([right + left, right - left])
        };
        let builder = Scheme::builder(sound(stream));
        let flux = move |t| sound(stream).flux(&exact(0.0, t))[0];
        let imposed = builder.clone().left(Imposed::new().flux(0, flux));
        let imposed = imposed.right(Imposed::new().component(0, move |t| exact(1.0, t)[0]));
        let far = builder.left(FarField::new(move |t| exact(0.0, t)));
        let far = far.right(FarField::new(move |t| exact(1.0, t)));
        for scheme in [both_orders(imposed), both_orders(far)].concat() {
            let [coarse, fine] = [100, 400].map(|cells| {
                let mut solver = start(&scheme, cells, |x| exact(x, 0.0));
                solver.advance_to(3.7).unwrap();
                l1_error(&solver, |x| exact(x, 3.7)[0])
            });
            let order = (coarse / fine).log2() / 2.0;
            assert!(order > 1.9, "{stream}, {scheme}: {coarse} {fine}");
        }
    }
}

#[test]
fn a_condition_on_one_wave_alone_reflects_nothing() {
    for share in [0.0, 0.02, 0.3] {
        let absorbing =
            Imposed::new().function(move |u| u[0] + u[1] - share * (u[0] - u[1]), |_| 0.0);
        let scheme = Scheme::builder(sound(0.0)).left(absorbing).build().unwrap();
        let pulse = |x: f64| (PI * (2.0 * x).min(1.0)).sin().powi(4);
        let mut solver = start(&scheme, 200, |x| [pulse(x), -pulse(x)]);
        solver.advance_to(0.7).unwrap();
        let back = linf(solver.states().map(|u| u[0]));
        assert!((back - share).abs() < 2e-3, "{share}: {back}");
    }
}

/// Sends back three times the wave that reaches the left end.
struct Amplifier;

impl Boundary<2> for Amplifier {
    fn ghost<T: Real>(&self, ghost: &Ghost<'_, T, 2>) -> State<T, 2> {
        let (edge, back) = (ghost.nearest()[0], T::from(-3.0));
        let leaving = (edge[0] - edge[1]) * 0.5;
        [leaving * back + leaving, leaving * back - leaving].into()
    }
}

#[test]
fn a_report_fails_for_an_end_under_which_a_mode_grows() {
    let verdict = |builder: Builder<Linear<2>, 2>| {
        // So fine a grid that the run's own growth is slight.
        let solver = start(&builder.build().unwrap(), 400, |x| [(FRAC_PI_2 * x).sin(), 0.0]);
        let report = solver.report().unwrap();
        let failed: Vec<_> = report.failures().map(|verdict| verdict.to_string()).collect();
        assert!(report.to_string().contains("stable ends"), "{report}");
        failed
    };
    let shut = |stream| Scheme::builder(sound(stream)).right(Imposed::new().flux(0, |_| 0.0));
    assert_eq!(verdict(shut(0.0).left(open_end())), [""; 0]);
    let failed = verdict(shut(0.0).left(Amplifier));
    assert!(failed.iter().any(|verdict| verdict.contains("stable ends")), "{failed:?}");
    // In a stream, it is the equations that feed the mode.
    for builder in [shut(0.0).left(Continued), shut(0.1).left(open_end())] {
        let failed = verdict(builder);
        assert!(failed.len() == 1 && failed[0].contains("stable ends"), "{failed:?}");
    }
}

#[test]
fn a_sudden_condition_that_reflects_weakly_is_not_magnified() {
    let reservoir = |inwards: f64| {
        let head = move |u: &State<f64, 2>| u[0] + (inwards * u[1] / u[0]).max(0.0).powi(2) / 19.62;
        Imposed::new().function(head, |_| 2.0)
    };
    let builder = Scheme::builder(water()).courant(0.2).left(reservoir(1.0)).right(reservoir(-1.0));
    for scheme in both_orders(builder) {
        let energy = |s: &Solver<2>| {
            s.integral(|_, u| u[1] * u[1] / u[0] + 9.81 * (u[0] - 2.0).powi(2)).unwrap()
        };
        let solver = on(&scheme, [0.0, 100.0], 10, |_| [2.0, 4.4].into());
        let gain = greatest(solver.clone(), 100.0, energy) / energy(&solver);
        assert!(gain < 1.02, "{scheme}: {gain}");
    }
}

#[test]
fn no_wave_grows_between_ends_under_a_source_mild_or_stiff() {
    for tau in [1e3, 1.0, 1e-2, 1e-6] {
        // Friction, which leaves a diffusion once it is stiff.
        let moments = JinXin::new(Advection::new(0.0).unwrap(), 1.0, tau).unwrap();
        let builder = Scheme::builder(moments).source(moments).left(open_end());
        let scheme = builder.right(Imposed::new().flux(0, |_| 0.0)).build().unwrap();
        let solver = start(&scheme, 12, |x| [(FRAC_PI_2 * x).sin(), 0.0]);
        let most = greatest(solver, 300.0, |s| 2.0 * s.integral(|_, u| u.norm_squared()).unwrap());
        assert!(most <= 1.02, "{tau}: {most}");

        // A gas whose sound survives its collisions.
        let gas = Broadwell::new(tau).unwrap();
        let builder = Scheme::builder(gas).source(gas).left(Imposed::new().component(0, |_| 1.0));
        let scheme = builder.right(Imposed::new().flux(0, |_| 0.0)).build().unwrap();
        let stir = |x: f64| 1.0 + 1e-3 * (FRAC_PI_2 * x).sin();
        let solver = start(&scheme, 12, |x| [stir(x), 0.0, 0.5 * stir(x)]);
        let most = greatest(solver, 1000.0, |s| linf(s.states().map(|u| u[0] - 1.0)));
        assert!(most <= 1.05e-3, "{tau}: {most}");
    }
}
