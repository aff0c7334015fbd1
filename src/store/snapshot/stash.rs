//! Bytes that are kept for the life of the process, and seldom read.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, Write};

use parking_lot::Mutex;

use crate::store::error::{Error, Result};

/// Less is not worth a file.
const SMALL: usize = 1024 * 1024;

pub enum Stash {
    Memory(Vec<u8>),
    /// One without a name, so that nothing is left however the process ends.
    File(Mutex<File>, usize),
}

impl Stash {
    /// Out of memory, if there is a folder for temporary files.
    pub fn aside(bytes: &[u8]) -> Self {
        if bytes.len() > SMALL {
            match tempfile::tempfile().and_then(|mut file| file.write_all(bytes).map(|()| file)) {
                Ok(file) => return Self::File(file.into(), bytes.len()),
                Err(error) => tracing::warn!(
                    "the seed stays in memory, for want of a temporary file: {error}"
                ),
            }
        }
        Self::Memory(bytes.to_vec())
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Memory(bytes) => bytes.len(),
            Self::File(_, size) => *size,
        }
    }

    pub fn read(&self) -> Result<Cow<'_, [u8]>> {
        let read = |file: &mut File| -> io::Result<_> {
            let mut bytes = Vec::with_capacity(self.size());
            file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map(|_| bytes.into())
        };
        match self {
            Self::Memory(bytes) => Ok(bytes.into()),
            Self::File(file, _) => read(&mut file.lock()).map_err(|error| {
                Error::Failed(format!("cannot read the copy of the seed: {error}"))
            }),
        }
    }
}
