//! What stepping allocates. It has a binary to itself, because it counts every thread's allocations.

use std::alloc::System;

use monoflux::cartesian;
use monoflux::prelude::*;
use monoflux::systems::{Euler, Pember, River};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn bytes_allocated(work: impl FnOnce()) -> usize {
    let region = Region::new(ALLOCATOR);
    work();
    region.change().bytes_allocated
}

fn stepping_allocates_nothing<const M: usize>(
    scheme: Scheme<M>,
    state: impl Fn(f64) -> State<f64, M>,
) {
    let grid = Grid::new(0.0, 1.0, 5000).unwrap();
    let mut solver = Solver::from_values(&scheme, grid, 0.0, grid.centres().map(state)).unwrap();
    let mut workspace = Workspace::new(&scheme, grid).unwrap();
    let mut states: Vec<[f64; M]> = solver.states().map(Into::into).collect();
    let dt = 0.2 * solver.stable_step().unwrap();
    // The pool's threads set themselves up at first use.
    solver.advance_to(100.0 * dt).unwrap();
    let steps = || {
        solver.advance_to(200.0 * dt).unwrap();
        solver.step(0.5 * solver.stable_step().unwrap()).unwrap();
        (0..5).for_each(|_| _ = workspace.step_interleaved(&mut states, 0.0, dt).unwrap());
    };
    assert_eq!(bytes_allocated(steps), 0, "{scheme}");
}

#[test]
fn steps_allocate_nothing_and_a_cell_takes_under_80_bytes() {
    let (gas, model) = (Euler::new(1.4).unwrap(), Pember::new(1.0, 1e-8).unwrap());
    let parting = |x: f64| gas.conserved(1.0, if x < 0.5 { -2.0 } else { 2.0 }, 0.4);
    stepping_allocates_nothing(
        Scheme::builder(gas).threads(1).two_stage(0.3, 1.0).build().unwrap(),
        parting,
    );
    let (plain, dyed) = (Scheme::builder(model).threads(1), |x| model.equilibrium(2.0 + x).push(x));
    stepping_allocates_nothing(plain.tracers().entering(|_, t| [t]).build().unwrap(), dyed);
    stepping_allocates_nothing(
        Scheme::builder(model).threads(1).source(model).build().unwrap(),
        |x| model.equilibrium(2.0 + x),
    );
    stepping_allocates_nothing(
        Scheme::builder(gas).threads(2).boundary(Wall).build().unwrap(),
        parting,
    );

    let river = River::new(9.81).unwrap();
    stepping_allocates_nothing(Scheme::builder(river).threads(1).build().unwrap(), |x| {
        river.at_rest(0.2 * x, (200.0 * x).sin())
    });

    let region = Region::new(ALLOCATOR);
    let solver = Solver::builder(gas, Grid::new(0.0, 1.0, 1_000_000).unwrap())
        .threads(2)
        .initial(parting)
        .build()
        .unwrap();
    let held = region.change().bytes_allocated - region.change().bytes_deallocated;
    assert!(held <= 80 * solver.grid().cells(), "{held}");

    a_field_steps_without_allocating_in_two_copies();
    balance_takes_what_the_manual_says_and_a_derivative_shares_it();
}

fn a_field_steps_without_allocating_in_two_copies() {
    let (wind, grids) =
        (cartesian::Advection::new([1.0, 0.5]).unwrap(), [Grid::new(0.0, 1.0, 1000).unwrap(); 2]);
    let region = Region::new(ALLOCATOR);
    let builder = cartesian::Solver::builder(wind, grids).threads(2);
    let mut solver = builder.initial(|[x, y]| [x * y]).build().unwrap();
    let held = region.change().bytes_allocated - region.change().bytes_deallocated;
    assert!(held as f64 <= 2.3 * 8e6, "{held}");

    let mut workspace = cartesian::Workspace::new(solver.scheme(), grids).unwrap();
    let (mut field, dt) = (solver.field().to_owned(), solver.advance().unwrap());
    let steps = || {
        solver.advance_to(2.5 * dt).unwrap();
        workspace.step(&mut field, 0.0, dt, 0).unwrap();
    };
    assert_eq!(bytes_allocated(steps), 0);
}

fn balance_takes_what_the_manual_says_and_a_derivative_shares_it() {
    let builder = || cartesian::Scheme::builder(cartesian::Advection::new([1.0, 0.5]).unwrap());
    let [plain, balanced] =
        [builder(), builder().balance(|_| 1.0)].map(|builder| builder.build().unwrap());
    for cells in [[64, 64], [2000, 4], [256, 256]] {
        let grids = cells.map(|cells| Grid::new(0.0, 1.0, cells).unwrap());
        let copies = |bytes: usize| bytes as f64 / (8 * cells[0] * cells[1]) as f64;
        let held = |scheme| {
            let region = Region::new(ALLOCATOR);
            let workspace = cartesian::Workspace::new(scheme, grids).unwrap();
            (copies(region.change().bytes_allocated - region.change().bytes_deallocated), workspace)
        };
        let ((without, _), (with, mut workspace)) = (held(&plain), held(&balanced));
        let lengthened =
            |cells: usize| (cells + 2 * balanced.ghost_cells() + 8) as f64 / cells as f64;
        let stated = 10.0 * (lengthened(cells[0]) + lengthened(cells[1]));
        // A thread's rows do not grow with the grid, and come on top.
        assert!(
            (0.0..0.02 * stated + copies(SCRATCH)).contains(&(with - without - stated)),
            "{with} {without}"
        );

        let field = monoflux::ndarray::Array3::ones((cells[0], cells[1], 1));
        let product =
            bytes_allocated(|| _ = workspace.derivative(&field, &field, 0.0, 1e-4, 0).unwrap());
        assert!(copies(product) <= 3.0 + copies(8 * SCRATCH), "{}", copies(product));
    }
}

/// In bytes: more than the rows that balance adds to a thread, for one component in a plane.
const SCRATCH: usize = 240_000;
