//! Reading the exports and tables that `rehearse` and `apply` take.

use std::path::Path;

use encoding_rs::Encoding;

use super::error::CommandError;
use crate::rehearsal::{self, InputError, SourceFile};

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn read<T>(
    path: &Path,
    parse: impl FnOnce(SourceFile) -> Result<T, InputError>,
) -> Result<T, CommandError> {
    let name = if is_stdin(path) { "standard input".into() } else { path.display().to_string() };
    let parsed = rehearsal::read_bytes(path)
        .and_then(|bytes| parse(SourceFile { name: &name, bytes: &bytes }));
    parsed.map_err(|cause| CommandError::Input { name, cause })
}

/// Parses the value of `--encoding`.
pub fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    let spellings = [
        label.to_owned(),
        label.replace(['-', '_'], ""),
        label.to_ascii_lowercase().replace("cp", "windows-"),
    ];
    let found =
        spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    found
        .ok_or("expected a name such as windows-1252, iso-8859-2, macintosh, shift_jis or utf-16le")
}
