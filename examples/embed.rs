//! A host program that owns its arrays, its time loop and its domain decomposition.
//!
//! Four threads each step a part of a ring, and send their edge cells to their neighbours. The
//! result is compared with one solver on the whole ring.

use std::sync::mpsc::{Receiver, Sender, channel};

use monoflux::prelude::*;
use monoflux::systems::Euler;

const PARTS: usize = 4;
const CELLS_PER_PART: usize = 500;
const STEPS: usize = 200;
const DT: f64 = 1e-4;

type Cells = Vec<[f64; 3]>;
type Failure = Box<dyn std::error::Error + Send + Sync>;

/// Channels to and from the left neighbour, and the right.
struct Links {
    to: [Sender<Cells>; 2],
    from: [Receiver<Cells>; 2],
}

fn whole_grid() -> Result<Grid, monoflux::Error> {
    Grid::new(0.0, 1.0, PARTS * CELLS_PER_PART)
}

fn start(gas: Euler, x: f64) -> [f64; 3] {
    let (density, pressure) = if (0.2..0.48).contains(&x) { (1.0, 1.0) } else { (0.125, 0.1) };
    gas.conserved(density, 0.0, pressure).into()
}

fn run_part(scheme: &Scheme<3>, gas: Euler, part: usize, links: Links) -> Result<Cells, Failure> {
    let grid = whole_grid()?.part(part * CELLS_PER_PART..(part + 1) * CELLS_PER_PART)?;
    let mut workspace = Workspace::with_host_ghosts(scheme, grid)?;
    let ghosts = scheme.ghost_cells();
    let own = ghosts..ghosts + CELLS_PER_PART;

    let mut cells = vec![[0.0; 3]; CELLS_PER_PART + 2 * ghosts];
    for (cell, x) in cells[own.clone()].iter_mut().zip(grid.centres()) {
        *cell = start(gas, x);
    }
    for step in 0..STEPS {
        links.to[0].send(cells[own.start..][..ghosts].to_vec())?;
        links.to[1].send(cells[own.end - ghosts..own.end].to_vec())?;
        cells[..own.start].copy_from_slice(&links.from[0].recv()?);
        cells[own.end..].copy_from_slice(&links.from[1].recv()?);
        // An adaptive host would take the least of the steps that its parts return here.
        workspace.step_interleaved(&mut cells, step as f64 * DT, DT)?;
    }
    Ok(cells[own].to_vec())
}

fn ring_of_links() -> Vec<Links> {
    let (mut leftwards, from_right): (Vec<_>, Vec<_>) = (0..PARTS).map(|_| channel()).unzip();
    let (mut rightwards, from_left): (Vec<_>, Vec<_>) = (0..PARTS).map(|_| channel()).unzip();
    leftwards.rotate_right(1);
    rightwards.rotate_left(1);
    let ends = leftwards.into_iter().zip(rightwards).zip(from_left.into_iter().zip(from_right));
    ends.map(|(to, from)| Links { to: to.into(), from: from.into() }).collect()
}

pub(crate) fn main() -> Result<(), Failure> {
    let gas = Euler::new(1.4)?;
    let scheme = &Scheme::builder(gas).boundary(Periodic).build()?;

    let parts = std::thread::scope(|scope| {
        let spawn = |(part, links)| scope.spawn(move || run_part(scheme, gas, part, links));
        let threads: Vec<_> = ring_of_links().into_iter().enumerate().map(spawn).collect();
        threads
            .into_iter()
            .map(|thread| thread.join().map_err(|_| "a part panicked")?)
            .collect::<Result<Vec<_>, Failure>>()
    })?;

    let grid = whole_grid()?;
    let mut whole = Solver::from_values(scheme, grid, 0.0, grid.centres().map(|x| start(gas, x)))?;
    (0..STEPS).try_for_each(|_| whole.step(DT))?;

    let gaps = parts
        .concat()
        .into_iter()
        .zip(whole.states())
        .map(|(part, whole)| (State::from(part) - whole).amax());
    let gap = monoflux::norms::linf(gaps);
    println!(
        "{PARTS} parts with {} ghost cells each side differ from the whole by {gap:e}",
        scheme.ghost_cells()
    );
    assert!(gap <= 1e-13);
    Ok(())
}
