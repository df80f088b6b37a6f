//! Orders above the second, on cell averages: a central WENO scheme and its mutants.

use std::f64::consts::TAU;

use monoflux::prelude::*;
use monoflux::systems::Burgers;
use monoflux::testing::{Audit, Convergence, Property, strategies};

use crate::support::*;

/// The compact scheme of Levy, Puppo and Russo (2000) on Burgers' equation, as the slope and the flux of a half-step.
#[derive(Clone, Copy)]
struct Weno {
    epsilon: f64,
    /// What turns an average into the value at the centre. It should be 1/24.
    to_centre: f64,
}

const SOUND: Weno = Weno { epsilon: 1e-6, to_centre: 1.0 / 24.0 };

impl Weno {
    fn slope_and_flux<T: Real>(&self, [a, b, c]: [T; 3], lambda: f64) -> [T; 2] {
        let (left, right, central, bend) = (b - a, c - b, (c - a) * 0.5, a - b * 2.0 + c);
        let weight = |share: f64, roughness: T| (roughness + self.epsilon).powi(-2) * share;
        let weights = [
            weight(0.25, left * left),
            weight(0.5, bend * bend * (13.0 / 3.0) + central * central),
            weight(0.25, right * right),
        ];
        let sum = weights[0] + weights[1] + weights[2];
        let u_x = (weights[0] * left + weights[1] * central + weights[2] * right) / sum;
        let u_xx = weights[1] * bend * 2.0 / sum;
        let u = b - u_xx * self.to_centre;
        let (u_t, u_tt) = (-u * u_x, u * u_x * u_x * 2.0 + u * u * u_xx);
        let flux = u * u * 0.5
            + u * u_t * (lambda / 2.0)
            + (u_t * u_t + u * u_tt) * (lambda * lambda / 6.0);
        [u_x, flux]
    }

    /// Two half-steps on a ring, with `Δt/Δx = 0.5`.
    fn step(&self, u: &[[f64; 1]]) -> Vec<[f64; 1]> {
        let half = |u: &[[f64; 1]], shift: usize| -> Vec<[f64; 1]> {
            let at = |i: usize| u[(i + u.len() - 1) % u.len()][0];
            let nodes: Vec<_> = (0..u.len() + 2)
                .map(|i| self.slope_and_flux([at(i + u.len() - 1), at(i), at(i + 1)], 0.25))
                .collect();
            let child = |i: usize| {
                let ([s, g], [next_s, next_g]) = (nodes[i], nodes[i + 1]);
                [0.5 * (at(i) + at(i + 1)) - (next_s - s) / 8.0 - 0.25 * (next_g - g)]
            };
            (shift..u.len() + shift).map(child).collect()
        };
        half(&half(u, 0), 1)
    }
}

impl StagedStepper<1> for Weno {
    const STAGES: &'static [usize] = &[];
    const REACH: usize = 1;

    fn slope_and_flux<T: Real>(
        &self,
        _: &impl FluxSystem<1>,
        near: &impl Neighbours<T, 1>,
    ) -> [State<T, 1>; 2] {
        self.slope_and_flux([-1, 0, 1].map(|offset| near.value(offset)[0]), near.lambda())
            .map(|number| [number].into())
    }
}

fn scheme(weno: Weno) -> Builder<Burgers, 1> {
    Scheme::builder(Burgers)
        .reconstruction(PiecewiseConstant)
        .staged(weno)
        .guard(false)
        .courant(0.5)
        .boundary(Periodic)
}

/// The audit's row for a scheme on averages, and for the same as a function.
fn rows(weno: Weno, claim: f64) -> [(bool, String); 2] {
    let states = strategies::scalars(0.2, 1.0).unwrap();
    let audits = [
        Audit::new(&scheme(weno).cell_averages(true).build().unwrap(), states.clone()),
        Audit::of_function(move |u| weno.step(u), states).cell_averages(),
    ];
    audits.map(|audit| {
        let findings = audit.claimed_order(claim).only([Property::Order]).run().unwrap();
        (findings.survived(Property::Order), findings.to_string())
    })
}

#[test]
fn a_sound_scheme_has_its_order_and_no_more() {
    for (passes, text) in rows(SOUND, 3.0) {
        assert!(
            passes && (text.contains("measured 3.0") || text.contains("measured 2.9")),
            "{text}"
        );
    }
    assert!(rows(SOUND, 4.0).iter().all(|(passes, _)| !passes));
}

#[test]
fn a_wrong_constant_fails_however_well_it_does_on_coarse_grids() {
    for (epsilon, to_centre) in
        [(1e-6, 0.0), (1e-6, 1.0 / 12.0), (1e-6, 1.0 / 20.0), (1e-2, 1.0 / 12.0)]
    {
        for (passes, text) in rows(Weno { epsilon, to_centre }, 3.0) {
            assert!(!passes, "{epsilon} {to_centre}: {text}");
        }
    }
}

fn wave(x: f64) -> f64 {
    0.6 + 0.2 * (TAU * x).sin()
}

#[test]
fn studies_compare_averages_with_averages() {
    let (weno, sizes) = (Weno { epsilon: 1.0, ..SOUND }, [200, 400, 800, 1600]);
    let exact = |x: f64, t: f64| (0..60).fold(wave(x), |u, _| wave(x - u * t));
    let solver = |averages: bool| {
        move |cells| {
            let builder = Solver::builder(Burgers, unit(cells))
                .reconstruction(PiecewiseConstant)
                .staged(weno);
            builder
                .guard(false)
                .courant(0.5)
                .boundary(Periodic)
                .cell_averages(averages)
                .initial(wave)
                .build()
        }
    };
    for study in [
        Convergence::against(exact, &sizes, 0.1, solver(true)),
        Convergence::by_refinement(&sizes, 0.1, solver(true)),
        Convergence::of_averages_against(exact, &sizes, 0.1, 0.5, |u| weno.step(u)),
        Convergence::of_averages_by_refinement(wave, &sizes, 40, |u| weno.step(u)),
    ] {
        study.unwrap().has_settled_order(3.0).unwrap();
    }
    assert!(
        Convergence::by_refinement(&sizes, 0.1, solver(false)).unwrap().has_order(3.0).is_err()
    );
    let one_ratio = Convergence::against(exact, &sizes[..2], 0.1, solver(true)).unwrap();
    assert!(one_ratio.has_settled_order(3.0).unwrap_err().to_string().contains("not settled"));
}

#[test]
fn initial_data_are_averaged_if_that_was_said_first() {
    let builder = monoflux::cartesian::Solver::builder(plane_river(), [unit(3), unit(4)]);
    let cubic = |[x, y]: [f64; 2]| [1.0 + x * x * y * y * y, 0.0, 0.0, 0.0];
    let solver = builder.clone().cell_averages(true).initial(cubic).build().unwrap();
    assert_within(1e-14, solver.integral(|_, u| u[0]).unwrap(), 1.0 + 1.0 / 12.0, "the total");
    assert!(
        refusal(builder.initial(cubic).cell_averages(true).build()).contains("before `.initial")
    );
    let audit = Audit::new(&scheme(SOUND).build().unwrap(), strategies::scalars(0.0, 1.0).unwrap());
    assert!(refusal(audit.cell_averages().run()).contains("builder"));
}
