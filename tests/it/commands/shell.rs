//! Running the commands from a shell, for its redirections.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::support::*;

pub const REHEARSE: &str = "ghes-scim rehearse people.csv --accounts accounts.csv";
pub const COMPARE: &str = "ghes-scim compare --recording recording.json";
pub const REPORT: &str = "ghes-scim report --url $URL --token $TOKEN";
pub const EXEC: &str = "ghes-scim exec";
pub const VERIFY: &str = "ghes-scim verify --only joiner";

/// Each command that has `--output`: what comes before its flags, and what comes after them.
pub const REPORTING: [(&str, &str); 5] =
    [(REHEARSE, ""), (COMPARE, ""), (REPORT, ""), (EXEC, "-- sh get"), (VERIFY, "-- sh get")];

/// Sends one request, with the query in its argument.
const GET: &str = r#"curl --noproxy '*' -so /dev/null -H "Authorization: Bearer $SCIM_TOKEN" "$SCIM_URL/Users$1""#;

/// A folder with an input for each command, and a server for `report`.
pub struct Shell {
    folder: tempfile::TempDir,
    pub server: Server,
}

impl Shell {
    pub fn new() -> Self {
        let shell =
            Self { folder: tempfile::tempdir().unwrap(), server: Launch::in_memory().start() };
        shell.write("people.csv", include_str!("../../../config/example-people.csv"));
        shell.write("accounts.csv", include_str!("../../../config/example-accounts.csv"));
        shell.write("recording.json", recording(json!({})));
        shell.write("get", GET);
        shell
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, script: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_ghes-scim")).parent().unwrap().display();
        let mut command = Command::new("sh");
        command
            .args(["-c", script])
            .current_dir(&self.folder)
            .env_clear()
            .env("PATH", format!("{binaries}:{}", std::env::var("PATH").unwrap()))
            .env("URL", &self.server.origin)
            .env("TOKEN", TOKEN)
            .stdin(Stdio::null());
        command
    }

    pub fn run(&self, script: &str) -> Finished {
        let output = self.command(script).output().unwrap();
        Finished {
            code: output.status.code().unwrap(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// Returns the standard output of a command that has to run to its end.
    #[track_caller]
    pub fn completes(&self, script: &str) -> String {
        let run = self.run(script);
        assert!(run.code < 2, "{script}: {} {}", run.code, run.stderr);
        run.stdout
    }

    #[track_caller]
    pub fn refuses(&self, script: &str, cause: &str) {
        let Finished { code, stdout, stderr } = self.run(script);
        // `verify` tells each result as it comes.
        let messages = stderr.lines().filter(|line| !line.starts_with("FAILED  joiner "));
        assert!(
            code == 2 && stdout.is_empty() && messages.count() == 1 && stderr.contains(cause),
            "{script}: no {cause:?} in {code} {stdout}{stderr}"
        );
    }
}

pub fn recording(probes: Value) -> String {
    json!({"format": "ghes-scim recording", "version": 1, "recordedBy": "0.1.0", "probes": probes})
        .to_string()
}

/// Returns the URL of a server that answers one `report` with this body.
pub fn serve_report(body: Value) -> String {
    use std::io::{BufRead, BufReader, Write};
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        BufReader::new(&stream).lines().map(Result::unwrap).find(String::is_empty);
        let body = body.to_string();
        write!(stream, "HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n{body}", body.len()).unwrap();
    });
    url
}

/// Returns a finding that has `text` in each of its fields.
pub fn finding(text: &str) -> Value {
    json!({
        "rule": text, "level": text, "count": 1, "description": text, "advice": text, "evidence": text,
        "example": {"method": "GET", "path": text, "location": text, "message": text},
    })
}
