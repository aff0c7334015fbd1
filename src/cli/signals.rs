//! SIGTERM, Ctrl-C and the other signals that ask a process to stop.

use std::io;

/// A signal to stop, with the number that it has on every Unix.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StopSignal {
    Hangup = 1,
    Interrupt = 2,
    Quit = 3,
    Terminate = 15,
}

impl StopSignal {
    /// Returns the status that a shell reports for a process that this signal has ended.
    pub fn exit_code(self) -> u8 {
        128 + self as u8
    }
}

/// A receiver of the signals that ask this process to stop. Their handlers are installed at once,
/// so that a signal that arrives before [`ShutdownSignals::next`] is not missed.
pub struct ShutdownSignals(#[cfg(unix)] Vec<(StopSignal, tokio::signal::unix::Signal)>);

impl ShutdownSignals {
    pub fn listen() -> io::Result<Self> {
        Self::listen_for(&[StopSignal::Interrupt, StopSignal::Terminate])
    }

    /// Also listens for the signals that would end this process without a chance to end its
    /// children. Under `nohup`, a hangup stays ignored.
    pub fn listen_for_all() -> io::Result<Self> {
        let mut signals = vec![StopSignal::Interrupt, StopSignal::Terminate, StopSignal::Quit];
        signals.extend((!ignores_hangup()).then_some(StopSignal::Hangup));
        Self::listen_for(&signals)
    }
}

#[cfg(unix)]
impl ShutdownSignals {
    fn listen_for(signals: &[StopSignal]) -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        let listen = |it: &StopSignal| Ok((*it, signal(SignalKind::from_raw(*it as i32))?));
        signals.iter().map(listen).collect::<io::Result<_>>().map(Self)
    }

    /// Waits for the next signal.
    pub async fn next(&mut self) -> StopSignal {
        use std::task::Poll;
        std::future::poll_fn(|context| {
            for (signal, receiver) in &mut self.0 {
                if receiver.poll_recv(context).is_ready() {
                    return Poll::Ready(*signal);
                }
            }
            Poll::Pending
        })
        .await
    }
}

#[cfg(not(unix))]
impl ShutdownSignals {
    fn listen_for(_: &[StopSignal]) -> io::Result<Self> {
        Ok(Self())
    }

    pub async fn next(&mut self) -> StopSignal {
        let _ = tokio::signal::ctrl_c().await;
        StopSignal::Interrupt
    }
}

/// Returns true if SIGHUP is ignored. Only Linux tells that without unsafe code.
fn ignores_hangup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok())
        .is_some_and(|mask| mask & 1 == 1)
}
