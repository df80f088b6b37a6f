//! Limits a gas only where its pressure bends: `cargo run --example pressure_sensor`.

use std::f64::consts::TAU;

use monoflux::{prelude::*, systems::Euler};

/// The sensor's value from which a slope is wholly the limited one.
const THRESHOLD: f64 = 0.005;

/// Blends the central slope with the limited one, by Jameson's sensor.
struct PressureSensor(Euler);

impl StagedStepper<3> for PressureSensor {
    const STAGES: &'static [usize] = &[1];
    const REACH: usize = 1;

    /// A stage is a state. This one needs only its first component.
    fn stage<T: Real>(
        &self,
        _: usize,
        _: &impl FluxSystem<3>,
        near: &impl Neighbours<T, 3>,
    ) -> State<T, 3> {
        let [left, here, right] = [-1, 0, 1].map(|offset| self.0.primitive(&near.value(offset))[2]);
        State::repeat((left - here * 2.0 + right).abs() / (left + here * 2.0 + right))
    }

    fn slope_and_flux<T: Real>(
        &self,
        gas: &impl FluxSystem<3>,
        near: &impl Neighbours<T, 3>,
    ) -> [State<T, 3>; 2] {
        let sensor = near.stage(0, -1)[0].max(near.stage(0, 0)[0]).max(near.stage(0, 1)[0]);
        let central = (near.value(1) - near.value(-1)) * T::from(0.5);
        let slope = central + (near.slope(0) - central) * (sensor / THRESHOLD).min(T::one());
        [slope, Cos2::default().flux(gas, &near.value(0), &slope, near.lambda())]
    }
}

pub(crate) fn main() -> Result<(), monoflux::Error> {
    let (air, grid) = (Euler::new(1.4)?, Grid::new(0.0, 1.0, 100)?);
    let limited = Solver::builder(air, grid).characteristic(Minmod);
    let sensing = limited.clone().staged(PressureSensor(air));

    // A wave of density has no pressure to set the sensor off.
    let density = |x: f64| 1.0 + 0.2 * (TAU * x).sin();
    let mut errors = Vec::new();
    for builder in [limited, sensing.clone()] {
        let mut solver =
            builder.boundary(Periodic).initial(|x| air.conserved(density(x), 1.0, 1.0)).build()?;
        solver.advance_to(1.0)?;
        errors.push(solver.iter().map(|(x, u)| (u[0] - density(x)).abs() * grid.dx()).sum::<f64>());
    }
    println!(
        "a smooth wave's error is {:.1e} with minmod, and {:.1e} with the sensor",
        errors[0], errors[1]
    );
    assert!(errors[1] < 0.2 * errors[0]);

    // Sod's shock does, and the pressure behind it is 0.30313.
    let sod = |x| if x < 0.5 { [1.0, 0.0, 2.5] } else { [0.125, 0.0, 0.25] };
    let mut solver = sensing.initial(sod).build()?;
    solver.advance_to(0.2)?;
    let peak = solver.states().skip(70).map(|u| air.primitive(&u)[2]).fold(0.0, f64::max);
    println!("behind Sod's shock, the pressure is at most {peak:.4}");
    assert!((peak / 0.30313 - 1.0).abs() < 0.01);
    Ok(())
}
