//! Which of rayon's pools runs a step. It has a binary to itself, because it sets the global one.
#![cfg(feature = "parallel")]

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use monoflux::prelude::*;
use rayon::ThreadPoolBuilder;

/// Advection that notes, a bit each, the pool's threads that it ran on.
struct Watched(Arc<AtomicUsize>);

impl FluxSystem<1> for Watched {
    fn flux<T: Real>(&self, u: &State<T, 1>) -> State<T, 1> {
        let thread = rayon::current_thread_index().map_or(0, |index| 1 << index);
        if self.0.load(Ordering::Relaxed) & thread == 0 {
            self.0.fetch_or(thread, Ordering::Relaxed);
        }
        *u
    }
}

#[test]
fn a_solver_starts_no_pool_and_runs_on_all_of_the_one_that_steps_it() {
    let seen = Arc::new(AtomicUsize::new(0));
    let build = || {
        let grid = Grid::new(0.0, 1.0, 100_000).unwrap();
        Solver::builder(Watched(seen.clone()), grid).initial(|x| [x]).build().unwrap()
    };
    let first = build();
    Workspace::new(first.scheme(), *first.grid()).unwrap();
    first.stable_step().unwrap();
    ThreadPoolBuilder::new().num_threads(1).build_global().expect("no pool was started");

    let pool = |threads| ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let mut solver = pool(1).install(build);
    for threads in [2, 5] {
        let all = (1 << threads) - 1;
        seen.store(0, Ordering::Relaxed);
        pool(threads).install(|| {
            // A thread that is slow to wake misses a step, so allow it many.
            for _ in (0..2000).take_while(|_| seen.load(Ordering::Relaxed) != all) {
                solver.advance().unwrap();
            }
        });
        assert_eq!(seen.load(Ordering::Relaxed), all);
    }
}

/// It runs itself again in a process whose threads ask for more stack than any machine has.
#[test]
fn a_solver_runs_on_the_calling_thread_if_no_pool_can_start() {
    const NAME: &str = "a_solver_runs_on_the_calling_thread_if_no_pool_can_start";
    let huge = (1u64 << 60).to_string();
    if std::env::var("RUST_MIN_STACK").as_ref() != Ok(&huge) {
        let mut command = std::process::Command::new(std::env::current_exe().unwrap());
        let output =
            command.args([NAME, "--test-threads=1"]).env("RUST_MIN_STACK", huge).output().unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && printed.contains("1 passed"), "{printed}");
        return;
    }
    assert!(std::thread::Builder::new().spawn(|| ()).is_err());
    let builder = Solver::builder(Watched(Arc::default()), Grid::new(0.0, 1.0, 100_000).unwrap());
    let mut solver = builder.initial(|x| [x]).build().unwrap();
    solver.advance_to(1e-4).unwrap();
    assert!(
        (solver.state(50_000).unwrap()[0] - (solver.grid().centre(50_000) - 1e-4)).abs() < 1e-12
    );
}
