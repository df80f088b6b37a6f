//! Where each of the default scheme's switches acts.

use std::f64::consts::TAU;

use monoflux::exact::EulerRiemann;
use monoflux::norms::total_variation;
use monoflux::prelude::*;
use monoflux::systems::Linear;

use crate::support::*;

/// Two components that move apart from each other, on a ring.
fn stepped(cells: usize, state: impl Fn(f64) -> [f64; 2]) -> Vec<f64> {
    let apart = Linear::new([[1.0, 0.0], [0.0, -1.0]]).unwrap();
    let mut solver = start(&rings(apart)[0], cells, state);
    solver.step(0.4 / cells as f64).unwrap();
    solver.states().map(|u| u[1]).collect()
}

#[test]
fn a_sine_is_unlimited_from_twelve_cells_to_a_wavelength() {
    // A step that limits nothing is linear, and so makes a sine of a sine.
    let distortion = |cells: usize| {
        let u = stepped(cells, |x| [1.0, (TAU * x + 0.3).sin()]);
        let factor = 2.0 * (TAU / cells as f64).cos();
        u.windows(3).map(|u| (u[0] + u[2] - factor * u[1]).abs()).fold(0.0, f64::max)
    };
    assert!(
        distortion(12) < 1e-14 && distortion(11) > 1e-4,
        "{} {}",
        distortion(12),
        distortion(11)
    );
}

/// Of a jump of this height above a base, in the second component, as a share of that height.
fn overshoot(base: f64, height: f64) -> f64 {
    let u = stepped(40, |x| [1.0, base + height * f64::from(x < 0.5)]);
    u.iter().map(|u| (u - base) / height - 1.0).fold(0.0, f64::max)
}

#[test]
fn a_jump_is_limited_unless_it_may_be_round_off() {
    assert!(overshoot(1.0, 1e-9) < 1e-3 && overshoot(1.0, 1e-12) > 0.01);
}

#[test]
fn a_jump_is_limited_unless_it_is_a_trace_beside_the_other_components() {
    assert!(overshoot(0.0, 1e-60) < 1e-3 && overshoot(0.0, 1e-80) > 0.01);
}

#[test]
fn a_step_is_short_below_a_courant_number_of_a_third() {
    let is_corrected = |courant: f64| {
        let [with, without] = [true, false].map(|corrects| {
            let builder = Scheme::builder(Linear::new([[1.0, 0.0], [0.0, -1.0]]).unwrap());
            let scheme = builder.short_step_correction(corrects).build().unwrap();
            let mut solver = start(&scheme, 20, |x| [noise(x), 0.0]);
            solver.step(courant / 20.0).unwrap();
            bits(&solver)
        });
        with != without
    };
    assert!(is_corrected(0.32) && !is_corrected(0.34));
}

/// Its second wave is eleven times as fast at 1 as it is a little way off.
struct Hidden;

impl FluxSystem<2> for Hidden {
    fn flux<T: Real>(&self, u: &State<T, 2>) -> State<T, 2> {
        let near = (u[1] - 1.0) * 1e4;
        [-u[0], u[1] + near / (near * near + 1.0).sqrt() * 1e-3].into()
    }
}

#[test]
fn a_faster_wave_is_foreseen_within_a_jump_unless_that_is_slight() {
    let scheme = Scheme::builder(Hidden).build().unwrap();
    for (jump, is_foreseen) in [(1.0 / 100.0, true), (1.0 / 160.0, false)] {
        let solver = start(&scheme, 20, |x| [1.0, 1.0 + jump * (f64::from(x < 0.5) - 0.5)]);
        let courant = 11.0 * 20.0 * solver.stable_step().unwrap();
        assert_eq!(courant <= 1.0, is_foreseen, "{jump}: {courant}");
    }
}

#[test]
fn no_sine_gains_energy_by_being_steepened() {
    let apart = Linear::new([[1.0, 0.0], [0.0, -0.3]]).unwrap();
    for (cells, courant) in (14..26).flat_map(|cells| [(cells, 0.1), (cells, 0.5), (cells, 0.9)]) {
        let scheme = Scheme::builder(apart).boundary(Periodic).courant(courant).build().unwrap();
        let mut solver = start(&scheme, cells, |x| [(2.0 * TAU * x + 0.4).sin(); 2]);
        (0..300).for_each(|_| _ = solver.advance().unwrap());
        let energies = solver.states().map(|u| u.component_mul(&u)).sum::<State<f64, 2>>();
        assert!(energies.max() < 0.5 * cells as f64, "{cells} {courant}: {energies}");
    }
}

#[test]
fn a_strong_shock_is_not_steepened_as_a_contact() {
    let tube = EulerRiemann::new(air(), [1.0, 0.0, 1000.0], [1.0, 0.0, 0.01], 0.5).unwrap();
    let mut solver = start(&Scheme::builder(air()).build().unwrap(), 200, |x| tube.at(x, 0.0));
    solver.advance_to(0.012).unwrap();
    let due = total_variation(solver.iter().map(|(x, _)| tube.at(x, 0.012)[0]));
    let found = total_variation(solver.states().map(|u| u[0]));
    assert!(found < due, "{found} {due}");
}
