//! A new system: isothermal gas, with the optional overrides that make it fast and robust.

use monoflux::prelude::*;

struct Isothermal {
    sound: f64,
}

impl FluxSystem<2> for Isothermal {
    fn flux<T: Real>(&self, u: &State<T, 2>) -> State<T, 2> {
        [u[1], u[1] * u[1] / u[0] + u[0] * self.sound.powi(2)].into()
    }

    fn wave_speed(&self, u: &State<f64, 2>) -> Option<f64> {
        Some((u[1] / u[0]).abs() + self.sound)
    }

    fn admissible(&self, u: &State<f64, 2>) -> bool {
        u[0] > 0.0
    }

    fn reflect<T: Real>(&self, u: &State<T, 2>) -> Option<State<T, 2>> {
        Some([u[0], -u[1]].into())
    }
}

pub(crate) fn main() -> Result<(), monoflux::Error> {
    // Gas at speed 1.5 runs into a wall. The shock that stops it raises the density fourfold.
    let mut solver = Solver::builder(Isothermal { sound: 1.0 }, Grid::new(0.0, 1.0, 400)?)
        .right(Wall)
        .initial(|_| [1.0, 1.5])
        .build()?;
    solver.advance_to(1.0)?;

    let density = solver.states().skip(280).take(80).map(|u| u[0]).sum::<f64>() / 80.0;
    println!("density behind the shock: {density:.4} (exactly 4)");
    assert!((density - 4.0).abs() < 1e-2);
    Ok(())
}
