//! The files of one command, which are compared so that no output replaces an input or another
//! output.

use std::ffi::OsString;
use std::io;
use std::path::Path;

use super::file_id::FileId;
use super::{Output, OutputArgs, cannot_write, stream};
use crate::cli::error::CommandError;
use crate::config::settings::Setting;
use crate::config::{Config, NamedFile};

/// The files that a command reads and writes. Add all inputs before the first output.
pub struct CommandFiles(Vec<UsedFile>);

struct UsedFile {
    /// What a message calls it, such as its flag.
    name: String,
    id: FileId,
    role: FileUse,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum FileUse {
    Input,
    Output,
    /// No output file may be this one, but standard output may, as it is after `2>&1`.
    Shared,
}

impl CommandFiles {
    /// Starts with the files that the settings name. Those of the `written` settings are outputs.
    pub fn new(config: &Config, written: &[&Setting]) -> Result<Self, CommandError> {
        let mut files = Self(Vec::new());
        let (outputs, inputs): (Vec<_>, Vec<_>) =
            config.files().into_iter().partition(|file| written.contains(&file.setting));
        for NamedFile { name, path, .. } in inputs {
            files.add_input(&name, &path);
        }
        files.add("standard input", stdin(), FileUse::Shared);
        files.add("standard output", stdout(), FileUse::Shared);
        files.add("standard error", stderr(), FileUse::Shared);
        for NamedFile { name, path, .. } in outputs {
            files.add_output(&name, &path)?;
        }
        // It comes last, because it is meant to name the certificate that --tls-self-signed writes.
        if let Some(path) = std::env::var_os("SSL_CERT_FILE") {
            files.add_input("SSL_CERT_FILE", path.as_ref());
        }
        Ok(files)
    }

    /// Lets the command write the file that `setting` names, because making it is the command's job.
    pub fn release(&mut self, config: &Config, setting: &Setting) {
        let name = config.name_if_set(setting);
        self.0.retain(|file| Some(&file.name) != name.as_ref());
    }

    pub fn add_input(&mut self, name: &str, path: &Path) {
        self.add(name, FileId::of_path(path), FileUse::Input);
    }

    pub fn add_stdin(&mut self) {
        self.add("standard input", stdin(), FileUse::Input);
    }

    /// Adds whatever a user's command may read or write: its program, its arguments, and the value
    /// in each `--flag=value`. A word may be a secret, so no message repeats it.
    pub fn add_command(&mut self, words: &[OsString]) {
        for word in words {
            let value = word.to_str().and_then(|word| word.split_once('='));
            for path in [Path::new(word)].into_iter().chain(value.map(|(_, it)| Path::new(it))) {
                self.add("a file that the command names", FileId::of_path(path), FileUse::Shared);
            }
        }
    }

    /// Returns where the report goes: to the file of `--output`, or else to `stdout`.
    pub fn open_report(
        &mut self,
        arguments: &OutputArgs,
        stdout: Output,
    ) -> Result<Output, CommandError> {
        self.check_stdout()?;
        let Some(path) = arguments.file() else { return Ok(stdout) };
        self.add_output("--output", path)?;
        Output::open(path)
    }

    /// Opens the file that `flag` names, if it names one. Without `force`, the file must be empty
    /// or hold something that `is_ours` recognizes.
    pub fn open_own(
        &mut self,
        flag: &str,
        path: Option<&Path>,
        is_ours: fn(&[u8]) -> bool,
        force: bool,
    ) -> Result<Option<Output>, CommandError> {
        let Some(path) = path else { return Ok(None) };
        self.add_output(flag, path)?;
        if !force && path.is_file() {
            let bytes = std::fs::read(path).map_err(|cause| cannot_write(path, cause))?;
            if !bytes.is_empty() && !is_ours(&bytes) {
                return Err(CommandError::NotOurFile(path.into()));
            }
        }
        Output::open(path).map(Some)
    }

    /// Fails if standard output is redirected to an input.
    pub fn check_stdout(&self) -> Result<(), CommandError> {
        let id = stdout();
        let mut inputs = self.0.iter().filter(|file| file.role == FileUse::Input);
        match inputs.find(|file| Some(&file.id) == id.as_ref()) {
            Some(input) => Err(input.shared_with("standard output")),
            None => Ok(()),
        }
    }

    fn add_output(&mut self, name: &str, path: &Path) -> Result<(), CommandError> {
        let id = FileId::of_path(path);
        if let Some(other) = self.0.iter().find(|file| Some(&file.id) == id.as_ref()) {
            return Err(other.shared_with(name));
        }
        self.add(name, id, FileUse::Output);
        Ok(())
    }

    fn add(&mut self, name: &str, id: Option<FileId>, role: FileUse) {
        self.0.extend(id.map(|id| UsedFile { name: name.into(), id, role }));
    }
}

impl UsedFile {
    fn shared_with(&self, output: &str) -> CommandError {
        match self.role {
            FileUse::Output => CommandError::SharedOutput(self.name.clone(), output.into()),
            _ => CommandError::FileInUse { output: output.into(), other: self.name.clone() },
        }
    }
}

fn stdin() -> Option<FileId> {
    FileId::of_open(stream::as_file(io::stdin())?)
}

fn stdout() -> Option<FileId> {
    FileId::of_open(stream::as_file(io::stdout())?)
}

fn stderr() -> Option<FileId> {
    FileId::of_open(stream::as_file(io::stderr())?)
}
