//! A throwaway Postgres server, from the installed binaries.

use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

/// Postgres refuses to run as root.
const NOBODY: u32 = 65534;
/// This script stops the server and removes its files when its input closes, which happens even if
/// this process is killed.
const JANITOR: &str = r#"read -r _; "$1/pg_ctl" -D "$2/data" -m immediate stop; rm -rf "$2""#;

/// Never started. Copying its files is much quicker than running `initdb` again.
static TEMPLATE: LazyLock<Option<Cluster>> = LazyLock::new(|| {
    let template = Cluster::without_data("")?;
    let arguments = "-D data -U postgres -A trust -E UTF8 --no-locale --no-sync";
    template.run("initdb", &Vec::from_iter(arguments.split(' ')));
    Some(template)
});

pub struct Cluster {
    binaries: PathBuf,
    /// The directory that holds the server's data and its socket.
    pub directory: PathBuf,
    options: String,
    pub port: u16,
    janitor: Child,
}

impl Cluster {
    /// Starts a server with `options` for the `postgres` command. Returns `None` if Postgres is not
    /// installed.
    pub fn new(options: &str) -> Option<Self> {
        let data = TEMPLATE.as_ref()?.directory.join("data");
        let cluster = Self::without_data(options)?;
        let mut copy = Command::new("cp");
        copy.arg("-Rp").arg(data).arg("data").run_in(&cluster.directory);
        assert!(copy.status().unwrap().success());
        cluster.control("start");
        Some(cluster)
    }

    fn without_data(options: &str) -> Option<Self> {
        let binaries = super::programs::find_postgres()?;
        let directory = unprivileged_directory().keep();
        let janitor = Command::new("sh")
            .args(["-c", JANITOR, "janitor"])
            .args([&binaries, &directory])
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .run_in(&directory)
            .spawn()
            .unwrap();
        let port = unused_port();
        let options = format!("-h 127.0.0.1 -p {port} -k {} {options}", directory.display());
        Some(Self { binaries, directory, options, port, janitor })
    }

    pub fn url(&self) -> String {
        format!("postgres://postgres@127.0.0.1:{}/postgres", self.port)
    }

    /// Runs `pg_ctl` with `start` or `stop`. A stop is immediate, as in a crash.
    pub fn control(&self, action: &str) {
        self.run(
            "pg_ctl",
            &["-D", "data", "-l", "log", "-o", &self.options, "-m", "immediate", "-w", action],
        );
    }

    fn run(&self, program: &str, arguments: &[&str]) {
        let output = Command::new(self.binaries.join(program))
            .args(arguments)
            .run_in(&self.directory)
            .output()
            .unwrap();
        let log = std::fs::read_to_string(self.directory.join("log")).unwrap_or_default();
        assert!(
            output.status.success(),
            "{program} failed: {}{log}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let _ = self.janitor.wait();
    }
}

/// Creates a temporary directory for a program that [`RunIn::run_in`] starts.
pub fn unprivileged_directory() -> tempfile::TempDir {
    let directory = tempfile::Builder::new().prefix("ghes-scim-").tempdir().unwrap();
    if directory.path().metadata().unwrap().uid() == 0 {
        chown(&directory, Some(NOBODY), Some(NOBODY)).unwrap();
    }
    directory
}

/// Returns a port below the range that the system hands out, so that no other test's socket can take
/// it before its server starts, or while that server is stopped.
pub fn unused_port() -> u16 {
    let mut candidates = std::iter::repeat_with(|| rand::random_range(20_000..30_000));
    candidates.find(|port| TcpListener::bind(("127.0.0.1", *port)).is_ok()).unwrap()
}

pub trait RunIn {
    fn run_in(&mut self, directory: &std::path::Path) -> &mut Self;
}

impl RunIn for Command {
    fn run_in(&mut self, directory: &std::path::Path) -> &mut Self {
        if directory.metadata().unwrap().uid() == NOBODY {
            self.uid(NOBODY).gid(NOBODY);
        }
        self.current_dir(directory)
    }
}
