//! How each server is started.

use std::fs::File;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::json;
use tempfile::TempDir;

use crate::kind::Kind;
use crate::load::{Connection, Request, TOKEN};
use crate::postgres::{Cluster, unused_port};
use crate::{floor, sample, settings};

const PEERS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers");
const START_TIMEOUT: Duration = Duration::from_secs(60);

pub struct Subject {
    pub kind: Kind,
    cluster: Option<Cluster>,
}

impl Subject {
    pub fn prepare(kind: Kind) -> Self {
        let install = match kind {
            Kind::Scim2Server => {
                "python3 -m venv .venv && .venv/bin/pip install --quiet -r requirements.txt"
            }
            Kind::Scimmy | Kind::WireMock => "[ -d node_modules/wiremock ] || npm ci --silent",
            _ => "",
        };
        assert!(
            Command::new("sh").args(["-c", install]).current_dir(PEERS).status().unwrap().success(),
            "{install}"
        );
        Self {
            kind,
            cluster: matches!(kind, Kind::Postgres | Kind::BaselinePostgres)
                .then(|| Cluster::new("").expect("Postgres is not installed")),
        }
    }

    /// Starts the server in a new directory. Returns it with the time until its first 200.
    pub async fn start(&self, flags: &[&str]) -> (Process, Duration) {
        let (directory, port) =
            (tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(), unused_port());
        let mut command = self.command(&port.to_string(), &directory);
        command
            .args(flags)
            .current_dir(&directory)
            .stdout(Stdio::null())
            .stderr(File::create(directory.path().join("log")).unwrap());
        let first = Request::get(&format!("{}/Users", self.kind.root()), "schemas");
        let started = Instant::now();
        let process = Process { child: command.spawn().unwrap(), port, _directory: directory };
        while Connection::new(port).send(&first).await.is_err() {
            assert!(started.elapsed() < START_TIMEOUT, "{} did not start", self.kind.name());
            std::thread::sleep(Duration::from_micros(250));
        }
        (process, started.elapsed())
    }

    fn command(&self, port: &str, directory: &TempDir) -> Command {
        let with = |program: &str, arguments: &[&str]| {
            let mut command = Command::new(program);
            command.args(arguments);
            command
        };
        match self.kind {
            Kind::Floor => {
                with(std::env::current_exe().unwrap().to_str().unwrap(), &[floor::COMMAND, port])
            }
            Kind::Sqlite
            | Kind::Baseline
            | Kind::SqliteSmall
            | Kind::Memory
            | Kind::Postgres
            | Kind::BaselinePostgres => {
                let baseline = settings::baseline_binary().filter(|_| self.kind.is_baseline());
                let mut command = with(
                    &baseline.unwrap_or_else(settings::binary),
                    &["--token", TOKEN, "--listen", &format!("127.0.0.1:{port}")],
                );
                command.args(
                    self.cluster.iter().map(|cluster| format!("--database={}", cluster.url())),
                );
                if self.kind == Kind::Memory {
                    command.arg("--database=sqlite::memory:");
                }
                command
            }
            Kind::Scim2Server => with(
                &format!("{PEERS}/.venv/bin/scim2-server"),
                &["--port", port, "--bearer-token", TOKEN],
            ),
            Kind::Scimmy => with("node", &[&format!("{PEERS}/scimmy.js"), port]),
            Kind::WireMock => {
                let stub = json!({"request": {"method": "GET"}, "response": {"status": 200, "body": sample::constant_reply()}});
                std::fs::create_dir(directory.path().join("mappings")).unwrap();
                std::fs::write(directory.path().join("mappings/stub.json"), stub.to_string())
                    .unwrap();
                let jar =
                    format!("{PEERS}/node_modules/wiremock/build/wiremock-standalone-3.13.2.jar");
                let mut command =
                    with("java", &["-jar", &jar, "--bind-address", "127.0.0.1", "--port", port]);
                command.args([
                    "--no-request-journal",
                    "--disable-request-logging",
                    "--use-chunked-encoding",
                    "never",
                ]);
                command
            }
        }
    }
}

pub struct Process {
    child: Child,
    pub port: u16,
    _directory: TempDir,
}

impl Process {
    pub fn resident_mib(&self) -> f64 {
        status_kib(self.child.id(), "VmRSS:").unwrap() as f64 / 1024.0
    }
}

pub fn status_kib(process: u32, key: &str) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok())
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
