//! A command's output and exit status. Every report and every file leaves through an [`Output`].

mod file;
mod file_id;
mod files;
pub mod junit;
pub mod markdown;
pub mod stream;

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::error::CommandError;
use crate::base::text::one_line;

pub use files::CommandFiles;

/// The result of a command that ran to its end, which decides its exit code.
pub enum CommandOutcome {
    Passed,
    Failed,
    /// A command that we ran failed with this code, or a signal ended our work.
    Exited(u8),
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Text,
    Markdown,
    Json,
}

/// The formats of a report that a CI system can show as tests.
#[derive(Clone, Copy, ValueEnum)]
pub enum TestFormat {
    Text,
    Markdown,
    Json,
    Junit,
}

#[derive(Args)]
pub struct OutputArgs {
    /// Write the report to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl OutputArgs {
    /// Returns `None` if the report goes to standard output.
    pub fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != "-" && *path != "/dev/stdout")
    }
}

/// The place to which one report or file is written.
pub enum Output {
    Stdout,
    /// A device or a named pipe. It stays open, because closing a pipe would end its reader.
    Special(PathBuf, File),
    /// A regular file, which is not touched until its new content is complete.
    File(PathBuf),
}

impl Output {
    /// Fails if `path` cannot be written. Call it before the work, so that none is wasted.
    fn open(path: &Path) -> Result<Self, CommandError> {
        let opened = if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            File::options().append(true).open(path).map(|file| Self::Special(path.into(), file))
        } else {
            file::check_writable(path).map(|()| Self::File(path.into()))
        };
        opened.map_err(|cause| cannot_write(path, cause))
    }

    pub fn write(self, content: impl AsRef<[u8]>) -> Result<(), CommandError> {
        self.write_with(|out| out.write_all(content.as_ref()))
    }

    /// Gives `render` a writer, and then makes sure that all of its output has arrived.
    pub fn write_with(
        self,
        render: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), CommandError> {
        match self {
            Self::Stdout => match stream::as_file(io::stdout()) {
                // Unlike `io::stdout`, a file reports a descriptor that is not open for writing.
                Some(stdout) => file::write(&stdout, render),
                None => stream::write(io::stdout().lock(), render),
            }
            .map_err(CommandError::Stdout),
            Self::Special(path, special) => {
                stream::write(special, render).map_err(|cause| cannot_write(&path, cause))
            }
            Self::File(path) => {
                file::replace(&path, render).map_err(|cause| cannot_write(&path, cause))
            }
        }
    }
}

fn cannot_write(path: &Path, cause: io::Error) -> CommandError {
    CommandError::File { verb: "write", name: path.display().to_string(), cause }
}

/// Writes a one-line message to standard error.
pub fn print_stderr(cause: impl Display) {
    let _ = writeln!(io::stderr(), "ghes-scim: {}", one_line(&cause.to_string()));
}

/// Returns a bar that is drawn only if standard error is a terminal, and is cleared when dropped.
pub fn progress_bar(length: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {msg}");
    ProgressBar::new(length as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear)
}
