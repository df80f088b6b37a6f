//! A new source: stiff friction that holds shallow water on a slope at its terminal velocity.

use monoflux::prelude::*;
use monoflux::systems::ShallowWater;

struct Channel {
    /// Gravity's pull along the bed.
    pull: f64,
    friction: f64,
}

impl Source<2> for Channel {
    fn rate<T: Real>(&self, u: &State<T, 2>, _x: f64, _t: f64) -> State<T, 2> {
        let velocity = u[1] / u[0];
        [T::zero(), u[0] * self.pull - velocity * velocity.abs() * self.friction].into()
    }
}

pub(crate) fn main() -> Result<(), monoflux::Error> {
    let water = ShallowWater::new(9.81)?;
    let mut solver = Solver::builder(water, Grid::new(0.0, 10.0, 200)?)
        .source(Channel { pull: 1e8, friction: 1e8 })
        .boundary(Periodic)
        .initial(|x| water.conserved(1.0 + 0.2 * (-(x - 5.0) * (x - 5.0)).exp(), 1.0))
        .build()?;
    solver.advance_to(1.0)?;

    // The balance is v = √h, reached a million times faster than a step.
    let imbalance = monoflux::norms::linf(solver.states().map(|u| u[1] / u[0] - u[0].sqrt()));
    println!("{} steps; the velocity is within {imbalance:.1e} of the balance", solver.steps());
    assert!(imbalance < 1e-5);
    Ok(())
}
