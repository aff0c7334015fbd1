//! The record of what was done on one host: a file of JSON lines, to which each step is appended
//! before it is sent and again once its outcome is known. The steps form a stack.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::error::ApplyError;
use super::step::Step;
use crate::base::Timestamp;

const VERSION: u64 = 1;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum StepState {
    Started,
    Done,
    Undoing,
    /// It was undone, or it never took effect.
    Undone,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct LogEntry {
    version: u64,
    host: String,
    pub time: Timestamp,
    pub state: StepState,
    #[serde(flatten)]
    pub step: Step,
    /// The accounts that an undone step has left in doubt: one that GHES may still rename, or the
    /// members who could not be put back.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pending: Vec<u64>,
}

pub struct Log {
    path: PathBuf,
    host: String,
    /// `None` in a run that only reads, whose entries stay in memory.
    file: Option<File>,
    /// The last entry of each step that is not undone. Only the top one can be unfinished.
    stack: Vec<LogEntry>,
    /// The entries that have `pending` accounts, until a step for the same account or team starts.
    loose_ends: Vec<LogEntry>,
}

impl Log {
    /// Returns the path of the log for `file` on `host`, which may include a port.
    pub fn path_for(file: &Path, host: &str) -> PathBuf {
        let host = host.replace(|c: char| !c.is_ascii_alphanumeric() && !".-".contains(c), "_");
        let mut name = file.as_os_str().to_owned();
        name.push(format!(".{host}.log"));
        name.into()
    }

    pub fn open(path: &Path, host: &str, may_write: bool) -> Result<Self, ApplyError> {
        let failed = |cause| ApplyError::Log(path.into(), cause);
        let mut log = Self {
            path: path.into(),
            host: host.into(),
            file: None,
            stack: Vec::new(),
            loose_ends: Vec::new(),
        };
        let mut file =
            match File::options().read(true).append(may_write).create(may_write).open(path) {
                Err(cause) if !may_write && cause.kind() == io::ErrorKind::NotFound => {
                    return Ok(log);
                }
                opened => opened.map_err(failed)?,
            };
        match if may_write { file.try_lock() } else { file.try_lock_shared() } {
            Err(TryLockError::WouldBlock) => return Err(ApplyError::LogInUse(path.into())),
            locked => locked.map_err(|cause| failed(cause.into()))?,
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(failed)?;
        let end = log.load(&bytes)?;
        if may_write {
            end_with_whole_line(path, &mut file, &bytes, end).map_err(failed)?;
            log.file = Some(file);
        }
        Ok(log)
    }

    /// Returns the steps that are in effect, the first one first.
    pub fn done(&self) -> impl DoubleEndedIterator<Item = &Step> {
        self.stack.iter().filter(|entry| entry.state == StepState::Done).map(|entry| &entry.step)
    }

    pub(super) fn unfinished(&self) -> Option<&LogEntry> {
        self.stack.last().filter(|entry| entry.state != StepState::Done)
    }

    pub(super) fn loose_ends(&self) -> &[LogEntry] {
        &self.loose_ends
    }

    pub fn has_unfinished_step(&self) -> bool {
        self.unfinished().is_some()
    }

    pub(super) fn is_writable(&self) -> bool {
        self.file.is_some()
    }

    /// Returns once the entry is on the disk.
    pub(super) fn record(&mut self, state: StepState, step: &Step) -> Result<(), ApplyError> {
        self.append(state, step, Vec::new())
    }

    pub(super) fn record_undone(
        &mut self,
        step: &Step,
        pending: Vec<u64>,
    ) -> Result<(), ApplyError> {
        self.append(StepState::Undone, step, pending)
    }

    fn append(
        &mut self,
        state: StepState,
        step: &Step,
        pending: Vec<u64>,
    ) -> Result<(), ApplyError> {
        let entry = LogEntry {
            version: VERSION,
            host: self.host.clone(),
            time: Timestamp::now(),
            state,
            step: step.clone(),
            pending,
        };
        if let Some(file) = &mut self.file {
            let append = |line: String| {
                file.write_all((line + "\n").as_bytes()).and_then(|()| file.sync_all())
            };
            let written = serde_json::to_string(&entry).map_err(io::Error::from).and_then(append);
            written.map_err(|cause| ApplyError::Log(self.path.clone(), cause))?;
        }
        self.push(entry);
        Ok(())
    }

    fn push(&mut self, entry: LogEntry) {
        if entry.state == StepState::Started {
            self.loose_ends.retain(|it| !it.step.has_subject_of(&entry.step));
        } else {
            self.stack.pop();
        }
        if entry.state != StepState::Undone {
            self.stack.push(entry);
        } else if !entry.pending.is_empty() {
            self.loose_ends.push(entry);
        }
    }

    /// Returns the length without a last line that a crash has cut short. Nothing was sent after such a line.
    fn load(&mut self, bytes: &[u8]) -> Result<usize, ApplyError> {
        let mut end = 0;
        for (line, text) in (1..).zip(bytes.split_inclusive(|byte| *byte == b'\n')) {
            let json = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text).trim_ascii();
            let parsed = match serde_json::from_slice::<serde_json::Value>(json) {
                _ if json.is_empty() => Ok(()),
                Err(cause) if cause.is_eof() && !text.ends_with(b"\n") => break,
                Err(_) => Err("is not JSON"),
                Ok(value) => self.load_entry(value),
            };
            parsed.map_err(|problem| ApplyError::DamagedLog {
                path: self.path.clone(),
                line,
                problem,
            })?;
            end += text.len();
        }
        Ok(end)
    }

    fn load_entry(&mut self, value: serde_json::Value) -> Result<(), &'static str> {
        if value["version"].as_u64() > Some(VERSION) {
            return Err("was written by a newer ghes-scim");
        }
        let entry: LogEntry = serde_json::from_value(value).map_err(|_| "is not an entry")?;
        if entry.host != self.host {
            return Err("is about another host");
        }
        let follows = match entry.state {
            StepState::Started => self.unfinished().is_none(),
            _ => self.stack.last().is_some_and(|top| top.step == entry.step),
        };
        if !follows {
            return Err("does not follow from the lines before it");
        }
        self.push(entry);
        Ok(())
    }
}

/// Cuts the file to `end`, so that the next entry starts a line, and makes sure that a new file
/// survives a crash.
fn end_with_whole_line(path: &Path, file: &mut File, bytes: &[u8], end: usize) -> io::Result<()> {
    if end < bytes.len() {
        // Windows does not let a file that is open for appending be cut.
        File::options().write(true).open(path)?.set_len(end as u64)?;
    }
    if bytes.iter().take(end).next_back().is_some_and(|last| *last != b'\n') {
        file.write_all(b"\n")?;
    }
    if cfg!(unix)
        && let Some(folder) = std::path::absolute(path)?.parent()
    {
        File::open(folder)?.sync_all()?;
    }
    Ok(())
}
