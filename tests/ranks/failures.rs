//! What goes wrong on one rank is the same error on all, and nothing hangs or is lost.

use std::fmt::Debug;
use std::ops::ControlFlow;
use std::path::Path;

use monoflux::boundaries::{Ghost, Periodic, Side};
use monoflux::cartesian::{Advection, Euler, Prescribed, Solver};
use monoflux::mpi::environment::Universe;
use monoflux::mpi::topology::SimpleCommunicator as World;
use monoflux::mpi::traits::{Communicator, CommunicatorCollectives};
use monoflux::{Boundary, Coefficient, Error, FluxSystem, Grid, Real, State};

use crate::bits::{air, bits, unit};
use crate::checkpoint::Checkpoint;

pub fn all(world: &World) {
    a_fault_is_the_single_processs_error(world);
    a_checkpoint_that_is_cut_short_leaves_the_good_one(world);
    data_are_checked_where_two_blocks_meet(world);
    if world.size() > 1 {
        ranks_that_differ_are_refused(world);
        winds_that_differ_are_refused_whatever_the_data(world);
    }
}

fn grids() -> [Grid; 2] {
    [unit(77), unit(80)]
}

fn still(_: [f64; 2]) -> State<f64, 4> {
    air().conserved(1.0, [0.0; 2], 1.0)
}

fn is_last(world: &World) -> bool {
    world.rank() == world.size() - 1
}

fn is_in_corner([x, y]: [f64; 2]) -> bool {
    (x - 0.9).hypot(y - 0.8) < 0.03
}

#[track_caller]
fn assert_refused(result: Result<impl Debug, Error>, reason: &str) {
    let error = result.unwrap_err().to_string();
    assert!(error.contains(reason), "{error}");
}

fn a_fault_is_the_single_processs_error(world: &World) {
    let builder = || Solver::builder(air(), grids());
    let bad = |x| if is_in_corner(x) { -still(x) } else { still(x) };
    assert_eq!(
        builder().communicator(world).initial(bad).build().unwrap_err(),
        builder().initial(bad).build().unwrap_err()
    );

    let jet = |x| air().conserved(1.0, [0.0, if is_in_corner(x) { 30.0 } else { 0.0 }], 1.0);
    let failing = |x: [f64; 2], t: f64| still(x) * if t > 2e-3 && x[0] > 0.7 { -1.0 } else { 1.0 };
    let builder = || builder().side(1, Side::Right, Prescribed::new(failing));
    let mut shared = builder().communicator(world).initial(jet).build().unwrap();
    let mut alone = builder().initial(jet).build().unwrap();
    assert_eq!(shared.step(1e-3).unwrap_err(), alone.step(1e-3).unwrap_err());
    assert_eq!(shared.advance_to(1.0).unwrap_err(), alone.advance_to(1.0).unwrap_err());
    assert!(
        shared.time() == alone.time()
            && shared.gather(0).unwrap().is_none_or(|field| bits(&field) == bits(alone.field()))
    );
    assert_refused(shared.greatest(|x, _| if is_in_corner(x) { f64::NAN } else { 0.0 }), "finite");
}

/// Strain, velocity and a modulus, in which the mean of two states at rest is not at rest.
struct Rod;

impl FluxSystem<3> for Rod {
    const COEFFICIENTS: &'static [Coefficient] = &[Coefficient::Factor];

    fn flux<T: Real>(&self, u: &State<T, 3>) -> State<T, 3> {
        [-u[1], -u[0] * u[2], T::zero()].into()
    }

    fn level<T: Real>(&self, u: &State<T, 3>) -> Option<State<T, 3>> {
        Some([u[0] * u[2], u[1], u[2]].into())
    }

    /// A system that shapes its own slopes must be linear at rest, and this one is not.
    fn fit_slope<T: Real>(&self, _: &State<T, 3>, slope: &State<T, 3>) -> Option<State<T, 3>> {
        Some(*slope)
    }
}

fn data_are_checked_where_two_blocks_meet(world: &World) {
    let builder = || monoflux::Solver::builder(Rod, unit(300)).communicator(world);
    let layers = |x| if x < 0.5 { [1.0, 0.0, 1.0] } else { [0.25, 0.0, 4.0] };
    assert_refused(builder().initial(layers).build(), "must be at rest");

    // Only the two cells in the middle are far from steady.
    let stream = |x: f64| [0.0, if x < 0.5 { 1.0 } else { 2.0 }, 1.0];
    assert_refused(builder().balance(stream).initial(stream).build(), "not steady");
}

/// A ring that does not say so.
struct Hidden;

impl Boundary<4> for Hidden {
    fn ghost<T: Real>(&self, ghost: &Ghost<'_, T, 4>) -> State<T, 4> {
        Periodic.ghost(ghost)
    }
}

fn ranks_that_differ_are_refused(world: &World) {
    let own = |usual: f64, last: f64| if is_last(world) { last } else { usual };
    let with = |gas, grids| Solver::builder(gas, grids).communicator(world).initial(still);
    let builder = || with(air(), grids());
    assert_refused(builder().courant(own(0.9, 0.8)).build(), "schemes differ");
    assert_refused(builder().courant(own(0.9, 2.0)).build(), "Courant number is 2");
    assert_refused(builder().start_time(own(0.0, 1.0)).build(), "start times");
    assert_refused(
        with(Euler::<2>::new(own(1.4, 1.5)).unwrap(), grids()).build(),
        "systems differ",
    );
    assert_refused(with(air(), [unit(77), unit(own(80.0, 81.0) as usize)]).build(), "grids differ");
    for cells in [3, 30] {
        assert_refused(with(air(), [unit(cells); 2]).build(), "thinner than the halo");
    }
    let width = own(0.1, 0.2);
    assert_refused(
        builder().solid(move |[x, y]| (x - y).abs() < width).build(),
        "solid cells differ",
    );
    let given = Prescribed::new(|x, _| still(x));
    assert_refused(
        if is_last(world) { builder().boundary(given) } else { builder().boundary(Hidden) }.build(),
        "schemes differ",
    );
    assert_refused(builder().boundary(Hidden).build(), "another process");
    assert_refused(
        Solver::builder(air(), grids()).initial(still).communicator(world).build(),
        "before the initial",
    );

    let mut solver = builder().build().unwrap();
    assert_refused(solver.advance_to(own(1.0, 2.0)), "different arguments");
    assert_refused(
        if is_last(world) { solver.step(1e-3) } else { solver.advance().map(drop) },
        "different calls",
    );
    let wish = if is_last(world) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    solver.advance_with(1.0, |_| wish).unwrap();
    assert_eq!(solver.steps(), 1);
}

fn winds_that_differ_are_refused_whatever_the_data(world: &World) {
    let along_y = if is_last(world) { 2.0 } else { 1.0 };
    let wind = Advection::new([1.0, along_y, 1.0]).unwrap();
    for dye in [|[.., z]: [f64; 3]| f64::from((0.3..0.6).contains(&z)), |_| 0.0] {
        let builder = Solver::<1, 3, f32>::builder_with_precision(wind, [3, 3, 200].map(unit));
        assert_refused(builder.communicator(world).initial(dye).build(), "systems differ");
    }
}

pub fn a_solver_outlives_mpi(universe: Universe) {
    let builder = Solver::builder(air(), grids()).communicator(&universe.world()).initial(still);
    let mut solver = builder.clone().build().unwrap();
    drop(universe);
    assert_refused(solver.advance(), "finalised");
    assert_refused(solver.gather(0), "finalised");
    assert_refused(builder.build(), "finalised");
    assert!(solver.iter().all(|(x, u)| u == still(x)));
}

fn a_checkpoint_that_is_cut_short_leaves_the_good_one(world: &World) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("checkpoint");
    if is_last(world) {
        _ = std::fs::remove_dir_all(&folder);
        // The second checkpoint cannot write this rank's file.
        std::fs::create_dir_all(folder.join(format!("b/{}.npy", world.rank()))).unwrap();
    }
    world.barrier();
    let hill = |x: [f64; 2]| still(x) * (1.0 + x[0] * x[1]);
    let mut solver =
        Solver::builder(air(), grids()).communicator(world).initial(hill).build().unwrap();
    solver.advance().unwrap();
    let good = solver.clone();
    Checkpoint::save(&folder, &good, world).unwrap();
    solver.advance().unwrap();
    assert!(Checkpoint::save(&folder, &solver, world).is_err());
    let loaded = Checkpoint::load::<4, 2>(&folder, (&grids(), good.block()), world).unwrap();
    assert!(Checkpoint::load::<4, 2>(&folder, (&[unit(70); 2], [0..70, 0..70]), world).is_err());
    assert!(
        bits(&loaded.field) == bits(good.field()) && (loaded.t, loaded.steps) == (good.time(), 1)
    );
}

pub fn a_panic_on_one_rank_ends_them_all(world: &World) {
    let mut solver =
        Solver::builder(air(), grids()).communicator(world).initial(still).build().unwrap();
    let observer = |_: &_| {
        assert!(!is_last(world), "as planned");
        ControlFlow::Continue(())
    };
    solver.advance_with(1.0, observer).unwrap();
}
