//! This module waits for SIGTERM and Ctrl-C.

use std::io;

/// A `StopSignal` is a signal that asks a process to stop.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StopSignal {
    Interrupt,
    #[cfg_attr(not(unix), allow(dead_code, reason = "only Unix has SIGTERM"))]
    Terminate,
}

impl StopSignal {
    /// Returns the status that a shell reports for a process that this signal has ended.
    pub fn exit_code(self) -> u8 {
        match self {
            Self::Interrupt => 130,
            Self::Terminate => 143,
        }
    }
}

/// `ShutdownSignals` receives the signals that ask this process to stop.
#[cfg(unix)]
pub struct ShutdownSignals([tokio::signal::unix::Signal; 2]);

#[cfg(unix)]
impl ShutdownSignals {
    /// Installs the signal handlers at once, so that a signal that arrives before [`ShutdownSignals::next`]
    /// is called is not missed.
    pub fn listen() -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self([signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?]))
    }

    /// Waits for the next signal.
    pub async fn next(&mut self) -> StopSignal {
        let [terminate, interrupt] = &mut self.0;
        tokio::select! {
            _ = terminate.recv() => StopSignal::Terminate,
            _ = interrupt.recv() => StopSignal::Interrupt,
        }
    }
}

#[cfg(not(unix))]
pub struct ShutdownSignals;

#[cfg(not(unix))]
impl ShutdownSignals {
    pub fn listen() -> io::Result<Self> {
        Ok(Self)
    }

    pub async fn next(&mut self) -> StopSignal {
        let _ = tokio::signal::ctrl_c().await;
        StopSignal::Interrupt
    }
}
