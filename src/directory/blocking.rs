//! Long computations, which must not keep other requests from being served.

use tokio::runtime::{Handle, RuntimeFlavor};

/// Hands this thread's other tasks to a new one while `work` runs.
pub fn run<T>(work: impl FnOnce() -> T) -> T {
    match Handle::try_current().map(|runtime| runtime.runtime_flavor()) {
        Ok(RuntimeFlavor::MultiThread) => tokio::task::block_in_place(work),
        _ => work(),
    }
}
