//! Writing to a stream, whose reader may be slow or gone.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::thread;
use std::time::Duration;

const RETRY_INTERVAL: Duration = Duration::from_millis(10);

/// Writes and flushes all that `render` produces.
pub fn write(
    stream: impl Write,
    render: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::new(Blocking(stream));
    render(&mut out).and_then(|()| out.flush()).or_else(forgive_closed_pipe)
}

/// A reader such as `head` closes the pipe once it has what it wants, so nothing is lost.
pub fn forgive_closed_pipe(error: io::Error) -> io::Result<()> {
    if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) }
}

/// Waits for room even in a pipe that the parent process has made non-blocking.
pub struct Blocking<W>(pub W);

impl<W: Write> Write for Blocking<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        retry(|| self.0.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        retry(|| self.0.flush())
    }
}

fn retry<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match attempt() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => thread::sleep(RETRY_INTERVAL),
            result => return result,
        }
    }
}

/// Duplicates the descriptor of a standard stream.
#[cfg(unix)]
pub fn as_file(stream: impl std::os::fd::AsFd) -> Option<File> {
    stream.as_fd().try_clone_to_owned().ok().map(File::from)
}

#[cfg(not(unix))]
pub fn as_file<S>(_: S) -> Option<File> {
    None
}

pub fn is_regular(file: &File) -> bool {
    file.metadata().is_ok_and(|metadata| metadata.is_file())
}
