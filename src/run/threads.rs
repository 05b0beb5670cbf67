//! The threads that kinsim works on. They are never rayon's global pool, whose stacks are too
//! small, and which does not survive a fork.

use crate::error::{Error, ErrorKind, Result};
use std::cell::Cell;

thread_local! {
    static IS_OURS: Cell<bool> = const { Cell::new(false) };
}

/// Does `work` with every call of kinsim in it on so many threads, or on all cores if that is 0.
///
/// Outside it, kinsim uses all cores. Results never depend on the number.
///
/// ```
/// let projection = kinsim::with_threads(1, || {
///     kinsim::Model::new(kinsim::Scenario::load("ssa-1980")?)?.project()
/// })?;
/// # Ok::<(), kinsim::Error>(())
/// ```
pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(8 << 20)
        .start_handler(|_| IS_OURS.set(true))
        .build();
    pool.map_err(|cause| Error::new(ErrorKind::Failure, format!("cannot start threads: {cause}")))?
        .install(work)
}

/// Does `work` on the threads of an enclosing [`with_threads`], or else on all cores.
pub fn on_threads<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    if IS_OURS.get() { work() } else { with_threads(0, work) }
}
