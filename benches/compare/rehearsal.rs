//! `ghes-scim rehearse` on two sizes of company, to show that it grows in proportion.

use std::fmt::Write;
use std::fs::File;
use std::process::Command;
use std::time::{Duration, Instant};

use crate::sample::name;
use crate::settings;
use crate::subject::status_kib;

pub const NAME: &str = "rehearse";
const TEAM_SIZE: usize = 20;
const RUNS: usize = 5;

pub fn markdown() -> String {
    let mut table = String::from(
        "### Rehearsing\n\n| People, and as many accounts | Teams | Seconds | Peak memory, MiB |\n|---:|---:|---:|---:|\n",
    );
    for (size, label) in [(10_000, "10,000 | 500"), (100_000, "100,000 | 5,000")] {
        let mut runs: Vec<_> =
            (0..settings::repetitions(RUNS)).map(|_| run(settings::scaled(size))).collect();
        runs.sort();
        let (time, kib) = runs[runs.len() / 2];
        writeln!(table, "| {label} | {:.2} | {} |", time.as_secs_f64(), kib / 1024).unwrap();
    }
    table
}

/// Rehearses once, and returns the time and the peak memory in KiB. Every tenth person has an account
/// under another login, and everybody is in one team and one group.
fn run(size: usize) -> (Duration, u64) {
    let directory = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let mut people = String::from("userPrincipalName,displayName,mail,id,accountEnabled\n");
    let mut accounts = String::from("login,email,role,suspended?\n");
    let mut groups = String::from("group,userName\n");
    let mut teams = String::from("org,team,login\n");
    for (number, name) in (0..size).map(|number| (number, name(number))) {
        let prefix = if number % 10 == 0 { "old-" } else { "" };
        writeln!(people, "{name}@example.com,User {name},{name}@example.com,ext-{name},True")
            .unwrap();
        writeln!(accounts, "{prefix}{name},{name}@example.com,user,false").unwrap();
        writeln!(teams, "acme,team-{},{prefix}{name}", number / TEAM_SIZE).unwrap();
        writeln!(groups, "Team {},{name}@example.com", (number + 1) % size / TEAM_SIZE).unwrap();
    }
    let path = |name| directory.path().join(name);
    for (name, content) in
        [("people", people), ("accounts", accounts), ("groups", groups), ("teams", teams)]
    {
        std::fs::write(path(name), content).unwrap();
    }

    let mut command = Command::new(settings::binary());
    command.args([
        NAME,
        "people",
        "--accounts",
        "accounts",
        "--groups",
        "groups",
        "--teams",
        "teams",
    ]);
    command.args(["--write-plan", "plan"]).current_dir(&directory);
    let (started, mut peak) = (Instant::now(), 0);
    let mut child = command.stdout(File::create(path("report")).unwrap()).spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        peak = peak.max(status_kib(child.id(), "VmHWM:").unwrap_or_default());
        std::thread::sleep(Duration::from_millis(1));
    }
    let (time, report) = (started.elapsed(), std::fs::read_to_string(path("report")).unwrap());
    assert!(report.contains(&format!("0 created, {size} adopted, 0 refused")), "{report}");
    assert!(report.contains(&format!("{} safe renames", size / 10)), "{report}");
    assert!(report.contains(&format!("{0} of {0} linked", size.div_ceil(TEAM_SIZE))), "{report}");
    (time, peak)
}
