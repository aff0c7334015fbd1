//! The server's log. It goes to standard error, so that standard output holds only what a script
//! waits for.
//!
//! Logging never waits for a reader. A parent process may pipe standard error and never read it,
//! and a blocked write would then stop every thread that serves requests. So lines go through a
//! bounded queue to a thread of their own, and are dropped while the queue is full.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::collections::VecDeque;
use std::io::{self, Write};
use std::panic::PanicHookInfo;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::writer::BoxMakeWriter;
use tracing_subscriber::prelude::*;

use super::output::stream::{self, Blocking};
use crate::config::Config;

/// The queue is full at this size, which is several thousand ordinary lines.
const QUEUE_BYTES: usize = 1024 * 1024;
/// A flush gives up after this time, so that an unread log cannot keep the process from exiting.
const FLUSH_TIMEOUT: Duration = Duration::from_millis(250);
const WRITER_THREAD: &str = "log-writer";

/// Starts logging, and sends panic messages to the log too. Call [`LogQueue::flush`] on the result
/// before the process exits.
pub fn start(config: &Config) -> io::Result<Arc<LogQueue>> {
    let queue = Arc::new(LogQueue::default());
    // A file has no reader to wait for. Writing to it directly loses no line, and puts a request's
    // line there before its response is sent, so that a test can look for it at once.
    let writer = if stream::as_file(io::stderr()).is_some_and(|file| stream::is_regular(&file)) {
        BoxMakeWriter::new(io::stderr)
    } else {
        let lines = queue.clone();
        thread::Builder::new().name(WRITER_THREAD.into()).spawn(move || lines.write_forever())?;
        BoxMakeWriter::new(queue.clone())
    };
    // The libraries' lines are left out, because nobody has checked them for secrets. The count of
    // dropped lines, which this module logs, is shown at every level.
    let filter = Targets::new()
        .with_target(env!("CARGO_CRATE_NAME"), config.log_level)
        .with_target(module_path!(), Level::WARN);
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(writer)
        .with_target(false)
        .log_internal_errors(false);
    let registry = tracing_subscriber::registry().with(filter);
    let _ = if config.json_logs {
        registry.with(lines.json().flatten_event(true)).try_init()
    } else {
        registry.with(lines).try_init()
    };
    let panic_queue = queue.clone();
    std::panic::set_hook(Box::new(move |panic| {
        log_panic(panic);
        // A panic of the main thread ends the process.
        if thread::current().name() == Some("main") {
            panic_queue.flush();
        }
    }));
    Ok(queue)
}

/// Logs a panic. The default hook writes to standard error directly, and so could block.
fn log_panic(panic: &PanicHookInfo) {
    let backtrace = Backtrace::capture();
    let is_captured = backtrace.status() == BacktraceStatus::Captured;
    tracing::error!(
        error = panic.payload_as_str(),
        location = panic.location().map(ToString::to_string),
        backtrace = is_captured.then(|| backtrace.to_string()),
        "panicked"
    );
}

/// The lines that have not been written to standard error yet.
#[derive(Default)]
pub struct LogQueue {
    pending: Mutex<PendingLines>,
    changed: Condvar,
}

#[derive(Default)]
struct PendingLines {
    lines: VecDeque<Vec<u8>>,
    /// The size of `lines`, plus that of the line that is being written.
    bytes: usize,
    /// This many lines were dropped since the last warning about it.
    dropped: u64,
}

impl LogQueue {
    /// Waits until every line has been written, but no longer than [`FLUSH_TIMEOUT`].
    pub fn flush(&self) {
        let has_lines = |pending: &mut PendingLines| pending.bytes > 0;
        self.changed.wait_while_for(&mut self.pending.lock(), has_lines, FLUSH_TIMEOUT);
    }

    fn push(&self, line: &[u8]) {
        let mut pending = self.pending.lock();
        // The writer's own line is the count of dropped lines, which must not be dropped itself.
        if pending.bytes >= QUEUE_BYTES && thread::current().name() != Some(WRITER_THREAD) {
            pending.dropped += 1;
            return;
        }
        pending.bytes += line.len();
        pending.lines.push_back(line.to_vec());
        self.changed.notify_all();
    }

    fn write_forever(&self) {
        loop {
            let line = self.next_line();
            // The line is lost if the reader has gone.
            let _ = Blocking(io::stderr()).write_all(&line);
            let dropped = self.take_dropped_count();
            if dropped > 0 {
                tracing::warn!(
                    dropped,
                    "log lines were dropped, because standard error was not read in time"
                );
            }
            self.pending.lock().bytes -= line.len();
            self.changed.notify_all();
        }
    }

    fn next_line(&self) -> Vec<u8> {
        let mut pending = self.pending.lock();
        self.changed.wait_while(&mut pending, |pending| pending.lines.is_empty());
        pending.lines.pop_front().unwrap_or_default()
    }

    /// Returns how many lines were dropped, once the queue is half empty again. Before that it
    /// returns 0, so that a slow reader does not get a warning after every line.
    fn take_dropped_count(&self) -> u64 {
        let mut pending = self.pending.lock();
        let has_room = pending.bytes <= QUEUE_BYTES / 2 || pending.lines.is_empty();
        if has_room { std::mem::take(&mut pending.dropped) } else { 0 }
    }
}

/// `tracing` writes each event with one call, so a line is always queued or dropped whole.
impl Write for &LogQueue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.push(line);
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
