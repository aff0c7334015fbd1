//! The identity of a file, by whichever name it is reached.

use std::fs::{File, Metadata};
use std::path::{Path, PathBuf};

use super::file::{folder_of, follow_links};
use crate::base::text::fold;

/// The usual file systems of these two ignore letter case.
const IGNORES_CASE: bool = cfg!(any(windows, target_os = "macos"));

/// Only a regular file has an identity. A terminal, a pipe or `/dev/null` holds nothing that could
/// be lost, and so may be shared.
#[derive(Clone, PartialEq, Eq)]
pub enum FileId {
    /// The device and the inode.
    #[cfg(unix)]
    Inode(u64, u64),
    /// The canonical path of a file that does not exist yet, or on a system without inodes.
    Path(PathBuf),
}

impl FileId {
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.metadata() {
            Ok(metadata) if !metadata.is_file() => None,
            Ok(metadata) => inode(&metadata).or_else(|| path.canonicalize().ok().map(Self::Path)),
            Err(_) => {
                let target = follow_links(path);
                let folder = folder_of(&target).canonicalize().ok()?;
                let name = target.file_name()?;
                let name = if IGNORES_CASE {
                    fold(&name.to_string_lossy()).into()
                } else {
                    name.to_owned()
                };
                Some(Self::Path(folder.join(name)))
            }
        }
    }

    pub fn of_open(file: File) -> Option<Self> {
        inode(&file.metadata().ok().filter(Metadata::is_file)?)
    }
}

#[cfg(unix)]
fn inode(metadata: &Metadata) -> Option<FileId> {
    use std::os::unix::fs::MetadataExt;
    Some(FileId::Inode(metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
fn inode(_: &Metadata) -> Option<FileId> {
    None
}
