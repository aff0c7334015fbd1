//! Finds the installed programs that some tests need. `build.rs` and the benchmark use this file too.

use std::path::PathBuf;

/// The variable that names a running Postgres server for the tests to share.
pub const POSTGRES_URL_VARIABLE: &str = "TEST_POSTGRES_URL";

/// Returns the URL of the Postgres server that the environment names, if it names one.
pub fn postgres_url() -> Option<String> {
    std::env::var(POSTGRES_URL_VARIABLE).ok().filter(|url| !url.is_empty())
}

/// Finds a program on the `PATH` or in `/usr/sbin`.
pub fn find(program: &str) -> Option<PathBuf> {
    let directories = search_path().into_iter().chain(["/usr/sbin".into()]);
    directories.map(|directory| directory.join(program)).find(|file| file.exists())
}

/// Finds the directory that holds Postgres's server programs.
pub fn find_postgres() -> Option<PathBuf> {
    // Debian keeps them off the PATH.
    let versions = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let mut directories =
        search_path().into_iter().chain(versions.map(|version| version.path().join("bin")));
    directories.find(|directory| {
        ["initdb", "pg_ctl", "postgres"].iter().all(|name| directory.join(name).exists())
    })
}

fn search_path() -> Vec<PathBuf> {
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect()
}
