//! A new reconstruction with a new stepper. Both run on the vectorised, threaded path.

use std::f64::consts::TAU;

use monoflux::cubic::minmod;
use monoflux::prelude::*;
use monoflux::systems::Advection;

/// Roe's superbee limiter.
struct Superbee;

impl Reconstruction for Superbee {
    fn slope<T: Real>(&self, stencil: &Stencil<T>) -> T {
        let (a, b) = (stencil.backward(), stencil.forward());
        let (first, second) = (minmod(a * 2.0, b), minmod(a, b * 2.0));
        if first.abs() > second.abs() { first } else { second }
    }
}

/// The trapezoidal rule for the flux over the half-step.
struct Trapezoidal;

impl TimeStepper for Trapezoidal {
    fn flux<T: Real, const M: usize>(
        &self,
        system: &impl FluxSystem<M>,
        value: &State<T, M>,
        slope: &State<T, M>,
        lambda: f64,
    ) -> State<T, M> {
        let (now, drift) = system.flux_and_derivative(value, slope);
        (now + system.flux(&(value - drift * T::from(lambda)))) * T::from(0.5)
    }
}

fn error(cells: usize) -> Result<f64, monoflux::Error> {
    let mut solver = Solver::builder(Advection::new(1.0)?, Grid::new(0.0, 1.0, cells)?)
        .reconstruction(Superbee)
        .stepper(Trapezoidal)
        .boundary(Periodic)
        .initial(|x| [(TAU * x).sin()])
        .build()?;
    solver.advance_to(1.0)?;
    Ok(monoflux::norms::l1(solver.grid().dx(), solver.iter().map(|(x, u)| u[0] - (TAU * x).sin())))
}

pub(crate) fn main() -> Result<(), monoflux::Error> {
    let order = (error(400)? / error(800)?).log2();
    println!("order of convergence: {order:.2}");
    assert!(order > 1.9);
    Ok(())
}
