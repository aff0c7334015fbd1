//! Long computations that do not stall the other requests on the async runtime.

use tokio::runtime::{Handle, RuntimeFlavor};

const LARGE_INPUT_BYTES: usize = 256 * 1024;

/// Runs `work`, and lets tokio move this thread's other tasks to another thread meanwhile.
pub fn run<T>(work: impl FnOnce() -> T) -> T {
    match Handle::try_current().map(|runtime| runtime.runtime_flavor()) {
        Ok(RuntimeFlavor::MultiThread) => tokio::task::block_in_place(work),
        _ => work(),
    }
}

/// Runs `work` through [`run`] if its input of `bytes` is large, and directly otherwise.
pub fn run_if_large<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    if bytes > LARGE_INPUT_BYTES { run(work) } else { work() }
}
