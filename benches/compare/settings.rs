//! What the command line and the environment choose for a run.

/// Returns the binary to measure: `GHES_SCIM_BINARY`, or else the one that Cargo has built.
pub fn binary() -> String {
    binary_in("GHES_SCIM_BINARY").unwrap_or_else(|| env!("CARGO_BIN_EXE_ghes-scim").to_owned())
}

/// Returns the other build of ghes-scim to compare with, if `BASELINE_BINARY` names one.
pub fn baseline_binary() -> Option<String> {
    binary_in("BASELINE_BINARY")
}

/// Reads a path from a variable and makes it absolute, since each server runs in its own directory.
fn binary_in(variable: &str) -> Option<String> {
    let path = std::fs::canonicalize(std::env::var_os(variable)?);
    Some(path.unwrap_or_else(|error| panic!("{variable}: {error}")).to_str().unwrap().to_owned())
}

/// Tells whether `--smoke` was given. Such a run checks that the benchmark works, and its figures
/// mean nothing.
pub fn is_smoke_run() -> bool {
    std::env::args().any(|argument| argument == "--smoke")
}

/// Returns `size`, or a twentieth of it in a smoke run.
pub fn scaled(size: usize) -> usize {
    if is_smoke_run() { size / 20 } else { size }
}

/// Returns how many times to repeat a measurement: `count`, or once in a smoke run.
pub fn repetitions(count: usize) -> usize {
    if is_smoke_run() { 1 } else { count }
}
