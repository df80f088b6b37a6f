//! A blast on MPI ranks, saved half way and resumed on one rank fewer. It checks its own result.
//!
//! `mpirun -n 4 cargo run --release --features mpi --example distributed [FOLDER]`
//!
//! Every rank must be able to reach the folder, which holds the checkpoint.

mod checkpoint;
mod npy;

use std::path::PathBuf;

use checkpoint::{Checkpoint, Fallible};
use monoflux::Grid;
use monoflux::boundaries::{Periodic, Wall};
use monoflux::cartesian::{Euler, Solver};
use monoflux::mpi::topology::Color;
use monoflux::mpi::traits::Communicator;

fn main() -> Fallible<()> {
    let universe = monoflux::mpi::initialize().ok_or("MPI was already started")?;
    let world = universe.world();
    let folder = std::env::args_os().nth(1).map_or_else(
        || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("target/checkpoint"),
        PathBuf::from,
    );

    let (air, grids) =
        (Euler::<2>::new(1.4)?, [Grid::new(0.0, 1.0, 200)?, Grid::new(0.0, 0.75, 150)?]);
    let builder =
        || Solver::builder(air, grids).sides(0, Periodic).sides(1, Wall).stop_times([0.02]);
    let blast = |[x, y]: [f64; 2]| {
        air.conserved(1.0, [0.0; 2], if (x - 0.45).hypot(y - 0.2) < 0.15 { 10.0 } else { 0.1 })
    };

    let mut solver = builder().communicator(&world).initial(blast).build()?;
    let energy = solver.integral(|_, u| u[3])?;
    solver.advance_to(0.02)?;
    Checkpoint::save(&folder, &solver, &world)?;

    let ranks = (world.size() - 1).max(1);
    let colour = if world.rank() < ranks { Color::with_value(0) } else { Color::undefined() };
    let Some(fewer) = world.split_by_color(colour) else { return Ok(()) };
    let resuming = builder().communicator(&fewer);
    let saved = Checkpoint::load::<4, 2>(&folder, (&grids, resuming.block()), &fewer)?;
    let mut solver =
        resuming.field(&saved.field).start_time(saved.t).start_step(saved.steps).build()?;
    solver.advance_to(0.04)?;
    let drift = solver.integral(|_, u| u[3])? / energy - 1.0;

    if let Some(field) = solver.gather(0)? {
        let mut alone = builder().threads(1).initial(blast).build()?;
        alone.advance_to(0.04)?;
        let bits = |number: &f64| number.to_bits();
        assert!(field.map(bits) == alone.field().map(bits) && drift.abs() < 1e-12);
        println!(
            "{} ranks and then {ranks} have a single process's bits after {} steps; the energy changed by {drift:.1e}",
            world.size(),
            solver.steps()
        );
    }
    Ok(())
}
