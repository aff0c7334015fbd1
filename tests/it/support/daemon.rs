//! Installed servers that stand in front of ours, or of Postgres.

use std::net::TcpStream;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use super::postgres::{RunIn, unprivileged_directory, unused_port};
use super::{eventually, programs, skip};

/// Killed when dropped.
pub struct Daemon {
    pub port: u16,
    child: Child,
    _directory: TempDir,
}

impl Daemon {
    /// `settings` are added to those that it cannot run without.
    pub fn pgbouncer(postgres_port: u16, settings: &str) -> Option<Self> {
        let port = unused_port();
        let configuration = format!(
            "[databases]\npostgres = host=127.0.0.1 port={postgres_port} user=postgres\n\
             [pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n{settings}\n"
        );
        Self::start("pgbouncer", &["configuration"], &configuration, port)
    }

    /// `site` is what stands in the http block, and listens on `port`.
    pub fn nginx(site: &str, port: u16) -> Option<Self> {
        let folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|name| format!("{name}_temp_path {name};"));
        let configuration = format!(
            "daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {}\n{site} }}",
            folders.concat()
        );
        Self::start(
            "nginx",
            &["-p", ".", "-e", "stderr", "-c", "configuration"],
            &configuration,
            port,
        )
    }

    fn start(program: &str, arguments: &[&str], configuration: &str, port: u16) -> Option<Self> {
        let directory = unprivileged_directory();
        std::fs::write(directory.path().join("configuration"), configuration).unwrap();
        let mut command = Command::new(installed(program)?);
        let child =
            command.args(arguments).run_in(directory.path()).stderr(Stdio::null()).spawn().unwrap();
        let mut daemon = Self { port, child, _directory: directory };
        eventually("it listens", || {
            assert_eq!(daemon.child.try_wait().unwrap(), None, "{program} ended");
            TcpStream::connect(("127.0.0.1", port)).is_ok()
        });
        Some(daemon)
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub fn installed(program: &str) -> Option<PathBuf> {
    programs::find(program).or_else(|| skip(program, "install it"))
}
