//! Sources that add up, and how they are divided among the sweeps.

use std::f64::consts::TAU;
use std::sync::atomic::{AtomicUsize, Ordering};

use approx::assert_relative_eq;
use monoflux::boundaries::SteadyOutflow;
use monoflux::cartesian;
use monoflux::prelude::*;

use super::{friction, square};
use crate::support::*;

static CALLS: AtomicUsize = AtomicUsize::new(0);

/// A user's rain, with no closed form, that counts its calls.
struct Counted;

impl Source<3> for Counted {
    fn rate<T: Real>(&self, u: &State<T, 3>, x: f64, t: f64) -> State<T, 3> {
        CALLS.fetch_add(1, Ordering::Relaxed);
        Rain(2e-5).rate(u, x, t)
    }
}

#[test]
fn a_sum_keeps_its_parts_closed_forms_in_either_order() {
    for case in (0..200).map(f64::from) {
        let u = State::from([1e-2 * 1e3f64.powf(noise(case)), noise(case + 0.5), 1.0]);
        let sum = (Rain(1e-3), friction(0.05));
        let w = sum.solve_implicit(&u, 0.0, 0.0, 2.0).unwrap();
        assert_relative_eq!(w - 2.0 * sum.rate(&w, 0.0, 0.0), u, max_relative = 1e-13);
        assert_eq!((sum.1, sum.0).solve_implicit(&u, 0.0, 0.0, 2.0), Some(w));
    }
    // Each of these changes the other's rate.
    let u = State::from([1.0, 1.0, 0.0]);
    assert_eq!((friction(0.05), friction(0.03)).solve_implicit(&u, 0.0, 0.0, 2.0), None);
}

#[test]
fn a_users_rain_with_friction_is_cheap_on_a_steep_slope() {
    let builder = Scheme::builder(river()).source((Counted, friction(0.03))).left(Wall);
    let scheme = builder.right(SteadyOutflow).build().unwrap();
    let mut solver = on(&scheme, [0.0, 100.0], 100, |x| [1e-3, 0.0, -0.2 * x].into());
    for _ in 0..200 {
        solver.advance().unwrap();
    }
    // Four implicit stages ask twice each, in the cells and their ghosts.
    let calls = CALLS.load(Ordering::Relaxed) as f64 / (100.0 * 200.0);
    assert!(calls < 12.0, "{calls}");
}

struct Coriolis(f64);

impl cartesian::Source<4, 2> for Coriolis {
    fn rate<T: Real>(&self, u: &State<T, 4>, _: [f64; 2], _: f64) -> State<T, 4> {
        [T::zero(), u[2] * self.0, -u[1] * self.0, T::zero()].into()
    }
}

#[test]
fn a_current_that_turns_keeps_its_speed_or_loses_it_to_friction_alone() {
    for roughness in [0.0, 0.03] {
        let mut solver = cartesian::Solver::builder(plane_river(), square(8e4, 4))
            .source((Coriolis(1e-4), friction(roughness)))
            .boundary(Periodic)
            .initial(|_| [10.0, 1.0, 0.0, 0.0])
            .build()
            .unwrap();
        let end = 10.0 * TAU / 1e-4;
        solver.advance_to(end).unwrap();
        let slowing = 9.81 * roughness * roughness * end / 10f64.powf(7.0 / 3.0);
        let u = solver.state([1, 1]).unwrap();
        assert_within(0.01, u[1].hypot(u[2]), 1.0 / (1.0 + slowing), roughness);
    }
}
