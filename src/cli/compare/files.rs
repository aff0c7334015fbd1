//! The files of `compare`: recordings and generated configuration files.

use std::io::Read;
use std::path::Path;

use crate::base::text::one_line;
use crate::cli::error::CommandError;
use crate::compare::{FittedSettings, Recording};

const RECORDING_BYTES: u64 = 8 << 20;
const CONFIG_HEAD: &str = "# Written by ghes-scim compare.";

pub fn read_recording(path: &Path) -> Result<Recording, CommandError> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(RECORDING_BYTES).read_to_end(&mut bytes))
        .map_err(|cause| CommandError::File { verb: "read", name: name.clone(), cause })?;
    Recording::read(&bytes).map_err(|cause| CommandError::Recording { name, cause })
}

pub fn is_recording(bytes: &[u8]) -> bool {
    Recording::read(bytes).is_ok()
}

/// Returns true for a configuration file that `compare` generated. A file to which the user has
/// since added other settings does not count.
pub fn is_written_config(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let is_ours = |key: &String| {
        crate::config::settings::PER_SANDBOX.iter().any(|setting| setting.name == key)
    };
    text.starts_with(CONFIG_HEAD)
        && text.parse::<toml::Table>().is_ok_and(|table| table.keys().all(is_ours))
}

pub fn config_text(FittedSettings { settings, still_different }: &FittedSettings) -> String {
    let mut text = format!(
        "{CONFIG_HEAD} Start the server with --config and this file.\n{}",
        settings.to_toml()
    );
    if !still_different.is_empty() {
        text += "\n# No setting removes the differences of these probes:\n";
        text.extend(still_different.iter().map(|name| format!("#   {}\n", one_line(name))));
    }
    text
}
