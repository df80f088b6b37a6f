//! Where the default scheme's sensor starts to limit.

use std::f64::consts::TAU;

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
fn a_sine_is_unlimited_from_about_nine_cells_to_a_wavelength() {
    // A step that limits nothing is linear, and so makes a sine of a sine.
    let distortion = |cells: usize| {
        let u = stepped(cells, |x| [1.0, (TAU * x + 0.3).sin()]);
        let factor = 2.0 * (TAU / cells as f64).cos();
        u.windows(3).map(|u| (u[0] + u[2] - factor * u[1]).abs()).fold(0.0, f64::max)
    };
    assert!(distortion(12) < 1e-14 && distortion(8) > 1e-4, "{} {}", distortion(12), distortion(8));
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
