//! The files that `compare` reads and writes.

use std::io::Read;
use std::path::Path;

use crate::base::text::one_line;
use crate::cli::error::CommandError;
use crate::compare::{Closing, Recording};

const RECORDING_BYTES: u64 = 8 << 20;
const CONFIG_HEAD: &str = "# Written by ghes-scim compare.";

pub fn read_recording(path: &Path) -> Result<Recording, CommandError> {
    let (name, mut bytes) = (path.display().to_string(), Vec::new());
    std::fs::File::open(path)
        .and_then(|file| file.take(RECORDING_BYTES).read_to_end(&mut bytes))
        .map_err(|cause| CommandError::File { verb: "read", name: name.clone(), cause })?;
    Recording::read(&bytes).map_err(|cause| CommandError::Recording { name, cause })
}

/// Before the run, so that none is wasted, and no file of somebody's is lost.
pub fn check_writable(path: &Path, is_ours: fn(&[u8]) -> bool) -> Result<(), CommandError> {
    if path.is_file()
        && std::fs::read(path).is_ok_and(|bytes| !bytes.is_empty() && !is_ours(&bytes))
    {
        return Err(CommandError::Usage(format!(
            "{} holds something else, and is not overwritten",
            path.display()
        )));
    }
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let trial = match path.exists() {
        true => std::fs::OpenOptions::new().append(true).open(path),
        false => tempfile::tempfile_in(folder),
    };
    trial.map(drop).map_err(|cause| cannot_write(path, cause))
}

pub fn is_recording(bytes: &[u8]) -> bool {
    Recording::read(bytes).is_ok()
}

/// As it was written: a file that has gained other settings since is somebody's own.
pub fn is_written_config(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let is_ours = |key: &String| {
        crate::config::settings::OF_A_SANDBOX.iter().any(|setting| setting.name == key)
    };
    text.starts_with(CONFIG_HEAD)
        && text.parse::<toml::Table>().is_ok_and(|table| table.keys().all(is_ours))
}

pub fn config_text(Closing { settings, open }: &Closing) -> String {
    let mut text = format!(
        "{CONFIG_HEAD} Start the server with --config and this file.\n{}",
        settings.to_toml()
    );
    if !open.is_empty() {
        text += "\n# No setting closes the differences of these probes:\n";
        text.extend(open.iter().map(|name| format!("#   {}\n", one_line(name))));
    }
    text
}

pub fn write(path: &Path, text: &str) -> Result<(), CommandError> {
    std::fs::write(path, text).map_err(|cause| cannot_write(path, cause))
}

fn cannot_write(path: &Path, cause: std::io::Error) -> CommandError {
    CommandError::File { verb: "write", name: path.display().to_string(), cause }
}
