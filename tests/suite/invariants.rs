//! What every scheme must keep, on random data.

use monoflux::prelude::*;
use monoflux::systems::{Burgers, Pember};
use monoflux::testing::proptest::prelude::*;
use monoflux::testing::{Failure, properties, strategies};

use crate::support::*;

fn keeps_invariants<const M: usize>(scheme: &Scheme<M>, data: &[[f64; M]]) -> Result<(), Failure> {
    properties::conservation(scheme, data)?;
    properties::constant_states(scheme, data)?;
    properties::shift_symmetry(scheme, data)?;
    properties::mirror_symmetry(scheme, data)
}

fn gas_schemes() -> Vec<Scheme<3>> {
    let builder = Scheme::builder(air());
    let limiters = [
        builder.clone().characteristic(MonotoneCubic::default()),
        builder.clone().two_stage(0.0, 1.0),
    ];
    each_stepper(builder)
        .into_iter()
        .chain(limiters)
        .map(|builder| builder.build().unwrap())
        .collect()
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn burgers_keeps_sums_constants_and_symmetries(data in strategies::arbitrary(strategies::scalars(-1.0, 1.0).unwrap())) {
        for builder in each_stepper(Scheme::builder(Burgers)) {
            keeps_invariants(&builder.build()?, &data)?;
        }
    }

    #[test]
    fn euler_keeps_sums_constants_and_symmetries(data in strategies::arbitrary(strategies::euler(air()))) {
        for scheme in gas_schemes() {
            keeps_invariants(&scheme, &data)?;
        }
    }
}

/// Near-vacuum jumps every few cells, so that the guard acts at the edges of tiles too.
fn violent_gas(x: f64) -> State<f64, 3> {
    let patch = (x * 1500.0).floor();
    air().conserved(
        10f64.powf(2.0 * noise(patch)),
        5.0 * noise(patch + 0.5),
        10f64.powf(3.0 * noise(patch + 0.25) - 2.0),
    )
}

#[cfg(feature = "parallel")]
#[test]
fn the_thread_count_changes_no_bit() {
    fn run<const M: usize>(scheme: Scheme<M>, state: fn(f64) -> State<f64, M>) -> u64 {
        let results = [1, 2, 3, 5].map(|threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let mut solver = start(&scheme, 17_111, state);
                (0..6).for_each(|_| _ = solver.advance().unwrap());
                (bits(&solver), solver.time(), solver.guarded_nodes())
            })
        });
        assert!(results.iter().all(|result| *result == results[0]), "{scheme}");
        results[0].2
    }
    assert!(gas_schemes().into_iter().map(|scheme| run(scheme, violent_gas)).sum::<u64>() > 0);
    let model = Pember::new(1.0, 1e-6).unwrap();
    for builder in each_coupling(Scheme::builder(model).source(model)) {
        run(builder.build().unwrap(), |x| [2.5 + noise(x), noise(x + 1.0)].into());
    }
}

#[test]
fn the_edges_of_tiles_change_no_bit() {
    let builder = Scheme::builder(air()).boundary(Periodic);
    for builder in [
        builder.clone(),
        builder.clone().two_stage(0.0, 1.0),
        builder.characteristic(MonotoneCubic::default()),
    ] {
        let mut solver = start(&builder.build().unwrap(), 4000, violent_gas);
        let mut turned: Vec<_> = solver.states().collect();
        turned.rotate_left(437);
        let mut other = Solver::from_values(solver.scheme(), unit(4000), 0.0, turned).unwrap();
        for _ in 0..10 {
            other.step(solver.advance().unwrap()).unwrap();
        }
        let mut expected = bits(&solver);
        expected.rotate_left(3 * 437);
        assert!(solver.guarded_nodes() > 0 && bits(&other) == expected, "{}", solver.scheme());
    }
}

#[test]
fn a_guard_that_never_acts_changes_no_bit() {
    let [guarded, bare] = [true, false].map(|on| {
        let mut solver = Solver::builder(air(), unit(1500)).guard(on).initial(sod).build().unwrap();
        solver.advance_to(0.05).unwrap();
        solver
    });
    assert!(guarded.guarded_nodes() == 0 && bits(&guarded) == bits(&bare));
}

#[test]
fn public_types_can_be_shared_cloned_and_printed() {
    fn shareable<T: Send + Sync + Clone + std::fmt::Debug>(value: T) {
        assert!(!format!("{:?}", value.clone()).is_empty());
    }
    let solver = Solver::builder(air(), unit(8)).initial(sod).build().unwrap();
    shareable(Scheme::builder(air()));
    shareable(Solver::builder(air(), unit(8)));
    shareable(solver.scheme().clone());
    shareable(Workspace::new(solver.scheme(), unit(8)).unwrap());
    shareable(solver.jacobian(0.01).unwrap());
    shareable(monoflux::variational::Derivative::of_step(&solver, 0.01).unwrap());
    shareable(solver.report().unwrap());
    shareable(monoflux::testing::Audit::new(solver.scheme(), strategies::euler(air())));
    shareable(monoflux::cubic::Interpolant::new(&[0.0, 1.0], &[0.0, 1.0]));
    shareable(solver);
}
