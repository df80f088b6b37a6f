//! Jacobians and spectra where differences and round-off are treacherous.

use std::f64::consts::PI;

use monoflux::Error;
use monoflux::prelude::*;
use monoflux::systems::{Advection, BuckleyLeverett, Linear};

use crate::support::*;

#[test]
fn a_slow_waves_speed_is_not_differenced_across_its_kink() {
    let scheme = Scheme::builder(BuckleyLeverett::new(0.5).unwrap()).build().unwrap();
    let solver =
        Solver::from_values(&scheme, unit(5), 0.0, [0.001, 0.999, 0.9993, 0.9991, 0.9996]).unwrap();
    let dt = 0.9 * solver.stable_step().unwrap();
    let gap = (dense(&solver.jacobian(dt).unwrap()) - by_differences_of(1e-6, &solver, dt)).amax();
    assert!(gap < 1e-9, "{gap:e}");
}

fn radius<const M: usize>(
    system: impl FluxSystem<M>,
    end: impl Boundary<M>,
    cells: usize,
) -> Result<f64, Error> {
    let builder = Solver::builder(system, unit(cells)).stepper(LaxFriedrichs).boundary(end);
    builder.initial(|_| [0.0; M]).build()?.jacobian(0.9 / cells as f64)?.spectral_radius()
}

#[test]
fn a_drift_between_zero_ends_has_the_radius_of_its_toeplitz_matrix() {
    for cells in [20, 200] {
        // The weights of a cell and its two neighbours are 2pq, p² and q², with p, q = (1 ± 0.9)/2.
        let exact = 2.0 * 0.95 * 0.05 * (1.0 + (PI / (cells + 1) as f64).cos());
        let found = radius(Advection::new(1.0).unwrap(), Prescribed::new(|_, _| 0.0), cells);
        assert_within(1e-10, found.unwrap(), exact, cells);
    }
    assert_within(
        1e-10,
        radius(Advection::new(1.0).unwrap(), Periodic, 200).unwrap(),
        1.0,
        "a ring",
    );
}

#[test]
fn a_radius_that_round_off_decides_is_refused() {
    // No one grading of the units suits two waves that drift apart, once they are mixed in the components.
    let sound = Linear::new([[0.0, 1.0], [1.0, 0.0]]).unwrap();
    let found = |cells| radius(sound, Prescribed::new(|_, _| [0.0; 2]), cells);
    assert_within(1e-6, found(4).unwrap(), 0.095 * (1.0 + (PI / 5.0).cos()), "few cells");
    for cells in [20, 50, 100, 200] {
        assert!(
            matches!(found(cells), Err(Error::IllConditioned { .. })),
            "{cells}: {:?}",
            found(cells)
        );
    }
}
