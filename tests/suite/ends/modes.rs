//! No mode grows between any two built-in ends, by the eigenvalues of a step about a uniform state.

use monoflux::boundaries::{FarField, Imposed, SteadyOutflow};
use monoflux::nalgebra::Schur;
use monoflux::prelude::*;
use monoflux::systems::Linear;
use rayon::prelude::*;

use crate::support::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum End {
    Outflow,
    Wall,
    Prescribed,
    FarField,
    SteadyOutflow,
    Discharge,
    Pressure,
}

const ENDS: [End; 7] = {
    use End::*;
    [Outflow, Wall, Prescribed, FarField, SteadyOutflow, Discharge, Pressure]
};

/// Round-off, but for one pair. An end that repeats its edge cell holds any constant, and `Prescribed` at the other
/// leaves a ripple that dies away from there. What reaches the first end can feed that constant.
fn slack(ends: [End; 2], cells: usize) -> f64 {
    let repeats = ends.contains(&End::Outflow) || ends.contains(&End::SteadyOutflow);
    let ripple = if repeats && ends.contains(&End::Prescribed) {
        0.1 * 0.65f64.powi(cells as i32)
    } else {
        0.0
    };
    1e-9 + ripple
}

/// A uniform flow towards the right, with the ends that keep it.
struct Flow<S, const M: usize> {
    system: S,
    mach: f64,
    state: State<f64, M>,
    pressure: fn(&State<f64, M>) -> f64,
    /// Adds what an inlet needs besides a discharge or a pressure.
    with_the_rest: fn(Imposed<M>) -> Imposed<M>,
}

impl<S: FluxSystem<M> + Copy, const M: usize> Flow<S, M> {
    fn scheme(&self, ends: [End; 2], is_fourth_order: bool) -> Scheme<M> {
        let (u, mut builder) = (self.state, Scheme::builder(self.system).courant(1.0));
        let (discharge, pressure) = (self.system.flux(&u)[0], (self.pressure)(&u));
        for (side, end) in ends.into_iter().enumerate() {
            macro_rules! with {
                ($end:expr) => {
                    if side == 0 { builder.left($end) } else { builder.right($end) }
                };
            }
            let imposed = |end| (self.with_the_rest)(end);
            builder = match end {
                End::Outflow => with!(Outflow),
                End::Wall => with!(Wall),
                End::Prescribed => with!(Prescribed::new(move |_, _| u)),
                End::FarField => with!(FarField::new(move |_| u)),
                End::SteadyOutflow => with!(SteadyOutflow),
                End::Discharge => with!(imposed(Imposed::new().flux(0, move |_| discharge))),
                End::Pressure => {
                    with!(imposed(Imposed::new().function(self.pressure, move |_| pressure)))
                }
            };
        }
        if is_fourth_order { builder.fourth_order() } else { builder }.build().unwrap()
    }

    /// The logarithm of the most that the equations let a mode grow while the fastest wave crosses the grid.
    ///
    /// A discharge that is held downstream reflects sound by about `(1 + M)/(1 − M)`. A gas's entropy can add to that.
    fn own_growth(&self, ends: [End; 2]) -> f64 {
        let gain = ((1.0 + self.mach) / (1.0 - self.mach)).ln();
        if ends[1] == End::Discharge && ends[0] == End::Pressure {
            gain * 0.5 * (1.0 - self.mach)
        } else {
            0.0
        }
    }

    fn unstable_cases(&self, one_in: usize) -> Vec<String> {
        let pairs = ENDS.into_iter().flat_map(|left| ENDS.map(|right| [left, right]));
        let pairs = pairs.filter(|ends| self.mach == 0.0 || !ends.contains(&End::Wall));
        let mut cases = Vec::new();
        for (ends, is_fourth_order) in pairs.flat_map(|ends| [(ends, false), (ends, true)]) {
            let scheme = self.scheme(ends, is_fourth_order);
            for cells in [8, 13, 24, 64] {
                for courant in [0.1, 0.3, 0.5, 0.9, 1.0] {
                    cases.push((ends, scheme.clone(), cells, courant));
                }
            }
        }
        // The eigenvalues' cost grows with the cube of the cells.
        let is_drawn = |index: usize, cells: usize| {
            one_in == 1
                || (noise(index as f64) * 1e9).fract().abs() * (one_in * cells * cells / 64) as f64
                    <= 1.0
        };
        let cases = cases.par_iter().enumerate().filter(|(index, case)| is_drawn(*index, case.2));
        let unstable = cases.filter_map(|(_, (ends, scheme, cells, courant))| {
            let solver = start(scheme, *cells, |_| self.state);
            let dt = courant * solver.stable_step().unwrap();
            let mut matrix = dense(&solver.jacobian(dt).unwrap());
            monoflux::nalgebra::linalg::balancing::balance_parlett_reinsch(&mut matrix);
            let found = Schur::try_new(matrix, 1e-14, 1_000_000).unwrap().complex_eigenvalues();
            let radius = found.iter().map(|z| z.re.hypot(z.im)).fold(0.0, f64::max);
            let own = self.own_growth(*ends) * courant / *cells as f64;
            // The grid has its error in that growth too.
(radius.ln() > (1.0 + 1.0 / *cells as f64) * own + slack(*ends, *cells)).then(|| {
                let (mach, order) = (self.mach, scheme.to_string().contains("Cos4"));
                format!("{M} components at Mach {mach}, {ends:?}, fourth order {order}, {cells} cells, Cr {courant}: {:.1e} past {own:.1e}", radius - 1.0)
            })
        });
        unstable.collect()
    }
}

fn assert_stable(one_in: usize) {
    let mut unstable = Vec::new();
    for mach in [0.0, 0.1, 0.6, 0.9] {
        let system = Linear::new([[1400.0 * mach, 1.96e9], [1e-3, 1400.0 * mach]]).unwrap();
        let system = system.with_odd_components([false, true]).unwrap_or(system);
        let sound = Flow {
            system,
            mach,
            state: [2e5, 0.0].into(),
            pressure: |u| u[0],
            with_the_rest: |end| end,
        };
        let state = water().conserved(10.0, mach * 98.1f64.sqrt());
        let water =
            Flow { system: water(), mach, state, pressure: |u| u[0], with_the_rest: |end| end };
        let gas = Flow {
            system: air(),
            mach,
            state: air().conserved(1.4, 300.0 * mach, 9e4),
            pressure: |u| air().primitive(u)[2],
            with_the_rest: |end| {
                end.function(|u| air().primitive(u)[2] / u[0].powf(1.4), |_| 9e4 / 1.4f64.powf(1.4))
            },
        };
        unstable.extend(
            [
                sound.unstable_cases(one_in),
                water.unstable_cases(one_in),
                gas.unstable_cases(one_in),
            ]
            .concat(),
        );
    }
    assert!(unstable.is_empty(), "{}", unstable.join("\n"));
}

#[test]
fn no_mode_grows_in_a_sample_of_the_pairs() {
    assert_stable(2);
}

#[test]
#[ignore = "it takes minutes"]
fn no_mode_grows_between_any_pair() {
    assert_stable(1);
}
