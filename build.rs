//! Tells the tests which optional programs are not installed. The server does not depend on this
//! script, so the packaged crate and the Dockerfile leave it out.
//!
//! Rust's test harness can only ignore a test at compile time. This script therefore sets
//! `cfg(missing = "NAME")` for each program that it cannot find, and a test that needs one says:
//!
//! ```text
//! #[cfg_attr(missing = "nginx", ignore = "needs nginx")]
//! ```

#[path = "tests/it/support/programs.rs"]
mod programs;

use std::env;
use std::path::Path;

/// The directories that change when a package manager installs one of the programs.
const INSTALL_DIRECTORIES: [&str; 4] =
    ["/usr/bin", "/usr/sbin", "/usr/local/bin", "/opt/homebrew/bin"];

fn main() {
    let mut locations = vec![("initdb", programs::find_postgres().map(|bin| bin.join("initdb")))];
    locations.extend(
        ["nginx", "openssl", "pgbouncer", "xmlsec1"].map(|name| (name, programs::find(name))),
    );
    let mut missing: Vec<&str> =
        locations.iter().filter(|(_, file)| file.is_none()).map(|(name, _)| *name).collect();
    // Most Postgres tests can use any server. Those that start their own need `initdb`.
    if missing.contains(&"initdb") && programs::postgres_url().is_none() {
        missing.push("postgres");
    }

    println!("cargo::rustc-check-cfg=cfg(missing, values(\"postgres\"))");
    for (name, _) in &locations {
        println!("cargo::rustc-check-cfg=cfg(missing, values(\"{name}\"))");
    }
    // In CI nothing is ignored, so a test fails if its program is missing.
    if !is_ci() {
        for name in &missing {
            println!("cargo::rustc-cfg=missing=\"{name}\"");
        }
    }

    // Each new run of this script recompiles the crate. A release build must not pay for that
    // because an unrelated package was installed, so only debug builds watch for changes.
    println!("cargo::rerun-if-changed=build.rs");
    if env::var("PROFILE").is_ok_and(|profile| profile == "debug") {
        for file in locations.iter().filter_map(|(_, file)| file.as_ref()) {
            println!("cargo::rerun-if-changed={}", file.display());
        }
        if !missing.is_empty() {
            watch_for_new_programs();
        }
    }
}

fn is_ci() -> bool {
    env::var("CI").is_ok_and(|value| !matches!(value.as_str(), "" | "false" | "0"))
}

/// Asks Cargo to run this script again after a change that may let an ignored test run.
fn watch_for_new_programs() {
    for variable in ["CI", "PATH", programs::POSTGRES_URL_VARIABLE] {
        println!("cargo::rerun-if-env-changed={variable}");
    }
    // Cargo treats a path that does not exist as changed on every build.
    for directory in INSTALL_DIRECTORIES.into_iter().filter(|path| Path::new(path).exists()) {
        println!("cargo::rerun-if-changed={directory}");
    }
}
