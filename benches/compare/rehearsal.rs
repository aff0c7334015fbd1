//! `ghes-scim rehearse` on two sizes of company, to show that it grows in proportion.

use std::fmt::Write;
use std::fs::File;
use std::process::Command;
use std::time::{Duration, Instant};

use crate::sample::name;
use crate::settings;
use crate::subject::status_kib;

pub const NAME: &str = "rehearse";
const RUNS: usize = 5;

pub fn markdown() -> String {
    let mut table = String::from(
        "### Rehearsing\n\n| People, and as many accounts | Seconds | Peak memory, MiB |\n|---:|---:|---:|\n",
    );
    for (size, label) in [(10_000, "10,000"), (100_000, "100,000")] {
        let mut runs: Vec<_> =
            (0..settings::repetitions(RUNS)).map(|_| run(settings::scaled(size))).collect();
        runs.sort();
        let (time, kib) = runs[runs.len() / 2];
        writeln!(table, "| {label} | {:.2} | {} |", time.as_secs_f64(), kib / 1024).unwrap();
    }
    table
}

/// Rehearses once, and returns the time and the peak memory in KiB. Every tenth person has an account
/// under another login.
fn run(size: usize) -> (Duration, u64) {
    let directory = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let mut people = String::from("userPrincipalName,displayName,mail,id,accountEnabled\n");
    let mut accounts = String::from("login,email,role,suspended?\n");
    for (number, name) in (0..size).map(|number| (number, name(number))) {
        let prefix = if number % 10 == 0 { "old-" } else { "" };
        writeln!(people, "{name}@example.com,User {name},{name}@example.com,ext-{name},True")
            .unwrap();
        writeln!(accounts, "{prefix}{name},{name}@example.com,user,false").unwrap();
    }
    let path = |name| directory.path().join(name);
    std::fs::write(path("people.csv"), people).unwrap();
    std::fs::write(path("accounts.csv"), accounts).unwrap();

    let mut command = Command::new(settings::binary());
    command.args([NAME, "people.csv", "--accounts", "accounts.csv"]).current_dir(&directory);
    let (started, mut peak) = (Instant::now(), 0);
    let mut child = command.stdout(File::create(path("report")).unwrap()).spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        peak = peak.max(status_kib(child.id(), "VmHWM:").unwrap_or_default());
        std::thread::sleep(Duration::from_millis(1));
    }
    let (time, report) = (started.elapsed(), std::fs::read_to_string(path("report")).unwrap());
    assert!(
        report.contains(&format!("{} created, {} adopted, 0 refused", size / 10, size / 10 * 9)),
        "{report}"
    );
    (time, peak)
}
