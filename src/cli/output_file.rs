//! Writing a file that an option names, without destroying one that holds something else.

use std::path::Path;

use super::error::CommandError;

/// Fails if `path` is not writable. Unless `force` is set, it also fails if the file holds something
/// that `is_ours` does not recognize. Call it before the work, so that none is wasted.
pub fn check(path: &Path, is_ours: fn(&[u8]) -> bool, force: bool) -> Result<(), CommandError> {
    if !force && path.is_file() {
        let bytes = std::fs::read(path).map_err(|cause| cannot_write(path, cause))?;
        if !bytes.is_empty() && !is_ours(&bytes) {
            return Err(CommandError::Usage(format!(
                "{} holds something else, and is not overwritten without --force",
                path.display()
            )));
        }
    }
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let trial = if path.exists() {
        std::fs::OpenOptions::new().append(true).open(path)
    } else {
        tempfile::tempfile_in(folder)
    };
    trial.map(drop).map_err(|cause| cannot_write(path, cause))
}

pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<(), CommandError> {
    std::fs::write(path, content).map_err(|cause| cannot_write(path, cause))
}

/// Returns true if both paths lead to one file, even if it does not exist yet.
pub fn is_same(a: &Path, b: &Path) -> bool {
    let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    resolved(a).is_some_and(|a| Some(a) == resolved(b))
}

fn cannot_write(path: &Path, cause: std::io::Error) -> CommandError {
    CommandError::File { verb: "write", name: path.display().to_string(), cause }
}
