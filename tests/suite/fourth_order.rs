//! The fourth-order scheme, and the traits that it is built on.

use std::f64::consts::TAU;

use approx::assert_abs_diff_eq;
use monoflux::averages;
use monoflux::boundaries::Imposed;
use monoflux::exact::{RelaxationWave, SubcriticalBump};
use monoflux::norms::linf;
use monoflux::prelude::*;
use monoflux::steppers::Cos4;
use monoflux::systems::{Advection, Burgers};
use monoflux::testing::{Audit, Convergence, Property, strategies};
use monoflux::variational::Amplification;

use crate::catalogue::{Problem, SchemeName, Settings};
use crate::support::*;

fn cos4(courant: f64) -> Settings {
    Settings { scheme: Some(SchemeName::Cos4), courant: Some(courant), ..Settings::default() }
}

#[test]
fn smooth_flow_is_fourth_order_at_any_step() {
    let exact = |x: f64, t: f64| (0..60).fold(0.0, |u, _| 0.5 + 0.5 * (TAU * (x - u * t)).sin());
    for courant in [0.9, 0.3, 0.1, 0.01] {
        let [coarse, fine] =
            [50, 100].map(|cells| measured(Problem::DensityWave, cells, cos4(courant)).0);
        let scheme = Scheme::builder(Burgers)
            .fourth_order()
            .boundary(Periodic)
            .courant(courant)
            .build()
            .unwrap();
        let burgers = Convergence::against(exact, &[200, 400], 0.15, |cells| {
            Ok(start(&scheme, cells, |x| exact(x, 0.0)))
        })
        .unwrap();
        println!("{courant} {coarse:e} {fine:e} {}\n{burgers}", (coarse / fine).log2());
        assert!(
            (coarse / fine).log2() > 3.9 && burgers.order() > 3.9,
            "{courant}: {coarse} {fine}\n{burgers}"
        );
    }
}

#[test]
fn its_errors_are_the_models() {
    for (problem, cells, model) in [
        (Problem::DensityWave, 100, 1.89e-7),
        (Problem::DensityWave, 400, 7.36e-10),
        (Problem::Sod, 200, 2.08e-3),
        (Problem::Sod, 800, 5.81e-4),
        (Problem::Lax, 200, 8.39e-3),
    ] {
        let (error, excess) = measured(problem, cells, cos4(0.9));
        println!("{problem:?} {cells} {error:e} {excess:e}");
        assert!(error < 1.15 * model && excess < 6e-3, "{problem:?} {cells}: {error} {excess}");
    }
    for (problem, cells, courant) in [
        (Problem::Lax, 800, 0.9),
        (Problem::Lax, 1600, 0.9),
        (Problem::Sod, 1600, 0.9),
        (Problem::Sod, 200, 0.1),
        (Problem::Lax, 200, 0.1),
        (Problem::Sod, 200, 0.01),
        (Problem::BurgersBox, 300, 0.9),
    ] {
        let (error, excess) = measured(problem, cells, cos4(courant));
        println!("{problem:?} {cells} {courant} {error:e} {excess:e}");
        assert!(
            error < 2.0 * measured(problem, cells, Settings { scheme: None, ..cos4(courant) }).0
                && excess < 6e-3,
            "{problem:?} {courant}: {error} {excess}"
        );
    }
}

#[test]
fn it_survives_what_the_default_does() {
    for problem in [
        Problem::Toro2,
        Problem::Toro3,
        Problem::Toro4,
        Problem::Toro5,
        Problem::StationaryContact,
        Problem::DryDamBreak,
        Problem::Pember,
        Problem::PemberLeft,
    ] {
        let [ours, default] =
            [cos4(0.9), Settings::default()].map(|settings| measured(problem, 200, settings).0);
        println!("{problem:?} {ours:e} {default:e}");
        assert!(ours < 2.0 * default, "{problem:?}: {ours} {default}");
    }
    for problem in [Problem::Blast, Problem::BrioWu, Problem::ShuOsher] {
        assert!(solved(problem, 200, cos4(0.9)).measures().min > 0.0);
    }
}

#[test]
fn it_is_stable_over_long_runs_with_large_contrasts_and_the_flux_alone() {
    let scheme =
        Scheme::builder(FluxAlone(air())).fourth_order().boundary(Periodic).build().unwrap();
    let mut slab = start(&scheme, 200, |x| {
        air().conserved(if (0.3..0.6).contains(&x) { 1000.0 } else { 1.0 }, 100.0, 1e5)
    });
    slab.advance_to(0.05).unwrap();
    let error = linf(slab.states().map(|u| air().primitive(&u)[2] / 1e5 - 1.0));
    assert!(error < 1e-9, "{error}");

    let stream =
        |x: f64| air().conserved(1.0 + 0.01 * (TAU * x).sin(), 5.0, 1.0 + 0.01 * (TAU * x).cos());
    assert!(start(&scheme, 100, stream).growth_of_variations(1.0).unwrap() < 100.0);
    let advection = Scheme::builder(Advection::new(1.0).unwrap()).fourth_order().build().unwrap();
    for courant in [0.001, 0.01, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 1.0] {
        let radius = Amplification::unlimited(&advection, &[1.0].into(), courant, 1.0)
            .unwrap()
            .largest_radius()
            .unwrap();
        assert!(radius < 1.0 + 1e-12, "{courant}: {radius}");
    }
}

#[test]
fn a_source_or_a_coefficient_leaves_second_order() {
    for tau in [1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-10] {
        for courant in [0.9, 0.1] {
            let wave = RelaxationWave::new(tau, 0.5).unwrap();
            let scheme = Scheme::builder(wave.system())
                .source(wave.system())
                .fourth_order()
                .boundary(Periodic)
                .courant(courant)
                .build()
                .unwrap();
            let solver = |cells| Ok(start(&scheme, cells, |x| wave.at(x, 0.0)));
            let study =
                Convergence::against(|x, t| wave.at(x, t), &[200, 400, 800], 0.5, solver).unwrap();
            let growth = solver(100).unwrap().growth_of_variations(4.0).unwrap();
            println!("{tau} {courant} {growth:e}\n{study}");
            assert!(study.order() > 1.9 && growth < 10.0, "{tau} {courant}: {growth}\n{study}");
        }
    }
    let [coarse, fine] =
        [100, 200].map(|cells| measured(Problem::SubcriticalBump, cells, cos4(0.9)).0);
    assert!(coarse > 3.7 * fine, "{coarse} {fine}");
    let scheme = Scheme::builder(river()).fourth_order().build().unwrap();
    assert!(
        drift(
            on(&scheme, [0.0, 25.0], 50, |x| river().at_rest(0.1, SubcriticalBump::bed(x))),
            10.0
        ) < 1e-13
    );
    assert!(refusal(Scheme::builder(river()).staged(Cos4).build()).contains("coefficients"));
}

#[test]
fn it_is_conservative_and_differentiable_at_every_end() {
    let builder = Scheme::builder(air()).fourth_order().budget(true);
    let gas = |x: f64| {
        air().conserved(
            1.0 + 0.2 * (3.0 * x).sin() + f64::from(x > 0.7),
            0.1 * (2.0 * x).cos(),
            1.0 + 0.3 * x * x,
        ) + rough_gas(x) * 1e-4
    };
    let growth = Affine { slope: 0.2, ..Affine::default() };
    for scheme in [
        builder.clone().build(),
        builder.clone().boundary(Periodic).build(),
        builder.clone().boundary(Wall).build(),
        builder.clone().boundary(Wall).source(growth).build(),
        builder.clone().boundary(Wall).source(growth).coupling(Strang(ImplicitRungeKutta)).build(),
        builder
            .left(Prescribed::new(move |x, _| gas(x)))
            .right(Imposed::new().flux(0, |_| 0.0))
            .build(),
    ] {
        for share in [0.8, 0.1] {
            let mut solver = start(scheme.as_ref().unwrap(), 24, gas);
            let (dt, before) = (share * solver.stable_step().unwrap(), totals(&solver));
            // A limiter's kink lies within 1e-6 of these data.
            let gap = (dense(&solver.jacobian(dt).unwrap()) - by_differences_of(1e-7, &solver, dt))
                .amax();
            assert!(gap < 1e-5, "{}: {gap}", solver.scheme());
            solver.step(dt).unwrap();
            let budget = solver.budget().unwrap();
            let through = budget.through_face(0).unwrap() - budget.through_face(24).unwrap();
            assert_abs_diff_eq!(
                totals(&solver) - before,
                through + budget.added(),
                epsilon = 1e-14
            );
            assert!(
                solver.scheme().to_string().contains("coupling") || budget.added().amax() < 1e-14
            );
        }
    }
    for scheme in [
        Scheme::builder(air()).fourth_order().boundary(Wall).build(),
        Scheme::builder(air()).fourth_order().boundary(Wall).source(Gravity).build(),
    ] {
        let mut solver = start(&scheme.unwrap(), 50, gas);
        let mass = totals(&solver)[0];
        solver.advance_to(3.0).unwrap();
        assert_abs_diff_eq!(totals(&solver)[0], mass, epsilon = 1e-12);
    }
}

#[test]
fn tiles_threads_and_subdomains_change_no_bit() {
    let gas = |x: f64| {
        if (40.0 * x).sin() > 0.9 {
            rough_gas(x)
        } else {
            air().conserved(1.0 + 0.2 * (TAU * x).sin(), 0.0, 1.0 + 8.0 * f64::from(x > 0.5))
        }
    };
    let scheme = Scheme::builder(air()).fourth_order().boundary(Periodic).build().unwrap();
    let mut whole = start(&scheme, 7000, gas);
    for share in [0.8, 0.3, 0.05] {
        let (before, dt): (Vec<[f64; 3]>, _) =
            (whole.states().map(Into::into).collect(), share * whole.stable_step().unwrap());
        let (t, ghosts) = (whole.time(), scheme.ghost_cells());
        whole.step(dt).unwrap();
        for cells in [100..107, 1001..3490, 3490..6900] {
            let mut part = before[cells.start - ghosts..cells.end + ghosts].to_vec();
            let mut workspace =
                Workspace::with_host_ghosts(&scheme, unit(7000).part(cells.clone()).unwrap())
                    .unwrap();
            workspace.step_interleaved(&mut part, t, dt).unwrap();
            assert!(
                part[ghosts..][..cells.len()].as_flattened()
                    == &flat(&whole)[3 * cells.start..3 * cells.end]
            );
        }
    }
}

#[test]
fn single_precision_reaches_its_round_off() {
    let density = |x: f64| 1.0 + 0.2 * (TAU * x).sin();
    let builder =
        Solver::<3, f32>::builder_with_precision(air(), unit(50)).fourth_order().boundary(Periodic);
    let mut solver = builder.initial(|x| air().conserved(density(x), 1.0, 1.0)).build().unwrap();
    solver.advance_to(1.0).unwrap();
    let error = linf(solver.iter().map(|(x, u)| f64::from(u[0]) - density(x)));
    assert!(error < 2e-5, "{error}");
}

#[test]
fn it_passes_its_audit() {
    let scheme = Scheme::builder(air()).fourth_order().boundary(Wall).build().unwrap();
    let findings = Audit::new(&scheme, strategies::euler(air())).claimed_order(4.0).run().unwrap();
    assert!(findings.failures().count() == 0 && findings.survived(Property::Order), "{findings}");
    assert!(start(&scheme, 50, sod).report().unwrap().to_string().starts_with("Cos4 over COS2"));
}

#[test]
fn a_stage_that_reads_too_far_is_an_error() {
    /// It reads this stage at this offset, and states a reach of `REACH`.
    struct Reader<const REACH: usize>(usize, isize);
    impl<const REACH: usize> StagedStepper<1> for Reader<REACH> {
        const STAGES: &'static [usize] = &[0];
        const REACH: usize = REACH;

        fn slope_and_flux<T: Real>(
            &self,
            _: &impl FluxSystem<1>,
            near: &impl Neighbours<T, 1>,
        ) -> [State<T, 1>; 2] {
            [near.slope(0), near.stage(self.0, self.1) * T::from(near.dx())]
        }
    }
    let builder = Solver::builder(Burgers, unit(10)).initial(|x| x);
    builder.clone().staged(Reader::<4>(0, -4)).build().unwrap().advance().unwrap();
    for reader in [Reader::<4>(0, 5), Reader(0, isize::MIN), Reader(1, 0), Reader(99, 0)] {
        assert!(
            refusal(builder.clone().staged(reader).build().unwrap().advance())
                .contains("stated reach")
        );
    }
    assert!(refusal(builder.staged(Reader::<5>(0, 0)).build()).contains("reach"));
}

#[test]
fn a_limiter_sees_the_width_and_the_courant_number() {
    /// Minmod on one grid and below a Courant number, and otherwise flat.
    struct Timid;
    impl Reconstruction for Timid {
        fn slope<T: Real>(&self, stencil: &Stencil<T>) -> T {
            let is_slow =
                stencil.courant().is_some_and(|courant| courant < 0.5) && stencil.dx() == 0.05;
            if is_slow { Minmod.slope(stencil) } else { T::zero() }
        }

        fn needs_courant(&self) -> bool {
            true
        }
    }
    let gas = |x: f64| air().conserved(1.0 + 0.1 * noise(x), 0.0, 1.0);
    let after = |builder: Builder<_, 3>, share: f64| {
        let mut solver = start(&builder.build().unwrap(), 20, gas);
        solver.step(share * solver.stable_step().unwrap()).unwrap();
        bits(&solver)
    };
    let builder = Scheme::builder(air());
    for (share, slopes) in [(0.4, 0.25), (0.9, 0.0)] {
        let expected = MonotoneCubic::new(slopes).unwrap().with_estimate(Estimate::Central);
        assert_eq!(
            after(builder.clone().reconstruction(Timid), share),
            after(builder.clone().reconstruction(expected), share)
        );
        assert_eq!(
            after(builder.clone().characteristic(Timid), share),
            after(builder.clone().characteristic(expected), share)
        );
    }
}

#[test]
fn averages_and_point_values_convert_to_fourth_order() {
    let errors = [20, 40].map(|cells| {
        let (grid, half) = (unit(cells), 0.5 / cells as f64);
        let points: Vec<f64> = grid.centres().map(|x| (TAU * x + 1.0).sin()).collect();
        let means: Vec<f64> =
            points.iter().map(|u| u * (TAU * half).sin() / (TAU * half)).collect();
        let gap = |found: Result<Vec<State<f64, 1>>, _>, exact: &[f64]| -> f64 {
            let found: Vec<_> = Result::<_, monoflux::Error>::unwrap(found);
            linf(found.iter().zip(exact).map(|(found, exact)| found[0] - exact))
        };
        [
            gap(averages::from_points(&points), &means),
            gap(averages::to_points(&means), &points),
            gap(averages::periodic_from_points(&points), &means),
            gap(averages::periodic_to_points(&means), &points),
        ]
    });
    assert!((0..4).all(|k| errors[0][k] > 14.0 * errors[1][k]), "{errors:?}");
    assert!(
        averages::to_points([1.0; 3]).is_err() && averages::from_points([f64::NAN; 4]).is_err()
    );
}
