//! Running the binary.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::ops::Deref;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};

use tempfile::TempDir;

use super::Client;

pub const TOKEN: &str = "ghp_theTestsOwnAdminToken";
const BINARY: &str = env!("CARGO_BIN_EXE_ghes-scim");

pub struct Launch {
    command: Command,
    directory: TempDir,
}

pub struct Finished {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Launch {
    /// With no settings at all, in an empty working directory.
    pub fn bare() -> Self {
        Self::of(Command::new(BINARY))
    }

    pub fn on(database: &str) -> Self {
        Self::bare().serving(database)
    }

    pub fn in_memory() -> Self {
        Self::on("sqlite::memory:")
    }

    /// Runs shell commands first, in the process that then becomes the server.
    pub fn after_shell(script: &str, database: &str) -> Self {
        let mut command = Command::new("sh");
        command.args(["-c", &format!("{script}; exec \"$0\" \"$@\""), BINARY]);
        Self::of(command).serving(database)
    }

    fn of(mut command: Command) -> Self {
        let directory = tempfile::tempdir().unwrap();
        let is_setting = |name: &str| {
            ["GHES_SCIM_", "SSL_CERT_", "PGSSL"].iter().any(|start| name.starts_with(start))
                || name.to_lowercase().ends_with("_proxy")
        };
        for (name, _) in std::env::vars().filter(|(name, _)| is_setting(name)) {
            command.env_remove(name);
        }
        command.current_dir(&directory).stdin(Stdio::null());
        Self { command, directory }
    }

    /// By variable, so that a test can override each by flag.
    fn serving(self, database: &str) -> Self {
        self.env("GHES_SCIM_LISTEN", "127.0.0.1:0")
            .env("GHES_SCIM_DATABASE", database)
            .env("GHES_SCIM_TOKEN", TOKEN)
    }

    pub fn args(mut self, arguments: &[&str]) -> Self {
        self.command.args(arguments);
        self
    }

    pub fn env(mut self, name: &str, value: &str) -> Self {
        self.command.env(name, value);
        self
    }

    pub fn file(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.directory.path().join(name), content).unwrap();
        self
    }

    pub fn directory(&self) -> &Path {
        self.directory.path()
    }

    /// For a command that ends by itself.
    pub fn finish(self) -> Finished {
        self.finish_telling(drop)
    }

    /// `tell` gets the id of the process.
    pub fn finish_telling(mut self, tell: impl FnOnce(u32)) -> Finished {
        let child = self.command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        tell(child.id());
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Finished {
            code: output.status.code().or(output.status.signal().map(|it| 128 + it)).unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// The one line with which the start is refused.
    #[track_caller]
    pub fn refusal(self) -> String {
        let Err((status, log)) = self.try_start() else { panic!("the server started") };
        assert_eq!((status.code(), log.lines().count()), (Some(2), 1), "{log}");
        log.trim_end().strip_prefix("ghes-scim: ").unwrap().to_owned()
    }

    #[track_caller]
    pub fn start(self) -> Server {
        self.try_start()
            .unwrap_or_else(|(status, log)| panic!("the server ended with {status}: {log}"))
    }

    fn try_start(mut self) -> Result<Server, (ExitStatus, String)> {
        let log = File::create(self.directory.path().join("log")).unwrap();
        let mut child = self.command.stdout(Stdio::piped()).stderr(log).spawn().unwrap();
        let mut stdout = BufReader::new(child.stdout.take().unwrap());
        let mut line = String::new();
        stdout.read_line(&mut line).unwrap();
        let url = line.split_whitespace().last().unwrap_or_default();
        let origin = &url[..url.match_indices('/').nth(2).map_or(url.len(), |(index, _)| index)];
        let mut server =
            Server { client: Client::new(origin), child, stdout, directory: self.directory };
        if line.is_empty() { Err((server.child.wait().unwrap(), server.log())) } else { Ok(server) }
    }
}

/// Returns true unless the process is gone, or is only waiting to be reaped.
pub fn is_running(id: &str) -> bool {
    let state = Command::new("ps").args(["-o", "stat=", "-p", id]).output().unwrap().stdout;
    state.trim_ascii().first().is_some_and(|state| *state != b'Z')
}

pub fn send_signal(process: u32, name: &str) {
    let script = format!("kill -{name} {process}");
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
}

/// Killed when dropped. It derefs to a client with the admin token.
pub struct Server {
    client: Client,
    child: Child,
    stdout: BufReader<ChildStdout>,
    directory: TempDir,
}

impl Server {
    pub fn log(&self) -> String {
        std::fs::read_to_string(self.directory().join("log")).unwrap()
    }

    pub fn directory(&self) -> &Path {
        self.directory.path()
    }

    pub fn stdout_line_with(&mut self, text: &str) -> String {
        (&mut self.stdout).lines().map(Result::unwrap).find(|line| line.contains(text)).unwrap()
    }

    pub fn signal(&self, name: &str) {
        send_signal(self.child.id(), name);
    }

    /// The most memory that it has held, where the system tells.
    pub fn peak_mib(&self) -> Option<u64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).ok()?;
        let kib = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next())?;
        Some(kib.parse::<u64>().unwrap() / 1024)
    }

    pub fn wait(&mut self) -> ExitStatus {
        self.child.wait().unwrap()
    }
}

impl Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
