//! Replacing a file in one step, so that a failure leaves it as it was.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::stream;

/// Linux gives up after as many.
const MAX_LINKS: usize = 40;

/// Fails unless the file can be written or created, and changes nothing.
pub fn check_writable(path: &Path) -> io::Result<()> {
    match File::options().append(true).open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            let target = follow_links(path);
            // `Path` overlooks a slash at the end, but the system would not.
            let text = target.as_os_str().as_encoded_bytes();
            match target.file_name() {
                Some(name) if text.ends_with(name.as_encoded_bytes()) => {
                    create_beside(&target).map(drop)
                }
                _ => Err(error),
            }
        }
        opened => opened.map(drop),
    }
}

/// Writes a temporary file, and renames it to `path`. A symbolic link stays, and its target is
/// replaced. A file that can be written but not replaced is written in place.
pub fn replace(
    path: &Path,
    render: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let old = path.metadata().ok();
    let target = follow_links(path);
    // A path such as /dev/fd/3 can lead to a file that has no name.
    if old.as_ref().is_some_and(|old| !old.is_file() || !target.exists()) {
        return write(&File::create(path)?, render);
    }
    let new = match create_beside(&target) {
        Err(error) if is_forbidden(&error) => return write(&File::create(path)?, render),
        new => new?,
    };
    if let Some(old) = &old {
        copy_access(old, new.as_file());
    }
    write(new.as_file(), render)?;
    match new.persist(&target) {
        Ok(_) => Ok(()),
        Err(failure) if is_forbidden(&failure.error) => {
            let mut content = failure.file.reopen()?;
            write(&File::create(path)?, |out| io::copy(&mut content, out).map(drop))
        }
        Err(failure) => Err(failure.error),
    }
}

/// Writes to an open file. A full disk or quota may show only when the file is closed, and `File`
/// drops that error, so a regular file is synced.
pub fn write(file: &File, render: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    stream::write(file, render)?;
    if !stream::is_regular(file) {
        return Ok(());
    }
    file.sync_all().or_else(|error| match error.kind() {
        // Some file systems cannot sync.
        ErrorKind::Unsupported | ErrorKind::InvalidInput => Ok(()),
        _ => Err(error),
    })
}

/// Returns where a write to `path` ends up. Unlike `canonicalize`, it needs no file to be there.
pub fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(target);
    }
    path
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn create_beside(target: &Path) -> io::Result<NamedTempFile> {
    // A plain temporary file would be readable only by its owner, whatever the umask says.
    let create = |path: &Path| File::create_new(path);
    tempfile::Builder::new().prefix(".ghes-scim-").make_in(folder_of(target), create)
}

/// Returns true for the errors of a read-only folder, and of a file that is mounted by itself.
fn is_forbidden(error: &io::Error) -> bool {
    use ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem | ResourceBusy)
}

/// Keeps the owner and the permissions, as far as this user and this file system can.
fn copy_access(old: &Metadata, new: &File) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(new, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(new, None, Some(old.gid())));
    }
    let _ = new.set_permissions(old.permissions());
}
