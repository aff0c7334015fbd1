//! Long computations, which must not keep other requests from being served.

use tokio::runtime::{Handle, RuntimeFlavor};

const LARGE: usize = 256 * 1024;

/// Hands this thread's other tasks to a new one while `work` runs.
pub fn run<T>(work: impl FnOnce() -> T) -> T {
    match Handle::try_current().map(|runtime| runtime.runtime_flavor()) {
        Ok(RuntimeFlavor::MultiThread) => tokio::task::block_in_place(work),
        _ => work(),
    }
}

/// For work whose time grows with `bytes`.
pub fn run_if_large<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    if bytes > LARGE { run(work) } else { work() }
}
