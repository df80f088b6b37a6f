//! Three gas pipes that meet at their right ends: `cargo run --example junction`.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use monoflux::boundaries::Imposed;
use monoflux::{prelude::*, systems::Linear};

const SOUND: f64 = 340.0;
const AREAS: [f64; 3] = [1.0, 0.5, 0.25];

pub(crate) fn main() -> Result<(), monoflux::Error> {
    // Density and momentum, of a gas whose pressure is `SOUND²` times its density.
    let gas =
        Linear::new([[0.0, 1.0], [SOUND * SOUND, 0.0]])?.with_odd_components([false, true])?;
    let flows: Arc<[AtomicU64; 3]> = Arc::default();
    let mut pipes = Vec::new();
    for (pipe, density) in [2.0, 1.0, 1.0].into_iter().enumerate() {
        let flows = flows.clone();
        let junction = Imposed::new().flux(0, move |_t| f64::from_bits(flows[pipe].load(Relaxed)));
        let builder = Solver::builder(gas, Grid::new(0.0, 100.0, 100)?).left(Wall).right(junction);
        pipes.push(builder.initial(|_| [density, 0.0]).build()?);
    }
    let mass = |pipes: &[Solver<2>]| -> f64 {
        pipes
            .iter()
            .zip(AREAS)
            .map(|(pipe, area)| area * pipe.states().map(|u| u[0]).sum::<f64>())
            .sum()
    };
    let before = mass(&pipes);

    for step in 1..=2000 {
        // Each pipe's outgoing wave fixes `m + cρ`. All share one density, and their flows cancel.
        let ends = pipes.iter().filter_map(|pipe| pipe.states().next_back());
        let waves: Vec<f64> = ends.map(|u| u[1] + SOUND * u[0]).collect();
        let shared = waves.iter().zip(AREAS).map(|(wave, area)| wave * area).sum::<f64>()
            / AREAS.iter().sum::<f64>();
        for (flow, wave) in flows.iter().zip(&waves) {
            flow.store((wave - shared).to_bits(), Relaxed);
        }
        pipes.iter_mut().try_for_each(|pipe| pipe.step(0.9 / SOUND))?;
        if step == 50 {
            // Until a wave comes back, that density is the mean of the first ones, by area.
            assert!(pipes[2].state(90).is_some_and(|u| (u[0] - 2.75 / 1.75).abs() < 1e-3));
        }
    }
    println!("the mass has changed by a share of {:.1e}", mass(&pipes) / before - 1.0);
    assert!((mass(&pipes) / before - 1.0).abs() < 1e-13);
    Ok(())
}
