//! Liu and Tadmor's third-order central scheme (Numer. Math. 79, 1998), written as a staged stepper
//! and audited: `cargo run --release --features testing --example third_order`.

use std::f64::consts::TAU;

use monoflux::testing::{Audit, Convergence, Failure, Property, strategies};
use monoflux::{prelude::*, systems::Advection};

/// Its states are cell averages. Each cell has a parabola, scaled by θ so that it adds no extremum.
struct LiuTadmor;

const LEFT_EDGE: usize = 0;
const RIGHT_EDGE: usize = 1;

/// The unlimited parabola's slope and its second derivative, in units of a cell.
fn parabola<T: Real, const M: usize>(near: &impl Neighbours<T, M>) -> [State<T, M>; 2] {
    let (behind, ahead) = (near.value(0) - near.value(-1), near.value(1) - near.value(0));
    [(behind + ahead) * T::from(0.5), ahead - behind]
}

impl<const M: usize> StagedStepper<M> for LiuTadmor {
    const STAGES: &'static [usize] = &[1, 1];
    const REACH: usize = 1;

    fn stage<T: Real>(
        &self,
        stage: usize,
        _: &impl FluxSystem<M>,
        near: &impl Neighbours<T, M>,
    ) -> State<T, M> {
        let ([slope, bend], side) = (parabola(near), if stage == LEFT_EDGE { -0.5 } else { 0.5 });
        near.value(0) + slope * T::from(side) + bend / T::from(12.0)
    }

    fn slope_and_flux<T: Real>(
        &self,
        system: &impl FluxSystem<M>,
        near: &impl Neighbours<T, M>,
    ) -> [State<T, M>; 2] {
        let mean = near.value(0);
        // In monotone data, an edge may go as far as its neighbour's edge, or halfway to its mean.
        let share = |own: usize, facing: usize, offset: isize, k: usize| {
            let (gap, edge) = (near.value(offset)[k] - mean[k], near.stage(own, 0)[k] - mean[k]);
            let room =
                (gap.abs() * 0.5).max((near.stage(facing, offset)[k] - mean[k]) * gap.signum());
            if edge.abs() > room { room / edge.abs() } else { T::one() }
        };
        let theta = State::from_fn(|k, _| {
            let turns = (near.value(1)[k] - mean[k]) * (mean[k] - near.value(-1)[k]) < 0.0;
            let least = share(LEFT_EDGE, RIGHT_EDGE, -1, k).min(share(RIGHT_EDGE, LEFT_EDGE, 1, k));
            if turns { T::one() } else { least }
        });
        let [slope, bend] = parabola(near).map(|term| term.component_mul(&theta));

        // The centre's value by Taylor's series in time, with u_tt = (A² u_x)_x, and Simpson's rule.
        let centre = mean - bend / T::from(24.0);
        let a_a_s = |side: f64| {
            let u = centre + slope * T::from(side);
            system.derivative(&u, &system.derivative(&u, &(slope + bend * T::from(side))))
        };
        let (rate, acceleration) = (-system.derivative(&centre, &slope), a_a_s(0.5) - a_a_s(-0.5));
        let flux = |share: f64| {
            let t = share * near.lambda();
            system.flux(&(centre + rate * T::from(t) + acceleration * T::from(0.5 * t * t)))
        };
        [slope, (flux(0.0) + flux(0.5) * T::from(4.0) + flux(1.0)) / T::from(6.0)]
    }
}

pub(crate) fn main() -> Result<(), Failure> {
    let builder = Scheme::builder(Advection::new(1.0)?).boundary(Periodic).courant(0.6);
    let scheme = builder.reconstruction(PiecewiseConstant).staged(LiuTadmor).build()?;

    // A sine's averages are a sine too. On far finer grids, the limiter costs 0.15 of the order.
    let exact = |x: f64, t: f64| (TAU * (x - t)).sin();
    let study = Convergence::against(exact, &[40, 80, 160], 1.0, |cells| {
        let grid = Grid::new(0.0, 1.0, cells)?;
        Solver::from_values(&scheme, grid, 0.0, grid.centres().map(|x| exact(x, 0.0)))
    })?;
    let findings = Audit::new(&scheme, strategies::scalars(-1.0, 1.0)?).claimed_order(3.0).run()?;
    println!(
        "{study}\n\nNo scheme of this order is TVD, since it must let extrema be.\n\n{findings}"
    );
    let sound = [Property::Conservation, Property::GMonotone, Property::Order];
    assert!(sound.into_iter().all(|row| findings.survived(row)));
    study.has_order(3.0)
}
