//! Starts itself under `mpirun` on several numbers of ranks, each run with a time limit.

#[path = "../../examples/distributed/checkpoint.rs"]
mod checkpoint;
#[path = "../../examples/distributed/npy.rs"]
mod npy;

mod bits;
mod failures;
mod gradients;

use std::process::{Command, Output};

use monoflux::mpi::{self, Threading};

fn on_ranks(ranks: usize, job: &str) -> Output {
    // All traffic stays on this machine, which may have fewer cores than ranks.
    let settings = [
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
        ("OMPI_MCA_hwloc_base_binding_policy", "none"),
        ("OMPI_MCA_btl", "self,vader"),
        ("OMPI_MCA_oob_tcp_if_include", "lo"),
    ];
    let mut command = Command::new("mpirun");
    command.envs(settings).env("MONOFLUX_JOB", job).args([
        "--timeout",
        "120",
        "-n",
        &ranks.to_string(),
    ]);
    command.arg(std::env::current_exe().unwrap()).output().unwrap()
}

fn main() {
    let Ok(job) = std::env::var("MONOFLUX_JOB") else {
        // Each rank also works out the whole answer alone, so many of them take long.
        let counts: &[usize] = if cfg!(debug_assertions) { &[1, 3, 4] } else { &[1, 2, 3, 4, 6] };
        for (ranks, job) in
            counts.iter().map(|&ranks| (ranks, "all")).chain([(8, "cube"), (2, "outlive")])
        {
            let output = on_ranks(ranks, job);
            assert!(
                output.status.success(),
                "{ranks} ranks: {}",
                String::from_utf8_lossy(&output.stderr)
            );
            println!("{job} on {ranks} ranks ... ok");
        }
        assert_eq!(on_ranks(3, "panic").status.code(), Some(101));
        return;
    };
    let (universe, _) = mpi::initialize_with_threading(Threading::Funneled).unwrap();
    let world = universe.world();
    match &*job {
        "panic" => failures::a_panic_on_one_rank_ends_them_all(&world),
        "outlive" => failures::a_solver_outlives_mpi(universe),
        "cube" => bits::a_cut_along_three_axes_with_halos_of_several_messages(&world),
        _ => {
            bits::all(&world);
            failures::all(&world);
            gradients::all(&world);
        }
    }
}
