//! `ghes-scim verify` on the example connector, to show how much of a whole run is our own share.

use std::fs::File;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::settings;

pub const NAME: &str = "verify";
const RUNS: usize = 3;
const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/verify/sync.py");
/// Linux counts a process's CPU time in these units.
const TICKS_PER_SECOND: f64 = 100.0;

struct Times {
    whole: f64,
    /// The time during which the connector was not running.
    between_runs: f64,
    own_cpu: f64,
}

pub fn markdown() -> String {
    let mut runs: Vec<Times> = (0..settings::repetitions(RUNS)).map(|_| run()).collect();
    runs.sort_by(|a, b| a.whole.total_cmp(&b.whole));
    let Times { whole, between_runs, own_cpu } = runs[runs.len() / 2];
    format!(
        "### Verifying\n\n| All scenarios, with the example connector | Seconds |\n|---|---:|\n\
         | The whole run | {whole:.2} |\n\
         | Time between the connector's runs | {between_runs:.2} |\n\
         | CPU time of ghes-scim | {own_cpu:.2} |\n\
         | Our own share, at most | {:.2} |\n",
        between_runs + own_cpu
    )
}

fn run() -> Times {
    let report = tempfile::NamedTempFile::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let mut command = Command::new(settings::binary());
    command.args([NAME, "--format", "json", "--", "python3", EXAMPLE]).env("no_proxy", "*");
    let (started, mut own_cpu) = (Instant::now(), 0.0);
    let mut child = command.stdout(File::create(&report).unwrap()).spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        own_cpu = cpu_seconds(child.id()).unwrap_or(own_cpu);
        std::thread::sleep(Duration::from_millis(5));
    }
    let whole = started.elapsed().as_secs_f64();
    let text = std::fs::read_to_string(&report).unwrap();
    assert!(child.wait().unwrap().success(), "{text}");

    let report: Value = serde_json::from_str(&text).unwrap();
    let scenarios = report["scenarios"].as_array().unwrap().iter();
    let in_runs: f64 = scenarios.map(|it| it["commandSeconds"].as_f64().unwrap()).sum();
    Times { whole, between_runs: whole - in_runs, own_cpu }
}

/// Returns the CPU time of a process, without that of its children.
fn cpu_seconds(process: u32) -> Option<f64> {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    // After the name come the state and ten other fields, and then the user and the system time.
    let times = stat.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
    Some(times.map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / TICKS_PER_SECOND)
}
