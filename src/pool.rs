//! Rayon's current pool, or the calling thread in a build without it.

#[cfg(feature = "parallel")]
pub(crate) use rayon::join;

/// The threads of the current pool. It is 1 if the system will not start rayon's global pool, which rayon
/// itself answers with a panic. The calling thread then gives the same result.
#[cfg(feature = "parallel")]
pub(crate) fn size() -> usize {
    use std::error::Error;
    use std::sync::LazyLock;

    // An error without a cause only says that the pool is running already.
    static HAS_GLOBAL_POOL: LazyLock<bool> = LazyLock::new(|| {
        rayon::ThreadPoolBuilder::new()
            .build_global()
            .err()
            .is_none_or(|error| error.source().is_none())
    });
    if rayon::current_thread_index().is_some() || *HAS_GLOBAL_POOL {
        rayon::current_num_threads()
    } else {
        1
    }
}

/// The size that a pool has by default. Unlike [`size`], asking starts no pool.
pub(crate) fn usual_size() -> usize {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    if cfg!(feature = "parallel") { cores() } else { 1 }
}

/// Runs `work` on a thread of the pool if it is to use several, so that the steps within need not
/// each wake it.
pub(crate) fn enter<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    if threads > 1 { join(work, || ()).0 } else { work() }
}

#[cfg(not(feature = "parallel"))]
pub(crate) fn size() -> usize {
    1
}

#[cfg(not(feature = "parallel"))]
pub(crate) fn join<A, B>(first: impl FnOnce() -> A, second: impl FnOnce() -> B) -> (A, B) {
    (first(), second())
}
