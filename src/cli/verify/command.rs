//! Running the connector's command once, and keeping the end of its output.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::io::{self, PipeReader, Read};
use std::path::PathBuf;
use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::time::timeout;

use crate::cli::error::CommandError;
use crate::cli::process::{self, Process};
use crate::verify::{Connector, ConnectorRun, Exit, RunInput};

const KEPT_OUTPUT_BYTES: usize = 32 * 1024;
/// A daemon that the command started may keep the pipe open, so its end is not awaited for longer.
const OUTPUT_TIMEOUT: Duration = Duration::from_millis(200);

pub struct ConnectorCommand<'a> {
    pub words: &'a [OsString],
    pub scim_url: String,
    pub certificate: Option<PathBuf>,
    pub timeout: Duration,
}

impl Connector for ConnectorCommand<'_> {
    type Error = CommandError;

    async fn run(&self, input: &RunInput<'_>) -> Result<ConnectorRun, CommandError> {
        let (mut process, reader) = self.spawn(input)?;
        let output = Arc::new(Mutex::new(VecDeque::new()));
        let kept = output.clone();
        let reading = tokio::task::spawn_blocking(move || keep_end(reader, &kept));

        let exit = match timeout(self.timeout, process.wait()).await {
            Ok(status) => match process::exit_code(status?) {
                0 => Exit::Succeeded,
                code => Exit::Failed(code),
            },
            Err(_) => Exit::TimedOut(self.timeout),
        };
        process.end().await;
        let _ = timeout(OUTPUT_TIMEOUT, reading).await;
        let output = String::from_utf8_lossy(output.lock().make_contiguous()).into_owned();
        Ok(ConnectorRun { exit, output })
    }
}

impl ConnectorCommand<'_> {
    /// Starts the command, with one pipe for both of its outputs so that their lines stay in order.
    fn spawn(&self, input: &RunInput) -> Result<(Process, PipeReader), CommandError> {
        let (reader, writer) = io::pipe().map_err(CommandError::Start)?;
        let mut command = process::command(self.words, self.certificate.as_deref());
        command
            .env("SCIM_URL", &self.scim_url)
            .env("SCIM_TOKEN", input.token)
            .env("SCIM_SOURCE", input.source)
            .env("SCIM_STATE_DIR", input.state_directory)
            .stdin(Stdio::null())
            .stdout(writer.try_clone().map_err(CommandError::Start)?)
            .stderr(writer);
        Ok((Process::spawn_group(&mut command)?, reader))
    }
}

/// Reads until the pipe closes, and keeps only the last bytes.
fn keep_end(mut reader: PipeReader, kept: &Mutex<VecDeque<u8>>) {
    let mut buffer = [0; 8192];
    while let Ok(length @ 1..) = reader.read(&mut buffer) {
        let mut kept = kept.lock();
        kept.extend(&buffer[..length]);
        if let Some(excess @ 1..) = kept.len().checked_sub(KEPT_OUTPUT_BYTES) {
            kept.drain(..excess);
            // The cut may be inside a token, whose rest could then not be redacted.
            let rest_of_word =
                kept.iter().take(64).take_while(|it| it.is_ascii_alphanumeric()).count();
            kept.drain(..rest_of_word);
        }
    }
}
