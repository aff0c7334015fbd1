//! Running a user's command, and stopping it together with the processes that it started.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use tokio::process::{Child, Command};

use super::error::CommandError;
use super::signals::StopSignal;
use crate::base::text::quote_long;

/// A process gets this long to end after SIGTERM, before it is killed.
const GRACE: Duration = Duration::from_secs(1);
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Builds the command whose program and arguments are `words`, for a server with this self-signed
/// certificate. No shell is involved.
pub fn command(words: &[OsString], certificate: Option<&Path>) -> Command {
    let mut command = Command::new(find_program(words.first().cloned().unwrap_or_default()));
    command.args(words.iter().skip(1)).env_remove("SCIM_CA_CERT");
    if let Some(certificate) = certificate {
        command.env("SCIM_CA_CERT", certificate);
        // This one adds to what is trusted. The variables of other languages would replace it.
        if std::env::var_os("NODE_EXTRA_CA_CERTS").is_none_or(|own| own.is_empty()) {
            command.env("NODE_EXTRA_CA_CERTS", certificate);
        }
    }
    command
}

/// Windows looks only for an `.exe` file by itself, and `npm` is `npm.cmd` there.
#[cfg(windows)]
fn find_program(name: OsString) -> OsString {
    which::which(&name).map_or(name, Into::into)
}

#[cfg(not(windows))]
fn find_program(name: OsString) -> OsString {
    name
}

/// A running command. If it is dropped before [`Process::end`], it is killed.
pub struct Process {
    child: Child,
    target: platform::Target,
    has_ended: bool,
}

impl Process {
    /// Starts the command in a process group of its own, so that a signal reaches its children too.
    pub fn spawn_group(command: &mut Command) -> Result<Self, CommandError> {
        #[cfg(unix)]
        command.process_group(0);
        Self::spawn(command, true)
    }

    /// Starts the command in our own process group, which is the only one that may use the terminal.
    pub fn spawn_in_foreground(command: &mut Command) -> Result<Self, CommandError> {
        Self::spawn(command, false)
    }

    fn spawn(command: &mut Command, is_group: bool) -> Result<Self, CommandError> {
        let child = command.spawn().map_err(|cause| CommandError::Spawn {
            program: quote_long(&command.as_std().get_program().to_string_lossy()),
            cause,
        })?;
        Ok(Self { target: platform::Target::of(&child, is_group), child, has_ended: false })
    }

    pub async fn wait(&mut self) -> Result<ExitStatus, CommandError> {
        self.child.wait().await.map_err(CommandError::Wait)
    }

    pub fn signal(&mut self, signal: StopSignal) {
        self.target.follow_descendants();
        self.target.signal(&mut self.child, signal);
    }

    pub fn kill(&mut self) {
        self.target.follow_descendants();
        self.target.kill(&mut self.child);
    }

    /// Ends the command and whatever is left of its descendants.
    pub async fn end(mut self) {
        self.signal(StopSignal::Terminate);
        let deadline = Instant::now() + GRACE;
        while matches!(self.child.try_wait(), Ok(None)) || self.target.has_processes() {
            if Instant::now() >= deadline {
                self.kill();
                let _ = self.child.wait().await;
                break;
            }
            tokio::time::sleep(POLL_INTERVAL).await;
        }
        self.has_ended = true;
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if !self.has_ended {
            self.kill();
        }
    }
}

pub use platform::{exit_code, is_in_foreground};

#[cfg(unix)]
mod platform {
    use std::os::unix::process::ExitStatusExt;

    use rustix::process::{self, Pid, Signal};

    use super::{Child, ExitStatus, StopSignal};
    use crate::cli::descendants;

    /// What a signal for a command goes to: its process group, if it has its own.
    pub struct Target {
        group: Option<Pid>,
        /// A descendant such as GNU `timeout` starts a group of its own.
        other_groups: Vec<Pid>,
    }

    impl Target {
        pub fn of(child: &Child, is_group: bool) -> Self {
            Self { group: if is_group { pid(child) } else { None }, other_groups: Vec::new() }
        }

        pub fn follow_descendants(&mut self) {
            if let Some(group) = self.group.filter(|group| exists(*group)) {
                for other in descendants::groups_below(group) {
                    if !self.other_groups.contains(&other) {
                        self.other_groups.push(other);
                    }
                }
            }
        }

        pub fn signal(&self, child: &mut Child, signal: StopSignal) {
            match signal {
                StopSignal::Interrupt => self.send(child, Signal::INT),
                StopSignal::Hangup => self.send(child, Signal::HUP),
                StopSignal::Quit => self.send(child, Signal::QUIT),
                StopSignal::Terminate => self.send(child, Signal::TERM),
            }
        }

        pub fn kill(&self, child: &mut Child) {
            self.send(child, Signal::KILL);
        }

        pub fn has_processes(&self) -> bool {
            self.group.iter().chain(&self.other_groups).any(|group| exists(*group))
        }

        fn send(&self, child: &Child, signal: Signal) {
            // An error only means that the processes have ended already.
            for group in &self.other_groups {
                let _ = process::kill_process_group(*group, signal);
            }
            let _ = match (self.group, pid(child)) {
                (Some(group), _) => process::kill_process_group(group, signal),
                (None, Some(pid)) => process::kill_process(pid, signal),
                (None, None) => Ok(()),
            };
        }
    }

    fn exists(group: Pid) -> bool {
        process::test_kill_process_group(group).is_ok()
    }

    /// Returns the child's id, unless it has been waited for.
    fn pid(child: &Child) -> Option<Pid> {
        Pid::from_raw(child.id()?.try_into().ok()?)
    }

    /// Returns true if standard input is a terminal that sends us its Ctrl-C.
    pub fn is_in_foreground() -> bool {
        rustix::termios::tcgetpgrp(std::io::stdin()).is_ok_and(|group| group == process::getpgrp())
    }

    /// Returns the status as a shell reports it, which is 128 plus the number of a fatal signal.
    pub fn exit_code(status: ExitStatus) -> u8 {
        let code = status.code().or(status.signal().map(|signal| 128 + signal));
        code.and_then(|code| code.try_into().ok()).unwrap_or(1)
    }
}

/// Other systems have no process groups or signals, so only the command itself is ended.
#[cfg(not(unix))]
mod platform {
    use super::{Child, ExitStatus, StopSignal};

    pub struct Target;

    impl Target {
        pub fn of(_: &Child, _: bool) -> Self {
            Self
        }

        pub fn follow_descendants(&mut self) {}

        pub fn signal(&self, child: &mut Child, _: StopSignal) {
            self.kill(child);
        }

        pub fn kill(&self, child: &mut Child) {
            let _ = child.start_kill();
        }

        pub fn has_processes(&self) -> bool {
            false
        }
    }

    pub fn is_in_foreground() -> bool {
        true
    }

    pub fn exit_code(status: ExitStatus) -> u8 {
        status.code().and_then(|code| code.try_into().ok()).unwrap_or(1)
    }
}
